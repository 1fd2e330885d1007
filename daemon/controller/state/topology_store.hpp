#pragma once

#include <memory>
#include <mutex>

#include "controller/state/link_registry.hpp"
#include "menger/engine/engine.hpp"
#include "menger/graph/flow_data.hpp"

namespace menger {

/// What a file says beyond its topology. The other sources say none of it.
struct FileData {
  FlowData flow;
  TrafficData traffic;
};

/// One version of the topology. It never changes, and lives as long as a query holds it.
struct Snapshot {
  Snapshot(Topology topology, std::uint64_t number, TopologySource origin,
           std::vector<std::string> left_out, FileData extra)
      : engine(std::move(topology)),
        version(number),
        source(origin),
        conflicts(std::move(left_out)),
        data(std::move(extra)) {}

  Engine engine;
  std::uint64_t version;
  TopologySource source;
  std::vector<std::string> conflicts;
  FileData data;
};

/// The controller's current topology, for any number of threads.
///
/// It follows the daemons' reports until set() gives it a topology, and again after
/// follow_reports(); reports are kept meanwhile. A report only marks the live topology as stale and
/// the next reader rebuilds it, so a burst costs one rebuild and no reader misses an earlier
/// report.
class TopologyStore {
 public:
  explicit TopologyStore(SizeLimits limits = {}) : registry_(limits) {}

  std::shared_ptr<const Snapshot> snapshot();
  /// What it knows of the controller's status.
  ControllerReport status();

  /// Returns the new version.
  std::uint64_t set(Topology topology, TopologySource source, FileData data = {});
  void follow_reports();
  void note_failed_reload(std::string cause);

  /// As in LinkRegistry. `on_replaced` runs under the store's lock.
  void report(const ReportStream& stream, LinkReport report);
  bool close(const ReportStream& stream, const std::string& name);

 private:
  // These need the lock.
  const std::shared_ptr<const Snapshot>& current();
  void publish(Topology topology, TopologySource source, std::vector<std::string> conflicts,
               FileData data);
  void drop_live_snapshot();

  std::mutex mutex_;
  LinkRegistry registry_;
  /// Null while it is to be built from the registry.
  std::shared_ptr<const Snapshot> snapshot_;
  std::uint64_t last_version_ = 0;
  std::string reload_error_;
};

}  // namespace menger
