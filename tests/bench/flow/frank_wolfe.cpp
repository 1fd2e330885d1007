#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <queue>

#include "parts.hpp"
#include "peers.hpp"

namespace menger::bench {
namespace {

using Trips = std::vector<std::pair<NodeIndex, double>>;

class FrankWolfe {
 public:
  FrankWolfe(const LoadedTopology& network, std::span<const Demand> demands)
      : topology_(network.topology), traffic_(network.traffic) {
    for (const Demand& demand : demands)
      trips_[topology_.node(demand.from)].emplace_back(topology_.node(demand.to), demand.volume);
    for (LinkIndex link = 0; link < links_; ++link)
      exits_[topology_.link(link).from].push_back({topology_.link(link).to, link});
  }

  Equilibrium run(double gap, double max_seconds) {
    const double start = cpu_seconds();
    Equilibrium result;
    aim();
    flows_ = targets_;
    do {
      aim();
      double total = 0;
      for (LinkIndex link = 0; link < links_; ++link) total += times_[link] * flows_[link];
      result.gap = -slope(0) / total;
      if (result.gap <= gap) break;
      advance();
      ++result.iterations;
    } while (cpu_seconds() - start < max_seconds);
    for (LinkIndex link = 0; link < links_; ++link) {
      const Delay& delay = traffic_.delays[link];
      result.objective +=
          flows_[link] * (delay.free_flow_time +
                          (time(link, flows_[link]) - delay.free_flow_time) / (delay.beta + 1));
    }
    return result;
  }

 private:
  double time(LinkIndex link, double flow) const {
    const Delay& delay = traffic_.delays[link];
    const double load = flow / topology_.link(link).capacity.value_or(1);
    return delay.free_flow_time * (1 + delay.alpha * std::pow(load, delay.beta));
  }

  /// Puts every trip on its quickest path, in targets_.
  void aim() {
    for (LinkIndex link = 0; link < links_; ++link) times_[link] = time(link, flows_[link]);
    targets_.assign(links_, 0);
    for (const auto& [origin, trips] : trips_) {
      search(origin);
      for (const auto& [destination, volume] : trips) {
        for (NodeIndex node = destination; node != origin; node = topology_.link(via_[node]).from)
          targets_[via_[node]] += volume;
      }
    }
  }

  void search(NodeIndex origin) {
    using Entry = std::pair<double, NodeIndex>;
    std::vector<double> best(topology_.node_count(), std::numeric_limits<double>::infinity());
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    best[origin] = 0;
    queue.emplace(0, origin);
    const auto& barred = traffic_.bars_through_traffic;
    while (!queue.empty()) {
      const auto [distance, node] = queue.top();
      queue.pop();
      if (distance > best[node] || (node != origin && !barred.empty() && barred[node])) continue;
      for (const auto [next, link] : exits_[node]) {
        if (distance + times_[link] >= best[next]) continue;
        best[next] = distance + times_[link];
        via_[next] = link;
        queue.emplace(best[next], next);
      }
    }
  }

  /// Of the objective, a share `step` of the way to the targets.
  double slope(double step) const {
    double sum = 0;
    for (LinkIndex link = 0; link < links_; ++link) {
      const double change = targets_[link] - flows_[link];
      sum += change * time(link, flows_[link] + step * change);
    }
    return sum;
  }

  void advance() {
    double step = 0.5;
    for (int halving = 2; halving <= 26; ++halving)
      step -= std::copysign(std::ldexp(1, -halving), slope(step));
    for (LinkIndex link = 0; link < links_; ++link)
      flows_[link] += step * (targets_[link] - flows_[link]);
  }

  const Topology& topology_;
  const TrafficData& traffic_;
  LinkIndex links_ = topology_.link_count();
  std::map<NodeIndex, Trips> trips_;
  std::vector<std::vector<Incidence>> exits_{topology_.node_count()};
  std::vector<LinkIndex> via_ = std::vector<LinkIndex>(topology_.node_count());
  std::vector<double> flows_ = std::vector<double>(links_);
  std::vector<double> times_ = flows_;
  std::vector<double> targets_;
};

}  // namespace

Equilibrium frank_wolfe(const LoadedTopology& network, std::span<const Demand> demands, double gap,
                        double max_seconds) {
  return FrankWolfe(network, demands).run(gap, max_seconds);
}

}  // namespace menger::bench
