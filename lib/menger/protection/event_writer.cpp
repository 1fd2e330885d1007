#include "menger/protection/event_writer.hpp"

#include <fmt/core.h>

namespace menger {
namespace {

constexpr std::string_view degraded_cause = "a path loses packets, or a node on it restarts";

}  // namespace

ProtectionStatus EventWriter::status() const {
  auto [paths, problems] = current_.survey();
  add_problems(problems, setback_);
  add_problem(problems, describe_risk());
  return {current_.is_followed() ? current_.protection : wanted_, std::move(paths),
          describe(problems), current_.terms.families(), current_.may_share_risks};
}

Problem EventWriter::describe_risk() const {
  if (!current_.has_path()) return {};
  if (current_.may_share_risks) return shortfall_.within(Code::only_link_disjoint);
  return shortfall_ ? shortfall_.within(Code::repair_link_disjoint) : Problem{};
}

void EventWriter::tell(ProtectionChange change, std::string cause) {
  std::tie(current_.paths, trouble_) = current_.survey();
  penalised_ = current_.count_penalised();
  has_told_shortfall_ = static_cast<bool>(shortfall_);
  has_told_ = true;
  station_.output.events.push_back({change, std::move(cause), status()});
  shared_risks_ = station_.output.events.back().status.shared_risks();
}

std::string EventWriter::cause_of(const Generation& next) const {
  if (current_.number == 0) return "the protection began";
  if (current_.protection != next.protection) return "its terms were changed";
  if (current_.terms.source_prefixes != next.terms.source_prefixes ||
      current_.terms.target_prefixes != next.terms.target_prefixes)
    return "its prefixes were changed";
  const auto [drained, degraded] = current_.count_penalised();
  if (drained > 0) return "a path was drained";
  if (degraded > 0) return std::string(degraded_cause);
  const auto is_back = [&next](const ProtectedPath& old) {
    return !old.working && std::ranges::count(next.paths, old.path, &ProtectedPath::path) != 0;
  };
  if (std::ranges::any_of(current_.paths, is_back)) return "a path that had failed is back";
  if (!failure_.empty()) return failure_;
  if (!current_.has_path()) return "there is a path again";
  return next.may_share_risks && !current_.may_share_risks ? describe(shortfall_)
                                                           : "better paths were found";
}

void EventWriter::tell_installed(std::string cause) {
  failure_.clear();
  setback_told_ = setback_.empty() ? std::nullopt : std::optional(ProtectionChange::refused);
  tell(ProtectionChange::installed, std::move(cause));
}

void EventWriter::tell_followed(bool is_told) {
  failure_.clear();
  shortfall_ = {};
  if (is_told) tell(ProtectionChange::installed, fmt::format("'{}' has installed it", wanted_.to));
}

void EventWriter::tell_abandoned() {
  failure_ = fmt::format("'{}' has given it up", wanted_.to);
  tell(ProtectionChange::no_path, failure_);
}

void EventWriter::tell_failure(const Problem& cause, bool had_traffic) {
  using enum ProtectionChange;
  failure_ = describe(cause);
  const ProtectionChange beside_others = had_traffic ? failover : backup_lost;
  tell(current_.has_path() ? beside_others : no_path, failure_);
}

void EventWriter::tell_setback(ProtectionChange change) {
  if (std::exchange(setback_told_, change) != change) tell(change, describe(setback_));
}

void EventWriter::tell_kept() {
  setback_.clear();
  if (has_told_shortfall_ == static_cast<bool>(shortfall_)) return;
  if (shortfall_) return tell(ProtectionChange::refused, describe(describe_risk()));
  tell(ProtectionChange::installed, "the controller has confirmed the pair");
}

bool EventWriter::tell_condition() {
  const auto [paths, trouble] = current_.survey();
  const auto is_as_busy = [](const ProtectedPath& now, const ProtectedPath& before) {
    return !now.active || before.active;
  };
  const bool has_moved = !std::ranges::equal(paths, current_.paths, is_as_busy);
  const auto before = std::exchange(penalised_, current_.count_penalised());
  const bool is_news = trouble != trouble_ || penalised_ != before;
  if (trouble == trouble_) {
    if (has_moved && penalised_.degraded > before.degraded)
      tell(ProtectionChange::failover, std::string(degraded_cause));
  } else if (trouble.empty()) {
    tell(ProtectionChange::installed, "nothing holds its traffic back any more");
  } else {
    tell(has_moved ? ProtectionChange::failover : ProtectionChange::refused, describe(trouble));
  }
  if (const Risks shared = status().shared_risks(); shared != shared_risks_) {
    const bool is_worse = common_risks(shared, shared_risks_) != shared;
    tell(is_worse ? ProtectionChange::refused : ProtectionChange::installed,
         is_worse ? "its paths have come to share a risk" : "its paths share fewer risks");
  }
  return is_news;
}

// Nobody has heard of one that was refused at once.
void EventWriter::tell_removed(bool stays) {
  setback_.clear();
  if (!has_told_) return;
  tell(ProtectionChange::removed,
       stays ? fmt::format("it was asked for, but '{}' still wants it", wanted_.to)
             : "it was asked for");
}

}  // namespace menger
