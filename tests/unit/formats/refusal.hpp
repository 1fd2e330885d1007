#pragma once

#include <gtest/gtest.h>

#include <string>
#include <string_view>

#include "menger/graph/error.hpp"

namespace menger::test {

/// Whether `action` throws an Error whose text holds `expected`.
template <typename Action>
testing::AssertionResult refuses(std::string_view expected, const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    if (std::string_view(error.what()).find(expected) != std::string_view::npos) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure()
           << "expected: " << expected << "\n  actual: " << error.what();
  }
  return testing::AssertionFailure() << "accepted, but expected: " << expected;
}

}  // namespace menger::test
