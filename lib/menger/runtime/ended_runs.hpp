#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "menger/runtime/frame.hpp"

namespace menger {

/// Remembers which runs have ended here, so that a straggling frame cannot revive one. It keeps one
/// number for each slot of each origin, and so does not grow with the number of runs.
class EndedRuns {
 public:
  /// The key's slot must be below max_queries.
  void add(const RunKey& key);
  bool contains(const RunKey& key) const;

 private:
  static constexpr std::size_t max_origins = 4096;
  struct Origin {
    std::vector<std::uint64_t> last_number_by_slot;
    std::uint64_t last_use = 0;
  };

  std::map<std::pair<std::uint64_t, std::string>, Origin> origins_;
  std::uint64_t uses_ = 0;
};

}  // namespace menger
