#include "node/forwarding/protection_book.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace menger {
namespace {

constexpr std::chrono::milliseconds stop_poll{50};

std::optional<Protection> find(const std::vector<Protection>& protections,
                               const std::string& target) {
  const auto found = std::ranges::find(protections, target, &Protection::to);
  return found == protections.end() ? std::nullopt : std::optional(*found);
}

std::vector<Protection> without(std::vector<Protection> protections, const std::string& target) {
  std::erase_if(protections, [&](const Protection& each) { return each.to == target; });
  return protections;
}

}  // namespace

ProtectionBook::ProtectionBook(NodeThread& node, const NodeConfig& config) : node_(node) {
  if (!node.forwards()) return;
  state_file_ = StateFile(*config.forwarding, node.name());
  saved_ = state_file_.read();
  configure(config.forwarding->protections);
}

template <typename Make>
ProtectionBook::Wish ProtectionBook::wish_for(const Make& make) {
  const auto work = [&](Node& node) {
    return Wish{node_.events().end(), make(node.forwarder().protector())};
  };
  return node_.call(work).get();
}

void ProtectionBook::await(Wish wish, const Stop& stop) {
  for (; wish.number != 0; stop.check()) {
    for (const NodeEvent& event : node_.events().read(wish.cursor, stop_poll)) {
      const auto* verdict = std::get_if<Verdict>(&event);
      if (verdict == nullptr || verdict->wish != wish.number) continue;
      if (verdict->error) throw Error(*verdict->error);
      return;
    }
  }
}

ProtectionStatus ProtectionBook::protect(const Protection& protection, const Stop& stop) {
  std::unique_lock lock(mutex_);
  const Wish trial = begin_trial(protection);
  lock.unlock();
  std::optional<Error> failure;
  try {
    await(trial, stop);
    const std::scoped_lock saving(mutex_);
    keep(protection);
  } catch (const Error& error) {
    failure = error;
  }
  lock.lock();
  const bool is_last = --trials_.at(protection.to) == 0;
  if (is_last) trials_.erase(protection.to);
  const Wish undoing = is_last ? enforce(protection.to) : Wish{};
  lock.unlock();
  await(undoing);
  if (failure) throw Error(*failure);

  for (const ProtectionStatus& status : statuses()) {
    if (status.protection.to != protection.to) continue;
    if (std::ranges::any_of(status.paths, &ProtectedPath::working)) return status;
    throw Error(ErrorKind::not_met,
                fmt::format("the protection stands but has no path yet, and keeps trying: {}",
                            status.problem));
  }
  throw Error(ErrorKind::cancelled, "the protection was removed meanwhile");
}

ProtectionBook::Wish ProtectionBook::begin_trial(const Protection& protection) {
  const std::optional<Protection> configured = find(configured_, protection.to);
  if (configured && configured != protection) {
    throw Error(
        fmt::format("the protection to '{}' is in the daemon's configuration, on other "
                    "terms; change it there and reload",
                    protection.to));
  }
  if (!configured && find(saved_, protection.to) != protection) state_file_.check_writable();
  const Wish trial = wish_for([&](Protector& protector) { return protector.try_out(protection); });
  ++trials_[protection.to];
  return trial;
}

void ProtectionBook::keep(const Protection& protection) {
  if (find(configured_, protection.to) == protection || find(saved_, protection.to) == protection)
    return;
  std::vector<Protection> more = without(saved_, protection.to);
  more.push_back(protection);
  save(std::move(more));
}

void ProtectionBook::unprotect(const std::string& target) {
  std::unique_lock lock(mutex_);
  if (find(configured_, target)) {
    throw Error(fmt::format(
        "the protection to '{}' is in the daemon's configuration; remove it there and reload",
        target));
  }
  if (find(saved_, target)) save(without(saved_, target));
  const Wish removal = wish_for([&](Protector& protector) { return protector.remove(target); });
  lock.unlock();
  await(removal);
}

void ProtectionBook::reload(const NodeConfig& config) {
  const std::scoped_lock lock(mutex_);
  if (node_.forwards() && config.forwarding) configure(config.forwarding->protections);
}

void ProtectionBook::configure(const std::vector<Protection>& wanted) {
  std::vector<Protection> all = std::exchange(configured_, wanted);
  all.insert(all.end(), wanted.begin(), wanted.end());
  all.insert(all.end(), saved_.begin(), saved_.end());
  for (const Protection& each : all) {
    if (!trials_.contains(each.to) || find(wanted, each.to)) enforce(each.to);
  }
}

// Where both name a target, the configuration wins for as long as it does.
ProtectionBook::Wish ProtectionBook::enforce(const std::string& target) {
  const std::optional<Protection> configured = find(configured_, target);
  const std::optional<Protection> kept = configured ? configured : find(saved_, target);
  try {
    return wish_for([&](Protector& protector) -> std::uint64_t {
      if (!kept) return protector.remove(target);
      protector.want(*kept);
      return 0;
    });
  } catch (const Error& error) {
    const bool is_moot = !kept || error.kind() == ErrorKind::unavailable;
    write_log(is_moot ? LogLevel::debug : LogLevel::error,
              fmt::format("cannot protect traffic to '{}': {}", target, error.what()));
    return {};
  }
}

std::vector<ProtectionStatus> ProtectionBook::statuses() {
  return node_.call([](Node& node) { return node.forwarder().protections().statuses(); }).get();
}

void ProtectionBook::save(std::vector<Protection> protections) {
  state_file_.write(protections);
  saved_ = std::move(protections);
}

}  // namespace menger
