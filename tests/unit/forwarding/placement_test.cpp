#include "menger/forwarding/placement.hpp"

#include <gtest/gtest.h>

#include "menger/forwarding/forwarding_table.hpp"
#include "simulator/model_kernel.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

constexpr unsigned hosts_own = 1;

Prefix some_prefix(Random& random, unsigned length) {
  return cut_to({Family::ipv4, {10, 0, 0, random.below<std::uint8_t>(16)}, 32}, length);
}

/// The interface of the longest of those prefixes that holds the address; 0 if none does.
std::pair<int, unsigned> longest(const std::map<Prefix, unsigned>& routes, const Prefix& address) {
  std::pair<int, unsigned> best{-1, 0};
  for (const auto& [prefix, interface] : routes) {
    if (prefix.contains(address)) best = std::max(best, {prefix.length, interface});
  }
  return best;
}

TEST(Placement, ForwardsByTheLongestPrefixAndKeepsTunnelsOnTheHostsOwnWay) {
  for (const std::uint64_t seed : seeds(500)) {
    SCOPED_TRACE(replay(seed));
    const KernelMarks numbers;
    Random random(seed);
    const Interfaces interfaces;
    Placement placement(numbers, interfaces);
    placement.set_host({.far_ends = {some_prefix(random, 32), some_prefix(random, 32)}});
    ModelKernel kernel;
    kernel.put({{main_table, Prefix{}}, 4, {{{hosts_own}}}});

    // They come one by one, so the rules have to find their places.
    ForwardingTable table(numbers, {});
    std::map<Prefix, unsigned> learned;
    std::set<Prefix> routed;
    for (unsigned interface = 2; interface < 8; ++interface) {
      const Prefix prefix = some_prefix(random, random.chance(0.2) ? 0 : random.between(28U, 32U));
      learned[prefix] = interface;
      routed.insert(prefix);
      for (const std::uint32_t each : placement.tables_for(prefix))
        table.want({each, prefix, metric_of(Rank::primary, numbers)}, {{{interface}}});
      const KernelState state = placement.plan(routed, {});
      for (const auto& [key, route] : state.routes) table.want(key, route);
      table.want(Owner::placement, state.rules);
      while (!table.is_written()) table.write(kernel, {});
      ASSERT_EQ(kernel.rules.size(), state.rules.size());
    }

    for (std::uint8_t last = 0; last < 17; ++last) {
      const Prefix address{Family::ipv4, {10, 0, 0, last}, 32};
      const auto taken = [&](const std::string& in) {
        const auto is_alive = [](const NextHop&) { return true; };
        return kernel.route_for({address, address}, in, is_alive)->route.next_hops[0].interface;
      };
      const auto [length, interface] = longest(learned, address);
      ASSERT_EQ(taken("lan"), length < 0 ? hosts_own : interface) << to_string(address);
      const bool is_hosts = length <= 0 || placement.host().far_ends.contains(address);
      ASSERT_EQ(taken("lo"), is_hosts ? hosts_own : interface) << to_string(address);
    }
  }
}

}  // namespace
}  // namespace menger::test
