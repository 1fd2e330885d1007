#pragma once

// What forwarding needs of a machine. lib/menger/kernel has it for Linux, and the simulator a
// model.

#include <map>
#include <optional>
#include <set>
#include <span>
#include <variant>
#include <vector>

#include "menger/forwarding/host_view.hpp"
#include "menger/forwarding/kernel_state.hpp"
#include "menger/links/link_view.hpp"
#include "menger/links/underlay.hpp"
#include "menger/protection/station.hpp"

namespace menger {

struct KernelRequest {
  enum class Verb : std::uint8_t {
    add,      ///< Fails with EEXIST if anyone has an entry of that key.
    insert,   ///< Puts a route ahead of any with that key; in IPv6, beside it. Adds a
              ///< rule even if there is one like it.
    replace,  ///< Overwrites such a route, whoever made it.
    remove,   ///< Only one with our marks.
    look_up,  ///< Asks which route this host's own packets to the prefix take.
  };

  Verb verb = Verb::add;
  std::variant<RouteKey, KernelRule> key;
  KernelRoute route;
};

struct KernelReply {
  /// 0 or an errno.
  int error = 0;
  /// For a look-up; nothing if the packets are refused or dropped.
  std::optional<FoundRoute> found;
};

/// What to keep an eye on, beside all that bears our marks.
struct Expectation {
  std::map<LinkHandle, Attachment> attachments;
  /// The links' tables count from this one.
  std::uint32_t first_table = 0;
  /// Those that we have routes to. Anyone's route that covers one is news.
  std::set<Prefix> routed_prefixes;
  HostQuestion host;
  /// Neighbours of the last life may be missing from the attachments.
  bool is_adopting = true;
};

/// What others have done to the kernel. It may have been a moment ago, so each is only a reason to
/// look again.
struct Meddling {
  /// They have changed or removed our route, or put one in its place.
  std::set<RouteKey> routes;
  /// They have put a route behind ours.
  std::set<RouteKey> appended;
  /// A route has gone, which need not be ours.
  std::set<RouteKey> freed;
  /// All with our marks, if they have touched any rule.
  std::optional<std::set<KernelRule>> rules;
  /// With that: one of theirs stands behind one of ours, at the same priority.
  bool has_rule_behind = false;
  /// With these, Linux drops routes or their sources, and does not say so.
  std::set<unsigned> interfaces;
  std::set<Prefix> addresses;
  /// There was too much to keep track of.
  bool is_unknown = false;
};

struct Inspection {
  Interfaces interfaces;
  std::map<LinkHandle, std::pair<Attachment, Outlet>> outlets;
  Meddling meddling;
  HostView host;
  Underlay underlay;
};

class Kernel {
 public:
  virtual ~Kernel() = default;

  /// What an earlier life has left. It may be slow.
  virtual KernelState list_own() = 0;
  /// Carries them out in order, and goes on past a failure.
  virtual std::vector<KernelReply> ask(std::span<const KernelRequest> requests) = 0;
  /// An Inspection follows each change that may matter, and with `at_once`, this call.
  virtual void watch(Expectation expected, bool at_once) = 0;
};

/// How copies cross a link. Both addresses are of one family.
struct CopyWay {
  unsigned interface = 0;
  Prefix own;
  Prefix neighbour;
  MacAddress own_mac{};
  bool has_ethernet = false;

  bool operator==(const CopyWay&) const = default;
};
using CopyWays = std::map<LinkHandle, CopyWay>;

/// The packet programs of Policy::duplicate. They get ready in their own time, and tell when.
class CopyPlane : public CopyMeter {
 public:
  /// Leaves out what needs a link without a way.
  virtual void program(const Forwarding& wanted, const CopyWays& ways) = 0;
  /// Unloads them. No route may lead to their device any more.
  virtual void release() = 0;
  /// Removes those of earlier lives.
  virtual void sweep() = 0;
  /// All are to outlast this process.
  virtual void leave() = 0;

  /// The interface whose packets are copied; 0 if there is none.
  virtual unsigned device() const = 0;
  virtual void request_echo(LinkHandle link) = 0;
  virtual DroppedCopies dropped() const = 0;
};

}  // namespace menger
