#include "menger/kernel/underlay_tracer.hpp"

#include "menger/formats/text/safe_text.hpp"
#include "menger/kernel/tunnels.hpp"

namespace menger {
namespace {

class Tracer {
 public:
  explicit Tracer(const Interfaces& interfaces) : interfaces_(interfaces) {
    for (const Interface& each : interfaces.all()) ports_.emplace(each.master, each.index);
  }

  std::vector<std::string> trace(const Egress& way) {
    std::vector<unsigned> open = start_of(way);
    std::set<unsigned> seen;
    std::vector<std::string> names;
    for (std::size_t next = 0; next < open.size(); ++next) {
      const Interface* interface = interfaces_.at(open[next]);
      if (interface == nullptr || interface->name == "lo" || !seen.insert(open[next]).second)
        continue;
      names.push_back(printable(interface->name));
      if (!interface->outer_parent.empty()) names.push_back(interface->outer_parent);
      const auto [known, is_new] = beneath_.try_emplace(interface->index);
      if (is_new) known->second = find_beneath(*interface);
      open.insert(open.end(), known->second.begin(), known->second.end());
    }
    return names;
  }

 private:
  std::vector<unsigned> start_of(const Egress& way) {
    const auto* address = std::get_if<Prefix>(&way);
    const Interface* interface = address != nullptr ? interfaces_.facing(*address)
                                                    : interfaces_.named(std::get<std::string>(way));
    if (interface != nullptr) return {interface->index};
    std::vector<unsigned> exits;
    if (address != nullptr) add_exits({*address}, exits);
    return exits;
  }

  std::vector<unsigned> find_beneath(const Interface& interface) {
    std::vector<unsigned> beneath;
    for (auto [port, last] = ports_.equal_range(interface.index); port != last; ++port)
      beneath.push_back(port->second);
    if (interface.sends_elsewhere) return beneath;
    // A tunnel that is bound to an interface has that for its parent.
    if (interface.parent != 0) {
      beneath.push_back(interface.parent);
    } else {
      for (const RouteQuery& flow : flows_of(interface)) add_exits(flow, beneath);
    }
    // The far end's packets come to the local address, whichever way ours leave.
    const Interface* holder = interface.local ? interfaces_.facing(*interface.local) : nullptr;
    if (holder != nullptr && holder->kind != "dummy") beneath.push_back(holder->index);
    return beneath;
  }

  void add_exits(const RouteQuery& flow, std::vector<unsigned>& exits) {
    if (const auto found = socket_.look_up(flow)) {
      for (const NextHop& hop : found->route.next_hops) exits.push_back(hop.interface);
    }
  }

  const Interfaces& interfaces_;
  RouteSocket socket_{KernelMarks{}};
  std::multimap<unsigned, unsigned> ports_;
  std::map<unsigned, std::vector<unsigned>> beneath_;
};

}  // namespace

Underlay trace_underlay(const std::set<Egress>& ways, const Interfaces& interfaces) {
  Underlay underlay;
  if (ways.empty()) return underlay;
  Tracer tracer(interfaces);
  for (const Egress& way : ways) underlay[way] = tracer.trace(way);
  return underlay;
}

}  // namespace menger
