#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "menger/api/tls_identity.hpp"

namespace grpc {
class ServerContext;
}

namespace menger {

class Callers;

/// Who may talk to a server.
struct Security {
  /// With it, only holders of the authority's certificates get in.
  std::optional<TlsIdentity> tls;
  /// Those among them who may change things; the others may only ask.
  std::vector<std::string> operators;
  /// Allows listening beyond loopback without TLS.
  bool insecure = false;
  /// Why others would refuse the certificate, with file and line; empty if they would not.
  std::string certificate_fault;
  /// Why the file of revocation lists is refused, likewise. `tls` then has the best that is known.
  std::string list_fault;
  /// The file that keeps the lists in force.
  std::string revocations_copy;
};

/// For --check: throws Error on a fault, and logs a warning if the certificate ends soon.
void check_certificate(const Security& security);

/// A running server's Security, which a reload may replace. Any thread may use it. Without TLS it
/// cannot tell callers apart, and so lets them all do everything.
class Gate {
 public:
  /// Only logs the faults. A clock that is not set yet must not keep a router down, and
  /// a server that runs can show its metrics and take a reload.
  explicit Gate(Security security);
  ~Gate();

  /// Throws Error if it would turn TLS on or off, which takes a restart, or bring a faulty
  /// certificate or list.
  void check_update(const Security& security) const;
  /// Calls that are open follow at once, in their rights and in whether they may go on.
  void update(Security security);
  std::optional<TlsIdentity> identity() const;
  /// Null without TLS.
  Callers* callers() const { return callers_.get(); }

  // Both throw Error of kind denied.
  void expect_operator(const grpc::ServerContext& context) const;
  void expect_name(const grpc::ServerContext& context, std::string_view name) const;

 private:
  mutable std::mutex mutex_;
  Security security_;
  std::unique_ptr<Callers> callers_;
};

/// The names in the caller's certificate; none without TLS.
std::vector<std::string> caller_names(const grpc::ServerContext& context);

}  // namespace menger
