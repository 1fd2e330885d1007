#include "node/node_thread.hpp"

#include <fmt/core.h>

#include <asio/executor_work_guard.hpp>
#include <random>

#include "server/listen_check.hpp"
#include "server/server_credentials.hpp"

namespace menger {
namespace {

using namespace std::chrono_literals;

/// So that a flood of them cannot keep the loop from its hellos.
constexpr int max_announcements_per_turn = 32;
constexpr Duration time_to_tell_neighbours = 1s;
/// Some rounds of the router.
constexpr Duration time_to_withdraw = 100ms;

/// Random, since a clock can step back across a restart. 53 bits survive any JSON reader.
std::uint64_t new_incarnation() {
  std::random_device device;
  return std::uniform_int_distribution<std::uint64_t>(1, (std::uint64_t{1} << 53U) - 1)(device);
}

}  // namespace

NodeThread::NodeThread(const NodeConfig& config, const Gate& gate, HostRecord* record)
    : listen_(config.network.listen), gate_(gate), record_(record) {
  if (const auto& address = config.network.listen_grpc) check_can_listen(*address, "neighbours");
  transports_.emplace(
      io_, config.network, gate.identity(), server_credentials(gate),
      [this](std::unique_ptr<Channel> channel) { node_->handle_accepted(std::move(channel)); });
  const std::uint64_t incarnation = new_incarnation();
  if (!config.network.discovery.empty()) multicast_.emplace();
  node_.emplace(config.name, incarnation, config.network, config.runtime,
                static_cast<NodeHost&>(*this), *transports_);
  if (config.forwarding) start_forwarding(config);
  if (multicast_) start_discovery();
  if (config.controller) {
    reporter_.emplace(*config.controller, gate, config.network.timers, config.name, incarnation,
                      node_->links());
  }
  thread_ = std::thread([this] {
    const auto keep_running = asio::make_work_guard(io_);
    io_.run();
  });
}

NodeThread::~NodeThread() {
  shut_down();
  io_.stop();
  thread_.join();
}

void NodeThread::start_forwarding(const NodeConfig& config) {
  try {
    plane_.emplace(
        io_, config, *record_, [this] { return now(); }, [this] { wake(); });
    KernelMonitor& monitor = plane_->monitor();
    read_kernel(monitor);
    node_->start_forwarding(*config.forwarding, plane_->means(), plane_->legacy());
  } catch (const Error& error) {
    plane_.reset();
    return node_->fail_to_forward(error);
  }
  forwards_ = true;
  plane_->prepare(*node_);
  watch(plane_->monitor());
  readiness_.emplace_back(io_, plane_->monitor().carrier_descriptor(), [this] {
    for (const unsigned interface : plane_->monitor().take_lost_carriers()) {
      if (node_->forwards()) node_->forwarder().handle_lost_carrier(interface);
    }
  });
  readiness_.emplace_back(io_, plane_->copy_keeper().descriptor(), [this] {
    if (plane_->copy_keeper().take() && node_->forwards()) node_->forwarder().handle_copy_news();
  });
  if (!config.controller) return;
  solver_.emplace(*config.controller, gate_, [this](Completion answer) {
    call([answer = std::move(answer)](Node& node) { node.handle_answer(answer.query, answer); });
  });
}

void NodeThread::start_discovery() {
  monitor();
  readiness_.emplace_back(io_, multicast_->descriptor(), [this] { read_announcements(); });
}

KernelMonitor& NodeThread::monitor() {
  if (!plane_ && !monitor_) watch(monitor_.emplace(std::nullopt));
  return plane_ ? plane_->monitor() : *monitor_;
}

// Later, since a new monitor calls the node.
void NodeThread::trace(const std::set<Egress>& ways) {
  call([this, ways](Node&) {
    try {
      if (transports_) monitor().trace(ways);
    } catch (const Error& error) {
      write_log(LogLevel::error,
                fmt::format("cannot tell which links share an interface: {}", error.what()));
    }
  });
}

// A neighbour that waits for this node may call at once, so the first news cannot wait.
void NodeThread::watch(KernelMonitor& monitor) {
  read_kernel(monitor);
  readiness_.emplace_back(io_, monitor.descriptor(), [this, &monitor] { read_kernel(monitor); });
}

void NodeThread::read_kernel(KernelMonitor& monitor) {
  std::optional<KernelMonitor::News> news = monitor.take();
  if (!news) return;
  node_->handle_inspection(std::move(news->inspection));
  if (!node_->forwards()) return;
  if (news->have_devices_changed) plane_->copy_keeper().review();
  plane_->prepare(*node_, news->reset_interfaces);
}

void NodeThread::read_announcements() {
  for (int count = 0; count < max_announcements_per_turn; ++count) {
    const auto datagram = multicast_->receive();
    if (!datagram) return;
    if (const auto announcement = decode_announcement(datagram->bytes))
      node_->handle_announcement(datagram->interface, datagram->sender, *announcement);
  }
}

Instant NodeThread::now() const {
  return duration_cast<Instant>(std::chrono::steady_clock::now() - started_);
}

void NodeThread::wake() {
  if (!std::exchange(is_awake_, true)) asio::post(io_, [this] { advance(); });
}

void NodeThread::advance() {
  is_awake_ = false;
  const Instant due = node_->advance();
  if (std::exchange(have_links_changed_, false) && reporter_) reporter_->publish(node_->links());
  if (due <= now()) return wake();
  // The alarm only ever moves earlier. Waking in vain is cheaper than a system call per frame.
  if (due >= alarm_due_) return;
  alarm_due_ = due;
  alarm_.expires_at(started_ + due);
  alarm_.async_wait([this](std::error_code cancelled) {
    if (cancelled) return;
    alarm_due_ = never;
    wake();
  });
}

void NodeThread::publish(NodeEvent event) {
  if (const auto* line = std::get_if<LogLine>(&event)) {
    const bool is_news = !line->may_repeat || repeats_.admits(line->text, now());
    write_log(is_news ? line->level : LogLevel::debug, line->text);
  } else if (std::holds_alternative<LinksChanged>(event)) {
    have_links_changed_ = true;
  } else {
    if (auto* change = std::get_if<ProtectionEvent>(&event))
      change->time = std::chrono::system_clock::now();
    events_.publish(std::move(event));
  }
}

void NodeThread::announce(unsigned interface, const Announcement& announcement) {
  multicast_->send(interface, encode_announcement(announcement));
}

void NodeThread::ask_controller(const PathQuestion& question) {
  if (!solver_) throw Error("this node's configuration names no controller");
  solver_->ask(question.number, question.task.request, question.task.constraints,
               question.deadline - now());
}

RoutesReport NodeThread::routes() {
  return call([this](Node& node) {
           node.forwarder();  // throws if there is no plane
           return plane_->route_check(node);
         })
      .get()();
}

void NodeThread::reload(const NodeConfig& config) {
  call([&](Node& node) {
    transports_->set_identity(gate_.identity());
    NetworkConfig network = config.network;
    try {
      // Neighbours must be able to dial any address.
      if (!multicast_ && !network.discovery.empty() && listen_.host == "::") {
        multicast_.emplace();
        start_discovery();
      }
    } catch (const Error& error) {
      multicast_.reset();
      write_log(LogLevel::error, error.what());
    }
    if (!multicast_) network.discovery.clear();
    node.reconfigure(network);
    if (!node.forwards() || !config.forwarding) return;
    node.forwarder().reconfigure(*config.forwarding);
    plane_->prepare(node);
  }).get();
}

void NodeThread::confirm_start() {
  call([this](Node&) { has_started_ = true; });
}

void NodeThread::hand_over() {
  try {
    const Handover handover =
        call([](Node& node) { return node.forwarder().plan_handover(); }).get();
    record_->begin_handover(handover, plane_->marks());
  } catch (const Error& error) {
    return write_log(LogLevel::error, fmt::format("leaving no routes behind: {}", error.what()));
  }
  call([this](Node& node) {
    plane_->leave(node);
    node.hand_over();
  }).get();
  const Instant deadline = now() + time_to_tell_neighbours;
  while (now() < deadline && !call([](Node& node) { return node.has_told_all_neighbours(); }).get())
    std::this_thread::sleep_for(1ms);
}

void NodeThread::withdraw() {
  const auto work = [](Node& node) {
    const bool routes = node.forwards() && node.forwarder().router() != nullptr;
    if (routes) node.forwarder().withdraw();
    return routes;
  };
  if (call(work).get()) std::this_thread::sleep_for(time_to_withdraw);
}

void NodeThread::shut_down() {
  call([this](Node& node) {
    if (node.forwards() && node.forwarder().is_adopting() && !has_started_) {
      plane_->leave(node);
      node.leave_kernel();
    }
    node.shut_down();
    readiness_.clear();
    plane_.reset();
    transports_.reset();
    events_.close();
  }).get();
}

}  // namespace menger
