#include "menger/kernel/copies/linux_copies.hpp"

namespace menger {

void LinuxCopies::program(const Forwarding& wanted, const CopyWays& ways) {
  ways_ = ways;
  if (const auto& state = keeper_.state(); state && !state->intake_addresses.empty()) {
    if (!tables_) tables_.emplace(state->programs, state->intake_addresses);
    refusals_ = tables_->apply(wanted, ways, keeper_.has_predecessor());
  }
  if (ways.empty()) return;
  CopyKeeper::Interfaces interfaces;
  for (const auto& [link, way] : ways) interfaces[way.interface] = way.has_ethernet;
  keeper_.want(interfaces);
  is_in_use_ = true;
}

void LinuxCopies::release() {
  if (!std::exchange(is_in_use_, false)) return;
  dropped_before_ = dropped();
  tables_.reset();
  refusals_.clear();
  keeper_.want({});
}

void LinuxCopies::request_echo(LinkHandle link) {
  if (tables_ && device() != 0) tables_->request_echo(link, device());
}

DroppedCopies LinuxCopies::dropped() const {
  const DroppedCopies since = tables_ ? tables_->dropped() : DroppedCopies{};
  return {dropped_before_.truncated + since.truncated, dropped_before_.looping + since.looping,
          dropped_before_.foreign + since.foreign};
}

Problem LinuxCopies::find_copy_problem(LinkHandle link) const {
  const auto& state = keeper_.state();
  if (!state || !ways_.contains(link)) return Problem(Code::copies_not_ready);
  if (const std::string& problem = state->problems[ways_.at(link).own.family]; !problem.empty())
    return Problem(Code::text, problem);
  return refusals_.contains(link) ? Problem(Code::text, refusals_.at(link)) : Problem{};
}

}  // namespace menger
