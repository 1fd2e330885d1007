// What backups cover on the Topology Zoo, and how the messages grow with the network.

#include <fmt/core.h>

#include <cstdio>
#include <exception>
#include <filesystem>

#include "menger/formats/read_topology.hpp"
#include "menger/graph/generate.hpp"
#include "simulator/route_judge.hpp"

namespace menger::test {
namespace {

void converge(SimulatedNetwork& network) {
  if (!settle(network) || count_wrong_routes(network) != 0)
    throw Error("the routes are not the cheapest");
}

void print_coverage(const std::filesystem::path& folder) {
  Coverage links;
  Coverage nodes;
  Coverage doubles;
  int networks = 0;
  for (const auto& file : std::filesystem::directory_iterator(folder)) {
    const Topology topology = read_topology(file.path().string()).topology;
    SimulatedNetwork network(topology, 1, {.routes_all = true, .starts = false});
    give_uneven_costs(network);
    network.start();
    converge(network);
    ++networks;
    for (LinkIndex link = 0; link < topology.link_count(); ++link)
      add_failure(network, {link}, links);
    for (NodeIndex node = 0; node < topology.node_count(); ++node) {
      std::set<LinkIndex> dead;
      for (const Incidence& incidence : topology.incidences(node)) dead.insert(incidence.link);
      add_failure(network, dead, nodes);
    }
    Random random(1);
    for (LinkIndex link = 0; link < topology.link_count(); ++link) {
      const LinkIndex other = random.below(topology.link_count());
      if (other != link) add_failure(network, {link, other}, doubles);
    }
  }
  fmt::print("{} networks\n\n| Failure | Broken paths | Delivered |\n|---|--:|--:|\n", networks);
  for (const auto& [name, coverage] : {std::pair("Each link", links), std::pair("Each node", nodes),
                                       std::pair("Two random links", doubles)}) {
    fmt::print(
        "| {} | {} | {:.1f}% |\n", name, coverage.broken,
        100.0 * static_cast<double>(coverage.delivered) / static_cast<double>(coverage.broken));
  }
}

void print_growth() {
  fmt::print(
      "\n| Nodes | Adverts per node, at the start | Per node and prefix | Updates per node "
      "| Adverts per node, for a failure |\n|--:|--:|--:|--:|--:|\n");
  constexpr int failures = 10;
  for (const NodeIndex size : {100U, 200U, 500U, 1000U}) {
    const Topology topology = generate_waxman(size, 2, {.seed = 1, .costs = {1, 100}});
    SimulatedNetwork network(topology, 1, {.routes_all = true, .starts = false});
    std::size_t sent = 0;
    Codec codec;
    network.world().on_packet = [&](std::string_view bytes) {
      const Packet packet = codec.decode(bytes);
      if (const auto* update = std::get_if<RouteUpdate>(&packet)) sent += update->adverts.size();
    };
    network.start();
    converge(network);
    const double adverts = static_cast<double>(std::exchange(sent, 0)) / size;
    const double updates = static_cast<double>(count_updates(network)) / size;
    Random random(1);
    for (int failure = 0; failure < failures; ++failure) {
      network.set_link(random.below(topology.link_count()), false);
      settle(network);
    }
    fmt::print("| {} | {:.0f} | {:.1f} | {:.0f} | {:.0f} |\n", size, adverts, adverts / size,
               updates, static_cast<double>(sent) / size / failures);
  }
}

}  // namespace
}  // namespace menger::test

int main(int argc, char** argv) try {
  if (argc != 2) throw menger::Error("give the folder of the public data sets");
  const std::filesystem::path zoo = std::filesystem::path(argv[1]) / "zoo" / "graphml";
  if (std::filesystem::is_directory(zoo)) menger::test::print_coverage(zoo);
  menger::test::print_growth();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "bench-routes: %s\n", error.what());
  return 1;
}
