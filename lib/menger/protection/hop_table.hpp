#pragma once

#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "menger/base/time.hpp"
#include "menger/links/link_view.hpp"
#include "menger/protection/forwarding.hpp"
#include "menger/protection/signal.hpp"

namespace menger {

/// One protected path's way through this node.
struct ProtectedHop {
  std::optional<LinkHandle> toward_source;  ///< Nothing at the source.
  std::optional<LinkHandle> toward_target;  ///< Nothing at the target.
  /// How many links lie between here and each end.
  std::uint32_t source_distance = 0;
  std::uint32_t target_distance = 0;
  std::vector<std::string> route;
  Terms terms;
  /// At the target only.
  Outline outline;
  Instant expiry{};

  /// Of this node and its two links.
  PathCondition here;
  /// Of the rest of the path, as the neighbours report it. The hops toward the source are always
  /// installed, and those toward the target are once their condition is known.
  PathCondition source_side;
  std::optional<PathCondition> target_side;
  /// At an end: that holds for every path of its generation.
  bool is_complete = false;
  /// A neighbour has restarted. Its kernel still forwards, but it knows nothing of the path.
  bool is_orphaned = false;
  /// At an end, if it is duplicated.
  CopyLedger ledger;

  bool is_duplicated() const { return terms.policy == Policy::duplicate; }
  bool is_end() const { return !toward_source || !toward_target; }
  bool uses(LinkHandle link) const { return toward_source == link || toward_target == link; }
  std::vector<LinkHandle> links() const;
  /// Of the whole path, as far as it is known here.
  PathCondition condition() const;
  /// Whether both ends have stopped sending over a drained path.
  bool is_vacated() const;

  // At an end.
  LinkHandle only_link() const { return toward_source ? *toward_source : *toward_target; }
  const std::vector<Prefix>& own_prefixes() const {
    return toward_source ? terms.target_prefixes : terms.source_prefixes;
  }
  const std::vector<Prefix>& far_prefixes() const {
    return toward_source ? terms.source_prefixes : terms.target_prefixes;
  }
  /// Those of the other end that it routes to.
  std::vector<Prefix> routed_prefixes(const PrefixFilter& filter) const;
};

CopyLabel copy_label(const PathKey& key, bool is_toward_source);

/// The protected paths at a node.
class HopTable {
 public:
  using Hops = std::map<PathKey, ProtectedHop>;

  /// The links must outlive it.
  explicit HopTable(const LinkViews& links) : links_(links) {}

  const LinkViews& links() const { return links_; }
  const Hops& all() const { return hops_; }
  ProtectedHop* find(const PathKey& key);
  ProtectedHop& add(const PathKey& key, ProtectedHop hop) { return hops_[key] = std::move(hop); }
  /// All hops toward the target are installed. This one must be there.
  void confirm(const PathKey& key, const PathCondition& target_side);
  void erase(const PathKey& key) { hops_.erase(key); }
  std::vector<PathKey> select(
      const std::function<bool(const PathKey&, const ProtectedHop&)>& wanted) const;

  /// Older hops whose traffic this one takes another way, and which so cannot outlive it.
  std::vector<PathKey> diverted_by(const PathKey& key) const;
  /// 0 if the protection has no hop here.
  std::uint64_t newest_generation(const std::string& source, const std::string& target) const;

  // At an end of the protection.
  /// The paths of the generation in force.
  std::vector<PathKey> present_paths(const std::string& source, const std::string& target) const;
  /// Those of them that carry the family.
  std::vector<PathKey> usable_paths(const std::string& source, const std::string& target,
                                    Family family) const;
  /// Those to send it over, or any family.
  std::vector<PathKey> active_paths(const std::string& source, const std::string& target,
                                    Family family) const;
  std::vector<PathKey> active_paths(const std::string& source, const std::string& target) const;

 private:
  std::pair<Hops::const_iterator, Hops::const_iterator> range_of(const std::string& source,
                                                                 const std::string& target) const;

  const LinkViews& links_;
  Hops hops_;
};

}  // namespace menger
