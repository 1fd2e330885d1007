#pragma once

// Kruskal's rule for all links at once: a link is in the minimum spanning tree unless lighter links
// join its ends. Each owner floods its link's rank over lighter links, and the other end sees
// whether it arrives. A node forwards each rank once, so there are at most m² copies.
//
//   circuit  numbers: the ranks

#include <cstdint>
#include <vector>

#include "menger/protocols/link_ranks.hpp"

namespace menger {

class Circuits {
 public:
  /// The ranks must be final.
  Circuits(const LinkRanks& ranks, Diffusion& diffusion);

  void announce();
  void receive(const Message& circuit);
  void act();

  /// At the end that does not own the link, once the floods have died down.
  bool closes_circuit(PortIndex port) const { return seen_[port_ranks_[port]]; }

 private:
  void note(std::uint32_t rank);

  const LinkRanks& ranks_;
  Diffusion& diffusion_;
  std::vector<std::uint32_t> port_ranks_;
  std::vector<bool> seen_;  // by rank
  std::vector<std::uint32_t> fresh_;
};

}  // namespace menger
