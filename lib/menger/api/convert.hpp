#pragma once

// Library types to and from the messages of paths.proto. from_proto() throws Error on an
// enumeration value that this version does not know.

#include "menger/graph/answer.hpp"
#include "menger/graph/request.hpp"

namespace menger::v1 {
class Answer;
class PathRequest;
class ProtocolOptions;
}  // namespace menger::v1

namespace menger {

void to_proto(const PathRequest& request, v1::PathRequest& message);
void to_proto(const ProtocolOptions& options, v1::ProtocolOptions& message);
void to_proto(const Answer& answer, v1::Answer& message);

PathRequest from_proto(const v1::PathRequest& message);
ProtocolOptions from_proto(const v1::ProtocolOptions& message);
Answer from_proto(const v1::Answer& message);

}  // namespace menger
