#pragma once

// Runs each node, and the controller, in a container. Compose makes and starts the containers and
// networks from the files of compose_file.hpp; after that the driver asks the engine itself, which
// is quicker.

#include <memory>
#include <string_view>

#include "lab/driver.hpp"

namespace menger::lab {

std::unique_ptr<Driver> make_compose_driver(const LabFolder& folder, LabState& state);

/// Writes a compose lab's files and starts nothing, so it needs no engine. The folder then holds a
/// lab, on which every command works once Compose has started it.
void render_compose_lab(const LabFolder& folder, const Topology& topology, std::string_view image,
                        const LabForwarding& forwarding);

/// Throws Error, naming the flag, if the lab was made without the right to duplicate packets.
void expect_copies(const LabState& state);

std::string container_name(const LabState& state, std::string_view service);

/// Fills in the pids of the lab's containers, which only the engine keeps. They are for showing.
void note_container_pids(LabState& state);

}  // namespace menger::lab
