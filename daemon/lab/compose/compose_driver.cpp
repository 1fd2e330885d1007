#include "lab/compose/compose_driver.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <chrono>
#include <fstream>
#include <optional>

#include "lab/address_plan.hpp"
#include "lab/compose/compose_engine.hpp"
#include "lab/compose/compose_file.hpp"
#include "lab/lab.hpp"
#include "lab/planned_files.hpp"
#include "lab/system/interruption.hpp"
#include "lab/system/tool.hpp"
#include "menger/graph/error.hpp"

namespace menger::lab {
namespace {

using Clock = std::chrono::steady_clock;

/// A Linux bridge, and so the management network, has at most 1,023 ports.
constexpr std::size_t max_compose_nodes = 1000;
/// In the state's notes from just before the engine is first asked to make something.
constexpr const char* engine_used = "engine_used";
/// In the notes of a lab whose nodes have no capability that lets them load packet programs.
constexpr const char* no_copies = "no_copies";

ToolOptions slow_and_interruptible() {
  return {.timeout = std::chrono::minutes(30), .interruptible = true};
}

/// Not atomically: a container keeps seeing the file that was there when it started.
void write_in_place(const std::filesystem::path& path, std::string_view text) {
  std::ofstream file(path);
  file << text << std::flush;
  if (!file) throw_system_error(fmt::format("write {}", path.string()));
}

/// Empty if the engine has none that the user has agreed to.
std::string_view copy_capability(const LabState& state) {
  if (engine_knows_cap_bpf()) return "BPF";
  return state.forwarding.allows_sys_admin ? "SYS_ADMIN" : "";
}

/// Returns the reservation of the lab's addresses.
Descriptor write_files(const LabFolder& folder, LabState& state, const Topology& topology) {
  if (state.nodes.size() > max_compose_nodes || state.links.size() > max_compose_links) {
    throw Error(fmt::format("a compose lab has at most {} nodes and {} links; try --driver netns",
                            max_compose_nodes, max_compose_links));
  }
  Descriptor reservation = assign_addresses(state);
  write_planned_files(folder, state, topology);
  for (std::size_t node = 0; node < state.nodes.size(); ++node) {
    write_in_place(folder.setup_file(node), format_node_setup(folder, state, node));
  }
  write_in_place(folder.controller_setup_file(), format_controller_setup(folder));
  const std::string_view capability = copy_capability(state);
  if (capability.empty()) state.notes[no_copies] = "yes";
  write_in_place(folder.compose_file(), format_compose_file(folder, state, capability));
  folder.write_state(state);
  return reservation;
}

class ComposeDriver final : public Driver {
 public:
  ComposeDriver(const LabFolder& folder, LabState& state) : folder_(folder), state_(state) {}

  void create(const Topology& topology) override {
    expect_image(state_.image);
    compose_ = compose_command();
    compose_.insert(compose_.end(),
                    {"--project-name", project_name(state_), "--file", folder_.compose_file()});
    state_.notes[engine_used] = "yes";
    const Descriptor reservation = write_files(folder_, state_, topology);
    std::vector<std::string> command = compose_;
    command.insert(command.end(), {"up", "--no-start"});
    run_tool(command, slow_and_interruptible());
  }

  void start(std::span<const std::size_t> nodes) override {
    std::vector<std::string> services;
    for (const std::size_t node : nodes) services.push_back(node_service(node));
    start_services(services);
  }

  void stop(std::size_t node) override { change({"docker", "stop", container(node)}); }

  // As a container's first process, the daemon starts its own successor.
  void restart(std::size_t node) override {
    change({"docker", "exec", container(node), "sh", "-c", "kill -USR1 1"});
  }

  void destroy() override {
    // A lab that was only rendered can be removed where there is no engine.
    if (state_.notes.contains(engine_used) || engine_answers()) {
      remove_containers_and_networks(state_.id);
    }
  }

  bool is_running(std::size_t node) const override { return runs(container(node)); }

  std::string log_tail(std::size_t node) const override {
    return container_log_tail(container(node));
  }

  void start_controller() override { start_services({std::string(controller_service)}); }
  void stop_controller() override { change({"docker", "stop", controller()}); }
  bool controller_is_running() const override { return runs(controller()); }
  std::string controller_log_tail() const override { return container_log_tail(controller()); }

