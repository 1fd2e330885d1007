#include "menger/protocols/split_node.hpp"

#include <utility>

#include "menger/protocols/bfs.hpp"
#include "menger/protocols/dfs.hpp"

namespace menger {
namespace {

Half opposite(Half half) { return half == Half::entry ? Half::exit : Half::entry; }

std::unique_ptr<Search> make_search(Protocol protocol, Vertex& vertex) {
  if (protocol == Protocol::dfs) return std::make_unique<Dfs>(vertex, DfsOptions{});
  return std::make_unique<Bfs>(vertex);
}

}  // namespace

SplitNode::Part::Part(const Site& site, std::string_view target, Half half, Protocol protocol)
    : vertex(site, target, half), search(make_search(protocol, vertex)) {}

SplitNode::SplitNode(const Site& site, std::string_view target, Protocol protocol)
    : port_count_(static_cast<PortIndex>(site.ports.size())),
      split_(site.task.request.disjoint == Disjoint::node) {
  if (!split_ || !site.is_source()) entry_.emplace(site, target, Half::entry, protocol);
  if (split_ && site.name != target) exit_.emplace(site, target, Half::exit, protocol);
}

void SplitNode::start() { exit().search->start(); }

void SplitNode::receive(PortIndex port, const Message& message) {
  auto& receiver = part(message.half);
  expect(receiver.has_value(), message.kind);
  receiver->search->receive(port, message);
}

void SplitNode::act(TargetOutbox& outbox) {
  for (bool crossed = true; crossed;) {
    crossed = false;
    for (const Half half : {Half::entry, Half::exit}) {
      if (!part(half)) continue;
      part(half)->search->act();
      crossed |= deliver(half, outbox);
    }
  }
}

/// Passes on what a half has sent. Returns whether any of it went to the other half.
bool SplitNode::deliver(Half half, TargetOutbox& outbox) {
  Vertex& vertex = part(half)->vertex;
  bool crossed = false;
  // Taking the buffer frees it; most vertices of a large run never send again.
  for (auto& [arc, message] : std::exchange(vertex.outgoing(), {})) {
    if (arc == vertex.inner_arc()) {
      part(opposite(half))->search->receive(arc, message);
      crossed = true;
    } else {
      message.half = split_ ? opposite(half) : Half::entry;
      outbox.send(arc, std::move(message));
    }
  }
  return crossed;
}

std::vector<Passage> SplitNode::passages() const {
  std::vector<Passage> passages;
  for (PortIndex port = 0; port < port_count_; ++port) {
    if (entry().vertex.pushes_back(port)) passages.push_back({.in = port});
  }
  std::size_t next = 0;
  for (PortIndex port = 0; port < port_count_; ++port) {
    if (!exit().vertex.carries_out(port)) continue;
    if (next == passages.size()) passages.emplace_back();
    passages[next++].out = port;
  }
  return passages;
}

Marks SplitNode::marks() const { return {entry().search->mark(), exit().search->mark()}; }

std::optional<Verdict> SplitNode::verdict() const {
  const Search& search = *exit().search;
  if (!search.ending()) return std::nullopt;
  return Verdict{*search.ending(), &search};
}

}  // namespace menger
