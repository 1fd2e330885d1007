#include "lab/lab.hpp"

#include <fmt/core.h>

#include <array>
#include <numeric>
#include <vector>

#include "lab/controller_watch.hpp"
#include "lab/driver.hpp"
#include "lab/health.hpp"
#include "lab/interruption.hpp"
#include "menger/graph/error.hpp"

namespace menger::lab {
namespace {

LabState first_state(const Topology& topology, DriverKind kind) {
  if (topology.node_count() == 0 || topology.node_count() > max_lab_nodes) {
    throw Error(fmt::format("a lab has from 1 to {} nodes, and this topology has {}", max_lab_nodes,
                            topology.node_count()));
  }
  LabState state{.driver = kind};
  for (NodeIndex node = 0; node < topology.node_count(); ++node) {
    state.nodes.push_back({.name = std::string(topology.name(node))});
  }
  for (LinkIndex index = 0; index < topology.link_count(); ++index) {
    const Link& link = topology.link(index);
    state.links.push_back({std::string(topology.link_id(index)), state.nodes[link.from].name,
                           state.nodes[link.to].name});
  }
  return state;
}

std::vector<std::size_t> all_nodes(const LabState& state) {
  std::vector<std::size_t> nodes(state.nodes.size());
  std::iota(nodes.begin(), nodes.end(), 0);
  return nodes;
}

Descriptor lock_lab(const LabFolder& folder) {
  folder.expect_lab();
  return folder.lock();
}

/// An existing lab that no other command can change meanwhile.
struct LockedLab {
  explicit LockedLab(const LabFolder& folder)
      : lock(lock_lab(folder)), state(folder.read_state()), driver(make_driver(folder, state)) {}

  Descriptor lock;
  LabState state;
  std::unique_ptr<Driver> driver;
};

}  // namespace

void bring_up(const LabFolder& folder, const Topology& topology, DriverKind kind,
              std::chrono::milliseconds timeout) {
  LabState state = first_state(topology, kind);
  const auto driver = make_driver(folder, state);
  const std::vector<std::size_t> nodes = all_nodes(state);

  const InterruptionGuard guard;
  const Descriptor lock = folder.claim(state);
  try {
    driver->create(topology);
    driver->start_controller();
    driver->start(nodes);
    wait_until_linked(state, *driver, nodes, timeout);
    wait_until_seen(state, *driver, nodes, timeout);
  } catch (...) {
    driver->destroy();
    folder.clear(state);
    throw;
  }
}

bool bring_down(const LabFolder& folder) {
  if (!folder.holds_lab()) return false;
  const InterruptionGuard guard;
  const Descriptor lock = folder.lock();
  if (!folder.holds_lab()) return false;  // the command that held the lock has removed it
  LabState state = folder.read_state();
  make_driver(folder, state)->destroy();
  folder.clear(state);
  return true;
}

bool stop_node(const LabFolder& folder, std::string_view name, std::chrono::milliseconds timeout) {
  const LockedLab lab(folder);
  const std::size_t node = lab.state.index_of(name);
  const bool running = lab.driver->is_running(node);
  if (running) lab.driver->stop(node);
  if (lab.driver->controller_is_running()) wait_until_missed(lab.state, *lab.driver, node, timeout);
  return running;
}

bool start_node(const LabFolder& folder, std::string_view name, std::chrono::milliseconds timeout) {
  const InterruptionGuard guard;
  LockedLab lab(folder);
  const std::size_t node = lab.state.index_of(name);
  const std::array nodes{node};
  const bool stopped = !lab.driver->is_running(node);
  try {
    if (stopped) lab.driver->start(nodes);
    wait_until_linked(lab.state, *lab.driver, nodes, timeout);
    if (lab.driver->controller_is_running())
      wait_until_seen(lab.state, *lab.driver, nodes, timeout);
  } catch (...) {
    if (stopped) lab.driver->stop(node);
    throw;
  }
  return stopped;
}

bool stop_controller(const LabFolder& folder) {
  const LockedLab lab(folder);
  if (!lab.driver->controller_is_running()) return false;
  lab.driver->stop_controller();
  return true;
}

bool start_controller(const LabFolder& folder, std::chrono::milliseconds timeout) {
  const InterruptionGuard guard;
  LockedLab lab(folder);
  const bool stopped = !lab.driver->controller_is_running();
  try {
    if (stopped) lab.driver->start_controller();
    wait_until_seen(lab.state, *lab.driver, all_nodes(lab.state), timeout);
  } catch (...) {
    if (stopped) lab.driver->stop_controller();
    throw;
  }
  return stopped;
}

}  // namespace menger::lab
