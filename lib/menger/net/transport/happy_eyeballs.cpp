#include "menger/net/transport/happy_eyeballs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <asio/io_context.hpp>
#include <asio/steady_timer.hpp>
#include <deque>
#include <list>

namespace menger {
namespace {

constexpr std::chrono::milliseconds attempt_delay{250};

/// The families in turn, beginning with that of the first.
std::deque<std::string> interleave(const std::vector<std::string>& hosts) {
  const auto is_ipv6 = [](const std::string& host) { return host.find(':') != std::string::npos; };
  std::vector<std::string> preferred;
  std::vector<std::string> others;
  for (const std::string& host : hosts)
    (is_ipv6(host) == is_ipv6(hosts.front()) ? preferred : others).push_back(host);
  std::deque<std::string> mixed;
  for (std::size_t place = 0; mixed.size() < hosts.size(); ++place) {
    if (place < preferred.size()) mixed.push_back(preferred[place]);
    if (place < others.size()) mixed.push_back(others[place]);
  }
  return mixed;
}

/// Once an attempt has won, its channel speaks to the handler directly.
class Race final : public Channel {
 public:
  Race(asio::io_context& io, Resolver& resolver, Address address, DialNumeric dial)
      : address_(std::move(address)),
        dial_(std::move(dial)),
        lookup_(resolver.resolve(address_.host,
                                 [this](const Resolver::Answer& answer) { begin(answer); })),
        delay_(std::make_shared<asio::steady_timer>(io)) {}

  void attach(ChannelHandler& handler, std::size_t packet_limit_bytes) override {
    handler_ = &handler;
    packet_limit_bytes_ = packet_limit_bytes;
    if (winner_) winner_->attach(handler, packet_limit_bytes);
  }
  void send(std::string_view packet) override {
    if (winner_) winner_->send(packet);
  }
  void flush() override {
    if (winner_) winner_->flush();
  }
  std::size_t queued_bytes() const override { return winner_ ? winner_->queued_bytes() : 0; }
  std::string remote_host() const override {
    return winner_ ? winner_->remote_host() : address_.host;
  }
  CertificateChain certificate() const override {
    return winner_ ? winner_->certificate() : CertificateChain{};
  }

 private:
  struct Attempt final : ChannelHandler {
    Attempt(Race& owner, std::unique_ptr<Channel> dialled)
        : race(owner), channel(std::move(dialled)) {}

    void handle_connected() override { race.win(*this); }
    void handle_packet(std::string_view /*packet*/) override {}
    void handle_closed(const std::string& reason) override { race.lose(*this, reason); }

    Race& race;
    std::unique_ptr<Channel> channel;
  };

  void begin(const Resolver::Answer& answer) {
    if (answer.hosts.empty()) {
      return handler_->handle_closed(
          fmt::format("cannot resolve '{}': {}", address_.host, answer.failure));
    }
    untried_ = interleave(answer.hosts);
    try_next();
  }

  void try_next() {
    if (untried_.empty()) return;
    Attempt& attempt = attempts_.emplace_back(*this, dial_({untried_.front(), address_.port}));
    attempt.channel->attach(attempt, packet_limit_bytes_);
    untried_.pop_front();
    delay_->expires_after(attempt_delay);
    delay_->async_wait([this, timer = std::weak_ptr(delay_)](std::error_code cancelled) {
      if (!cancelled && !timer.expired()) try_next();
    });
  }

  void win(Attempt& attempt) {
    winner_ = std::move(attempt.channel);
    winner_->attach(*handler_, packet_limit_bytes_);
    untried_.clear();
    for (Attempt& other : attempts_) other.channel.reset();
    handler_->handle_connected();
  }

  void lose(Attempt& attempt, const std::string& reason) {
    failures_.push_back(reason);
    attempt.channel.reset();
    try_next();
    if (failures_.size() < attempts_.size()) return;
    // In a fixed order, so that a failure that recurs is logged as one.
    std::ranges::sort(failures_);
    handler_->handle_closed(fmt::format("{}: {}", address_.host, fmt::join(failures_, "; ")));
  }

  Address address_;
  DialNumeric dial_;
  Resolver::Request lookup_;
  std::shared_ptr<asio::steady_timer> delay_;  // shared, so that a wait can tell that it has gone
  ChannelHandler* handler_ = nullptr;
  std::size_t packet_limit_bytes_ = 0;
  std::deque<std::string> untried_;
  std::list<Attempt> attempts_;
  std::vector<std::string> failures_;
  std::unique_ptr<Channel> winner_;
};

}  // namespace

std::unique_ptr<Channel> dial_by_name(asio::io_context& io, Resolver& resolver,
                                      const Address& address, DialNumeric dial) {
  return std::make_unique<Race>(io, resolver, address, std::move(dial));
}

}  // namespace menger
