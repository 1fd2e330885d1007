// Calls per second that a running controller answers: an empty health check, then queries between
// random nodes named 0, 1, 2... Each client sends its next call when it has its last answer.

#include <fmt/core.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>

#include <future>
#include <random>

#include "common/program.hpp"
#include "menger/graph/error.hpp"
#include "menger/v1/controller.pb.h"

namespace menger {
namespace {

using Clock = std::chrono::steady_clock;
using Channel = std::shared_ptr<grpc::Channel>;

constexpr std::chrono::seconds run_time{2};

/// Requests are serialised beforehand and answers are not parsed, so that the client, which shares
/// the cores, costs the same for every method.
struct Load {
  std::string name;
  std::string method;
  std::vector<std::string> requests;
};

Load queries(std::string name, v1::Solver solver, std::uint32_t nodes) {
  Load load{std::move(name), "/menger.v1.Controller/FindPaths"};
  std::mt19937_64 random(nodes);
  while (load.requests.size() < 10'000) {
    const std::uint64_t from = random() % nodes;
    const std::uint64_t to = (from + 1 + random() % (nodes - 1)) % nodes;
    v1::SolveRequest request;
    request.mutable_options()->set_solver(solver);
    v1::PathRequest& pair = *request.add_requests();
    pair.set_source(std::to_string(from));
    pair.add_targets(std::to_string(to));
    load.requests.push_back(request.SerializeAsString());
  }
  return load;
}

void call(grpc::GenericStub& stub, grpc::CompletionQueue& queue, const std::string& method,
          const std::string& request) {
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(20));
  context.set_wait_for_ready(true);
  const grpc::Slice bytes(request);
  grpc::ByteBuffer reply;
  grpc::Status status;
  const auto rpc = stub.PrepareUnaryCall(&context, method, grpc::ByteBuffer(&bytes, 1), &queue);
  rpc->StartCall();
  rpc->Finish(&reply, &status, &status);
  void* tag = nullptr;
  bool finished = false;
  queue.Next(&tag, &finished);
  if (!status.ok()) throw Error(fmt::format("{}: {}", method, status.error_message()));
}

double run_client(const Channel& channel, const Load& load, std::size_t first) {
  grpc::GenericStub stub(channel);
  grpc::CompletionQueue queue;
  call(stub, queue, load.method, load.requests.front());  // connects, and prepares the solver
  const auto start = Clock::now();
  std::size_t calls = 0;
  for (; Clock::now() - start < run_time; ++calls)
    call(stub, queue, load.method, load.requests[(first + calls) % load.requests.size()]);
  return static_cast<double>(calls) / std::chrono::duration<double>(Clock::now() - start).count();
}

double calls_per_second(const Channel& channel, const Load& load, std::size_t client_count) {
  std::vector<std::future<double>> clients(client_count);
  for (std::size_t i = 0; i < client_count; ++i) {
    clients[i] = std::async(std::launch::async, run_client, channel, std::cref(load),
                            i * load.requests.size() / client_count);
  }
  double total = 0;
  for (auto& client : clients) total += client.get();
  return total;
}

int run_loads(const std::string& address, std::uint32_t nodes) {
  const Channel channel = grpc::CreateChannel(address, grpc::InsecureChannelCredentials());
  fmt::print("| Call | Per second, 1 client | 8 clients |\n|---|--:|--:|\n");
  for (const Load& load : {Load{"Health check", "/grpc.health.v1.Health/Check", {""}},
                           queries("`maximum`", v1::SOLVER_MAXIMUM, nodes),
                           queries("`cheapest`", v1::SOLVER_CHEAPEST, nodes)}) {
    const double alone = calls_per_second(channel, load, 1);
    fmt::print("| {} | {:.0f} | {:.0f} |\n", load.name, alone, calls_per_second(channel, load, 8));
  }
  return exit_answered;
}

}  // namespace
}  // namespace menger

int main(int argc, char** argv) {
  menger::Command program("bench-controller-load", "Count a controller's answers per second");
  std::string address;
  std::uint32_t nodes = 0;
  program.text("ADDRESS", address, "The controller's API").require();
  program.number("--nodes N", nodes, "How many nodes its topology has", 2).require();
  program.on_run([&] { return menger::run_loads(address, nodes); });
  return menger::run_program(program, argc, argv);
}
