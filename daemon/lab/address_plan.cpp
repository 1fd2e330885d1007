#include "lab/address_plan.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <ifaddrs.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <optional>
#include <sstream>
#include <vector>

#include "menger/graph/error.hpp"

namespace menger::lab {
namespace {

struct Prefix {
  std::uint32_t address = 0;
  std::uint32_t mask = 0;

  bool overlaps(const Prefix& other) const {
    return ((address ^ other.address) & mask & other.mask) == 0;
  }
};

constexpr std::uint32_t block_size = 1U << 17U;
constexpr std::uint32_t block_mask = ~(block_size - 1);
constexpr std::size_t node_addresses_offset = 1U << 12U;
constexpr std::size_t link_subnets_offset = 1U << 16U;
constexpr std::size_t link_subnet_size = 8;

/// Private, shared (RFC 6598) and benchmarking (RFC 2544) space, in the order of preference.
constexpr std::array pools{Prefix{0x0A800000, 0xFF800000}, Prefix{0x64400000, 0xFFC00000},
                           Prefix{0xC6120000, 0xFFFE0000}};

std::string dotted(std::size_t address) {
  return fmt::format("{}.{}.{}.{}", address >> 24U, (address >> 16U) & 255U, (address >> 8U) & 255U,
                     address & 255U);
}

std::vector<Prefix> prefixes_in_use() {
  // Anything wider is a default route, or one of the halves that VPNs split it into.
  constexpr std::uint32_t widest_mask = 0xFF000000;
  std::vector<Prefix> used;
  std::ifstream routes("/proc/net/route");
  for (std::string line; std::getline(routes, line);) {
    std::istringstream fields(line);
    std::string skip;
    Prefix route;
    fields >> std::hex >> skip >> route.address >> skip >> skip >> skip >> skip >> skip >>
        route.mask;
    if (fields && ntohl(route.mask) >= widest_mask) {
      used.push_back({ntohl(route.address), ntohl(route.mask)});
    }
  }
  ifaddrs* first = nullptr;
  if (::getifaddrs(&first) != 0) throw_system_error("list the host's addresses");
  for (const ifaddrs* entry = first; entry != nullptr; entry = entry->ifa_next) {
    if (entry->ifa_addr == nullptr || entry->ifa_addr->sa_family != AF_INET) continue;
    const auto* address = reinterpret_cast<const sockaddr_in*>(entry->ifa_addr);
    used.push_back({ntohl(address->sin_addr.s_addr), UINT32_MAX});
  }
  ::freeifaddrs(first);
  return used;
}

/// An abstract socket name is a lock that all users share and that ends with its process.
std::optional<Descriptor> reserve(std::uint32_t block) {
  constexpr std::string_view attempt = "reserve addresses for the lab";
  Descriptor socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), attempt);
  sockaddr_un name{.sun_family = AF_UNIX, .sun_path = {}};
  std::ranges::copy("menger-lab-" + dotted(block), &name.sun_path[1]);
  if (::bind(socket.number(), reinterpret_cast<const sockaddr*>(&name), sizeof name) != 0) {
    if (errno == EADDRINUSE) return std::nullopt;
    throw_system_error(attempt);
  }
  // Only now, because another lab gives up the name after it has made its route.
  const auto in_the_way = [block](const Prefix& used) {
    return used.overlaps({block, block_mask});
  };
  if (std::ranges::any_of(prefixes_in_use(), in_the_way)) return std::nullopt;
  return socket;
}

void fill_in(LabState& state) {
  const AddressPlan plan(state);
  state.controller.api = fmt::format("{}:{}", plan.controller_management(), controller_port);
  for (std::size_t index = 0; index < state.nodes.size(); ++index) {
    LabNode& node = state.nodes[index];
    node.api = fmt::format("{}:{}", plan.node_management(index), api_port);
    node.listen = fmt::format("0.0.0.0:{}", link_port);
    node.address = plan.node_address(index);
    node.address6 = plan.node_address6(index);
  }
}

}  // namespace

AddressPlan::AddressPlan(const LabState& state) {
  in_addr block{};
  if (::inet_pton(AF_INET, state.address_block.c_str(), &block) != 1 || !is_lab_id(state.id)) {
    throw Error("the lab has no addresses yet; end it with `menger lab down`");
  }
  block_ = ntohl(block.s_addr);
  const auto group = [&state](std::size_t first) {
    return std::stoul(state.id.substr(first, 4), nullptr, 16);
  };
  block6_ = fmt::format("fd{}:{:x}:{:x}", state.id.substr(0, 2), group(2), group(6));
}

std::string AddressPlan::management_prefix() const { return dotted(block_) + "/20"; }

std::string AddressPlan::host_management() const { return dotted(block_ + 1); }

std::string AddressPlan::controller_management() const { return dotted(block_ + 2); }

std::string AddressPlan::node_management(std::size_t node) const {
  return dotted(block_ + 4 + node);
}

std::string AddressPlan::node_address(std::size_t node) const {
  return dotted(block_ + node_addresses_offset + node + 1);
}

std::string AddressPlan::node_address6(std::size_t node) const {
  return fmt::format("{}::{:x}", block6_, node + 1);
}

LinkSubnet AddressPlan::link_subnet(std::size_t link) const {
  const std::size_t first = block_ + link_subnets_offset + link * link_subnet_size;
  return {29, dotted(first) + "/29", dotted(first + 1), {dotted(first + 2), dotted(first + 3)}};
}

LinkSubnet AddressPlan::link_subnet6(std::size_t link) const {
  const std::string first = fmt::format("{}:{:x}::", block6_, link + 1);
  return {64, first + "/64", first + "1", {first + "2", first + "3"}};
}

Descriptor assign_addresses(LabState& state) {
  if (state.links.size() > max_planned_links) {
    throw Error(fmt::format("a {} lab has at most {} links, and this topology has {}",
                            name_of(state.driver), max_planned_links, state.links.size()));
  }
  for (const Prefix& pool : pools) {
    for (auto block = pool.address; pool.overlaps({block, block_mask}); block += block_size) {
      auto reservation = reserve(block);
      if (!reservation) continue;
      state.address_block = dotted(block);
      fill_in(state);
      return std::move(*reservation);
    }
  }
  throw Error(ErrorKind::exhausted,
              "no addresses are free for the lab: the host's routes and other labs leave no /15 in "
              "10.128.0.0/9, 100.64.0.0/10 or 198.18.0.0/15");
}

}  // namespace menger::lab
