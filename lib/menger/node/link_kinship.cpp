#include "menger/node/link_kinship.hpp"

#include <utility>

namespace menger {
namespace {

/// A review visits every link, so a burst of changes must take few.
constexpr Duration rest_per_link = std::chrono::microseconds(200);

/// One without a name leads nowhere.
Egress egress_of(const LinkStatus& link) {
  const LinkConfig& config = link.config;
  if (!config.interface.empty()) return config.interface;
  if (!config.next_hops.empty()) return config.next_hops.front();
  const bool has_met = !link.remote_host.empty();
  std::string host = has_met || !config.address ? link.remote_host : config.address->host;
  // As a socket for both families has an IPv4 caller.
  if (constexpr std::string_view mapped = "::ffff:"; host.starts_with(mapped))
    host.erase(0, mapped.size());
  if (is_loopback({host})) return {};
  if (!zone_of(host).empty()) return std::string(zone_of(host));
  try {
    return parse_prefix(host);
  } catch (const Error&) {
    return {};  // a DNS name
  }
}

}  // namespace

void LinkKinship::note_change() { due_ = rests_until_; }

void LinkKinship::note(Underlay underlay) {
  if (underlay == underlay_) return;
  underlay_ = std::move(underlay);
  note_change();
}

void LinkKinship::advance(LinkSet& sessions, bool forwards) {
  if (host_.now() < due_) return;
  const std::vector<LinkStatus> links = sessions.status();
  due_ = never;
  rests_until_ = host_.now() + rest_per_link * links.size();

  std::vector<Egress> ways;
  std::map<std::string_view, int> links_to;
  for (const LinkStatus& link : links) {
    ways.push_back(egress_of(link));
    ++links_to[link.config.port.neighbour];
  }
  std::set<Egress> asked(ways.begin(), ways.end());
  asked.erase(Egress{});
  // A lone link has no kin, but its hellos need to know its uplink.
  if (links.size() < 2 && !forwards) asked.clear();
  if (std::exchange(asked_, asked) != asked) host_.trace(asked_);

  std::vector<Risks> risks = derive_risks(name_, ways, underlay_);
  bool is_news = false;
  for (std::size_t place = 0; place < links.size(); ++place) {
    const LinkStatus& link = links[place];
    const Kin kin{std::move(risks[place]), links_to.at(link.config.port.neighbour) > 1};
    if (kin == link.kin) continue;
    sessions.set_kin(link.handle, kin);
    is_news = true;
  }
  if (is_news) host_.publish(LinksChanged{});
}

}  // namespace menger
