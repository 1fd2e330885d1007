#pragma once

#include <functional>
#include <memory>

#include "menger/net/channel.hpp"

namespace asio {
class io_context;
}

namespace menger {

class TcpDialler final : public Dialler {
 public:
  explicit TcpDialler(asio::io_context& io) : io_(io) {}

  /// Looks a DNS name up anew each time, and tries each of its addresses.
  std::unique_ptr<Channel> dial(const Address& address) override;

 private:
  asio::io_context& io_;
};

/// Accepts connections for as long as it lives.
class TcpListener {
 public:
  using Accept = std::function<void(std::unique_ptr<Channel>)>;

  /// Throws Error if the address cannot be had.
  TcpListener(asio::io_context& io, const Address& address, Accept accept);
  ~TcpListener();

 private:
  class Acceptor;
  std::shared_ptr<Acceptor> acceptor_;
};

}  // namespace menger
