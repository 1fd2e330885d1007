#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "menger/graph/random.hpp"
#include "menger/protection/path_choice.hpp"
#include "menger/protection/signaller.hpp"

namespace menger {

/// The side of a protection that was asked for it. Switching to a backup is no part of this: the
/// Signaller does that at once.
///
///   Phase       Waits for                     Then
///   resting     a failure, a change, or time  searching
///   searching   the paths of one round        probing, if they might be better; else as below
///   probing     each path's nodes to answer   searching, while PathChoice has another round;
///                                             else installing, or resting if nothing is better
///   installing  the new generation            resting; the old one goes when it has drained.
///                                             If a path is refused, searching again without it
///   following   the other end to give it up   resting
///   removing    its hops to go                over
///
/// It follows, from any phase, when the other end has installed the same protection. An attempt
/// that comes to nothing ends in resting, for as long as the table in guardian.cpp says.
///
/// For paths that share no risk group, an attempt's first rounds ask the controller. If those give
/// no pair, it goes on as it would for two link-disjoint paths.
class Guardian {
 public:
  /// What the guardians of a node share.
  struct Context {
    const ProtectorOptions& options;
    ProtectionHost& host;
    Signaller& signaller;
    std::uint64_t next_generation;
    Random random{1};
  };

  /// If a caller waits, the first refusal or search without a path ends the protection.
  Guardian(Context& context, Protection protection, bool caller_waits)
      : context_(context), protection_(std::move(protection)), caller_waits_(caller_waits) {}

  const Protection& protection() const { return protection_; }
  ProtectionStatus status() const;
  bool is_removing() const { return phase_ == Phase::removing; }
  bool is_over() const { return phase_ == Phase::over; }

  /// Goes over to other terms, new paths before old. If a caller waits, a refusal restores these.
  void change(Protection protection, bool caller_waits);
  /// Looks for paths soon.
  void wake();
  /// Looks for paths in a while, if a change of this kind could improve them.
  void note_change(Change change, Instant now);
  void remove(Instant now);
  /// Returns whether the query was its own.
  bool handle_completion(Completion& completion, Instant now);
  void handle_arrival(const Signal& signal, Instant now);
  void advance(Instant now);
  Instant next_timeout() const;

 private:
  enum class Phase : std::uint8_t {
    resting,
    searching,
    probing,
    installing,
    following,
    removing,
    over
  };

  struct Generation {
    std::uint64_t number = 0;
    std::vector<ProtectedPath> paths;
    /// What it was made for.
    Protection protection;
    Terms terms;
    /// See ProtectionStatus.
    bool may_share_risks = false;
    /// The target may have gone over to a later one, which was then given up.
    bool is_superseded = false;
  };

  /// A path that passed its probe, and was then refused or lost all its copies. Trying it again
  /// can cost traffic.
  struct LateRefusal {
    Error error;
    Instant retry_at;
  };

  // Finding and installing paths, in guardian.cpp.
  bool duplicates() const { return protection_.policy == Policy::duplicate; }
  std::uint32_t most_paths() const;
  void begin_attempt();
  void next_round();
  void search(const PathChoice::Round& round);
  void probe(std::vector<Path> paths);
  void handle_reply(const Signal& signal);
  void finish_probing();
  void install();
  bool awaits_more_paths();
  void finish_installing();
  void take_over();
  void keep_paths();
  void give_up(const Error& error, bool awaits_change = false);
  void answer_caller(const std::optional<Error>& error);
  void finish_removal();
  void rest(Duration pause);
  /// For when only a change in the network could give better paths.
  Duration calm_pause();
  void retire();
  void enter(Phase phase, SignalKind request, const Generation& generation);
  void send(SignalKind request, const Generation& generation);

  // Paths from the controller, in guardian_risks.cpp.
  bool minds_risks() const { return protection_.disjoint == Disjoint::srlg; }
  void ask_controller(const PathChoice::Round& round);
  /// Returns whether the controller's pair is the present one, in which case the attempt is over.
  bool confirms(const std::vector<Path>& pair);
  void do_without_controller(const std::string& reason, bool has_answered);
  /// What the status says of a pair that the controller does not stand for at present.
  std::string describe_risk() const;

  // The paths in force, in guardian_status.cpp.
  /// Returns whether the other end keeps the protection.
  bool follow();
  void adopt(const std::vector<PathKey>& keys);
  void handle_failure(const Signal& signal);
  void handle_report();
  void abandon_hopeless_paths();
  /// Brings the present paths up to date with their hops, and returns what holds any back.
  std::string refresh(std::vector<ProtectedPath>& paths) const;
  const ProtectedHop* hop_of(std::uint32_t path) const;
  PathKey key_of(std::uint32_t path) const;
  /// None if the present paths have to be replaced, whatever by.
  Merit present_merit() const;
  PathChoice new_choice() const;
  /// No path gains or loses by a family that an end sends by someone else's route.
  Families displaced() const;
  /// Of the present paths, those that are drained and those that are degraded.
  std::pair<std::uint32_t, std::uint32_t> count_penalised() const;
  std::string cause_of(const Generation& next) const;
  void report(ProtectionChange change, std::string cause);
  bool has_path() const;
  bool is_in_use(const Path& path) const;

  Context& context_;
  Protection protection_;
  bool caller_waits_;
  /// While a caller waits for a change.
  std::optional<Protection> former_;
  Phase phase_ = Phase::resting;
  Instant now_{};
  Instant phase_ends_{};
  Instant search_by_{};
  Instant last_search_{};
  Instant refresh_at_ = Instant::max();
  Instant retire_at_ = Instant::max();
  Instant waits_until_ = Instant::max();

  QueryId query_ = 0;
  PathChoice choice_;
  std::vector<ProbedPath> probed_;                                 // parallel to next_.paths
  std::map<std::vector<std::string>, LateRefusal> late_refusals_;  // by route
  Generation current_;
  Generation next_;
  std::vector<Generation> retiring_;
  std::vector<Prefix> target_prefixes_;
  std::size_t awaited_replies_ = 0;
  int installations_ = 0;  // in this attempt
  std::string failure_;    // that the next generation answers, if it does
  std::string problem_;    // of the last attempt
  std::string trouble_;    // of the present paths, as last reported
  /// Of the attempts that have failed since the present paths were installed.
  std::optional<ProtectionChange> last_told_;
  std::pair<std::uint32_t, std::uint32_t> penalised_paths_;
  /// Of the paths that took echoes but not the traffic's copies.
  FlapDamper stalls_;
  bool must_search_again_ = false;

  // Of the present attempt, or else the last.
  bool is_search_due_ = false;  // otherwise it only checks with the controller
  bool asks_controller_ = false;
  bool has_met_older_node_ = false;
  /// Why the controller gave no pair when it was last asked; empty if it did.
  std::string shortfall_;
  bool has_told_shortfall_ = false;
};

}  // namespace menger
