// Ties each enumeration of the links to the library's, value by value; see are_twins().

#include "menger/api/wire_enum.hpp"
#include "menger/net/link_status.hpp"
#include "menger/net/wire/codec.hpp"
#include "menger/v1/node.pb.h"
#include "menger/v1/peer.pb.h"

namespace menger {
namespace {

namespace wire = v1::peer;

constexpr int twin(Direction value) {
  switch (value) {
    case Direction::both: return wire::DIRECTION_BOTH;
    case Direction::out: return wire::DIRECTION_OUT;
    case Direction::in: return wire::DIRECTION_IN;
  }
  return no_twin;
}
static_assert(are_twins<Direction>(twin, 0, wire::Direction_MAX));

constexpr int twin(FrameKind value) {
  switch (value) {
    case FrameKind::data: return wire::FRAME_KIND_DATA;
    case FrameKind::close: return wire::FRAME_KIND_CLOSE;
    case FrameKind::closed: return wire::FRAME_KIND_CLOSED;
    case FrameKind::abort: return wire::FRAME_KIND_ABORT;
  }
  return no_twin;
}
static_assert(are_twins<FrameKind>(twin, 0, wire::FrameKind_MAX));

constexpr int twin(ErrorKind value) {
  switch (value) {
    case ErrorKind::bad_input: return wire::ERROR_KIND_BAD_INPUT;
    case ErrorKind::not_found: return wire::ERROR_KIND_NOT_FOUND;
    case ErrorKind::not_met: return wire::ERROR_KIND_NOT_MET;
    case ErrorKind::unavailable: return wire::ERROR_KIND_UNAVAILABLE;
    case ErrorKind::timed_out: return wire::ERROR_KIND_TIMED_OUT;
    case ErrorKind::exhausted: return wire::ERROR_KIND_EXHAUSTED;
    case ErrorKind::cancelled: return wire::ERROR_KIND_CANCELLED;
    case ErrorKind::denied: return wire::ERROR_KIND_DENIED;
  }
  return no_twin;
}
static_assert(are_twins<ErrorKind>(twin, 0, wire::ErrorKind_MAX));

constexpr int twin(LinkFitness value) {
  switch (value) {
    case LinkFitness::unfit: return wire::LINK_FITNESS_UNFIT;
    case LinkFitness::recovering: return wire::LINK_FITNESS_RECOVERING;
    case LinkFitness::settled: return wire::LINK_FITNESS_SETTLED;
  }
  return no_twin;
}
static_assert(are_twins<LinkFitness>(twin, 0, wire::LinkFitness_MAX));

constexpr int twin(MessageKind value) {
  switch (value) {
    case MessageKind::ack: return wire::MESSAGE_KIND_ACK;
    case MessageKind::token: return wire::MESSAGE_KIND_TOKEN;
    case MessageKind::backtrack: return wire::MESSAGE_KIND_BACKTRACK;
    case MessageKind::visited: return wire::MESSAGE_KIND_VISITED;
    case MessageKind::confirm: return wire::MESSAGE_KIND_CONFIRM;
    case MessageKind::walk: return wire::MESSAGE_KIND_WALK;
    case MessageKind::trail: return wire::MESSAGE_KIND_TRAIL;
    case MessageKind::offer: return wire::MESSAGE_KIND_OFFER;
    case MessageKind::withdraw: return wire::MESSAGE_KIND_WITHDRAW;
    case MessageKind::refuse: return wire::MESSAGE_KIND_REFUSE;
    case MessageKind::distance: return wire::MESSAGE_KIND_DISTANCE;
    case MessageKind::found: return wire::MESSAGE_KIND_FOUND;
    case MessageKind::augment: return wire::MESSAGE_KIND_AUGMENT;
    case MessageKind::begin: return wire::MESSAGE_KIND_BEGIN;
    case MessageKind::probe: return wire::MESSAGE_KIND_PROBE;
    case MessageKind::retreat: return wire::MESSAGE_KIND_RETREAT;
    case MessageKind::lock: return wire::MESSAGE_KIND_LOCK;
    case MessageKind::construct: return wire::MESSAGE_KIND_CONSTRUCT;
    case MessageKind::subtree: return wire::MESSAGE_KIND_SUBTREE;
    case MessageKind::label: return wire::MESSAGE_KIND_LABEL;
    case MessageKind::greeting: return wire::MESSAGE_KIND_GREETING;
    case MessageKind::weights: return wire::MESSAGE_KIND_WEIGHTS;
    case MessageKind::circuit: return wire::MESSAGE_KIND_CIRCUIT;
    case MessageKind::collect: return wire::MESSAGE_KIND_COLLECT;
    case MessageKind::report: return wire::MESSAGE_KIND_REPORT;
    case MessageKind::widen: return wire::MESSAGE_KIND_WIDEN;
    case MessageKind::exhausted: return wire::MESSAGE_KIND_EXHAUSTED;
  }
  return no_twin;
}
static_assert(are_twins<MessageKind>(twin, 0, wire::MessageKind_MAX));

constexpr int twin(Half value) {
  switch (value) {
    case Half::entry: return wire::HALF_ENTRY;
    case Half::exit: return wire::HALF_EXIT;
  }
  return no_twin;
}
static_assert(are_twins<Half>(twin, 0, wire::Half_MAX));

constexpr int twin(Told value) {
  switch (value) {
    case Told::part: return wire::TOLD_PART;
    case Told::table: return wire::TOLD_TABLE;
    case Told::all: return wire::TOLD_ALL;
  }
  return no_twin;
}
static_assert(are_twins<Told>(twin, 0, wire::Told_MAX));

constexpr int twin(LinkState value) {
  switch (value) {
    case LinkState::down: return v1::LINK_STATE_DOWN;
    case LinkState::connecting: return v1::LINK_STATE_CONNECTING;
    case LinkState::handshaking: return v1::LINK_STATE_HANDSHAKING;
    case LinkState::up: return v1::LINK_STATE_UP;
  }
  return no_twin;
}
static_assert(are_twins<LinkState>(twin, 1, v1::LinkState_MAX));

}  // namespace
}  // namespace menger
