#include "menger/protocols/target_run.hpp"

namespace menger {

void TargetRun::receive(PortIndex port, Message message) {
  const MessageKind kind = message.kind;
  if (kind == MessageKind::probe || kind == MessageKind::retreat || kind == MessageKind::lock) {
    descent_.receive(port, message);
  } else if (!is_readout(kind)) {
    expect(site_.task.request.complete, kind);
    top_up().receive(port, message);
  } else if (readout_) {
    readout_->receive(port, std::move(message));
  } else {
    if (walked_.empty()) walked_ = passages();
    relay_readout(site_, walked_, top_up_ ? top_up_->marks() : Marks{}, port, std::move(message),
                  out_);
  }
}

void TargetRun::act() {
  if (!top_up_) return;
  top_up_->act(out_);
  if (const auto verdict = top_up_->verdict(); verdict && !readout_) read_out(*verdict);
}

void TargetRun::conclude() {
  const std::size_t paths = descent_.passages().size();
  const PathRequest& request = site_.task.request;
  // A walk finds a path if there is one, so no path at all is proven by the empty cut.
  if (paths == 0 || paths == count_exits(site_.ports)) {
    read_out({Ending::source_full});
  } else if (paths == descent_.target_degree()) {
    read_out({Ending::target_full});
  } else if (paths == request.count || !request.complete) {
    read_out({Ending::unproven});
  } else {
    top_up().start();
  }
}

std::vector<Passage> TargetRun::passages() const {
  if (!walked_.empty()) return walked_;
  if (top_up_) return top_up_->passages();
  return {descent_.passages().begin(), descent_.passages().end()};
}

SplitNode& TargetRun::top_up() {
  if (!top_up_) {
    top_up_ = std::make_unique<SplitNode>(site_, out_.tag, site_.task.options);
    for (const Passage passage : descent_.passages()) top_up_->adopt(passage);
  }
  return *top_up_;
}

void TargetRun::read_out(SearchResult verdict) {
  readout_ = std::make_unique<Readout>(site_, passages(), verdict, out_);
}

}  // namespace menger
