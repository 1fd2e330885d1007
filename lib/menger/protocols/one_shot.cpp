#include "menger/protocols/one_shot.hpp"

#include <algorithm>

namespace menger {
namespace {

/// Far above any real network; it only stops a faulty neighbour from inventing targets for ever.
constexpr std::size_t max_targets = 1U << 18U;

}  // namespace

OneShot::OneShot(const Site& site, Outbox& outbox)
    : site_(site), outbox_(outbox), diffusion_(site, outbox), wave_(site, diffusion_) {}

void OneShot::receive(PortIndex port, Message message) {
  if (!message.target.empty()) {
    expect(message.target != site_.task.request.from && runs_.size() < max_targets, message.kind);
    end_exploration();  // a probe can overtake the `begin`
    woken_.push_back(&run_for(message.target));
    woken_.back()->receive(port, std::move(message));
    return;
  }
  diffusion_.note(port, message);
  if (message.kind == MessageKind::distance) {
    wave_.receive(port, message);
  } else if (message.kind != MessageKind::ack) {
    expect(message.kind == MessageKind::begin && !site_.is_source(), message.kind);
    if (phase_ == Phase::exploring) begin(message.count, port);
  }
}

void OneShot::act() {
  wave_.act();
  if (site_.is_source()) {
    if (phase_ == Phase::exploring && diffusion_.quiet()) begin(count_exits(site_.ports), no_port);
    if (phase_ == Phase::descending && diffusion_.quiet()) conclude();
  }
  for (TargetRun* run : woken_) run->act();
  woken_.clear();
  diffusion_.acknowledge(own_run_ != nullptr && own_run_->descent().is_waiting());
  if (phase_ == Phase::reading) note_progress();
}

void OneShot::end_exploration() {
  if (!order_.empty() || site_.is_source()) return;
  const auto costs = wave_.through_ports();
  for (PortIndex port = 0; port < costs.size(); ++port) {
    if (costs[port] != infinite_cost) order_.push_back(port);
  }
  std::ranges::stable_sort(order_, {}, [costs](PortIndex port) { return costs[port]; });
}

void OneShot::begin(std::uint32_t source_degree, PortIndex from) {
  phase_ = Phase::descending;
  end_exploration();
  const PathRequest& request = site_.task.request;
  for (PortIndex index = 0; index < site_.ports.size(); ++index) {
    const Port& port = site_.ports[index];
    if (index == from || !port.leads_out() || port.neighbour == request.from) continue;
    diffusion_.send(index, {.kind = MessageKind::begin, .count = source_degree});
  }
  const bool named = std::ranges::find(request.to, site_.name) != request.to.end();
  if (named || (request.to_all && !site_.is_source())) {
    own_run_ = &run_for(std::string(site_.name));
    own_run_->descent().begin(request.count == 0 ? source_degree
                                                 : std::min(source_degree, request.count));
  }
}

void OneShot::conclude() {
  phase_ = Phase::reading;
  for (const std::string& target : site_.task.request.to) run_for(target);
  for (auto& [target, run] : runs_) {
    run->conclude();
    woken_.push_back(&*run);
  }
}

void OneShot::note_progress() {
  const auto all = [this](bool (TargetRun::*holds)() const) {
    return std::ranges::all_of(runs_, [&](const auto& each) { return (*each.second.*holds)(); });
  };
  outbox_.search_over = outbox_.search_over || all(&TargetRun::is_search_over);
  if (!outbox_.search_over || !all(&TargetRun::is_finished)) return;
  outbox_.finished = true;
  if (site_.task.request.to_all) {
    for (const auto& [target, run] : runs_) outbox_.answers.push_back(run->answer());
  }
  for (const std::string& target : site_.task.request.to) {
    outbox_.answers.push_back(run_for(target).answer());
  }
}

TargetRun& OneShot::run_for(const std::string& target) {
  auto& [name, run] = *runs_.try_emplace(target).first;
  return run ? *run : run.emplace(site_, name, order_, outbox_);
}

std::vector<TargetPassages> OneShot::passages() const {
  std::vector<TargetPassages> all;
  for (const auto& [target, run] : runs_) all.push_back({target, run->passages()});
  return all;
}

}  // namespace menger
