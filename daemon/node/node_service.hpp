#pragma once

#include "menger/v1/node.grpc.pb.h"
#include "node.hpp"

namespace menger {

/// The calls of node.proto. Each hands its work to the node's thread and waits on its own.
class NodeService final : public v1::Node::Service {
 public:
  explicit NodeService(Node& node) : node_(node) {}

  grpc::Status FindPaths(grpc::ServerContext* context, const v1::FindPathsRequest* request,
                         v1::Answer* reply) override;
  grpc::Status StreamPaths(grpc::ServerContext* context, const v1::FindPathsRequest* request,
                           grpc::ServerWriter<v1::Answer>* stream) override;
  grpc::Status GetStatus(grpc::ServerContext* context, const v1::GetStatusRequest* request,
                         v1::NodeStatus* reply) override;
  grpc::Status GetRecords(grpc::ServerContext* context, const v1::GetRecordsRequest* request,
                          v1::Records* reply) override;

 private:
  Task read_task(const v1::FindPathsRequest& request) const;
  /// The task has one target.
  Answer search(const grpc::ServerContext& context, Task task);

  Node& node_;
};

}  // namespace menger
