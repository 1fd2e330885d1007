#pragma once

// How things stand with a Router, for people.

#include <vector>

#include "menger/routing/router.hpp"

namespace menger {

RoutesReport report_routes(const Router& router);

/// The prefixes to which this node sends over the link, and those to which the neighbour does.
std::vector<RouteSource> sent_over(const RouteTable& table, LinkHandle link);
std::vector<RouteSource> received_over(const RouteTable& table, LinkHandle link);
/// Whether its prefix lies behind another node too.
bool is_shared(const RouteTable& table, const RouteSource& source);

}  // namespace menger
