#include "menger/api/convert_protection.hpp"

#include "menger/api/convert.hpp"
#include "menger/api/wire_enum.hpp"
#include "menger/formats/text/safe_text.hpp"
#include "menger/v1/protection.pb.h"

namespace menger {

void to_proto(const Protection& protection, v1::Protection& message) {
  message.set_source(protection.from);
  message.set_target(protection.to);
  message.set_disjoint(to_wire_enum<v1::Disjoint>(protection.disjoint));
  message.set_count(protection.count);
  message.set_policy(to_wire_enum<v1::Policy>(protection.policy));
  if (protection.constraints != Constraints{})
    to_proto(protection.constraints, *message.mutable_constraints());
}

Protection from_proto(const v1::Protection& message) {
  return {message.source(),
          message.target(),
          from_wire_enum("disjointness", message.disjoint(), v1::Disjoint_MAX, Disjoint::link),
          message.count(),
          from_wire_enum("policy", message.policy(), v1::Policy_MAX, Policy::failover),
          from_proto(message.constraints())};
}

void to_proto(const CopyCounts& counts, v1::CopyCounts& message) {
  message.set_sent(counts.sent);
  message.set_first(counts.first);
  message.set_discarded(counts.discarded);
  message.set_missing(counts.missing);
}

CopyCounts from_proto(const v1::CopyCounts& message) {
  return {message.sent(), message.first(), message.discarded(), message.missing()};
}

void to_proto(const ProtectionStatus& status, v1::ProtectionStatus& message) {
  to_proto(status.protection, *message.mutable_protection());
  for (const ProtectedPath& path : status.paths) {
    v1::ProtectedPath& added = *message.add_paths();
    to_proto(path.path, *added.mutable_path());
    added.set_working(path.working);
    added.set_active(path.active);
    added.set_mtu(path.mtu);
    to_wire_set(path.families, v1::FAMILY_IPV4, *added.mutable_families());
    for (const std::string& link : path.parallel_links) added.add_parallel_links(link);
    if (!path.copies) continue;
    to_proto(path.copies->out, *added.mutable_copies_out());
    to_proto(path.copies->back, *added.mutable_copies_back());
  }
  to_wire_set(status.families, v1::FAMILY_IPV4, *message.mutable_families());
  message.set_problem(printable(status.problem));
  message.set_may_share_risks(status.may_share_risks);
  for (const std::string& risk : status.shared_risks()) message.add_shared_risks(risk);
}

ProtectionStatus from_proto(const v1::ProtectionStatus& message) {
  ProtectionStatus status{.protection = from_proto(message.protection()),
                          .problem = message.problem(),
                          .families = from_wire_set<Family>(message.families(), v1::FAMILY_IPV4),
                          .may_share_risks = message.may_share_risks()};
  for (const v1::ProtectedPath& path : message.paths()) {
    status.paths.push_back({from_proto(path.path()), path.working(), path.active(), path.mtu(),
                            from_wire_set<Family>(path.families(), v1::FAMILY_IPV4)});
    status.paths.back().parallel_links = {path.parallel_links().begin(),
                                          path.parallel_links().end()};
    if (path.has_copies_out())
      status.paths.back().copies = {from_proto(path.copies_out()), from_proto(path.copies_back())};
  }
  return status;
}

void to_proto(const ProtectionShare& share, v1::ProtectionShare& message) {
  message.set_source(share.from);
  message.set_target(share.to);
  message.set_role(to_wire_enum<v1::PathRole>(share.role));
  message.set_policy(to_wire_enum<v1::Policy>(share.policy));
  message.mutable_links()->Assign(share.links.begin(), share.links.end());
  message.set_problem(printable(share.problem));
}

ProtectionShare from_proto(const v1::ProtectionShare& message) {
  return {message.source(),
          message.target(),
          from_wire_enum("role", message.role(), v1::PathRole_MAX, PathRole::source),
          from_wire_enum("policy", message.policy(), v1::Policy_MAX, Policy::failover),
          {message.links().begin(), message.links().end()},
          message.problem()};
}

void to_proto(const ProtectionEvent& event, v1::ProtectionEvent& message) {
  message.set_change(to_wire_enum<v1::ProtectionChange>(event.change));
  message.set_cause(printable(event.cause));
  message.set_time_micros(
      duration_cast<std::chrono::microseconds>(event.time.time_since_epoch()).count());
  to_proto(event.status, *message.mutable_status());
}

ProtectionEvent from_proto(const v1::ProtectionEvent& message) {
  return {from_wire_enum("change", message.change(), v1::ProtectionChange_MAX,
                         ProtectionChange::current),
          message.cause(), from_proto(message.status()),
          std::chrono::system_clock::time_point(std::chrono::microseconds(message.time_micros()))};
}

}  // namespace menger
