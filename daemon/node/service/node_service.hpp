#pragma once

#include "menger/v1/node.grpc.pb.h"
#include "node/node_thread.hpp"

namespace menger {

/// The calls of node.proto. Each hands its work to the node's thread and waits on its own.
class NodeService final : public v1::Node::Service {
 public:
  explicit NodeService(NodeThread& node) : node_(node) {}

  grpc::Status FindPaths(grpc::ServerContext* context, const v1::FindPathsRequest* request,
                         v1::Answer* reply) override;
  grpc::Status StreamPaths(grpc::ServerContext* context, const v1::FindPathsRequest* request,
                           grpc::ServerWriter<v1::Answer>* stream) override;
  grpc::Status RunSurvey(grpc::ServerContext* context, const v1::RunSurveyRequest* request,
                         v1::Survey* reply) override;
  grpc::Status GetStatus(grpc::ServerContext* context, const v1::GetStatusRequest* request,
                         v1::NodeStatus* reply) override;
  grpc::Status GetRecords(grpc::ServerContext* context, const v1::GetRecordsRequest* request,
                          v1::Records* reply) override;

 private:
  /// Fills in an empty name, and refuses another node's.
  std::string own_name(const std::string& asked) const;
  Task read_task(const v1::FindPathsRequest& request) const;
  /// Throws Error if the query fails.
  Completion run(const grpc::ServerContext& context, Task task);

  NodeThread& node_;
};

}  // namespace menger
