#pragma once

// The part of the codec that is about protected paths.

#include "menger/net/watch_offer.hpp"
#include "menger/protection/signal.hpp"

namespace menger::v1::peer {
class Signal;
class WatchOffer;
}  // namespace menger::v1::peer

namespace menger {

void write_signal(const Signal& signal, v1::peer::Signal& out);
void write_offer(const WatchOffer& offer, v1::peer::WatchOffer& out);

// Both throw Error on a value out of range.
Signal read_signal(const v1::peer::Signal& in);
WatchOffer read_offer(const v1::peer::WatchOffer& in);

}  // namespace menger
