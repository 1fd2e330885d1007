#include "menger/node/own_prefixes.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace menger {
namespace {

Way find_way(const Prefix& prefix, const Interfaces& interfaces, const HostView& host) {
  const auto surveyed = host.ways.find(prefix);
  Way way = surveyed == host.ways.end() ? Way{} : surveyed->second;
  if (prefix.is_default()) return way;
  for (const Interface& each : interfaces.all()) {
    if (!interfaces.holds(each.index, prefix)) continue;
    way.interfaces.insert(each.index);
    // Whether it has all of a subnet, only its routes tell.
    const bool is_whole = prefix.is_address() || surveyed == host.ways.end();
    if (each.has_carrier)
      way.extent = std::max(way.extent, is_whole ? Way::Extent::whole : Way::Extent::part);
  }
  return way;
}

Problem why_no_way(const Prefix& prefix, const Way& way, const Interfaces& interfaces) {
  for (const unsigned index : way.interfaces) {
    if (const Interface* down = interfaces.at(index))
      return Problem(Code::interface_down, down->name);
  }
  return Problem(Code::no_way, to_string(prefix));
}

}  // namespace

// A path cannot be installed without a prefix, so the last ones stay and say that they are down.
ProtectorOptions OwnPrefixes::for_protector(const ForwardingOptions& options) const {
  ProtectorOptions chosen = options.protector;
  if (!announced.empty()) {
    std::erase_if(chosen.prefixes, [this](const Prefix& each) { return withdrawn.contains(each); });
  } else if (!withdrawn.empty() && withdrawn.begin()->second) {
    chosen.outage = Problem(Code::prefixes_withdrawn, describe(withdrawn.begin()->second));
  }
  return chosen;
}

RouterOptions OwnPrefixes::for_router(const ForwardingOptions& options, bool is_stopping) const {
  RouterOptions chosen{options.protector.prefixes, options.protector.filter, options.max_routes,
                       withdrawn};
  for (const Prefix& prefix : chosen.prefixes) {
    if (is_stopping) chosen.withdrawn[prefix] = Problem(Code::text, "the daemon is stopping");
  }
  return chosen;
}

std::vector<std::string> OwnPrefixes::describe_changes(const OwnPrefixes& former) const {
  const auto was_withdrawn = [&](const Prefix& prefix) {
    return former.withdrawn.contains(prefix) && former.withdrawn.at(prefix);
  };
  std::vector<std::string> lines;
  for (const auto& [prefix, reason] : withdrawn) {
    if (reason && !was_withdrawn(prefix))
      lines.push_back(fmt::format("withdrew {}, since {}", to_string(prefix), describe(reason)));
  }
  for (const auto& [prefix, way] : announced) {
    if (was_withdrawn(prefix)) lines.push_back(to_string(prefix) + " is back");
  }
  return lines;
}

OwnPrefixes review_prefixes(const ForwardingOptions& options, const Interfaces& interfaces,
                            const HostView& host) {
  OwnPrefixes own;
  for (const Prefix& prefix : options.protector.prefixes) {
    const PrefixTerms terms = options.terms_of(prefix);
    const Interface* tied = interfaces.named(terms.interface);
    Way way = find_way(prefix, interfaces, host);
    if (!terms.interface.empty() && (tied == nullptr || !tied->has_carrier)) {
      own.withdrawn[prefix] = Problem(Code::interface_down, terms.interface);
    } else if (way.extent == Way::Extent::none && !host.ways.contains(prefix)) {
      own.withdrawn[prefix] = {};
    } else if (way.extent == Way::Extent::none && !terms.is_always) {
      own.withdrawn[prefix] = why_no_way(prefix, way, interfaces);
    } else {
      own.announced.emplace_back(prefix, way);
    }
    if (tied != nullptr) way.interfaces.insert(tied->index);
    for (const unsigned index : way.interfaces) {
      const Interface* lan = interfaces.at(index);
      if (lan != nullptr && lan->name != "lo" && !prefix.is_address()) own.lans.insert(lan->name);
    }
  }
  return own;
}

}  // namespace menger
