#include "menger/protection/guardian.hpp"

namespace menger {
namespace {

constexpr Duration retry_time = std::chrono::milliseconds(250);
/// For packets still on the old paths.
constexpr Duration draining_time = std::chrono::milliseconds(250);
constexpr Duration second_path_time = std::chrono::seconds(3);
constexpr int max_installations_per_attempt = 3;

/// What follows an attempt that fails.
struct Retry {
  bool is_final;  ///< It ends a trial.
  std::optional<ProtectionChange> event;
  bool is_soon;  ///< After retry_time, rather than at the next check.
};

Retry retry_after(ErrorKind error, bool has_path) {
  using enum ErrorKind;
  using enum ProtectionChange;
  // clang-format off
  if (error == unavailable)          return {false, std::nullopt, true};  // the network changed
  if (error == timed_out)            return {true,  std::nullopt, false};
  if (error == not_met && !has_path) return {true,  no_path,      true};
  return                                    {true,  refused,      false};
  // clang-format on
}

bool lacks_path(const Objection& objection) {
  return objection.is(Code::no_path) || objection.is(Code::no_constrained_path);
}

}  // namespace

Guardian::Guardian(Station& station, Relay& relay, HopKeeper& keeper, Random& random)
    : station_(station),
      admission_(relay.admission()),
      keeper_(keeper),
      current_(station),
      courier_(station, relay),
      schedule_(station, random),
      events_(station, wanted_, current_) {}

void Guardian::want(Protection protection, std::uint64_t wish) {
  if (wish_ == 0 && stands_for(protection)) return;
  const bool is_change = wanted_ != protection;
  is_first_wish_ = wanted_.to.empty() || phase_ == Phase::removing;
  if (phase_ == Phase::removing) {
    finish_removal();
    enter(Phase::resting);
  }
  give_verdict(Objection{ErrorKind::cancelled, {Problem(Code::wish_replaced)}});
  wanted_ = std::move(protection);
  wish_ = wish;
  if (is_change) late_refusals_.clear();
  // What is being installed must come into force first, or its removal could cost traffic.
  if (phase_ == Phase::attempting || phase_ == Phase::rejected) enter(Phase::resting);
  if (phase_ == Phase::following) current_.number = 0;  // to be compared anew
  schedule_.within({});
}

void Guardian::note_change(Change change) {
  const bool is_of_no_use = change == Change::link_returned && phase_ == Phase::resting &&
                            attempt_ && !attempt_->choice().takes_recovering_links();
  if (!is_of_no_use) schedule_.after_news(current_.has_path());
}

void Guardian::enter(Phase phase) {
  if (phase_ == Phase::attempting && phase != Phase::installing) courier_.end_errand();
  phase_ = phase;
  phase_ends_ = never;
  if (phase == Phase::installing || phase == Phase::removing)
    phase_ends_ = station_.now + signal_timeout;
  // No notice tells of what changes at the controller.
  if (phase == Phase::resting && wanted_.disjoint == Disjoint::srlg)
    phase_ends_ = station_.now + station_.options.recheck;
}

Instant Guardian::next_timeout() const {
  Instant next = std::min(phase_ends_, courier_.next_timeout());
  if (phase_ == Phase::resting) next = std::min(next, schedule_.due());
  return phase_ == Phase::attempting ? std::min(next, attempt_->next_timeout()) : next;
}

void Guardian::advance() {
  courier_.advance(current_);
  if ((phase_ != Phase::removing && follow()) || station_.now < next_timeout()) return;
  if (phase_ == Phase::resting) {
    attempt();
  } else if (phase_ == Phase::attempting) {
    attempt_->advance();
    conclude();
  } else if (phase_ == Phase::installing) {
    give_up({ErrorKind::unavailable, {Problem(Code::no_reply)}});
  } else if (phase_ == Phase::removing) {
    finish_removal();  // what did not hear of it expires
  }
}

void Guardian::attempt() {
  enter(Phase::attempting);
  installations_ = 0;
  std::erase_if(late_refusals_,
                [this](const auto& each) { return station_.now >= each.second.retry_at; });
  attempt_.emplace(Attempt::Setting{station_, courier_, wanted_, current_, late_refusals_},
                   Attempt::Occasion{wish_ != 0, schedule_.begin(), events_.shortfall()});
  conclude();
}

bool Guardian::hear(std::uint64_t question, Completion& completion) {
  if (phase_ != Phase::attempting || !attempt_->hear(question, completion)) return false;
  conclude();
  return true;
}

void Guardian::hear(const Signal& arrival) {
  const PathKey& key = arrival.key;
  if (phase_ == Phase::attempting && courier_.awaits(key)) {
    attempt_->hear(arrival);
    conclude();
  } else if (phase_ == Phase::installing && courier_.awaits(key)) {
    if (const auto upset = find_upset(arrival)) return give_up(*upset);
    courier_.hear(arrival, {});
    if (courier_.has_all_replies()) finish_installing();
  } else if (phase_ == Phase::removing) {
    if (courier_.awaits(key) && arrival.is<sig::Removed>()) courier_.hear(arrival, {});
    if (courier_.has_all_replies()) finish_removal();
  } else if (key == current_.key_of(key.path) && key.path < current_.paths.size()) {
    if (const auto* failure = std::get_if<sig::Failure>(&arrival.body))
      handle_failure(key.path, failure->cause);
    if (arrival.is<sig::Report>()) handle_report();
  }
}

void Guardian::conclude() {
  using enum Attempt::Outcome;
  const Attempt::Outcome outcome = attempt_->outcome();
  if (outcome == open) return;
  events_.set_shortfall(attempt_->shortfall());
  if (outcome == failed) return give_up(attempt_->objection());
  if (outcome == better && !should_wait()) return install();
  enter(Phase::resting);
  if (outcome == better) return schedule_.within(retry_time);
  schedule_.calmly();
  if (outcome == no_news) return;
  events_.tell_kept();
  give_verdict(std::nullopt);
}

bool Guardian::should_wait() {
  // If both ends are about to install it, the smaller name does.
  if (wanted_.from > wanted_.to && !current_.has_path() &&
      admission_.is_probed(wanted_.to, wanted_.from))
    return true;
  // After a restart, links return one by one, while the old paths still carry their copies.
  const std::size_t most = most_paths(wanted_);
  const std::size_t before =
      current_.number == 0 && station_.is_adopting ? most : current_.working();
  if (wanted_.policy != Policy::duplicate || wish_ != 0 ||
      attempt_->choice().chosen().size() >= std::min(before, most))
    return false;
  waits_until_ = std::min(waits_until_, station_.now + second_path_time);
  return station_.now < waits_until_;
}

void Guardian::install() {
  Generation next{station_.next_number++, {}, wanted_};
  for (const Path& path : attempt_->choice().chosen()) next.paths.push_back({path});
  next.terms = {wanted_.policy, static_cast<std::uint32_t>(next.paths.size()),
                station_.options.prefixes, courier_.target_prefixes()};
  next.may_share_risks = wanted_.disjoint == Disjoint::srlg && !attempt_->is_controllers();
  enter(Phase::installing);
  courier_.install(std::move(next), wish_ != 0 && is_first_wish_);
}

void Guardian::finish_installing() {
  auto [next, outcomes] = courier_.end_errand();
  if (merit_of(outcomes).paths == std::ssize(outcomes)) return take_over(std::move(next));

  // The refused paths go at once. The others may have taken over rules of the present generation,
  // so they stay until the next one has taken those over in turn.
  Generation refused = next;
  Objection last_refusal;
  const ProtectorOptions& options = station_.options;
  const Duration wait = current_.has_path() ? options.damping.longest_wait : options.recheck;
  for (std::size_t path = 0; path < outcomes.size(); ++path) {
    const auto& refusal = outcomes[path].refusal;
    refused.paths[path].working = refusal.has_value();
    next.paths[path].working = !refusal;
    if (!refusal) continue;
    last_refusal = *refusal;
    late_refusals_[outcomes[path].path.links] = {*refusal,
                                                 station_.now + std::max(wait, retry_time)};
  }
  const bool is_still_wanted = next.protection == wanted_;
  courier_.remove_now(refused);
  courier_.retire(std::move(next), signal_timeout);
  if (!is_still_wanted) return enter(Phase::resting);
  if (++installations_ == max_installations_per_attempt) return give_up(last_refusal);
  enter(Phase::attempting);
  attempt_->begin_again();
  conclude();
}

void Guardian::take_over(Generation next) {
  std::string cause = events_.cause_of(next);
  if (!current_.is_followed())
    courier_.retire(static_cast<const Generation&>(current_), draining_time);
  current_ = PathsInForce(station_, std::move(next));
  courier_.set_refreshing(true);
  waits_until_ = never;
  const std::optional<Objection> refusal = attempt_->choice().refusal();
  events_.set_setback(refusal ? refusal->problems : Problems{});
  if (!current_.may_share_risks) events_.set_shortfall({});
  events_.tell_installed(std::move(cause));
  if (current_.protection == wanted_) give_verdict(std::nullopt);
  enter(Phase::resting);
  if (attempt_->was_cut_short() || current_.merit(wanted_) == Merit{}) schedule_.soon();
  refusal ? schedule_.within(station_.options.recheck) : schedule_.calmly();
}

void Guardian::give_up(const Objection& objection) {
  Generation abandoned = courier_.end_errand().generation;
  if (phase_ == Phase::installing && wanted_.policy == Policy::duplicate && current_.has_path()) {
    // The target may send by it already, so it stays until another has taken over there.
    courier_.retire(std::move(abandoned), signal_timeout);
    current_.is_superseded = true;
  } else if (phase_ == Phase::installing) {
    courier_.remove_now(abandoned);
  }
  const Retry retry = retry_after(objection.kind, current_.has_path());
  const bool needs_controller =
      objection.problems.front().clauses.front().code == Code::needs_controller;
  if (wish_ != 0 && (retry.is_final || needs_controller)) {
    enter(Phase::rejected);
    return give_verdict(objection);
  }
  enter(Phase::resting);
  if (retry.is_final) events_.forget_failure();
  events_.set_setback(objection.problems);
  if (retry.event) events_.tell_setback(*retry.event);
  if (lacks_path(objection)) return schedule_.calmly();
  schedule_.within(retry.is_soon ? retry_time : station_.options.recheck);
}

void Guardian::give_verdict(const std::optional<Objection>& objection) {
  if (wish_ == 0) return;
  Verdict& verdict = station_.output.verdicts.emplace_back(Verdict{std::exchange(wish_, 0)});
  if (!objection) return;
  Problems problems = objection->problems;
  // With no path at all, the cause is most often near at hand.
  const auto faulty = std::ranges::find_if(
      station_.links, [](const auto& each) { return static_cast<bool>(each.second.problem); });
  if (lacks_path(*objection) && faulty != station_.links.end()) {
    const LinkView& view = faulty->second;
    problems.push_back(view.problem.within(Code::link_does_not_forward, view.port.link));
  }
  verdict.error = Error(objection->kind, describe(problems));
}

void Guardian::remove(std::uint64_t wish) {
  give_verdict(Objection{ErrorKind::cancelled, {Problem(Code::wish_removed)}});
  wish_ = wish;
  courier_.retire_now();
  if (phase_ == Phase::following) return finish_removal();
  if (phase_ == Phase::installing) courier_.remove_now(courier_.errand().generation);
  enter(Phase::removing);
  courier_.set_refreshing(false);
  courier_.remove(static_cast<const Generation&>(current_));
  // Even so, what was being installed must have left this node's kernel by the verdict.
  if (courier_.has_all_replies()) phase_ends_ = station_.now;
}

void Guardian::finish_removal() {
  const bool stays = phase_ == Phase::following;
  enter(Phase::over);
  courier_.end_errand();
  current_ = PathsInForce(station_);
  events_.tell_removed(stays);
  give_verdict(std::nullopt);
}

bool Guardian::follow() {
  const std::vector<PathKey> keys = station_.hops.present_paths(wanted_.to, wanted_.from);
  if (keys.empty()) {
    if (phase_ != Phase::following) return false;
    const bool had_path = current_.has_path();
    Generation former = static_cast<const Generation&>(current_);
    if (had_path) former.paths.clear();
    current_ = PathsInForce(station_, std::move(former));
    if (had_path) events_.tell_abandoned();
    enter(Phase::resting);
    schedule_.soon();
    return false;
  }
  if (phase_ == Phase::following && keys.front().generation == current_.number) return true;
  if (!station_.hops.all().at(keys.front()).is_complete) return phase_ == Phase::following;

  courier_.end_errand();
  courier_.set_refreshing(false);
  enter(Phase::following);
  current_ = PathsInForce::followed(station_, keys, wanted_);
  std::optional<Objection> clash;
  if (current_.protection != wanted_)
    clash = {ErrorKind::bad_input, {Problem(Code::reverse_differs, wanted_.to, wanted_.from)}};
  events_.set_setback(clash && wish_ == 0 ? clash->problems : Problems{});
  events_.tell_followed(!clash || wish_ == 0);
  give_verdict(clash);
  return true;
}

void Guardian::handle_failure(std::uint32_t path, const Problem& cause) {
  auto& paths = current_.paths;
  if (!paths[path].working) return;
  const bool had_traffic =
      paths[path].active || current_.terms.policy != Policy::failover ||
      std::ranges::find_if(paths, &ProtectedPath::working) == paths.begin() + path;
  paths[path].working = false;
  events_.tell_failure(cause, had_traffic);
  wake();
}

void Guardian::handle_report() {
  const std::vector<ProtectedPath> present = current_.survey().first;
  for (std::uint32_t path = 0; path < present.size(); ++path) {
    Path& known = current_.paths[path].path;
    // Other paths may now be cheaper, or share less.
    if (std::exchange(known, present[path].path) != present[path].path) note_change(Change::gain);
    const ProtectedHop* hop = current_.hop_of(path);
    if (current_.is_followed() || hop == nullptr || !hop->ledger.is_hopeless()) continue;
    // Nothing tells which link drops them, or when that ends, so the path is left alone for a
    // while.
    const Problem loss(Code::copies_lost, describe_way(known));
    stalls_.note_down(station_.now, station_.options.damping);
    late_refusals_[known.links] = {{ErrorKind::not_met, {loss}}, stalls_.note_up(station_.now)};
    keeper_.fail(current_.key_of(path), loss);
  }
  if (events_.tell_condition() || current_.merit(wanted_) == Merit{}) wake();
}

}  // namespace menger
