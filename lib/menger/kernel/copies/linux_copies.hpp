#pragma once

#include <optional>

#include "menger/kernel/copies/copy_keeper.hpp"
#include "menger/kernel/copies/copy_tables.hpp"

namespace menger {

/// Has the packet programs loaded while any link carries copies, and fills their maps.
class LinuxCopies final : public CopyPlane {
 public:
  /// Clears what earlier lives have left, unless it adopts that.
  LinuxCopies(const KernelMarks& marks, bool adopts) : keeper_(marks, adopts) {}

  void program(const Forwarding& wanted, const CopyWays& ways) override;
  void release() override;
  void sweep() override { keeper_.sweep(); }
  void leave() override { keeper_.leave(); }

  unsigned device() const override { return keeper_.state() ? keeper_.state()->device : 0; }
  void request_echo(LinkHandle link) override;
  DroppedCopies dropped() const override;
  Problem find_copy_problem(LinkHandle link) const override;
  std::uint64_t count_echoes(LinkHandle link) const override {
    return tables_ ? tables_->count_echoes(link) : 0;
  }
  CopyCounts count_copies(CopyLabel label) const override {
    return tables_ ? tables_->count(label) : CopyCounts{};
  }

  /// When its state changes, program() is due again.
  CopyKeeper& keeper() { return keeper_; }

 private:
  CopyKeeper keeper_;
  std::optional<CopyTables> tables_;
  CopyWays ways_;
  std::map<LinkHandle, std::string> refusals_;
  bool is_in_use_ = false;
  /// By programs that have since been unloaded.
  DroppedCopies dropped_before_;
};

}  // namespace menger
