#include "menger/formats/text/markup.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <optional>

namespace menger {
namespace {

constexpr std::size_t max_entity_bytes = std::size("&#x10FFFF;");

struct Entity {
  std::string_view name;
  char letter;
};
constexpr auto xml_entities =
    std::to_array<Entity>({{"amp", '&'}, {"lt", '<'}, {"gt", '>'}, {"quot", '"'}, {"apos", '\''}});

constexpr char32_t first_latin1_code = 0xA0;
constexpr std::array<std::string_view, 96> latin1_entities{
    "nbsp",   "iexcl",  "cent",   "pound",  "curren", "yen",    "brvbar", "sect",   "uml",
    "copy",   "ordf",   "laquo",  "not",    "shy",    "reg",    "macr",   "deg",    "plusmn",
    "sup2",   "sup3",   "acute",  "micro",  "para",   "middot", "cedil",  "sup1",   "ordm",
    "raquo",  "frac14", "frac12", "frac34", "iquest", "Agrave", "Aacute", "Acirc",  "Atilde",
    "Auml",   "Aring",  "AElig",  "Ccedil", "Egrave", "Eacute", "Ecirc",  "Euml",   "Igrave",
    "Iacute", "Icirc",  "Iuml",   "ETH",    "Ntilde", "Ograve", "Oacute", "Ocirc",  "Otilde",
    "Ouml",   "times",  "Oslash", "Ugrave", "Uacute", "Ucirc",  "Uuml",   "Yacute", "THORN",
    "szlig",  "agrave", "aacute", "acirc",  "atilde", "auml",   "aring",  "aelig",  "ccedil",
    "egrave", "eacute", "ecirc",  "euml",   "igrave", "iacute", "icirc",  "iuml",   "eth",
    "ntilde", "ograve", "oacute", "ocirc",  "otilde", "ouml",   "divide", "oslash", "ugrave",
    "uacute", "ucirc",  "uuml",   "yacute", "thorn",  "yuml"};

std::optional<char32_t> numbered_code(std::string_view digits) {
  const bool hex = digits.starts_with('x') || digits.starts_with('X');
  if (hex) digits.remove_prefix(1);
  std::uint32_t code = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), code, hex ? 16 : 10);
  const bool is_character = code > 0 && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
  if (error != std::errc{} || end != digits.end() || !is_character) return std::nullopt;
  return code;
}

std::optional<char32_t> code_of(std::string_view name) {
  if (name.starts_with('#')) return numbered_code(name.substr(1));
  const auto* xml = std::ranges::find(xml_entities, name, &Entity::name);
  if (xml != xml_entities.end()) return xml->letter;
  const auto* latin1 = std::ranges::find(latin1_entities, name);
  if (latin1 == latin1_entities.end()) return std::nullopt;
  return first_latin1_code + (latin1 - latin1_entities.begin());
}

void append_utf8(std::string& text, char32_t code) {
  std::array<utf8proc_uint8_t, 4> bytes{};
  const auto length = utf8proc_encode_char(static_cast<utf8proc_int32_t>(code), bytes.data());
  text.append(bytes.begin(), bytes.begin() + length);
}

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    const auto* entity = std::ranges::find(xml_entities, letter, &Entity::letter);
    if (entity != xml_entities.end()) {
      escaped.append("&").append(entity->name).append(";");
    } else if (letter == '\n' || letter == '\t') {  // an attribute would turn them into spaces
      escaped += letter == '\n' ? "&#10;" : "&#9;";
    } else {
      escaped += letter;
    }
  }
  return escaped;
}

std::string decode_entities(std::string_view text) {
  std::string decoded;
  while (!text.empty()) {
    const std::size_t end =
        text.front() == '&' ? text.substr(0, max_entity_bytes).find(';') : std::string_view::npos;
    const auto code =
        end == std::string_view::npos ? std::nullopt : code_of(text.substr(1, end - 1));
    code ? append_utf8(decoded, *code) : decoded.push_back(text.front());
    text.remove_prefix(code ? end + 1 : 1);
  }
  return decoded;
}

}  // namespace menger
