#pragma once

// The generation that carries a protection's traffic, as one of its ends sees it in its hops.

#include <optional>
#include <utility>

#include "menger/protection/generation.hpp"
#include "menger/protection/path_choice.hpp"
#include "menger/protection/station.hpp"

namespace menger {

class PathsInForce : public Generation {
 public:
  /// `is_followed` says that the other end has installed it.
  explicit PathsInForce(const Station& station, Generation generation = {},
                        bool is_followed = false)
      : Generation(std::move(generation)), station_(&station), is_followed_(is_followed) {}
  /// Those that the other end has installed, as if they were this end's.
  static PathsInForce followed(const Station& station, const std::vector<PathKey>& keys,
                               const Protection& wanted);

  bool is_followed() const { return is_followed_; }
  bool has_path() const { return working() > 0; }
  PathKey key_of(std::uint32_t path) const;
  const ProtectedHop* hop_of(std::uint32_t path) const;

  /// The paths as their hops now have them, and what holds any back.
  std::pair<std::vector<ProtectedPath>, Problems> survey() const;
  /// None if they have to be replaced, whatever by.
  Merit merit(const Protection& wanted) const;
  /// No path gains or loses by a family that an end sends by someone else's route.
  Families displaced() const;

  struct Penalised {
    std::uint32_t drained = 0;
    std::uint32_t degraded = 0;

    bool operator==(const Penalised&) const = default;
  };
  Penalised count_penalised() const;

 private:
  const Station* station_;
  bool is_followed_;
};

/// As in "a -> b -> c".
std::string describe_way(const Path& path);

}  // namespace menger
