#include "menger/routing/router.hpp"

#include <algorithm>
#include <tuple>

namespace menger {
namespace {

/// News waits this long after a round, so that a burst of it takes few. A link's own does not.
constexpr Duration round_spacing = std::chrono::milliseconds(20);
/// So that a round leaves room for the hellos.
constexpr std::size_t max_decisions_per_round = 128;
/// A decision looks at every link, so a node with many makes fewer.
constexpr std::size_t max_visits_per_round = 8192;
/// Likewise for what leaves at one time, counted in adverts. Writing an update is as dear as some.
constexpr std::size_t max_sending_weight = 4096;
constexpr std::size_t update_weight = 32;

/// FNV-1a. The prefixes tell two nodes of one name apart, and outlast a restart as the name does.
RouterId id_of(std::string text, const std::vector<Prefix>& prefixes) {
  for (const Prefix& prefix : prefixes) text += '\0' + to_string(prefix);
  RouterId hash = 0xCBF29CE484222325;
  for (const char byte : text) hash = (hash ^ static_cast<std::uint8_t>(byte)) * 0x100000001B3;
  return std::max<RouterId>(hash, 1);
}

/// All of a link that decisions depend on.
auto bearing_of(const LinkView& link) {
  return std::tuple(link.families(), link.port.cost, penalty_of(link), link.hold, link.interface(),
                    link.port.risks, link.outlet ? link.outlet->allowed : std::nullopt);
}

/// To one who has heard nothing of the source before.
bool says_anything(const Advert& advert) { return advert.route || advert.wanted_sequence != 0; }

}  // namespace

Router::Router(std::string name, RouterOptions options, const LinkViews& links,
               std::uint64_t first_sequence)
    : name_(std::move(name)),
      links_(links),
      id_(id_of(name_, options.prefixes)),
      first_sequence_(first_sequence) {
  set_options(std::move(options));
}

void Router::set_options(RouterOptions options) {
  if (options == options_) return;
  options_ = std::move(options);
  for (const Prefix& prefix : options_.prefixes) table_.change({prefix, name_});
  reconsider_all();
}

void Router::set_in_use(const Prefix& prefix, bool is_in_use) {
  if (is_in_use ? unused_.erase(prefix) != 0 : unused_.insert(prefix).second) table_.queue(prefix);
}

void Router::reconsider_all() {
  table_.queue_all();
  has_news_ = true;
  next_round_ = {};
}

void Router::handle_change(const LinkChange& change) {
  const LinkView& view = links_.of(change.link);
  if (!view.exchanges_routes && sessions_.erase(change.link) != 0) table_.forget_link(change.link);
  if (!view.is_connected && sessions_.contains(change.link))
    sessions_.at(change.link).is_open = false;
  if (bearing_of(view) != bearing_of(change.before) &&
      (view.carried || change.before.exchanges_routes))
    reconsider_all();
  if (view.exchanges_routes && view.session != change.before.session) open(change.link);
}

void Router::open(LinkHandle link) {
  Session& session = sessions_[link] = {};
  last_mark_ = table_.mark();
  for (const auto& [source, slot] : table_.slots()) {
    if (slot.entry.heard_over(link) != nullptr) session.stale.insert(source);
  }
  has_news_ = true;
}

void Router::hear(LinkHandle link, RouteUpdate update) {
  const auto found = sessions_.find(link);
  const bool is_empty = update.adverts.empty() && update.told == Told::part;
  if (found == sessions_.end() || found->second.offence || is_empty) return;
  Session& session = found->second;
  has_news_ = true;
  for (auto& [source, advert] : std::exchange(update.adverts, {})) {
    session.stale.erase(source);
    const bool is_new = !table_.slots().contains(source);
    // After a restart a request may come before the route, and it is not made again.
    if (is_new && !says_anything(advert)) continue;
    if (is_new && !has_room()) {
      const Port& port = links_.of(link).port;
      session.offence = Problem(Code::too_many_routes, port.link, port.neighbour,
                                std::to_string(options_.max_routes));
      new_offences_.push_back(session.offence);
      return table_.forget_link(link);
    }
    table_.change(source).hear(link, std::move(advert));
  }
  if (update.told <= session.heard) return;
  session.heard = update.told;
  review_stale(link, session);
  last_mark_ = table_.mark();
}

void Router::acknowledge(LinkHandle link, std::size_t updates, Instant now) {
  const auto found = sessions_.find(link);
  if (found == sessions_.end()) return;
  found->second.queue.acknowledge(updates, now);
  if (found->second.queue.is_ready()) ready_.insert(link);
}

void Router::review_stale(LinkHandle link, Session& session) {
  for (const RouteSource& source : session.stale) {
    RouteEntry& entry = table_.change(source);
    Advert advert;
    if (session.heard == Told::table) {
      advert.route = entry.heard_over(link)->route;
      advert.route->penalty = std::max(advert.route->penalty, unconfirmed_penalty);
      advert.is_from_child = entry.heard_over(link)->is_from_child;
    }
    entry.hear(link, std::move(advert));
  }
  if (session.heard == Told::all) session.stale.clear();
}

bool Router::has_room() {
  const auto is_full = [this] {
    return table_.slots().size() >= options_.max_routes + options_.prefixes.size();
  };
  if (is_full()) table_.forget_unused(never);
  return !is_full();
}

Told Router::heard_over(LinkHandle link) const {
  const auto found = sessions_.find(link);
  return found == sessions_.end() ? Told::part : found->second.heard;
}

Problems Router::offences() const {
  Problems all;
  for (const auto& [link, session] : sessions_) add_problem(all, session.offence);
  return all;
}

bool Router::owns(const RouteSource& source) const {
  return source.node == name_ && std::ranges::count(options_.prefixes, source.prefix) != 0;
}

Instant Router::next_round() const {
  return has_news_ || table_.has_work() ? next_round_ : table_.next_timeout();
}

Instant Router::next_timeout() const {
  if (voice_ == Told::part) return never;
  return ready_.empty() ? next_round() : Instant{};
}

Router::Output Router::advance(Instant now) {
  if (now < next_timeout()) return {};
  Output output{.offences = std::exchange(new_offences_, {})};
  if (now >= next_round()) play_round(now, output);
  send(now, output);
  return output;
}

void Router::play_round(Instant now, Output& output) {
  table_.forget_unused(now);
  const std::size_t decisions = std::clamp<std::size_t>(max_visits_per_round / (links_.size() + 1),
                                                        1, max_decisions_per_round);
  for (std::size_t count = 0; count < decisions && table_.has_work(); ++count) {
    auto& slot = table_.next();
    output.changes[slot.first.prefix];
    decide(slot, now);
  }
  for (auto& [prefix, route] : output.changes) {
    if (const auto* slot = table_.nearest(prefix)) route = slot->second.entry.choice().forwarding();
  }
  for (auto& [link, session] : sessions_) {
    if (!session.is_open) continue;
    tell(link, session);
    // A whole table may have to be retracted, and another told.
    if (session.queue.size() > 2 * (options_.max_routes + options_.prefixes.size()))
      output.stalled.push_back(link);
  }
  has_news_ = false;
  next_round_ = table_.has_work() ? now : now + round_spacing;
}

void Router::decide(RouteTable::Slots::value_type& slot, Instant now) {
  const RouteSource& source = slot.first;
  RouteEntry& entry = slot.second.entry;
  RouteChoice former;
  if (owns(source) && !options_.withdrawn.contains(source.prefix)) {
    former = entry.originate(id_, first_sequence_);
  } else if (source.node == name_ && entry.choice().route && !entry.choice().forwarding()) {
    former = entry.withdraw();
  } else if (options_.filter.accepts(source.prefix)) {
    former = entry.choose({id_, links_, source.prefix, !unused_.contains(source.prefix)});
  } else {
    former = entry.reject();
  }
  table_.note_decided(slot.second, owns(source), now);
  if (former == entry.choice()) return;
  for (auto& [link, session] : sessions_) {
    if (session.is_open && session.told != Told::part &&
        entry.choice().advert_over(link) != former.advert_over(link))
      session.queue.add(source);
  }
}

void Router::tell(LinkHandle link, Session& session) {
  if (session.told == Told::part && is_abreast()) {
    for (const auto& [source, slot] : table_.slots()) {
      if (says_anything(slot.entry.choice().advert_over(link))) session.queue.add(source);
    }
  }
  if (is_abreast() && std::exchange(session.told, voice_) != voice_) session.queue.claim(voice_);
  if (session.queue.is_ready()) ready_.insert(link);
}

void Router::send(Instant now, Output& output) {
  for (std::size_t weight = 0; weight < max_sending_weight && !ready_.empty();) {
    const auto turn = ready_.lower_bound(next_turn_);
    const LinkHandle link = ready_.extract(turn == ready_.end() ? ready_.begin() : turn).value();
    next_turn_ = link + 1;
    const auto found = sessions_.find(link);
    if (found == sessions_.end() || !found->second.is_open) continue;
    for (UpdateQueue& queue = found->second.queue; queue.is_ready();) {
      output.updates.emplace_back(link, queue.take(table_, link, now));
      weight += update_weight + output.updates.back().second.adverts.size();
    }
  }
}

}  // namespace menger
