#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace menger {

/// Distinct strings, numbered from 0 in the order of insertion. All share one buffer, which makes
/// millions of link ids several times smaller than a map of strings would.
class NameTable {
 public:
  /// How many names ahead of its use a name is prefetched.
  static constexpr std::uint32_t lookahead = 16;

  /// The name's number, and whether it is new.
  std::pair<std::uint32_t, bool> insert(std::string_view name);
  std::optional<std::uint32_t> find(std::string_view name) const;
  /// Hints that the name is soon to be inserted or found. A large table is mostly out of the cache,
  /// and this lets the waits for several names overlap.
  void prefetch(std::string_view name) const;
  /// Makes room for so many names in all.
  void reserve(std::size_t names);

  /// Valid until the next insert.
  std::string_view operator[](std::uint32_t number) const {
    return {text_.data() + starts_[number], starts_[number + 1] - starts_[number]};
  }
  std::uint32_t size() const { return static_cast<std::uint32_t>(starts_.size() - 1); }

 private:
  static constexpr std::uint32_t vacant = UINT32_MAX;
  struct Slot {
    std::uint32_t number = vacant;
    std::uint32_t hash = 0;
  };

  std::size_t probe(std::string_view name, std::uint32_t hash) const;
  void spread_over(std::size_t slots);

  std::string text_;
  std::vector<std::size_t> starts_{0};
  std::vector<Slot> slots_ = std::vector<Slot>(8);
};

}  // namespace menger
