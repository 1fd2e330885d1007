#include "menger/net/wire/route_codec.hpp"

#include <algorithm>

#include "menger/graph/topology_builder.hpp"
#include "menger/net/wire/wire_values.hpp"
#include "menger/v1/peer.pb.h"

namespace menger {
namespace {

/// Of a route or an escape.
template <typename Wire>
void check_metric(const Wire& in) {
  expect_in_range(in.penalty() <= max_penalty && in.cost_millionths() >= 0 &&
                      in.cost_millionths() <= max_total_cost,
                  "a route's cost");
}

template <typename Wire>
void write_digest(const RiskDigest& risks, Wire& out) {
  out.mutable_risks()->Add(risks.hashes().begin(), risks.hashes().end());
}

template <typename Wire>
RiskDigest read_digest(const Wire& in) {
  return RiskDigest({in.risks().begin(), in.risks().end()});
}

void write_advert(const Advert& advert, v1::peer::Advert& out) {
  out.set_wanted_sequence(advert.wanted_sequence);
  out.set_withdrawn(advert.is_withdrawn);
  if (!advert.route) return;
  out.mutable_path()->Add(advert.route->path.begin(), advert.route->path.end());
  out.set_sequence(advert.route->sequence);
  out.set_penalty(advert.route->penalty);
  out.set_cost_millionths(advert.route->cost);
  out.set_broken_at(advert.route->broken_at);
  out.set_from_child(advert.is_from_child);
  write_digest(advert.route->risks, out);
  if (!advert.escape) return;
  out.mutable_escape()->set_shared_nodes(static_cast<std::uint32_t>(advert.escape->shared_nodes));
  out.mutable_escape()->set_penalty(advert.escape->penalty);
  out.mutable_escape()->set_cost_millionths(advert.escape->cost);
  write_digest(advert.escape->risks, *out.mutable_escape());
}

Advert read_advert(const v1::peer::Advert& in) {
  Advert advert{.wanted_sequence = in.wanted_sequence(), .is_withdrawn = in.withdrawn()};
  if (in.path().empty()) return advert;
  expect_in_range(in.path_size() <= static_cast<int>(max_route_nodes) &&
                      std::ranges::count(in.path(), RouterId{0}) == 0,
                  "a route's path");
  check_metric(in);
  check_metric(in.escape());
  advert.route = RouteOffer{in.sequence(),        in.penalty(),
                            in.cost_millionths(), {in.path().begin(), in.path().end()},
                            in.broken_at(),       read_digest(in)};
  advert.is_from_child = in.from_child();
  if (const auto& escape = in.escape(); in.has_escape())
    advert.escape = Escape{escape.shared_nodes(), escape.penalty(), escape.cost_millionths(),
                           read_digest(escape)};
  return advert;
}

}  // namespace

void write_route_update(const RouteUpdate& update, v1::peer::RouteUpdate& out) {
  for (const auto& [source, advert] : update.adverts) {
    v1::peer::Advert& added = *out.add_adverts();
    added.set_prefix(to_string(source.prefix));
    added.set_node(source.node);
    write_advert(advert, added);
  }
  out.set_told(static_cast<v1::peer::Told>(update.told));
  out.set_acknowledged(update.acknowledged);
}

RouteUpdate read_route_update(const v1::peer::RouteUpdate& in) {
  expect_in_range(in.adverts_size() <= static_cast<int>(max_update_adverts),
                  "the number of adverts in an update");
  expect_in_range(v1::peer::Told_IsValid(in.told()), "what an update claims to have told");
  RouteUpdate update{.told = static_cast<Told>(in.told()), .acknowledged = in.acknowledged()};
  update.adverts.reserve(in.adverts_size());
  for (const v1::peer::Advert& advert : in.adverts()) {
    check_name("node name", advert.node());
    update.adverts.emplace_back(RouteSource{parse_prefix(advert.prefix()), advert.node()},
                                read_advert(advert));
  }
  return update;
}

}  // namespace menger
