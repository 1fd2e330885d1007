#include "menger/api/connection.hpp"

#include <fmt/core.h>
#include <grpc/grpc_security.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include "menger/api/grpc_support.hpp"
#include "menger/api/pki/trust.hpp"
#include "menger/formats/text/safe_text.hpp"

namespace menger {
namespace {

constexpr int ping_interval_ms = 5'000;
constexpr int ping_timeout_ms = 10'000;

/// gRPC would take lists only from a folder, and refuse every server once one is past its date.
class RevocationCheck final : public grpc::experimental::ExternalCertificateVerifier {
 public:
  using Request = grpc::experimental::TlsCustomVerificationCheckRequest;

  explicit RevocationCheck(const TlsIdentity& identity) : trust_(identity) {}

  bool Verify(Request* request, std::function<void(grpc::Status)> /*later*/,
              grpc::Status* status) override {
    std::string pem;
    for (const grpc::string_ref& part : {request->peer_cert(), request->peer_cert_full_chain()})
      pem.append(part.begin(), part.end());
    const CertificateChain chain = read_certificates(pem);
    if (const Validity validity = trust_.judge(chain, TlsRole::server); !validity)
      *status = {grpc::UNAUTHENTICATED, describe_refusal(chain, validity)};
    return true;
  }
  void Cancel(Request* /*request*/) override {}

 private:
  Trust trust_;
};

std::shared_ptr<grpc::ChannelCredentials> client_credentials(
    const std::optional<TlsIdentity>& tls) {
  if (!tls) return grpc::InsecureChannelCredentials();
  if (tls->revocations.empty())
    return grpc::SslCredentials({tls->authority, tls->key, tls->certificate});
  return tls_credentials(*tls, RevocationCheck::Create<RevocationCheck>(*tls), true);
}

}  // namespace

std::string shown_chain(const grpc_auth_context* peer) {
  std::string pem;
  // Only a client finds the other's own certificate in the chain as well.
  for (const char* name :
       {GRPC_X509_PEM_CERT_PROPERTY_NAME, GRPC_X509_PEM_CERT_CHAIN_PROPERTY_NAME}) {
    grpc_auth_property_iterator values = grpc_auth_context_find_properties_by_name(peer, name);
    if (const grpc_auth_property* found = grpc_auth_property_iterator_next(&values)) {
      const std::string_view text(found->value, found->value_length);
      pem += text.substr(text.starts_with(pem) ? pem.size() : 0);
    }
  }
  return pem;
}

std::string shown_chain(grpc_call* call) {
  const Owned<grpc_auth_context> peer(grpc_call_auth_context(call), grpc_auth_context_release);
  return shown_chain(peer.get());
}

std::shared_ptr<grpc::ChannelCredentials> tls_credentials(
    const TlsIdentity& identity, std::shared_ptr<grpc::experimental::CertificateVerifier> verifier,
    bool checks_host) {
  namespace tls = grpc::experimental;
  tls::TlsChannelCredentialsOptions options;
  options.set_certificate_provider(std::make_shared<tls::StaticDataCertificateProvider>(
      identity.authority,
      std::vector<tls::IdentityKeyCertPair>{{identity.key, identity.certificate}}));
  options.watch_root_certs();
  options.watch_identity_key_cert_pairs();
  options.set_verify_server_certs(true);
  options.set_certificate_verifier(std::move(verifier));
  options.set_check_call_host(checks_host);
  return tls::TlsCredentials(options);
}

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
  return grpc::CreateCustomChannel("dns:///" + escape_zone(address), client_credentials(tls),
                                   arguments);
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
