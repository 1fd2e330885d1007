#pragma once

// The parts of the benchmark. Each prints a Markdown table, and throws if answers disagree.

#include <ctime>
#include <string>
#include <vector>

#include "menger/graph/error.hpp"
#include "menger/graph/generate.hpp"
#include "menger/solvers/path_set.hpp"

namespace menger::bench {

inline constexpr GenerateOptions random_costs{.costs = {1, 100}};

/// `data` is the folder of public graphs; those that it lacks are skipped.
void compare_with_peers(Solver solver, const std::string& data);
void compare_mdpalg();
void measure_batches();
void write_large_edge_list();
/// Prints one row. It reports the peak of the whole process, so nothing else may run before it.
void measure_memory(const std::string& file, Disjoint disjoint);

/// Distinct ends, drawn uniformly; the same on every run.
std::vector<PairQuery> random_pairs(const Topology& topology, std::size_t count);

template <typename Work>
double seconds_of(const Work& work, clockid_t clock = CLOCK_THREAD_CPUTIME_ID) {
  timespec start{};
  timespec end{};
  clock_gettime(clock, &start);
  work();
  clock_gettime(clock, &end);
  return static_cast<double>(end.tv_sec - start.tv_sec) +
         static_cast<double>(end.tv_nsec - start.tv_nsec) / 1e9;
}

}  // namespace menger::bench
