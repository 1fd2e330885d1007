#include "lab/process_driver.hpp"

#include <algorithm>
#include <chrono>
#include <fstream>
#include <thread>
#include <vector>

#include "lab/node_config.hpp"
#include "lab/port_reservation.hpp"
#include "lab/process.hpp"
#include "menger/graph/error.hpp"

namespace menger::lab {
namespace {

std::string last_lines(const std::filesystem::path& file) {
  constexpr std::streamoff max_bytes = 4096;
  constexpr std::size_t max_lines = 3;
  std::ifstream log(file, std::ios::ate);
  log.seekg(std::max<std::streamoff>(log.tellg(), max_bytes) - max_bytes);
  std::vector<std::string> lines;
  for (std::string line; std::getline(log, line);) lines.push_back(line);
  std::string tail;
  for (std::size_t i = lines.size() - std::min(lines.size(), max_lines); i < lines.size(); ++i) {
    tail += (tail.empty() ? "" : " | ") + lines[i];
  }
  return tail;
}

[[noreturn]] void refuse_exec() {
  throw Error(
      "the nodes of a process lab share this machine's network, so there is nothing to enter; "
      "start the lab with --driver netns or --driver compose");
}

class ProcessDriver final : public Driver {
 public:
  ProcessDriver(const LabFolder& folder, LabState& state) : folder_(folder), state_(state) {}

  void create(const Topology& topology) override {
    const ReservedPorts ports = reserve_loopback_ports(2 * state_.nodes.size() + 1);
    auto address = ports.addresses.begin();
    state_.controller.api = *address++;
    for (LabNode& node : state_.nodes) {
      node.api = *address++;
      node.listen = *address++;
    }
    Launcher launcher;
    state_.port_holder = launcher.prepare(
        {this_program(), "lab", std::string(hold_ports_command), "--lab", folder_.path()},
        "/dev/null", ports.sockets);
    folder_.write_state(state_);
    launcher.release();

    const auto dialled_address = [this](const Incidence& link) {
      return state_.nodes[link.neighbour].listen;
    };
    for (NodeIndex node = 0; node < topology.node_count(); ++node) {
      folder_.write_config(node, format_node_config(topology, node, state_.nodes[node],
                                                    state_.controller.api, dialled_address));
    }
    folder_.write_controller_config(format_controller_config(state_.controller.api));
  }

  void start(std::span<const std::size_t> nodes) override {
    const std::filesystem::path mengerd = find_program("mengerd");
    Launcher launcher;
    for (const std::size_t node : nodes) {
      state_.nodes[node].process = launcher.prepare(
          {mengerd, "--config", folder_.config_file(node)}, folder_.log_file(node));
    }
    folder_.write_state(state_);
    launcher.release();
  }

  void stop(std::size_t node) override { end_processes({&state_.nodes[node].process, 1}); }

  void destroy() override {
    std::vector<ProcessId> processes{state_.port_holder, state_.controller.process};
    for (const LabNode& node : state_.nodes) processes.push_back(node.process);
    end_processes(processes);
  }

  bool is_running(std::size_t node) const override {
    return lab::is_running(state_.nodes[node].process);
  }

  std::string log_tail(std::size_t node) const override {
    return last_lines(folder_.log_file(node));
  }

  void start_controller() override {
    Launcher launcher;
    state_.controller.process = launcher.prepare(
        {find_program("menger-controller"), "--config", folder_.controller_config_file()},
        folder_.controller_log_file());
    folder_.write_state(state_);
    launcher.release();
  }

  void stop_controller() override { end_processes({&state_.controller.process, 1}); }

  bool controller_is_running() const override { return lab::is_running(state_.controller.process); }

  std::string controller_log_tail() const override {
    return last_lines(folder_.controller_log_file());
  }

  void cut(std::size_t /*link*/, bool /*silent*/) override { refuse_link_change(); }

  void heal(std::size_t /*link*/) override { refuse_link_change(); }

  void exec(std::size_t /*node*/, const std::vector<std::string>& /*command*/) override {
    refuse_exec();
  }

 private:
  const LabFolder& folder_;
  LabState& state_;
};

}  // namespace

std::unique_ptr<Driver> make_process_driver(const LabFolder& folder, LabState& state) {
  return std::make_unique<ProcessDriver>(folder, state);
}

void refuse_link_change() {
  throw Error(
      "the links of a process lab cannot be cut or healed; stop a node instead, or start the lab "
      "with --driver netns or --driver compose");
}

void hold_ports(const LabFolder& folder) {
  while (folder.holds_lab()) std::this_thread::sleep_for(std::chrono::seconds(5));
}

}  // namespace menger::lab
