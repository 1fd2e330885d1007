#include "menger/net/transport/grpc_transport.hpp"

#include <fmt/core.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <asio/io_context.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>
#include <deque>
#include <thread>

#include "menger/api/connection.hpp"
#include "menger/api/grpc_support.hpp"
#include "menger/net/transport/grpc_acceptor.hpp"
#include "menger/net/transport/grpc_marking.hpp"
#include "menger/net/wire/codec.hpp"

namespace menger {

/// Runs, on the event loop, what was to follow each of gRPC's operations.
class GrpcTransport::Completions : public std::enable_shared_from_this<Completions> {
 public:
  using Step = std::function<void(bool ok)>;

  explicit Completions(asio::io_context& loop) : io(loop) {}

  static void* tag(Step step) { return new Step(std::move(step)); }

  void start() {
    thread_ = std::thread([this] {
      void* done = nullptr;
      for (bool ok = false; queue.Next(&done, &ok);) {
        asio::post(io, [self = shared_from_this(), ok,
                        step = std::unique_ptr<Step>(static_cast<Step*>(done))] {
          if (!self->stopped_) (*step)(ok);
        });
      }
    });
  }

  /// All calls must have been cancelled.
  void stop() {
    stopped_ = true;
    queue.Shutdown();
    thread_.join();
  }

  asio::io_context& io;
  grpc::ServerBuilder builder;  // only a builder can make a queue that a server may use
  const std::unique_ptr<grpc::ServerCompletionQueue> owned_queue = builder.AddCompletionQueue();
  grpc::ServerCompletionQueue& queue = *owned_queue;

 private:
  std::thread thread_;
  bool stopped_ = false;
};

namespace {

using Completions = GrpcTransport::Completions;

constexpr const char* method = "/menger.v1.peer.Link/Exchange";
/// What a queued packet costs beyond its bytes.
constexpr std::size_t packet_overhead_bytes = 64;
/// For the buffers of all incoming connections; near it gRPC sheds them and takes no more.
constexpr std::size_t listener_memory_bytes = std::size_t{256} << 20U;
constexpr std::chrono::seconds unacknowledged_limit{20};  // as on a port of gRPC's own
/// How long a closed stream's last packet, a refusal, has to get out.
constexpr std::chrono::milliseconds linger{250};

/// Either end of a call. Pending operations keep it alive after its channel has gone.
class Stream : public std::enable_shared_from_this<Stream> {
 public:
  explicit Stream(std::shared_ptr<Completions> completions)
      : completions_(std::move(completions)) {}
  virtual ~Stream() = default;

  void send(std::string_view packet) {
    waiting_.emplace_back(packet);
    queued_bytes += packet.size() + packet_overhead_bytes;
  }

  void flush() {
    if (writing_ || waiting_.empty()) return;
    writing_ = true;
    const grpc::Slice bytes(waiting_.front());
    writer().Write(grpc::ByteBuffer(&bytes, 1), then([this](bool ok) {
                     if (!ok) return;  // the read fails too, and finds out why
                     writing_ = false;
                     queued_bytes -= waiting_.front().size() + packet_overhead_bytes;
                     waiting_.pop_front();
                     handler != nullptr ? flush() : handle_drained();
                   }));
  }

  void close() {
    if (std::exchange(closed_, true)) return;
    handler = nullptr;
    waiting_.resize(writing_ ? 1 : 0);
    hang_up();
    if (!writing_) handle_drained();
  }

  ChannelHandler* handler = nullptr;
  std::size_t packet_limit_bytes = 0;
  std::size_t queued_bytes = 0;
  std::string host;
  CertificateChain certificate;

 protected:
  virtual grpc::internal::AsyncReaderInterface<grpc::ByteBuffer>& reader() = 0;
  virtual grpc::internal::AsyncWriterInterface<grpc::ByteBuffer>& writer() = 0;
  /// The other end will send no more.
  virtual void handle_end() = 0;
  /// Must bring all pending operations to an end.
  virtual void hang_up() = 0;
  /// The stream is closed, and no write is under way.
  virtual void handle_drained() {}

  void* then(Completions::Step step) {
    return Completions::tag(
        [self = shared_from_this(), step = std::move(step)](bool ok) { step(ok); });
  }

  void read() {
    if (closed_) return;
    reader().Read(&incoming_, then([this](bool ok) {
      if (closed_) return;
      ok ? deliver() : handle_end();
    }));
  }

