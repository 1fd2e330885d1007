#include "menger/net/discovery/discovery.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>

#include "menger/graph/error.hpp"

namespace menger {
namespace {

using namespace std::chrono_literals;

/// The pause between announcements doubles from the first to the last.
constexpr Duration first_pause = 100ms;
constexpr Duration last_pause = 5s;
/// Duplicate address detection takes a second or two.
constexpr Duration addressing_time = 5s;
constexpr Duration heeding_pause = 500ms;
/// On one interface. Each may cost an entry in the kernel's table of neighbours for some seconds.
constexpr std::size_t max_heeded_senders = 128;
constexpr std::size_t max_batch_interfaces = 16;
constexpr Duration batch_spacing = 25ms;

LinkConfig link_to(std::string neighbour, std::string id, const std::string& interface,
                   const Prefix& address, std::uint16_t port) {
  return {.port = {std::move(neighbour), std::move(id)},
          .address = Address{address_text(address) + '%' + interface, port},
          .interface = interface,
          .next_hops = {address},
          .is_discovered = true};
}

bool is_ready(const Discovery::Place& place) {
  return place.has_carrier && place.has_link_local_address;
}

}  // namespace

bool matches(const DiscoveryRule& rule, const std::string& interface) {
  return fnmatch(rule.pattern.c_str(), interface.c_str(), 0) == 0;
}

void Discovery::update(const std::vector<DiscoveryRule>& rules, const std::vector<Place>& places,
                       Configured configured, Instant now) {
  configured_ = std::move(configured);
  std::map<unsigned, Watched> former = std::exchange(watched_, {});
  indices_.clear();
  for (const Place& place : places) {
    const auto rule = std::ranges::find_if(
        rules, [&](const DiscoveryRule& each) { return matches(each, place.name); });
    if (rule == rules.end()) continue;
    Watched& watched = watched_[place.index] = std::move(former[place.index]);
    const Place before = std::exchange(watched.place, place);
    watched.rule = *rule;
    indices_[place.name] = place.index;
    if (before.name == place.name && before.has_carrier == place.has_carrier &&
        is_ready(before) == is_ready(place))
      continue;
    watched.pause = first_pause;
    watched.due = is_ready(place) ? now : now + addressing_time;
  }
}

std::set<unsigned> Discovery::interfaces() const {
  std::set<unsigned> indices;
  for (const auto& [index, watched] : watched_) {
    if (is_ready(watched.place)) indices.insert(index);
  }
  return indices;
}

Discovery::Output Discovery::advance(Instant now) {
  if (now < next_batch_) return {};
  std::vector<std::pair<Instant, unsigned>> batch;
  for (const auto& [index, watched] : watched_) {
    if (now >= watched.due) batch.emplace_back(watched.due, index);
  }
  if (batch.size() >= max_batch_interfaces) {
    std::ranges::partial_sort(batch, batch.begin() + max_batch_interfaces);
    batch.resize(max_batch_interfaces);
    next_batch_ = now + batch_spacing;
  }
  Output output;
  for (const auto& [due, index] : batch) {
    Watched& watched = watched_.at(index);
    watched.due = Instant::max();
    if (is_ready(watched.place)) {
      output.announcements.emplace_back(index, own_).second.interface = watched.place.name;
      watched.due = now + std::exchange(watched.pause, std::min(2 * watched.pause, last_pause));
    } else if (watched.place.has_carrier) {
      output.unaddressed.push_back(watched.place.name);
    }
  }
  return output;
}

Instant Discovery::next_timeout() const {
  Instant next = Instant::max();
  for (const auto& [index, watched] : watched_) next = std::min(next, watched.due);
  return std::max(next, next_batch_);
}

std::optional<LinkConfig> Discovery::hear(unsigned interface, const Prefix& sender,
                                          const Announcement& announcement, Instant now) {
  const auto watched = watched_.find(interface);
  if (watched == watched_.end() || !is_ready(watched->second.place) || !is_link_local(sender) ||
      announcement.incarnation == own_.incarnation)
    return std::nullopt;
  std::map<Prefix, Instant>& heeded = watched->second.heeded;
  std::erase_if(heeded, [now](const auto& each) { return now >= each.second; });
  if (heeded.size() == max_heeded_senders ||
      !heeded.try_emplace(sender, now + heeding_pause).second)
    return std::nullopt;

  const std::string& name = watched->second.place.name;
  if (announcement.name == own_.name) {
    throw Error(fmt::format("another node, at {} on {}, is also called '{}'", address_text(sender),
                            name, own_.name));
  }
  return revise(link_to(announcement.name, id_of(name, announcement.name, announcement.interface),
                        name, sender, announcement.port));
}

std::optional<LinkConfig> Discovery::admit(std::string_view host, const Greeting& greeting) const {
  const std::string interface(zone_of(host));
  const std::string& id = greeting.port.link;
  // The caller's interface is known only from the id, so all around it must fit.
  const std::string frame = id_of(interface, greeting.name, "");
  const std::size_t before = greeting.name < own_.name ? greeting.name.size() + 1 : frame.size();
  if (!is_link_local(host) || greeting.name == own_.name || id.size() <= frame.size() ||
      id != id_of(interface, greeting.name, id.substr(before, id.size() - frame.size())))
    return std::nullopt;
  // Its next announcement corrects the port.
  return revise(link_to(greeting.name, id, interface, parse_prefix(without_zone(host)), own_.port));
}

std::optional<LinkConfig> Discovery::revise(const LinkConfig& link) const {
  const Watched* watched = named(link.interface);
  if (watched == nullptr || configured_.contains({link.port.neighbour, link.interface}) ||
      configured_.contains({link.port.neighbour, ""}))
    return std::nullopt;
  LinkConfig revised = link;
  revised.port.cost = watched->rule.cost;
  revised.capacity = watched->rule.capacity;
  revised.risk_groups = watched->rule.risk_groups;
  revised.hellos = watched->rule.hellos;
  return revised;
}

const Discovery::Watched* Discovery::named(std::string_view interface) const {
  const auto found = indices_.find(interface);
  return found == indices_.end() ? nullptr : &watched_.at(found->second);
}

std::string Discovery::id_of(const std::string& interface, const std::string& neighbour,
                             const std::string& their_interface) const {
  const std::string own = own_.name + ':' + interface;
  const std::string theirs = neighbour + ':' + their_interface;
  return own_.name < neighbour ? own + '-' + theirs : theirs + '-' + own;
}

}  // namespace menger
