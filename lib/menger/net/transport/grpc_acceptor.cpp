#include "menger/net/transport/grpc_acceptor.hpp"

#include <fmt/core.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_builder.h>
#include <netinet/tcp.h>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/ip/v6_only.hpp>
#include <list>
#include <thread>
#include <vector>

#include "menger/graph/error.hpp"
#include "menger/net/transport/network_control.hpp"

namespace menger {
namespace {

void (*accept_log)(const std::string&) = [](const std::string& /*text*/) {};

}  // namespace

class GrpcAcceptor::Loop {
 public:
  using Tcp = asio::ip::tcp;
  using Server = std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor>;

  Loop(Server server, const Address& address, std::string subject,
       std::chrono::milliseconds patience)
      : server_(std::move(server)), subject_(std::move(subject)), patience_(patience) {
    std::error_code failure;
    for (const Tcp::endpoint& place : places_of(address, failure)) {
      try {
        sockets_.push_back(listen_at(place));
      } catch (const std::system_error& error) {
        failure = error.code();
      }
    }
    if (sockets_.empty())
      throw Error(fmt::format("cannot listen for {}: {}", subject_, failure.message()));
  }

  ~Loop() { io_.stop(); }

  void start() {
    for (Tcp::acceptor& socket : sockets_) accept_next(socket);
    thread_ = std::jthread([this] { io_.run(); });
  }

 private:
  static constexpr std::chrono::milliseconds retry_pause{100};
  static constexpr std::chrono::minutes complaint_interval{1};

  std::vector<Tcp::endpoint> places_of(const Address& address, std::error_code& failure) {
    std::vector<Tcp::endpoint> places;
    for (const auto& found : Tcp::resolver(io_).resolve(address.host, std::to_string(address.port),
                                                        Tcp::resolver::numeric_service, failure)) {
      // The first takes both families, so the second binds only on a host without IPv6.
      if (found.endpoint().address().is_unspecified())
        return {{Tcp::v6(), address.port}, {Tcp::v4(), address.port}};
      places.push_back(found.endpoint());
    }
    return places;
  }

  Tcp::acceptor listen_at(const Tcp::endpoint& place) {
    Tcp::acceptor socket(io_, place.protocol());
    socket.set_option(Tcp::acceptor::reuse_address(true));
    if (place.address().is_v6()) socket.set_option(asio::ip::v6_only(false));
    socket.bind(place);
    socket.listen();
    return socket;
  }

  void accept_next(Tcp::acceptor& socket) {
    socket.async_accept([this, &socket](std::error_code error, Tcp::socket connection) {
      if (error) {
        back_off(error);
      } else {
        hand_over(socket, std::move(connection));
      }
      accept_next(socket);
    });
  }

  void hand_over(Tcp::acceptor& socket, Tcp::socket connection) {
    std::error_code broken;
    connection.set_option(Tcp::no_delay(true), broken);
    mark_as_network_control(connection.native_handle());
    const auto timeout = static_cast<unsigned>(patience_.count());
    ::setsockopt(connection.native_handle(), IPPROTO_TCP, TCP_USER_TIMEOUT, &timeout,
                 sizeof timeout);
    connection.native_non_blocking(true, broken);
    if (broken) return;
    grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters parameters;
    parameters.listener_fd = socket.native_handle();
    parameters.fd = connection.release();
    server_->HandleNewConnection(&parameters);
  }

  void back_off(std::error_code error) {
    if (const auto now = std::chrono::steady_clock::now(); now >= next_complaint_) {
      next_complaint_ = now + complaint_interval;
      accept_log(fmt::format("cannot accept connections for {}: {}; trying again", subject_,
                             error.message()));
    }
    std::this_thread::sleep_for(retry_pause);
  }

  const Server server_;
  const std::string subject_;
  const std::chrono::milliseconds patience_;
  asio::io_context io_{1};
  std::list<Tcp::acceptor> sockets_;
  std::chrono::steady_clock::time_point next_complaint_;
  std::jthread thread_;
};

GrpcAcceptor::GrpcAcceptor(grpc::ServerBuilder& builder, const Address& address,
                           std::shared_ptr<grpc::ServerCredentials> credentials,
                           std::string_view purpose, std::chrono::milliseconds patience)
    : loop_(std::make_unique<Loop>(
          builder.experimental().AddExternalConnectionAcceptor(
              grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD,
              std::move(credentials)),
          address, fmt::format("{} on {}", purpose, to_string(address)), patience)) {}

GrpcAcceptor::~GrpcAcceptor() = default;

void GrpcAcceptor::start() { loop_->start(); }

void set_accept_log(void (*log)(const std::string& text)) { accept_log = log; }

}  // namespace menger
