#pragma once

#include <optional>
#include <string>
#include <vector>

#include "menger/protection/protection.hpp"
#include "node/forwarding/forwarding_config.hpp"

namespace menger {

/// The protections that clients have asked for, kept across restarts. A file that is not understood
/// is never overwritten: a damaged one is renamed, and a later version's stays where it is.
class StateFile {
 public:
  StateFile() = default;
  StateFile(const ForwardingConfig& config, std::string own_name);

  /// None if there is no file, or one that is not understood, which it logs. A file at the former
  /// place is moved.
  std::vector<Protection> read();

  /// Throws Error while a file that was not understood is in the way.
  void check_writable() const;
  /// All or nothing. Throws Error.
  void write(const std::vector<Protection>& protections);

 private:
  std::vector<Protection> take_former();
  void set_aside(const Error& damage);
  void leave_alone(const std::string& why);

  std::string path_;
  std::string former_path_;
  std::string own_name_;
  std::optional<std::string> left_alone_;  // why
};

}  // namespace menger
