#pragma once

// What links need of a transport: whole packets, in order. Everything above this header is free of
// sockets, and everything below it knows nothing of what packets say.

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "menger/api/pki/certificates.hpp"
#include "menger/net/link_config.hpp"

namespace menger {

class TlsContext;

/// Called from the event loop only, never from within a call to the channel. It may destroy the
/// channel or give it another handler.
class ChannelHandler {
 public:
  virtual ~ChannelHandler() = default;

  /// Dialling succeeded.
  virtual void handle_connected() {}
  virtual void handle_packet(std::string_view packet) = 0;
  /// Nothing follows this.
  virtual void handle_closed(const std::string& reason) = 0;
  /// In place of handle_closed(), if TLS failed.
  virtual void handle_rejected(const std::string& reason) { handle_closed(reason); }
};

/// One connection. Destroying it closes it and silences its handler.
class Channel {
 public:
  virtual ~Channel() = default;

  /// A packet above the limit closes the channel. A new channel needs this before the event loop
  /// next runs.
  virtual void attach(ChannelHandler& handler, std::size_t packet_limit_bytes) = 0;

  /// Queues a copy. Nothing leaves before flush(), so that many packets share one write.
  virtual void send(std::string_view packet) = 0;
  virtual void flush() = 0;
  virtual std::size_t queued_bytes() const = 0;

  /// The other end's host, for logs.
  virtual std::string remote_host() const = 0;
  /// The other end's, whose key it has shown to hold, once it is connected or has sent a packet.
  /// Empty without TLS.
  virtual CertificateChain certificate() const { return {}; }
};

using AcceptChannel = std::function<void(std::unique_ptr<Channel>)>;

class Dialler {
 public:
  virtual ~Dialler() = default;

  /// Returns at once; the outcome goes to the channel's handler.
  virtual std::unique_ptr<Channel> dial(const Address& address, Transport transport) = 0;
  /// What new connections are secured with, until the next change of identity. Null without TLS.
  virtual const TlsContext* tls() const { return nullptr; }
};

}  // namespace menger
