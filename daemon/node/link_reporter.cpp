// The stream is asynchronous because a blocking one learns that the controller has gone only when
// it next writes, and a restarted controller would then wait for a link to change.

#include "node/link_reporter.hpp"

#include <fmt/core.h>
#include <grpcpp/alarm.h>

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <random>
#include <thread>

#include "menger/api/connection.hpp"
#include "menger/api/grpc_support.hpp"
#include "menger/api/wire_enum.hpp"
#include "menger/v1/controller.grpc.pb.h"
#include "server/log.hpp"

namespace menger {
namespace {

using Clock = std::chrono::steady_clock;
using Links = std::shared_ptr<const std::vector<LinkStatus>>;

// These find a controller that vanished without closing the connection. Giving up on one that is
// merely busy would withdraw working links, so the wait is long.
constexpr int keepalive_ms = 2'000;
constexpr int keepalive_timeout_ms = 10'000;

/// Each attempt has a channel of its own, so that gRPC's back-off does not add to ours.
std::unique_ptr<v1::Controller::Stub> dial_controller(const std::string& address,
                                                      const std::optional<TlsIdentity>& identity,
                                                      const LinkTimers& timers) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  // Despite its name, this is the time to connect.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, static_cast<int>(timers.handshake.count()));
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, keepalive_ms);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, keepalive_timeout_ms);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  return v1::Controller::NewStub(dial(address, identity, arguments));
}

void describe_link(const LinkStatus& link, v1::ReportedLink& message) {
  const LinkConfig& config = link.config;
  message.set_id(config.port.link);
  message.set_neighbour(config.port.neighbour);
  message.set_cost_millionths(config.port.cost);
  message.set_direction(to_wire_enum<v1::Direction>(config.port.direction));
  if (config.capacity) message.set_capacity(*config.capacity);
  for (const std::string& group : config.risk_groups) message.add_risk_groups(group);
  for (const std::string& risk : link.kin.interfaces) message.add_risk_groups(risk);
  message.set_up(link.state == LinkState::up);
}

std::string describe_end(const grpc::Status& status) {
  if (status.ok()) return "it ended the stream";
  if (status.error_code() == grpc::UNIMPLEMENTED) return "the server is no menger-controller";
  const std::string text = status.error_message();
  const std::size_t colon = text.rfind(": ");
  const bool wordy = text.starts_with("failed to connect") && colon != std::string::npos;
  return wordy ? text.substr(colon + 2) : text;
}

}  // namespace

class LinkReporter::Worker {
 public:
  Worker(const Address& controller, const Gate& gate, const LinkTimers& timers, std::string name,
         std::uint64_t incarnation, Links links)
      : address_(to_string(controller)),
        gate_(gate),
        timers_(timers),
        name_(std::move(name)),
        incarnation_(incarnation),
        links_(std::move(links)),
        thread_([this] { run(); }) {}

  ~Worker() {
    {
      const std::scoped_lock lock(mutex_);
      stopping_ = true;
      wake();
    }
    stop_asked_.notify_one();
    thread_.join();
    queue_.Shutdown();
    void* tag = nullptr;
    for (bool ok = false; queue_.Next(&tag, &ok);) {
    }
  }

  void publish(Links links) {
    const std::scoped_lock lock(mutex_);
    links_.swap(links);
    wake();
  }

 private:
  /// One call of ReportLinks. The addresses of `writing` and `open` tag its events.
  struct Stream {
    bool is_over() const { return !open && !writing; }

    std::optional<TlsIdentity> identity;
    std::unique_ptr<v1::Controller::Stub> stub;
    grpc::ClientContext context;
    v1::ReportLinksReply reply;
    grpc::Status status;
    std::unique_ptr<grpc::ClientAsyncWriter<v1::LinkReport>> writer;
    Links sent;
    bool writing = true;
    bool open = true;
    bool writable = true;
  };

  /// Needs the mutex.
  void wake() {
    if (!std::exchange(waking_, true)) alarm_.Set(&queue_, gpr_time_0(GPR_CLOCK_MONOTONIC), this);
  }

  void run() {
    const Clock::time_point started = Clock::now();
    std::minstd_rand random(static_cast<std::uint32_t>(incarnation_));
    std::chrono::milliseconds pause = timers_.reconnect_min;
    while (true) {
      const Clock::time_point dialled = Clock::now();
      const grpc::Status end = report_until_broken();
      if (is_stopping()) return;
      log_failure(end, duration_cast<Instant>(Clock::now() - started));
      if (Clock::now() - dialled > timers_.reconnect_max) pause = timers_.reconnect_min;
      // At random, or all daemons would fall on a restarted controller at once.
      if (!sleep(pause * std::uniform_real_distribution(0.5, 1.0)(random))) return;
      pause = std::min(2 * pause, timers_.reconnect_max);
    }
  }

