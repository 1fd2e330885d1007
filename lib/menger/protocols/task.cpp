#include "menger/protocols/task.hpp"

#include <fmt/core.h>

#include "menger/graph/error.hpp"

namespace menger {

void check_task(const Task& task) {
  check_request(task.request);
  if (task.request.to.size() > 1) {
    throw Error(fmt::format("protocol {} searches for one target at a time; ask for each in turn",
                            name_of(task.options.protocol)));
  }
}

}  // namespace menger
