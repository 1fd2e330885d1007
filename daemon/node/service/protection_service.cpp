#include <fmt/core.h>

#include <atomic>

#include "menger/api/convert_protection.hpp"
#include "menger/v1/protection.grpc.pb.h"
#include "node/service/node_api.hpp"
#include "server/calls.hpp"

namespace menger {
namespace {

constexpr std::chrono::milliseconds longest_feed_wait{100};
/// Each holds one of the server's threads.
constexpr int max_watchers = 32;

class ProtectionService final : public v1::Protections::Service {
 public:
  ProtectionService(NodeThread& node, ProtectionBook& book, const Gate& gate)
      : node_(node), book_(book), gate_(gate) {}

  grpc::Status Protect(grpc::ServerContext* context, const v1::Protection* request,
                       v1::ProtectionStatus* reply) override {
    return serve([&] {
      gate_.expect_operator(*context);
      Protection protection = from_proto(*request);
      if (protection.from.empty()) protection.from = node_.name();
      const Stop stop{Stop::Clock::now() + time_to_answer(*context, max_query_time),
                      [context] { return context->IsCancelled(); }};
      to_proto(book_.protect(protection, stop), *reply);
    });
  }

  grpc::Status Unprotect(grpc::ServerContext* context, const v1::UnprotectRequest* request,
                         v1::UnprotectReply* /*reply*/) override {
    return serve([&] {
      gate_.expect_operator(*context);
      if (!request->source().empty() && request->source() != node_.name()) {
        throw Error(fmt::format("this is node '{}'; ask '{}' to end its own protection",
                                node_.name(), request->source()));
      }
      book_.unprotect(request->target());
    });
  }

  grpc::Status Watch(grpc::ServerContext* context, const v1::WatchRequest* request,
                     grpc::ServerWriter<v1::ProtectionEvent>* stream) override {
    const bool admitted = ++watchers_ <= max_watchers;
    grpc::Status status = serve([&] {
      if (!admitted)
        throw Error(ErrorKind::exhausted,
                    fmt::format("a daemon serves at most {} watches", max_watchers));
      stream_events(*context, request->once(), *stream);
    });
    --watchers_;
    return status;
  }

 private:
  void stream_events(const grpc::ServerContext& context, bool once,
                     grpc::ServerWriter<v1::ProtectionEvent>& stream) {
    const auto write = [&stream](const ProtectionEvent& event) {
      v1::ProtectionEvent message;
      to_proto(event, message);
      stream.Write(message);
    };
    // Taken first, so that a change during the listing is told twice rather than never.
    EventFeed::Cursor cursor = node_.events().end();
    for (const ProtectionStatus& status : book_.statuses())
      write({ProtectionChange::current, {}, status, std::chrono::system_clock::now()});
    while (!once && !context.IsCancelled()) {
      for (const NodeEvent& event : node_.events().read(cursor, longest_feed_wait)) {
        if (const auto* change = std::get_if<ProtectionEvent>(&event)) write(*change);
      }
    }
  }

  NodeThread& node_;
  ProtectionBook& book_;
  const Gate& gate_;
  std::atomic<int> watchers_ = 0;
};

}  // namespace

NamedService make_protection_service(NodeThread& node, ProtectionBook& book, const Gate& gate) {
  return {std::make_shared<ProtectionService>(node, book, gate),
          v1::Protections::service_full_name()};
}

}  // namespace menger
