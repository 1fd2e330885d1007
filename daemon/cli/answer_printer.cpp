#include "cli/answer_printer.hpp"

#include <fmt/core.h>

#include "common/program.hpp"
#include "menger/graph/error.hpp"
#include "menger/render/answer_json.hpp"
#include "menger/render/answer_text.hpp"
#include "menger/render/text_layout.hpp"

namespace menger {

void AnswerPrinter::print(const Answer& answer) {
  write_output(format_ == OutputFormat::json ? answer_json(answer) : gap_ + answer_text(answer));
  gap_ = "\n";
  if (answer.paths.size() >= required_ || failures_++ > 0) return;
  first_failure_ = fmt::format("{} from '{}' to '{}'", counted(answer.paths.size(), "path"),
                               answer.from, answer.to);
}

void AnswerPrinter::check_requirement() const {
  if (failures_ == 0) return;
  const std::string others =
      failures_ == 1 ? "" : ", and too few for " + counted(failures_ - 1, "other pair");
  throw Error(ErrorKind::not_met,
              fmt::format("--require {} is not met: {}{}", required_, first_failure_, others));
}

}  // namespace menger