  void fail(const std::string& reason) {
    if (ChannelHandler* last = std::exchange(handler, nullptr)) last->handle_closed(reason);
    close();
  }

  Completions& completions() const { return *completions_; }

 private:
  void deliver() {
    if (incoming_.Length() > packet_limit_bytes) {
      return fail(fmt::format("oversized packet: {} bytes, and the limit is {}", incoming_.Length(),
                              packet_limit_bytes));
    }
    grpc::Slice bytes;
    if (!incoming_.DumpToSingleSlice(&bytes).ok()) return fail("a packet cannot be read");
    incoming_.Clear();
    handler->handle_packet({reinterpret_cast<const char*>(bytes.begin()), bytes.size()});
    read();
  }

  std::shared_ptr<Completions> completions_;
  grpc::ByteBuffer incoming_;
  std::deque<std::string> waiting_;  // the first may be under way
  bool writing_ = false;
  bool closed_ = false;
};

// gRPC checks the chain. The link checks the lists, and the name, which need not be a host's.
std::shared_ptr<grpc::ChannelCredentials> dialling_credentials(const TlsIdentity& identity) {
  return tls_credentials(identity, std::make_shared<grpc::experimental::NoOpCertificateVerifier>(),
                         false);
}

class DialledStream final : public Stream {
 public:
  using Stream::Stream;

  void dial(const Address& address, const Address& authority,
            const std::optional<TlsIdentity>& identity) {
    host = to_string(address);
    grpc::ChannelArguments arguments;
    arguments.SetString(
        GRPC_ARG_DEFAULT_AUTHORITY,
        to_string(Address{std::string(without_zone(authority.host)), authority.port}));
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
    arguments.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);  // it would widen the window for a flood
    arguments.SetInt(GRPC_COMPRESSION_CHANNEL_ENABLED_ALGORITHMS_BITSET, 1 << GRPC_COMPRESS_NONE);
    arguments.SetMaxReceiveMessageSize(max_packet_bytes);
    mark_dialled_sockets(arguments);
    grpc::GenericStub stub(grpc::CreateCustomChannel(
        (host.starts_with('[') ? "ipv6:" : "ipv4:") + escape_zone(host),
        identity ? dialling_credentials(*identity) : grpc::InsecureChannelCredentials(),
        arguments));
    call_ = stub.PrepareCall(&context_, method, &completions().queue);
    call_->StartCall(then([this](bool started) {
      if (!started) return handle_end();
      call_->ReadInitialMetadata(then([this](bool ok) { handle_answer(ok); }));
    }));
  }

 private:
  void handle_answer(bool ok) {
    if (handler == nullptr) return;
    // A call that failed has metadata too, but not this.
    if (!ok || context_.GetServerInitialMetadata().count("menger-link") == 0) return handle_end();
    certificate = read_certificates(shown_chain(context_.c_call()));
    connected_ = true;
    handler->handle_connected();
    read();
  }

  void handle_end() override {
    call_->Finish(&status_, then([this](bool) {
      if (status_.ok()) return fail("the other end closed the connection");
      fail(connected_ ? "connection lost: " + status_.error_message()
                      : fmt::format("cannot connect to {}: {}", host, status_.error_message()));
    }));
  }

  void hang_up() override { context_.TryCancel(); }
  grpc::internal::AsyncReaderInterface<grpc::ByteBuffer>& reader() override { return *call_; }
  grpc::internal::AsyncWriterInterface<grpc::ByteBuffer>& writer() override { return *call_; }

  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> call_;
  grpc::Status status_;
  bool connected_ = false;
};

class StreamChannel final : public Channel {
 public:
  explicit StreamChannel(std::shared_ptr<Stream> stream) : stream_(std::move(stream)) {}
  ~StreamChannel() override { stream_->close(); }

  void attach(ChannelHandler& handler, std::size_t packet_limit_bytes) override {
    stream_->handler = &handler;
    stream_->packet_limit_bytes = packet_limit_bytes;
  }
  void send(std::string_view packet) override { stream_->send(packet); }
  void flush() override { stream_->flush(); }
  std::size_t queued_bytes() const override { return stream_->queued_bytes; }
  std::string remote_host() const override { return stream_->host; }
  CertificateChain certificate() const override { return stream_->certificate; }

 private:
  std::shared_ptr<Stream> stream_;
};

class AcceptedStream final : public Stream {
 public:
  using Stream::Stream;

  void await(grpc::AsyncGenericService& service, Completions::Step step) {
    grpc::ServerCompletionQueue* queue = &completions().queue;
    service.RequestCall(&context_, &call_, queue, queue, then(std::move(step)));
  }

