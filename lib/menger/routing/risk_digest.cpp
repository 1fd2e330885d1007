#include "menger/routing/risk_digest.hpp"

#include <algorithm>
#include <iterator>

#include "menger/graph/sort_unique.hpp"

namespace menger {
namespace {

constexpr std::uint32_t every_risk = 0;

/// FNV-1a, which is the same on every machine.
std::uint32_t hash_of_risk(const std::string& name) {
  std::uint32_t hash = 0x811C9DC5;
  for (const char byte : name) hash = (hash ^ static_cast<std::uint8_t>(byte)) * 0x01000193;
  return std::max(hash, every_risk + 1);
}

}  // namespace

RiskDigest::RiskDigest(std::vector<std::uint32_t> hashes) : hashes_(std::move(hashes)) {
  sort_unique(hashes_);
  if (hashes_.size() > max_hashes || holds(every_risk)) hashes_ = std::vector{every_risk};
}

RiskDigest RiskDigest::with(const Risks& more) const {
  if (more.empty()) return *this;
  std::vector<std::uint32_t> hashes = hashes_;
  std::ranges::transform(more, std::back_inserter(hashes), hash_of_risk);
  return RiskDigest(std::move(hashes));
}

bool RiskDigest::holds(std::uint32_t hash) const {
  return !hashes_.empty() &&
         (hashes_.front() == every_risk || std::ranges::binary_search(hashes_, hash));
}

Risks RiskDigest::select(const Risks& risks) const {
  Risks held;
  std::ranges::copy_if(risks, std::back_inserter(held),
                       [this](const std::string& each) { return holds(hash_of_risk(each)); });
  return held;
}

std::size_t RiskDigest::count_common(const RiskDigest& other) const {
  return std::ranges::count_if(other.hashes_, [this](std::uint32_t each) { return holds(each); });
}

}  // namespace menger
