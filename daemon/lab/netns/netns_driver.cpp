#include "lab/netns/netns_driver.hpp"

#include <fmt/core.h>
#include <net/if.h>
#include <unistd.h>

#include <array>
#include <utility>

#include "lab/drop_filter.hpp"
#include "lab/local_driver.hpp"
#include "lab/netns/netns_wiring.hpp"
#include "lab/netns/network_namespace.hpp"
#include "lab/planned_files.hpp"
#include "lab/system/interruption.hpp"
#include "lab/system/process.hpp"
#include "lab/system/tool.hpp"
#include "menger/graph/error.hpp"

namespace menger::lab {
namespace {

using Setting = std::pair<std::string_view, std::string_view>;

/// Set before the veths exist, so that they inherit the defaults.
constexpr auto router_settings = std::to_array<Setting>({
    {"ipv4/ip_forward", "1"},
    {"ipv6/conf/all/forwarding", "1"},
    // Replies may come back along another of the disjoint paths.
    {"ipv4/conf/all/rp_filter", "0"},
    {"ipv4/conf/default/rp_filter", "0"},
    // Flows are spread by their ports too.
    {"ipv4/fib_multipath_hash_policy", "1"},
    {"ipv6/fib_multipath_hash_policy", "1"},
    {"ipv6/conf/all/accept_dad", "0"},
    {"ipv6/conf/default/accept_dad", "0"},
    // A cut takes one end down, and the other loses its carrier. These make the two alike.
    {"ipv6/conf/all/keep_addr_on_down", "1"},
    {"ipv4/conf/all/ignore_routes_with_linkdown", "1"},
    {"ipv6/conf/all/ignore_routes_with_linkdown", "1"},
});

void run_batch(const std::string& tool, std::string lines) {
  run_tool({tool, "-batch", "-"}, {.input = std::move(lines)});
}

bool try_batch(const std::string& tool, std::string lines) {
  return try_tool({tool, "-batch", "-"}, {.input = std::move(lines)}).status == 0;
}

void run_batch_in(const std::string& space, const std::string& tool, std::string lines) {
  const NamespaceVisit visit(space);
  run_batch(tool, std::move(lines));
}

void make_routers(const std::vector<std::string>& spaces) {
  std::string lines;
  for (const std::string& space : spaces) lines += fmt::format("netns add {}\n", space);
  run_batch("ip", lines);
  for (const std::string& space : spaces) {
    const NamespaceVisit visit(space);
    for (const auto& [key, value] : router_settings) visit.set(key, value);
  }
}

std::vector<std::string> entering(const std::string& space) {
  return {find_program("nsenter"), "--net=" + namespace_file(space).string()};
}

class NetnsDriver final : public LocalDriver {
 public:
  using LocalDriver::LocalDriver;

  void create(const Topology& topology) override {
    const Descriptor reservation = assign_addresses(state());
    folder().write_state(state());
    write_planned_files(folder(), state(), topology);
    make_routers(all_namespaces(state()));
    throw_if_interrupted();
    run_batch("ip", wire_host(state(), topology));
    run_batch_in(hub_namespace(state()), "ip", wire_hub(state()));
    for (NodeIndex node = 0; node < topology.node_count(); ++node) {
      throw_if_interrupted();
      run_batch_in(node_namespace(state(), node), "ip", wire_node(state(), topology, node));
    }
  }

  void destroy() override {
    const std::vector<std::string> spaces = all_namespaces(state());
    end_processes(processes());
    end_processes(processes_in(spaces));  // what `exec` left running would keep a namespace alive
    std::string lines;
    // The kernel would delete it with the hub, but only some time after we have returned.
    if (const std::string interface = host_interface(state());
        ::if_nametoindex(interface.c_str()) != 0) {
      lines += fmt::format("link delete {}\n", interface);
    }
    for (const std::string& space : spaces) {
      if (exists(namespace_file(space))) lines += fmt::format("netns delete {}\n", space);
    }
    if (!lines.empty()) run_batch("ip", lines);
  }

  void cut(std::size_t link, bool silent) override {
    if (silent) return drop(link, 100);
    run_batch_in(ends_of(link)[0], "ip", fmt::format("link set {} down\n", link_interface(link)));
  }

  void heal(std::size_t link) override {
    if (state().links[link].cut == LinkCut::silent)
      return drop(link, state().links[link].loss_percent);
    run_batch_in(ends_of(link)[0], "ip", raise_link_end(AddressPlan(state()), link, 0));
  }

  void impair(std::size_t link) override {
    if (state().links[link].cut != LinkCut::silent) drop(link, state().links[link].loss_percent);
  }

  void exec(std::size_t node, const std::vector<std::string>& command) override {
    // Unlike nsenter, this also shows the node's interfaces in /sys.
    std::vector<std::string> words{"ip", "netns", "exec", node_namespace(state(), node)};
    words.insert(words.end(), command.begin(), command.end());
    become_tool(std::move(words));
  }

 private:
  void drop(std::size_t link, double percent) const {
    const std::string qdisc = add_drop_qdisc(link_interface(link));
    const std::string filter = set_drop_filter(link_interface(link), percent);
    for (const std::string& space : ends_of(link)) {
      const NamespaceVisit visit(space);
      try_batch("tc", qdisc);
      run_batch("tc", filter);
    }
  }

  std::vector<std::string> node_wrapper(std::size_t node) const override {
    return entering(node_namespace(state(), node));
  }

  std::vector<std::string> controller_wrapper() const override {
    return entering(hub_namespace(state()));
  }

  std::array<std::string, 2> ends_of(std::size_t index) const {
    const LabLink& link = state().links[index];
    return {node_namespace(state(), state().index_of(link.from)),
            node_namespace(state(), state().index_of(link.to))};
  }
};

}  // namespace

std::unique_ptr<Driver> make_netns_driver(const LabFolder& folder, LabState& state) {
  if (::geteuid() != 0) {
    throw Error(ErrorKind::denied,
                "the netns driver needs root to make network namespaces; use sudo, or the process "
                "driver, which needs no privilege");
  }
  return std::make_unique<NetnsDriver>(folder, state);
}

}  // namespace menger::lab
