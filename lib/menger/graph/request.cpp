#include "menger/graph/request.hpp"

#include <fmt/core.h>

#include <set>

#include "menger/graph/error.hpp"
#include "menger/graph/topology_builder.hpp"

namespace menger {

void check_request(const PathRequest& request) {
  check_name("source name", request.from);
  if (request.to.empty() && !request.to_all) throw Error("the request names no target");
  if (!request.to.empty() && request.to_all) {
    throw Error("the request names targets and also asks for all; choose one");
  }
  std::set<std::string_view> seen;
  for (const std::string& target : request.to) {
    check_name("target name", target);
    if (target == request.from) {
      throw Error(fmt::format("source and target are both '{}'; name two different nodes", target));
    }
    if (!seen.insert(target).second) throw Error(fmt::format("target '{}' is named twice", target));
  }
}

}  // namespace menger
