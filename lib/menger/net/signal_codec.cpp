#include "menger/net/signal_codec.hpp"

#include <algorithm>

#include "menger/api/wire_enum.hpp"
#include "menger/graph/topology_builder.hpp"
#include "menger/v1/peer.pb.h"

namespace menger {
namespace {

namespace wire = v1::peer;
using Strings = google::protobuf::RepeatedPtrField<std::string>;

constexpr std::uint32_t max_interval_ms = 3'600'000;

void expect_in_range(bool holds, const std::string& what) {
  if (!holds) throw Error(what + " is out of range");
}

void write_prefixes(const std::vector<Prefix>& prefixes, Strings& out) {
  for (const Prefix& prefix : prefixes) out.Add(to_string(prefix));
}

std::vector<Prefix> read_prefixes(const Strings& in) {
  expect_in_range(in.size() <= static_cast<int>(max_prefixes), "the number of prefixes");
  std::vector<Prefix> prefixes;
  for (const std::string& text : in) {
    prefixes.push_back(parse_prefix(text));
    expect_in_range(prefixes.back().length > 0, "a prefix's length");
  }
  return prefixes;
}

}  // namespace

void write_signal(const Signal& signal, wire::Signal& out) {
  out.set_kind(static_cast<wire::SignalKind>(signal.kind));
  out.set_source(signal.key.source);
  out.set_target(signal.key.target);
  out.set_generation(signal.key.generation);
  out.set_path(signal.key.path);
  out.mutable_route()->Assign(signal.route.begin(), signal.route.end());
  out.set_position(signal.position);
  out.set_policy(to_wire_enum<v1::Policy>(signal.terms.policy));
  out.set_paths(signal.terms.paths);
  write_prefixes(signal.terms.source_prefixes, *out.mutable_source_prefixes());
  write_prefixes(signal.terms.target_prefixes, *out.mutable_target_prefixes());
  out.set_error(static_cast<wire::ErrorKind>(signal.error));
  out.set_reason(signal.reason);
}

Signal read_signal(const wire::Signal& in) {
  check_name("source name", in.source());
  check_name("target name", in.target());
  expect_in_range(wire::SignalKind_IsValid(in.kind()) && wire::ErrorKind_IsValid(in.error()),
                  "a signal's kind");
  expect_in_range(in.path() < max_protected_paths, "a path's number");
  return {
      .kind = static_cast<SignalKind>(in.kind()),
      .key = {in.source(), in.target(), in.generation(), in.path()},
      .route = {in.route().begin(), in.route().end()},
      .position = in.position(),
      .terms = {from_wire_enum("policy", in.policy(), v1::Policy_MAX, Policy::failover), in.paths(),
                read_prefixes(in.source_prefixes()), read_prefixes(in.target_prefixes())},
      .error = static_cast<ErrorKind>(in.error()),
      .reason = in.reason()};
}

void write_offer(const WatchOffer& offer, wire::WatchOffer& out) {
  out.set_port(offer.port);
  out.set_id(offer.id);
  out.set_key(offer.key.data(), offer.key.size());
  out.set_interval_ms(static_cast<std::uint32_t>(offer.interval.count()));
  out.set_multiplier(offer.multiplier);
}

WatchOffer read_offer(const wire::WatchOffer& in) {
  WatchOffer offer{static_cast<std::uint16_t>(in.port()),
                   in.id(),
                   {},
                   std::chrono::milliseconds(in.interval_ms()),
                   in.multiplier()};
  expect_in_range(in.port() <= UINT16_MAX && in.key().size() == offer.key.size(),
                  "a watch's port or key");
  expect_in_range(in.interval_ms() > 0 && in.interval_ms() <= max_interval_ms &&
                      in.multiplier() > 0 && in.multiplier() <= UINT8_MAX,
                  "a watch's timer");
  std::ranges::copy(in.key(), offer.key.begin());
  return offer;
}

}  // namespace menger