  void cut(std::size_t link, bool silent) override {
    set_link(link, silent ? LinkCut::silent : LinkCut::carrier);
  }

  void heal(std::size_t link) override { set_link(link, LinkCut::none); }

  void impair(std::size_t link) override { set_link(link, state_.links[link].cut); }

  void exec(std::size_t node, const std::vector<std::string>& command) override {
    if (!is_running(node)) {
      throw Error(fmt::format("the container of '{}' is stopped; run `menger lab start` first",
                              state_.nodes[node].name));
    }
    std::vector<std::string> words{"docker", "exec", "--interactive"};
    if (::isatty(STDIN_FILENO) != 0 && ::isatty(STDOUT_FILENO) != 0) words.emplace_back("--tty");
    words.push_back(container(node));
    words.insert(words.end(), command.begin(), command.end());
    become_tool(std::move(words));
  }

 private:
  std::string container(std::size_t node) const {
    return container_name(state_, node_service(node));
  }

  std::string controller() const { return container_name(state_, controller_service); }

  /// The first start must be Compose's: version 1 joins a container to its networks only then.
  void start_services(const std::vector<std::string>& services) {
    const bool first = !compose_.empty();
    std::vector<std::string> command = first ? compose_ : std::vector<std::string>{"docker"};
    command.emplace_back("start");
    const std::string prefix = first ? "" : project_name(state_) + '-';
    for (const std::string& service : services) command.push_back(prefix + service);
    change(command, slow_and_interruptible());
  }

  void change(const std::vector<std::string>& command, const ToolOptions& options = {}) {
    running_.reset();
    run_tool(command, options);
  }

  /// Waits ask this of every node, over and over, and each listing costs a process.
  bool runs(const std::string& name) const {
    if (!running_ || Clock::now() - listed_ > std::chrono::seconds(1)) {
      running_ = running_containers(state_.id);
      listed_ = Clock::now();
    }
    return running_->contains(name);
  }

  /// A stopped end runs its new script when it starts.
  void set_link(std::size_t link, LinkCut cut) {
    LabState wanted = state_;
    wanted.links[link].cut = cut;
    for (const std::string& end : {state_.links[link].from, state_.links[link].to}) {
      const std::size_t node = state_.index_of(end);
      write_in_place(folder_.setup_file(node), format_node_setup(folder_, wanted, node));
      if (!is_running(node)) continue;
      run_tool({"docker", "exec", container(node), "sh", std::string(setup_script_path)});
    }
  }

  const LabFolder& folder_;
  LabState& state_;
  std::vector<std::string> compose_;  ///< The command for this lab, if create() was called.
  mutable std::optional<std::set<std::string>> running_;
  mutable Clock::time_point listed_;
};

}  // namespace

std::unique_ptr<Driver> make_compose_driver(const LabFolder& folder, LabState& state) {
  return std::make_unique<ComposeDriver>(folder, state);
}

std::string container_name(const LabState& state, std::string_view service) {
  return fmt::format("{}-{}", project_name(state), service);
}

void note_container_pids(LabState& state) {
  std::map<std::string, int> pids = container_pids(state.id);
  state.controller.process.pid = pids[container_name(state, controller_service)];
  for (std::size_t node = 0; node < state.nodes.size(); ++node) {
    state.nodes[node].process.pid = pids[container_name(state, node_service(node))];
  }
}

void expect_copies(const LabState& state) {
  if (!state.notes.contains(no_copies)) return;
  throw Error(
      ErrorKind::not_met,
      "this lab cannot duplicate packets, since Docker before 23 cannot grant CAP_BPF; make "
      "the lab again with --allow-sys-admin, which all but ends its nodes' isolation");
}

void render_compose_lab(const LabFolder& folder, const Topology& topology, std::string_view image,
                        const LabForwarding& forwarding) {
  LabState state = first_state(topology, DriverKind::compose, image);
  state.forwarding = forwarding;
  const InterruptionGuard guard;
  const Descriptor lock = folder.claim(state);
  try {
    write_files(folder, state, topology);
  } catch (...) {
    folder.clear(state);
    throw;
  }
}

}  // namespace menger::lab
