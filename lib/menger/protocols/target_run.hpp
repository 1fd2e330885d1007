#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "menger/protocols/descent.hpp"
#include "menger/protocols/split_node.hpp"

namespace menger {

/// All that a node does for one target of a one-shot run: the descent, then an exact search from
/// its paths if the request is to complete them, then the read-out.
class TargetRun {
 public:
  /// `target` and `order` (see Descent) must outlive it.
  TargetRun(const Site& site, std::string_view target, const std::vector<PortIndex>& order,
            Outbox& outbox)
      : site_(site), out_{outbox, target}, descent_(site, order, out_) {}
  TargetRun(const TargetRun&) = delete;  // its descent refers to its outbox
  TargetRun& operator=(const TargetRun&) = delete;

  Descent& descent() { return descent_; }
  void receive(PortIndex port, Message message);
  void act();

  /// At the source, when every descent is over.
  void conclude();
  bool is_search_over() const { return readout_ != nullptr; }
  bool is_finished() const { return readout_ && readout_->complete(); }
  Answer answer() const { return readout_->answer(out_.tag); }

  std::vector<Passage> passages() const;

 private:
  SplitNode& top_up();
  void read_out(SearchResult verdict);

  const Site& site_;
  TargetOutbox out_;
  Descent descent_;
  std::unique_ptr<SplitNode> top_up_;
  std::unique_ptr<Readout> readout_;
  /// The passages as the first walk met them. A straggler of the exact search can still arrive and
  /// pair the same links differently, but each trail must go back the way its walk came.
  std::vector<Passage> walked_;
};

}  // namespace menger
