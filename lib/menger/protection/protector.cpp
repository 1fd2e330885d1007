#include "menger/protection/protector.hpp"

#include <fmt/core.h>

namespace menger {

Protector::Protector(std::string name, ProtectorOptions options, NodeRuntime& runtime,
                     ProtectionHost& host)
    : name_(std::move(name)),
      options_(std::move(options)),
      runtime_(runtime),
      signaller_(name_, options_, host),
      context_{options_, host, signaller_, options_.first_generation} {}

void Protector::handle_link_up(LinkHandle link, const Port& port, Instant now) {
  WatchedLink& watched = links_[link];
  if (watched.port || port.direction != Direction::both) return;
  watched.port = port;
  watched.settles = watched.damper.note_up(now);
  runtime_.set_fitness(link, LinkFitness::recovering);
  signaller_.handle_link_up(link, port.link);
}

void Protector::handle_link_down(LinkHandle link, const std::string& reason, Instant now) {
  WatchedLink& watched = links_[link];
  const std::optional<Port> port = std::exchange(watched.port, std::nullopt);
  if (!port) return;
  watched.settles = Instant::max();
  watched.damper.note_down(now, options_.damping);
  runtime_.set_fitness(link, LinkFitness::unfit);
  signaller_.handle_link_down(link,
                              fmt::format("link '{}' between '{}' and '{}' went down: {}",
                                          port->link, name_, port->neighbour, reason),
                              now);
}

void Protector::handle_signal(LinkHandle link, Signal signal, Instant now) {
  signaller_.handle_signal(link, std::move(signal), now);
}

bool Protector::handle_completion(Completion& completion, Instant now) {
  for (auto& [target, guardian] : guardians_) {
    if (guardian.handle_completion(completion, now)) return true;
  }
  return false;
}

bool Protector::protect(const Protection& protection, bool caller_waits) {
  check_protection(protection);
  if (protection.from != name_)
    throw Error(fmt::format("this is node '{}'; ask '{}' to protect its own traffic", name_,
                            protection.from));
  if (options_.prefixes.empty())
    throw Error(fmt::format("'{}' has no prefixes in its configuration", name_));
  if (const auto found = guardians_.find(protection.to); found != guardians_.end()) {
    if (found->second.is_removing()) {
      throw Error(ErrorKind::unavailable,
                  fmt::format("the protection to '{}' is being removed; try again", protection.to));
    }
    if (found->second.protection() == protection) return false;
    throw Error(fmt::format(
        "traffic from '{}' to '{}' is already protected on other terms; unprotect it first", name_,
        protection.to));
  }
  if (guardians_.size() == max_protections) {
    throw Error(ErrorKind::exhausted,
                fmt::format("'{}' is the source of {} protections, which is its limit", name_,
                            max_protections));
  }
  guardians_.try_emplace(protection.to, context_, protection, caller_waits);
  return true;
}

void Protector::unprotect(const std::string& target, Instant now) {
  const auto found = guardians_.find(target);
  if (found == guardians_.end() || found->second.is_removing()) {
    throw Error(ErrorKind::not_found, fmt::format("there is no protection from '{}' to '{}'; one "
                                                  "is removed at the end that it starts from",
                                                  name_, target));
  }
  found->second.remove(now);
}

void Protector::advance(Instant now) {
  signaller_.advance(now);  // first, since this is what switches to a backup
  for (auto& [link, watched] : links_) {
    if (now < watched.settles) continue;
    watched.settles = Instant::max();
    runtime_.set_fitness(link, LinkFitness::settled);
  }
  for (auto& [target, guardian] : guardians_) {
    if (!guardian.is_over()) guardian.advance(now);
  }
  for (auto arrivals = signaller_.take_arrivals(); !arrivals.empty();
       arrivals = signaller_.take_arrivals()) {
    for (const Signal& signal : arrivals) {
      const auto found = guardians_.find(signal.key.target);
      if (found != guardians_.end() && !found->second.is_over())
        found->second.handle_arrival(signal, now);
    }
  }
  std::erase_if(guardians_, [](const auto& each) { return each.second.is_over(); });
}

Instant Protector::next_timeout() const {
  Instant next = signaller_.next_timeout();
  for (const auto& [link, watched] : links_) next = std::min(next, watched.settles);
  for (const auto& [target, guardian] : guardians_) next = std::min(next, guardian.next_timeout());
  return next;
}

std::vector<ProtectionStatus> Protector::statuses() const {
  std::vector<ProtectionStatus> all;
  for (const auto& [target, guardian] : guardians_) all.push_back(guardian.status());
  return all;
}

}  // namespace menger
