#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "menger/protection/signaller.hpp"

namespace menger {

/// The source's side of one protection. It goes round for ever:
///
///   resting    until a path fails or it is time to look again
///   searching  for the cheapest paths; back to rest if they are no better than the present ones
///   probing    every node of them, so that a refusal comes before anything is installed
///   installing them as a new generation; the old one is removed once its packets have drained
///
/// Switching to a backup is no part of this: the Signaller does that at once.
class Guardian {
 public:
  /// What the guardians of a node share.
  struct Context {
    const ProtectorOptions& options;
    ProtectionHost& host;
    Signaller& signaller;
    std::uint64_t next_generation;
  };

  /// If a caller waits, the first refusal or search without a path ends the protection.
  Guardian(Context& context, Protection protection, bool caller_waits)
      : context_(context), protection_(std::move(protection)), caller_waits_(caller_waits) {}

  const Protection& protection() const { return protection_; }
  ProtectionStatus status() const;
  bool is_removing() const { return phase_ == Phase::removing; }
  bool is_over() const { return phase_ == Phase::over; }

  void remove(Instant now);
  /// Returns whether the query was its own.
  bool handle_completion(Completion& completion, Instant now);
  void handle_arrival(const Signal& signal, Instant now);
  void advance(Instant now);
  Instant next_timeout() const;

 private:
  enum class Phase : std::uint8_t { resting, searching, probing, installing, removing, over };

  struct Generation {
    std::uint64_t number = 0;
    std::vector<ProtectedPath> paths;
  };

  void search(LinkFitness least);
  void consider(std::vector<Path> paths);
  bool improves(const std::vector<Path>& paths) const;
  void handle_reply(const Signal& signal);
  void take_over();
  void handle_failure(const Signal& signal);
  void give_up(const Error& error);
  void finish_removal();
  void rest(Duration pause);
  void enter(Phase phase, SignalKind request, const Generation& generation);
  void send(SignalKind request, const Generation& generation);
  void report(ProtectionChange change, std::string cause);
  bool has_path() const;

  Context& context_;
  Protection protection_;
  bool caller_waits_;
  Phase phase_ = Phase::resting;
  Instant now_{};
  Instant phase_ends_{};
  Instant refresh_at_ = Instant::max();
  Instant retire_at_ = Instant::max();

  QueryId query_ = 0;
  LinkFitness least_fitness_ = LinkFitness::settled;
  Generation current_;
  Generation next_;
  std::vector<Generation> retiring_;
  std::vector<Prefix> target_prefixes_;
  std::size_t awaited_replies_ = 0;
  std::string cause_ = "the protection began";  // of the next generation
  std::string problem_;
  bool must_search_again_ = false;
};

}  // namespace menger
