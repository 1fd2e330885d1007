#pragma once

// One try at finding better paths than those in force, in the rounds of a PathChoice. Each round
// asks a question, and then probes the paths of the answer if they might be better.
//
// If those share a risk, a RiskSearch asks further questions first. Only the controller can prove
// which pair is the cheapest that shares none. So for Disjoint::srlg the first rounds ask it, and
// if those give no pair, the attempt goes on as it would for two link-disjoint paths.

#include <map>
#include <optional>

#include "menger/protection/courier.hpp"
#include "menger/protection/paths_in_force.hpp"
#include "menger/runtime/query.hpp"

namespace menger {

/// Paths that passed their probes, and were then refused or lost all their copies. Trying one
/// again can cost traffic, so it waits.
struct LateRefusal {
  Objection objection;
  Instant retry_at;
};
using LateRefusals = std::map<std::vector<std::string>, LateRefusal>;  // by route

class Attempt {
 public:
  /// All must outlive it.
  struct Setting {
    Station& station;
    Courier& courier;
    const Protection& wanted;
    const PathsInForce& current;
    const LateRefusals& late_refusals;
  };
  struct Occasion {
    /// A caller waits, who would rather be refused than given less.
    bool is_trial = false;
    /// Otherwise it only checks with the controller.
    bool is_search_due = false;
    /// Why the controller gave no pair the last time.
    Problem shortfall;
  };

  enum class Outcome : std::uint8_t {
    open,
    better,     ///< choice() has paths.
    no_better,  ///< Those in force stay.
    no_news,    ///< There are none in force, and only a search could find any.
    failed,     ///< See objection().
  };

  Attempt(Setting setting, Occasion occasion);

  /// After a refusal that came only with the installation.
  void begin_again();
  /// Returns whether the question was its own.
  bool hear(std::uint64_t question, Completion& completion);
  /// Takes a signal that the courier awaits.
  void hear(const Signal& signal);
  void advance();
  Instant next_timeout() const { return deadline_; }

  Outcome outcome() const { return outcome_; }
  const PathChoice& choice() const { return choice_; }
  const Objection& objection() const { return objection_; }
  const Problem& shortfall() const { return occasion_.shortfall; }
  bool is_controllers() const { return asks_controller_; }
  /// It has settled for the first paths that it found.
  bool was_cut_short() const { return was_cut_short_; }

 private:
  void next_round();
  void ask(const PathChoice::Round& round);
  void pose(Task task, Duration time);
  void diversify(std::vector<Path> found);
  void go_on_diversifying();
  /// While nothing carries the traffic, any paths now beat the best ones later.
  bool is_urgent() const { return !in_.current.has_path() && !occasion_.is_trial; }
  void probe(std::vector<Path> found);
  void conclude();
  /// Whether the controller's pair is the one in force, which ends the attempt.
  bool confirms(const std::vector<Path>& pair);
  void do_without_controller(Problem reason, bool has_answered);
  void end(Outcome outcome, Objection objection = {});

  Setting in_;
  Occasion occasion_;
  bool asks_controller_;
  PathChoice choice_;
  /// Of the present round.
  Task task_;
  std::optional<RiskSearch> risk_search_;
  Instant risk_searches_end_ = never;
  /// 0 unless an answer is awaited.
  std::uint64_t question_ = 0;
  Instant deadline_ = never;
  Outcome outcome_ = Outcome::open;
  Objection objection_;
  bool was_cut_short_ = false;
};

std::uint32_t most_paths(const Protection& protection);
/// The objection to a whole generation that a reply or a failure amounts to, if it does: the
/// network has changed, or the other end's own paths are on their way here or on their way out.
std::optional<Objection> find_upset(const Signal& signal);

}  // namespace menger
