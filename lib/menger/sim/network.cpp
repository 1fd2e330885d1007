#include "menger/sim/network.hpp"

#include <algorithm>

namespace menger {
namespace {

constexpr int slow_factor = 20;

}  // namespace

Network::Network(const Topology& topology, const NetworkOptions& options)
    : topology_(topology),
      options_(options),
      runtime_options_{.max_runs = options.max_runs,
                       .synchronous = options.max_delay == Duration(1) && options.slow_share == 0 &&
                                      !options.always_barrier},
      random_(options.seed),
      nodes_(topology.node_count()),
      wires_(topology.link_count()) {
  for (NodeIndex node = 0; node < topology.node_count(); ++node) {
    auto& runtime = nodes_[node].runtime.emplace(std::string(topology.name(node)),
                                                 nodes_[node].incarnation, runtime_options_);
    for (const Incidence incidence : topology.incidences(node)) {
      end(incidence.link, node).slow = random_.chance(options.slow_share);
      runtime.handle_link_up(incidence.link, port(incidence.link, node));
    }
  }
}

Network::End& Network::end(LinkIndex link, NodeIndex node) {
  return wires_[link].ends[topology_.link(link).from == node ? 0 : 1];
}

Link Network::facts(LinkIndex link) const {
  const auto changed = changed_links_.find(link);
  return changed == changed_links_.end() ? topology_.link(link) : changed->second;
}

Port Network::port(LinkIndex link, NodeIndex node) const {
  const Link ends = facts(link);
  Port port{std::string(topology_.name(ends.other(node))), std::string(topology_.link_id(link)),
            ends.cost_from(node)};
  if (ends.one_way) port.direction = ends.from == node ? Direction::out : Direction::in;
  if (ends.reverse_cost) port.reverse_cost = ends.cost_from(ends.other(node));
  port.capacity = ends.capacity;
  port.risks = topology_.risks(link);
  return port;
}

std::size_t Network::submit(Task task, Duration timeout) {
  const NodeIndex source = topology_.node(task.request.from);
  if (runtime(source) == nullptr) throw Error(ErrorKind::unavailable, "the source is stopped");
  queries_.push_back({source, runtime(source)->submit(std::move(task), now_ + timeout)});
  advance(source);
  return queries_.size() - 1;
}

void Network::cut(LinkIndex link) {
  wires_[link].is_cut = true;
  update(link);
}

void Network::heal(LinkIndex link) {
  wires_[link].is_cut = false;
  update(link);
}

void Network::set_cost(LinkIndex link, NodeIndex node, Cost cost) {
  Link changed = facts(link);
  changed.reverse_cost = changed.cost_from(changed.to);
  (node == changed.from ? changed.cost : *changed.reverse_cost) = cost;
  changed_links_[link] = changed;
  if (on_change) on_change();
  const auto inform = [this, link](NodeIndex end_node) {
    if (runtime(end_node) == nullptr) return;
    runtime(end_node)->handle_link_change(link, port(link, end_node));
    advance(end_node);
  };
  const NodeIndex neighbour = changed.other(node);
  at(next_arrival(link, neighbour), [inform, neighbour] { inform(neighbour); });
  inform(node);
}

void Network::stop(NodeIndex node) {
  nodes_[node].runtime.reset();
  ++nodes_[node].incarnation;
  for (const Incidence incidence : topology_.incidences(node)) {
    end(incidence.link, node).session = 0;
    update(incidence.link);
  }
  for (Query& query : queries_) {
    if (query.source != node || query.completion) continue;
    query.completion = {.error = Error(ErrorKind::unavailable, "the source stopped")};
  }
}

void Network::start(NodeIndex node) {
  if (runtime(node) != nullptr) return;
  nodes_[node].runtime.emplace(std::string(topology_.name(node)), nodes_[node].incarnation,
                               runtime_options_);
  for (const Incidence incidence : topology_.incidences(node)) update(incidence.link);
}

void Network::at(Instant time, std::function<void()> action) {
  agenda_[std::max(time, now_)].actions.push_back(std::move(action));
}

bool Network::is_working(LinkIndex link) const {
  const Wire& wire = wires_[link];
  return wire.session != 0 && wire.ends[0].session == wire.session &&
         wire.ends[1].session == wire.session && !wire.ends[0].holds_out && !wire.ends[1].holds_out;
}

/// Ends or begins a session of the link, if its state calls for that.
void Network::update(LinkIndex link) {
  Wire& wire = wires_[link];
  const Link& ends = topology_.link(link);
  const bool whole = !wire.is_cut && runtime(ends.from) != nullptr && runtime(ends.to) != nullptr;
  if (whole == (wire.session != 0)) return;
  wire.session = whole ? ++wire.sessions : 0;
  // A handshake needs both ends to have given up the old session.
  const Instant earliest = std::max({now_, wire.ends[0].last_news, wire.ends[1].last_news});
  for (const NodeIndex node : {ends.from, ends.to}) tell(link, node, wire.session, earliest);
  if (!whole && on_change) on_change();
}

void Network::tell(LinkIndex link, NodeIndex node, Session session, Instant earliest) {
  End& near = end(link, node);
  near.last_news =
      earliest + Duration(random_.between<Duration::rep>(1, options_.max_detection.count()));
  if (session != 0) near.last_arrival = near.last_news;
  at(near.last_news, [this, link, node, session, incarnation = nodes_[node].incarnation] {
    if (runtime(node) == nullptr || nodes_[node].incarnation != incarnation) return;
    end(link, node).session = session;
    if (session == 0) {
      runtime(node)->handle_link_down(link);
    } else {
      bring_up(link, node);
    }
    if (is_working(link) && on_change) on_change();
    advance(node);
  });
}

void Network::bring_up(LinkIndex link, NodeIndex node) {
  const Duration::rep longest = options_.max_hold_out.count();
  End& near = end(link, node);
  near.holds_out = longest > 0 && random_.chance(0.5);
  if (!near.holds_out) return runtime(node)->handle_link_up(link, port(link, node));
  const Instant until = now_ + Duration(random_.between<Duration::rep>(1, longest));
  runtime(node)->handle_link_up(link, port(link, node), until);
  at(until, [this, node] {
    if (runtime(node) != nullptr) advance(node);
  });
}

void Network::note_releases(NodeIndex node) {
  for (const Incidence incidence : topology_.incidences(node)) {
    End& near = end(incidence.link, node);
    if (!near.holds_out || runtime(node)->held_out_until(incidence.link)) continue;
    near.holds_out = false;
    if (is_working(incidence.link) && on_change) on_change();
  }
}

void Network::run() {
  for (;;) {
    const auto timeout = next_query_timeout();
    if (timeout && (agenda_.empty() || *timeout < agenda_.begin()->first)) {
      now_ = std::max(now_, *timeout);
      for (const Query& query : queries_) {
        if (!query.completion) advance(query.source);
      }
    } else if (agenda_.empty()) {
      return;
    } else {
      auto moment = agenda_.extract(agenda_.begin());
      now_ = moment.key();
      for (const auto& action : moment.mapped().actions) action();
      deliver(moment.mapped().arrivals);
    }
  }
}

std::optional<Instant> Network::next_query_timeout() const {
  std::optional<Instant> first;
  for (const Query& query : queries_) {
    if (query.completion) continue;
    const auto timeout = nodes_[query.source].runtime->next_timeout();
    if (timeout && (!first || timeout < first)) first = timeout;
  }
  return first;
}

// Each node gets all its frames of the moment before it acts, which makes equal delays lock-step.
void Network::deliver(std::vector<Arrival>& arrivals) {
  std::vector<std::pair<NodeIndex, std::uint32_t>> order;
  order.reserve(arrivals.size());
  for (std::uint32_t i = 0; i < arrivals.size(); ++i) order.emplace_back(arrivals[i].node, i);
  std::ranges::sort(order);
  for (auto next = order.begin(); next != order.end();) {
    const NodeIndex node = next->first;
    for (; next != order.end() && next->first == node; ++next) {
      Arrival& arrival = arrivals[next->second];
      if (end(arrival.link, node).session != arrival.session) continue;
      runtime(node)->handle_frame(arrival.link, std::move(arrival.frame), now_);
    }
    if (runtime(node) != nullptr) advance(node);
  }
}

void Network::advance(NodeIndex node) {
  NodeRuntime& here = *runtime(node);
  here.advance(now_);
  if (options_.max_hold_out != Duration{}) note_releases(node);
  while (auto next = here.poll_transmit()) transmit(node, std::move(*next));
  while (auto completion = here.poll_completion()) {
    const auto query = std::ranges::find_if(queries_, [&](const Query& each) {
      return each.source == node && each.id == completion->query && !each.completion;
    });
    query->completion = std::move(completion);
  }
}

void Network::transmit(NodeIndex node, Transmit transmit) {
  const LinkIndex link = transmit.link;
  const Session session = wires_[link].session;
  if (end(link, node).session != session) {
    if (on_departure) on_departure({now_, node, link, transmit.frame});
    return;
  }
  const NodeIndex neighbour = topology_.link(link).other(node);
  const Instant arrival = next_arrival(link, neighbour);
  if (on_departure) on_departure({now_, node, link, transmit.frame, arrival});
  agenda_[arrival].arrivals.push_back({neighbour, link, session, std::move(transmit.frame)});
}

/// When what is now sent to `node` gets there, which is after all that was sent before.
Instant Network::next_arrival(LinkIndex link, NodeIndex node) {
  End& far = end(link, node);
  const Duration::rep longest = options_.max_delay.count() * (far.slow ? slow_factor : 1);
  return far.last_arrival = std::max(far.last_arrival,
                                     now_ + Duration(random_.between<Duration::rep>(1, longest)));
}

std::size_t Network::active_runs() const {
  std::size_t runs = 0;
  for (const Node& node : nodes_) runs += node.runtime ? node.runtime->active_runs() : 0;
  return runs;
}

}  // namespace menger
