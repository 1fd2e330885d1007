#include "menger/links/underlay.hpp"

#include <set>

#include "menger/graph/topology.hpp"

namespace menger {

std::vector<Risks> derive_risks(const std::string& node, std::span<const Egress> links,
                                const Underlay& underlay) {
  std::vector<std::string_view> interfaces;
  std::map<std::string_view, std::vector<std::size_t>> users;
  for (std::size_t link = 0; link < links.size(); ++link) {
    const auto found = underlay.find(links[link]);
    if (found == underlay.end()) continue;
    for (const std::string& interface : found->second) {
      if (users[interface].empty()) interfaces.push_back(interface);
      users[interface].push_back(link);
    }
  }
  std::vector<Risks> risks(links.size());
  std::set<std::vector<std::size_t>> named;
  for (const std::string_view interface : interfaces) {
    const std::vector<std::size_t>& sharers = users.at(interface);
    const std::string name = node + ':' + std::string(interface);
    if (sharers.size() < 2 || name.size() > max_name_bytes || !named.insert(sharers).second)
      continue;
    for (const std::size_t link : sharers) add_risks(risks[link], {name});
  }
  return risks;
}

}  // namespace menger
