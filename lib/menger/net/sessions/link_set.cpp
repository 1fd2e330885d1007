#include "menger/net/sessions/link_set.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace menger {
namespace {

/// So that a reload of many links does not keep the loop from its hellos.
constexpr std::ptrdiff_t max_reviews_per_turn = 8;

}  // namespace

/// An incoming connection whose greeting has not come yet.
class LinkSet::Caller final : private ChannelHandler {
 public:
  Caller(LinkSet& set, std::unique_ptr<Channel> accepted, Instant greet_by)
      : channel(std::move(accepted)), host(channel->remote_host()), deadline(greet_by), set_(set) {
    channel->attach(*this, max_handshake_bytes);
  }

  std::unique_ptr<Channel> channel;
  std::string host;
  Instant deadline;

 private:
  void handle_packet(std::string_view bytes) override {
    Packet packet;
    try {
      packet = set_.context_.codec.decode(bytes);
    } catch (const Error& error) {
      return set_.dismiss(*this, error.what());
    }
    if (const auto* greeting = std::get_if<Greeting>(&packet)) return set_.route(*this, *greeting);
    set_.dismiss(*this, "the first packet is no greeting");
  }

  void handle_closed(const std::string& reason) override { set_.dismiss(*this, reason); }
  void handle_rejected(const std::string& reason) override { set_.reject(*this, reason); }

  LinkSet& set_;
};

LinkSet::LinkSet(LinkOwner& owner, Dialler& dialler, std::string name, std::uint64_t incarnation,
                 const NetworkConfig& config)
    : context_{owner, dialler, std::move(name), incarnation, config.timers, config.limits} {
  context_.knows_namesake = [this](const Greeting& greeting) {
    return std::ranges::any_of(sessions_.all(),
                               [&](const auto& each) { return each->is_up_to_namesake(greeting); });
  };
  reconfigure(config.links);
}

LinkSet::~LinkSet() = default;

void LinkSet::reconfigure(const std::vector<LinkConfig>& links) {
  flush();
  sessions_.configure(links);
  const TlsContext* tls = context_.dialler.tls();
  if (tls == nullptr) return;
  if (!certificate_.empty() && certificate_ != tls->certificate()) ++context_.renewals;
  certificate_ = tls->certificate();
  for (const auto& session : sessions_.all()) session->ask_for_review();
}

void LinkSet::handle_accepted(std::unique_ptr<Channel> channel) {
  // Real neighbours greet at once. Turning the oldest away keeps idlers from locking them out.
  if (callers_.size() >= context_.limits.handshakes) {
    dismiss(callers_.front(), fmt::format("more than {} connections have not greeted yet",
                                          context_.limits.handshakes));
  }
  const Instant deadline = context_.owner.now() + context_.timers.handshake;
  callers_.emplace_back(*this, std::move(channel), deadline);
  context_.owner.wake_at(deadline);
}

void LinkSet::route(Caller& caller, const Greeting& greeting) {
  const TlsContext* tls = context_.dialler.tls();
  const bool certified = tls != nullptr;
  if (const auto reason =
          find_distrust(tls, caller.channel->certificate(), TlsRole::client, greeting.name)) {
    return turn_away(caller, greeting, *reason);
  }
  if (greeting.version != peer_protocol_version)
    context_.owner.handle_other_version(greeting.port.link);
  for (const auto& session : sessions_.all()) {
    // To the holder of a certificate, the links to others do not exist.
    const Port& port = session->port();
    if (port.link == greeting.port.link && !session->config().is_discovered &&
        (!certified || port.neighbour == greeting.name)) {
      return session->handle_call(release(caller), greeting);
    }
  }
  LinkSession* discovered = nullptr;
  try {
    discovered = sessions_.admit(caller.host, greeting);
  } catch (const Error& error) {
    return dismiss(caller, error.what());
  }
  if (discovered != nullptr) return discovered->handle_call(release(caller), greeting);
  turn_away(caller, greeting,
            fmt::format("'{}' asks for link '{}', which '{}' does not have{}", greeting.name,
                        greeting.port.link, context_.name, certified ? " to it" : ""));
}

void LinkSet::reject(Caller& caller, const std::string& reason) {
  // It may have been any neighbour. Links that dial find their own reasons.
  const std::string text = fmt::format("connection from {}: {}", caller.host, reason);
  for (const auto& session : sessions_.all()) {
    if (session->only_accepts()) session->note_error(text);
  }
  dismiss(caller, reason);
}

void LinkSet::turn_away(Caller& caller, const Greeting& greeting, const std::string& reason) {
  for (const auto& session : sessions_.all()) {
    if (session->port().neighbour == greeting.name) session->note_error(reason);
  }
  dismiss(caller, reason);
}

void LinkSet::dismiss(Caller& caller, const std::string& reason) {
  context_.owner.handle_failed_attempt(fmt::format("connection from {}: {}", caller.host, reason));
  context_.refuse(release(caller), {reason});
}

std::unique_ptr<Channel> LinkSet::release(Caller& caller) {
  std::unique_ptr<Channel> channel = std::move(caller.channel);
  callers_.remove_if([](const Caller& each) { return !each.channel; });
  return channel;
}

void LinkSet::send(LinkHandle link, const Frame& frame) {
  sessions_.at(link).send(frame);
  if (unflushed_.empty() || unflushed_.back() != link) unflushed_.push_back(link);
}

void LinkSet::send_packet(LinkHandle link, const Packet& packet) {
  if (LinkSession* session = sessions_.find(link)) session->send(context_.codec.encode(packet));
  unflushed_.push_back(link);
}

void LinkSet::set_kin(LinkHandle link, const Kin& kin) {
  sessions_.at(link).set_kin(kin);
  sessions_.at(link).share_terms();
}

void LinkSet::drop(LinkHandle link, const std::string& reason) {
  if (LinkSession* session = sessions_.find(link)) session->end(reason);
}

void LinkSet::flush() {
  for (const LinkHandle link : unflushed_) {
    if (LinkSession* session = sessions_.find(link)) session->flush();
  }
  unflushed_.clear();
}

Instant LinkSet::advance() {
  while (!callers_.empty() && callers_.front().deadline <= context_.owner.now()) {
    dismiss(callers_.front(),
            fmt::format("no greeting within {} ms", context_.timers.handshake.count()));
  }
  Instant next = callers_.empty() ? never : callers_.front().deadline;
  sessions_.forget_failures();
  next = std::min(next, review_certificates());
  for (const auto& session : sessions_.all()) next = std::min(next, session->advance());
  return next;
}

Instant LinkSet::review_certificates() {
  const Instant now = context_.owner.now();
  // The longest due first, so that no neighbour can put another's off by renewing without end.
  std::vector<LinkSession*> due;
  for (const auto& session : sessions_.all()) {
    if (session->review_due() <= now) due.push_back(session.get());
  }
  const auto last = due.begin() + std::min(std::ssize(due), max_reviews_per_turn);
  std::ranges::partial_sort(due, last, {}, &LinkSession::review_due);
  std::for_each(due.begin(), last, [](LinkSession* session) { session->review(); });
  Instant next = never;
  for (const auto& session : sessions_.all()) next = std::min(next, session->review_due());
  return next;
}

std::vector<LinkStatus> LinkSet::status() const {
  std::vector<LinkStatus> links;
  links.reserve(sessions_.all().size());
  for (const auto& session : sessions_.all()) {
    if (sessions_.is_shown(*session)) links.push_back(session->status());
  }
  return links;
}

}  // namespace menger
