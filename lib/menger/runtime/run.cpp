#include "menger/runtime/run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "menger/graph/invariant.hpp"

namespace menger {
namespace {

void sort_by_port(std::vector<Envelope>& envelopes) {
  if (!std::ranges::is_sorted(envelopes, {}, &Envelope::port)) {
    std::ranges::stable_sort(envelopes, {}, &Envelope::port);
  }
}

}  // namespace

Run::Run(RunHost& host, RunKey key, std::shared_ptr<const Invitation> invitation)
    : host_(host),
      key_(std::move(key)),
      invitation_(std::move(invitation)),
      view_(host.links.view(host.name, invitation_->task)),
      site_{host.name, view_->ports(), invitation_->task},
      machine_(make_machine(site_, outbox_)),
      uses_(site_.ports.size()) {
  if (site_.task.keeps_step() && !host.options.synchronous) {
    barrier_.emplace(site_.ports.size());
  }
}

void Run::handle_frame(PortIndex port, Frame frame) {
  try {
    switch (frame.kind) {
      case FrameKind::data: handle_data(port, std::move(frame)); break;
      case FrameKind::close: handle_close(port); break;
      case FrameKind::closed:
        messages_sent_ += frame.messages_sent;
        note_closed(port);
        break;
      case FrameKind::abort: abort(Error(frame.error, frame.reason), port); break;
    }
  } catch (const Error& error) {
    abort_for(error);
  }
}

void Run::handle_data(PortIndex port, Frame frame) {
  if (phase_ != Phase::searching) return;
  uses_[port] = Use::used;
  if (!frame.reason.empty()) throw Error(ErrorKind::not_met, frame.reason);
  if (barrier_) {
    barrier_->file(port, frame.step, std::move(frame.messages));
    return;
  }
  if (site_.task.keeps_step()) step_ = frame.step + 1;
  for (Message& message : frame.messages) inbox_.push_back({port, std::move(message)});
}

void Run::advance() {
  try {
    if (phase_ == Phase::searching && !std::exchange(started_, true)) {
      if (site_.is_source()) machine_->start();
      // A node that joins late was idle in step 0, and its neighbours wait to hear so.
      if (site_.is_source() || barrier_) take_step({});
    }
    if (phase_ == Phase::searching && !inbox_.empty()) take_step(std::exchange(inbox_, {}));
    while (phase_ == Phase::searching && barrier_ && barrier_->can_step()) {
      auto inbox = barrier_->take_step();
      step_ = barrier_->step();
      take_step(std::move(inbox));
    }
  } catch (const Error& error) {
    abort_for(error);
  }
}

void Run::take_step(std::vector<Envelope> inbox) {
  MENGER_INVARIANT(phase_ == Phase::searching);
  sort_by_port(inbox);
  for (auto& [port, message] : inbox) machine_->receive(port, std::move(message));
  if (!inbox.empty() || step_ == 0) machine_->act();
  if (outbox_.search_over && !search_steps_) search_steps_ = step_;
  if (outbox_.finished) {
    begin_closing(no_port);
  } else {
    send_messages();
  }
}

void Run::send_messages() {
  auto envelopes = std::exchange(outbox_.messages, {});
  messages_sent_ += envelopes.size();
  host_.counters.messages_sent += envelopes.size();
  sort_by_port(envelopes);
  auto next = envelopes.begin();
  const auto send_frame = [&](PortIndex port) {
    Frame frame{.step = step_};
    for (; next != envelopes.end() && next->port == port; ++next) {
      frame.messages.push_back(std::move(next->message));
    }
    if (uses_[port] == Use::none) frame.invitation = invitation_;
    uses_[port] = Use::used;
    send(port, std::move(frame));
  };
  if (barrier_) {
    for (PortIndex port = 0; port < uses_.size(); ++port) send_frame(port);
  } else {
    while (next != envelopes.end()) send_frame(next->port);
  }
}

void Run::send(PortIndex port, Frame frame) {
  frame.run = key_;
  MENGER_INVARIANT(host_.links.find(view_->handle(port)).has_value());
  host_.links.send_over(view_->handle(port), std::move(frame));
}

void Run::handle_close(PortIndex port) {
  if (phase_ == Phase::searching) {
    if (site_.is_source()) throw Error(ErrorKind::unavailable, "a neighbour closed the run early");
    begin_closing(port);
  } else if (uses_[port] == Use::awaited) {
    note_closed(port);  // two closes that cross answer each other
  } else {
    send(port, {.kind = FrameKind::closed});
  }
}

void Run::begin_closing(PortIndex parent) {
  phase_ = Phase::closing;
  closing_parent_ = parent;
  for (PortIndex port = 0; port < uses_.size(); ++port) {
    if (port == parent) {
      uses_[port] = Use::used;
    } else if (uses_[port] == Use::used) {
      uses_[port] = Use::awaited;
      ++awaited_;
      send(port, {.kind = FrameKind::close});
    }
  }
  if (awaited_ == 0) finish_closing();
}

void Run::note_closed(PortIndex port) {
  if (uses_[port] != Use::awaited) {
    throw Error(ErrorKind::unavailable, "a neighbour answered a close that was never sent");
  }
  MENGER_INVARIANT(phase_ == Phase::closing);
  MENGER_INVARIANT(std::cmp_equal(std::ranges::count(uses_, Use::awaited), awaited_));
  uses_[port] = Use::used;
  if (--awaited_ == 0) finish_closing();
}

void Run::finish_closing() {
  phase_ = Phase::closed;
  if (closing_parent_ == no_port) return;
  send(closing_parent_, {.kind = FrameKind::closed, .messages_sent = messages_sent_});
}

void Run::abort(const Error& error, PortIndex informed) {
  phase_ = Phase::aborted;
  error_ = error;
  ++host_.counters.runs_aborted;
  for (PortIndex port = 0; port < uses_.size(); ++port) {
    if (port == informed || uses_[port] == Use::none) continue;
    send(port, {.kind = FrameKind::abort, .error = error.kind(), .reason = error.what()});
  }
}

void Run::abort_for(const Error& error) {
  abort(Error(error.kind(), fmt::format("at '{}': {}", host_.name, error.what())));
}

Completion Run::take_completion() {
  if (error_) return {.error = error_};
  const Stats stats{.steps = site_.task.keeps_step() ? search_steps_ : std::nullopt,
                    .messages = messages_sent_};
  for (Answer& answer : outbox_.answers) {
    answer.run = to_string(key_);
    answer.stats = stats;
    answer.constraints = site_.task.constraints;
  }
  if (outbox_.survey) outbox_.survey->stats = stats;
  return {.answers = std::move(outbox_.answers), .survey = std::move(outbox_.survey)};
}

std::optional<std::vector<PathRecord>> Run::records() const {
  if (phase_ != Phase::closed) return std::nullopt;
  const Port none;
  std::vector<PathRecord> records;
  for (const auto& [target, passages] : machine_->passages()) {
    for (const Passage& passage : passages) {
      const Port& in = passage.in == no_port ? none : site_.ports[passage.in];
      const Port& out = passage.out == no_port ? none : site_.ports[passage.out];
      records.push_back({target, in.neighbour, in.link, out.neighbour, out.link});
    }
  }
  return records;
}

}  // namespace menger
