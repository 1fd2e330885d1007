#include "menger/protection/courier.hpp"

namespace menger {

std::vector<LinkEnd> outer_links(const Path& path) {
  return {{path.nodes.front(), path.links.front()}, {path.nodes.back(), path.links.back()}};
}

void Courier::begin(Generation generation) {
  errand_ = {std::move(generation)};
  awaited_ = errand_.generation.working();
  for (const ProtectedPath& each : errand_.generation.paths)
    errand_.outcomes.push_back({each.path});
}

void Courier::probe(Generation next, std::vector<ProbedPath> paths, const sig::Probe& probe,
                    const Generation& current) {
  for (const ProbedPath& each : paths) next.paths.push_back({each.path, !each.refusal});
  begin(std::move(next));
  errand_.outcomes = std::move(paths);
  for (std::uint32_t path = 0; path < errand_.outcomes.size(); ++path) {
    sig::Probe request = probe;
    request.needs_settled = probe.needs_settled && !current.uses(errand_.outcomes[path].path);
    send(errand_.generation, path, std::move(request));
  }
}

void Courier::install(Generation next, bool is_strict) {
  begin(std::move(next));
  const Generation& made = errand_.generation;
  for (std::uint32_t place = 0; place < made.paths.size(); ++place) {
    const Path& path = made.paths[place].path;
    const Outline outline{made.protection.disjoint,    made.protection.count, path.nodes, path.cost,
                          made.protection.constraints, made.may_share_risks};
    send(made, place, sig::Install{made.terms, outline, is_strict});
  }
}

void Courier::remove(Generation last) {
  begin(std::move(last));
  remove_now(errand_.generation);
}

bool Courier::awaits(const PathKey& key) const {
  return key.source == station_.name && key.generation == errand_.generation.number &&
         key.path < errand_.outcomes.size() && errand_.generation.paths[key.path].working &&
         !errand_.outcomes[key.path].refusal;
}

void Courier::hear(const Signal& signal, Families displaced) {
  ProbedPath& outcome = errand_.outcomes[signal.key.path];
  if (const auto* refuse = std::get_if<sig::Refuse>(&signal.body)) {
    outcome.refusal = refuse->objection;
    outcome.blamed = refuse->objection.blamed;
    outcome.wanted = refuse->wanted;
    // Bad input, such as prefixes that overlap, is as bad on any other path.
    if (outcome.blamed.empty() && refuse->objection.kind != ErrorKind::bad_input)
      outcome.blamed = outer_links(outcome.path);
  } else if (const auto* accept = std::get_if<sig::Accept>(&signal.body)) {
    outcome.blamed = accept->blamed;
    outcome.wanted = accept->terms.families();
    outcome.blocked = accept->condition.blocked - displaced;
    target_prefixes_ = accept->terms.target_prefixes;
    // So no clock decides which generation is the newer.
    station_.next_number = std::max(station_.next_number, accept->newest_generation + 1);
  } else if (!signal.is<sig::Installed, sig::Removed>()) {
    return;
  }
  awaited_ -= awaited_ > 0 ? 1 : 0;
}

void Courier::retire(Generation old, Duration delay) {
  retiring_.push_back(std::move(old));
  retire_at_ = station_.now + delay;
}

void Courier::retire_now() {
  retire_at_ = never;
  for (const Generation& old : std::exchange(retiring_, {})) remove_now(old);
}

void Courier::set_refreshing(bool refreshes) {
  refresh_at_ = refreshes ? station_.now + refresh_interval : never;
}

void Courier::advance(const Generation& current) {
  if (station_.now >= retire_at_) retire_now();
  if (station_.now < refresh_at_) return;
  set_refreshing(current.working() > 0);
  send(current, sig::Refresh{});
}

void Courier::send(const Generation& generation, std::uint32_t path,
                   decltype(Signal::body) request) {
  if (!generation.paths[path].working) return;
  relay_.originate({{station_.name, generation.protection.to, generation.number, path},
                    std::move(request),
                    generation.paths[path].path.links});
}

void Courier::send(const Generation& generation, const decltype(Signal::body)& request) {
  for (std::uint32_t path = 0; path < generation.paths.size(); ++path)
    send(generation, path, request);
}

}  // namespace menger
