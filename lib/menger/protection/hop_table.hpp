#pragma once

#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "menger/protection/forwarding.hpp"
#include "menger/protection/signal.hpp"

namespace menger {

/// One protected path's way through this node.
struct ProtectedHop {
  std::optional<LinkHandle> toward_source;  ///< Nothing at the source.
  std::optional<LinkHandle> toward_target;  ///< Nothing at the target.
  Terms terms;
  /// All hops between here and the target are installed. Those toward the source always are.
  bool confirmed = false;
  /// At an end: every path of its generation has been confirmed.
  bool complete = false;
  Instant expiry{};
};

/// The protected paths at a node, and what they ask of its kernel.
///
/// Two generations of a path can want the same rule, since both enter by one link. The newer gets
/// it. As a hop comes into force only when all beyond it has, a packet meets ever newer rules on
/// its way, each with a whole path ahead, and so is neither lost nor sent round in a loop.
class HopTable {
 public:
  using Hops = std::map<PathKey, ProtectedHop>;

  const Hops& hops() const { return hops_; }
  ProtectedHop* find(const PathKey& key);
  void add(const PathKey& key, ProtectedHop hop) { hops_.insert_or_assign(key, std::move(hop)); }
  /// The hop must be there.
  void confirm(const PathKey& key);
  void erase(const PathKey& key) { hops_.erase(key); }
  std::vector<PathKey> select(
      const std::function<bool(const PathKey&, const ProtectedHop&)>& wanted) const;

  /// Older hops whose traffic this one takes another way, and which so cannot outlive it.
  std::vector<PathKey> diverted_by(const PathKey& key) const;
  /// At an end of the protection: the paths to send over.
  std::vector<PathKey> active_paths(const std::string& source, const std::string& target) const;
  /// Why the terms cannot hold here beside those of other protections; nothing if they can.
  std::optional<std::string> find_clash(const PathKey& key, const Terms& terms,
                                        std::string_view here) const;

  Forwarding forwarding() const;

 private:
  void add_routes(const std::vector<PathKey>& active, std::vector<EndRoute>& routes) const;

  Hops hops_;
};

}  // namespace menger
