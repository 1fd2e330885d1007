#include "menger/kernel/copies/copy_keeper.hpp"

#include <poll.h>

#include <array>
#include <utility>

namespace menger {
namespace {

constexpr int retry_ms = 1000;

/// An attempt that fails may cause events of its own, so then only time brings the next.
bool is_useless(const CopyKeeper::State& state) {
  return !state.problems[Family::ipv4].empty() && !state.problems[Family::ipv6].empty();
}

}  // namespace

CopyKeeper::CopyKeeper(const KernelMarks& marks, bool adopts) : hooks_(marks) {
  if (!adopts) hooks_.remove_inherited();
  has_predecessor_ = hooks_.has_inherited();
}

CopyKeeper::~CopyKeeper() {
  const bool has_run = thread_.joinable();
  if (has_run) {
    {
      const std::scoped_lock lock(mutex_);
      orders_.stops = true;
    }
    to_keeper_.ring();
    thread_.join();
  }
  if (is_left_) return;
  hooks_.remove_inherited();
  if (has_run) hooks_.remove_own();
}

void CopyKeeper::want(const Interfaces& interfaces) {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(orders_.interfaces, interfaces) == interfaces) return;
  if (interfaces.empty()) {
    ++orders_.round;
    news_.reset();
    state_.reset();
  }
  wake();
}

void CopyKeeper::sweep() {
  if (!std::exchange(has_predecessor_, false)) return;
  const std::scoped_lock lock(mutex_);
  orders_.sweeps = true;
  wake();
}

void CopyKeeper::review() {
  if (thread_.joinable() && !(state_ && is_useless(*state_))) to_keeper_.ring();
}

void CopyKeeper::wake() {
  if (!thread_.joinable()) thread_ = std::thread([this] { run(); });
  to_keeper_.ring();
}

bool CopyKeeper::take() {
  to_owner_.clear();
  const std::scoped_lock lock(mutex_);
  const std::optional<State> news = std::exchange(news_, std::nullopt);
  return news && std::exchange(state_, news) != news;
}

void CopyKeeper::run() {
  Work work;
  for (std::uint64_t round = 0;;) {
    to_keeper_.clear();
    std::unique_lock lock(mutex_);
    const Orders orders = orders_;
    lock.unlock();
    if (orders.stops) return;
    if (orders.sweeps) hooks_.remove_inherited();
    if (std::exchange(round, orders.round) != orders.round) {
      if (std::exchange(work, {}).state.programs) hooks_.remove_own();
    }
    if (!orders.interfaces.empty()) {
      provide(orders.interfaces, work);
      lock.lock();
      if (orders_.round == round) news_ = work.state;
      lock.unlock();
      to_owner_.ring();
    }
    const auto& problems = work.state.problems;
    std::array<pollfd, 2> sources{
        {{to_keeper_.descriptor(), POLLIN},
         {work.intake && !is_useless(work.state) ? work.intake->descriptor() : -1, POLLIN}}};
    poll(sources.data(), sources.size(), problems == PerFamily<std::string>{} ? -1 : retry_ms);
  }
}

void CopyKeeper::provide(const Interfaces& interfaces, Work& work) {
  State& state = work.state;
  try {
    if (!state.programs) state.programs = std::make_shared<PacketPrograms>();
    if (!work.intake) work.intake = hooks_.make_intake();
    state.intake_addresses = work.intake->addresses();
    state.device = hooks_.raise_device(*state.programs);
  } catch (const Error& error) {
    state.problems = {error.what(), error.what()};
    return;
  }
  for (const Family family : both_families) {
    try {
      work.intake->open(family, state.device);
      state.problems[family].clear();
    } catch (const Error& error) {
      state.problems[family] = error.what();
    }
  }
  for (const auto& [interface, has_ethernet] : interfaces)
    hooks_.offer_filter(*state.programs, interface, has_ethernet);
}

}  // namespace menger
