#include "server/security.hpp"

#include <fmt/format.h>
#include <grpc/grpc_security_constants.h>
#include <grpcpp/server_context.h>

#include <algorithm>

#include "menger/graph/error.hpp"
#include "server/callers.hpp"
#include "server/log.hpp"
#include "server/own_certificate.hpp"
#include "server/revocations.hpp"

namespace menger {
namespace {

void expect_no_fault(const Security& security) {
  if (!security.list_fault.empty()) throw Error(security.list_fault);
  if (!security.certificate_fault.empty()) throw Error(security.certificate_fault);
}

}  // namespace

void check_certificate(const Security& security) {
  expect_no_fault(security);
  if (security.tls) warn_of_expiry(*security.tls);
}

Gate::Gate(Security security) : security_(std::move(security)) {
  if (!security_.tls) return;
  if (!security_.list_fault.empty())
    write_log(LogLevel::error, security_.list_fault + "; the newest good list stays in force");
  if (!security_.certificate_fault.empty())
    write_log(LogLevel::error, security_.certificate_fault + "; others will refuse it");
  callers_ = std::make_unique<Callers>(Trust(*security_.tls));
  keep_revocations(*security_.tls, security_.revocations_copy);
}

Gate::~Gate() = default;

void Gate::check_update(const Security& security) const {
  const std::optional<TlsIdentity> in_force = identity();
  if (security.tls.has_value() != in_force.has_value())
    throw Error("turning TLS on or off takes a restart");
  expect_no_fault(security);
  if (!in_force) return;
  // The copy may be missing.
  if (const auto rollback = find_rollback(in_force->revocations, *security.tls))
    throw Error("'tls.crl': " + *rollback);
}

void Gate::update(Security security) {
  check_update(security);
  if (security.tls) {
    callers_->set_trust(Trust(*security.tls));
    keep_revocations(*security.tls, security.revocations_copy);
  }
  const std::scoped_lock lock(mutex_);
  security_ = std::move(security);
}

std::optional<TlsIdentity> Gate::identity() const {
  const std::scoped_lock lock(mutex_);
  return security_.tls;
}

void Gate::expect_operator(const grpc::ServerContext& context) const {
  const std::vector<std::string> names = caller_names(context);
  const std::scoped_lock lock(mutex_);
  if (!security_.tls || std::ranges::find_first_of(names, security_.operators) != names.end())
    return;
  throw Error(ErrorKind::denied,
              fmt::format("the certificate of '{}' may only query; to change things, one of its "
                          "names must be among the server's 'tls.operators'",
                          fmt::join(names, "', '")));
}

void Gate::expect_name(const grpc::ServerContext& context, std::string_view name) const {
  const std::vector<std::string> names = caller_names(context);
  const std::scoped_lock lock(mutex_);
  if (!security_.tls || std::ranges::find(names, name) != names.end()) return;
  throw Error(ErrorKind::denied, fmt::format("the certificate of '{}' cannot speak for node '{}'",
                                             fmt::join(names, "', '"), name));
}

std::vector<std::string> caller_names(const grpc::ServerContext& context) {
  const auto caller = context.auth_context();
  if (!caller) return {};
  const auto certificates = caller->FindPropertyValues(GRPC_X509_PEM_CERT_PROPERTY_NAME);
  if (certificates.empty()) return {};
  return certificate_names({certificates.front().data(), certificates.front().size()});
}

}  // namespace menger
