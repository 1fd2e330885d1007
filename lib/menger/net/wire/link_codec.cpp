#include "menger/net/wire/link_codec.hpp"

#include <algorithm>

#include "menger/net/wire/wire_values.hpp"
#include "menger/v1/peer.pb.h"

namespace menger {
namespace {

namespace wire = v1::peer;

std::optional<Prefix> read_address(const std::string& text) {
  return text.empty() ? std::nullopt : std::optional(parse_prefix(text));
}

}  // namespace

void write_report(const EndReport& report, wire::EndReport& out) {
  if (report.problem) write_problem(report.problem, *out.mutable_problem());
  for (const Family family : both_families) {
    const auto& [next_hop, problem] = report.sides[family];
    wire::EndReport::Side& side =
        family == Family::ipv4 ? *out.mutable_ipv4() : *out.mutable_ipv6();
    if (next_hop) side.set_next_hop(address_text(*next_hop));
    if (problem) write_problem(problem, *side.mutable_problem());
  }
  out.set_mtu(report.mtu);
  out.set_damped(report.is_damped);
  if (report.listens_on) out.set_listens_on(address_text(*report.listens_on));
  out.set_routes(report.exchanges_routes);
  out.set_drained(report.is_drained);
  const auto& [loss, large_loss, probed_mtu] = report.quality;
  out.set_loss_basis_points(loss.basis_points);
  out.set_lossy(loss.is_excessive);
  out.set_large_loss_basis_points(large_loss.basis_points);
  out.set_large_lossy(large_loss.is_excessive);
  out.set_probed_mtu(probed_mtu);
}

EndReport read_report(const wire::EndReport& in) {
  const auto read_side = [](const wire::EndReport::Side& side) {
    return EndReport::Side{read_address(side.next_hop()), read_problem(side.problem())};
  };
  return {read_problem(in.problem()),
          {read_side(in.ipv4()), read_side(in.ipv6())},
          in.mtu(),
          in.damped(),
          read_address(in.listens_on()),
          in.routes(),
          in.drained(),
          {{std::min(in.loss_basis_points(), LinkLoss::all), in.lossy()},
           {std::min(in.large_loss_basis_points(), LinkLoss::all), in.large_lossy()},
           in.probed_mtu()}};
}

void write_offer(const WatchOffer& offer, wire::WatchOffer& out) {
  out.set_port(offer.port);
  out.set_id(offer.id);
  out.set_key(offer.key.data(), offer.key.size());
}

WatchOffer read_offer(const wire::WatchOffer& in) {
  WatchOffer offer{static_cast<std::uint16_t>(in.port()), in.id()};
  expect_in_range(in.port() > 0 && in.port() <= UINT16_MAX && in.key().size() == offer.key.size(),
                  "a watch's port or key");
  std::ranges::copy(in.key(), offer.key.begin());
  return offer;
}

}  // namespace menger
