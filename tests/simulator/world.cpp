#include "simulator/world.hpp"

#include <algorithm>

#include "simulator/machine.hpp"

namespace menger::test {
namespace {

constexpr unsigned first_interface = 10;
constexpr auto is_later = [](const auto& one, const auto& other) {
  return std::pair(one.time, one.order) > std::pair(other.time, other.order);
};

}  // namespace

Prefix Plug::address(Family family) const {
  Prefix made = family == Family::ipv4 ? Prefix{family, {100}, 32} : link_local_addresses;
  const std::size_t size = made.address().size();
  made.length = static_cast<std::uint8_t>(8 * size);
  made.bytes[size - 3] = static_cast<std::uint8_t>(wire >> 8U);
  made.bytes[size - 2] = static_cast<std::uint8_t>(wire);
  made.bytes[size - 1] = side + 1;
  return made;
}

Plug Plug::with_address(const Prefix& address) {
  const auto last = address.address().last(3);
  return {static_cast<LinkIndex>(last[0] << 8U | last[1]), static_cast<std::uint8_t>(last[2] - 1)};
}

World::World(const Topology& topology, std::uint64_t seed)
    : random(seed), stalled_(topology.link_count()) {
  for (LinkIndex link = 0; link < topology.link_count(); ++link)
    wires.push_back({topology.link(link), {first_interface + link, first_interface + link}});
}

// A channel that closes leaves an event behind.
World::~World() { machines.clear(); }

void World::at(Instant time, Event event) {
  agenda_.push_back({std::max(time, now_), ++events_, std::move(event)});
  std::ranges::push_heap(agenda_, is_later);
}

void World::cross(LinkIndex wire, Event event) {
  at(now_ + some_delay(), [this, wire, event = std::move(event)]() mutable {
    wires[wire].passes() ? event() : stalled_[wire].push_back(std::move(event));
  });
}

void World::retransmit(LinkIndex wire) {
  for (Event& event : std::exchange(stalled_[wire], {})) cross(wire, std::move(event));
}

void World::run_until(Instant end) {
  while (!agenda_.empty() && agenda_.front().time <= end) {
    std::ranges::pop_heap(agenda_, is_later);
    const Due next = std::move(agenda_.back());
    agenda_.pop_back();
    now_ = next.time;
    next.event();
  }
  now_ = end;
}

}  // namespace menger::test
