#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace menger {

/// Why something failed. The kind decides the exit status and the gRPC status.
enum class ErrorKind : std::uint8_t {
  bad_input = 0,    ///< A file, flag or request is wrong; trying again cannot help.
  not_found = 1,    ///< Bad input that names something which does not exist.
  not_met = 2,      ///< The input is valid, but what it demands cannot be had.
  unavailable = 3,  ///< A server or a link is down; trying again may help.
  timed_out = 4,
  exhausted = 5,  ///< A bound on runs, queues or sizes was reached.
  cancelled = 6,
  denied = 7,  ///< The caller or the process lacks a permission.
};

/// The one exception that Menger throws. Its text names the cause and is fit to show to a user.
class Error : public std::runtime_error {
 public:
  explicit Error(const std::string& text) : Error(ErrorKind::bad_input, text) {}
  Error(ErrorKind kind, const std::string& text) : std::runtime_error(text), kind_(kind) {}

  ErrorKind kind() const { return kind_; }

 private:
  ErrorKind kind_;
};

}  // namespace menger
