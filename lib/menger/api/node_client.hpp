#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "menger/api/node_report.hpp"
#include "menger/api/tls_identity.hpp"
#include "menger/graph/answer.hpp"
#include "menger/protocols/task.hpp"
#include "menger/runtime/query.hpp"

namespace menger {

/// Asks one mengerd over gRPC, never through an HTTP proxy. It connects on the first call and
/// again after a failure. Calls block, and may come from several threads at once. They throw Error
/// with the daemon's own kind and text, or with ErrorKind::unavailable or timed_out.
class NodeClient {
 public:
  using Timeout = std::chrono::milliseconds;

  /// `address` is "host:port" or "[IPv6]:port".
  explicit NodeClient(std::string address, std::optional<TlsIdentity> tls = std::nullopt);
  NodeClient(NodeClient&&) noexcept;
  NodeClient& operator=(NodeClient&&) noexcept;
  ~NodeClient();

  const std::string& address() const;

  /// One answer per target. An empty source means the daemon's own node.
  std::vector<Answer> find_paths(const Task& task, Timeout timeout) const;
  /// For a task that is a survey. An empty root means the daemon's own node.
  Survey survey(const Task& task, Timeout timeout) const;
  NodeReport status(Timeout timeout) const;
  /// Throws ErrorKind::not_found if the run never came there or is forgotten.
  std::vector<PathRecord> records(const std::string& run, Timeout timeout) const;

 private:
  class Connection;
  std::unique_ptr<Connection> connection_;
};

}  // namespace menger
