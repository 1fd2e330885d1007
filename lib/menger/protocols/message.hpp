#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "menger/graph/cost.hpp"
#include "menger/graph/enum_names.hpp"
#include "menger/graph/risks.hpp"
#include "menger/graph/survey.hpp"

namespace menger {

/// The numbers are those of peer.proto. Each protocol's header says what it does with them.
enum class MessageKind : std::uint8_t {
  ack,
  token,
  backtrack,
  visited,
  confirm,
  walk,
  trail,
  offer,
  withdraw,
  refuse,
  distance,
  found,
  augment,
  begin,
  probe,
  retreat,
  lock,
  construct,
  subtree,
  label,
  greeting,
  weights,
  circuit,
  collect,
  report,
  widen,
  exhausted
};
constexpr auto names_of(MessageKind) {
  return std::to_array<std::string_view>(
      {"ack",     "token",    "backtrack", "visited",   "confirm", "walk",     "trail",
       "offer",   "withdraw", "refuse",    "distance",  "found",   "augment",  "begin",
       "probe",   "retreat",  "lock",      "construct", "subtree", "label",    "greeting",
       "weights", "circuit",  "collect",   "report",    "widen",   "exhausted"});
}

/// For node-disjoint paths a node acts as an entry and an exit. Otherwise it is all entry.
enum class Half : std::uint8_t { entry, exit };

/// One hop of a path being read out, told by the node that it leaves.
struct Hop {
  std::string link;
  std::string to;
  Cost cost = 0;
  /// How the search last marked the two halves of the node that the hop leaves.
  std::uint32_t entry_mark = 0;
  std::uint32_t exit_mark = 0;
  Risks risks;

  bool operator==(const Hop&) const = default;
};

/// What a node reports to the root of a survey: itself, and the links that it speaks for.
struct Report {
  SurveyNode node;
  std::vector<SurveyLink> links;

  bool operator==(const Report&) const = default;
};

/// What one node's protocol says to a neighbour's. One flat type serves every protocol, so that
/// the runtime, the wire and the trace need not know them. Two of its numbers mean different things
/// from kind to kind, and are 0 in any kind that is not listed:
///
///   Kind      Sent by          `count`                                `branch`
///   ack       Termination      messages that it acknowledges          -
///   confirm   Search           the target's usable links              -
///   augment   Cheapest  the source's usable links              -
///   token     Bfs              -                                      the source's arc, from 0
///   offer     Forest           the sender's depth in the branch       the source's arc, from 1
///   refuse    Forest           -                                      the source's arc, from 1
///   begin     OneShot          the source's usable links              -
///   probe     Descent          the target's ports that were reached   -
///   subtree   SpanningTree     nodes in the sender's subtree          -
///   label     SpanningTree     labels left of the receiver's subtree  -
///   greeting  LinkRanks        the sender's label                     the sender's port
///   weights   LinkRanks        -                                      the links' owner's label
struct Message {
  MessageKind kind = MessageKind::ack;
  Half half = Half::entry;  ///< The half that receives it.
  std::uint32_t round = 0;
  std::uint32_t branch = 0;
  std::uint32_t count = 0;
  Cost cost = 0;
  std::string target;  ///< Whose search it belongs to, in a run with several targets.
  std::vector<std::uint32_t> numbers;
  std::vector<Hop> hops;
  std::vector<Cost> costs;
  std::vector<Report> reports;
  /// How far a bounded wave may go.
  Cost radius = 0;

  bool operator==(const Message&) const = default;
};

}  // namespace menger
