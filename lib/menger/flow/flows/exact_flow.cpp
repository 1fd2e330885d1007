#include "menger/flow/flows/exact_flow.hpp"

#include <algorithm>
#include <numeric>

namespace menger::network_flow {

ExactFlow::ExactFlow(const Network& network, const std::vector<Amount>& flows, Run& run)
    : run_(run),
      nodes_(network.node_count()),
      first_arc_(network.supplies.size() + 1),
      excess_(excesses(network, flows)) {
  for (const Edge& edge : network.edges) {
    first_arc_[edge.from + 1] += edge.two_way ? 2 : 1;
    first_arc_[edge.to + 1] += edge.two_way ? 2 : 1;
  }
  std::partial_sum(first_arc_.begin(), first_arc_.end(), first_arc_.begin());
  arcs_.resize(first_arc_.back());
  next_arc_ = first_arc_;
  const auto add = [&](NodeIndex from, NodeIndex to, Amount capacity, Cost cost,
                       Amount signed_flow) {
    const Amount flow = std::max<Amount>(signed_flow, 0);
    const ArcIndex forth = next_arc_[from]++;
    const ArcIndex back = next_arc_[to]++;
    arcs_[forth] = {to, back, capacity - flow, cost};
    arcs_[back] = {from, forth, flow, -cost};
    return forth;
  };
  edge_arcs_.reserve(flows.size());
  for (std::size_t index = 0; index < flows.size(); ++index) {
    const Edge& edge = network.edges[index];
    const ArcIndex forth = add(edge.from, edge.to, edge.capacity, edge.cost, flows[index]);
    const ArcIndex back =
        edge.two_way ? add(edge.to, edge.from, edge.capacity, edge.cost_back(), -flows[index])
                     : none;
    edge_arcs_.emplace_back(forth, back);
  }
}

std::vector<Amount> ExactFlow::flows() const {
  const auto carried = [&](ArcIndex arc) {
    return arc == none ? 0 : arcs_[arcs_[arc].twin].residual;
  };
  std::vector<Amount> flows;
  flows.reserve(edge_arcs_.size());
  for (const auto& [forth, back] : edge_arcs_) flows.push_back(carried(forth) - carried(back));
  return flows;
}

bool ExactFlow::maximise(Ends ends) {
  const auto route_with = [&](Amount at_source, Amount at_sink) {
    excess_[ends.source] = at_source;
    excess_[ends.sink] = at_sink;
    route_excesses();
    excess_[ends.source] = excess_[ends.sink] = 0;
  };
  constexpr Amount plenty = 2 * max_total_amount;
  // The first pass fills a cut. The others return what is stranded on either side of it.
  route_with(plenty, -plenty);
  route_with(-plenty, 0);
  route_with(0, plenty);
  return is_balanced();
}

bool ExactFlow::is_balanced() const {
  return std::ranges::all_of(excess_, [](Amount excess) { return excess == 0; });
}

std::vector<bool> ExactFlow::overfull_side() const {
  const bool starved = std::ranges::none_of(excess_, [](Amount excess) { return excess > 0; });
  std::vector<NodeIndex> stuck;
  for (NodeIndex node = 0; node < nodes_; ++node) {
    if (starved ? excess_[node] < 0 : excess_[node] > 0) stuck.push_back(node);
  }
  std::vector<bool> side = spread(std::move(stuck), starved);
  if (starved) side.flip();
  return side;
}

std::vector<bool> ExactFlow::spread(std::vector<NodeIndex> queue, bool backwards) const {
  std::vector<bool> reached(nodes_);
  for (const NodeIndex node : queue) reached[node] = true;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const NodeIndex node = queue[next];
    for (ArcIndex index = first_arc_[node]; index < first_arc_[node + 1]; ++index) {
      const Arc& arc = arcs_[index];
      if (reached[arc.head] || arcs_[backwards ? arc.twin : index].residual == 0) continue;
      reached[arc.head] = true;
      queue.push_back(arc.head);
    }
  }
  return reached;
}

void ExactFlow::push(ArcIndex arc, Amount amount) {
  arcs_[arc].residual -= amount;
  arcs_[arcs_[arc].twin].residual += amount;
}

/// Moves all that can be moved from excesses to deficits over free arcs.
void ExactFlow::route_excesses() {
  while (label_levels()) {
    run_.stop.check();
    next_arc_ = first_arc_;
    for (const NodeIndex node : queue_) {
      if (excess_[node] > 0) drain(node);
    }
  }
}

/// Finds the hops to the nearest deficit. Returns whether any excess has a way to one.
bool ExactFlow::label_levels() {
  levels_.assign(nodes_, none);
  queue_.clear();
  std::uint32_t wanted = 0;
  for (NodeIndex node = 0; node < nodes_; ++node) {
    if (excess_[node] > 0) ++wanted;
    if (excess_[node] >= 0) continue;
    levels_[node] = 0;
    queue_.push_back(node);
  }
  std::uint32_t found = 0;
  for (std::size_t next = 0; next < queue_.size() && found < wanted; ++next) {
    const NodeIndex node = queue_[next];
    for (ArcIndex index = first_arc_[node]; index < first_arc_[node + 1]; ++index) {
      const Arc& arc = arcs_[index];
      if (levels_[arc.head] != none || !is_free(node, arc) || arcs_[arc.twin].residual == 0)
        continue;
      levels_[arc.head] = levels_[node] + 1;
      queue_.push_back(arc.head);
      if (excess_[arc.head] > 0) ++found;
    }
  }
  return found > 0;
}

/// Sends a node's excess down the levels until it is gone or blocked.
void ExactFlow::drain(NodeIndex start) {
  path_.clear();
  while (excess_[start] > 0 && levels_[start] != none) {
    const NodeIndex node = path_.empty() ? start : arcs_[path_.back()].head;
    if (excess_[node] < 0) {
      augment(start, node);
      continue;
    }
    const auto leads_down = [&](const Arc& arc) {
      return arc.residual > 0 && levels_[arc.head] == levels_[node] - 1 && is_free(node, arc);
    };
    ArcIndex& index = next_arc_[node];
    const ArcIndex end = levels_[node] == 0 ? index : first_arc_[node + 1];
    while (index < end && !leads_down(arcs_[index])) ++index;
    if (index < end) {
      path_.push_back(index);
    } else {
      levels_[node] = none;
      if (!path_.empty()) path_.pop_back();
    }
  }
}

/// Fills the path, and shortens it to before its first full arc.
void ExactFlow::augment(NodeIndex start, NodeIndex end) {
  Amount amount = std::min(excess_[start], -excess_[end]);
  for (const ArcIndex arc : path_) amount = std::min(amount, arcs_[arc].residual);
  for (const ArcIndex arc : path_) push(arc, amount);
  excess_[start] -= amount;
  excess_[end] += amount;
  ++run_.augmentations;
  path_.erase(std::ranges::find_if(path_, [&](ArcIndex arc) { return arcs_[arc].residual == 0; }),
              path_.end());
}

}  // namespace menger::network_flow
