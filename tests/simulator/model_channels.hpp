#pragma once

#include "menger/net/transport/channel.hpp"
#include "simulator/world.hpp"

namespace menger::test {

/// Dials over the wire that has the address. Between daemons of different releases, each takes the
/// other's version of the protocol for a later one.
class ModelDialler final : public Dialler {
 public:
  explicit ModelDialler(World& world) : world_(world) {}

  std::unique_ptr<Channel> dial(const Address& address, Transport transport) override;

 private:
  World& world_;
};

}  // namespace menger::test
