#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "menger/api/controller_report.hpp"
#include "menger/api/tls_identity.hpp"
#include "menger/flow/assignment.hpp"
#include "menger/flow/flow.hpp"
#include "menger/graph/answer.hpp"
#include "menger/graph/audit_report.hpp"
#include "menger/graph/topology.hpp"

namespace menger {

struct VersionedTopology {
  Topology topology;
  std::uint64_t version = 0;
};

template <typename Result>
struct Versioned {
  Result result;
  /// Only a controller's results have one.
  std::optional<std::uint64_t> topology_version;
};

/// Asks a menger-controller over gRPC. It connects, blocks and fails as NodeClient does.
class ControllerClient {
 public:
  using Timeout = std::chrono::milliseconds;

  /// `address` is "host:port" or "[IPv6]:port".
  explicit ControllerClient(std::string address, std::optional<TlsIdentity> tls = std::nullopt);
  ControllerClient(ControllerClient&&) noexcept;
  ControllerClient& operator=(ControllerClient&&) noexcept;
  ~ControllerClient();

  const std::string& address() const;

  /// Gives `sink` one answer per target, in order, as they arrive. All are for one version of the
  /// topology, and `timeout` is for all together.
  void find_paths(std::span<const PathRequest> requests, const SolverOptions& options,
                  Timeout timeout, const std::function<void(const Answer&)>& sink) const;
  AuditReport audit(const AuditOptions& options, Timeout timeout) const;
  /// `progress` gets some of the iterations, among them the first and the last. If it throws, the
  /// call is cancelled.
  Versioned<Flow> solve_flow(const FlowRequest& request, Timeout timeout,
                             const ProgressSink& progress = {}) const;
  Versioned<Assignment> assign_traffic(std::span<const Demand> demands,
                                       const AssignOptions& options, Timeout timeout,
                                       const ProgressSink& progress = {}) const;
  ControllerReport status(Timeout timeout) const;
  /// Returns the version that the topology got.
  std::uint64_t set_topology(const Topology& topology, Timeout timeout) const;
  VersionedTopology topology(Timeout timeout) const;

 private:
  class Connection;
  std::unique_ptr<Connection> connection_;
};

}  // namespace menger
