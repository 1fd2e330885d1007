#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "menger/protocols/port.hpp"

namespace menger {

inline constexpr std::uint32_t peer_protocol_version = 2;

/// The first packet each way: a link as the sender has it configured.
struct Greeting {
  std::uint32_t version = peer_protocol_version;
  std::string name;
  std::uint64_t incarnation = 0;
  Port port;
  /// The sender drops the link after this much silence.
  std::chrono::milliseconds hold{};

  bool operator==(const Greeting&) const = default;
};

/// Of those that one end tells the other.
inline constexpr std::size_t max_end_risks = 256;

/// What one end of a link may change while it is up. A greeting brings the first.
struct LinkTerms {
  /// Of leaving by this end.
  Cost cost = cost_unit;
  std::optional<double> capacity;
  /// A greeting has no room for these.
  Risks risks;

  bool operator==(const LinkTerms&) const = default;
};

/// Sent in place of a greeting, before closing.
struct Refusal {
  std::string reason;
  /// Nothing is wrong, but another connection serves the link.
  bool duplicate = false;
  std::uint32_t version = peer_protocol_version;

  bool operator==(const Refusal&) const = default;
};

/// Why two greetings cannot be the ends of one link; nothing if they can. The sentence names both
/// ends and does not depend on the order of the arguments, so both operators read the same.
std::optional<std::string> find_disagreement(const Greeting& one, const Greeting& other);

/// Why `node` refuses a second neighbour that is called `name`.
std::string describe_namesakes(const std::string& name, const std::string& node);

/// The link as both ends have it, from what each says of its own end.
Port agree_on(const Port& own, const Port& theirs);

/// Why the holder of a certificate with these names cannot be `name`; nothing if it can, or if
/// there is no TLS.
std::optional<std::string> find_imposture(const std::optional<std::vector<std::string>>& certified,
                                          const std::string& name);

}  // namespace menger
