#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "menger/protocols/readout.hpp"
#include "menger/protocols/search.hpp"

namespace menger {

/// Runs a search for one target on the one or two vertices of a node. What one half says to the
/// other stays inside the node, and costs neither a step nor a message.
class SplitNode {
 public:
  SplitNode(const Site& site, std::string_view target, const ProtocolOptions& options);
  SplitNode(const SplitNode&) = delete;  // its searches refer to its vertices
  SplitNode& operator=(const SplitNode&) = delete;

  /// Before the search: takes over a path that was found some other way.
  void adopt(Passage passage);

  void start();
  void receive(PortIndex port, const Message& message);
  void act(TargetOutbox& outbox);

  /// Pairs the links by which paths arrive with those by which they leave, in port order.
  std::vector<Passage> passages() const;
  Marks marks() const;
  /// At the source, once the search is over.
  std::optional<SearchResult> verdict() const;

 private:
  struct Part {
    Part(const Site& site, std::string_view target, Half half, const ProtocolOptions& options);

    Vertex vertex;
    std::unique_ptr<Search> search;
  };

  /// The half where links arrive, and the one where they leave. They may be the same.
  const Part& entry() const { return entry_ ? *entry_ : *exit_; }
  const Part& exit() const { return exit_ ? *exit_ : *entry_; }
  std::optional<Part>& part(Half half) { return half == Half::entry ? entry_ : exit_; }
  bool deliver(Half half, TargetOutbox& outbox);

  PortIndex port_count_;
  bool split_;
  std::optional<Part> entry_;
  std::optional<Part> exit_;
};

}  // namespace menger
