#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "menger/api/convert_routes.hpp"
#include "menger/formats/text/safe_text.hpp"
#include "menger/graph/suggest.hpp"
#include "menger/v1/routes.grpc.pb.h"
#include "node/service/node_api.hpp"
#include "server/calls.hpp"

namespace menger {
namespace {

constexpr std::chrono::milliseconds drain_poll{20};
/// Traffic that has not moved for this long has no other way.
constexpr std::chrono::seconds drain_patience{5};

/// Throws Error unless the node forwards.
std::vector<std::string> link_ids(Node& node) {
  node.forwarder();
  std::vector<std::string> ids;
  for (const LinkStatus& link : node.links()) ids.push_back(link.config.port.link);
  return ids;
}

class RoutesService final : public v1::Routes::Service {
 public:
  RoutesService(NodeThread& node, HostRecord* record, const Gate& gate)
      : node_(node), record_(record), gate_(gate) {}

  grpc::Status GetRoutes(grpc::ServerContext* /*context*/, const v1::GetRoutesRequest* /*request*/,
                         v1::RouteTable* reply) override {
    return serve([&] {
      reply->set_name(node_.name());
      to_proto(node_.routes(), *reply);
    });
  }

  grpc::Status Drain(grpc::ServerContext* context, const v1::DrainRequest* request,
                     v1::DrainReply* reply) override {
    return serve([&] {
      set_drained(*context, *request, true);
      for (const std::string& each : await_drain(*context, request->link()))
        reply->add_stranded(printable(each));
    });
  }

  grpc::Status Undrain(grpc::ServerContext* context, const v1::DrainRequest* request,
                       v1::DrainReply* reply) override {
    return serve([&] {
      set_drained(*context, *request, false);
      const Drains left = record_->state().drains;
      reply->set_node_drained(left.is_whole_node);
      for (const std::string& link : left.links) reply->add_drained_links(link);
    });
  }

 private:
  void set_drained(const grpc::ServerContext& context, const v1::DrainRequest& request,
                   bool drains) {
    // Whoever holds the node's own key could as well stop it.
    if (std::ranges::count(caller_names(context), node_.name()) == 0)
      gate_.expect_operator(context);
    if (!request.node().empty() && request.node() != node_.name()) {
      throw Error(
          fmt::format("this is node '{}'; ask the daemon of '{}'", node_.name(), request.node()));
    }
    const std::scoped_lock lock(mutex_);
    const std::string& link = request.link();
    const std::vector<std::string> ids = node_.call(link_ids).get();
    if (!link.empty() && std::ranges::count(ids, link) == 0 &&
        !record_->state().drains.links.contains(link)) {
      const std::vector<std::string_view> known(ids.begin(), ids.end());
      throw Error(ErrorKind::not_found, fmt::format("'{}' has no link '{}'{}", node_.name(), link,
                                                    did_you_mean(link, known)));
    }
    record_->change([&](HostState& state) {
      if (link.empty()) state.drains.is_whole_node = drains;
      state.drains.links.erase(link);
      if (drains && !link.empty()) state.drains.links.insert(link);
    });
    const Drains drained = record_->state().drains;
    node_.call([&](Node& node) { node.forwarder().set_drains(drained); }).get();
    write_log(LogLevel::info,
              fmt::format("{} is {}", link.empty() ? "the node" : "link '" + link + "'",
                          drains ? "drained" : "back in service"));
  }

  /// Returns what is left.
  std::set<std::string> await_drain(const grpc::ServerContext& context, const std::string& link) {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point deadline = Clock::now() + time_to_answer(context, max_query_time);
    const auto look = [&link](Node& node) {
      const Forwarder& forwarder = node.forwarder();
      return std::pair(find_undrained(forwarder, node.name(), link), forwarder.is_adopting());
    };
    std::set<std::string> users;
    for (Clock::time_point moved = Clock::now();; std::this_thread::sleep_for(drain_poll)) {
      auto [left, is_adopting] = node_.call(look).get();
      if (left != users) moved = Clock::now();
      users = std::move(left);
      if (!is_adopting && (users.empty() || Clock::now() >= moved + drain_patience)) return users;
      if (Clock::now() >= deadline || context.IsCancelled()) {
        throw Error(
            ErrorKind::timed_out,
            "the drain is in force, but " + (is_adopting ? "the restart is not complete"
                                                         : *users.begin() + " has not moved yet"));
      }
    }
  }

  NodeThread& node_;
  HostRecord* record_;
  const Gate& gate_;
  std::mutex mutex_;
};

}  // namespace

NamedService make_routes_service(NodeThread& node, HostRecord* record, const Gate& gate) {
  return {std::make_shared<RoutesService>(node, record, gate), v1::Routes::service_full_name()};
}

}  // namespace menger
