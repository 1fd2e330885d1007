#include "menger/net/tcp.hpp"

#include <fmt/core.h>

#include <asio/connect.hpp>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/steady_timer.hpp>
#include <asio/write.hpp>

#include "menger/graph/error.hpp"
#include "menger/net/packet_reader.hpp"

namespace menger {
namespace {

using asio::ip::tcp;
using std::error_code;

// Naming the executor's type spares every operation a type-erased copy of it.
using Executor = asio::io_context::executor_type;
using Socket = asio::basic_stream_socket<tcp, Executor>;

/// After a failed accept, as when descriptors have run out.
constexpr std::chrono::milliseconds accept_pause{100};

void trim(std::string& buffer) {
  if (buffer.capacity() > kept_buffer_bytes) buffer.shrink_to_fit();
}

/// A socket and its buffers. Pending operations keep it alive after its channel has gone.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  explicit Connection(asio::io_context& io) : socket_(io) {}
  explicit Connection(Socket socket) : socket_(std::move(socket)) {}

  void dial(const Address& address) {
    error_code not_numeric;
    const auto ip = asio::ip::make_address(address.host, not_numeric);
    if (!not_numeric) return connect(std::vector{tcp::endpoint(ip, address.port)}, address);

    resolver_.emplace(socket_.get_executor());
    resolver_->async_resolve(
        address.host, std::to_string(address.port), tcp::resolver::numeric_service,
        [self = shared_from_this(), address](error_code error,
                                             const tcp::resolver::results_type& found) {
          if (self->handler_ == nullptr) return;
          if (!error) return self->connect({found.begin(), found.end()}, address);
          self->fail(fmt::format("cannot resolve '{}': {}", address.host, error.message()));
        });
  }

  void start() {
    error_code ignored;  // a broken socket shows itself in the first read
    socket_.set_option(tcp::no_delay(true), ignored);
    socket_.non_blocking(true, ignored);
    read();
  }

  void attach(ChannelHandler& handler, std::size_t packet_limit_bytes) {
    handler_ = &handler;
    packet_limit_bytes_ = packet_limit_bytes;
  }

  void send(std::string_view packet) { append_packet(waiting_, packet); }
  std::size_t queued_bytes() const { return waiting_.size() + writing_.size(); }

  void flush() {
    if (waiting_.empty() || !writing_.empty()) return;
    // Nearly always the kernel takes it all, which saves a turn of the event loop.
    error_code reported_below;
    waiting_.erase(0, socket_.write_some(asio::buffer(waiting_), reported_below));
    if (waiting_.empty()) return trim(waiting_);
    writing_.swap(waiting_);
    asio::async_write(socket_, asio::buffer(writing_),
                      [self = shared_from_this()](error_code error, std::size_t) {
                        self->handle_written(error);
                      });
  }

  void close() {
    handler_ = nullptr;
    if (resolver_) resolver_->cancel();
    error_code ignored;
    socket_.close(ignored);
  }

  std::string remote_host() const {
    error_code error;
    const tcp::endpoint remote = socket_.remote_endpoint(error);
    return error ? "an unknown host" : remote.address().to_string();
  }

 private:
  void connect(const std::vector<tcp::endpoint>& endpoints, const Address& address) {
    asio::async_connect(
        socket_, endpoints,
        [self = shared_from_this(), address](error_code error, const tcp::endpoint&) {
          if (self->handler_ == nullptr) return;
          if (!error && self->met_itself()) error = asio::error::connection_refused;
          if (error) {
            return self->fail(
                fmt::format("cannot connect to {}: {}", to_string(address), error.message()));
          }
          self->start();
          self->handler_->handle_connected();
        });
  }

  /// Dialling a free local port can draw that very port as the source. The socket is then reset,
  /// so that it does not linger on the port that the neighbour is about to need.
  bool met_itself() {
    error_code error;
    if (socket_.local_endpoint(error) != socket_.remote_endpoint(error) || error) return false;
    socket_.set_option(asio::socket_base::linger(true, 0), error);
    return true;
  }

