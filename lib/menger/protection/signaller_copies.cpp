// The part of Signaller that gets a node ready for duplicated paths, and tells each end of one what
// the other has counted.
//
// Getting ready takes a while, so a probe only starts that, at all the path's nodes in turn. A node
// that has not finished by the reply has the source try again.

#include <fmt/core.h>

#include <algorithm>

#include "menger/protection/signaller.hpp"

namespace menger {
namespace {

constexpr Duration tally_interval = std::chrono::milliseconds(500);

}  // namespace

void Signaller::check_copies(const Place& place, Signal& signal) {
  if (signal.terms.policy != Policy::duplicate) return;
  if (signal.kind == SignalKind::probe) {
    for (const auto& link : {place.toward_source, place.toward_target}) {
      if (link) expect_copies(*link);
    }
    program();
  }
  if (place.toward_target && signal.kind != SignalKind::accept)
    echoes_.watch(*place.toward_target, now_);
  std::optional<Error> delay;
  for (const auto& link : {place.toward_source, place.toward_target}) {
    if (!link) continue;
    const Neighbour& neighbour = neighbours_.at(*link);
    std::optional<Error> error;
    if (!neighbour.capabilities.contains(Capability::duplication)) {
      error = describe_old_duplicator(neighbour.name);
    } else if (signal.needs_undrained && neighbour.is_drained) {
      error = Error(ErrorKind::not_met, fmt::format("link '{}' is drained", neighbour.link));
    } else if (const auto problem = host_.find_copy_problem(*link)) {
      error = Error(problem->kind(), fmt::format("at '{}': {}", name_, problem->what()));
    }
    if (!error) continue;
    if (error->kind() != ErrorKind::unavailable) {
      signal.blamed = {{name_, neighbour.link}};
      throw Error(ErrorKind::not_met, error->what());
    }
    delay = error;
  }
  if (delay && (signal.kind != SignalKind::probe || place.is_target)) throw Error(*delay);
  if (signal.kind == SignalKind::accept) check_echoes(*place.toward_target, signal);
  if (signal.kind != SignalKind::install) return;
  std::erase_if(expected_copies_, [&](const auto& each) {
    return each.first == place.toward_source || each.first == place.toward_target;
  });
  tally_at_ = std::min(tally_at_, now_ + tally_interval);
}

void Signaller::check_echoes(LinkHandle link, Signal& signal) {
  const EchoWatch::Verdict verdict = echoes_.judge(link);
  if (verdict == EchoWatch::Verdict::answers) return;
  if (verdict == EchoWatch::Verdict::unknown) {
    throw Error(ErrorKind::unavailable,
                fmt::format("'{}' is trying whether link '{}' carries copies", name_, id_of(link)));
  }
  signal.blamed = {{name_, id_of(link)}};
  throw describe_silence(link);
}

Error Signaller::describe_silence(LinkHandle link) const {
  return {ErrorKind::not_met,
          fmt::format("no copies get through link '{}' between '{}' and '{}'; does a filter or "
                      "firewall drop UDP port {} there, or what either end sends by 'mngrdup*'?",
                      id_of(link), name_, neighbours_.at(link).name, copy_port)};
}

// A source that is refused elsewhere probes again and again, and readiness should outlast its
// pauses.
void Signaller::expect_copies(LinkHandle link) {
  expected_copies_[link] = now_ + std::min(options_.recheck + signal_timeout, hop_lifetime);
  tally_at_ = std::min(tally_at_, now_ + tally_interval);
}

void Signaller::listen_for_echoes() {
  for (const LinkHandle link : echoes_.advance(now_)) {
    const auto crosses = [link](const PathKey&, const ProtectedHop& hop) {
      return hop.is_duplicated() && hop.uses(link);
    };
    for (const PathKey& key : table_.select(crosses)) {
      expect_copies(link);  // so that the source's next probe meets the verdict
      fail(key, describe_silence(link).what(), std::nullopt);
    }
  }
}

void Signaller::take_tallies() {
  if (std::erase_if(expected_copies_, [this](const auto& each) { return now_ >= each.second; }) > 0)
    program_at_ = now_;
  const std::vector<PathKey> keys = table_.select(
      [](const PathKey&, const ProtectedHop& hop) { return hop.is_end() && hop.is_duplicated(); });
  tally_at_ = keys.empty() && expected_copies_.empty() ? Instant::max() : now_ + tally_interval;
  for (const PathKey& key : keys) {
    ProtectedHop& hop = *table_.find(key);
    const bool was_stalled = hop.ledger.is_stalled();
    if (hop.ledger.note_own(host_.count_copies(copy_label(key, !hop.toward_source)))) {
      send(*(hop.toward_source ? hop.toward_source : hop.toward_target),
           {.kind = SignalKind::tally, .key = key, .tally = hop.ledger.own()});
    }
    if (hop.ledger.is_stalled() != was_stalled || hop.ledger.is_hopeless()) note_stall(key);
  }
}

void Signaller::handle_tally(LinkHandle link, Signal signal) {
  ProtectedHop* hop = table_.find(signal.key);
  if (hop == nullptr || !hop->is_duplicated() || !hop->uses(link)) return;
  if (const auto onward = hop->toward_source == link ? hop->toward_target : hop->toward_source)
    return send(*onward, std::move(signal));
  const bool was_stalled = hop->ledger.is_stalled();
  hop->ledger.note_far(signal.tally);
  if (hop->ledger.is_stalled() != was_stalled) note_stall(signal.key);
}

void Signaller::note_stall(const PathKey& key) {
  program_at_ = now_;
  arrivals_.push_back({.kind = SignalKind::report, .key = key});
}

}  // namespace menger
