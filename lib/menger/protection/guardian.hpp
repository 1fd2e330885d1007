#pragma once

// The side of a protection that was asked for it. Switching to a backup is no part of this: the
// hops do that at once.
//
//   Phase       Waits for                     Then
//   resting     a failure, a change, or time  attempting
//   attempting  the outcome of an Attempt     installing, or resting if nothing is better
//   installing  the new generation            resting; the old one goes when it has drained.
//                                             If a path is refused, attempting again without it
//   rejected    the next wish                 resting or removing. Only a trial comes to this
//   following   the other end to give it up   resting
//   removing    its hops to go                over
//
// It follows, from any phase, when the other end has installed the same protection. An attempt that
// comes to nothing ends in resting, for as long as the table in guardian.cpp says.

#include <optional>

#include "menger/protection/attempt.hpp"
#include "menger/protection/event_writer.hpp"
#include "menger/protection/search_schedule.hpp"

namespace menger {

class Guardian {
 public:
  /// The references must outlive it.
  Guardian(Station& station, Relay& relay, HopKeeper& keeper, Random& random);
  Guardian(const Guardian&) = delete;  // its parts refer to each other
  Guardian& operator=(const Guardian&) = delete;

  ProtectionStatus status() const { return events_.status(); }
  /// The wish whose verdict is still to come; 0 if there is none.
  std::uint64_t open_wish() const { return wish_; }
  /// Whether it keeps or tries out just these terms.
  bool stands_for(const Protection& protection) const {
    return wanted_ == protection && phase_ != Phase::rejected && phase_ != Phase::removing;
  }
  bool is_removing() const { return phase_ == Phase::removing; }
  bool is_over() const { return phase_ == Phase::over; }

  /// Goes over to these terms, new paths before old. A wish other than 0 makes it a trial.
  void want(Protection protection, std::uint64_t wish);
  void remove(std::uint64_t wish);
  /// Looks for paths soon.
  void wake() { schedule_.soon(); }
  /// Looks for paths in a while, if a change of this kind could improve them.
  void note_change(Change change);

  /// Returns whether the question was its own.
  bool hear(std::uint64_t question, Completion& completion);
  void hear(const Signal& arrival);
  void advance();
  Instant next_timeout() const;

 private:
  enum class Phase : std::uint8_t {
    resting,
    attempting,
    installing,
    rejected,
    following,
    removing,
    over
  };

  void attempt();
  /// Acts on the attempt's outcome, if it has one.
  void conclude();
  bool should_wait();
  void install();
  void finish_installing();
  void take_over(Generation next);
  void give_up(const Objection& objection);
  void enter(Phase phase);
  void give_verdict(const std::optional<Objection>& objection);
  void finish_removal();

  /// Returns whether the other end keeps the protection.
  bool follow();
  void handle_failure(std::uint32_t path, const Problem& cause);
  void handle_report();

  Station& station_;
  const Admission& admission_;
  HopKeeper& keeper_;
  Protection wanted_;
  std::uint64_t wish_ = 0;
  /// The wish is the first, so there are no routes to keep.
  bool is_first_wish_ = true;

  Phase phase_ = Phase::resting;
  Instant phase_ends_ = never;
  PathsInForce current_;
  Courier courier_;
  SearchSchedule schedule_;
  EventWriter events_;
  /// The present one, or else the last.
  std::optional<Attempt> attempt_;
  int installations_ = 0;
  LateRefusals late_refusals_;
  /// Of the paths that took echoes but not the traffic's copies.
  FlapDamper stalls_;
  Instant waits_until_ = never;
};

}  // namespace menger
