#include "server/log_queue.hpp"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <string_view>
#include <thread>
#include <utility>

namespace menger {
namespace {

constexpr std::size_t max_queued_bytes = std::size_t{1} << 20U;
/// A reader that takes no line for this long has stopped.
constexpr std::chrono::seconds reader_patience{1};
constexpr std::chrono::seconds longest_flush{5};

bool write_line(std::string_view line) {
  while (!line.empty()) {
    const ssize_t count = ::write(STDERR_FILENO, line.data(), line.size());
    if (count >= 0) {
      line.remove_prefix(count);
    } else if (errno == EAGAIN) {  // whoever shares the pipe may have made it non-blocking
      pollfd output{.fd = STDERR_FILENO, .events = POLLOUT};
      ::poll(&output, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

}  // namespace

LogQueue::LogQueue(ReportDrops report_drops) : report_drops_(std::move(report_drops)) {
  // The thread inherits this mask, and so never takes a signal that the server waits for.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  std::thread([this] { run(); }).detach();
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

void LogQueue::push(std::string line) {
  const std::scoped_lock lock(mutex_);
  if (bytes_ + line.size() > max_queued_bytes) {
    ++dropped_;
    return;
  }
  if (lines_.empty()) writing_since_ = Clock::now();
  bytes_ += line.size();
  lines_.push_back(std::move(line));
  pushed_.notify_one();
}

void LogQueue::flush() {
  std::unique_lock lock(mutex_);
  const Clock::time_point end = Clock::now() + longest_flush;
  const auto deadline = [&] { return std::min(end, writing_since_ + reader_patience); };
  while (!lines_.empty() && Clock::now() < deadline()) written_.wait_until(lock, deadline());
}

std::uint64_t LogQueue::dropped() const {
  const std::scoped_lock lock(mutex_);
  return dropped_;
}

void LogQueue::run() {
  std::unique_lock lock(mutex_);
  for (;;) {
    pushed_.wait(lock, [this] { return !lines_.empty(); });
    const std::string& line = lines_.front();
    lock.unlock();
    const bool is_written = write_line(line);
    lock.lock();
    bytes_ -= line.size();
    if (!is_written) {
      ++dropped_;
    } else if (dropped_ > reported_ && bytes_ <= max_queued_bytes / 2) {
      const std::uint64_t lines = dropped_ - std::exchange(reported_, dropped_);
      lock.unlock();
      report_drops_(lines);
      lock.lock();
    }
    lines_.pop_front();  // only now, so that a flush waits for the report too
    writing_since_ = Clock::now();
    written_.notify_all();
  }
}

}  // namespace menger
