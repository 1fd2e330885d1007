#include "menger/protection/risk_search.hpp"

#include <algorithm>
#include <climits>
#include <tuple>
#include <utility>

namespace menger {
namespace {

constexpr int max_risk_tasks = 64;
constexpr std::size_t max_first_leads = 16;

Risks shared_by(std::span<const Path> paths) { return find_shared_risks(paths, &Path::risks); }

void keep_off(const Path& path, Task& task) {
  for (std::size_t hop = 0; hop < path.links.size(); ++hop) {
    task.avoided_links.push_back({path.nodes[hop], path.links[hop]});
    if (hop > 0 && task.request.disjoint == Disjoint::node)
      task.constraints.excluded_nodes.push_back(path.nodes[hop]);
  }
}

}  // namespace

Diversity diversity_of(std::span<const Path> paths) {
  if (paths.size() < 2) return {};
  Diversity diversity{INT_MIN, -static_cast<int>(shared_by(paths).size())};
  for (std::size_t one = 0; one < paths.size(); ++one) {
    for (const Path& other : paths.first(one)) {
      const int common = static_cast<int>(common_risks(paths[one].risks, other.risks).size());
      diversity.between_two = std::max(diversity.between_two, -common);
    }
  }
  return diversity;
}

RiskSearch::RiskSearch(Task task, std::vector<Path> paths, bool may_be_fewer)
    : task_(std::move(task)),
      may_be_fewer_(may_be_fewer),
      most_(paths.size()),
      best_(std::move(paths)) {
  task_.request.count = 1;
  // These come first, since they show which risks are unavoidable.
  for (const std::string& risk : shared_by(best_)) leads_.push_back({{risk}});
  leads_.resize(std::min(leads_.size(), max_first_leads));
  for (const Path& path : best_) leads_.push_back({.path = path});
}

Risks RiskSearch::avoidable(Risks risks) const {
  std::erase_if(risks, [this](const std::string& each) {
    return std::ranges::binary_search(unavoidable_, each);
  });
  return risks;
}

std::optional<Task> RiskSearch::next_task() {
  if (++tasks_ > max_risk_tasks || (!lead_ && !take_lead())) return std::nullopt;
  Task task = task_;
  if (set_.empty()) {
    task.avoided_risks = lead_->avoided_risks;
    task.avoided_links.insert(task.avoided_links.end(), lead_->avoided_links.begin(),
                              lead_->avoided_links.end());
  }
  for (const Path& path : set_) {
    keep_off(path, task);
    if (!is_filling_up_) add_risks(task.avoided_risks, avoidable(path.risks));
  }
  return task;
}

// Once nothing is left to gain but cost, only the first leads are worth their time.
bool RiskSearch::take_lead() {
  while (!leads_.empty()) {
    lead_ = std::move(leads_.front());
    leads_.pop_front();
    const bool is_as_good_as_any = avoidable(shared_by(best_)).empty();
    if (is_as_good_as_any && (lead_->depth > 0 || tried_.empty())) break;
    if (!lead_->path || admit(*lead_->path)) return true;
  }
  lead_.reset();
  leads_.clear();
  return false;
}

bool RiskSearch::admit(const Path& first) {
  if (std::ranges::count(tried_, first.links) != 0) return false;
  tried_.push_back(first.links);
  set_ = {first};
  is_filling_up_ = false;
  return true;
}

void RiskSearch::hear(std::optional<Path> path) {
  if (set_.empty()) {
    const bool is_plain = lead_->avoided_risks.size() == 1 && lead_->avoided_links.empty();
    if (!path && is_plain) add_risks(unavoidable_, lead_->avoided_risks);
    if (path && lead_->depth == 0) {
      lead_->path = std::move(path);
      leads_.push_back(std::move(*lead_));
    } else if (path && admit(*path)) {
      return;
    }
    lead_.reset();
  } else if (path) {
    set_.push_back(std::move(*path));
    if (set_.size() == most_) conclude_set();
  } else if (std::exchange(is_filling_up_, true) ||
             (may_be_fewer_ && set_.size() > 1 && shared_by(set_).empty())) {
    conclude_set();
  }
}

void RiskSearch::conclude_set() {
  if (is_filling_up_) branch(set_.front());
  consider(std::exchange(set_, {}));
  lead_.reset();
}

void RiskSearch::branch(const Path& first) {
  const auto add_lead = [this]() -> Lead& {
    return leads_.emplace_back(
        Lead{lead_->avoided_risks, lead_->avoided_links, std::nullopt, lead_->depth + 1});
  };
  for (const std::string& risk : avoidable(common_risks(first.risks, shared_by(set_))))
    add_risks(add_lead().avoided_risks, {risk});
  if (set_.size() > 1) {
    add_lead().path = set_[1];
    return;
  }
  // It stands in the way of any other path.
  for (std::size_t hop = 0; hop < first.links.size(); ++hop)
    add_lead().avoided_links.push_back({first.nodes[hop], first.links[hop]});
}

void RiskSearch::consider(std::vector<Path> paths) {
  const auto rank = [this](const std::vector<Path>& set) {
    const Diversity diversity = diversity_of(set);
    Cost saving = 0;
    for (const Path& path : set) saving -= path.cost;
    return std::tuple(may_be_fewer_ && set.size() > 1 && diversity == Diversity{}, set.size(),
                      diversity, saving);
  };
  if (rank(paths) <= rank(best_)) return;
  best_ = std::move(paths);
  std::ranges::stable_sort(best_, {}, &Path::cost);
}

}  // namespace menger
