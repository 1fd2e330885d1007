// Loads one topology file, with Menger or with igraph, and prints what that took.

#include <fmt/core.h>
#include <igraph.h>
#include <sys/resource.h>

#include <chrono>
#include <cstdio>

#include "common/program.hpp"
#include "menger/formats/read_topology.hpp"

namespace menger::bench {
namespace {

enum class Loader : std::uint8_t { menger, graphml, gml, ncol, edgelist };
constexpr auto names_of(Loader) {
  return std::to_array<std::string_view>({"menger", "graphml", "gml", "ncol", "edgelist"});
}

// igraph's default error handler ends the program, so no status needs checking.
std::int64_t load_with_igraph(Loader loader, const std::string& path) {
  std::FILE* file = std::fopen(path.c_str(), "re");
  if (file == nullptr) throw Error("cannot read " + path);
  igraph_set_attribute_table(&igraph_cattribute_table);  // or it would drop names and costs
  igraph_set_warning_handler(igraph_warning_handler_ignore);
  static igraph_t graph;
  if (loader == Loader::graphml) igraph_read_graph_graphml(&graph, file, 0);
  if (loader == Loader::gml) igraph_read_graph_gml(&graph, file);
  if (loader == Loader::ncol)
    igraph_read_graph_ncol(&graph, file, nullptr, true, IGRAPH_ADD_WEIGHTS_IF_PRESENT, false);
  if (loader == Loader::edgelist) igraph_read_graph_edgelist(&graph, file, 0, false);
  std::fclose(file);
  return igraph_ecount(&graph);
}

int measure_load(Loader loader, const std::string& path) {
  const auto start = std::chrono::steady_clock::now();
  const std::int64_t links = loader == Loader::menger ? read_topology(path).topology.link_count()
                                                      : load_with_igraph(loader, path);
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  fmt::print("{} {} {}\n", links, took.count(), static_cast<double>(usage.ru_maxrss) * 1024 / 1e6);
  return exit_answered;
}

}  // namespace
}  // namespace menger::bench

int main(int argc, char** argv) {
  using namespace menger;
  Command program("bench-formats",
                  "Print a file's links, and the seconds and megabytes to load it");
  std::string path;
  bench::Loader loader = bench::Loader::menger;
  program.text("FILE", path, "The topology").require();
  program.choice("--with", loader, "Menger, or one of igraph's readers");
  program.on_run([&] { return bench::measure_load(loader, path); });
  return run_program(program, argc, argv);
}
