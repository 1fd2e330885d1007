#include "virtual_lab.hpp"

#include <algorithm>

namespace menger::test {
namespace {

Prefix prefix_of(NodeIndex node) { return parse_prefix("10.0." + std::to_string(node) + ".0/24"); }

}  // namespace

VirtualLab::Node::Node(VirtualLab& owner, NodeIndex place)
    : lab(owner),
      index(place),
      runtime(std::string(lab.topology_.name(index)), 1),
      protector(std::string(lab.topology_.name(index)), {.prefixes = {prefix_of(index)}}, runtime,
                *this) {}

void VirtualLab::Node::send(LinkHandle link, const Signal& signal) {
  lab.carry(index, link,
            [link, signal](Node& far) { far.protector.handle_signal(link, signal, far.lab.now_); });
}

std::optional<Error> VirtualLab::Node::program(const Forwarding& forwarding) {
  if (kernel_refuses && !forwarding.rules.empty())
    return Error(ErrorKind::denied, "the kernel refuses");
  kernel = forwarding;
  if (lab.on_program) lab.on_program();
  return std::nullopt;
}

VirtualLab::VirtualLab(const Topology& topology, std::uint64_t seed)
    : topology_(topology), random_(seed), sessions_(topology.link_count()) {
  for (NodeIndex node = 0; node < topology.node_count(); ++node)
    nodes_.push_back(std::make_unique<Node>(*this, node));
  for (LinkIndex link = 0; link < topology.link_count(); ++link) set_link(link, true);
}

void VirtualLab::set_link(LinkIndex link, bool up) {
  if (is_up(link) == up) return;
  ++sessions_[link];
  const Link& facts = topology_.link(link);
  for (const NodeIndex end : {facts.from, facts.to}) {
    Node& node = *nodes_[end];
    Port port{std::string(topology_.name(facts.other(end))), std::string(topology_.link_id(link)),
              facts.cost};
    if (facts.one_way) port.direction = end == facts.from ? Direction::out : Direction::in;
    if (up) {
      node.runtime.handle_link_up(link, port);
      node.protector.handle_link_up(link, port, now_);
    } else {
      node.protector.handle_link_down(link, "it was cut", now_);
      node.runtime.handle_link_down(link);
    }
    settle(node);
  }
}

void VirtualLab::carry(NodeIndex from, LinkIndex link, std::function<void(Node&)> deliver) {
  const NodeIndex to = topology_.link(link).other(from);
  Instant& arrival = last_arrivals_[{link, to}];
  arrival = std::max(arrival, now_ + Duration(random_.between(100, 3000)));
  agenda_.emplace(arrival,
                  [this, link, to, session = sessions_[link], deliver = std::move(deliver)] {
                    if (sessions_[link] != session || !is_up(link)) return;
                    deliver(*nodes_[to]);
                    settle(*nodes_[to]);
                  });
}

void VirtualLab::settle(Node& node) {
  for (bool again = true; again;) {
    node.protector.advance(now_);
    node.runtime.advance(now_);
    again = false;
    while (auto completion = node.runtime.poll_completion())
      again |= node.protector.handle_completion(*completion, now_);
  }
  while (auto next = node.runtime.poll_transmit()) {
    carry(node.index, next->link, [transmit = *next](Node& far) {
      far.runtime.handle_frame(transmit.link, transmit.frame, far.lab.now_);
    });
  }
}

void VirtualLab::run_for(Duration span) {
  const Instant end = now_ + span;
  const auto timeout = [](const auto& node) {
    return std::min(node->protector.next_timeout(),
                    node->runtime.next_timeout().value_or(Instant::max()));
  };
  for (;;) {
    const auto& first = *std::ranges::min_element(nodes_, {}, timeout);
    const Instant arrival = agenda_.empty() ? Instant::max() : agenda_.begin()->first;
    const Instant due = timeout(first);
    if (std::min(arrival, due) > end) break;
    now_ = std::max(now_, std::min(arrival, due));
    if (due < arrival) {
      settle(*first);
    } else {
      agenda_.extract(agenda_.begin()).mapped()();
    }
  }
  now_ = end;
}

std::set<std::vector<std::string>> VirtualLab::trace(std::string_view from, std::string_view to) {
  const NodeIndex source = topology_.node(from);
  const NodeIndex target = topology_.node(to);
  const auto& routes = nodes_[source]->kernel.routes;
  const auto route = std::ranges::find(routes, prefix_of(target), &EndRoute::to);
  if (route == routes.end()) return {};
  std::set<std::vector<std::string>> ways;
  for (LinkIndex link : route->out) {
    std::vector<std::string> way;
    for (NodeIndex at = source;;) {
      way.emplace_back(topology_.link_id(link));
      at = topology_.link(link).other(at);
      if (at == target && is_up(link)) break;
      const auto& rules = nodes_[at]->kernel.rules;
      const auto rule = std::ranges::find_if(rules, [&](const TransitRule& each) {
        return each.from == prefix_of(source) && each.to == prefix_of(target) && each.in == link;
      });
      if (rule == rules.end() || !is_up(link) || way.size() > 2UL * topology_.link_count()) {
        way.emplace_back("lost");
        break;
      }
      link = rule->out;
    }
    ways.insert(way);
  }
  return ways;
}

std::size_t VirtualLab::kernel_entries() const {
  std::size_t entries = 0;
  for (const auto& node : nodes_)
    entries += node->kernel.rules.size() + node->kernel.routes.size() + node->protector.hop_count();
  return entries;
}

}  // namespace menger::test
