#include "menger/protection/admission.hpp"

#include <algorithm>

namespace menger {
namespace {

/// A neighbour that probes for more protections than this gets them checked less well.
constexpr std::size_t max_probed_protections = 4096;

Problem find_prefix_problem(const PathKey& key, const Terms& terms) {
  if (terms.target_prefixes.empty()) return Problem(Code::no_prefixes, key.target);
  if (std::ranges::is_permutation(terms.source_prefixes, terms.target_prefixes))
    return Problem(Code::same_prefixes, key.source, key.target);
  return terms.families().empty() ? Problem(Code::no_common_family, key.source, key.target)
                                  : Problem{};
}

}  // namespace

Objection Admission::blame(LinkHandle link, Problem problem) const {
  return {ErrorKind::not_met, {std::move(problem)}, {{station_.name, station_.id_of(link)}}};
}

std::optional<Objection> Admission::check(const PathKey& key, const ProtectedHop& hop) const {
  const std::string& here = station_.name;
  const bool is_target = hop.target_distance == 0;
  if (!is_target && !hop.toward_target) {
    const std::string& id = hop.route[hop.source_distance];
    return Objection{ErrorKind::unavailable, {Problem(Code::link_is_down, id, here)}, {{here, id}}};
  }
  if (const std::uint32_t most = station_.options.max_hops; station_.hops.all().size() >= most)
    return Objection{ErrorKind::exhausted,
                     {Problem(Code::too_many_hops, here, std::to_string(most))}};
  if (const Problem problem = is_target ? find_prefix_problem(key, hop.terms) : Problem{})
    return Objection{ErrorKind::bad_input, {problem}};
  if (station_.hops.newest_generation(key.target, key.source) != 0)
    return Objection{ErrorKind::bad_input, {Problem(Code::reverse_stands, key.target, key.source)}};
  return hop.is_duplicated() ? check_copies(hop) : std::nullopt;
}

std::optional<Objection> Admission::check_copies(const ProtectedHop& hop) const {
  std::optional<Objection> delay;
  for (const LinkHandle link : hop.links()) {
    const Problem problem = station_.meter.find_copy_problem(link);
    if (!problem) continue;
    if (!problem.is(Code::copies_not_ready))
      return blame(link, problem.within(Code::at, station_.name));
    delay = {.problems = {problem.within(Code::at, station_.name)}};
  }
  return delay;
}

std::optional<Objection> Admission::check(const PathKey& key, const ProtectedHop& hop,
                                          const sig::Probe& probe) {
  for (const LinkHandle link : hop.links()) {
    const LinkView& view = station_.links.of(link);
    if (probe.needs_settled && view.fitness() != LinkFitness::settled)
      return blame(link, Problem(Code::link_unsettled, view.port.link));
    if (probe.needs_undrained && view.carried->is_drained)
      return blame(link, Problem(Code::link_drained, view.port.link));
  }
  auto objection = check(key, hop);
  // The nodes farther on must begin to get ready too.
  if (objection && objection->is(Code::copies_not_ready) && hop.toward_target) objection.reset();
  return objection ? objection : check_entrances(key, hop);
}

std::optional<Objection> Admission::check_entrances(const PathKey& key, const ProtectedHop& hop) {
  std::erase_if(probes_, [this](const auto& each) { return station_.now >= each.second.expiry; });
  if (probes_.size() == max_probed_protections) probes_.erase(probes_.begin());
  Probes& probes = probes_[{key.source, key.target}];
  if (probes.generation != key.generation) probes = {key.generation};
  probes.expiry = station_.now + signal_timeout;
  if (hop.is_end() || hop.is_duplicated()) return std::nullopt;
  for (const auto& [path, links] : probes.links) {
    for (const auto& [earlier, own] : {std::pair(links.first, *hop.toward_source),
                                       std::pair(links.second, *hop.toward_target)}) {
      if (path == key.path || !station_.links.enter_alike(earlier, own)) continue;
      const auto [one, other] = std::minmax(station_.id_of(earlier), station_.id_of(own));
      Objection objection = blame(own, Problem(Code::paths_enter_alike, station_.name, one, other));
      objection.blamed.push_back({station_.name, station_.id_of(earlier)});
      return objection;
    }
  }
  probes.links[key.path] = {*hop.toward_source, *hop.toward_target};
  return std::nullopt;
}

bool Admission::is_probed(const std::string& source, const std::string& target) const {
  const auto found = probes_.find({source, target});
  return found != probes_.end() && station_.now < found->second.expiry;
}

}  // namespace menger
