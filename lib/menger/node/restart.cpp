#include "menger/node/restart.hpp"

#include <algorithm>

#include "menger/protection/station.hpp"

namespace menger {
namespace {

using namespace std::chrono_literals;

constexpr Duration listening_time = 1s;
constexpr Duration waiting_time = 5s;
constexpr Duration notice_interval = 1s;
constexpr Duration quiet_time = 3s;
/// The neighbours hear first that a way is in doubt, and leave it while it still works.
constexpr Duration sweeping_delay = 500ms;

}  // namespace

Restart::Restart(const Handover& handover, ReturnNotice own, Setting setting, Instant now)
    : in_(setting),
      notice_(std::move(own)),
      started_(now),
      grace_ends_(now + std::max(handover.grace, waiting_time)),
      last_wait_(now),
      notice_at_(now + notice_interval) {
  for (const auto& [id, interface] : handover.links) awaited_[id] = {interface, now + waiting_time};
}

void Restart::note_other_version(const std::string& link) {
  if (awaited_.contains(link)) awaited_.at(link).until = grace_ends_;
}

void Restart::hear(const ReturnNotice& notice, Instant now) {
  if (notice.is_waiting) last_wait_ = std::min(now, grace_ends_);
}

std::map<std::string, std::string> Restart::awaited_links() const {
  std::map<std::string, std::string> links;
  for (const auto& [id, link] : awaited_) links[id] = link.interface;
  return links;
}

bool Restart::is_settled(const std::string& id, const Awaited& link) const {
  if (const auto back = in_.links.find_carrying(id))
    return !in_.links.at(*back).exchanges_routes || in_.router->heard_over(*back) != Told::part;
  const Interface* interface = in_.interfaces.named(link.interface);
  return !link.interface.empty() && (interface == nullptr || !interface->has_carrier);
}

std::set<unsigned> Restart::lagging_interfaces() const {
  std::set<unsigned> interfaces;
  for (const auto& [link, view] : in_.links) {
    if (view.exchanges_routes && in_.router->heard_over(link) == Told::table)
      interfaces.insert(view.interface());
  }
  return interfaces;
}

Restart::Output Restart::advance(Instant now) {
  if (!awaited_.empty()) last_wait_ = now;
  std::erase_if(awaited_, [&](const auto& each) {
    return now >= each.second.until || is_settled(each.first, each.second);
  });
  const std::set<unsigned> lagging = lagging_interfaces();
  if (awaited_.empty() && (lagging.empty() || now >= last_wait_ + quiet_time))
    sure_since_ = std::min(sure_since_, now);

  Output output{.is_over = now >= end()};
  if (sure_since_ != never) {
    output.voice = Told::all;
    plan_sweep({}, now);
  } else if (awaited_.empty() || now >= started_ + listening_time) {
    output.voice = Told::table;
    plan_sweep(lagging, now);
  }
  if (now >= sweep_at_ && (in_.router == nullptr || in_.router->is_abreast())) {
    sweep_at_ = never;
    output.kept = kept_;
  }
  if (now >= notice_at_) {
    ++notice_.round;
    notice_.is_waiting = !awaited_.empty();
    notice_at_ = notice_.is_waiting ? now + notice_interval : never;
    output.notice = notice_;
  }
  return output;
}

void Restart::plan_sweep(std::set<unsigned> kept, Instant now) {
  for (const auto& [id, link] : awaited_) {
    const Interface* interface = in_.interfaces.named(link.interface);
    if (interface == nullptr) return;  // any route may be over it
    kept.insert(interface->index);
  }
  if (std::exchange(kept_, kept) != kept) sweep_at_ = now + sweeping_delay;
}

Instant Restart::end() const {
  return sure_since_ == never ? never : std::max(sure_since_, last_wait_) + hop_lifetime;
}

Instant Restart::next_timeout(Instant now) const {
  Instant next = never;
  const auto consider = [&](Instant time) { next = time > now ? std::min(next, time) : next; };
  for (const Instant time :
       {started_ + listening_time, last_wait_ + quiet_time, sweep_at_, notice_at_, end()})
    consider(time);
  for (const auto& [id, link] : awaited_) consider(link.until);
  return next;
}

}  // namespace menger
