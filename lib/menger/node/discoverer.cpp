#include "menger/node/discoverer.hpp"

#include <fmt/core.h>

#include "menger/formats/text/safe_text.hpp"
#include "menger/node/forwarder.hpp"

namespace menger {
namespace {

/// Empty if it is not known.
std::string interface_of(const LinkConfig& link, const Interfaces& interfaces) {
  const Attachment attachment = attachment_of(link);
  if (!attachment.interface.empty() || attachment.next_hops.empty()) return attachment.interface;
  const Interface* facing = interfaces.facing(attachment.next_hops.front());
  return facing == nullptr ? "" : facing->name;
}

}  // namespace

void Discoverer::reconfigure(const NetworkConfig& config) {
  rules_ = config.discovery;
  configured_ = config.links;
  update();
}

void Discoverer::update() {
  std::vector<Discovery::Place> places;
  for (const Interface& each : interfaces_.all()) {
    // The name goes into a link's id, which must be text.
    if (each.name == "lo" || is_copy_device(each.name) || printable(each.name) != each.name)
      continue;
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

void Discoverer::advance() {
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
