#include "cli/read_flags.hpp"

#include <cstdio>

#include "menger/formats/safe_text.hpp"
#include "menger/graph/error.hpp"

namespace menger {

void add_read_flags(Command& command, ReadOptions& options) {
  command.choice("--names", options.names, "What names a node that has both a label and an id");
  command.text("--cost ATTRIBUTE", options.cost,
               "A link attribute, hops or distance (default: cost, weight or metric, else hops)");
  const auto direct = [&options](bool directed) {
    return [&options, directed](const std::string&) {
      if (options.directed == !directed) throw Error("give --directed or --undirected, not both");
      options.directed = directed;
    };
  };
  command.option("--directed", "Read every link as one-way", direct(true));
  command.option("--undirected", "Read every link as two-way", direct(false));
  command.one_of(
      "--mirrored", names_of(Mirrored{}),
      "Whether a link listed from both ends is one link or two (default: merge if all "
      "are, and the file states no directions)",
      [&options](std::size_t place) { options.mirrored = static_cast<Mirrored>(place); });
}

void refuse_read_flags(const Command& command) {
  for (const char* name : {"--names", "--cost", "--directed", "--undirected", "--mirrored"}) {
    command.refuse(name, "says how to read a file, so it needs --topology");
  }
}

std::string file_name(const std::string& path) { return path == "-" ? "standard input" : path; }

LoadedTopology load_topology(const std::string& path, const ReadOptions& options) {
  LoadedTopology loaded = read_topology(path, options);
  const std::string file = printable(file_name(path));
  for (const std::string& warning : loaded.reading.warnings) {
    std::fprintf(stderr, "menger: warning: %s: %s\n", file.c_str(), printable(warning).c_str());
  }
  return loaded;
}

}  // namespace menger
