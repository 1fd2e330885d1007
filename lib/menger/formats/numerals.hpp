#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace menger {

enum class NumberStyle : std::uint8_t {
  plain,         ///< The format prescribes 1234.5.
  point_likely,  ///< A spreadsheet's, with commas or tabs between the cells.
  comma_likely,  ///< A spreadsheet's, with semicolons between the cells.
};

/// Reads a file's numbers as spreadsheets write them: 1,234.5 or 1.234,5 or 1 234,5.
/// A number such as 1,234 can be read in two ways, so all are observed first.
class Numerals {
 public:
  explicit Numerals(NumberStyle style) : style_(style) {}

  void observe(std::string_view text);
  /// `text` in the form 1234.5; what is no number stays as it is. Throws Error if it is ambiguous.
  std::string plain(std::string_view text) const;

 private:
  NumberStyle style_;
  bool seen_decimal_point_ = false;
  bool seen_decimal_comma_ = false;
};

}  // namespace menger
