#pragma once

// The life of a link, as a table. Both ends dial, so that whichever starts last brings the link up
// at once. If their greetings cross, the connection dialled by the smaller name wins.

#include <cstdint>
#include <optional>

#include "menger/net/link_status.hpp"

namespace menger {

enum class LinkEvent : std::uint8_t {
  timeout,    ///< The state's own timer ran out: back-off, handshake or hold.
  failed,     ///< The connection broke, was refused or carried nonsense.
  connected,  ///< Our dialling got through.
  agreed,     ///< Our greeting got a matching one in reply.
  // The neighbour dialled us, with a matching greeting.
  called_by_smaller,
  called_by_larger,
  called_after_restart,  ///< The link is up, but with an earlier life of that neighbour.
};

enum class LinkAction : std::uint8_t {
  dial,
  greet,
  start,    ///< Use the connection that we dialled.
  adopt,    ///< Use the caller's connection, and drop any other.
  decline,  ///< Close the caller's connection.
  drop,     ///< Close our connection and back off.
};

struct Transition {
  LinkAction action;
  LinkState next;

  bool operator==(const Transition&) const = default;
};

/// Nothing if the event has no meaning in that state.
std::optional<Transition> find_transition(LinkState state, LinkEvent event);

}  // namespace menger
