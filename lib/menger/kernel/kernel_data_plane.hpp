#pragma once

// Forwards with the kernel's own routes and rules, and keeps them as they should be. Each link has
// a table T, which holds a default route over it.
//
//   at an end          TARGET via NEXT src OWN mtu M, with a next hop per path for `spread`
//   at a transit node  7400:  from SOURCE to TARGET iif IN lookup T
//   for ICMP errors    7401:  to SOURCE iif IN ipproto icmp lookup T, and likewise for iif lo
//   under rp_filter    32768: from SOURCE iif OUT ipproto icmp lookup T(IN)
//                      32768: to SOURCE iif lo lookup T
//
// The last two are for rp_filter's eyes, which drops what comes from an address that no route leads
// to: a transit node's errors, and the ARP requests that an end sends in the name of its prefix.
// Where prefixes nest, the rules spread over the next priorities; see rule_order.hpp.
//
// Routes to every prefix are in kernel_routes.cpp, and duplicated paths in kernel_copies.cpp.

#include <map>
#include <memory>
#include <set>

#include "menger/kernel/copies/copy_keeper.hpp"
#include "menger/kernel/copies/copy_tables.hpp"
#include "menger/kernel/data_plane.hpp"
#include "menger/kernel/kernel_watch.hpp"
#include "menger/kernel/prefix_table.hpp"
#include "menger/kernel/routing_table.hpp"

namespace menger {

class KernelDataPlane final : public DataPlane {
 public:
  /// Clears what an earlier life left behind, unless it adopts that. Throws Error if this process
  /// may not change routes. Any change may have to wait for a lock that the whole machine shares,
  /// so it calls `keep_alive` between the changes of a long series.
  KernelDataPlane(const KernelMarks& marks, bool adopts, std::function<void()> keep_alive);

  void attach(LinkHandle link, Attachment attachment) override;
  void detach(LinkHandle link) override { links_.erase(link); }
  void limit_mtu(LinkHandle link, std::uint32_t mtu) override;
  const Outlet* outlet(LinkHandle link) const override;
  bool answers_to(LinkHandle link, const Prefix& next_hop) const override;

  void program(const Forwarding& forwarding) override;
  std::vector<ForwardingFault> faults() const override;

  void set_copy_address(LinkHandle link, const Prefix& own) override;
  std::optional<Error> find_copy_problem(LinkHandle link) const override;
  void request_echo(LinkHandle link) override;
  std::uint64_t count_echoes(LinkHandle link) const override;
  CopyCounts count_copies(CopyLabel label) const override;
  DroppedCopies dropped_copies() const override;

  void route(const std::map<Prefix, std::optional<PrefixRoute>>& changes) override;
  void set_own_prefixes(std::vector<Prefix> prefixes) override;
  std::function<std::string(const Prefix&)> route_checker() const override;
  const Interfaces& interfaces() const override { return interfaces_; }

  void leave() override;
  void sweep_routes() override;
  void sweep_protections() override;

  std::vector<int> descriptors() const override;
  News read_news() override;

 private:
  struct Link {
    Attachment attachment;
    std::optional<InspectedLink> inspected;
    std::uint32_t mtu_limit = UINT32_MAX;
    std::optional<Prefix> copy_address;
  };

  RoutingTable::Repairs apply(const Discrepancies& doubted = {});
  /// Null unless the link can carry the family.
  const Link* usable(LinkHandle link, Family family) const;
  /// Adds the route of the link's table, and returns that table.
  std::uint32_t add_table(LinkHandle link, Family family, KernelState& state) const;
  RouteKey key_of(LinkHandle link, Family family) const;
  void add_route(const EndRoute& route, Rank rank, KernelState& state) const;
  void add_rule(const TransitRule& rule, KernelState& state) const;
  void add_rule(const ErrorRule& rule, KernelState& state) const;
  void take_inspection(Inspection inspection, News& news);

  // Routes to every prefix, in kernel_routes.cpp.
  std::optional<KernelRoute> route_over(LinkHandle link, Family family) const;
  PrefixTable::Entries entries_for(const Prefix& prefix) const;
  void add_detour_rules(KernelState& state) const;
  void note_protected(const KernelState& state);
  void review_routes(bool are_doubted);
  void review_some_routes(News& news);

  // Duplicated paths, in kernel_copies.cpp.
  std::optional<CopyWay> copy_way(LinkHandle link) const;
  /// 0 if there is none.
  unsigned copy_device() const;
  void add_copy_route(const EndRoute& route, KernelState& state) const;
  void fill_copy_tables();
  void order_copy_hooks();

  KernelMarks marks_;
  std::function<void()> keep_alive_;
  RoutingTable table_;
  PrefixTable prefix_table_;
  /// Past the tables of the links of an earlier life.
  std::uint32_t first_table_;
  KernelWatch watch_;
  /// Apart from the watch's, so that a lost carrier never waits behind other events.
  Netlink link_events_;
  Interfaces interfaces_;
  std::map<LinkHandle, Link> links_;
  Forwarding wanted_;
  bool is_leaving_ = false;

  CopyKeeper copy_keeper_;
  std::optional<CopyTables> copy_tables_;
  std::map<LinkHandle, std::string> copy_faults_;
  /// By programs that have since been unloaded.
  DroppedCopies dropped_before_;

  std::map<Prefix, PrefixRoute> routes_;
  std::vector<Prefix> own_prefixes_;
  /// Those that a protection has a route to.
  std::set<Prefix> protected_;
  /// Routes that may have to change, and whether the kernel may have lost each.
  std::map<Prefix, bool> unreviewed_;
  Doorbell review_due_;
};

}  // namespace menger
