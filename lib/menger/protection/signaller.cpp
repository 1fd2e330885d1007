#include "menger/protection/signaller.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "menger/graph/invariant.hpp"

namespace menger {
namespace {

/// A transit node clears a failed path this late, to leave the processor to the ends' switching.
constexpr Duration clearing_delay = std::chrono::milliseconds(50);
constexpr Duration retry_delay = std::chrono::seconds(1);

bool is_request(SignalKind kind) {
  return kind == SignalKind::probe || kind == SignalKind::install || kind == SignalKind::refresh ||
         kind == SignalKind::remove;
}

SignalKind reply_to(SignalKind request) {
  if (request == SignalKind::probe) return SignalKind::accept;
  return request == SignalKind::install ? SignalKind::installed : SignalKind::removed;
}

void check_prefixes(const PathKey& key, const Terms& terms) {
  if (terms.target_prefixes.empty())
    throw Error(fmt::format("'{}' has no prefixes in its configuration", key.target));
  if (std::ranges::is_permutation(terms.source_prefixes, terms.target_prefixes)) {
    throw Error(fmt::format("'{}' and '{}' have the same prefixes, so no traffic goes between them",
                            key.source, key.target));
  }
  if (terms.families().empty()) {
    throw Error(fmt::format("'{}' and '{}' have no prefixes of the same IP version", key.source,
                            key.target));
  }
}

}  // namespace

void Signaller::handle_link_up(LinkHandle link, const std::string& id, Capabilities neighbours) {
  links_[id] = link;
  neighbours_[link] = {id, neighbours};
}

// The neighbour is told too: the link may have stopped forwarding for a reason that only this end
// can see.
void Signaller::handle_link_down(LinkHandle link, const std::string& cause, Instant now) {
  now_ = now;
  const auto uses_link = [link](const PathKey&, const ProtectedHop& hop) { return hop.uses(link); };
  for (const PathKey& key : table_.select(uses_link)) fail(key, cause, std::nullopt);
  std::erase_if(links_, [link](const auto& each) { return each.second == link; });
  neighbours_.erase(link);
  echoes_.forget(link);
  assessor_.forget(link);
  table_.set_interface(link, 0);
}

void Signaller::handle_signal(LinkHandle link, Signal signal, Instant now) {
  now_ = now;
  if (signal.kind == SignalKind::report) return handle_report(link, signal);
  if (signal.kind == SignalKind::tally) return handle_tally(link, std::move(signal));
  if (signal.kind == SignalKind::failure) {
    const ProtectedHop* hop = table_.find(signal.key);
    if (hop != nullptr && hop->uses(link)) fail(signal.key, signal.reason, link);
    return;
  }
  if (signal.position >= signal.route.size()) return;
  const bool request = is_request(signal.kind);
  const Place place = locate(signal, signal.position + (request ? 1 : 0));
  const bool is_on_path = (request ? place.toward_source : place.toward_target) == link &&
                          place.is_source == (signal.key.source == name_) &&
                          place.is_target == (signal.key.target == name_);
  if (!is_on_path) return;
  if (request) {
    handle_request(place, std::move(signal));
  } else {
    handle_reply(place, std::move(signal));
  }
}

void Signaller::originate(Signal signal, Instant now) {
  now_ = now;
  const Place place = locate(signal, 0);
  handle_request(place, std::move(signal));
}

Signaller::Place Signaller::locate(const Signal& signal, std::uint32_t index) const {
  const auto link_at = [&](std::size_t position) {
    const auto found =
        position < signal.route.size() ? links_.find(signal.route[position]) : links_.end();
    return found == links_.end() ? std::nullopt : std::optional(found->second);
  };
  return {index == 0, index == signal.route.size(), index == 0 ? std::nullopt : link_at(index - 1),
          link_at(index), index};
}

ProtectedHop Signaller::new_hop(const Place& place, const Signal& signal) const {
  return {.toward_source = place.toward_source,
          .toward_target = place.toward_target,
          .terms = signal.terms,
          .expiry = now_ + hop_lifetime,
          .source_distance = place.index,
          .target_distance = static_cast<std::uint32_t>(signal.route.size()) - place.index,
          .route = signal.route};
}

void Signaller::handle_request(const Place& place, Signal signal) {
  const SignalKind kind = signal.kind;
  try {
    if (kind == SignalKind::probe) probe(place, signal);
    if (kind == SignalKind::install) install(place, signal);
  } catch (const Error& error) {
    return refuse(place, std::move(signal), error);
  }
  if (kind == SignalKind::remove) {
    if (place.is_target) probes_.forget(signal.key);
    drop(signal.key, "its path was replaced");
    program();
  } else if (kind == SignalKind::refresh) {
    ProtectedHop* hop = table_.find(signal.key);
    if (hop == nullptr && !is_adopting_) {
      const std::string reason = fmt::format("'{}' has lost its hop", name_);
      return reply(place, {.key = signal.key, .reason = reason}, SignalKind::failure);
    }
    if (hop != nullptr) hop->expiry = now_ + hop_lifetime;
  }

  if (place.toward_target) {
    signal.position = place.index;
    send(*place.toward_target, std::move(signal));
  } else if (kind != SignalKind::refresh) {
    reply(place, std::move(signal), reply_to(kind));
  }
}

void Signaller::check_terms(const Place& place, const Signal& signal) const {
  if (!signal.reason.empty())
    throw Error(ErrorKind::not_met, fmt::format("at '{}': {}", name_, signal.reason));
  if (!place.is_target && !place.toward_target) {
    throw Error(ErrorKind::unavailable,
                fmt::format("link '{}' is down at '{}'", signal.route[place.index], name_));
  }
  if (table_.hops().size() >= options_.max_hops) {
    throw Error(ErrorKind::exhausted,
                fmt::format("'{}' carries {} protected paths, which is its limit", name_,
                            options_.max_hops));
  }
  if (place.is_target) check_prefixes(signal.key, signal.terms);
  if (const auto clash = table_.find_clash(signal.key, signal.terms, name_)) throw Error(*clash);
}

void Signaller::check_links(const Place& place, Signal& probe) const {
  // check_terms() refuses this one.
  if (!place.is_target && !place.toward_target) probe.blamed = {{name_, probe.route[place.index]}};
  for (const auto& link : {place.toward_source, place.toward_target}) {
    if (!link || !probe.needs_settled || neighbours_.at(*link).is_settled) continue;
    probe.blamed = {{name_, id_of(*link)}};
    throw Error(ErrorKind::not_met,
                fmt::format("link '{}' failed a short while ago", id_of(*link)));
  }
}

// A daemon of the first release would close the link on a prefix of length 0.
void Signaller::check_default_routes(const Place& place, Signal& signal) const {
  if (std::ranges::none_of(signal.terms.source_prefixes, &Prefix::is_default) &&
      std::ranges::none_of(signal.terms.target_prefixes, &Prefix::is_default))
    return;
  for (const auto& link : {place.toward_source, place.toward_target}) {
    if (!link || neighbours_.at(*link).capabilities.contains(Capability::default_routes)) continue;
    signal.blamed = {{name_, id_of(*link)}};
    throw Error(
        ErrorKind::not_met,
        fmt::format("the daemon beyond link '{}' of '{}' is too old to carry a default route",
                    id_of(*link), name_));
  }
}

void Signaller::probe(const Place& place, Signal& signal) {
  check_links(place, signal);
  if (place.is_target) signal.terms.target_prefixes = options_.prefixes;
  check_terms(place, signal);
  check_default_routes(place, signal);
  check_copies(place, signal);
  ProtectedHop hop = new_hop(place, signal);
  if (const auto twins = probes_.add(signal.key, hop, table_, now_)) {
    const auto [earlier, own] = *twins;
    if (!neighbours_.contains(earlier)) throw Error(ErrorKind::unavailable, "a link has gone down");
    signal.blamed = {{name_, id_of(own)}, {name_, id_of(earlier)}};
    throw Error(ErrorKind::not_met,
                fmt::format("two paths would enter '{}' by one interface, over links '{}' and "
                            "'{}', and could not be told apart; node-disjoint paths never do",
                            name_, std::min(id_of(earlier), id_of(own)),
                            std::max(id_of(earlier), id_of(own))));
  }
  if (place.is_target) vouch(hop, signal);
}

void Signaller::install(const Place& place, Signal& signal) {
  check_terms(place, signal);
  check_copies(place, signal);
  table_.add(signal.key, new_hop(place, signal));
  next_expiry_ = std::min(next_expiry_, now_ + hop_lifetime);
  ProtectedHop& hop = *table_.find(signal.key);
  hop.source_side = signal.condition;
  hop.here = assessor_.assess(hop).condition;
  if (!place.is_target) {
    program_or_throw();
    return vouch(hop, signal);
  }
  hop.outline = std::exchange(signal.outline, std::nullopt);
  if (signal.condition) signal.condition = PathCondition{};  // for the way back
  confirm(hop, signal);
  must_review_ |= hop.here.is_outdated;
}

void Signaller::confirm(ProtectedHop& hop, Signal& signal) {
  hop.target_side = signal.condition;
  if (!hop.target_side) hop.source_side.reset();
  table_.confirm(signal.key);
  program_or_throw();
  const PathCondition before = hop.here;
  vouch(hop, signal);
  // What the kernel has only now refused was not in the installation that went on from here.
  revise(signal.key, hop, hop.here, std::exchange(hop.here, before));
}

void Signaller::handle_reply(const Place& place, Signal signal) {
  const SignalKind kind = signal.kind;
  try {
    // The target's prefixes are known only now, and with them any clash and the families needed.
    if (kind == SignalKind::accept) {
      check_terms(place, signal);
      check_default_routes(place, signal);
      check_copies(place, signal);
      ProtectedHop hop = new_hop(place, signal);
      vouch(hop, signal);
    } else if (kind == SignalKind::installed) {
      ProtectedHop* hop = table_.find(signal.key);
      if (hop == nullptr) return;  // its failure is on the way already
      confirm(*hop, signal);
    }
  } catch (const Error& error) {
    return refuse(place, std::move(signal), error);
  }
  reply(place, std::move(signal), kind);
}

void Signaller::reply(const Place& place, Signal signal, SignalKind kind) {
  signal.kind = kind;
  if (place.is_source) {
    arrivals_.push_back(std::move(signal));
  } else if (place.toward_source) {
    signal.position = place.index - 1;
    send(*place.toward_source, std::move(signal));
  }
}

void Signaller::refuse(const Place& place, Signal signal, const Error& error) {
  signal.error = error.kind();
  signal.reason = error.what();
  signal.condition.reset();
  signal.outline.reset();
  reply(place, std::move(signal), SignalKind::refuse);
}

void Signaller::send(LinkHandle link, Signal signal) {
  const auto neighbour = neighbours_.find(link);
  if (neighbour == neighbours_.end()) return;
  if (!neighbour->second.capabilities.contains(Capability::path_reports)) {
    if (signal.kind == SignalKind::report) return;
    signal.condition.reset();
    signal.outline.reset();
    signal.is_strict = signal.needs_settled = false;
    signal.blamed.clear();
  }
  if (!neighbour->second.capabilities.contains(Capability::default_routes)) {
    const auto is_default = [](const Prefix& prefix) { return prefix.is_default(); };
    std::erase_if(signal.terms.source_prefixes, is_default);
    std::erase_if(signal.terms.target_prefixes, is_default);
  }
  host_.send(link, signal);
}

void Signaller::fail(const PathKey& key, const std::string& cause,
                     std::optional<LinkHandle> informed) {
  const ProtectedHop* hop = table_.find(key);
  if (hop == nullptr) return;
  const Signal failure{.kind = SignalKind::failure, .key = key, .reason = cause};
  for (const auto& link : {hop->toward_source, hop->toward_target}) {
    if (link && link != informed) send(*link, failure);
  }
  if (hop->is_end()) arrivals_.push_back(failure);
  program_at_ = std::min(program_at_, hop->is_end() ? now_ : now_ + clearing_delay);
  drop(key, cause);
}

void Signaller::drop(const PathKey& key, const std::string& cause) {
  if (table_.find(key) == nullptr) return;
  const std::vector<PathKey> diverted = table_.diverted_by(key);
  table_.erase(key);
  for (const PathKey& older : diverted) fail(older, cause, std::nullopt);
}

std::optional<Error> Signaller::program() {
  Forwarding forwarding = table_.forwarding(options_.filter);
  for (const auto& [link, until] : expected_copies_) forwarding.copy_links.insert(link);
  echoes_.keep_only(forwarding.copy_links);
  std::optional<Error> error = host_.program(forwarding);
  program_at_ = error ? now_ + retry_delay : Instant::max();
  must_review_ |= assessor_.set_faults(host_.faults());
  for (const auto& [key, hop] : table_.hops())
    must_review_ |= hop.here.is_vacated != has_vacated(key, hop);
  return error;
}

void Signaller::program_or_throw() {
  if (const auto error = program())
    throw Error(error->kind(), fmt::format("at '{}': {}", name_, error->what()));
}

void Signaller::advance(Instant now) {
  now_ = now;
  if (now >= stand_in_at_) stand_in();
  if (now >= tally_at_) take_tallies();
  listen_for_echoes();
  if (now >= next_expiry_) {
    const auto expired = [now](const PathKey&, const ProtectedHop& hop) {
      return now >= hop.expiry;
    };
    for (const PathKey& key : table_.select(expired))
      fail(key, fmt::format("its hop at '{}' expired", name_), std::nullopt);
    next_expiry_ = Instant::max();
    for (const auto& [key, hop] : table_.hops()) next_expiry_ = std::min(next_expiry_, hop.expiry);
  }
  if (must_review_) review();
  if (now >= program_at_) program();
  MENGER_INVARIANT(std::ranges::all_of(table_.hops(), [this](const auto& each) {
    const auto is_up = [this](auto link) { return !link || neighbours_.contains(*link); };
    const ProtectedHop& hop = each.second;
    return is_up(hop.toward_source) && is_up(hop.toward_target) && (hop.confirmed || !hop.complete);
  }));
}

}  // namespace menger
