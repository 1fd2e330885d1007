#pragma once

// Puts into words what happens to one protection, and remembers what it has told, so that it tells
// nothing twice.

#include <optional>
#include <string>

#include "menger/protection/paths_in_force.hpp"

namespace menger {

class EventWriter {
 public:
  /// All must outlive it.
  EventWriter(Station& station, const Protection& wanted, PathsInForce& current)
      : station_(station), wanted_(wanted), current_(current) {}

  ProtectionStatus status() const;
  /// What stands in the way of better paths. It shows in the status.
  void set_setback(Problems problems) { setback_ = std::move(problems); }
  /// Why the controller gave no pair when it was last asked; none if it did.
  void set_shortfall(Problem shortfall) { shortfall_ = std::move(shortfall); }
  const Problem& shortfall() const { return shortfall_; }
  /// Whatever paths come later do not answer the last failure.
  void forget_failure() { failure_.clear(); }

  /// Call it before the next generation takes over, and tell_installed() after.
  std::string cause_of(const Generation& next) const;
  void tell_installed(std::string cause);
  void tell_followed(bool is_told);
  void tell_abandoned();
  void tell_failure(const Problem& cause, bool had_traffic);
  /// Of an attempt that has failed. Where paths tie, each may meet another refusal.
  void tell_setback(ProtectionChange change);
  /// Of an attempt that has found nothing better.
  void tell_kept();
  /// Returns whether the paths' penalties or troubles have changed.
  bool tell_condition();
  void tell_removed(bool stays);

 private:
  void tell(ProtectionChange change, std::string cause);
  Problem describe_risk() const;

  Station& station_;
  const Protection& wanted_;
  PathsInForce& current_;
  Problems setback_;
  Problem shortfall_;
  /// That the next generation answers, if it does.
  std::string failure_;

  // As last told.
  bool has_told_ = false;
  Problems trouble_;
  Risks shared_risks_;
  PathsInForce::Penalised penalised_;
  bool has_told_shortfall_ = false;
  std::optional<ProtectionChange> setback_told_;
};

}  // namespace menger
