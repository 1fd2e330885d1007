#include "menger/formats/syntax/yaml_emitter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "menger/formats/text/safe_text.hpp"
#include "menger/formats/text/text.hpp"
#include "menger/graph/error.hpp"

namespace menger {
namespace {

bool is_plain_word(std::string_view text) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  const auto is_safe = [&](char c) {
    return is_letter(c) || (c >= '0' && c <= '9') || c == '_' || c == '-' || c == '.';
  };
  if (text.empty() || !is_letter(text.front()) || !std::ranges::all_of(text, is_safe)) return false;
  const std::string word = lower_case(text);
  return !to_boolean(text) && word != "null" && word != "y" && word != "n";
}

bool is_noncharacter(char32_t code) {
  return (code & 0xFFFEU) == 0xFFFE || (code >= 0xFDD0 && code <= 0xFDEF);
}

}  // namespace

YAML::Emitter& operator<<(YAML::Emitter& out, YamlText scalar) {
  if (is_plain_word(scalar.text)) return out << std::string(scalar.text);
  bool has_control = false;
  for (std::string_view rest = scalar.text; !rest.empty();) {
    const Character next = first_character(rest);
    if (!next.valid || is_noncharacter(next.code))
      throw Error(fmt::format("'{}' cannot be written as YAML", printable(scalar.text)));
    has_control = has_control || is_control(next.code);
    rest.remove_prefix(next.bytes);
  }
  // Otherwise DEL and Unicode's line breaks would stay as they are.
  if (has_control) out << YAML::EscapeNonAscii;
  return out << YAML::DoubleQuoted << std::string(scalar.text);
}

YAML::Emitter& operator<<(YAML::Emitter& out, YamlNumber scalar) {
  if (std::isinf(scalar.number)) return out << (scalar.number > 0 ? ".inf" : "-.inf");
  std::string text = fmt::format("{}", scalar.number);
  // YAML 1.1 wants a point before an exponent.
  const std::size_t exponent = text.find('e');
  if (exponent != std::string::npos && text.find('.') == std::string::npos)
    text.insert(exponent, ".0");
  return out << text;
}

std::string yaml_document(const YamlMembers& members, const std::string& comment) {
  YAML::Emitter out;
  if (!comment.empty()) out << YAML::Comment(comment);
  out << YAML::BeginMap;
  members(out);
  out << YAML::EndMap;
  if (!out.good()) throw Error("cannot write YAML: " + out.GetLastError());
  return std::string(out.c_str(), out.size()) + '\n';
}

}  // namespace menger
