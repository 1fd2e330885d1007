#pragma once

// The one place that decides what each link carries. It takes all that bears on that, and gives a
// view of each link and a list of those whose view has changed.
//
//   the session       connects, changes its costs, and disconnects
//   the hellos        whether packets cross, how large they may be, and how many are lost
//   the interface     as the kernel was last seen, and the loss of its carrier at once
//   the neighbour     the same for its own end, and that it is about to restart
//   the operator      drains
//   time              ends flap damping, and the wait for a neighbour's restart
//
// A view is worked out afresh from all of these whenever any changes, so none can be out of date
// by itself. The one exception is a hold: while the neighbour restarts, the link keeps what it
// carried, until it works again, loses its carrier, or the time is up.

#include <set>
#include <utility>
#include <vector>

#include "menger/base/flap_damper.hpp"
#include "menger/links/link_view.hpp"
#include "menger/links/underlay.hpp"

namespace menger {

enum class HelloState : std::uint8_t { unoffered, unheard, alive, silent, unheard_there };

struct Drains {
  bool is_whole_node = false;
  std::set<std::string> links;

  bool covers(const std::string& link) const { return is_whole_node || links.contains(link); }
};

/// The sender's daemon is about to restart, and its kernel goes on forwarding.
struct RestartNotice {
  std::chrono::milliseconds grace{};
  /// Of the life that ends.
  std::uint64_t incarnation = 0;
};

/// No neighbour's state is held for longer.
inline constexpr std::chrono::milliseconds max_restart_grace = std::chrono::minutes(10);

class LinkTable {
 public:
  struct Options {
    std::string name;
    /// Where this node takes fast hellos.
    Prefix listens_on;
    std::uint16_t port = 0;
    bool routes_all = false;
    DampingOptions damping;
  };

  struct Output {
    std::vector<LinkChange> changes;
    /// For the neighbours.
    std::vector<std::pair<LinkHandle, EndReport>> reports;
  };

  /// The interfaces must outlive it.
  LinkTable(Options options, const Interfaces& interfaces)
      : options_(std::move(options)), interfaces_(interfaces) {}

  const LinkViews& views() const { return views_; }
  /// Call it after each of the events below, so that no change hides another.
  Output take_output() { return std::exchange(output_, {}); }

  /// Sets the time of the events that follow, and acts on what is due.
  void advance(Instant now);
  Instant next_timeout() const { return due_; }

  // Those that name a link ignore one that is not in the table.
  void connect(LinkHandle link, const Port& port, const Attachment& attachment);
  void change_port(LinkHandle link, const Port& port);
  void disconnect(LinkHandle link, const Problem& cause);
  /// Even if it is held.
  void remove(LinkHandle link, const Problem& cause);
  void note_hellos(LinkHandle link, HelloState hellos, const LinkQuality& quality);
  /// It takes effect as the outlets are noted.
  void set_underlay(const Underlay& underlay) { underlay_ = underlay; }
  /// The interfaces must be those of the same moment.
  void note_outlet(LinkHandle link, const Attachment& attachment, const Outlet& outlet);
  void hear(LinkHandle link, const EndReport& report);
  void hear(LinkHandle link, const RestartNotice& notice);
  /// News from afar that a node runs, in that life.
  void note_return(const std::string& node, std::uint64_t incarnation);
  void set_drains(Drains drains);
  void set_damping(const DampingOptions& damping) { options_.damping = damping; }
  /// The links that protected paths cross. Flap damping holds none of them back.
  void set_used(std::set<LinkHandle> links);

  const Drains& drains() const { return drains_; }
  LinkForwarding status(LinkHandle link) const;

 private:
  /// What a view is made from, beside its own port, attachment and outlet.
  struct Facts {
    HelloState hellos = HelloState::unoffered;
    LinkQuality quality;
    std::optional<EndReport> told;
    std::optional<EndReport> heard;
    LinkCondition condition;
    RestartNotice notice;
    Instant grace_ends = never;
    Instant connected_at{};
  };

  /// Applies `edit(view, facts)`, and works out what follows.
  template <typename Edit>
  void change(LinkHandle link, const Edit& edit);
  void review(LinkHandle link, LinkView& view, Facts& facts);
  void carry(LinkHandle link, LinkView& view, const Facts& facts);
  EndReport own_report(const LinkView& view, const Facts& facts) const;
  Problem hello_problem(const LinkView& view, HelloState hellos) const;
  std::optional<Destination> hello_destination(const LinkView& view, const Facts& facts) const;
  unsigned uplink_of(const Attachment& attachment) const;
  Instant due_for(LinkHandle link) const;

  Options options_;
  const Interfaces& interfaces_;
  LinkViews views_;
  std::map<LinkHandle, Facts> facts_;
  /// They outlast the connections.
  std::map<LinkHandle, FlapDamper> dampers_;
  Underlay underlay_;
  Drains drains_;
  std::set<LinkHandle> used_;
  Output output_;
  Instant now_{};
  Instant due_ = never;
};

inline bool is_wildcard(const Prefix& address) { return address.bytes == Prefix{}.bytes; }
/// Whether a socket on the address can send and receive in the family.
inline bool can_reach(const Prefix& listener, Family family) {
  return family == listener.family || (listener.family == Family::ipv6 && is_wildcard(listener));
}

}  // namespace menger
