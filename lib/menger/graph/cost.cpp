#include "menger/graph/cost.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "menger/graph/error.hpp"

namespace menger {
namespace {

constexpr int cost_decimals = 6;

/// The number digits × 10^exponent. Going through a double would lose the millionths of large
/// costs.
struct Decimal {
  bool negative = false;
  std::string digits;  // without leading zeros, so empty for zero
  std::int64_t exponent = 0;
};

bool take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

std::optional<Decimal> split_decimal(std::string_view text) {
  Decimal number;
  number.negative = take_sign(text);
  bool seen_point = false;
  bool seen_digit = false;
  for (; !text.empty() && text.front() != 'e' && text.front() != 'E'; text.remove_prefix(1)) {
    const char next = text.front();
    if (next == '.' && !seen_point) {
      seen_point = true;
      continue;
    }
    if (next < '0' || next > '9') return std::nullopt;
    seen_digit = true;
    if (next != '0' || !number.digits.empty()) number.digits += next;
    if (seen_point) --number.exponent;
  }
  if (!seen_digit) return std::nullopt;
  if (text.empty()) return number;

  text.remove_prefix(1);
  const bool shrinks = take_sign(text);
  std::uint32_t power = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), power);
  if (error != std::errc{} || end != text.end()) return std::nullopt;
  number.exponent += shrinks ? -std::int64_t{power} : std::int64_t{power};
  return number;
}

/// Rounds to millionths; the result is infinite_cost if it has more digits than a Cost holds.
Cost to_millionths(const Decimal& number) {
  const auto size = std::ssize(number.digits);
  const std::int64_t kept = size + number.exponent + cost_decimals;
  if (size == 0 || kept < 0) return 0;
  if (kept > std::numeric_limits<std::uint64_t>::digits10) return infinite_cost;
  std::uint64_t value = 0;
  for (std::int64_t i = 0; i < kept; ++i) {
    value = value * 10 + (i < size ? number.digits[i] - '0' : 0);
  }
  if (kept < size && number.digits[kept] >= '5') ++value;
  return static_cast<Cost>(std::min<std::uint64_t>(value, infinite_cost));
}

}  // namespace

Cost parse_cost(std::string_view text, Cost limit) {
  const auto number = split_decimal(text);
  if (!number) throw Error(fmt::format("cost '{}' is not a number", text));
  if (number->negative && !number->digits.empty()) {
    throw Error(fmt::format("cost {} is negative; costs must be 0 or more", text));
  }
  const Cost cost = to_millionths(*number);
  if (cost > limit) {
    throw Error(fmt::format("cost {} is above the limit of {}", text, format_cost(limit)));
  }
  return cost;
}

std::string format_cost(Cost cost) {
  std::string text = fmt::format("{}{}.{:06}", cost < 0 ? "-" : "", std::abs(cost / cost_unit),
                                 std::abs(cost % cost_unit));
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

void throw_cost_overflow() {
  throw Error(fmt::format("costs add up to more than the limit of {}; use a larger unit",
                          format_cost(max_total_cost)));
}

}  // namespace menger
