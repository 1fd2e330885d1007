#pragma once

#include <optional>

#include "menger/protocols/machine.hpp"
#include "menger/protocols/readout.hpp"
#include "menger/protocols/split_node.hpp"

namespace menger {

/// A run for one source and one target: a search for augmenting paths, then the read-out.
class PairMachine : public Machine {
 public:
  PairMachine(const Site& site, Outbox& outbox);

  void start() override { node_.start(); }
  void receive(PortIndex port, Message message) override;
  void act() override;
  std::vector<TargetPassages> passages() const override;

 private:
  const std::string& target() const { return site_.task.request.to.front(); }

  const Site& site_;
  TargetOutbox out_;
  SplitNode node_;
  std::optional<Readout> readout_;
};

}  // namespace menger
