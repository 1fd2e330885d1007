#pragma once

// A link forwards only if both its ends do. So each tells the other how things stand with it, and
// both come to the same verdict.

#include <cstdint>
#include <optional>
#include <string>

#include "menger/base/prefix.hpp"
#include "menger/base/problem.hpp"
#include "menger/protocols/port.hpp"

namespace menger {

/// Of the packets that cross a link one way.
struct LinkLoss {
  static constexpr std::uint32_t all = 10'000;

  /// In hundredths of a percent.
  std::uint32_t basis_points = 0;
  /// It has passed the threshold, and has not stayed clean for long enough since.
  bool is_excessive = false;

  double percent() const { return basis_points / 100.0; }
  bool operator==(const LinkLoss&) const = default;
};

/// What one end measures.
struct LinkQuality {
  /// Of the hellos that come to it.
  LinkLoss loss;
  /// Of the full-size probes that it sends.
  LinkLoss large_loss;
  /// The largest of those that arrives, if that is less than both interfaces take; otherwise 0.
  std::uint32_t probed_mtu = 0;

  bool is_lossy() const { return loss.is_excessive || large_loss.is_excessive; }
  /// What is left of an interface's MTU.
  std::uint32_t narrow(std::uint32_t mtu) const {
    return probed_mtu != 0 && probed_mtu < mtu ? probed_mtu : mtu;
  }
  bool operator==(const LinkQuality&) const = default;
};

/// Of small packets or of large ones, whichever fare worse.
LinkLoss loss_between(const LinkQuality& sender, const LinkQuality& receiver);

/// One end's account of itself.
struct EndReport {
  struct Side {
    /// The other end's address; nothing if this end has none of the family configured.
    std::optional<Prefix> next_hop;
    Problem problem;

    bool operator==(const Side&) const = default;
  };

  /// Why it can forward nothing.
  Problem problem;
  PerFamily<Side> sides;
  /// Of its interface.
  std::uint32_t mtu = 0;
  /// It keeps traffic off the link, which has failed a short while ago.
  bool is_damped = false;
  /// The address on which it takes fast hellos; all zeros for every address.
  std::optional<Prefix> listens_on;
  /// It routes to every prefix, so the link carries routes if the other end does too.
  bool exchanges_routes = false;
  bool is_drained = false;
  LinkQuality quality;

  bool operator==(const EndReport&) const = default;
};

/// Of a link, with both its ends taken into account.
struct LinkCondition {
  std::uint32_t mtu = 0;
  /// Why a family does not get through.
  PerFamily<Problem> problems;
  // Traffic should leave it for either, if it has another way. Copies go on using a lossy one.
  bool is_drained = false;
  bool is_lossy = false;

  Families families() const;
  bool operator==(const LinkCondition&) const = default;
};

struct LinkVerdict {
  LinkCondition condition;
  /// Why the link fails to carry a family that either end is set up for.
  Problem problem;
};

LinkVerdict judge_link(const std::string& here, const Port& port, const EndReport& own,
                       const EndReport& theirs);

/// What a node shows of a link's part in forwarding.
struct LinkForwarding {
  /// Why it does not carry every family that either end is set up for; empty if it does.
  std::string problem;
  Families families;
  /// 0 if it is not known.
  std::uint32_t mtu = 0;
  std::uint64_t lost_hellos = 0;
  /// By either end.
  bool is_drained = false;
  /// The neighbour's daemon is restarting, and the link keeps its traffic meanwhile.
  bool awaits_restart = false;
  LinkLoss loss_in;
  /// Nothing unless the neighbour tells.
  std::optional<LinkLoss> loss_out;
  /// Why it carries no routes, if one of its ends has `routes: all`.
  std::string routes_problem;
  bool is_congested = false;
  /// What its interfaces take, if that is more than `mtu`; otherwise 0.
  std::uint32_t interface_mtu = 0;

  bool is_lossy() const { return loss_in.is_excessive || (loss_out && loss_out->is_excessive); }
  bool works() const { return problem.empty(); }
};

}  // namespace menger
