#include "menger/net/transport/tcp.hpp"

#include <fmt/core.h>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/steady_timer.hpp>
#include <asio/write.hpp>

#include "menger/graph/error.hpp"
#include "menger/net/transport/network_control.hpp"
#include "menger/net/transport/packet_reader.hpp"

namespace menger {
namespace {

using asio::ip::tcp;
using std::error_code;

// Naming the executor's type spares every operation a type-erased copy of it.
using Executor = asio::io_context::executor_type;
using Socket = asio::basic_stream_socket<tcp, Executor>;

/// After a failed accept, as when descriptors have run out.
constexpr std::chrono::milliseconds accept_pause{100};

/// TLS answers some records by itself, also to a peer that never reads.
constexpr std::size_t max_tls_replies_bytes = std::size_t{256} << 10U;
constexpr std::size_t tls_read_bytes = std::size_t{16} << 10U;

void trim(std::string& buffer) {
  if (buffer.capacity() > kept_buffer_bytes) buffer.shrink_to_fit();
}

/// A socket and its buffers. Pending operations keep it alive after its channel has gone.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  explicit Connection(asio::io_context& io) : socket_(io) {}
  explicit Connection(Socket socket) : socket_(std::move(socket)) {}

  void secure(const TlsContext& context, TlsRole role) {
    tls_.emplace(context, role);
    ciphertext_.resize(tls_read_bytes);
  }

  void dial(const Address& address) {
    dialling_ = true;
    const tcp::endpoint place(asio::ip::make_address(address.host), address.port);
    error_code ignored;  // connecting meets it again
    socket_.open(place.protocol(), ignored);
    mark_as_network_control(socket_.native_handle());
    socket_.async_connect(place, [self = shared_from_this(), address](error_code error) {
      self->handle_dialled(error, address);
    });
  }

  void tune() {
    error_code ignored;  // a broken socket shows itself in the first read
    socket_.set_option(tcp::no_delay(true), ignored);
    socket_.non_blocking(true, ignored);
    // Where a full queue drops much, doubling each timeout would stall the link for long.
    const int on = 1;
    setsockopt(socket_.native_handle(), IPPROTO_TCP, TCP_THIN_LINEAR_TIMEOUTS, &on, sizeof on);
  }

  void start() {
    mark_as_network_control(socket_.native_handle());
    tune();
    read();
  }

  void attach(ChannelHandler& handler, std::size_t packet_limit_bytes) {
    handler_ = &handler;
    packet_limit_bytes_ = packet_limit_bytes;
  }

  void send(std::string_view packet) { append_packet(tls_ ? plain_ : waiting_, packet); }
  std::size_t queued_bytes() const { return plain_.size() + waiting_.size() + writing_.size(); }

  void flush() {
    if (tls_) {
      tls_->encrypt(plain_, waiting_);
      plain_.clear();
      trim(plain_);
    }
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
    error_code ignored;
    socket_.close(ignored);
  }

  std::string remote_host() const {
    error_code error;
    const tcp::endpoint remote = socket_.remote_endpoint(error);
    return error ? "an unknown host" : remote.address().to_string();
  }

  CertificateChain certificate() const { return tls_ ? tls_->peer_chain() : CertificateChain{}; }

 private:
  void handle_dialled(error_code error, const Address& address) {
    if (handler_ == nullptr) return;
    if (!error && met_itself()) error = asio::error::connection_refused;
    if (error)
      return fail(fmt::format("cannot connect to {}: {}", to_string(address), error.message()));
    tune();
    if (tls_) return decrypt();
    read();
    handler_->handle_connected();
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
    const std::span<char> space = tls_ ? std::span(ciphertext_) : reader_.space();
    socket_.async_read_some(asio::buffer(space.data(), space.size()),
                            [self = shared_from_this()](error_code error, std::size_t bytes) {
                              self->handle_read(error, bytes);
                            });
  }

  void handle_read(error_code error, std::size_t bytes) {
    if (error) return fail(error);
    if (tls_) {
      tls_->feed({ciphertext_.data(), bytes});
      return decrypt();
    }
    if (deliver(bytes)) read();
  }

