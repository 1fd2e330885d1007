#pragma once

#include "lab/lab_folder.hpp"
#include "menger/graph/topology.hpp"

namespace menger::lab {

/// Makes an authority, and writes a certificate, key and configuration for each node and the
/// controller, and the identity of the lab's client, which is its only operator. Sets
/// `state.client`. The state must have been through assign_addresses().
///
/// A configuration names its TLS files as lying beside it. A daemon serves its API on its
/// management address alone, and dials each neighbour at that link's IPv4 address.
void write_planned_files(const LabFolder& folder, LabState& state, const Topology& topology);

}  // namespace menger::lab
