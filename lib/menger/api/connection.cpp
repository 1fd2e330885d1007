#include "menger/api/connection.hpp"

#include <fmt/core.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include "menger/api/grpc_support.hpp"
#include "menger/formats/text/safe_text.hpp"

namespace menger {
namespace {

constexpr int ping_interval_ms = 5'000;
constexpr int ping_timeout_ms = 10'000;

}  // namespace

std::string escape_zone(std::string address) {
  if (const std::size_t sign = address.find('%'); sign != std::string::npos)
    address.insert(sign + 1, "25");
  return address;
}

std::shared_ptr<grpc::Channel> dial(const std::string& address,
                                    const std::optional<TlsIdentity>& tls,
                                    grpc::ChannelArguments arguments) {
  constexpr int max_reply_bytes = 256 << 20;
  start_grpc();
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1);
  // A shared pool would pass an earlier channel's back-off on to this one.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetMaxReceiveMessageSize(max_reply_bytes);
  const auto credentials = tls ? grpc::SslCredentials({tls->authority, tls->key, tls->certificate})
                               : grpc::InsecureChannelCredentials();
  return grpc::CreateCustomChannel("dns:///" + escape_zone(address), credentials, arguments);
}

grpc::ChannelArguments keepalive_arguments() {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, ping_interval_ms);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, ping_timeout_ms);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  return arguments;
}

Error describe_failure(const grpc::Status& status, const RemoteServer& server,
                       std::chrono::milliseconds timeout) {
  const auto& [role, program, address, tls] = server;
  const ErrorKind kind = error_kind(status.error_code());
  const std::string text = status.error_message();
  if (status.error_code() == grpc::UNIMPLEMENTED)
    return {kind, fmt::format("the server at {} is no {}", address, program)};
  // These texts are gRPC's own; our servers' say more.
  if (text == "Deadline Exceeded") {
    return {kind, fmt::format("the {} at {} did not answer within {} s", role, address,
                              std::chrono::duration<double>(timeout).count())};
  }
  if (text.starts_with("failed to connect")) {
    const std::size_t colon = text.rfind(": ");
    const std::string cause = colon == std::string::npos ? text : text.substr(colon + 2);
    // A server that turns a caller away just hangs up.
    const char* hint = tls ? "; does it accept this certificate?" : "; does it need TLS?";
    return {kind, fmt::format("cannot reach a {} at {}: {}{}", role, address, cause,
                              cause.starts_with("Socket closed") ? hint : "")};
  }
  if (kind != ErrorKind::unavailable) return {kind, text};
  // gRPC gives the kernel the same timeout, and either may be first.
  if (text == "keepalive watchdog timeout" || text.ends_with("Connection timed out")) {
    return {kind, fmt::format("the {} at {} has been silent for {} s", role, address,
                              ping_timeout_ms / 1000)};
  }
  return {kind, fmt::format("the call to the {} at {} failed: {}", role, address, text)};
}

void check_utf8(std::string_view name) {
  for (std::string_view rest = name; !rest.empty();) {
    const Character next = first_character(rest);
    if (!next.valid) throw Error(fmt::format("the name '{}' is not UTF-8", name));
    rest.remove_prefix(next.bytes);
  }
}

void check_utf8(const Constraints& constraints) {
  for (const std::string& name : constraints.excluded_nodes) check_utf8(name);
  for (const std::string& id : constraints.excluded_links) check_utf8(id);
}

}  // namespace menger
