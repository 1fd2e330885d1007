#pragma once

// Keeps the kernel as the router and the protector want it. Their wishes go through the two plans,
// where the Placement says, into the one ForwardingTable, and from there to the kernel.

#include "menger/forwarding/protection_plan.hpp"

namespace menger {

class Installer {
 public:
  /// The references must outlive it. All that an earlier life has left is stale.
  Installer(const KernelMarks& marks, const LinkViews& links, const Interfaces& interfaces,
            Kernel& kernel, CopyPlane& copies);

  void set_routes(const std::map<Prefix, std::optional<PrefixRoute>>& changes);
  void set_protections(Forwarding forwarding);
  /// Those that are announced. This host's own packets bear an address from the first that has one.
  void set_own_prefixes(const std::vector<std::pair<Prefix, Way>>& prefixes);
  /// What the inspections are to find out.
  void ask(const HostQuestion& question);
  void handle_change(const LinkChange& change);
  /// For each Inspection, once the links have their outlets from it.
  void note(const Meddling& meddling, const HostView& host);
  void note_copy_news() { must_plan_ = true; }

  /// Removes the stale routes to prefixes, but for those over these interfaces.
  void sweep_routes(const std::set<unsigned>& kept);
  void sweep_all();

  /// Does a bounded amount of work. Returns whether the kernel holds all that is wanted, but for
  /// the faults.
  bool write(Instant now);
  Instant next_timeout() const;
  /// For when no neighbour listens for hellos.
  void write_all();
  // Nothing may follow these two.
  void clear();
  /// What it forwards now is to outlast this process, for a later life to adopt.
  void leave();

  std::vector<ForwardingFault> faults() const;
  /// Prefixes that have only the routes of an earlier life.
  std::size_t count_stale_prefixes() const;
  /// Why the kernel has refused one of the routes to the prefix, or does not go by them.
  Problem fault_of(const Prefix& prefix) const;
  /// The prefixes whose routes have gone into use, or out of it.
  std::map<Prefix, bool> take_changes_of_use();
  /// Whether a route that leaves by the link has a backup.
  bool has_backup_for(LinkHandle link) const;
  const HostView& host() const { return placement_.host(); }
  const Forwarding& protections() const { return protections_; }
  /// Those that the host is connected to a far prefix by.
  std::set<unsigned> find_rival_interfaces() const;
  /// For the log: what someone else had undone, and has been put back.
  std::vector<std::string> take_repairs();

 private:
  PlanSetting setting() const;
  void plan();
  void place();
  void supersede(const KernelState& state);
  void watch(bool at_once);

  KernelMarks marks_;
  const LinkViews& links_;
  const Interfaces& interfaces_;
  Kernel& kernel_;
  CopyPlane& copies_;
  ForwardingTable table_;
  Placement placement_{marks_, interfaces_};
  PrefixPlan prefixes_{table_, placement_, links_};
  /// Past the tables of the links of an earlier life.
  std::uint32_t first_table_;
  Forwarding protections_;
  std::set<Prefix> protected_;
  /// As the kernel's monitor has it, but for the attachments.
  Expectation expected_;
  std::set<Prefix> aside_;
  bool must_plan_ = true;
  bool must_place_ = true;
  bool must_watch_ = false;
  bool is_leaving_ = false;
};

}  // namespace menger
