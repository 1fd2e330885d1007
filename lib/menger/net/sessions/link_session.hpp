#pragma once

#include <memory>
#include <optional>
#include <string>

#include "menger/net/sessions/accreditation.hpp"
#include "menger/net/sessions/link_context.hpp"
#include "menger/net/sessions/link_machine.hpp"

namespace menger {

/// Keeps one configured link up: turns what happens to it into the events of link_machine.hpp, and
/// carries out the actions.
class LinkSession final : private ChannelHandler {
 public:
  LinkSession(LinkContext& context, LinkHandle handle, LinkConfig config);

  const Port& port() const { return config_.port; }
  const LinkConfig& config() const { return config_; }
  LinkHandle handle() const { return handle_; }
  bool only_accepts() const { return !config_.address; }
  LinkStatus status() const;
  bool is_up() const { return state_ == LinkState::up; }
  /// A discovered link that has never been up is only a hint being followed.
  bool is_on_trial() const { return config_.is_discovered && counters_.times_up == 0; }
  /// Since when it has not been up, if it is idle after an attempt; otherwise never.
  Instant failed_since() const;
  bool is_up_to_namesake(const Greeting& greeting) const;

  /// Until when searches should leave the link out, if it is up.
  Instant held_out_until() const { return damper_.settles(); }

  /// Takes a new configuration, unless that needs a new connection. Call share_terms() next.
  bool update(const LinkConfig& config);
  /// Gives a link that is not up another address, and dials that unless it is dialling already.
  void redirect(const LinkConfig& config);
  /// Call share_terms() next.
  void set_kin(Kin kin) { kin_ = std::move(kin); }
  /// Tells the neighbour and the owner of any change of cost, capacity or risks.
  void share_terms();
  /// Takes the link down, if it is up.
  void end(const std::string& reason);

  /// Takes or refuses a connection whose greeting names this link.
  void handle_call(std::unique_ptr<Channel> channel, const Greeting& greeting);
  /// Shows in the status until the link comes up.
  void note_error(const std::string& reason);

  /// Queues a frame, or drops it if the link is not up. Throws Error if it is too large.
  void send(const Frame& frame);
  /// The same for a packet that belongs to no run.
  void send(std::string_view packet);
  void flush();

  /// Acts on timers that are due, and returns when the next is.
  Instant advance();

  /// When review() is due; never without TLS.
  Instant review_due() const { return review_due_; }
  /// Makes it due now.
  void ask_for_review();
  /// Shows the neighbour our certificate if that is new, and ends the link if its own is no longer
  /// good. With a new certificate, that takes up to a millisecond.
  void review();

 private:
  /// What comes with an event.
  struct Cause {
    std::string reason;
    const Greeting* greeting = nullptr;
    std::unique_ptr<Channel> caller;
  };

  void handle_connected() override;
  void handle_packet(std::string_view bytes) override;
  void handle_closed(const std::string& reason) override;
  void handle_reply(const Greeting& greeting);
  void handle_refusal(const Refusal& refusal);
  void handle_terms(const LinkTerms& terms);
  void handle_restart(const RestartNotice& notice);
  std::optional<std::string> find_objection(const Greeting& greeting) const;

  void raise(LinkEvent event, Cause cause);
  void fail(const std::string& reason) { raise(LinkEvent::failed, {.reason = reason}); }
  void dial();
  void greet();
  void start(const Greeting& greeting, TlsRole neighbours_role);
  void drop(LinkState from, const std::string& reason);

  void queue(std::string_view packet);
  Port own_end() const;
  Greeting own_greeting() const;
  std::string timeout_reason() const;
  Instant next_timeout() const;

  LinkContext& context_;
  LinkHandle handle_;
  LinkConfig config_;
  Kin kin_;
  std::string remote_host_;

  LinkState state_ = LinkState::down;
  std::unique_ptr<Channel> channel_;
  std::uint64_t neighbour_incarnation_ = 0;
  Port far_end_;    // as the neighbour has told of it
  LinkTerms told_;  // to the neighbour, on this connection
  Port agreed_;     // as the owner knows it
  FlapDamper damper_;
  bool has_failed_ = false;
  bool expects_restart_ = false;

  std::optional<Accreditation> accreditation_;  // with TLS, while it is up or awaited
  std::uint32_t told_renewals_ = 0;
  Instant review_due_ = never;

  Instant deadline_ = never;  // of LinkEvent::timeout
  Instant last_sent_{};
  Instant last_heard_{};
  Duration hello_interval_{};
  Duration backoff_;

  Instant changed_;
  std::string last_error_;
  LinkCounters counters_;
};

}  // namespace menger
