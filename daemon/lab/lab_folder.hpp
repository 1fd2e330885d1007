#pragma once

// A lab lives in a folder: a state file, and a configuration and a log for each node. The state
// says which processes to signal and which addresses to ask, so it is believed only in a folder
// that belongs to the user and that nobody else can write to.

#include <cstddef>
#include <filesystem>

#include "lab/lab_state.hpp"

namespace menger::lab {

class LabFolder {
 public:
  /// An empty path means the user's default lab, /tmp/menger-lab-UID (under $TMPDIR if set).
  explicit LabFolder(const std::filesystem::path& path = {});

  /// Absolute.
  const std::filesystem::path& path() const { return path_; }
  bool holds_lab() const;
  /// Throws Error, saying how to start one, if the folder holds no lab.
  LabState read_state() const;
  /// Readers see the old state or the new, never a part.
  void write_state(const LabState& state) const;

  // Files are named by a node's place in the state, because its name may be anything.
  std::filesystem::path config_file(std::size_t node) const;
  std::filesystem::path log_file(std::size_t node) const;

 private:
  std::filesystem::path path_;
};

}  // namespace menger::lab
