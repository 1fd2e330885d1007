#include "menger/protocols/circuits.hpp"

#include <algorithm>

namespace menger {

Circuits::Circuits(const LinkRanks& ranks, Diffusion& diffusion)
    : ranks_(ranks),
      diffusion_(diffusion),
      port_ranks_(ranks.ranks()),
      seen_(std::size_t{ranks.link_count()} + 1) {}

void Circuits::announce() {
  for (PortIndex port = 0; port < port_ranks_.size(); ++port) {
    if (ranks_.owns(port)) note(port_ranks_[port]);
  }
}

void Circuits::receive(const Message& circuit) {
  for (const std::uint32_t rank : circuit.numbers) {
    expect(rank < seen_.size(), circuit.kind);
    note(rank);
  }
}

void Circuits::note(std::uint32_t rank) {
  if (seen_[rank]) return;
  seen_[rank] = true;
  fresh_.push_back(rank);
}

void Circuits::act() {
  std::ranges::sort(fresh_);
  for (PortIndex port = 0; port < port_ranks_.size(); ++port) {
    const auto heavier = std::ranges::upper_bound(fresh_, port_ranks_[port]);
    if (heavier == fresh_.end()) continue;
    diffusion_.send(port, {.kind = MessageKind::circuit, .numbers = {heavier, fresh_.end()}});
  }
  fresh_.clear();
}

}  // namespace menger
