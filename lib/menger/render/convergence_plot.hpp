#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "menger/flow/progress.hpp"

namespace menger {

/// The gap, on a logarithmic scale, against the iteration. A long run is thinned evenly, so memory
/// and the picture's size are bounded.
class ConvergencePlot {
 public:
  /// Iterations must grow. A gap that is not finite is left out; one of 0 is drawn at the bottom.
  void add(const Progress& progress);
  std::string svg() const;

 private:
  std::vector<Progress> kept_;
  std::optional<Progress> last_;
  std::size_t seen_ = 0;
  std::size_t stride_ = 1;
};

}  // namespace menger
