#pragma once

#include <functional>

#include "menger/formats/document.hpp"

namespace menger {

/// Calls `visit` for each of the JSON values that follow one another in a file, on one line each or
/// spread over many. Numbers keep their digits, so costs stay exact. Refuses repeated keys, and
/// nesting past max_nesting. Every part of a value has the line on which the whole starts.
void for_each_json_value(const TextFile& file, const std::function<void(const Value&)>& visit);

}  // namespace menger
