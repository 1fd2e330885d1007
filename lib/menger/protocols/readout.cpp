#include "menger/protocols/readout.hpp"

#include <algorithm>
#include <unordered_map>

#include "menger/graph/erase_loops.hpp"

namespace menger {
namespace {

Hop hop_over(const Port& port, Marks marks) {
  return {port.link, port.neighbour, port.cost, marks.entry, marks.exit, port.risks};
}

}  // namespace

void relay_readout(const Site& site, std::span<const Passage> passages, Marks marks, PortIndex port,
                   Message message, TargetOutbox& outbox) {
  const bool outbound = message.kind == MessageKind::walk;
  const auto passage = std::ranges::find(passages, port, outbound ? &Passage::in : &Passage::out);
  expect(passage != passages.end() && passage->in != no_port, message.kind);
  if (!outbound) {
    message.hops.push_back(hop_over(site.ports[port], marks));
    outbox.send(passage->in, std::move(message));
  } else if (passage->out == no_port) {
    outbox.send(port, {.kind = MessageKind::trail});
  } else {
    outbox.send(passage->out, std::move(message));
  }
}

Readout::Readout(const Site& site, std::span<const Passage> passages, SearchResult verdict,
                 TargetOutbox& outbox)
    : site_(site), verdict_(verdict) {
  for (const Passage& passage : passages) {
    awaited_.push_back(passage.out);
    outbox.send(passage.out, {.kind = MessageKind::walk});
  }
}

void Readout::receive(PortIndex port, Message trail) {
  expect(trail.kind == MessageKind::trail && std::erase(awaited_, port) == 1, trail.kind);
  trail.hops.push_back(hop_over(site_.ports[port], {}));
  std::ranges::reverse(trail.hops);
  // Where link-disjoint paths meet at a node, a walk can come back to it.
  std::unordered_map<std::string, std::size_t> scratch;
  erase_loops(
      trail.hops, [&](const Hop& hop) -> auto& { return scratch[hop.to]; });
  trails_.push_back(std::move(trail.hops));
}

Answer Readout::answer(std::string_view target) const {
  Answer answer{.from = std::string(site_.name),
                .to = std::string(target),
                .disjoint = site_.task.request.disjoint,
                .maximum = verdict_.ending != Ending::unproven};
  Cost total = 0;
  for (const auto& hops : trails_) {
    Path path{.nodes = {answer.from}};
    for (const Hop& hop : hops) {
      path.nodes.push_back(hop.to);
      path.links.push_back(hop.link);
      path.cost = add_costs(path.cost, hop.cost);
      add_risks(path.risks, hop.risks);
    }
    expect(path.nodes.back() == target, MessageKind::trail);
    total = add_costs(total, path.cost);
    if (answer.maximum) add_cut(answer, path, hops);
    answer.paths.push_back(std::move(path));
  }
  sort_answer(answer);
  return answer;
}

// A path leaves what the source reaches exactly once: a way back in would be a residual arc out.
void Readout::add_cut(Answer& answer, const Path& path, std::span<const Hop> hops) const {
  std::size_t crossing = verdict_.ending == Ending::source_full ? 0 : hops.size() - 1;
  if (verdict_.ending == Ending::exhausted) {
    // Whether the path stops being reached before a node or inside it, the hop into it is cut.
    const auto outside = std::find_if(hops.begin() + 1, hops.end(), [this](const Hop& hop) {
      return !verdict_.search->is_reached(hop.entry_mark) ||
             !verdict_.search->is_reached(hop.exit_mark);
    });
    crossing = outside - hops.begin() - 1;
  }
  cut_hop(answer, path, crossing);
}

}  // namespace menger
