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
      .places = state.places,
      .clock = duration_cast<Duration>(std::chrono::system_clock::now().time_since_epoch())};
  if (state.left && state.left->marks == marks && state.left->is_awaited()) {
    legacy.handover = state.left->handover;
    legacy.handover->grace =
        duration_cast<Duration>(state.left->until - std::chrono::steady_clock::now());
  }
  return legacy;
}

void check_routes(RoutesReport& report, const KernelMarks& marks) {
  RouteSocket socket(marks);
  for (RouteStatus& route : report.routes) {
    if (!route.primary || !route.works) continue;
    const KernelRequest question{KernelRequest::Verb::look_up, RouteKey{main_table, route.prefix}};
    if (const Problem rival =
            find_rival(route.prefix, socket.ask({&question, 1})[0].found, marks)) {
      route.works = false;
      route.problem = describe(rival);
    }
  }
}

}  // namespace

LinuxPlane::LinuxPlane(asio::io_context& io, const NodeConfig& config, HostRecord& record,
                       std::function<Instant()> clock, std::function<void()> wake)
    : record_(record),
      marks_(config.forwarding->marks),
      legacy_(read_legacy(record.state(), marks_)),
      kernel_(marks_),
      hellos_(io, config.network.listen, config.forwarding->hellos, config.forwarding->loss,
              std::move(clock), std::move(wake)),
      copies_(marks_, legacy_.handover.has_value()) {
  if (!legacy_.handover) record_.end_handover();
  warn_of_hashing(config);
}

LinuxPlane::~LinuxPlane() {
  if (worker_) worker_->join();
  if (is_left_) return;
  record_.restore_settings();
  record_.end_handover();
}

void LinuxPlane::prepare(Node& node) {
  const Forwarder& forwarder = node.forwarder();
  const std::vector<Interface>& all = node.interfaces().all();
  std::erase_if(prepared_, [&](const auto& each) {
    return std::ranges::count(all, each.first, &Interface::index) == 0;
  });
  if (const PrefixPlaces hidden = forwarder.lans().hidden_places();
      std::exchange(places_, hidden) != hidden)
    put_off([this, hidden] { record_.set_places(hidden); });
  const bool routes = forwarder.router() != nullptr;
  for (const auto& [link, view] : forwarder.links().views()) {
    if (view.interface() != 0 && (routes || view.attachment.is_unnumbered))
      prepare(view.outlet->interface, InterfaceUse::link);
  }
  for (const std::string& lan : routes ? forwarder.lans().lans() : std::set<std::string>{}) {
    if (const Interface* interface = node.interfaces().named(lan))
      prepare(*interface, InterfaceUse::lan);
  }
}

// Only once: if the operator changes a setting back, the status says what that costs.
void LinuxPlane::prepare(const Interface& interface, InterfaceUse use) {
  if (!prepared_.emplace(interface.index, use).second) return;
  put_off([this, name = interface.name, use] { record_.prepare(name, use); });
}

void LinuxPlane::put_off(std::function<void()> work) {
  if (!worker_) worker_.emplace(1);
  asio::post(*worker_, std::move(work));
}

void LinuxPlane::leave(Node& node) {
  is_left_ = true;
  if (node.forwarder().protections().hop_count() == 0) return;
  for (const auto& [link, view] : node.forwarder().links().views()) {
    if (view.carried) prepare(view.outlet->interface, InterfaceUse::standby);
  }
}

std::function<RoutesReport()> LinuxPlane::route_check(Node& node) const {
  std::set<std::string> interfaces;
  for (const Interface& each : node.interfaces().all()) {
    if (prepared_.contains({each.index, InterfaceUse::link})) interfaces.insert(each.name);
  }
  return [report = routes_of(node.forwarder()), marks = marks_, interfaces]() mutable {
    check_routes(report, marks);
    for (const std::string& interface : interfaces) {
      for (const KernelSetting& each : find_needed_settings(interface, InterfaceUse::link)) {
        report.problems.push_back(
            fmt::format("backups may fail unless {} is {}", sysctl_name(each.path), each.value));
      }
    }
    return report;
  };
}

}  // namespace menger
