#include "menger/protocols/machine.hpp"

#include <fmt/core.h>

#include "menger/graph/error.hpp"
#include "menger/protocols/one_shot.hpp"
#include "menger/protocols/pair_machine.hpp"
#include "menger/protocols/survey_machine.hpp"

namespace menger {

std::unique_ptr<Machine> make_machine(const Site& site, Outbox& outbox) {
  if (site.task.survey) return std::make_unique<SurveyMachine>(site, outbox);
  if (site.task.options.protocol == Protocol::one_shot)
    return std::make_unique<OneShot>(site, outbox);
  return std::make_unique<PairMachine>(site, outbox);
}

void expect(bool holds, MessageKind kind) {
  if (holds) return;
  throw Error(ErrorKind::unavailable,
              fmt::format("a neighbour sent an unexpected '{}' message", name_of(kind)));
}

}  // namespace menger