  void read() {
    const std::span<char> space = reader_.space();
    socket_.async_read_some(asio::buffer(space.data(), space.size()),
                            [self = shared_from_this()](error_code error, std::size_t bytes) {
                              self->handle_read(error, bytes);
                            });
  }

  void handle_read(error_code error, std::size_t bytes) {
    if (error) return fail(error);
    reader_.commit(bytes);
    while (handler_ != nullptr) {
      std::optional<std::string_view> packet;
      try {
        packet = reader_.next(packet_limit_bytes_);
      } catch (const Error& oversized) {
        return fail(oversized.what());
      }
      if (!packet) return read();
      handler_->handle_packet(*packet);
    }
  }

  void handle_written(error_code error) {
    if (error) return fail(error);
    writing_.clear();
    trim(writing_);
    flush();
  }

  void fail(error_code error) {
    fail(error == asio::error::eof ? "the other end closed the connection"
                                   : "connection lost: " + error.message());
  }

  void fail(const std::string& reason) {
    // Still open during the call, so that the handler can ask who it was.
    if (ChannelHandler* handler = std::exchange(handler_, nullptr)) handler->handle_closed(reason);
    close();
  }

  Socket socket_;
  std::optional<tcp::resolver> resolver_;
  ChannelHandler* handler_ = nullptr;
  std::size_t packet_limit_bytes_ = 0;
  PacketReader reader_;
  std::string waiting_;
  std::string writing_;
};

class TcpChannel final : public Channel {
 public:
  explicit TcpChannel(std::shared_ptr<Connection> connection)
      : connection_(std::move(connection)) {}
  ~TcpChannel() override { connection_->close(); }

  void attach(ChannelHandler& handler, std::size_t packet_limit_bytes) override {
    connection_->attach(handler, packet_limit_bytes);
  }
  void send(std::string_view packet) override { connection_->send(packet); }
  void flush() override { connection_->flush(); }
  std::size_t queued_bytes() const override { return connection_->queued_bytes(); }
  std::string remote_host() const override { return connection_->remote_host(); }

 private:
  std::shared_ptr<Connection> connection_;
};

tcp::acceptor listen_on(asio::io_context& io, const Address& address) {
  try {
    const auto found = tcp::resolver(io).resolve(address.host, std::to_string(address.port),
                                                 tcp::resolver::numeric_service);
    return {io, found.begin()->endpoint(), /*reuse_addr=*/true};
  } catch (const std::system_error& error) {
    throw Error(fmt::format("cannot listen for neighbours on {}: {}", to_string(address),
                            error.code().message()));
  }
}

}  // namespace

std::unique_ptr<Channel> TcpDialler::dial(const Address& address) {
  const auto connection = std::make_shared<Connection>(io_);
  connection->dial(address);
  return std::make_unique<TcpChannel>(connection);
}

class TcpListener::Acceptor : public std::enable_shared_from_this<Acceptor> {
 public:
  Acceptor(asio::io_context& io, const Address& address, Accept accept)
      : executor_(io.get_executor()),
        socket_(listen_on(io, address)),
        pause_(io),
        accept_(std::move(accept)) {}

  void accept_next() {
    socket_.async_accept(executor_, [self = shared_from_this()](error_code error, Socket socket) {
      self->handle_accepted(error, std::move(socket));
    });
  }

  void close() {
    error_code ignored;
    socket_.close(ignored);
  }

 private:
  void handle_accepted(error_code error, Socket socket) {
    if (!socket_.is_open()) return;
    if (error) {
      pause_.expires_after(accept_pause);
      pause_.async_wait([self = shared_from_this()](error_code) { self->accept_next(); });
      return;
    }
    const auto connection = std::make_shared<Connection>(std::move(socket));
    connection->start();
    accept_(std::make_unique<TcpChannel>(connection));
    accept_next();
  }

  Executor executor_;
  tcp::acceptor socket_;
  asio::steady_timer pause_;
  Accept accept_;
};

TcpListener::TcpListener(asio::io_context& io, const Address& address, Accept accept)
    : acceptor_(std::make_shared<Acceptor>(io, address, std::move(accept))) {
  acceptor_->accept_next();
}

TcpListener::~TcpListener() { acceptor_->close(); }

}  // namespace menger
