#pragma once

// Tells which of a node's prefixes lie behind a LAN that is down. A prefix lies behind the
// interface that the configuration names, or else behind those that have an address within it.

#include <map>
#include <set>
#include <string>

#include "menger/links/interfaces.hpp"
#include "menger/node/forwarding_options.hpp"

namespace menger {

/// The interfaces that each prefix lies behind. They must be remembered, since one that is set down
/// loses its IPv6 addresses.
using PrefixPlaces = std::map<Prefix, std::set<std::string>>;

class LanWatch {
 public:
  explicit LanWatch(PrefixPlaces places) : places_(std::move(places)) {}

  /// For a fresh start, after which an interface that has gone holds no prefix back.
  void forget_gone(const Interfaces& interfaces);
  void review(const ForwardingOptions& options, const Interfaces& interfaces);

  /// Each with an interface that is down.
  const std::map<Prefix, std::string>& withdrawn() const { return withdrawn_; }
  const PrefixPlaces& places() const { return places_; }
  /// Of the prefixes that are withdrawn, which a later life could not find out.
  PrefixPlaces hidden_places() const;
  /// Those that a prefix of more than one address lies behind.
  std::set<std::string> lans() const;

 private:
  PrefixPlaces places_;
  std::map<Prefix, std::string> withdrawn_;
};

}  // namespace menger
