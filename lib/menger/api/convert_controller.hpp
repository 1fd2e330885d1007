#pragma once

// Library types to and from the messages of controller.proto.

#include <functional>

#include "menger/api/controller_report.hpp"
#include "menger/graph/topology_builder.hpp"

namespace menger::v1 {
class ControllerStatus;
class LinkReport;
class TopologyPart;
}  // namespace menger::v1

namespace menger {

void to_proto(const LinkReport& report, v1::LinkReport& message);
void to_proto(const ControllerReport& report, v1::ControllerStatus& message);

LinkReport from_proto(const v1::LinkReport& message);
ControllerReport from_proto(const v1::ControllerStatus& message);

/// Gives `send` the topology in one or more parts, until it returns false. Says whether all went.
bool send_in_parts(const Topology& topology, const std::function<bool(v1::TopologyPart&)>& send);

/// Puts a topology together from its parts.
class TopologyAssembler {
 public:
  /// Throws Error, naming the link, on what a Topology cannot hold.
  void add(const v1::TopologyPart& part);
  std::uint32_t nodes() const { return nodes_; }
  std::uint32_t links() const { return links_; }
  Topology build() && { return std::move(builder_).build(); }

 private:
  NodeIndex node(std::string_view name);

  TopologyBuilder builder_;
  std::uint32_t nodes_ = 0;
  std::uint32_t links_ = 0;
};

}  // namespace menger
