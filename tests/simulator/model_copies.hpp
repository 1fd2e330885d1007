#pragma once

#include "simulator/model_kernel.hpp"
#include "simulator/world.hpp"

namespace menger::test {

inline constexpr unsigned first_copy_device = 1'000'000;

/// Packet programs that take a while to load. They count echoes, but no traffic.
class ModelCopies final : public CopyPlane {
 public:
  ModelCopies(World& world, Machine& machine, unsigned device)
      : world_(world), machine_(machine), device_(device) {}

  void program(const Forwarding& wanted, const CopyWays& ways) override;
  void release() override;
  void sweep() override;
  void leave() override {}

  unsigned device() const override { return is_loaded_ ? device_ : 0; }
  void request_echo(LinkHandle link) override;
  DroppedCopies dropped() const override { return {}; }
  Problem find_copy_problem(LinkHandle link) const override {
    return is_loaded_ && ways_.contains(link) ? Problem{} : Problem(Code::copies_not_ready);
  }
  std::uint64_t count_echoes(LinkHandle link) const override {
    return echoes_.contains(link) ? echoes_.at(link) : 0;
  }
  CopyCounts count_copies(CopyLabel /*label*/) const override { return {}; }

 private:
  World& world_;
  Machine& machine_;
  unsigned device_;
  bool is_wanted_ = false;
  bool is_loaded_ = false;
  CopyWays ways_;
  std::map<LinkHandle, std::uint64_t> echoes_;
};

}  // namespace menger::test
