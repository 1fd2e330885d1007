#pragma once

// The sysctls that the daemon has changed, and what to make of them when it is done. A setting goes
// back to what it was, unless someone else has made it what it is since.

#include <map>
#include <string>
#include <vector>

#include "menger/kernel/host_settings.hpp"

namespace menger {

/// It reads the kernel's settings, and leaves the writing to its caller.
struct BorrowedSettings {
  using Uses = std::vector<std::pair<unsigned, InterfaceUse>>;

  /// Notes what the uses need changed, and returns that. Each call looks at all that is borrowed.
  std::vector<KernelSetting> borrow(const Uses& uses);
  /// Likewise for interfaces that are of no more use, while the others stay as they are.
  std::vector<KernelSetting> give_back(const std::vector<unsigned>& interfaces);
  /// What to write to give back all.
  std::vector<KernelSetting> plan_return();

  /// Both by path.
  std::map<std::string, int> original;
  std::map<std::string, int> written;
  /// Of the interfaces in those paths. A setting stays with its interface through a rename.
  std::map<std::string, unsigned> indices;

 private:
  void follow_renames();
};

}  // namespace menger
