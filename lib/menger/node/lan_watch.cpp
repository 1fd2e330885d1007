#include "menger/node/lan_watch.hpp"

#include <algorithm>
#include <utility>

namespace menger {

void LanWatch::forget_gone(const Interfaces& interfaces) {
  for (auto& [prefix, behind] : places_)
    std::erase_if(behind,
                  [&](const std::string& name) { return interfaces.named(name) == nullptr; });
}

void LanWatch::review(const ForwardingOptions& options, const Interfaces& interfaces) {
  const auto is_up = [&](const std::string& name) {
    const Interface* interface = interfaces.named(name);
    return interface != nullptr && interface->has_carrier;
  };
  PrefixPlaces former = std::exchange(places_, {});
  withdrawn_.clear();
  for (const Prefix& prefix : options.protector.prefixes) {
    std::set<std::string>& behind = places_[prefix];
    if (options.prefix_interfaces.contains(prefix)) {
      behind = {options.prefix_interfaces.at(prefix)};
    } else if (!prefix.is_default()) {
      for (const Interface& each : interfaces.all()) {
        if (interfaces.holds(each.index, prefix)) behind.insert(each.name);
      }
      if (behind.empty()) behind = std::move(former[prefix]);
    }
    if (!behind.empty() && std::ranges::none_of(behind, is_up))
      withdrawn_[prefix] = *behind.begin();
  }
}

PrefixPlaces LanWatch::hidden_places() const {
  PrefixPlaces hidden;
  for (const auto& [prefix, interface] : withdrawn_) {
    if (prefix.family == Family::ipv6) hidden[prefix] = places_.at(prefix);
  }
  return hidden;
}

std::set<std::string> LanWatch::lans() const {
  std::set<std::string> names;
  for (const auto& [prefix, behind] : places_) {
    if (!prefix.is_address()) names.insert(behind.begin(), behind.end());
  }
  names.erase("lo");
  return names;
}

}  // namespace menger
