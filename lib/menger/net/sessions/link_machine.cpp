#include "menger/net/sessions/link_machine.hpp"

#include <array>

namespace menger {
// Named, so that these short names reach no other file of a unity build.
namespace link_machine {
namespace {

using enum LinkState;
using enum LinkEvent;
using enum LinkAction;

struct Row {
  LinkState state;
  LinkEvent event;
  Transition transition;
};

// clang-format off
constexpr auto table = std::to_array<Row>({
    {down,        timeout,              {dial,    connecting}},
    {down,        called_by_smaller,    {adopt,   up}},
    {down,        called_by_larger,     {adopt,   up}},

    // We have not greeted yet, so nothing can cross.
    {connecting,  timeout,              {drop,    down}},
    {connecting,  failed,               {drop,    down}},
    {connecting,  connected,            {greet,   handshaking}},
    {connecting,  called_by_smaller,    {adopt,   up}},
    {connecting,  called_by_larger,     {adopt,   up}},

    {handshaking, timeout,              {drop,    down}},
    {handshaking, failed,               {drop,    down}},
    {handshaking, agreed,               {start,   up}},
    {handshaking, called_by_smaller,    {adopt,   up}},
    {handshaking, called_by_larger,     {decline, handshaking}},

    // A call from the same life of the neighbour may be the late loser of a crossing.
    {up,          timeout,              {drop,    down}},
    {up,          failed,               {drop,    down}},
    {up,          called_by_smaller,    {decline, up}},
    {up,          called_by_larger,     {decline, up}},
    {up,          called_after_restart, {adopt,   up}},
});
// clang-format on

}  // namespace
}  // namespace link_machine

std::optional<Transition> find_transition(LinkState state, LinkEvent event) {
  for (const auto& row : link_machine::table) {
    if (row.state == state && row.event == event) return row.transition;
  }
  return std::nullopt;
}

}  // namespace menger
