#include "menger/protection/relay.hpp"

#include <algorithm>

namespace menger {

ProtectedHop Relay::locate(const Signal& signal, std::uint32_t index) const {
  const std::vector<std::string>& route = signal.route;
  const auto link_at = [&](std::size_t position) {
    return position < route.size() ? station_.links.find_carrying(route[position]) : std::nullopt;
  };
  return {.toward_source = index == 0 ? std::nullopt : link_at(index - 1),
          .toward_target = link_at(index),
          .source_distance = index,
          .target_distance = static_cast<std::uint32_t>(route.size()) - index};
}

void Relay::hear(LinkHandle link, Signal signal) {
  if (signal.position >= signal.route.size()) return;
  const std::uint32_t index = signal.position + (signal.is_request() ? 1 : 0);
  const bool is_on_path = station_.links.of(link).carried &&
                          station_.id_of(link) == signal.route[signal.position] &&
                          (index == 0) == (signal.key.source == station_.name) &&
                          (index == signal.route.size()) == (signal.key.target == station_.name);
  if (is_on_path) arrive(std::move(signal), index);
}

void Relay::arrive(Signal signal, std::uint32_t index) {
  const ProtectedHop place = locate(signal, index);
  bool goes_on = true;
  if (const auto* probe = std::get_if<sig::Probe>(&signal.body)) {
    for (const LinkHandle link : place.links()) {
      if (probe->terms.policy == Policy::duplicate) copies_.expect(link);
    }
  } else if (signal.is<sig::Install>()) {
    goes_on = install(signal, place);
  } else if (const auto* installed = std::get_if<sig::Installed>(&signal.body)) {
    goes_on = confirm(signal.key, installed->condition);
  } else if (signal.is<sig::Refresh>()) {
    goes_on = refresh(signal.key, place);
  } else if (signal.is<sig::Remove>()) {
    if (place.target_distance == 0) admission_.forget(signal.key);
    keeper_.drop(signal.key, Problem(Code::path_replaced));
    station_.program_within();
  }
  if (goes_on) waiting_.emplace_back(std::move(signal), index);
}

bool Relay::install(Signal& signal, ProtectedHop place) {
  const auto& request = std::get<sig::Install>(signal.body);
  place.terms = request.terms;
  place.route = signal.route;
  place.source_side = request.condition;
  if (auto objection = admission_.check(signal.key, place)) {
    signal.body = sig::Refuse{std::move(*objection), place.terms.families()};
    return true;
  }
  if (place.is_duplicated()) copies_.take_over(place);
  if (place.is_duplicated() && place.toward_target) copies_.watch(*place.toward_target);
  if (place.toward_target) {
    keeper_.add(signal.key, std::move(place));
    return true;
  }
  place.outline = request.outline;
  keeper_.add(signal.key, std::move(place));
  signal.body = sig::Installed{request.is_strict};
  return confirm(signal.key, {});
}

bool Relay::confirm(const PathKey& key, const PathCondition& beyond) {
  if (station_.hops.find(key) == nullptr) return false;  // its failure is on the way already
  station_.hops.confirm(key, beyond);
  station_.program_within();
  return true;
}

bool Relay::refresh(const PathKey& key, const ProtectedHop& place) {
  if (ProtectedHop* hop = station_.hops.find(key)) {
    hop->expiry = station_.now + hop_lifetime;
  } else if (!station_.is_adopting) {
    send_on({key, sig::Failure{Problem(Code::hop_lost, station_.name)}}, place);
    return false;
  }
  return place.toward_target.has_value();
}

void Relay::release() {
  for (auto& [signal, index] : std::exchange(waiting_, {})) {
    ProtectedHop place = locate(signal, index);
    if (index > 0 && !place.toward_source) continue;  // no reply could get back
    if (signal.is<sig::Probe>()) pass_probe(signal, place);
    if (signal.is<sig::Accept>()) pass_accept(signal, place);
    if (signal.is<sig::Install, sig::Installed>() && !pass_installation(signal)) continue;
    if (signal.is<sig::Remove>() && !place.toward_target) signal.body = sig::Removed{};
    send_on(std::move(signal), place);
  }
}

void Relay::pass_probe(Signal& signal, ProtectedHop& place) {
  const auto& probe = std::get<sig::Probe>(signal.body);
  place.terms = probe.terms;
  place.route = signal.route;
  if (place.target_distance == 0) place.terms.target_prefixes = station_.options.prefixes;
  if (place.is_duplicated() && place.toward_target) copies_.watch(*place.toward_target);
  if (auto objection = admission_.check(signal.key, place, probe)) {
    signal.body = sig::Refuse{std::move(*objection), place.terms.families()};
  } else if (!place.toward_target) {
    signal.body = sig::Accept{place.terms};
  }
}

// The target's prefixes are known only now, and with them the families that are needed.
void Relay::pass_accept(Signal& signal, ProtectedHop& place) {
  auto& accept = std::get<sig::Accept>(signal.body);
  place.terms = accept.terms;
  place.route = signal.route;
  std::optional<Objection> objection = admission_.check(signal.key, place);
  if (!objection && place.is_duplicated() && place.toward_target)
    objection = copies_.judge(*place.toward_target);
  if (!objection) {
    const Assessment found = assess(station_, place);
    accept.condition.add(found.condition);
    if (found.blamed) accept.blamed = {{station_.name, station_.id_of(*found.blamed)}};
    if (accept.condition.blocks_all(place.terms.families()))
      objection = {ErrorKind::not_met, accept.condition.problems, accept.blamed};
  }
  accept.newest_generation =
      std::max(accept.newest_generation,
               station_.hops.newest_generation(signal.key.source, signal.key.target));
  if (objection) signal.body = sig::Refuse{std::move(*objection), place.terms.families()};
}

bool Relay::pass_installation(Signal& signal) {
  ProtectedHop* hop = station_.hops.find(signal.key);
  if (hop == nullptr) return false;
  auto* install = std::get_if<sig::Install>(&signal.body);
  auto* installed = std::get_if<sig::Installed>(&signal.body);
  if (installed != nullptr && !hop->target_side) return false;  // installed anew meanwhile
  const Assessment found = keeper_.reassess(signal.key, *hop);
  PathCondition& so_far = install != nullptr ? install->condition : installed->condition;
  so_far = (install != nullptr ? hop->source_side : *hop->target_side) + found.condition;

  const Families wanted = hop->terms.families();
  const bool is_blocked = so_far.blocks_all(wanted);
  if (!is_blocked && !(installed != nullptr && installed->is_strict && found.lacks_route))
    return true;
  Objection objection{ErrorKind::not_met, (is_blocked ? so_far : found.condition).problems};
  if (found.blamed) objection.blamed = {{station_.name, station_.id_of(*found.blamed)}};
  signal.body = sig::Refuse{std::move(objection), wanted};
  // If it stayed, it would fail, and that news could overtake the refusal.
  keeper_.drop(signal.key, Problem(Code::path_replaced));
  station_.program_within();
  return true;
}

void Relay::send_on(Signal signal, const ProtectedHop& place) {
  if (signal.is_request()) {
    signal.position = place.source_distance;
    if (place.toward_target) station_.send(*place.toward_target, std::move(signal));
  } else if (place.source_distance == 0) {
    station_.arrivals.push_back(std::move(signal));
  } else if (place.toward_source) {
    signal.position = place.source_distance - 1;
    station_.send(*place.toward_source, std::move(signal));
  }
}

}  // namespace menger
