#include "menger/graph/shared.hpp"

#include <set>
#include <string_view>
#include <unordered_map>

namespace menger {
namespace {

std::vector<std::string> in_several(const std::vector<Path>& paths,
                                    std::vector<std::string> Path::*names) {
  std::unordered_map<std::string_view, const Path*> first_users;
  std::set<std::string> shared;
  for (const Path& path : paths) {
    for (const std::string& name : path.*names) {
      if (first_users.emplace(name, &path).first->second != &path) shared.insert(name);
    }
  }
  return {shared.begin(), shared.end()};
}

}  // namespace

Shared find_shared(const Answer& answer) {
  Shared shared{.links = in_several(answer.paths, &Path::links)};
  if (answer.disjoint == Disjoint::node) {
    shared.nodes = in_several(answer.paths, &Path::nodes);
    std::erase(shared.nodes, answer.from);
    std::erase(shared.nodes, answer.to);
  }
  return shared;
}

}  // namespace menger
