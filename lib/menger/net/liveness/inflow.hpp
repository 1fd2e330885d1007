#pragma once

// What the interfaces' counters say of a link whose hellos are overdue: whether traffic has come in
// their place.
//
// On an interface of its own, any bulk traffic has. An interface that the link shares, as a tunnel
// does its uplink, goes on receiving when the link is cut. So there it takes a surge, such as fills
// a queue before any hello can tell of it.

#include <functional>
#include <map>

#include "menger/base/time.hpp"
#include "menger/links/link_view.hpp"
#include "menger/links/traffic.hpp"

namespace menger {

class Inflow {
 public:
  /// What an interface has received.
  using Count = std::function<Traffic(unsigned interface)>;

  explicit Inflow(Count count) : count_(std::move(count)) {}

  // Of each link.
  void add(const Destination& way) { enlist(way, 1); }
  void remove(const Destination& way) { enlist(way, -1); }
  /// Call it at least as often as hellos leave.
  void advance(Instant now);

  /// Zeros unless the link has its interface to itself.
  Traffic count_own(const Destination& way) const;
  bool is_surging(const Destination& way) const;

 private:
  struct Inlet {
    int links = 0;
    /// Those that run over another interface, and that over this one.
    int links_above = 0;
    std::optional<Traffic> counted;
    Instant counted_at{};
    /// In bytes a second.
    double usual_rate = 0;
    bool is_surging = false;
  };

  void enlist(const Destination& way, int change);

  Count count_;
  std::map<unsigned, Inlet> inlets_;
  Instant due_{};
};

}  // namespace menger
