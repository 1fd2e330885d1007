#include "menger/net/wire/signal_codec.hpp"

#include <algorithm>

#include "menger/api/convert.hpp"
#include "menger/api/convert_protection.hpp"
#include "menger/api/wire_enum.hpp"
#include "menger/graph/topology_builder.hpp"
#include "menger/net/wire/wire_values.hpp"
#include "menger/v1/peer.pb.h"

namespace menger {
namespace {

namespace wire = v1::peer;
template <typename Item>
using List = google::protobuf::RepeatedPtrField<Item>;

constexpr int max_blamed_links = 2;
constexpr std::size_t max_listed_problems = 8;

void put(const std::vector<Prefix>& prefixes, List<std::string>& out) {
  for (const Prefix& prefix : prefixes) out.Add(to_string(prefix));
}

std::vector<Prefix> get(const List<std::string>& in) {
  expect_in_range(in.size() <= static_cast<int>(max_prefixes), "the number of prefixes");
  std::vector<Prefix> prefixes;
  for (const std::string& text : in) prefixes.push_back(parse_prefix(text));
  return prefixes;
}

void put(const Problems& problems, List<wire::Problem>& out) {
  for (const Problem& problem : problems) write_problem(problem, *out.Add());
}

/// Whatever is wrong has a cause to show.
Problems get(const List<wire::Problem>& in, bool is_wrong) {
  Problems problems;
  for (const wire::Problem& each : in) {
    if (problems.size() < max_listed_problems) add_problem(problems, read_problem(each));
  }
  expect_in_range(!is_wrong || !problems.empty(), "the number of problems");
  return problems;
}

void put(const std::vector<LinkEnd>& links, List<wire::LinkEnd>& out) {
  for (const LinkEnd& link : links) write_link_end(link, *out.Add());
}

std::vector<LinkEnd> get(const List<wire::LinkEnd>& in) {
  expect_in_range(in.size() <= max_blamed_links, "the number of blamed links");
  std::vector<LinkEnd> links;
  for (const wire::LinkEnd& link : in) links.push_back({link.node(), link.link()});
  return links;
}

void put(const Terms& terms, wire::Terms& out) {
  out.set_policy(to_wire_enum<v1::Policy>(terms.policy));
  out.set_paths(terms.paths);
  put(terms.source_prefixes, *out.mutable_source_prefixes());
  put(terms.target_prefixes, *out.mutable_target_prefixes());
}

Terms get(const wire::Terms& in) {
  return {from_wire_enum("policy", in.policy(), v1::Policy_MAX, Policy::failover), in.paths(),
          get(in.source_prefixes()), get(in.target_prefixes())};
}

void put(const PathCondition& condition, wire::PathCondition& out) {
  out.set_mtu(condition.mtu);
  to_wire_set(condition.blocked, v1::FAMILY_IPV4, *out.mutable_blocked());
  to_wire_set(condition.displaced, v1::FAMILY_IPV4, *out.mutable_displaced());
  put(condition.problems, *out.mutable_problems());
  out.set_outdated(condition.is_outdated);
  out.set_cost_millionths(condition.cost);
  out.set_capacity(condition.capacity);
  out.set_drained(condition.drained);
  out.set_degraded(condition.degraded);
  out.set_vacated(condition.is_vacated);
  out.mutable_risks()->Assign(condition.risks.begin(), condition.risks.end());
  for (const std::string& link : condition.parallel_links) out.add_parallel_links(link);
}

PathCondition get(const wire::PathCondition& in) {
  expect_in_range(std::max(in.risks_size(), in.parallel_links_size()) <= int{max_path_names},
                  "the number of a path's risks or links");
  return {in.mtu(),
          from_wire_set<Family>(in.blocked(), v1::FAMILY_IPV4),
          from_wire_set<Family>(in.displaced(), v1::FAMILY_IPV4),
          get(in.problems(), !in.blocked().empty()),
          in.outdated(),
          std::clamp<Cost>(in.cost_millionths(), 0, max_total_cost),
          in.capacity(),
          std::min<std::uint32_t>(in.drained(), UINT16_MAX),
          std::min<std::uint32_t>(in.degraded(), UINT16_MAX),
          in.vacated(),
          read_risks({in.risks().begin(), in.risks().end()}),
          {in.parallel_links().begin(), in.parallel_links().end()}};
}

void put(const Outline& outline, wire::Outline& out) {
  out.set_disjoint(to_wire_enum<v1::Disjoint>(outline.disjoint));
  out.set_count(outline.count);
  out.mutable_nodes()->Assign(outline.nodes.begin(), outline.nodes.end());
  out.set_cost_millionths(outline.cost);
  to_proto(outline.constraints, *out.mutable_constraints());
  out.set_may_share_risks(outline.may_share_risks);
}

Outline get(const wire::Outline& in) {
  return {from_wire_enum("disjointness", in.disjoint(), v1::Disjoint_MAX, Disjoint::link),
          in.count(),
          {in.nodes().begin(), in.nodes().end()},
          std::clamp<Cost>(in.cost_millionths(), 0, max_total_cost),
          from_proto(in.constraints()),
          in.may_share_risks()};
}

void put(const sig::Probe& probe, wire::Signal& signal) {
  wire::Signal::Probe& out = *signal.mutable_probe();
  put(probe.terms, *out.mutable_terms());
  out.set_needs_settled(probe.needs_settled);
  out.set_needs_undrained(probe.needs_undrained);
}

sig::Probe get(const wire::Signal::Probe& in) {
  return {get(in.terms()), in.needs_settled(), in.needs_undrained()};
}

void put(const sig::Install& install, wire::Signal& signal) {
  wire::Signal::Install& out = *signal.mutable_install();
  put(install.terms, *out.mutable_terms());
  put(install.outline, *out.mutable_outline());
  out.set_strict(install.is_strict);
  put(install.condition, *out.mutable_condition());
}

sig::Install get(const wire::Signal::Install& in) {
  return {get(in.terms()), get(in.outline()), in.strict(), get(in.condition())};
}

void put(const sig::Accept& accept, wire::Signal& signal) {
  wire::Signal::Accept& out = *signal.mutable_accept();
  put(accept.terms, *out.mutable_terms());
  put(accept.condition, *out.mutable_condition());
  put(accept.blamed, *out.mutable_blamed());
  out.set_newest_generation(accept.newest_generation);
}

sig::Accept get(const wire::Signal::Accept& in) {
  return {get(in.terms()), get(in.condition()), get(in.blamed()), in.newest_generation()};
}

void put(const sig::Refuse& refuse, wire::Signal& signal) {
  wire::Signal::Refuse& out = *signal.mutable_refuse();
  out.set_kind(static_cast<wire::ErrorKind>(refuse.objection.kind));
  put(refuse.objection.problems, *out.mutable_problems());
  put(refuse.objection.blamed, *out.mutable_blamed());
  to_wire_set(refuse.wanted, v1::FAMILY_IPV4, *out.mutable_wanted());
}

sig::Refuse get(const wire::Signal::Refuse& in) {
  return {{read_error_kind(in.kind()), get(in.problems(), true), get(in.blamed())},
          from_wire_set<Family>(in.wanted(), v1::FAMILY_IPV4)};
}

void put(const sig::Installed& installed, wire::Signal& out) {
  out.mutable_installed()->set_strict(installed.is_strict);
  put(installed.condition, *out.mutable_installed()->mutable_condition());
}

void put(const CopyTally& tally, wire::Signal& out) {
  to_proto(tally.counts, *out.mutable_tally()->mutable_counts());
  out.mutable_tally()->set_stalled(tally.is_stalled);
}

void put(sig::Refresh, wire::Signal& out) { out.mutable_refresh(); }
void put(sig::Remove, wire::Signal& out) { out.mutable_remove(); }
void put(sig::Removed, wire::Signal& out) { out.mutable_removed(); }
void put(const sig::Report& in, wire::Signal& out) { put(in.condition, *out.mutable_report()); }
void put(const sig::Failure& in, wire::Signal& out) {
  write_problem(in.cause, *out.mutable_failure());
}

decltype(Signal::body) get_body(const wire::Signal& in) {
  switch (in.body_case()) {
    case wire::Signal::kProbe: return get(in.probe());
    case wire::Signal::kInstall: return get(in.install());
    case wire::Signal::kRefresh: return sig::Refresh{};
    case wire::Signal::kRemove: return sig::Remove{};
    case wire::Signal::kAccept: return get(in.accept());
    case wire::Signal::kInstalled:
      return sig::Installed{in.installed().strict(), get(in.installed().condition())};
    case wire::Signal::kRefuse: return get(in.refuse());
    case wire::Signal::kRemoved: return sig::Removed{};
    case wire::Signal::kFailure: return sig::Failure{read_problem(in.failure())};
    case wire::Signal::kReport: return sig::Report{get(in.report())};
    case wire::Signal::kTally:
      return CopyTally{from_proto(in.tally().counts()), in.tally().stalled()};
    case wire::Signal::BODY_NOT_SET: break;
  }
  throw Error("a signal has no body");
}

}  // namespace

void write_signal(const Signal& signal, wire::Signal& out) {
  out.set_source(signal.key.source);
  out.set_target(signal.key.target);
  out.set_generation(signal.key.generation);
  out.set_path(signal.key.path);
  out.mutable_route()->Assign(signal.route.begin(), signal.route.end());
  out.set_position(signal.position);
  std::visit([&out](const auto& body) { put(body, out); }, signal.body);
}

bool is_known(const wire::Signal& in) {
  return in.body_case() != wire::Signal::BODY_NOT_SET &&
         v1::Policy_IsValid(in.probe().terms().policy()) &&
         v1::Policy_IsValid(in.install().terms().policy());
}

Signal read_signal(const wire::Signal& in) {
  check_name("source name", in.source());
  check_name("target name", in.target());
  expect_in_range(in.path() < max_protected_paths, "a path's number");
  return {{in.source(), in.target(), in.generation(), in.path()},
          get_body(in),
          {in.route().begin(), in.route().end()},
          in.position()};
}

}  // namespace menger
