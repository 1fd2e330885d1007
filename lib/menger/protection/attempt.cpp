#include "menger/protection/attempt.hpp"

namespace menger {
namespace {

constexpr Duration search_time = std::chrono::seconds(10);
/// For all of an attempt's, so that a caller has an answer even from a slow network.
constexpr Duration risk_search_time = std::chrono::seconds(4);
constexpr Duration controller_time = std::chrono::seconds(2);
/// While traffic is being lost, and the controller has failed to help before.
constexpr Duration hurried_controller_time = std::chrono::milliseconds(100);

}  // namespace

std::uint32_t most_paths(const Protection& protection) {
  if (protection.disjoint == Disjoint::srlg) return 2;
  if (protection.count != 0) return protection.count;
  return protection.policy == Policy::duplicate ? 2 : max_protected_paths;
}

std::optional<Objection> find_upset(const Signal& signal) {
  if (const auto* failure = std::get_if<sig::Failure>(&signal.body))
    return Objection{ErrorKind::unavailable, {failure->cause}};
  const auto* refuse = std::get_if<sig::Refuse>(&signal.body);
  if (refuse == nullptr || (refuse->objection.kind != ErrorKind::unavailable &&
                            !refuse->objection.is(Code::reverse_stands)))
    return std::nullopt;
  return Objection{ErrorKind::unavailable, refuse->objection.problems};
}

Attempt::Attempt(Setting setting, Occasion occasion)
    : in_(setting),
      occasion_(std::move(occasion)),
      asks_controller_(in_.wanted.disjoint == Disjoint::srlg) {
  if (!asks_controller_) occasion_.shortfall = {};
  begin_again();
}

void Attempt::begin_again() {
  const PathsInForce& current = in_.current;
  const bool duplicates = in_.wanted.policy == Policy::duplicate;
  const Merit merit = current.merit(in_.wanted);
  // A family that gets through is never given up for cheaper paths that carry only the other.
  Families kept;
  for (const ProtectedPath& path : current.survey().first) kept = kept | path.families;
  // Only the controller can tell whether paths share a risk group, so its word replaces any.
  const bool may_stay =
      in_.wanted.disjoint != Disjoint::srlg || (!asks_controller_ && current.may_share_risks);
  choice_ = PathChoice(may_stay ? merit : Merit{}, merit == Merit{} ? Families{} : kept);
  if (asks_controller_) choice_.avoid_by_name_only();
  if (in_.wanted.count == 0) choice_.allow_fewer();
  const auto [drained, degraded] = current.count_penalised();
  if (may_stay && merit != Merit{} && (drained > 0 || (degraded > 0 && !duplicates)))
    choice_.keep_to_settled_links();
  if (duplicates) choice_.insist_on(static_cast<int>(most_paths(in_.wanted)));
  outcome_ = Outcome::open;
  next_round();
}

void Attempt::next_round() {
  const bool has_enough = is_urgent() && !choice_.chosen().empty();
  const auto round = choice_.next_round();
  was_cut_short_ |= round && has_enough;
  round && !has_enough ? ask(*round) : conclude();
}

void Attempt::ask(const PathChoice::Round& round) {
  const Protection& wanted = in_.wanted;
  Task task{.request = {wanted.from, {wanted.to}, wanted.disjoint},
            .options = {Protocol::cheapest},
            .constraints = wanted.constraints};
  Duration time = search_time;
  if (asks_controller_) {
    for (const LinkEnd& avoided : round.avoided_links)
      task.constraints.excluded_links.push_back(avoided.link);
    const bool is_hurried = is_urgent() && occasion_.shortfall;
    time = is_hurried ? hurried_controller_time : controller_time;
  } else {
    const Disjoint disjoint = wanted.disjoint == Disjoint::srlg ? Disjoint::link : wanted.disjoint;
    task.request = {wanted.from, {wanted.to}, disjoint, most_paths(wanted)};
    task.least_fitness = round.least_fitness;
    task.avoided_links = round.avoided_links;
    task.needed_families = round.needed_families;
  }
  pose(task_ = std::move(task), time);
}

void Attempt::pose(Task task, Duration time) {
  Station& station = in_.station;
  question_ = station.next_number++;
  deadline_ = asks_controller_ ? station.now + time : never;
  station.output.questions.push_back(
      {question_, std::move(task), station.now + time, asks_controller_});
}

bool Attempt::hear(std::uint64_t question, Completion& completion) {
  if (question != question_) return false;
  question_ = 0;
  if (risk_search_) {
    if (completion.error) {
      risk_searches_end_ = {};
    } else {
      std::vector<Path>& paths = completion.answers.at(0).paths;
      risk_search_->hear(paths.empty() ? std::nullopt : std::optional(std::move(paths.front())));
    }
    go_on_diversifying();
  } else if (!completion.error) {
    std::vector<Path>& paths = completion.answers.at(0).paths;
    if (!confirms(paths)) diversify(std::move(paths));
  } else if (const Problem problem(Code::text, completion.error->what()); asks_controller_) {
    do_without_controller(problem, false);
  } else {
    end(Outcome::failed, {completion.error->kind(), {problem}});
  }
  return true;
}

void Attempt::diversify(std::vector<Path> found) {
  if (asks_controller_ || !choice_.takes_all_found() || diversity_of(found) == Diversity{})
    return probe(std::move(found));
  risk_searches_end_ = std::min(risk_searches_end_, in_.station.now + risk_search_time);
  risk_search_.emplace(task_, std::move(found), in_.wanted.count == 0);
  go_on_diversifying();
}

void Attempt::go_on_diversifying() {
  std::optional<Task> task = risk_search_->next_task();
  const Duration time = risk_searches_end_ - in_.station.now;
  was_cut_short_ |= task && is_urgent();
  if (task && !is_urgent() && time > Duration{}) return pose(std::move(*task), time);
  std::vector<Path> best = risk_search_->best();
  risk_search_.reset();
  probe(std::move(best));
}

void Attempt::probe(std::vector<Path> found) {
  std::vector<ProbedPath> paths =
      choice_.gather(std::move(found), in_.wanted.disjoint, most_paths(in_.wanted));
  const bool is_worth_it = choice_.is_worth_probing(paths);
  for (ProbedPath& each : paths) {
    const auto late = in_.late_refusals.find(each.path.links);
    if (!is_worth_it || late == in_.late_refusals.end()) continue;
    each.refusal = late->second.objection;
    each.blamed = outer_links(each.path);
  }
  if (!is_worth_it || merit_of(paths).paths == 0) {
    choice_.consider(std::move(paths));
    return next_round();
  }
  Station& station = in_.station;
  const Terms terms{in_.wanted.policy, static_cast<std::uint32_t>(paths.size()),
                    station.options.prefixes};
  deadline_ = station.now + signal_timeout;
  in_.courier.probe(
      {station.next_number++, {}, in_.wanted}, std::move(paths),
      {terms, asks_controller_ && !choice_.takes_recovering_links(), choice_.is_topping_up()},
      in_.current);
}

void Attempt::hear(const Signal& signal) {
  // A controller does not know which links forward, so it must be told to avoid one that is down.
  const auto upset = find_upset(signal);
  if (upset && (!asks_controller_ || upset->is(Code::reverse_stands)))
    return end(Outcome::failed, *upset);
  in_.courier.hear(signal, in_.current.displaced());
  if (!in_.courier.has_all_replies()) return;
  choice_.consider(in_.courier.end_errand().outcomes);
  next_round();
}

void Attempt::advance() {
  if (in_.station.now < deadline_) return;
  if (std::exchange(question_, 0) != 0)
    return do_without_controller(Problem(Code::controller_silent), false);
  end(Outcome::failed, {ErrorKind::unavailable, {Problem(Code::no_reply)}});
}

void Attempt::conclude() {
  const std::vector<Path>& chosen = choice_.chosen();
  if (asks_controller_ && chosen.size() < 2)
    return do_without_controller(Problem(Code::controller_has_no_pair), true);
  if (confirms(chosen)) return;
  // A caller who asks for copies is told of a refusal, rather than given fewer.
  const bool insists = in_.wanted.policy == Policy::duplicate && occasion_.is_trial;
  if (const auto refusal = choice_.refusal(); refusal && (insists || chosen.empty()))
    return end(Outcome::failed, *refusal);
  if (!chosen.empty()) return end(Outcome::better);
  if (choice_.has_any()) return end(Outcome::no_better);
  const bool is_constrained = in_.wanted.constraints != Constraints{};
  end(Outcome::failed, {ErrorKind::not_met,
                        {Problem(is_constrained ? Code::no_constrained_path : Code::no_path,
                                 in_.wanted.from, in_.wanted.to)}});
}

bool Attempt::confirms(const std::vector<Path>& pair) {
  const auto is_same = [](const Path& found, const ProtectedPath& present) {
    return found.links == present.path.links;
  };
  const PathsInForce& current = in_.current;
  if (!asks_controller_ || current.may_share_risks || current.merit(in_.wanted) == Merit{} ||
      !std::ranges::equal(pair, current.paths, is_same))
    return false;
  occasion_.shortfall = {};
  end(Outcome::no_better);
  return true;
}

void Attempt::do_without_controller(Problem reason, bool has_answered) {
  asks_controller_ = false;
  if (occasion_.is_trial && !has_answered)
    return end(Outcome::failed, {ErrorKind::unavailable, {reason.within(Code::needs_controller)}});
  occasion_.shortfall = std::move(reason);
  const PathsInForce& current = in_.current;
  if (current.merit(in_.wanted) != Merit{} &&
      (current.may_share_risks ? !occasion_.is_search_due : !has_answered))
    return end(Outcome::no_better);
  if (!current.has_path() && !occasion_.is_search_due) return end(Outcome::no_news);
  begin_again();
}

void Attempt::end(Outcome outcome, Objection objection) {
  outcome_ = outcome;
  objection_ = std::move(objection);
  deadline_ = never;
  in_.courier.end_errand();
}

}  // namespace menger
