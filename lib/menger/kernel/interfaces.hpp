#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "menger/protection/prefix.hpp"

namespace menger {

/// The machine's interfaces and addresses at one moment.
class Interfaces {
 public:
  Interfaces();

  /// The interface on whose subnet the address lies; the longest such subnet wins.
  std::optional<std::string> facing(const Prefix& neighbour) const;
  /// An address of this machine within one of the prefixes.
  std::optional<Prefix> own_address(Family family, std::span<const Prefix> prefixes) const;

 private:
  struct Entry {
    std::string interface;
    Prefix address;
    std::uint8_t subnet_length;
  };

  std::vector<Entry> entries_;
};

}  // namespace menger
