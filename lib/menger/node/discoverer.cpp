#include "menger/node/discoverer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "menger/formats/text/safe_text.hpp"
#include "menger/node/forwarder.hpp"

namespace menger {
namespace {

/// Interfaces may still be coming up when the daemon starts.
constexpr Duration matching_time = std::chrono::seconds(3);

bool is_eligible(const Interface& interface) {
  // The name goes into a link's id, which must be text.
  return interface.name != "lo" && !is_copy_device(interface.name) &&
         printable(interface.name) == interface.name;
}

}  // namespace

std::string interface_of(const LinkConfig& link, const Interfaces& interfaces) {
  const Attachment attachment = attachment_of(link);
  if (!attachment.interface.empty() || attachment.next_hops.empty()) return attachment.interface;
  const Interface* facing = interfaces.facing(attachment.next_hops.front());
  return facing == nullptr ? "" : facing->name;
}

std::set<std::string> find_link_interfaces(const NetworkConfig& config,
                                           const Interfaces& interfaces) {
  std::set<std::string> names;
  for (const LinkConfig& link : config.links) names.insert(interface_of(link, interfaces));
  for (const Interface& each : interfaces.all()) {
    const auto takes_it = [&](const DiscoveryRule& rule) { return matches(rule, each.name); };
    if (is_eligible(each) && std::ranges::any_of(config.discovery, takes_it))
      names.insert(each.name);
  }
  names.erase("");
  return names;
}

void Discoverer::reconfigure(const NetworkConfig& config) {
  rules_ = config.discovery;
  configured_ = config.links;
  warn_at_ = host_.now() + matching_time;
  update();
}

void Discoverer::update() {
  std::vector<Discovery::Place> places;
  for (const Interface& each : interfaces_.all()) {
    if (!is_eligible(each)) continue;
    places.push_back({each.index, each.name, each.has_carrier,
                      interfaces_.holds(each.index, link_local_addresses)});
  }
  Discovery::Configured configured;
  for (const LinkConfig& link : configured_)
    configured.emplace(link.port.neighbour, interface_of(link, interfaces_));
  discovery_.update(rules_, places, std::move(configured), host_.now());
  due_ = discovery_.next_timeout();
  host_.listen_on(discovery_.interfaces());
  sessions_.revise_discovered([this](const LinkConfig& link) { return discovery_.revise(link); });
}

void Discoverer::hear(unsigned interface, const Prefix& sender, const Announcement& announcement) {
  if (const auto link = discovery_.hear(interface, sender, announcement, host_.now()))
    sessions_.try_link(*link);
}

std::vector<std::string> Discoverer::problems() const {
  std::vector<std::string> problems;
  for (const DiscoveryRule& rule : rules_) {
    bool has_match = false;
    for (const Interface& each : interfaces_.all()) {
      if (!is_eligible(each) || !matches(rule, each.name)) continue;
      has_match = true;
      if (const Problem problem = interfaces_.find_vrf_problem(each))
        problems.push_back(describe(problem));
    }
    if (!has_match)
      problems.push_back(fmt::format("'{}' under 'discover' matches no interface", rule.pattern));
  }
  return problems;
}

void Discoverer::advance() {
  if (host_.now() >= warn_at_) {
    warn_at_ = never;
    for (const std::string& problem : problems()) host_.log(LogLevel::warning, problem);
  }
  const Discovery::Output output = discovery_.advance(host_.now());
  due_ = discovery_.next_timeout();
  for (const auto& [interface, announcement] : output.announcements)
    host_.announce(interface, announcement);
  for (const std::string& interface : output.unaddressed) {
    host_.log(LogLevel::warning,
              fmt::format("no neighbour can be discovered on {0}, which has no IPv6 link-local "
                          "address; give each end a different one, as with "
                          "'ip address add fe80::N/64 dev {0}'",
                          interface));
  }
}

}  // namespace menger
