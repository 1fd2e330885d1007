#include "node/forwarding/linux_plane.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <asio/post.hpp>

namespace menger {
namespace {

void warn_of_hashing(const NodeConfig& config) {
  Families used;
  for (const LinkConfig& link : config.network.links)
    used = used | families_of(attachment_of(link).next_hops);
  used.for_each([](Family family) {
    if (const std::string fault = find_hashing_fault(family); !fault.empty())
      write_log(LogLevel::warning, fault);
  });
}

Legacy read_legacy(const HostState& state, const KernelMarks& marks) {
  Legacy legacy{
      .drains = state.drains,
      .clock = duration_cast<Duration>(std::chrono::system_clock::now().time_since_epoch())};
  if (state.left && marks.can_adopt(state.left->marks) && state.left->is_awaited()) {
    legacy.handover = state.left->handover;
    legacy.handover->grace =
        duration_cast<Duration>(state.left->until - std::chrono::steady_clock::now());
  }
  return legacy;
}

}  // namespace

LinuxPlane::LinuxPlane(asio::io_context& io, const NodeConfig& config, HostRecord& record,
                       std::function<Instant()> clock, std::function<void()> wake)
    : record_(record),
      marks_(config.forwarding->marks),
      legacy_(read_legacy(record.state(), marks_)),
      kernel_(marks_),
      hellos_(io, config.network.listen, config.forwarding->hellos, config.forwarding->loss,
              std::move(clock), std::move(wake),
              [this](unsigned interface) { return counters_.received_by(interface); }),
      copies_(marks_, legacy_.handover.has_value()) {
  if (!legacy_.handover) record_.end_handover();
  warn_of_hashing(config);
}

LinuxPlane::~LinuxPlane() {
  if (worker_) worker_->join();
  if (is_left_) return;
  kernel_.monitor().clear();
  record_.restore_settings();
  record_.end_handover();
}

void LinuxPlane::prepare(Node& node, const std::set<unsigned>& reset) {
  const Forwarder& forwarder = node.forwarder();
  const Interfaces& interfaces = node.interfaces();
  const bool routes = forwarder.router() != nullptr;
  const std::set<std::string>& lans = forwarder.own_prefixes().lans;
  std::vector<unsigned> released;
  std::erase_if(prepared_, [&](auto& each) {
    const Interface* interface = interfaces.at(each.first);
    if (interface == nullptr) return true;
    if (!each.second.contains(InterfaceUse::link) ||
        forwarder.link_interfaces().contains(interface->name) || lans.contains(interface->name))
      return false;
    released.push_back(each.first);
    return true;
  });
  // An interface has no IPv6 settings while its MTU is too small, so they wait for it to grow.
  for (const auto& [index, uses] : prepared_) {
    if (reset.contains(index)) reset_.insert(index);
  }
  std::erase_if(reset_, [&](unsigned index) {
    if (!prepared_.contains(index)) return true;
    if (interfaces.at(index)->mtu < least_ipv6_mtu) return false;
    for (const InterfaceUse use : prepared_.at(index)) unprepared_.emplace_back(index, use);
    return true;
  });

  for (const auto& [link, view] : forwarder.links().views()) {
    if ((routes || view.attachment.is_unnumbered) && view.interface() != 0 &&
        forwarder.link_interfaces().contains(view.outlet->interface.name))
      prepare(view.outlet->interface, InterfaceUse::link);
  }
  if (!routes) return put_off(std::move(released));
  for (const std::string& lan : lans) prepare(*interfaces.named(lan), InterfaceUse::lan);
  for (const unsigned index : forwarder.installer().find_rival_interfaces()) {
    if (const Interface* interface = interfaces.at(index))
      prepare(*interface, InterfaceUse::standby);
  }
  put_off(std::move(released));
}

// Only once: if the operator changes a setting back, the status says what that costs.
void LinuxPlane::prepare(const Interface& interface, InterfaceUse use) {
  if (!prepared_[interface.index].insert(use).second) return;
  if (interface.mtu < least_ipv6_mtu) reset_.insert(interface.index);
  unprepared_.emplace_back(interface.index, use);
}

void LinuxPlane::put_off(std::vector<unsigned> released) {
  if (released.empty() && unprepared_.empty()) return;
  if (!worker_) worker_.emplace(1);
  asio::post(*worker_,
             [this, released = std::move(released), uses = std::exchange(unprepared_, {})] {
               if (!released.empty()) record_.release(released);
               if (!uses.empty()) record_.prepare(uses);
             });
}

void LinuxPlane::leave(Node& node) {
  is_left_ = true;
  if (node.forwarder().protections().hop_count() == 0) return;
  for (const auto& [link, view] : node.forwarder().links().views()) {
    if (view.carried) prepare(view.outlet->interface, InterfaceUse::standby);
  }
  put_off();
}

std::function<RoutesReport()> LinuxPlane::route_check(Node& node) const {
  std::set<std::pair<std::string, InterfaceUse>> uses;
  for (const Interface& each : node.interfaces().all()) {
    if (prepared_.contains(each.index) && prepared_.at(each.index).contains(InterfaceUse::link))
      uses.emplace(each.name, InterfaceUse::link);
  }
  return [report = node.routes(), uses]() mutable {
    for (const KernelSetting& each : find_needed_settings(uses)) {
      report.problems.push_back(
          fmt::format("backups may fail unless {} is {}", sysctl_name(each.path), each.value));
    }
    return report;
  };
}

}  // namespace menger
