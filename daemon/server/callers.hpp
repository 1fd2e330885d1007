#pragma once

// Holds a server's callers to their certificates for as long as they call. A handshake checks one
// only once, and a connection or a stream may last for ever.

#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "menger/api/pki/trust.hpp"

struct grpc_call;

namespace menger {

/// A caller is known by the chain that it showed, in PEM. Any thread may use this.
class Callers {
 public:
  explicit Callers(Trust trust);

  /// Ends the calls of those whom it does not accept.
  void set_trust(Trust trust);
  /// Why that caller may not call, if so.
  std::optional<std::string> find_fault(const std::string& shown);

  /// Until close(), the call ends as soon as its caller has a fault.
  void open(const std::string& shown, grpc_call* call);
  void close(const std::string& shown, grpc_call* call);

 private:
  struct Caller {
    CertificateChain chain;
    Validity validity;
    /// When `validity` is out of date.
    WallTime review_due = WallTime::min();
    std::set<grpc_call*> calls;
  };

  /// It holds a reference to the call.
  struct Dismissal {
    grpc_call* call;
    std::string reason;
  };

  // These need the mutex.
  Caller& find(const std::string& shown);
  void review(Caller& caller) const;
  void review_by(WallTime time);
  std::vector<Dismissal> review_calls();

  void watch(const std::stop_token& stop);

  std::mutex mutex_;
  Trust trust_;
  std::map<std::string, Caller> callers_;
  WallTime next_review_ = WallTime::max();
  std::condition_variable_any woken_;
  std::jthread thread_;
};

}  // namespace menger
