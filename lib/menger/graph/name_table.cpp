#include "menger/graph/name_table.hpp"

#include <bit>

namespace menger {
namespace {

std::uint32_t hash_of(std::string_view name) {
  return static_cast<std::uint32_t>(std::hash<std::string_view>{}(name));
}

}  // namespace

std::pair<std::uint32_t, bool> NameTable::insert(std::string_view name) {
  const std::uint32_t hash = hash_of(name);
  Slot& slot = slots_[probe(name, hash)];
  if (slot.number != vacant) return {slot.number, false};
  const std::uint32_t number = size();
  slot = {number, hash};
  text_ += name;
  starts_.push_back(text_.size());
  if (starts_.size() * 3 > slots_.size() * 2) spread_over(slots_.size() * 2);
  return {number, true};
}

std::optional<std::uint32_t> NameTable::find(std::string_view name) const {
  const std::uint32_t number = slots_[probe(name, hash_of(name))].number;
  return number == vacant ? std::nullopt : std::optional(number);
}

void NameTable::prefetch(std::string_view name) const {
  __builtin_prefetch(&slots_[hash_of(name) & (slots_.size() - 1)]);
}

std::size_t NameTable::probe(std::string_view name, std::uint32_t hash) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = hash & mask;
  while (slots_[at].number != vacant &&
         (slots_[at].hash != hash || (*this)[slots_[at].number] != name)) {
    at = (at + 1) & mask;
  }
  return at;
}

void NameTable::reserve(std::size_t names) {
  constexpr std::size_t usual_name_bytes = 16;
  text_.reserve(names * usual_name_bytes);
  starts_.reserve(names + 1);
  const std::size_t slots = std::bit_ceil((names + 1) * 3 / 2 + 1);
  if (slots > slots_.size()) spread_over(slots);
}

void NameTable::spread_over(std::size_t slots) {
  std::vector<Slot> larger(slots);
  const std::size_t mask = larger.size() - 1;
  for (const Slot& slot : slots_) {
    if (slot.number == vacant) continue;
    std::size_t at = slot.hash & mask;
    while (larger[at].number != vacant) at = (at + 1) & mask;
    larger[at] = slot;
  }
  slots_ = std::move(larger);
}

}  // namespace menger
