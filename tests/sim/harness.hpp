#pragma once

#include <string>
#include <vector>

#include "menger/sim/network.hpp"

namespace menger::test {

inline constexpr Duration patience = std::chrono::seconds(10);

/// Random delays, in some networks badly skewed.
NetworkOptions random_network(Random& random);

/// Runs the task to its end. Throws if it fails or leaves state behind.
Completion run_task(const Topology& topology, const Task& task, const NetworkOptions& options);

/// What is wrong with an answer by the checker and the oracle, given what its protocol promises.
/// Empty if nothing is.
std::string judge(const Topology& topology, const Task& task, const Answer& answer);

/// The same for a survey, by sequential algorithms.
std::string judge(const Topology& topology, const Survey& survey);

/// Every exact protocol, in every variant and mode.
std::vector<Task> exact_variants(const PathRequest& request);

std::string describe(const Task& task);

}  // namespace menger::test
