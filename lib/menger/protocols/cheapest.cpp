#include "menger/protocols/cheapest.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "menger/graph/invariant.hpp"

namespace menger {
namespace {

// Each widening costs a round trip, and each overshoot costs messages. A leader knows the network's
// scale only from its own links, so radii count in their mean cost.
constexpr Cost first_round_links = 4;
/// A later wave starts with these, and with a share of the first path's cost.
constexpr Cost later_round_links = 2;
constexpr Cost later_round_divisor = 20;
/// It grows by these, or by a share of itself if that is more.
constexpr Cost widening_links = 5;
constexpr Cost widening_divisor = 3;

/// Passes Termination's acks on, and adds a report to the one that leaves the wave.
struct AckSender {
  Vertex& vertex;
  ArcIndex waker;
  Cost held;

  void send(ArcIndex arc, Message ack) {
    if (arc == waker) ack.cost = held;
    vertex.send(arc, std::move(ack));
  }
};

}  // namespace

Cheapest::Cheapest(Vertex& vertex) : Search(vertex), neighbours_(vertex.arc_count()) {}

void Cheapest::start() {
  if (!end_at_bound()) begin_wave();
}

void Cheapest::receive(ArcIndex arc, const Message& message) {
  switch (message.kind) {
    case MessageKind::distance: receive_distance(arc, message); break;
    case MessageKind::found:
      join(arc, message);
      receive_found(arc, message.cost);
      break;
    case MessageKind::widen: join(arc, message); break;
    case MessageKind::ack:
      termination_.note_ack(message);
      if (message.cost > 0) neighbours_[arc].held = std::min(neighbours_[arc].held, message.cost);
      break;
    case MessageKind::augment: receive_augment(arc, message); break;
    case MessageKind::confirm: receive_confirm(arc, message); break;
    case MessageKind::exhausted: pass_exhausted(arc, message); break;
    default: expect(false, message.kind);
  }
}

/// For any message of a wave.
void Cheapest::join(ArcIndex arc, const Message& message) {
  if (message.costs.size() > far_labels_.size()) {
    expect(!is_leading_, message.kind);
    enter_round(message.costs);
  }
  if (message.radius == no_wave) return;
  termination_.note_received(arc);
  radius_ = std::max(radius_, message.radius);
}

void Cheapest::enter_round(std::vector<Cost> far_labels) {
  const Cost found = far_labels[far_labels_.size()];
  expect(found >= 0 && found <= max_total_cost, MessageKind::distance);
  onward_ = no_port;
  if (far_label_ == found) {
    const auto [in, out] =
        is_forward() ? std::pair(parent_, toward_far_end_) : std::pair(toward_far_end_, parent_);
    vertex().augment(in, out);
    onward_ = in;
  }
  if (distance_ != infinite_cost && label() < found) {
    const Cost difference = add_costs(found, -label());
    potential_ = add_costs(potential_, is_forward() ? -difference : difference);
  }

  far_labels_ = std::move(far_labels);
  termination_ = Termination(false);
  radius_ = no_wave;
  distance_ = far_label_ = reported_ = infinite_cost;
  parent_ = toward_far_end_ = no_port;
  std::ranges::fill(neighbours_, Neighbour{});
  must_spread_ = must_report_ = false;
}

void Cheapest::receive_distance(ArcIndex arc, const Message& message) {
  join(arc, message);
  expect(!is_leader(), message.kind);
  // Only this end may find the link unfit.
  if (!(is_forward() ? vertex().can_enter(arc) : vertex().can_leave(arc))) return;
  const Cost cost = is_forward() ? vertex().cost_to_enter(arc) : vertex().cost_to_leave(arc);
  const Cost distance = is_forward() ? message.cost : add_costs(message.cost, cost);
  neighbours_[arc].distance = add_costs(distance, -cost);
  if (distance >= distance_) return;
  distance_ = distance;
  parent_ = arc;
  if (is_far_end()) {
    far_label_ = label();
    must_report_ = true;
  } else {
    must_spread_ = true;
  }
}

// The last and cheapest trail follows parents that are final: had one of them changed, the far
// end's label would have fallen again.
void Cheapest::receive_found(ArcIndex arc, Cost label) {
  expect(distance_ != infinite_cost && !is_far_end(), MessageKind::found);
  if (label >= far_label_) return;
  far_label_ = label;
  toward_far_end_ = arc;
  must_report_ = !is_leader();
}

void Cheapest::receive_augment(ArcIndex arc, const Message& augment) {
  expect(is_forward() && arc == parent_ && augment.cost == far_label_, augment.kind);
  if (!at_target()) return vertex().send(toward_far_end_, augment);
  source_degree_ = augment.count;
  take_path();
}

void Cheapest::receive_confirm(ArcIndex arc, const Message& confirm) {
  join(arc, confirm);
  if (at_source()) {
    note_target_degree(confirm.count);
    expect(end_at_bound() == (confirm.radius == no_wave), confirm.kind);
    return;
  }
  expect(onward_ != no_port, confirm.kind);
  vertex().send(std::exchange(onward_, no_port), confirm);
  if (confirm.radius != no_wave) termination_.note_sent();
}

// Pairing the arcs by which paths leave with those by which they arrive leads round no loop.
void Cheapest::pass_exhausted(ArcIndex arc, const Message& exhausted) {
  expect(arc == no_port || vertex().carries_out(arc), exhausted.kind);
  if (at_source()) {
    expect(exhausted.round == round(), exhausted.kind);
    return end_exhausted();
  }
  std::uint32_t rank = 0;
  for (ArcIndex out = 0; arc != no_port && out < arc; ++out)
    rank += vertex().carries_out(out) ? 1 : 0;
  for (ArcIndex in = 0; in < vertex().arc_count(); ++in) {
    if (vertex().pushes_back(in) && rank-- == 0) return vertex().send(in, exhausted);
  }
}

void Cheapest::act() {
  MENGER_INVARIANT(is_leader() || (distance_ == infinite_cost) == (parent_ == no_port));
  do {
    if (must_spread_ && label() <= radius_) spread();
    widen();
    if (std::exchange(must_report_, false))
      send(parent_, {.kind = MessageKind::found, .cost = far_label_});
    acknowledge();
    if (!is_leading_ || !termination_.quiet()) return;
    lead();
  } while (is_leading_);
}

void Cheapest::spread() {
  must_spread_ = false;
  for (ArcIndex arc = 0; arc < vertex().arc_count(); ++arc) {
    const bool is_open = is_forward() ? vertex().can_leave(arc)
                                      : vertex().can_enter(arc) && !vertex().ends_at_target(arc);
    if (!is_open) continue;
    const Cost across = add_costs(
        distance_, is_forward() ? vertex().cost_to_leave(arc) : vertex().cost_to_enter(arc));
    if (across >= neighbours_[arc].distance) continue;
    send(arc, {.kind = MessageKind::distance,
               .round = round(),
               .cost = is_forward() ? across : distance_,
               .costs = far_labels_});
  }
}

void Cheapest::widen() {
  if (reported_ <= radius_) reported_ = infinite_cost;
  for (ArcIndex arc = 0; arc < vertex().arc_count(); ++arc) {
    if (neighbours_[arc].held > radius_) continue;
    neighbours_[arc].held = infinite_cost;
    send(arc, {.kind = MessageKind::widen});
  }
}

// A label is reported once, to the neighbour that woke this vertex, who passes it on in turn. The
// radius then finds its way back down, however the vertices wake each other later.
void Cheapest::acknowledge() {
  AckSender sender{vertex(), termination_.waker(), 0};
  if (sender.waker != no_port && termination_.quiet()) {
    if (const Cost held = least_held(); held < reported_) sender.held = reported_ = held;
  }
  termination_.acknowledge(sender);
}

Cost Cheapest::least_held() const {
  Cost least = must_spread_ ? label() : infinite_cost;
  for (const Neighbour& neighbour : neighbours_) least = std::min(least, neighbour.held);
  return least;
}

void Cheapest::send(ArcIndex arc, Message message) {
  message.radius = radius_;
  vertex().send(arc, std::move(message));
  termination_.note_sent();
}

/// Goes on when the wave has died down.
void Cheapest::lead() {
  const Cost held = least_held();
  if (held < far_label_) {
    const Cost step =
        std::max((radius_ - label()) / widening_divisor, widening_links * link_cost());
    radius_ = std::min({std::max(radius_ + step, held), far_label_ - 1, max_total_cost});
    return;
  }
  is_leading_ = false;
  if (far_label_ == infinite_cost) {
    if (at_source()) return end_exhausted();
    pass_exhausted(no_port, {.kind = MessageKind::exhausted, .round = round()});
  } else if (at_source()) {
    vertex().send(toward_far_end_,
                  {.kind = MessageKind::augment, .count = vertex().degree(), .cost = far_label_});
  } else {
    take_path();
  }
}

void Cheapest::begin_wave() {
  is_leading_ = true;
  termination_ = Termination(true);
  distance_ = 0;
  must_spread_ = true;
  const Cost reach =
      is_forward() ? first_round_links * link_cost()
                   : later_round_links * link_cost() + far_labels_.front() / later_round_divisor;
  radius_ = std::clamp<Cost>(label() + reach, 0, max_total_cost);
}

Cost Cheapest::link_cost() {
  Cost mean = 0;
  for (ArcIndex arc = 0; arc < vertex().arc_count(); ++arc)
    mean += std::abs(vertex().cost_to_leave(arc)) / vertex().arc_count();
  return mean;
}

/// At the target.
void Cheapest::take_path() {
  std::vector<Cost> far_labels = far_labels_;
  far_labels.push_back(far_label_);
  enter_round(std::move(far_labels));
  Message confirm{.kind = MessageKind::confirm, .count = vertex().degree(), .costs = far_labels_};
  const std::uint32_t paths = vertex().paths();
  if (paths == vertex().degree() || paths == source_degree_ || !vertex().wants_path()) {
    confirm.radius = no_wave;
    vertex().send(onward_, std::move(confirm));
  } else {
    begin_wave();
    send(onward_, std::move(confirm));
  }
}

}  // namespace menger
