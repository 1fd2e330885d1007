#pragma once

#include "menger/routing/advert.hpp"

namespace menger::v1::peer {
class RouteUpdate;
}

namespace menger {

void write_route_update(const RouteUpdate& update, v1::peer::RouteUpdate& out);
/// Throws Error on a value out of range.
RouteUpdate read_route_update(const v1::peer::RouteUpdate& in);

}  // namespace menger
