#include "menger/protocols/search.hpp"

namespace menger {

void Search::accept(ArcIndex arc, Message confirm) {
  vertex_.augment(arc, no_port);
  confirm.kind = MessageKind::confirm;
  confirm.count = vertex_.degree();
  vertex_.send(arc, std::move(confirm));
}

void Search::pass_confirm(ArcIndex arc, const Message& confirm, ArcIndex parent) {
  vertex_.augment(parent, arc);
  if (at_source()) {
    target_degree_ = confirm.count;
    end_at_bound();
  } else {
    vertex_.send(parent, confirm);
  }
}

// The target accepts no more than a bound allows, so at a bound no confirmation is under way.
bool Search::end_at_bound() {
  if (vertex_.paths() == vertex_.degree()) {
    ending_ = Ending::source_full;
  } else if (vertex_.paths() == target_degree_) {
    ending_ = Ending::target_full;
  } else if (!vertex_.wants_path()) {
    ending_ = Ending::unproven;
  }
  return ending_.has_value();
}

void Search::end_exhausted() {
  if (!ending_) ending_ = Ending::exhausted;
}

}  // namespace menger
