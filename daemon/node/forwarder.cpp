#include "forwarder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "menger/kernel/host_settings.hpp"

namespace menger {
namespace {

using namespace std::chrono_literals;

/// Gathers a burst of the kernel's events, and keeps the work clear of a switch to a backup.
constexpr Duration repair_delay = 100ms;
constexpr Duration repair_retry = 1s;
/// So that a flood of datagrams cannot keep the loop from all else.
constexpr int max_datagrams_per_turn = 1024;

std::optional<Prefix> numeric_host(const LinkConfig& link) {
  try {
    return link.address ? std::optional(parse_prefix(link.address->host)) : std::nullopt;
  } catch (const Error&) {
    return std::nullopt;  // a DNS name
  }
}

Attachment attachment_of(const LinkConfig& link) {
  Attachment attachment{link.port.link, link.interface, link.next_hops};
  if (const auto host = numeric_host(link); host && link.next_hops.empty())
    attachment.next_hops = {*host};
  return attachment;
}

void check_host(const NodeConfig& config) {
  const Interfaces present;
  std::vector<std::string> interfaces;
  std::vector<Prefix> next_hops;
  for (const LinkConfig& link : config.network.links) {
    const Attachment attachment = attachment_of(link);
    if (attachment.next_hops.empty()) continue;
    std::ranges::copy(attachment.next_hops, std::back_inserter(next_hops));
    const auto interface =
        link.interface.empty() ? present.facing(attachment.next_hops.front()) : link.interface;
    if (interface) interfaces.push_back(*interface);
  }
  const auto uses = [&](Family family) {
    return std::ranges::count(next_hops, family, &Prefix::family) != 0;
  };
  const HostSettings settings =
      check_host_settings(interfaces, uses(Family::ipv4), uses(Family::ipv6));
  if (!settings.faults.empty()) throw Error(fmt::format("{}", fmt::join(settings.faults, "; ")));
  for (const std::string& warning : settings.warnings) write_log(LogLevel::warning, warning);
}

ProtectorOptions with_first_generation(ProtectorOptions options) {
  options.first_generation =
      duration_cast<Duration>(std::chrono::system_clock::now().time_since_epoch()).count();
  return options;
}

}  // namespace

Forwarder::Forwarder(const NodeConfig& config, Surroundings surroundings)
    : around_(std::move(surroundings)),
      data_plane_(config.forwarding->marks, config.forwarding->protector.prefixes),
      socket_(config.network.listen),
      watch_(config.network.listen.port, config.forwarding->hellos,
             [this](const Address& to, std::string_view datagram) { socket_.send(to, datagram); }),
      protector_(config.name, with_first_generation(config.forwarding->protector), around_.runtime,
                 *this),
      datagrams_(around_.io, socket_.descriptor(), [this] { read_datagrams(); }),
      kernel_events_(around_.io, data_plane_.event_descriptor(), [this] { read_kernel_events(); }) {
  check_host(config);
}

Forwarder::~Forwarder() {
  for (const auto& [target, done] : waiters_)
    done(Error(ErrorKind::unavailable, "the daemon is shutting down"));
}

void Forwarder::handle_link_up(LinkHandle link, const LinkConfig& config) {
  if (config.port.direction != Direction::both) return;
  const Attachment attachment = attachment_of(config);
  try {
    data_plane_.attach(link, attachment);
  } catch (const Error& error) {
    return write_log(LogLevel::warning, fmt::format("link '{}' carries no protected traffic: {}",
                                                    config.port.link, error.what()));
  }
  ports_[link] = config.port;
  const std::string host = to_string(numeric_host(config).value_or(attachment.next_hops.front()));
  outgoing_.push_back({link, watch_.add(link, host.substr(0, host.find('/')))});
}

void Forwarder::handle_link_down(LinkHandle link, const std::string& reason) {
  protector_.handle_link_down(link, reason, now());
  watch_.remove(link);
  data_plane_.detach(link);
  ports_.erase(link);
  std::erase_if(outgoing_, [link](const Outgoing& each) { return each.link == link; });
}

void Forwarder::handle_offer(LinkHandle link, const WatchOffer& offer) {
  if (const auto renewal = watch_.handle_offer(link, offer, now()))
    handle_silence(link, *renewal, "the neighbour missed our fast hellos");
}

void Forwarder::handle_silence(LinkHandle link, const WatchOffer& renewal,
                               const std::string& reason) {
  protector_.handle_link_down(link, reason, now());
  outgoing_.push_back({link, renewal});
  const Port& port = ports_.at(link);
  write_log(LogLevel::warning,
            fmt::format("link '{}' to '{}' is silent: {}", port.link, port.neighbour, reason));
}

Instant Forwarder::advance() {
  if (now() >= watch_.next_timeout()) {
    read_datagrams();
    for (const LinkHandle link : watch_.advance(now())) {
      if (const auto renewal = watch_.renew(link, now())) {
        handle_silence(link, *renewal, "its fast hellos stopped");
      } else {
        around_.links.drop(link, "its fast hellos did not return");
      }
    }
  }
  protector_.advance(now());
  if (now() >= repair_at_) {
    repair_at_ = never;
    note_kernel_outcome(data_plane_.repair());
  }
  flush();
  return std::min({watch_.next_timeout(), protector_.next_timeout(), repair_at_});
}

void Forwarder::flush() {
  while (!outgoing_.empty()) {
    const Outgoing next = std::move(outgoing_.front());
    outgoing_.erase(outgoing_.begin());
    std::visit([&](const auto& packet) { around_.links.send(next.link, packet); }, next.packet);
  }
}

void Forwarder::read_datagrams() {
  for (int count = 0; count < max_datagrams_per_turn; ++count) {
    const auto datagram = socket_.receive();
    if (!datagram) return;
    const auto arrival = watch_.handle_datagram(*datagram, now());
    if (!arrival) continue;
    if (arrival->is_first)
      protector_.handle_link_up(arrival->link, ports_.at(arrival->link), now());
    if (arrival->is_first || !arrival->payload.empty()) around_.wake();
    if (arrival->payload.empty()) continue;
    try {
      Packet packet = codec_.decode(arrival->payload);
      auto* signal = std::get_if<Signal>(&packet);
      if (signal != nullptr && signal->kind == SignalKind::failure)
        handle_signal(arrival->link, std::move(*signal));
    } catch (const Error& error) {
      around_.links.drop(arrival->link, error.what());
    }
  }
}

void Forwarder::read_kernel_events() {
  const DataPlane::News news = data_plane_.read_events();
  for (const LinkHandle link : news.lost_carrier) around_.links.drop(link, "it lost its carrier");
  if (!news.needs_repair) return;
  repair_at_ = std::min(repair_at_, now() + repair_delay);
  around_.wake();
}

void Forwarder::protect(const Protection& protection, Done done) {
  const bool is_new = protector_.protect(protection, done != nullptr);
  if (!done) return;
  if (is_new || waiters_.contains(protection.to)) {
    waiters_.emplace(protection.to, std::move(done));
  } else {
    done(std::nullopt);
  }
}

void Forwarder::unprotect(const std::string& target, Done done) {
  // Those who still wait for its routes are told first, and apart from this caller.
  complete(target, Error(ErrorKind::cancelled, "the protection is being removed"));
  const auto waiter = waiters_.emplace(target, std::move(done));
  try {
    protector_.unprotect(target, now());
  } catch (const Error&) {
    waiters_.erase(waiter);
    throw;
  }
}

// The copy over the connection makes up for a datagram that is lost.
void Forwarder::send(LinkHandle link, const Signal& signal) {
  if (signal.kind == SignalKind::failure) watch_.send(link, codec_.encode(signal));
  outgoing_.push_back({link, signal});
}

std::optional<Error> Forwarder::program(const Forwarding& forwarding) {
  std::optional<Error> error = data_plane_.program(forwarding);
  note_kernel_outcome(error);
  return error;
}

void Forwarder::note_kernel_outcome(const std::optional<Error>& error) {
  if (!error) return;
  repair_at_ = std::min(repair_at_, now() + repair_retry);
  if (failures_.admits(error->what(), now())) write_log(LogLevel::error, error->what());
}

QueryId Forwarder::search(Task task, Instant deadline) {
  return around_.runtime.submit(std::move(task), deadline);
}

void Forwarder::report(const ProtectionEvent& event) {
  const bool is_planned =
      event.change == ProtectionChange::installed || event.change == ProtectionChange::removed;
  write_log(is_planned ? LogLevel::info : LogLevel::warning,
            fmt::format("protection to '{}': {}: {}", event.status.protection.to,
                        name_of(event.change), event.cause));
  ProtectionEvent timed = event;
  timed.time = std::chrono::system_clock::now();
  around_.feed.publish(timed);
}

void Forwarder::complete(const std::string& target, std::optional<Error> error) {
  while (const auto waiter = waiters_.extract(target)) waiter.mapped()(error);
}

}  // namespace menger
