#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace menger {

template <typename Number>
void append_big_endian(std::string& bytes, Number number) {
  for (int shift = 8 * sizeof number - 8; shift >= 0; shift -= 8)
    bytes += static_cast<char>(number >> shift);
}

/// Removes it from the front of the bytes, which must be enough.
template <typename Number>
Number take_big_endian(std::string_view& bytes) {
  std::uint64_t number = 0;
  for (const char byte : bytes.substr(0, sizeof(Number)))
    number = number << 8U | static_cast<std::uint8_t>(byte);
  bytes.remove_prefix(sizeof(Number));
  return static_cast<Number>(number);
}

}  // namespace menger
