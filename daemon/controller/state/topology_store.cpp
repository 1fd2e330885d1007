#include "controller/state/topology_store.hpp"

#include <algorithm>
#include <chrono>

namespace menger {
namespace {

/// The time in microseconds, so that a restarted controller repeats no version, with nothing
/// stored.
std::uint64_t version_after(std::uint64_t last) {
  const auto now = std::chrono::duration_cast<std::chrono::microseconds>(
      std::chrono::system_clock::now().time_since_epoch());
  return std::max(last + 1, static_cast<std::uint64_t>(now.count()));
}

}  // namespace

std::shared_ptr<const Snapshot> TopologyStore::snapshot() {
  const std::scoped_lock lock(mutex_);
  return current();
}

ControllerReport TopologyStore::status() {
  const std::scoped_lock lock(mutex_);
  const Snapshot& now = *current();
  return {.topology_version = now.version,
          .source = now.source,
          .nodes = now.engine.topology().node_count(),
          .links = now.engine.topology().link_count(),
          .reporters = registry_.reporters(),
          .last_reload_error = reload_error_,
          .conflicts = now.conflicts};
}

std::uint64_t TopologyStore::set(Topology topology, TopologySource source, FileData data) {
  std::shared_ptr<const Snapshot> old;  // Freed after the lock is released.
  const std::scoped_lock lock(mutex_);
  old = snapshot_;
  publish(std::move(topology), source, {}, std::move(data));
  if (source == TopologySource::file) reload_error_.clear();
  return last_version_;
}

void TopologyStore::follow_reports() {
  const std::scoped_lock lock(mutex_);
  if (snapshot_ && snapshot_->source != TopologySource::live) snapshot_.reset();
}

void TopologyStore::note_failed_reload(std::string cause) {
  const std::scoped_lock lock(mutex_);
  reload_error_ = std::move(cause);
}

void TopologyStore::report(const ReportStream& stream, LinkReport report) {
  const std::scoped_lock lock(mutex_);
  if (registry_.report(stream, std::move(report))) drop_live_snapshot();
}

bool TopologyStore::close(const ReportStream& stream, const std::string& name) {
  const std::scoped_lock lock(mutex_);
  const bool dropped = registry_.close(stream, name);
  if (dropped) drop_live_snapshot();
  return dropped;
}

const std::shared_ptr<const Snapshot>& TopologyStore::current() {
  if (!snapshot_) {
    LiveTopology live = registry_.build();
    publish(std::move(live.topology), TopologySource::live, std::move(live.conflicts), {});
  }
  return snapshot_;
}

void TopologyStore::publish(Topology topology, TopologySource source,
                            std::vector<std::string> conflicts, FileData data) {
  last_version_ = version_after(last_version_);
  snapshot_ = std::make_shared<const Snapshot>(std::move(topology), last_version_, source,
                                               std::move(conflicts), std::move(data));
}

void TopologyStore::drop_live_snapshot() {
  if (snapshot_ && snapshot_->source == TopologySource::live) snapshot_.reset();
}

}  // namespace menger
