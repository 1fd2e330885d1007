// Any bytes through one reader of users' files, which --reader=NAME picks: a format's name,
// demands, pairs or coordinates; without it the content decides. A reader may only refuse, and a
// topology that it accepts must come back the same from every writer that takes it.

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <span>

#include "menger/formats/coordinates.hpp"
#include "menger/formats/demands.hpp"
#include "menger/formats/pairs.hpp"
#include "support/round_trip.hpp"

namespace menger {
namespace {

/// A few bytes of DIMACS or TNTP can declare a million nodes, which take long to write.
constexpr std::uint32_t max_nodes_to_write = 200;

std::string_view reader_name;
ReadOptions reader_options;

std::optional<Topology> read_bytes(std::string bytes) {
  const auto is_node = [](std::string_view name) { return name.size() == 1; };
  try {
    TextFile file = decode_text("fuzzed", std::move(bytes));
    if (reader_name == "demands") {
      parse_demands(std::move(file));
    } else if (reader_name == "pairs") {
      parse_pairs(std::move(file), is_node);
    } else if (reader_name == "coordinates") {
      parse_coordinates(std::move(file), is_node);
    } else {
      return parse_topology(std::move(file), reader_options).topology;
    }
  } catch (const Error&) {
    return std::nullopt;
  }
  return std::nullopt;
}

void check_round_trip(const Topology& topology, FileFormat format) {
  std::string text;
  try {
    text = write_topology(topology, format);
  } catch (const Error&) {
    return;
  }
  if (test::contents(test::read_back(text), format) != test::contents(topology, format))
    std::abort();
}

}  // namespace
}  // namespace menger

// libFuzzer leaves arguments with two dashes alone.
extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
  using namespace menger;
  constexpr std::string_view flag = "--reader=";
  for (const std::string_view argument : std::span(*arguments, *count)) {
    if (argument.starts_with(flag)) reader_name = argument.substr(flag.size());
  }
  constexpr auto others = std::to_array<std::string_view>({"", "demands", "pairs", "coordinates"});
  if (std::ranges::find(others, reader_name) == others.end())
    reader_options.format = parse_enum<FileFormat>("reader", reader_name);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace menger;
  const auto topology = read_bytes({reinterpret_cast<const char*>(data), size});
  if (topology && topology->node_count() <= max_nodes_to_write)
    check_round_trip(*topology, writable_formats[size % writable_formats.size()]);
  return 0;
}
