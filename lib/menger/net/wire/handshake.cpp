#include "menger/net/wire/handshake.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "menger/net/link_config.hpp"

namespace menger {

std::optional<std::string> find_disagreement(const Greeting& one, const Greeting& other) {
  const Greeting& first = one.name <= other.name ? one : other;
  const Greeting& second = one.name <= other.name ? other : one;
  const auto differs = [&](std::string_view what, const auto& at_first, const auto& at_second) {
    return fmt::format("the ends disagree on the {}: {} at '{}' but {} at '{}'", what, at_first,
                       first.name, at_second, second.name);
  };

  if (first.version != second.version) {
    return differs("protocol version", first.version, second.version);
  }
  for (const auto& [end, far] : {std::pair{&first, &second}, std::pair{&second, &first}}) {
    if (end->port.neighbour != far->name) {
      return fmt::format("'{}' expects '{}' on link '{}' but met '{}'", end->name,
                         end->port.neighbour, end->port.link, far->name);
    }
  }
  if (first.port.link != second.port.link) {
    return differs("link id", first.port.link, second.port.link);
  }
  if (first.port.leads_out() != second.port.leads_in() ||
      first.port.leads_in() != second.port.leads_out()) {
    return differs("direction", name_of(first.port.direction), name_of(second.port.direction)) +
           "; 'out' pairs with 'in', and 'both' with 'both'";
  }
  return std::nullopt;
}

std::string describe_namesakes(const std::string& name, const std::string& node) {
  return fmt::format("two nodes are called '{}', and '{}' keeps to the one that it met first", name,
                     node);
}

Port agree_on(const Port& own, const Port& theirs) {
  Port agreed = own;
  if (!own.leads_out()) agreed.cost = theirs.cost;
  if (own.leads_in() && theirs.cost != agreed.cost) agreed.reverse_cost = theirs.cost;
  if (!own.capacity || (theirs.capacity && theirs.capacity < own.capacity))
    agreed.capacity = theirs.capacity;
  add_risks(agreed.risks, theirs.risks);
  return agreed;
}

std::optional<std::string> find_imposture(const std::optional<std::vector<std::string>>& certified,
                                          const std::string& name) {
  if (!certified || std::ranges::find(*certified, name) != certified->end()) return std::nullopt;
  return fmt::format("the certificate of '{}' does not carry the name '{}'",
                     certified->empty() ? "" : certified->front(), name);
}

}  // namespace menger
