#pragma once

#include <string>

#include "menger/graph/error.hpp"

namespace menger {

// An enumeration of the API lists the library's values in their order, after its UNSPECIFIED zero.

template <typename Wire, typename Enum>
Wire to_wire_enum(Enum value) {
  return static_cast<Wire>(static_cast<int>(value) + 1);
}

template <typename Enum>
Enum from_wire_enum(const char* what, int number, int last_number, Enum unspecified) {
  if (number < 0 || number > last_number) {
    throw Error(std::string(what) + " number " + std::to_string(number) +
                " is unknown to this version of Menger");
  }
  return number == 0 ? unspecified : static_cast<Enum>(number - 1);
}

}  // namespace menger
