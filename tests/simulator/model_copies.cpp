#include "simulator/model_copies.hpp"

#include <algorithm>

#include "simulator/machine.hpp"

namespace menger::test {

void ModelCopies::program(const Forwarding& wanted, const CopyWays& ways) {
  ways_ = ways;
  if (is_loaded_) machine_.kernel.programs.back() = {device_, wanted, ways};
  if (ways.empty() || std::exchange(is_wanted_, true)) return;
  machine_.later(10 * world_.some_delay(), [this] {
    if (!is_wanted_ || std::exchange(is_loaded_, true)) return;
    machine_.kernel.programs.push_back({device_});
    machine_.node().forwarder().handle_copy_news();
  });
}

void ModelCopies::release() {
  is_wanted_ = false;
  if (std::exchange(is_loaded_, false)) machine_.kernel.programs.pop_back();
}

void ModelCopies::sweep() {
  machine_.kernel.programs.remove_if([this](const auto& each) { return each.device != device_; });
}

void ModelCopies::request_echo(LinkHandle link) {
  if (!is_loaded_ || !ways_.contains(link)) return;
  const CopyWay& way = ways_.at(link);
  const Plug far = Plug::with_address(way.neighbour);
  if (!world_.wires[far.wire].passes() || world_.wires[far.wire].blocks_copies) return;
  for (const CopyPrograms& theirs : world_.machine_at(far).kernel.programs) {
    for (const auto& [their_link, back] : theirs.ways)
      echoes_[link] += back.neighbour == way.own ? 1 : 0;
  }
}

}  // namespace menger::test