  /// Hands over the packets that these new bytes complete. False if the channel has closed.
  bool deliver(std::size_t bytes) {
    reader_.commit(bytes);
    while (handler_ != nullptr) {
      std::optional<std::string_view> packet;
      try {
        packet = reader_.next(packet_limit_bytes_);
      } catch (const Error& oversized) {
        fail(oversized.what());
        break;
      }
      if (!packet) return true;
      handler_->handle_packet(*packet);
    }
    return false;
  }

  void decrypt() {
    while (handler_ != nullptr) {
      std::size_t bytes = 0;
      try {
        established_ = established_ || tls_->shake_hands();
        if (established_ && !dialling_) bytes = tls_->decrypt(reader_.space());
        send_tls_replies();
      } catch (const Error& error) {
        return fail_tls(error);
      }
      if (established_ && std::exchange(dialling_, false)) {
        handler_->handle_connected();
      } else if (bytes == 0) {
        return read();
      } else {
        deliver(bytes);
      }
    }
  }

  void send_tls_replies() {
    const std::size_t before = waiting_.size();
    tls_->take_output(waiting_);
    if (waiting_.size() == before) return;
    tls_replies_bytes_ += waiting_.size() - before;
    if (tls_replies_bytes_ > max_tls_replies_bytes) throw Error("too many TLS control messages");
    flush();
  }

  void fail_tls(const Error& error) {
    if (error.kind() != ErrorKind::denied) return fail(error.what());
    tls_->take_output(waiting_);  // the alert that tells the other end why
    flush();
    std::exchange(handler_, nullptr)->handle_rejected(error.what());
    close();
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
  ChannelHandler* handler_ = nullptr;
  std::size_t packet_limit_bytes_ = 0;
  PacketReader reader_;
  std::string waiting_;
  std::string writing_;

  std::optional<TlsSession> tls_;
  std::vector<char> ciphertext_;  // as read
  std::string plain_;             // not yet flushed
  std::size_t tls_replies_bytes_ = 0;
  bool dialling_ = false;
  bool established_ = false;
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
  CertificateChain certificate() const override { return connection_->certificate(); }

 private:
  std::shared_ptr<Connection> connection_;
};

tcp::acceptor listen_on(asio::io_context& io, const Address& address) {
  try {
    const auto found = tcp::resolver(io).resolve(address.host, std::to_string(address.port),
                                                 tcp::resolver::numeric_service);
    tcp::acceptor listener(io, found.begin()->endpoint(), /*reuse_addr=*/true);
    mark_as_network_control(listener.native_handle());
    return listener;
  } catch (const std::system_error& error) {
    throw Error(fmt::format("cannot listen for neighbours on {}: {}", to_string(address),
                            error.code().message()));
  }
}

}  // namespace

std::unique_ptr<Channel> dial_tcp(asio::io_context& io, const Address& address,
                                  const std::optional<TlsContext>& tls) {
  const auto connection = std::make_shared<Connection>(io);
  if (tls) connection->secure(*tls, TlsRole::client);
  connection->dial(address);
  return std::make_unique<TcpChannel>(connection);
}

class TcpListener::Acceptor : public std::enable_shared_from_this<Acceptor> {
 public:
  Acceptor(asio::io_context& io, const Address& address, const std::optional<TlsContext>& tls,
           AcceptChannel accept)
      : executor_(io.get_executor()),
        socket_(listen_on(io, address)),
        pause_(io),
        tls_(tls),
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
    if (tls_) connection->secure(*tls_, TlsRole::server);
    connection->start();
    accept_(std::make_unique<TcpChannel>(connection));
    accept_next();
  }

  Executor executor_;
  tcp::acceptor socket_;
  asio::steady_timer pause_;
  const std::optional<TlsContext>& tls_;
  AcceptChannel accept_;
};

TcpListener::TcpListener(asio::io_context& io, const Address& address,
                         const std::optional<TlsContext>& tls, AcceptChannel accept)
    : acceptor_(std::make_shared<Acceptor>(io, address, tls, std::move(accept))) {
  acceptor_->accept_next();
}

TcpListener::~TcpListener() { acceptor_->close(); }

}  // namespace menger
