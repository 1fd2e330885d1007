#pragma once

#include <functional>
#include <string>
#include <vector>

namespace menger {

/// Names of what may take several links down at once, such as a duct or an interface. Ascending.
using Risks = std::vector<std::string>;

void add_risks(Risks& risks, const Risks& more);
Risks common_risks(const Risks& one, const Risks& other);

/// Those that lie on more than one of the paths. `risks_of` gives a path's.
template <typename Paths, typename Projection>
Risks find_shared_risks(const Paths& paths, Projection risks_of) {
  Risks seen;
  Risks shared;
  for (const auto& path : paths) {
    const Risks& risks = std::invoke(risks_of, path);
    add_risks(shared, common_risks(seen, risks));
    add_risks(seen, risks);
  }
  return shared;
}

}  // namespace menger
