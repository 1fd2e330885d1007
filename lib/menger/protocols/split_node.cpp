#include "menger/protocols/split_node.hpp"

#include <utility>

#include "menger/protocols/bfs.hpp"
#include "menger/protocols/cheapest.hpp"
#include "menger/protocols/dfs.hpp"
#include "menger/protocols/forest.hpp"

namespace menger {
namespace {

Half opposite(Half half) { return half == Half::entry ? Half::exit : Half::entry; }

std::unique_ptr<Search> make_search(const ProtocolOptions& options, Vertex& vertex) {
  switch (options.protocol) {
    case Protocol::dfs:
      return std::make_unique<Dfs>(vertex, DfsOptions{options.notices, options.permanent_marks});
    case Protocol::classic_dfs: return std::make_unique<Dfs>(vertex, DfsOptions{false, false});
    case Protocol::bfs: return std::make_unique<Bfs>(vertex);
    case Protocol::cheapest: return std::make_unique<Cheapest>(vertex);
    case Protocol::forest:
    case Protocol::one_shot: break;  // which tops its paths up with a forest
  }
  return std::make_unique<Forest>(vertex);
}

}  // namespace

SplitNode::Part::Part(const Site& site, std::string_view target, Half half,
                      const ProtocolOptions& options)
    : vertex(site, target, half), search(make_search(options, vertex)) {}

SplitNode::SplitNode(const Site& site, std::string_view target, const ProtocolOptions& options)
    : port_count_(static_cast<PortIndex>(site.ports.size())),
      split_(site.task.request.disjoint == Disjoint::node) {
  if (!split_ || !site.is_source()) entry_.emplace(site, target, Half::entry, options);
  if (split_ && site.name != target) exit_.emplace(site, target, Half::exit, options);
}

void SplitNode::adopt(Passage passage) {
  if (entry_ && exit_) {
    entry_->vertex.augment(passage.in, entry_->vertex.inner_arc());
    exit_->vertex.augment(exit_->vertex.inner_arc(), passage.out);
  } else {
    (entry_ ? entry_ : exit_)->vertex.augment(passage.in, passage.out);
  }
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

std::optional<SearchResult> SplitNode::verdict() const {
  const Search& search = *exit().search;
  if (!search.ending()) return std::nullopt;
  return SearchResult{*search.ending(), &search};
}

}  // namespace menger
