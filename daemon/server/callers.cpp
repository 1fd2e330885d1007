#include "server/callers.hpp"

#include <grpc/grpc.h>

#include <algorithm>
#include <utility>
#include <vector>

namespace menger {
namespace {

/// Past this many, those without a call are forgotten. Judging one again takes a millisecond.
constexpr std::size_t max_idle_callers = 1024;
/// Certificates end by the wall clock, which may be set meanwhile.
constexpr std::chrono::minutes longest_nap{1};

}  // namespace

Callers::Callers(Trust trust)
    : trust_(std::move(trust)), thread_([this](const std::stop_token& stop) { watch(stop); }) {}

void Callers::set_trust(Trust trust) {
  const std::scoped_lock lock(mutex_);
  trust_ = std::move(trust);
  for (auto& [shown, caller] : callers_) caller.review_due = WallTime::min();
  review_by(WallTime::min());
}

std::optional<std::string> Callers::find_fault(const std::string& shown) {
  const std::scoped_lock lock(mutex_);
  const Caller& caller = find(shown);
  if (caller.validity) return std::nullopt;
  return describe_refusal(caller.chain, caller.validity);
}

void Callers::open(const std::string& shown, grpc_call* call) {
  const std::scoped_lock lock(mutex_);
  Caller& caller = find(shown);
  caller.calls.insert(call);
  // A reload may have come since the call was let in.
  review_by(caller.validity ? caller.validity.ends : WallTime::min());
}

void Callers::close(const std::string& shown, grpc_call* call) {
  const std::scoped_lock lock(mutex_);
  if (const auto found = callers_.find(shown); found != callers_.end())
    found->second.calls.erase(call);
}

Callers::Caller& Callers::find(const std::string& shown) {
  auto found = callers_.find(shown);
  if (found == callers_.end()) {
    const auto is_idle = [](const auto& each) { return each.second.calls.empty(); };
    if (std::cmp_greater_equal(std::ranges::count_if(callers_, is_idle), max_idle_callers))
      std::erase_if(callers_, is_idle);
    found = callers_.emplace(shown, Caller{read_certificates(shown)}).first;
  }
  review(found->second);
  return found->second;
}

void Callers::review(Caller& caller) const {
  if (wall_time() < caller.review_due) return;
  caller.validity = trust_.judge(caller.chain, TlsRole::client, caller.validity);
  caller.review_due =
      caller.validity ? caller.validity.ends : wall_time() + std::chrono::seconds(1);
}

void Callers::review_by(WallTime time) {
  if (time >= next_review_) return;
  next_review_ = time;
  woken_.notify_one();
}

void Callers::watch(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!stop.stop_requested()) {
    const WallTime due = next_review_;
    if (due > wall_time()) {
      woken_.wait_for(lock, stop, time_until(due, longest_nap), [&] { return next_review_ < due; });
      continue;
    }
    const std::vector<Dismissal> dismissals = review_calls();
    // gRPC may finish a call, and so close() it, from within this.
    lock.unlock();
    for (const auto& [call, reason] : dismissals) {
      grpc_call_cancel_with_status(call, GRPC_STATUS_PERMISSION_DENIED, reason.c_str(), nullptr);
      grpc_call_unref(call);
    }
    lock.lock();
  }
}

std::vector<Callers::Dismissal> Callers::review_calls() {
  std::vector<Dismissal> dismissals;
  next_review_ = WallTime::max();
  for (auto& [shown, caller] : callers_) {
    if (caller.calls.empty()) continue;
    review(caller);
    if (caller.validity) {
      next_review_ = std::min(next_review_, caller.validity.ends);
      continue;
    }
    for (grpc_call* call : std::exchange(caller.calls, {})) {
      grpc_call_ref(call);
      dismissals.push_back({call, describe_refusal(caller.chain, caller.validity)});
    }
  }
  return dismissals;
}

}  // namespace menger
