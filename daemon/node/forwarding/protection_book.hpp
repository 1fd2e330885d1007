#pragma once

#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "menger/graph/stop.hpp"
#include "node/forwarding/state_file.hpp"
#include "node/node_thread.hpp"

namespace menger {

/// Which protections a node is to keep: those of its configuration, and those that clients asked
/// for, which it saves. A client's wish is tried out, and saved if its verdict is good. Either way,
/// the node then keeps what the book says.
///
/// Its calls block, so they are for any thread but the node's; that also keeps the disk away from
/// the fast hellos. None waits for another's verdict. They throw Error.
class ProtectionBook {
 public:
  /// Starts the configured and the saved ones, if the node forwards.
  ProtectionBook(NodeThread& node, const NodeConfig& config);

  /// Gives up when `stop` says so.
  ProtectionStatus protect(const Protection& protection, const Stop& stop);
  void unprotect(const std::string& target);
  /// Starts and ends protections as the configuration has changed.
  void reload(const NodeConfig& config);

  std::vector<ProtectionStatus> statuses();

 private:
  /// With the place in the node's feed from which to look for its verdict.
  struct Wish {
    EventFeed::Cursor cursor = 0;
    /// 0 needs none.
    std::uint64_t number = 0;
  };

  template <typename Make>
  Wish wish_for(const Make& make);
  void await(Wish wish, const Stop& stop = {});

  // These need the mutex.
  Wish begin_trial(const Protection& protection);
  void keep(const Protection& protection);
  /// Has the node keep what the book says of the target, or nothing.
  Wish enforce(const std::string& target);
  void configure(const std::vector<Protection>& wanted);
  void save(std::vector<Protection> protections);

  NodeThread& node_;
  std::mutex mutex_;  // guards the rest
  StateFile state_file_;
  std::vector<Protection> configured_;
  std::vector<Protection> saved_;
  /// How many callers wait, by target.
  std::map<std::string, int> trials_;
};

}  // namespace menger
