#include "menger/protection/copy_watch.hpp"

#include <algorithm>

namespace menger {
namespace {

constexpr Duration tally_interval = std::chrono::milliseconds(500);

}  // namespace

// A source that is refused elsewhere probes again and again, and readiness should outlast its
// pauses.
void CopyWatch::expect(LinkHandle link) {
  const Duration lease = std::min(station_.options.recheck + signal_timeout, hop_lifetime);
  if (expected_.insert_or_assign(link, station_.now + lease).second) station_.program_within();
  tally_at_ = std::min(tally_at_, station_.now + tally_interval);
}

void CopyWatch::take_over(const ProtectedHop& hop) {
  for (const LinkHandle link : hop.links()) expected_.erase(link);
  tally_at_ = std::min(tally_at_, station_.now + tally_interval);
}

void CopyWatch::complete(std::set<LinkHandle>& copy_links) {
  for (const auto& [link, until] : expected_) copy_links.insert(link);
  std::erase_if(echoes_, [&](const auto& each) { return !copy_links.contains(each.first); });
}

void CopyWatch::watch(LinkHandle link) {
  if (echoes_.empty()) echo_at_ = station_.now + station_.options.echo_interval;
  echoes_.try_emplace(link, Echoes{station_.meter.count_echoes(link)});
  station_.output.echo_requests.push_back(link);
}

std::optional<Objection> CopyWatch::judge(LinkHandle link) {
  if (const auto found = echoes_.find(link); found != echoes_.end()) {
    found->second.is_neighbour_ready = true;
    if (is_silent(link, found->second)) {
      return Objection{
          ErrorKind::not_met, {describe_silence(link)}, {{station_.name, station_.id_of(link)}}};
    }
    if (found->second.has_answered) return std::nullopt;
  }
  return Objection{
      .problems = {Problem(Code::echoes_awaited, station_.name, station_.id_of(link))}};
}

bool CopyWatch::is_silent(LinkHandle link, Echoes& echoes) const {
  const std::uint64_t count = station_.meter.count_echoes(link);
  if (std::exchange(echoes.count, count) < count) {
    echoes.unanswered = 0;
    echoes.has_answered = true;
  }
  return echoes.unanswered >= station_.options.echo_multiplier;
}

Problem CopyWatch::describe_silence(LinkHandle link) const {
  const Port& port = station_.links.of(link).port;
  return Problem(Code::echoes_lost, port.link, station_.name, port.neighbour,
                 std::to_string(copy_port));
}

void CopyWatch::listen_for_echoes() {
  echo_at_ = station_.now + station_.options.echo_interval;
  for (auto& [watched, echoes] : echoes_) {
    const LinkHandle link = watched;
    station_.output.echo_requests.push_back(link);
    if (!is_silent(link, echoes)) {
      echoes.unanswered += echoes.is_neighbour_ready ? 1 : 0;
      continue;
    }
    const auto crosses = [link](const PathKey&, const ProtectedHop& hop) {
      return hop.is_duplicated() && hop.uses(link);
    };
    for (const PathKey& key : station_.hops.select(crosses)) {
      expect(link);  // so that the source's next probe meets the verdict
      keeper_.fail(key, describe_silence(link));
    }
  }
}

void CopyWatch::take_tallies() {
  if (std::erase_if(expected_, [this](const auto& each) { return station_.now >= each.second; }) >
      0)
    station_.program_within();
  const std::vector<PathKey> keys = station_.hops.select(
      [](const PathKey&, const ProtectedHop& hop) { return hop.is_end() && hop.is_duplicated(); });
  tally_at_ = keys.empty() && expected_.empty() ? never : station_.now + tally_interval;
  for (const PathKey& key : keys) {
    ProtectedHop& hop = *station_.hops.find(key);
    const bool was_stalled = hop.ledger.is_stalled();
    if (hop.ledger.note_own(station_.meter.count_copies(copy_label(key, !hop.toward_source))))
      station_.send(hop.only_link(), {key, hop.ledger.own()});
    if (hop.ledger.is_stalled() != was_stalled || hop.ledger.is_hopeless()) note_stall(key);
  }
}

void CopyWatch::hear(LinkHandle link, const PathKey& key, const CopyTally& tally) {
  ProtectedHop* hop = station_.hops.find(key);
  if (hop == nullptr || !hop->is_duplicated() || !hop->uses(link)) return;
  if (const auto onward = hop->toward_source == link ? hop->toward_target : hop->toward_source)
    return station_.send(*onward, {key, tally});
  const bool was_stalled = hop->ledger.is_stalled();
  hop->ledger.note_far(tally);
  if (hop->ledger.is_stalled() != was_stalled) note_stall(key);
}

void CopyWatch::note_stall(const PathKey& key) {
  station_.program_within();
  station_.arrivals.push_back({key, sig::Report{}});
}

void CopyWatch::advance() {
  if (station_.now >= tally_at_) take_tallies();
  if (!echoes_.empty() && station_.now >= echo_at_) listen_for_echoes();
}

}  // namespace menger
