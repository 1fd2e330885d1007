#include "menger/net/sessions/link_session.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "menger/graph/invariant.hpp"

namespace menger {
namespace {

/// A neighbour hears at least this many hellos within its hold time...
constexpr int hellos_per_hold = 3;
/// ...but cannot make us spin by announcing a tiny one.
constexpr Duration min_hello_interval = std::chrono::milliseconds(1);
/// TCP can take many round trips to get a packet through a full queue.
constexpr Duration congested_hold = std::chrono::minutes(1);
/// Certificates end by the wall clock, which may be set meanwhile.
constexpr std::chrono::minutes longest_review_interval{1};

}  // namespace

LinkSession::LinkSession(LinkContext& context, LinkHandle handle, LinkConfig config)
    : context_(context),
      handle_(handle),
      config_(std::move(config)),
      backoff_(context.timers.reconnect_min),
      changed_(context.owner.now()) {
  if (config_.address) deadline_ = changed_;
}

LinkStatus LinkSession::status() const {
  const auto since = duration_cast<std::chrono::milliseconds>(context_.owner.now() - changed_);
  return {config_, state_, since, last_error_, counters_, handle_, agreed_, kin_, remote_host_};
}

bool LinkSession::update(const LinkConfig& config) {
  Port same = config.port;
  same.cost = config_.port.cost;
  if (same != config_.port || config.address != config_.address ||
      config.transport != config_.transport || config.interface != config_.interface ||
      config.next_hops != config_.next_hops || config.is_discovered != config_.is_discovered)
    return false;
  config_ = config;
  return true;
}

Instant LinkSession::failed_since() const {
  return state_ == LinkState::down && has_failed_ ? changed_ : never;
}

bool LinkSession::is_up_to_namesake(const Greeting& greeting) const {
  return is_up() && port().neighbour == greeting.name &&
         neighbour_incarnation_ != greeting.incarnation;
}

void LinkSession::redirect(const LinkConfig& config) {
  if (is_up()) return;
  // A connection to the old address must not come up with the new next hop.
  if (config.next_hops != config_.next_hops) fail({});
  config_ = config;
  if (state_ == LinkState::down) context_.owner.wake_at(deadline_ = context_.owner.now());
}

void LinkSession::share_terms() {
  if (state_ != LinkState::up) return;
  const Port own = own_end();
  const LinkTerms terms{own.cost, own.capacity, own.risks};
  if (std::exchange(told_, terms) != terms) {
    queue(context_.codec.encode(terms));
    flush();
  }
  if (state_ != LinkState::up) return;
  const Port agreed = agree_on(own, far_end_);
  if (std::exchange(agreed_, agreed) != agreed) context_.owner.handle_link_change(handle_, agreed);
}

void LinkSession::end(const std::string& reason) {
  if (state_ == LinkState::up) fail(reason);
}

void LinkSession::note_error(const std::string& reason) {
  if (state_ != LinkState::up) last_error_ = reason;
}

void LinkSession::send(const Frame& frame) {
  if (state_ != LinkState::up) return;
  const std::string_view packet = context_.codec.encode(frame);
  ++counters_.frames_sent;
  counters_.bytes_sent += packet.size();
  queue(packet);
}

void LinkSession::send(std::string_view packet) {
  if (state_ == LinkState::up) queue(packet);
}

void LinkSession::queue(std::string_view packet) {
  if (channel_->queued_bytes() + packet.size() > context_.limits.send_queue_bytes) {
    return fail(fmt::format("the neighbour does not keep up: more than {} bytes wait to be sent",
                            context_.limits.send_queue_bytes));
  }
  channel_->send(packet);
}

void LinkSession::flush() {
  if (!channel_) return;
  channel_->flush();
  last_sent_ = context_.owner.now();
}

Instant LinkSession::advance() {
  const Instant now = context_.owner.now();
  if (now >= deadline_ && is_up() && now < last_heard_ + congested_hold &&
      context_.owner.is_congested(handle_))
    deadline_ = now + context_.timers.hold;
  if (now >= deadline_) {
    raise(LinkEvent::timeout, {.reason = timeout_reason()});
  } else if (is_up() && now >= last_sent_ + hello_interval_ * 7 / 8) {
    // One that is nearly due goes along, so that many links take few visits.
    queue(context_.codec.encode(Hello{}));
    flush();
  }
  return next_timeout();
}

Instant LinkSession::next_timeout() const {
  return state_ == LinkState::up ? std::min(deadline_, last_sent_ + hello_interval_) : deadline_;
}

std::string LinkSession::timeout_reason() const {
  if (state_ == LinkState::up) {
    return fmt::format("nothing heard for the hold time of {} ms", context_.timers.hold.count());
  }
  return fmt::format("no answer from {} within {} ms", to_string(*config_.address),
                     context_.timers.handshake.count());
}

// Certificates

void LinkSession::ask_for_review() {
  if (accreditation_)
    context_.owner.wake_at(review_due_ = std::min(review_due_, context_.owner.now()));
}

void LinkSession::review() {
  const TlsContext& tls = *context_.dialler.tls();
  const auto [fault, complaint, ends] = accreditation_->review(tls);
  if (complaint) {
    context_.owner.handle_failed_attempt(
        fmt::format("link '{}' is not renewed: {}", port().link, *complaint));
  }
  if (fault) {
    accreditation_.reset();
    review_due_ = never;
    if (!is_up()) return context_.owner.handle_shut_out(handle_, *fault);
    context_.refuse(std::move(channel_), {*fault});
    return fail(*fault);
  }
  review_due_ = context_.owner.now() + time_until(ends, longest_review_interval);
  if (is_up() && std::exchange(told_renewals_, context_.renewals) != context_.renewals) {
    queue(context_.codec.encode(accreditation_->offer(tls)));
    flush();
  }
}

// Events

void LinkSession::handle_call(std::unique_ptr<Channel> channel, const Greeting& greeting) {
  if (const auto reason = find_objection(greeting)) {
    context_.refuse(std::move(channel), {*reason});
    note_error(*reason);
    context_.owner.handle_failed_attempt(fmt::format("link '{}': {}", port().link, *reason));
    return;
  }
  LinkEvent event =
      greeting.name < context_.name ? LinkEvent::called_by_smaller : LinkEvent::called_by_larger;
  if (state_ == LinkState::up && greeting.incarnation != neighbour_incarnation_) {
    event = LinkEvent::called_after_restart;
  }
  raise(event, {.greeting = &greeting, .caller = std::move(channel)});
}

void LinkSession::handle_connected() {
  if (const auto reason = find_distrust(context_.dialler.tls(), channel_->certificate(),
                                        TlsRole::server, port().neighbour)) {
    return fail(*reason);
  }
  raise(LinkEvent::connected, {});
}

void LinkSession::handle_closed(const std::string& reason) { fail(reason); }

void LinkSession::handle_packet(std::string_view bytes) {
  Packet packet;
  try {
    packet = context_.codec.decode(bytes);
  } catch (const Error& error) {
    return fail(error.what());
  }
  if (const auto* refusal = std::get_if<Refusal>(&packet)) return handle_refusal(*refusal);

  const auto* greeting = std::get_if<Greeting>(&packet);
  if (state_ != LinkState::up) {
    return greeting != nullptr ? handle_reply(*greeting) : fail("the first packet is no greeting");
  }
  if (greeting != nullptr) return fail("a second greeting came");

  last_heard_ = context_.owner.now();
  deadline_ = last_heard_ + context_.timers.hold;
  if (auto* frame = std::get_if<Frame>(&packet)) {
    ++counters_.frames_received;
    counters_.bytes_received += bytes.size();
    context_.owner.handle_frame(handle_, std::move(*frame));
  } else if (const auto* terms = std::get_if<LinkTerms>(&packet)) {
    handle_terms(*terms);
  } else if (const auto* notice = std::get_if<RestartNotice>(&packet)) {
    handle_restart(*notice);
  } else if (auto* renewal = std::get_if<Renewal>(&packet)) {
    if (accreditation_) accreditation_->hear(std::move(*renewal));
    ask_for_review();
  } else if (!std::holds_alternative<Hello>(packet)) {
    context_.owner.handle_packet(handle_, std::move(packet));
  }
}

void LinkSession::handle_reply(const Greeting& greeting) {
  if (greeting.version != peer_protocol_version) context_.owner.handle_other_version(port().link);
  if (const auto reason = find_objection(greeting)) {
    context_.refuse(std::move(channel_), {*reason});
    return fail(*reason);
  }
  raise(LinkEvent::agreed, {.greeting = &greeting});
}

void LinkSession::handle_refusal(const Refusal& refusal) {
  if (refusal.version != peer_protocol_version) context_.owner.handle_other_version(port().link);
  // Losing a crossing is routine, and no error.
  if (refusal.duplicate && state_ != LinkState::up) return fail({});
  fail(refusal.reason.empty() ? "refused without a reason" : refusal.reason);
}

void LinkSession::handle_terms(const LinkTerms& terms) {
  far_end_.cost = terms.cost;
  far_end_.capacity = terms.capacity;
  far_end_.risks = terms.risks;
  share_terms();
}

// Closing tells the neighbour that the notice has come.
void LinkSession::handle_restart(const RestartNotice& notice) {
  context_.owner.handle_packet(handle_, notice);
  expects_restart_ = true;
  fail("the neighbour is restarting");
}

std::optional<std::string> LinkSession::find_objection(const Greeting& greeting) const {
  if (config_.is_discovered && !is_up() && context_.knows_namesake(greeting))
    return describe_namesakes(greeting.name, context_.name);
  return find_disagreement(own_greeting(), greeting);
}

// Actions

void LinkSession::raise(LinkEvent event, Cause cause) {
  const auto transition = find_transition(state_, event);
  if (!transition) return;
  const LinkState from = std::exchange(state_, transition->next);
  switch (transition->action) {
    case LinkAction::dial: dial(); break;
    case LinkAction::greet: greet(); break;
    case LinkAction::start: start(*cause.greeting, TlsRole::server); break;
    case LinkAction::adopt:
      if (from == LinkState::up) drop(from, "the neighbour restarted");
      channel_ = std::move(cause.caller);
      greet();
      start(*cause.greeting, TlsRole::client);
      break;
    case LinkAction::decline:
      context_.refuse(std::move(cause.caller), {"another connection serves this link", true});
      break;
    case LinkAction::drop: drop(from, cause.reason); break;
  }
  MENGER_INVARIANT((state_ == LinkState::down) == (channel_ == nullptr));
  context_.owner.wake_at(next_timeout());
}

void LinkSession::dial() {
  deadline_ = context_.owner.now() + context_.timers.handshake;
  channel_ = context_.dialler.dial(*config_.address, config_.transport);
  channel_->attach(*this, max_handshake_bytes);
}

void LinkSession::greet() {
  told_ = {config_.port.cost, config_.capacity};
  channel_->send(context_.codec.encode(own_greeting()));
  flush();
}

void LinkSession::start(const Greeting& greeting, TlsRole neighbours_role) {
  channel_->attach(*this, max_packet_bytes);
  neighbour_incarnation_ = greeting.incarnation;
  hello_interval_ = std::clamp<Duration>(greeting.hold / hellos_per_hold, min_hello_interval,
                                         context_.timers.hello);
  last_heard_ = changed_ = context_.owner.now();
  deadline_ = changed_ + context_.timers.hold;
  last_error_.clear();
  ++counters_.times_up;
  damper_.note_up(changed_);
  far_end_ = greeting.port;
  remote_host_ = channel_->remote_host();
  agreed_ = agree_on(own_end(), far_end_);
  if (context_.dialler.tls() != nullptr) {
    accreditation_.emplace(channel_->certificate(), neighbours_role, own_greeting(), greeting);
    // A reload may have come during the handshake, which then showed an earlier certificate.
    told_renewals_ = 0;
    ask_for_review();
  }
  context_.owner.handle_link_up(handle_, agreed_);
  share_terms();  // they may have changed since our greeting left
}

void LinkSession::drop(LinkState from, const std::string& reason) {
  channel_.reset();
  has_failed_ = true;
  // Routes lead through a neighbour that restarts, so its certificate still matters.
  if (from == LinkState::up && !expects_restart_) {
    accreditation_.reset();
    review_due_ = never;
  }
  const Instant now = context_.owner.now();
  // A link that fails as soon as it is up keeps backing off.
  if (from == LinkState::up && now - changed_ >= context_.timers.reconnect_max) {
    backoff_ = context_.timers.reconnect_min;
  }
  const Duration pause{context_.random.between(backoff_.count() / 2, backoff_.count())};
  deadline_ = config_.address ? now + pause : never;
  backoff_ = std::min<Duration>(2 * backoff_, context_.timers.reconnect_max);

  if (reason.empty()) return;
  last_error_ = reason;
  if (from == LinkState::up) {
    changed_ = now;
    if (!std::exchange(expects_restart_, false)) damper_.note_down(now, context_.timers.hold_out);
    context_.owner.handle_link_down(handle_, port(), reason);
  } else {
    context_.owner.handle_failed_attempt(fmt::format("link '{}': {}", port().link, reason));
  }
}

Port LinkSession::own_end() const {
  Port own = port();
  own.capacity = config_.capacity;
  own.is_parallel = kin_.has_same_neighbour;
  own.risks = kin_.interfaces;
  add_risks(own.risks, config_.risk_groups);
  own.risks.resize(std::min(own.risks.size(), max_end_risks));
  return own;
}

Greeting LinkSession::own_greeting() const {
  return {.name = context_.name,
          .incarnation = context_.incarnation,
          .port = own_end(),
          .hold = context_.timers.hold};
}

}  // namespace menger
