#include "menger/protection/hop_keeper.hpp"

#include <algorithm>

namespace menger {
namespace {

/// A transit node clears a failed path this late, to leave the processor to the ends' switching.
constexpr Duration clearing_delay = std::chrono::milliseconds(50);

}  // namespace

ProtectedHop& HopKeeper::add(const PathKey& key, ProtectedHop hop) {
  hop.here = assess(station_, hop).condition;
  hop.expiry = station_.now + hop_lifetime;
  next_expiry_ = std::min(next_expiry_, hop.expiry);
  station_.program_within();
  return station_.hops.add(key, std::move(hop));
}

void HopKeeper::fail(const PathKey& key, const Problem& cause, std::optional<LinkHandle> informed) {
  const ProtectedHop* hop = station_.hops.find(key);
  if (hop == nullptr) return;
  const Signal failure{key, sig::Failure{cause}};
  for (const LinkHandle link : hop->links()) {
    if (link != informed) station_.send(link, failure);
  }
  if (hop->is_end()) station_.arrivals.push_back(failure);
  station_.program_within(hop->is_end() ? Duration{} : clearing_delay);
  drop(key, cause);
}

void HopKeeper::drop(const PathKey& key, const Problem& cause) {
  if (station_.hops.find(key) == nullptr) return;
  const std::vector<PathKey> diverted = station_.hops.diverted_by(key);
  station_.hops.erase(key);
  for (const PathKey& older : diverted) fail(older, cause);
}

void HopKeeper::handle_change(const LinkChange& change) {
  const LinkView& view = station_.links.of(change.link);
  const Port& port = change.before.port;
  const auto crosses = [&](const PathKey&, const ProtectedHop& hop) {
    return hop.uses(change.link);
  };
  for (const PathKey& key : station_.hops.select(crosses)) {
    if (!view.carried) {
      // The neighbour is told too, since only this end may be able to see the cause.
      fail(key, change.failure.within(Code::link_down, port.link, station_.name, port.neighbour));
    } else if (change.before.hold != Hold::none && view.hold == Hold::none) {
      station_.hops.find(key)->is_orphaned = true;
    }
    must_review_ |= view.carried.has_value();
  }
  if (change.before.hold == Hold::none && view.hold != Hold::none) stand_in_at_ = station_.now;
}

void HopKeeper::hear(LinkHandle link, const PathKey& key, const sig::Failure& failure) {
  const ProtectedHop* hop = station_.hops.find(key);
  if (hop != nullptr && hop->uses(link)) fail(key, failure.cause, link);
}

void HopKeeper::hear(LinkHandle link, const PathKey& key, const sig::Report& report) {
  ProtectedHop* hop = station_.hops.find(key);
  if (hop == nullptr) return;
  if (hop->toward_source == link) revise(key, *hop, hop->source_side, report.condition);
  if (hop->toward_target == link && hop->target_side)
    revise(key, *hop, *hop->target_side, report.condition);
}

Assessment HopKeeper::reassess(const PathKey& key, ProtectedHop& hop) {
  Assessment found = assess(station_, hop);
  found.condition.is_vacated = has_vacated(key, hop);
  if (!found.condition.blocks_all(hop.terms.families()))
    revise(key, hop, hop.here, found.condition);
  return found;
}

void HopKeeper::review() {
  must_review_ = false;
  for (const PathKey& key : station_.hops.select([](const auto&, const auto&) { return true; })) {
    ProtectedHop* hop = station_.hops.find(key);
    if (hop == nullptr) continue;  // it went with another that failed
    const PathCondition here = reassess(key, *hop).condition;
    if (here.blocks_all(hop->terms.families())) fail(key, here.problems.front());
  }
}

void HopKeeper::revise(const PathKey& key, ProtectedHop& hop, PathCondition& part,
                       PathCondition now) {
  if (part == now) return;
  const PathCondition told_target = hop.source_side + hop.here;
  const PathCondition told_source = hop.target_side.value_or(PathCondition{}) + hop.here;
  part = std::move(now);
  const auto tell = [&](std::optional<LinkHandle> link, const auto& told, const auto& side) {
    if (link && side + hop.here != told) station_.send(*link, {key, sig::Report{side + hop.here}});
  };
  tell(hop.toward_target, told_target, hop.source_side);
  if (hop.target_side) tell(hop.toward_source, told_source, *hop.target_side);
  station_.program_within();
  if (hop.is_end()) station_.arrivals.push_back({key, sig::Report{}});
}

bool HopKeeper::has_vacated(const PathKey& key, const ProtectedHop& hop) const {
  return hop.is_end() && hop.condition().drained > 0 &&
         std::ranges::count(station_.hops.active_paths(key.source, key.target), key) == 0;
}

bool HopKeeper::has_news_of_drains() const {
  return std::ranges::any_of(station_.hops.all(), [this](const auto& each) {
    return each.second.here.is_vacated != has_vacated(each.first, each.second);
  });
}

void HopKeeper::stand_in() {
  const auto is_cut_off = [this](const PathKey&, const ProtectedHop& hop) {
    return hop.toward_source && station_.links.of(*hop.toward_source).hold != Hold::none;
  };
  const std::vector<PathKey> keys = station_.hops.select(is_cut_off);
  stand_in_at_ = keys.empty() ? never : station_.now + refresh_interval;
  for (const PathKey& key : keys) {
    ProtectedHop& hop = *station_.hops.find(key);
    hop.expiry = station_.now + hop_lifetime;
    if (hop.toward_target)
      station_.send(*hop.toward_target, {key, sig::Refresh{}, hop.route, hop.source_distance});
  }
}

void HopKeeper::expire() {
  const auto has_expired = [this](const PathKey&, const ProtectedHop& hop) {
    return station_.now >= hop.expiry;
  };
  for (const PathKey& key : station_.hops.select(has_expired))
    fail(key, Problem(Code::hop_expired, station_.name));
  next_expiry_ = never;
  for (const auto& [key, hop] : station_.hops.all())
    next_expiry_ = std::min(next_expiry_, hop.expiry);
}

void HopKeeper::advance(bool is_programmed) {
  if (station_.now >= stand_in_at_) stand_in();
  if (station_.now >= next_expiry_) expire();
  if (must_review_ && is_programmed) review();
}

Instant HopKeeper::next_timeout(bool is_programmed) const {
  return must_review_ && is_programmed ? station_.now : std::min(next_expiry_, stand_in_at_);
}

}  // namespace menger
