#pragma once

// Waits for a lab's controller to catch up with its daemons. The functions throw Error, with the
// reason, if the controller ends or the time runs out. None waits for a controller that has
// been given a topology of its own.

#include <chrono>
#include <cstddef>
#include <span>

#include "lab/driver.hpp"

namespace menger::lab {

/// Returns when those of `nodes` that run are reporting, and its topology has each of their uncut
/// links to a running node.
void wait_until_seen(const LabState& state, const Driver& driver,
                     std::span<const std::size_t> nodes, std::chrono::milliseconds timeout);

/// Returns when the node no longer reports, and the topology has none of its links.
void wait_until_missed(const LabState& state, const Driver& driver, std::size_t node,
                       std::chrono::milliseconds timeout);

/// Returns when its topology lacks those of `links` that are cut, and has the others if both their
/// ends run.
void wait_until_links_seen(const LabState& state, const Driver& driver,
                           std::span<const std::size_t> links, std::chrono::milliseconds timeout);

}  // namespace menger::lab
