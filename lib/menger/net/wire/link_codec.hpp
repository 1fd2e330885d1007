#pragma once

#include "menger/links/end_report.hpp"
#include "menger/net/wire/watch_offer.hpp"

namespace menger::v1::peer {
class EndReport;
class WatchOffer;
}  // namespace menger::v1::peer

namespace menger {

void write_offer(const WatchOffer& offer, v1::peer::WatchOffer& out);
void write_report(const EndReport& report, v1::peer::EndReport& out);

// These throw Error on a value out of range.
WatchOffer read_offer(const v1::peer::WatchOffer& in);
EndReport read_report(const v1::peer::EndReport& in);

}  // namespace menger