  std::unique_ptr<Stream> open_stream() {
    auto stream = std::make_unique<Stream>();
    stream->identity = gate_.identity();
    stream->stub = dial_controller(address_, stream->identity, timers_);
    stream->writer =
        stream->stub->AsyncReportLinks(&stream->context, &stream->reply, &queue_, &stream->writing);
    stream->writer->Finish(&stream->status, &stream->open);
    return stream;
  }

  // New certificates or lists take a new stream. The old one stays until the controller has
  // replaced it, so that the links are never withdrawn.
  grpc::Status report_until_broken() {
    std::unique_ptr<Stream> stream = open_stream();
    std::unique_ptr<Stream> old;
    while (old || !stream->is_over()) {
      await_event({stream.get(), old.get()});
      if (old && old->is_over()) old.reset();
      if (is_stopping() || !stream->open) {
        stream->context.TryCancel();
        if (old) old->context.TryCancel();
      } else if (!old && stream->identity != gate_.identity()) {
        old = std::exchange(stream, open_stream());
      } else if (stream->writable && !stream->writing) {
        write_if_changed(*stream);
      }
    }
    return stream->status;
  }

  void await_event(std::initializer_list<Stream*> streams) {
    void* tag = nullptr;
    bool ok = false;
    queue_.Next(&tag, &ok);
    for (Stream* stream : streams) {
      if (stream == nullptr) continue;
      if (tag == &stream->open) stream->open = false;
      if (tag != &stream->writing) continue;
      stream->writing = false;
      stream->writable = ok;
    }
    const std::scoped_lock lock(mutex_);
    if (tag == this) waking_ = false;
  }

  void write_if_changed(Stream& stream) {
    const Links links = newest_links();
    if (links == stream.sent) return;
    if (!stream.sent) log_connection();
    v1::LinkReport report;
    report.set_name(name_);
    report.set_incarnation(incarnation_);
    for (const LinkStatus& link : *links) describe_link(link, *report.add_links());
    stream.sent = links;
    stream.writing = true;
    stream.writer->Write(report, &stream.writing);
  }

  void log_connection() const {
    write_log(refused_ ? LogLevel::debug : LogLevel::info,
              fmt::format("reporting to the controller at {}", address_));
  }

  void log_failure(const grpc::Status& end, Instant now) {
    refused_ = end.error_code() != grpc::UNAVAILABLE;
    const std::string text =
        fmt::format("cannot report to the controller at {}: {}", address_, describe_end(end));
    write_log(repeats_.admits(text, now) ? LogLevel::warning : LogLevel::debug, text);
  }

  /// False if it was cut short in order to stop.
  bool sleep(std::chrono::duration<double> time) {
    std::unique_lock lock(mutex_);
    return !stop_asked_.wait_for(lock, time, [this] { return stopping_; });
  }

  bool is_stopping() {
    const std::scoped_lock lock(mutex_);
    return stopping_;
  }

  Links newest_links() {
    const std::scoped_lock lock(mutex_);
    return links_;
  }

  const std::string address_;
  const Gate& gate_;
  const LinkTimers timers_;
  const std::string name_;
  const std::uint64_t incarnation_;
  RepeatFilter repeats_;
  bool refused_ = false;  // the last stream was turned away, and so may the next be
  grpc::CompletionQueue queue_;

  std::mutex mutex_;  // guards the next five, and is never held across I/O
  Links links_;
  grpc::Alarm alarm_;
  bool waking_ = false;
  bool stopping_ = false;
  std::condition_variable stop_asked_;

  std::thread thread_;
};

LinkReporter::LinkReporter(const Address& controller, const Gate& gate, const LinkTimers& timers,
                           std::string name, std::uint64_t incarnation,
                           std::vector<LinkStatus> links) {
  start_grpc();
  worker_ = std::make_unique<Worker>(controller, gate, timers, std::move(name), incarnation,
                                     std::make_shared<std::vector<LinkStatus>>(std::move(links)));
}

LinkReporter::~LinkReporter() = default;

void LinkReporter::publish(std::vector<LinkStatus> links) {
  worker_->publish(std::make_shared<std::vector<LinkStatus>>(std::move(links)));
}

}  // namespace menger
