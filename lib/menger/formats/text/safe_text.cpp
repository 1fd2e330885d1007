#include "menger/formats/text/safe_text.hpp"

#include <fmt/core.h>
#include <utf8proc.h>

#include <cstdint>

namespace menger {

Character first_character(std::string_view text) {
  const auto* bytes = reinterpret_cast<const utf8proc_uint8_t*>(text.data());
  utf8proc_int32_t code = 0;
  const utf8proc_ssize_t length = utf8proc_iterate(bytes, std::ssize(text), &code);
  if (length < 0) return {bytes[0], 1, false};
  return {static_cast<char32_t>(code), static_cast<std::size_t>(length), true};
}

bool is_control(char32_t code) {
  // XML has no way to write these two.
  if (code == 0xFFFE || code == 0xFFFF) return true;
  const bool breaks_or_reorders =
      (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || breaks_or_reorders;
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const Character next = first_character(text);
    const std::uint32_t code = next.code;
    if (next.valid && !is_control(code)) {
      shown += text.substr(0, next.bytes);
    } else if (code == '\n') {
      shown += "\\n";
    } else if (code == '\t') {
      shown += "\\t";
    } else {
      shown += next.bytes == 1 ? fmt::format("\\x{:02x}", code) : fmt::format("\\u{:04x}", code);
    }
    text.remove_prefix(next.bytes);
  }
  return shown;
}

}  // namespace menger
