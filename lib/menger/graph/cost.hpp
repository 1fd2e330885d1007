#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>

namespace menger {

/// An exact cost, counted in millionths.
using Cost = std::int64_t;

inline constexpr Cost cost_unit = 1'000'000;
inline constexpr Cost max_link_cost = 10'000'000'000 * cost_unit;
/// Leaves room to add three totals and a link without overflow.
inline constexpr Cost max_total_cost = 2'000'000'000'000 * cost_unit;
inline constexpr Cost infinite_cost = std::numeric_limits<Cost>::max();

/// Reads a decimal such as "2", "0.25" or "1e3", rounded to the nearest millionth.
/// Throws Error if it is no number, negative or above `limit`.
Cost parse_cost(std::string_view text, Cost limit = max_link_cost);

/// The shortest decimal that reads back as `cost`.
std::string format_cost(Cost cost);

[[noreturn]] void throw_cost_overflow();

/// Throws Error if the sum passes max_total_cost in either direction.
inline Cost add_costs(Cost left, Cost right) {
  Cost sum = 0;
  if (__builtin_add_overflow(left, right, &sum) || sum > max_total_cost || sum < -max_total_cost) {
    throw_cost_overflow();
  }
  return sum;
}

}  // namespace menger
