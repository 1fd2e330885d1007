#pragma once

// One exploration, then paths to any number of targets at once: a distributed form of
// Lopez-Pajares et al.'s MDPAlg, in the manner of their 1S-MDP. It is a heuristic.
//
//   1. A CostWave leaves each node the cost from the source through each of its ports.
//   2. `begin` (count: the source's links) floods out, and every target starts its Descent. A
//      target holds back its ack until it is done.
//   3. The source reads out each target's paths; see TargetRun.
//
// Each phase ends before the next begins, so the paths do not depend on timing.

#include <map>
#include <string>
#include <vector>

#include "menger/protocols/cost_wave.hpp"
#include "menger/protocols/target_run.hpp"

namespace menger {

class OneShot : public Machine {
 public:
  OneShot(const Site& site, Outbox& outbox);

  void start() override { wave_.start(); }
  void receive(PortIndex port, Message message) override;
  void act() override;
  std::vector<TargetPassages> passages() const override;

 private:
  enum class Phase : std::uint8_t { exploring, descending, reading };

  void end_exploration();
  void begin(std::uint32_t source_degree, PortIndex from);
  void conclude();
  void note_progress();
  TargetRun& run_for(const std::string& target);

  const Site& site_;
  Outbox& outbox_;
  Diffusion diffusion_;
  CostWave wave_;
  Phase phase_ = Phase::exploring;
  std::vector<PortIndex> order_;  // the ports that the wave came through, cheapest first
  std::map<std::string, std::optional<TargetRun>> runs_;
  std::vector<TargetRun*> woken_;
  TargetRun* own_run_ = nullptr;
};

}  // namespace menger
