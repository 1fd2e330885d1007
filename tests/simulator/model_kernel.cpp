#include "simulator/model_kernel.hpp"

#include <algorithm>
#include <cerrno>

namespace menger::test {
namespace {

using Verb = KernelRequest::Verb;

constexpr std::uint8_t our_protocol = KernelMarks{}.protocol;

}  // namespace

KernelState ModelKernel::list_own() {
  KernelState own{.rules = {rules.begin(), rules.end()}};
  for (const auto& [key, found] : routes) {
    if (found.protocol == our_protocol) own.routes[key] = found.route;
  }
  return own;
}

std::vector<KernelReply> ModelKernel::ask(std::span<const KernelRequest> requests) {
  std::vector<KernelReply> replies;
  for (const auto& [verb, key, route] : requests) {
    const auto* rule = std::get_if<KernelRule>(&key);
    replies.push_back(rule != nullptr ? KernelReply{serve(verb, *rule)}
                                      : serve(verb, std::get<RouteKey>(key), route));
  }
  requests_served += requests.size();
  on_change();
  return replies;
}

KernelReply ModelKernel::serve(Verb verb, const RouteKey& key, const KernelRoute& route) {
  if (verb == Verb::look_up) {
    const FoundRoute* found = look_up(main_table, key.to, [](const NextHop&) { return true; });
    return found == nullptr ? KernelReply{ENETUNREACH} : KernelReply{0, *found};
  }
  const auto present = routes.find(key);
  if (verb == Verb::remove) {
    if (present == routes.end() || present->second.protocol != our_protocol) return {ESRCH};
    routes.erase(present);
  } else {
    if (verb != Verb::replace && present != routes.end()) return {EEXIST};
    put({key, our_protocol, route});
  }
  return {};
}

int ModelKernel::serve(Verb verb, const KernelRule& rule) {
  const auto first = std::ranges::find(rules, rule);
  if (verb == Verb::remove) {
    if (first == rules.end()) return ENOENT;
    rules.erase(first);
    return 0;
  }
  if (verb == Verb::add && first != rules.end()) return EEXIST;
  if (refuses_rules) return EOPNOTSUPP;
  rules.insert(std::ranges::upper_bound(rules, rule.priority, {}, &KernelRule::priority), rule);
  return 0;
}

void ModelKernel::watch(Expectation next, bool at_once) {
  expected = std::move(next);
  if (at_once) on_watch();
}

void ModelKernel::put(const FoundRoute& route) {
  routes[route.key] = route;
  lengths_.insert(route.key.to.length);
}

void ModelKernel::clear() {
  std::erase_if(routes, [](const auto& each) { return each.second.protocol == our_protocol; });
  rules.clear();
  programs.clear();
}

std::size_t ModelKernel::count_own() const {
  const auto is_own = [](const auto& each) { return each.second.protocol == our_protocol; };
  return std::ranges::count_if(routes, is_own) + rules.size() + programs.size();
}

const FoundRoute* ModelKernel::look_up(std::uint32_t table, const Prefix& address,
                                       const IsAlive& is_alive) const {
  for (const std::uint8_t length : lengths_) {
    if (length > 8 * address.address().size()) continue;
    const Prefix to = cut_to(address, length);
    for (auto each = routes.lower_bound({table, to});
         each != routes.end() && each->first.table == table && each->first.to == to; ++each) {
      const KernelRoute& route = each->second.route;
      if (route.type == RouteType::thrown) return nullptr;
      if (route.next_hops.empty() || std::ranges::any_of(route.next_hops, std::ref(is_alive)))
        return &each->second;
    }
  }
  return nullptr;
}

const FoundRoute* ModelKernel::route_for(const Datagram& packet, const std::string& interface,
                                         const IsAlive& is_alive) const {
  const auto by_rules = [&](bool are_late) -> const FoundRoute* {
    for (const KernelRule& rule : rules) {
      const bool matches = (rule.interface.empty() || rule.interface == interface) &&
                           rule.to.contains(packet.to) && rule.from.contains(packet.from) &&
                           (!rule.is_for_icmp || packet.is_icmp) && !rule.is_for_too_big;
      if ((rule.priority > main_priority) != are_late || rule.to.family != packet.to.family ||
          matches == rule.is_inverted)
        continue;
      const FoundRoute* found = look_up(rule.table, packet.to, is_alive);
      if (found != nullptr && found->key.to.length > rule.suppressed_length) return found;
    }
    return nullptr;
  };
  const FoundRoute* found = by_rules(false);
  if (found == nullptr) found = look_up(main_table, packet.to, is_alive);
  if (found == nullptr) found = by_rules(true);
  return found == nullptr || found->route.next_hops.empty() ? nullptr : found;
}

}  // namespace menger::test
