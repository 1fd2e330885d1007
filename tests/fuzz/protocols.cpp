// Four nodes run a real task, of any protocol or survey, while the input delays, drops, repeats,
// alters and invents their frames. Answers may then be wrong, but no node may crash or throw, and
// none may keep a run past its lifetime.

#include <fuzzer/FuzzedDataProvider.h>

#include <array>
#include <cstdlib>
#include <deque>

#include "menger/runtime/node_runtime.hpp"

namespace menger {
namespace {

constexpr std::array names{"s", "a", "b", "t", "", "stranger"};
constexpr std::size_t node_count = 4;
/// A link's handle is its place here.
constexpr auto links =
    std::to_array<std::array<std::size_t, 2>>({{0, 1}, {0, 2}, {1, 2}, {1, 3}, {2, 3}, {1, 3}});
constexpr int max_deliveries = 400;

class Trial {
 public:
  Trial(const std::uint8_t* data, std::size_t size) : input_(data, size) {
    for (std::size_t node = 0; node < node_count; ++node) nodes_.emplace_back(names[node], 1);
    for (LinkHandle link = 0; link < links.size(); ++link) {
      const auto [one, other] = links[link];
      Port port{names[other], std::to_string(link), link};
      nodes_[one].handle_link_up(link, port);
      port.neighbour = names[one];
      nodes_[other].handle_link_up(link, port);
    }
  }

  void run() {
    try {
      nodes_[0].submit(task(), max_query_time);
    } catch (const Error&) {
      return;
    }
    settle(0);
    for (int turn = 0; turn < max_deliveries && !flying_.empty(); ++turn) deliver();
    for (NodeRuntime& node : nodes_) {
      node.advance(2 * max_query_time);
      if (node.active_runs() != 0) std::abort();
    }
  }

 private:
  struct Flight {
    std::size_t to;
    Transmit transmit;
  };

  std::size_t below(std::size_t count) {
    return input_.ConsumeIntegralInRange<std::size_t>(0, count - 1);
  }
  template <typename Enum>
  Enum pick() {
    return static_cast<Enum>(below(names_of(Enum{}).size()));
  }
  std::string name() { return names[below(names.size())]; }
  std::uint32_t number() {
    const auto small = static_cast<std::uint32_t>(below(12));
    return small < 10 ? small : UINT32_MAX - (small - 10);
  }
  Cost cost(Cost least, Cost most) {
    return below(4) < 3 ? static_cast<Cost>(below(8)) : input_.PickValueInArray({least, most});
  }

  Task task() {
    Task task{.request = {.from = "s"}, .options = {pick<Protocol>(), pick<Mode>()}};
    if (below(4) == 3) {
      task.survey = pick<SurveyKind>();
      return task;
    }
    const bool one_shot = task.options.protocol == Protocol::one_shot;
    task.request.to_all = one_shot && input_.ConsumeBool();
    task.request.complete = one_shot && input_.ConsumeBool();
    if (!task.request.to_all) task.request.to = {"t"};
    task.request.disjoint = input_.ConsumeBool() ? Disjoint::node : Disjoint::link;
    task.request.count = static_cast<std::uint32_t>(below(3));
    if (task.options.protocol == Protocol::dfs) {
      task.options.notices = input_.ConsumeBool();
      task.options.permanent_marks = input_.ConsumeBool();
    }
    return task;
  }

  /// Within the ranges that the decoder lets through.
  void alter(Message& message) {
    switch (below(13)) {
      case 0: message.kind = pick<MessageKind>(); break;
      case 1: message.half = message.half == Half::entry ? Half::exit : Half::entry; break;
      case 2: message.round = number(); break;
      case 3: message.branch = number(); break;
      case 4: message.count = number(); break;
      case 5: message.cost = cost(-max_total_cost, max_total_cost); break;
      case 6: message.target = name(); break;
      case 7: message.numbers.resize(below(6), number()); break;
      case 8: message.costs.resize(below(6), cost(INT64_MIN, INT64_MAX)); break;
      case 9:
        message.hops.resize(below(6), {name(), name(), cost(0, max_link_cost), number(), number()});
        break;
      case 10:
        message.reports.resize(below(6),
                               {{name(), number(), cost(INT64_MIN, INT64_MAX)},
                                {{name(), name(), name(), cost(INT64_MIN, INT64_MAX), number()}}});
        break;
      case 11: message.radius = cost(-1, max_total_cost); break;
      default: message = {.kind = message.kind};
    }
  }

  void tamper(Flight& flight) {
    Frame& frame = flight.transmit.frame;
    switch (below(16)) {
      case 1: flying_.push_back(flight); break;
      case 2: frame.messages.clear(); break;
      case 3: frame.kind = static_cast<FrameKind>(below(4)); break;
      case 4: frame.step = number(); break;
      case 5:
        frame.invitation = std::make_shared<Invitation>(Invitation{task(), max_query_time});
        break;
      case 6: frame.messages.push_back({.kind = pick<MessageKind>()}); break;
      case 7: flight.transmit.link = static_cast<LinkHandle>(below(links.size())); break;
      case 8:
      case 9:
        for (std::size_t left = below(4) + 1; left > 0 && !frame.messages.empty(); --left) {
          alter(frame.messages[below(frame.messages.size())]);
        }
        break;
      case 10: std::swap(flight, flying_.back()); break;
      default: break;
    }
  }

  void deliver() {
    tamper(flying_.front());
    Flight flight = std::move(flying_.front());
    flying_.pop_front();
    nodes_[flight.to].handle_frame(flight.transmit.link, std::move(flight.transmit.frame), {});
    settle(flight.to);
  }

  void settle(std::size_t node) {
    nodes_[node].advance({});
    while (auto transmit = nodes_[node].poll_transmit()) {
      const auto [one, other] = links.at(transmit->link);
      flying_.push_back({one == node ? other : one, std::move(*transmit)});
    }
  }

  FuzzedDataProvider input_;
  std::vector<NodeRuntime> nodes_;
  std::deque<Flight> flying_;
};

}  // namespace
}  // namespace menger

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  menger::Trial(data, size).run();
  return 0;
}
