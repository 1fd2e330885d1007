#pragma once

// Hellos cannot vouch for copies, which use another port and another way through the kernel. So a
// node has echoes cross each link by which a duplicated path leaves it toward the target, and come
// back. That needs no traffic, names the link at fault, and shows when it works again.

#include <cstdint>
#include <map>
#include <set>
#include <vector>

#include "menger/protection/protection_host.hpp"

namespace menger {

class EchoWatch {
 public:
  enum class Verdict : std::uint8_t { unknown, answers, silent };

  /// Both must outlive it.
  EchoWatch(const ProtectorOptions& options, ProtectionHost& host)
      : options_(options), host_(host) {}

  /// Asks for an echo now, and from now on.
  void watch(LinkHandle link, Instant now);
  /// For a link that is watched, once the neighbour is ready. Silence counts only from then on.
  Verdict judge(LinkHandle link);
  void forget(LinkHandle link) { links_.erase(link); }
  void keep_only(const std::set<LinkHandle>& links);

  /// Returns the links that are silent.
  std::vector<LinkHandle> advance(Instant now);
  Instant next_timeout() const { return links_.empty() ? Instant::max() : due_; }

 private:
  struct Record {
    std::uint64_t echoes = 0;
    /// Requests are counted rather than time, so that a pause of this process raises no alarm.
    std::uint32_t unanswered = 0;
    bool has_answered = false;
    bool is_neighbour_ready = false;
  };

  Verdict listen(LinkHandle link, Record& record) const;

  const ProtectorOptions& options_;
  ProtectionHost& host_;
  std::map<LinkHandle, Record> links_;
  Instant due_{};
};

}  // namespace menger
