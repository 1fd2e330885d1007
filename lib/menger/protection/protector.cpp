#include "menger/protection/protector.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "menger/protection/hop_forwarding.hpp"

namespace menger {
namespace {

/// Those whose paths have got worse hear of it in a report.
Change gain_from(const LinkView& before, const LinkView& after) {
  if (!after.carried) return Change::none;
  if (!before.carried || before.carried != after.carried)
    return after.is_settled ? Change::gain : Change::link_returned;
  const bool is_better =
      after.port.cost < before.port.cost || after.port.cost_in() < before.port.cost_in() ||
      after.port.capacity > before.port.capacity || after.fitness() > before.fitness() ||
      after.port.risks != before.port.risks;
  return is_better ? Change::gain : Change::none;
}

}  // namespace

Protector::Protector(std::string name, ProtectorOptions options, const LinkViews& links,
                     const CopyMeter& meter, std::uint64_t first_number)
    : station_{std::move(name), std::move(options), links, meter, first_number},
      random_(std::hash<std::string>{}(station_.name) ^ first_number) {}

void Protector::handle_change(const LinkChange& change) {
  const LinkView& view = station_.links.of(change.link);
  keeper_.handle_change(change);
  if (!view.carried) copies_.forget(change.link);
  changes_.note(gain_from(change.before, view));
}

void Protector::hear(LinkHandle link, Signal signal) {
  if (const auto* failure = std::get_if<sig::Failure>(&signal.body)) {
    keeper_.hear(link, signal.key, *failure);
  } else if (const auto* report = std::get_if<sig::Report>(&signal.body)) {
    keeper_.hear(link, signal.key, *report);
  } else if (const auto* tally = std::get_if<CopyTally>(&signal.body)) {
    copies_.hear(link, signal.key, *tally);
  } else {
    relay_.hear(link, std::move(signal));
  }
}

void Protector::hear(LinkHandle link, const ChangeNotice& notice) {
  const Change change = changes_.merge(notice, station_.now);
  spread(change, changes_.latest() == notice ? std::optional(link) : std::nullopt);
}

void Protector::spread(Change change, std::optional<LinkHandle> informed) {
  if (change == Change::none) return;
  for (const auto& [link, view] : station_.links) {
    if (link != informed && view.carried)
      station_.output.notices.emplace_back(link, changes_.latest());
  }
  for (auto& [target, guardian] : guardians_) guardian.note_change(change);
}

void Protector::hear(std::uint64_t question, Completion& completion) {
  for (auto& [target, guardian] : guardians_) {
    if (guardian.hear(question, completion)) return;
  }
}

void Protector::note_programmed(std::vector<ForwardingFault> faults) {
  const bool was_awaited = std::exchange(awaits_kernel_, false);
  if (faults != station_.faults) {
    if (!was_awaited) changes_.note(Change::gain);
    station_.faults = std::move(faults);
    keeper_.review_soon();
  } else if (was_awaited && keeper_.has_news_of_drains()) {
    keeper_.review_soon();
  }
}

void Protector::set_options(ProtectorOptions options) {
  if (options == station_.options) return;
  station_.options = std::move(options);
  station_.program_within();
  keeper_.review_soon();
  for (auto& [target, guardian] : guardians_) guardian.wake();
}

Guardian& Protector::guardian_for(const Protection& protection) {
  const std::string& name = station_.name;
  check_protection(protection);
  if (protection.from != name) {
    throw Error(fmt::format("this is node '{}'; ask '{}' to protect its own traffic", name,
                            protection.from));
  }
  if (station_.options.prefixes.empty()) throw Error(describe(Problem(Code::no_prefixes, name)));
  const auto found = guardians_.find(protection.to);
  if (found != guardians_.end() && found->second.is_over()) guardians_.erase(found);
  if (!guardians_.contains(protection.to) && guardians_.size() == max_protections) {
    throw Error(ErrorKind::exhausted,
                fmt::format("'{}' is the source of {} protections, which is its limit", name,
                            max_protections));
  }
  return guardians_.try_emplace(protection.to, station_, relay_, keeper_, random_).first->second;
}

Risks Protector::shared_risks(const std::string& far_end) const {
  std::vector<PathKey> keys = station_.hops.present_paths(station_.name, far_end);
  if (keys.empty()) keys = station_.hops.present_paths(far_end, station_.name);
  return find_shared_risks(
      keys, [this](const PathKey& key) { return station_.hops.all().at(key).condition().risks; });
}

void Protector::want(const Protection& protection) { guardian_for(protection).want(protection, 0); }

std::uint64_t Protector::try_out(const Protection& protection) {
  Guardian& guardian = guardian_for(protection);
  if (!guardian.stands_for(protection)) guardian.want(protection, station_.next_number++);
  return guardian.open_wish();
}

std::uint64_t Protector::remove(const std::string& target) {
  const auto found = guardians_.find(target);
  if (found == guardians_.end() || found->second.is_removing() || found->second.is_over()) {
    throw Error(ErrorKind::not_found, fmt::format("there is no protection from '{}' to '{}'; one "
                                                  "is removed at the end that it starts from",
                                                  station_.name, target));
  }
  const std::uint64_t wish = station_.next_number++;
  found->second.remove(wish);
  return wish;
}

// A switch to a backup is a change of the hops. It leaves here before any guardian is heard.
ProtectorOutput Protector::advance() {
  copies_.advance();
  if (is_programmed()) relay_.release();
  keeper_.advance(is_programmed());
  spread(changes_.advance(station_.now), std::nullopt);
  if (is_programmed()) {
    deliver_arrivals();
    for (auto& [target, guardian] : guardians_) {
      if (!guardian.is_over()) guardian.advance();
    }
    std::erase_if(guardians_, [](const auto& each) { return each.second.is_over(); });
  }
  if (station_.now >= station_.program_at) {
    station_.program_at = never;
    awaits_kernel_ = true;
    station_.output.forwarding = forwarding_for(station_.hops, station_.options.filter);
    copies_.complete(station_.output.forwarding->copy_links);
  }
  return std::exchange(station_.output, {});
}

void Protector::deliver_arrivals() {
  for (const Signal& arrival : std::exchange(station_.arrivals, {})) {
    const PathKey& key = arrival.key;
    const auto found = guardians_.find(key.source == station_.name ? key.target : key.source);
    if (found != guardians_.end() && !found->second.is_over()) found->second.hear(arrival);
  }
}

Instant Protector::next_timeout() const {
  Instant next = std::min({station_.program_at, keeper_.next_timeout(!awaits_kernel_),
                           copies_.next_timeout(), changes_.next_timeout()});
  if (awaits_kernel_) return next;
  if (relay_.has_waiting() || !station_.arrivals.empty()) return station_.now;
  for (const auto& [target, guardian] : guardians_) next = std::min(next, guardian.next_timeout());
  return next;
}

std::vector<ProtectionStatus> Protector::statuses() const {
  std::vector<ProtectionStatus> all;
  for (const auto& [target, guardian] : guardians_) all.push_back(guardian.status());
  return all;
}

std::vector<ProtectionShare> Protector::shares() const {
  const std::string& name = station_.name;
  std::map<std::pair<std::string, std::string>, std::pair<ProtectionShare, Problems>> by_ends;
  for (const auto& [key, hop] : station_.hops.all()) {
    auto& [share, problems] = by_ends[{key.source, key.target}];
    const PathRole end = hop.toward_source ? PathRole::target : PathRole::source;
    add_problems(problems, hop.condition().problems);
    share = {key.source,       key.target,  hop.is_end() ? end : PathRole::transit,
             hop.terms.policy, share.links, describe(problems)};
    for (const LinkHandle link : hop.links()) {
      if (std::ranges::count(share.links, station_.id_of(link)) == 0)
        share.links.push_back(station_.id_of(link));
    }
  }
  for (const auto& [target, guardian] : guardians_) {
    const ProtectionStatus status = guardian.status();
    const auto followed = by_ends.find({target, name});
    const ProtectionShare own{name, target, PathRole::source, status.protection.policy};
    const auto share = followed != by_ends.end()
                           ? followed
                           : by_ends.try_emplace({name, target}, own, Problems{}).first;
    share->second.first.problem = status.problem;
  }
  std::vector<ProtectionShare> all;
  all.reserve(by_ends.size());
  for (auto& [ends, share] : by_ends) all.push_back(std::move(share.first));
  return all;
}

std::set<std::pair<std::string, std::string>> Protector::users_of(LinkHandle link) const {
  std::set<std::pair<std::string, std::string>> users;
  for (const auto& [key, hop] : station_.hops.all()) {
    if (hop.uses(link) && !hop.is_vacated()) users.emplace(key.source, key.target);
  }
  return users;
}

}  // namespace menger
