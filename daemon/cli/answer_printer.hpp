#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "cli/format_flag.hpp"
#include "menger/graph/answer.hpp"

namespace menger {

/// Prints answers as they come, and tells at the end whether --require was met.
class AnswerPrinter {
 public:
  AnswerPrinter(OutputFormat format, std::uint32_t required)
      : format_(format), required_(required) {}

  void print(const Answer& answer);
  /// Throws ErrorKind::not_met if an answer had too few paths.
  void check_requirement() const;

 private:
  OutputFormat format_;
  std::uint32_t required_;
  std::string gap_;
  std::size_t failures_ = 0;
  std::string first_failure_;
};

}  // namespace menger
