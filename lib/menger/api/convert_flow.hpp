#pragma once

// Library types to and from the messages of flow.proto, in the manner of convert.hpp.

#include <span>
#include <vector>

#include "menger/flow/assignment.hpp"
#include "menger/flow/flow.hpp"

namespace menger::v1 {
class Assignment;
class AssignRequest;
class Flow;
class FlowRequest;
class Progress;
}  // namespace menger::v1

namespace menger {

struct AssignRequest {
  std::vector<Demand> demands;
  AssignOptions options;
};

void to_proto(const Progress& progress, v1::Progress& message);
void to_proto(const FlowRequest& request, v1::FlowRequest& message);
void to_proto(const Flow& flow, v1::Flow& message);
/// The demands' lines and the number of threads do not travel.
void to_proto(std::span<const Demand> demands, const AssignOptions& options,
              v1::AssignRequest& message);
void to_proto(const Assignment& assignment, v1::Assignment& message);

Progress from_proto(const v1::Progress& message);
FlowRequest from_proto(const v1::FlowRequest& message);
Flow from_proto(const v1::Flow& message);
AssignRequest from_proto(const v1::AssignRequest& message);
Assignment from_proto(const v1::Assignment& message);

}  // namespace menger