  void answer(const AcceptChannel& accept) {
    if (context_.method() != method) {
      return call_.Finish({grpc::UNIMPLEMENTED, "this port serves links only"}, then([](bool) {}));
    }
    const std::string peer = context_.peer();  // as in "ipv4:127.0.0.1:40000"
    host = peer.substr(0, peer.rfind(':')).substr(peer.find(':') + 1);
    certificate = read_certificates(shown_chain(context_.c_call()));
    context_.AddInitialMetadata("menger-link", "1");
    call_.SendInitialMetadata(then([](bool) {}));
    accept(std::make_unique<StreamChannel>(shared_from_this()));
    read();
  }

 private:
  void handle_end() override { fail("the other end closed the connection"); }
  void handle_drained() override {
    call_.Finish(grpc::Status::OK, then([](bool) {}));
  }

  void hang_up() override {
    linger_.expires_after(linger);
    linger_.async_wait(
        [this, self = shared_from_this()](std::error_code) { context_.TryCancel(); });
  }

  grpc::internal::AsyncReaderInterface<grpc::ByteBuffer>& reader() override { return call_; }
  grpc::internal::AsyncWriterInterface<grpc::ByteBuffer>& writer() override { return call_; }

  grpc::GenericServerContext context_;
  grpc::GenericServerAsyncReaderWriter call_{&context_};
  asio::steady_timer linger_{completions().io};
};

}  // namespace

class GrpcTransport::Listener {
 public:
  Listener(std::shared_ptr<Completions> completions, const NetworkConfig& config,
           std::shared_ptr<grpc::ServerCredentials> credentials, AcceptChannel accept)
      : completions_(std::move(completions)),
        credentials_(std::move(credentials)),
        accept_(std::move(accept)) {
    const std::string address = to_string(config.listen_grpc.value());
    const int handshake_ms = static_cast<int>(config.timers.handshake.count());
    grpc::ServerBuilder& builder = completions_->builder;
    builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, handshake_ms);
    builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_IDLE_MS, handshake_ms);
    builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS, 1);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
    builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
    builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
    builder.SetMaxReceiveMessageSize(max_packet_bytes);
    builder.SetResourceQuota(grpc::ResourceQuota().Resize(listener_memory_bytes));
    acceptor_.emplace(builder, *config.listen_grpc,
                      credentials_ ? credentials_ : grpc::InsecureServerCredentials(), "neighbours",
                      unacknowledged_limit);
    builder.RegisterAsyncGenericService(&service_);
    server_ = builder.BuildAndStart();
    if (!server_) throw Error(fmt::format("cannot listen for neighbours on {}", address));
    acceptor_->start();
    accept_next();
  }

  void cancel_calls() {
    acceptor_.reset();
    server_->Shutdown(std::chrono::system_clock::now());
  }

 private:
  void accept_next() {
    const auto stream = std::make_shared<AcceptedStream>(completions_);
    stream->await(service_, [this, &call = *stream](bool ok) {
      if (!ok) return;
      call.answer(accept_);
      accept_next();
    });
  }

  std::shared_ptr<Completions> completions_;
  std::shared_ptr<grpc::ServerCredentials> credentials_;
  AcceptChannel accept_;
  grpc::AsyncGenericService service_;
  std::unique_ptr<grpc::Server> server_;
  std::optional<GrpcAcceptor> acceptor_;
};

GrpcTransport::GrpcTransport(asio::io_context& io) {
  start_grpc();
  completions_ = std::make_shared<Completions>(io);
  completions_->start();
}

// Taking a cancelled accept off the queue calls into the server, so the server goes last.
GrpcTransport::~GrpcTransport() {
  if (listener_) listener_->cancel_calls();
  completions_->stop();
  listener_.reset();
}

void GrpcTransport::listen(const NetworkConfig& config,
                           std::shared_ptr<grpc::ServerCredentials> credentials,
                           AcceptChannel accept) {
  listener_ =
      std::make_unique<Listener>(completions_, config, std::move(credentials), std::move(accept));
}

std::unique_ptr<Channel> GrpcTransport::dial(const Address& address, const Address& authority,
                                             const std::optional<TlsIdentity>& identity) {
  const auto stream = std::make_shared<DialledStream>(completions_);
  stream->dial(address, authority, identity);
  return std::make_unique<StreamChannel>(stream);
}

}  // namespace menger
