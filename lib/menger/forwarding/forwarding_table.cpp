#include "menger/forwarding/forwarding_table.hpp"

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "menger/forwarding/placement.hpp"
#include "menger/forwarding/rule_order.hpp"

namespace menger {
namespace {

using Verb = KernelRequest::Verb;

/// A route takes the kernel some microseconds. A rule takes longer, and more so the more there are.
constexpr std::size_t max_batch_weight = 96;
constexpr std::size_t rule_weight = 6;
/// No event tells when the cause of a refusal has passed.
constexpr Duration retry_pause = std::chrono::seconds(1);

Problem describe_refusal(const ForwardingTable::Key& key, int error) {
  const std::string cause = std::generic_category().message(error);
  if (const auto* rule = std::get_if<KernelRule>(&key))
    return Problem(Code::rule_refused, to_string(rule->to), cause);
  const auto& [table, to, metric] = std::get<RouteKey>(key);
  return error == EEXIST ? Problem(Code::metric_taken, to_string(to), cause, std::to_string(metric))
                         : Problem(Code::route_refused, to_string(to), cause);
}

bool is_at_an_end(const RouteKey& key, const KernelMarks& marks) {
  return marks.is_ranked(key.table) && key.metric == metric_of(Rank::protection, marks);
}

}  // namespace

ForwardingTable::ForwardingTable(const KernelMarks& marks, const KernelState& inherited)
    : marks_(marks) {
  for (const auto& [key, route] : inherited.routes) {
    const Owner owner = owner_of(key);
    routes_[static_cast<std::size_t>(owner)][key] = {owner, Presence::installed, true, true, false,
                                                     route};
  }
  for (const KernelRule& rule : inherited.rules)
    rules_[rule] = {.presence = Presence::installed, .is_stale = true};
}

Owner ForwardingTable::owner_of(const RouteKey& key) const {
  if (key.metric == fence_metric) return Owner::placement;
  const bool is_of_prefix = marks_.is_ranked(key.table)
                                ? key.metric - metric_of(Rank::primary, marks_) <= 1
                                : key.table >= marks_.first_table + detour_table_offset;
  return is_of_prefix ? Owner::prefixes : Owner::protections;
}

bool ForwardingTable::is_checked(const RouteKey& key) const {
  return (key.table == marks_.table || key.table == marks_.forwarded_table()) &&
         (is_at_an_end(key, marks_) || key.metric == metric_of(Rank::primary, marks_));
}

void ForwardingTable::enqueue(const Key& key, Lane lane) {
  if (const auto* rule = std::get_if<KernelRule>(&key)) {
    unplaced_.insert(*rule);
  } else {
    queues_[lane].push_back(key);
  }
}

ForwardingTable::Entry* ForwardingTable::find(const Key& key) {
  const auto within = [](auto& entries, const auto& wanted) {
    const auto found = entries.find(wanted);
    return found == entries.end() ? nullptr : &found->second;
  };
  const auto* route = std::get_if<RouteKey>(&key);
  return route != nullptr ? within(routes_[static_cast<std::size_t>(owner_of(*route))], *route)
                          : within(rules_, std::get<KernelRule>(key));
}

void ForwardingTable::want(const RouteKey& key, KernelRoute route, bool is_urgent) {
  const Owner owner = owner_of(key);
  Entry& entry =
      routes_[static_cast<std::size_t>(owner)].try_emplace(key, Entry{owner}).first->second;
  const bool was_stale = std::exchange(entry.is_stale, false);
  if (std::exchange(entry.is_wanted, true) && !was_stale && entry.route == route) return;
  if (was_stale && is_checked(key)) queues_[look_ups].emplace_back(key);
  if (entry.route != route && entry.presence == Presence::installed)
    entry.presence = Presence::outdated;
  if (entry.route != route && entry.presence == Presence::unsure)
    entry.presence = Presence::contested;
  entry.route = std::move(route);
  queues_[is_urgent || owner != Owner::prefixes ? urgent : ordinary].emplace_back(key);
}

void ForwardingTable::want(Owner owner, const std::set<KernelRule>& rules) {
  for (const KernelRule& rule : rules) {
    const auto [place, is_new] = rules_.try_emplace(rule);
    Entry& entry = place->second;
    entry.owner = owner;
    const bool was_stale = std::exchange(entry.is_stale, false);
    if (!std::exchange(entry.is_wanted, true) || is_new || was_stale) unplaced_.insert(rule);
  }
  drop_rules([&](const KernelRule& rule, const Entry& entry) {
    return entry.owner == owner && !entry.is_stale && !rules.contains(rule);
  });
}

// From the last, since a rule may count on those before it.
void ForwardingTable::drop_rules(
    const std::function<bool(const KernelRule&, const Entry&)>& picks) {
  std::for_each(rules_.rbegin(), rules_.rend(), [&](auto& each) {
    if (picks(each.first, each.second)) drop(each.first, each.second);
  });
}

void ForwardingTable::drop(const RouteKey& key) { drop(key, *find(key)); }
void ForwardingTable::drop(const KernelRule& rule) { drop(rule, rules_.at(rule)); }

void ForwardingTable::drop(const Key& key, Entry& entry) {
  entry.is_stale = false;
  if (!std::exchange(entry.is_wanted, false)) return;
  faults_.erase(key);
  const bool is_urgent =
      entry.owner == Owner::protections || std::holds_alternative<KernelRule>(key);
  queues_[is_urgent ? urgent_removals : removals].push_back(key);
}

void ForwardingTable::sweep(Owner owner, const std::function<bool(const KernelRoute&)>& is_kept) {
  for (auto& [key, entry] : routes_[static_cast<std::size_t>(owner)]) {
    if (entry.is_stale && !(is_kept && is_kept(entry.route))) drop(key, entry);
  }
}

void ForwardingTable::sweep_rules() {
  drop_rules([](const KernelRule&, const Entry& entry) { return entry.is_stale; });
}

void ForwardingTable::drop_all() {
  drop_rules([](const KernelRule&, const Entry&) { return true; });
  for (Routes& routes : routes_) {
    for (auto& [key, entry] : routes) drop(key, entry);
  }
}

// Nobody vouches for a stale entry, so it is not put back.
void ForwardingTable::doubt(const Key& key, Entry& entry, Presence presence) {
  using enum Presence;
  if (entry.presence == absent || (entry.presence == presence && presence != contested)) return;
  entry.presence = entry.presence == installed ? presence : contested;
  if (entry.is_wanted && !entry.is_stale)
    enqueue(key, entry.owner == Owner::prefixes ? doubts : urgent);
}

void ForwardingTable::note(const Meddling& meddling) {
  for (const RouteKey& key : meddling.appended) {
    if (Entry* entry = find(key)) entry->is_shared = !faults_.contains(key);
  }
  for (const RouteKey& key : meddling.freed) {
    if (Entry* entry = find(key)) doubt(key, *entry, Presence::unsure);
  }
  for (const RouteKey& key : meddling.routes) {
    const Owner owner = owner_of(key);
    const auto [place, is_stray] = routes_[static_cast<std::size_t>(owner)].try_emplace(
        key, Entry{owner, Presence::contested});
    place->second.is_shared = false;
    is_stray ? drop(key, place->second) : doubt(key, place->second, Presence::contested);
  }
  if (meddling.is_unknown || !meddling.interfaces.empty() || !meddling.addresses.empty())
    doubt_routes(meddling);
  if (meddling.rules) doubt_rules(*meddling.rules);
  for (auto& [rule, entry] : rules_) {
    if (meddling.has_rule_behind && entry.presence == Presence::installed) move(rule, entry);
  }
  for (const auto& [key, entry] : routes(Owner::protections)) {
    if (is_checked(key)) queues_[look_ups].emplace_back(key);
  }
}

void ForwardingTable::doubt_routes(const Meddling& meddling) {
  const auto is_shaken = [&](const NextHop& hop) {
    return meddling.interfaces.contains(hop.interface);
  };
  for (Routes& routes : routes_) {
    for (auto& [key, entry] : routes) {
      const auto& source = entry.route.preferred_source;
      const bool has_lost_source = source && meddling.addresses.contains(*source);
      // An IPv6 route stays, and only its source goes. Someone else's may have gone with any.
      if (has_lost_source && key.to.family == Family::ipv6) {
        doubt(key, entry, Presence::outdated);
      } else if (has_lost_source || meddling.is_unknown || entry.presence == Presence::contested ||
                 std::ranges::any_of(entry.route.next_hops, is_shaken)) {
        doubt(key, entry, Presence::unsure);
      }
    }
  }
}

void ForwardingTable::doubt_rules(const std::set<KernelRule>& found) {
  for (auto& [rule, entry] : rules_) {
    if (found.contains(rule)) continue;
    // One that is on the move may be there after all, and in the wrong place.
    const bool is_moving = entry.presence == Presence::outdated || twins_.contains(rule);
    if (is_moving || entry.presence == Presence::installed)
      doubt(rule, entry, is_moving ? Presence::contested : Presence::unsure);
  }
  for (const KernelRule& rule : found) {
    const auto [place, is_stray] = rules_.try_emplace(rule, Entry{.presence = Presence::unsure});
    if (is_stray) drop(rule, place->second);
  }
}

bool ForwardingTable::are_empty(Lane end) const {
  return unplaced_.empty() && twins_.empty() &&
         std::all_of(queues_.begin(), queues_.begin() + end, std::ranges::empty);
}

void ForwardingTable::write(Kernel& kernel, Instant now) {
  if (now >= retry_at_) {
    retry_at_ = never;
    for (const auto& [key, fault] : faults_) enqueue(key, doubts);
  }
  Batch batch;
  for (const Lane lane :
       {urgent, urgent_removals, ordinary, removals, look_ups, doubts, doubted_look_ups}) {
    for (auto& queue = queues_[lane]; !queue.empty() && batch.weight < max_batch_weight;
         queue.pop_front())
      request(queue.front(), lane, batch);
    if (lane == urgent) place_rules(batch);
  }
  if (batch.steps.empty()) return;
  std::vector<const Step*> origins;
  const std::vector<KernelRequest> requests = spell_out(batch, kernel, origins);
  const std::vector<KernelReply> replies = kernel.ask(requests);
  for (std::size_t place = 0; place < replies.size(); ++place) {
    const KernelRequest& asked = requests[place];
    if (asked.verb == Verb::look_up) {
      note_look_up(std::get<RouteKey>(asked.key), replies[place].found);
    } else if (asked.verb != Verb::remove) {
      note_change(asked, origins[place]->before, replies[place].error, now);
    }
  }
}

void ForwardingTable::move(const KernelRule& rule, Entry& entry) {
  if (!entry.is_wanted) return;
  entry.presence = Presence::outdated;
  unplaced_.insert(rule);
}

void ForwardingTable::place_rules(Batch& batch) {
  while (!unplaced_.empty() && batch.weight < max_batch_weight) {
    const auto place = rules_.find(unplaced_.extract(unplaced_.begin()).value());
    if (place == rules_.end()) continue;
    auto& [rule, entry] = *place;
    if (!entry.is_wanted || entry.presence == Presence::installed) continue;
    const bool moves = entry.presence == Presence::outdated;
    for (std::size_t count = moves ? 0 : twins_.erase(rule); count > 0; --count)
      batch.steps.push_back({{Verb::remove, rule}, Presence::installed, false});
    batch.steps.push_back({{moves ? Verb::insert : Verb::add, rule},
                           std::exchange(entry.presence, Presence::installed),
                           false});
    batch.weight += rule_weight;
    for (auto later = rules_.lower_bound({rule.priority, rule.turn + 1});
         later != rules_.end() && later->first.priority == rule.priority; ++later) {
      if (later->second.presence == Presence::installed && may_compete(rule, later->first))
        move(later->first, later->second);
    }
  }
  // Those of this batch are not known to be there yet.
  const bool are_placed = std::ranges::none_of(batch.steps, [](const Step& each) {
    return std::holds_alternative<KernelRule>(each.request.key);
  });
  while (are_placed && unplaced_.empty() && !twins_.empty() && batch.weight < max_batch_weight) {
    batch.steps.push_back({{Verb::remove, twins_.extract(std::prev(twins_.end())).value()},
                           Presence::installed,
                           false});
    batch.weight += rule_weight;
  }
}

std::vector<KernelRequest> ForwardingTable::spell_out(const Batch& batch, Kernel& kernel,
                                                      std::vector<const Step*>& origins) const {
  const auto is_risky = [this](const KernelRequest& each) {
    return each.verb == Verb::replace && std::get<RouteKey>(each.key).table == marks_.table;
  };
  std::vector<KernelRequest> requests;
  for (const Step& step : batch.steps) {
    if (is_risky(step.request)) requests.push_back({Verb::look_up, step.request.key});
  }
  const auto winners = requests.empty() ? std::vector<KernelReply>{} : kernel.ask(requests);
  requests.clear();
  auto winner = winners.begin();
  for (const Step& step : batch.steps) {
    bool must_claim = step.before == Presence::contested && step.request.verb == Verb::add;
    if (is_risky(step.request)) {
      const auto& key = std::get<RouteKey>(step.request.key);
      const std::optional<FoundRoute>& found = (winner++)->found;
      must_claim = !found || found->protocol != marks_.protocol || found->key != key;
      // IPv6 makes one route of all with a key, whoever made them. Only an end's has several hops.
      must_claim =
          must_claim ||
          (key.to.family == Family::ipv6 &&
           (step.is_shared || (found->route.next_hops.size() > 1 && !is_at_an_end(key, marks_))));
    }
    if (must_claim) requests.push_back({Verb::remove, step.request.key});
    requests.push_back(step.request);
    if (must_claim) requests.back().verb = step.is_shared ? Verb::insert : Verb::add;
    origins.resize(requests.size(), &step);
  }
  return requests;
}

// A key may be in several lanes, so what to ask is decided only here.
void ForwardingTable::request(const Key& key, Lane lane, Batch& batch) {
  Entry* entry = find(key);
  const bool is_removal = lane == urgent_removals || lane == removals;
  if (entry == nullptr || entry->is_wanted == is_removal || entry->is_stale) return;
  const Presence before = entry->presence;
  const auto* route = std::get_if<RouteKey>(&key);
  const auto ask = [&](Verb verb) {
    const bool sets = verb == Verb::add || verb == Verb::replace;
    batch.steps.push_back(
        {{verb, key, sets ? entry->route : KernelRoute{}}, before, entry->is_shared});
    const bool may_be_two = before == Presence::outdated || before == Presence::contested;
    batch.weight += route == nullptr ? rule_weight : may_be_two ? 2 : 1;
  };
  if (is_removal) {
    if (before != Presence::absent) ask(Verb::remove);
    route != nullptr ? routes_[static_cast<std::size_t>(entry->owner)].erase(*route)
                     : rules_.erase(std::get<KernelRule>(key));
  } else if (lane == look_ups || lane == doubted_look_ups) {
    ask(Verb::look_up);
  } else if (before != Presence::installed) {
    ask(before == Presence::outdated ? Verb::replace : Verb::add);
    entry->presence = Presence::installed;
    if (is_checked(*route)) queues_[look_ups].push_back(key);
  }
}

void ForwardingTable::note_change(const KernelRequest& request, Presence before, int error,
                                  Instant now) {
  const auto* route = std::get_if<RouteKey>(&request.key);
  if (route == nullptr && request.verb == Verb::insert) {
    if (error == 0) twins_.insert(std::get<KernelRule>(request.key));
  } else if (error == EEXIST && (route == nullptr || before == Presence::unsure)) {
    if (route == nullptr) faults_.erase(request.key);
    if (route != nullptr && route->table == marks_.table && route->metric != fence_metric)
      queues_[doubted_look_ups].push_back(request.key);
  } else if (error == 0) {
    const bool was_sound = faults_.erase(request.key) == 0;
    if (!was_sound || (before != Presence::unsure && before != Presence::contested)) return;
    if (route != nullptr) repairs_.routes.insert(route->to);
    if (route == nullptr) ++repairs_.rules;
  } else {
    note_refusal(request, error, now);
  }
}

void ForwardingTable::note_refusal(const KernelRequest& request, int error, Instant now) {
  // After a replacement that fails, the old route is still there.
  const bool is_taken = error == EEXIST || request.verb == Verb::replace;
  find(request.key)->presence = is_taken ? Presence::contested : Presence::absent;
  faults_[request.key] = {describe_refusal(request.key, error)};
  if (error != EEXIST) retry_at_ = std::min(retry_at_, now + retry_pause);
}

void ForwardingTable::note_look_up(const RouteKey& key, const std::optional<FoundRoute>& winner) {
  Entry* found = find(key);
  if (found == nullptr) return;
  Entry& entry = *found;
  const Problem rival = is_checked(key) ? find_rival(key, winner, marks_) : Problem{};
  if (is_checked(key) && entry.owner == Owner::prefixes) rivals_[key.to] = rival;
  if (entry.presence != Presence::installed) return;
  if (winner && winner->key == key && winner->protocol != marks_.protocol && !entry.is_shared)
    return doubt(key, entry, Presence::contested);
  faults_.erase(key);
  if (rival && entry.owner == Owner::protections) faults_[key] = {rival, true};
}

}  // namespace menger
