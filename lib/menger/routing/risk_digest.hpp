#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "menger/graph/risks.hpp"

namespace menger {

/// The risks along a way, as hashes, since every advert carries them. A node needs names only for
/// those of its own links. It may hold a risk that was never added, but lacks none that was.
class RiskDigest {
 public:
  /// One that would have more holds every risk.
  static constexpr std::size_t max_hashes = 128;

  RiskDigest() = default;
  explicit RiskDigest(std::vector<std::uint32_t> hashes);

  RiskDigest with(const Risks& more) const;
  /// Those of them that it holds.
  Risks select(const Risks& risks) const;
  std::size_t count_common(const RiskDigest& other) const;

  const std::vector<std::uint32_t>& hashes() const { return hashes_; }
  bool operator==(const RiskDigest&) const = default;

 private:
  bool holds(std::uint32_t hash) const;

  std::vector<std::uint32_t> hashes_;
};

}  // namespace menger
