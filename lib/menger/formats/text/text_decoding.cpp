// Tells encodings apart. The C library's iconv converts them.

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "menger/formats/text/safe_text.hpp"
#include "menger/formats/text/text.hpp"

namespace menger {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\uFEFF";

constexpr std::string_view advice =
    "save the whole file as UTF-8, or name a topology's code page with --encoding";

struct WideEncoding {
  Encoding encoding;
  const char* charset;
  std::string_view mark;
  /// Which of the first four bytes are 0 if there is no mark and the text opens with Latin letters.
  std::string_view zeros;
};

// The mark of UTF-32LE begins with that of UTF-16LE, so it is tried first.
constexpr auto wide_encodings = std::to_array<WideEncoding>({
    {Encoding::utf32, "UTF-32LE", "\xFF\xFE\0\0"sv, "x000"},
    {Encoding::utf32, "UTF-32BE", "\0\0\xFE\xFF"sv, "000x"},
    {Encoding::utf16, "UTF-16LE", "\xFF\xFE", "x0x0"},
    {Encoding::utf16, "UTF-16BE", "\xFE\xFF", "0x0x"},
});

const WideEncoding* find_wide_encoding(std::string_view bytes) {
  std::string zeros;
  for (const char byte : bytes.substr(0, 4)) zeros += byte == '\0' ? '0' : 'x';
  for (const WideEncoding& wide : wide_encodings) {
    if (bytes.starts_with(wide.mark) || zeros == wide.zeros) return &wide;
  }
  return nullptr;
}

void convert_to_utf8(TextFile& file, const char* charset) {
  iconv_t opened = ::iconv_open("UTF-8", charset);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw error_at(file.name, 0, fmt::format("this system cannot decode {}; use UTF-8", charset));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, ::iconv_close);
  std::string text;
  std::array<char, 16384> block{};
  char* input = file.text.data();
  std::size_t unread = file.text.size();
  while (unread > 0) {
    char* output = block.data();
    std::size_t room = block.size();
    const bool broken =
        ::iconv(converter.get(), &input, &unread, &output, &room) == SIZE_MAX && errno != E2BIG;
    text.append(block.data(), output);
    if (broken) {
      throw error_at(file.name, line_at(text, text.size()),
                     fmt::format("is neither UTF-8 nor {}; save it as UTF-8", charset));
    }
  }
  file.text = std::move(text);
}

/// A Western word has an accent here and there; one in Cyrillic, Greek or Chinese has nothing else.
std::optional<std::size_t> find_foreign_word(std::string_view bytes) {
  constexpr std::size_t too_many_accents = 4;
  std::size_t run = 0;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    run = static_cast<unsigned char>(bytes[at]) > 0xA0 ? run + 1 : 0;
    if (run == too_many_accents) return at;
  }
  return std::nullopt;
}

/// As in XML's encoding="KOI8-R" and DOT's charset=latin1. Empty unless it names a code page.
std::string declared_code_page(std::string_view bytes) {
  constexpr std::size_t max_bytes_above = 4096;
  const std::string start = lower_case(bytes.substr(0, max_bytes_above));
  const std::string_view key = start.starts_with("<?xml") ? "encoding" : "charset";
  const std::size_t at = start.find(key);
  const std::size_t first =
      at == std::string::npos ? at : start.find_first_not_of(" =\"'", at + key.size());
  if (first == std::string::npos || start.find('=', at) > first) return {};
  std::string name = start.substr(first, start.find_first_of(" \t\r\n\"',;]}?", first) - first);
  // Files that claim Latin-1 often have the few letters that Windows adds to it.
  if (name == "latin1" || name == "latin-1" || name == "iso-8859-1" || name == "windows-1252")
    return "WINDOWS-1252";
  for (const std::string_view family :
       {"iso-8859-", "windows-125", "koi8-", "big5", "big-5", "gb", "euc-", "shift_jis"}) {
    if (name.starts_with(family)) return name;
  }
  return {};
}

// In a file that mixes encodings, one name spelled both ways would silently become two nodes.
void decode_narrow(TextFile& file, const std::string& code_page) {
  const std::string_view bytes = file.text;
  std::optional<std::size_t> first_broken;
  bool has_utf8 = false;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (static_cast<unsigned char>(bytes[at]) < 0x80) continue;
    if (const Character next = first_character(bytes.substr(at)); next.valid) {
      has_utf8 = true;
      at += next.bytes - 1;
    } else if (!first_broken) {
      first_broken = at;
    }
  }
  if (!first_broken) return;
  if (!code_page.empty()) {
    file.encoding = Encoding::named;
    return convert_to_utf8(file, code_page.c_str());
  }
  if (has_utf8) {
    throw error_at(file.name, line_at(bytes, *first_broken),
                   fmt::format("is not UTF-8 here, though it is elsewhere; {}", advice));
  }
  if (const std::string declared = declared_code_page(bytes); !declared.empty()) {
    file.encoding = declared == "WINDOWS-1252" ? Encoding::windows1252 : Encoding::named;
    return convert_to_utf8(file, declared.c_str());
  }
  if (const auto word = find_foreign_word(bytes)) {
    throw error_at(file.name, line_at(bytes, *word),
                   fmt::format("looks like neither UTF-8 nor Windows-1252; {}", advice));
  }
  file.encoding = Encoding::windows1252;
  convert_to_utf8(file, "WINDOWS-1252");
}

void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t at = kept; at < text.size(); ++at) {
    if (text[at] != '\r') {
      text[kept++] = text[at];
    } else if (text[at + 1] != '\n') {
      text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

}  // namespace

// Tests eight bytes at a time.
bool is_ascii(std::string_view bytes) {
  std::uint64_t bits = 0;
  for (std::uint64_t word = 0; bytes.size() >= sizeof word; bytes.remove_prefix(sizeof word)) {
    std::memcpy(&word, bytes.data(), sizeof word);
    bits |= word;
  }
  for (const char byte : bytes) bits |= static_cast<unsigned char>(byte);
  return (bits & 0x8080808080808080U) == 0;
}

TextFile decode_text(std::string name, std::string bytes, const std::string& code_page) {
  TextFile file{std::move(name), std::move(bytes)};
  const WideEncoding* wide = find_wide_encoding(file.text);
  if (wide != nullptr) {
    file.encoding = wide->encoding;
    convert_to_utf8(file, wide->charset);
  }
  // Telnet sends a NUL after a carriage return that ends no line, as a pager's does.
  for (std::size_t at = file.text.find('\0'); at != std::string::npos;
       at = file.text.find('\0', at)) {
    if (at > 0 && file.text[at - 1] == '\r') {
      file.text[at] = '\n';
      continue;
    }
    throw error_at(file.name, 0, "is not text; unpack an archive, or save a spreadsheet as CSV");
  }
  if (wide == nullptr && !is_ascii(file.text)) decode_narrow(file, code_page);
  std::size_t marks = 0;
  while (std::string_view(file.text).substr(marks).starts_with(utf8_mark)) {
    marks += utf8_mark.size();
  }
  file.text.erase(0, marks);
  // Some DOS tools end a file with Ctrl-Z.
  if (file.text.ends_with('\x1A')) file.text.pop_back();
  unify_line_ends(file.text);
  return file;
}

}  // namespace menger
