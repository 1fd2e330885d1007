#include "menger/net/wire/codec.hpp"

#include <fmt/core.h>
#include <google/protobuf/arena.h>
#include <google/protobuf/unknown_field_set.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "menger/api/convert.hpp"
#include "menger/api/wire_enum.hpp"
#include "menger/graph/topology_builder.hpp"
#include "menger/net/wire/element_limit.hpp"
#include "menger/net/wire/link_codec.hpp"
#include "menger/net/wire/route_codec.hpp"
#include "menger/net/wire/signal_codec.hpp"
#include "menger/net/wire/wire_values.hpp"
#include "menger/runtime/node_runtime.hpp"
#include "menger/v1/peer.pb.h"

namespace menger {
namespace {

namespace wire = v1::peer;

constexpr std::size_t max_reason_bytes = max_handshake_bytes - 64;

std::string shorten(const std::string& reason) { return shorten_text(reason, max_reason_bytes); }

// The enumerations of peer.proto have the library's numbers.
template <typename Enum>
Enum checked_enum(std::string_view what, int number, bool (*is_valid)(int)) {
  if (!is_valid(number)) throw Error(fmt::format("unknown {} {}", what, number));
  return static_cast<Enum>(number);
}

Cost checked_cost(Cost cost, Cost least, Cost most) {
  if (cost < least || cost > most) throw Error(fmt::format("cost {} is out of range", cost));
  return cost;
}

/// Of a message with the fields of LinkTerms.
template <typename Wire>
LinkTerms read_terms(const Wire& in) {
  LinkTerms terms{checked_cost(in.cost_millionths(), 0, max_link_cost)};
  if (!std::isfinite(in.capacity()) || in.capacity() < 0)
    throw Error(fmt::format("capacity {} is out of range", in.capacity()));
  if (in.has_capacity()) terms.capacity = in.capacity();
  return terms;
}

void write(const Greeting& greeting, wire::Packet& packet) {
  wire::Greeting& out = *packet.mutable_greeting();
  out.set_version(greeting.version);
  out.set_name(greeting.name);
  out.set_neighbour(greeting.port.neighbour);
  out.set_link(greeting.port.link);
  out.set_incarnation(greeting.incarnation);
  out.set_cost_millionths(greeting.port.cost);
  out.set_direction(static_cast<wire::Direction>(greeting.port.direction));
  out.set_hold_ms(static_cast<std::uint32_t>(greeting.hold.count()));
  if (greeting.port.capacity) out.set_capacity(*greeting.port.capacity);
}

Greeting read(const wire::Greeting& in) {
  check_name("node name", in.name());
  check_name("neighbour name", in.neighbour());
  check_name("link id", in.link());
  const LinkTerms terms = read_terms(in);
  Port port{in.neighbour(), in.link(), terms.cost,
            checked_enum<Direction>("direction", in.direction(), wire::Direction_IsValid)};
  port.capacity = terms.capacity;
  return {in.version(), in.name(), in.incarnation(), std::move(port),
          std::chrono::milliseconds(in.hold_ms())};
}

void write(const Message& message, wire::ProtocolMessage& out) {
  out.set_kind(static_cast<wire::MessageKind>(message.kind));
  out.set_half(static_cast<wire::Half>(message.half));
  out.set_round(message.round);
  out.set_branch(message.branch);
  out.set_count(message.count);
  out.set_cost_millionths(message.cost);
  out.set_radius_millionths(message.radius);
  if (!message.target.empty()) out.set_target(message.target);
  out.mutable_numbers()->Add(message.numbers.begin(), message.numbers.end());
  for (const Hop& hop : message.hops) {
    wire::Hop& added = *out.add_hops();
    added.set_link(hop.link);
    added.set_to(hop.to);
    added.set_cost_millionths(hop.cost);
    added.set_entry_mark(hop.entry_mark);
    added.set_exit_mark(hop.exit_mark);
    added.mutable_risks()->Assign(hop.risks.begin(), hop.risks.end());
  }
  out.mutable_costs_millionths()->Add(message.costs.begin(), message.costs.end());
  for (const Report& report : message.reports) {
    wire::Report& added = *out.add_reports();
    to_proto(report.node, *added.mutable_node());
    for (const SurveyLink& link : report.links) to_proto(link, *added.add_links());
  }
}

Message read(const wire::ProtocolMessage& in) {
  Message message{.kind = static_cast<MessageKind>(in.kind()),
                  .half = checked_enum<Half>("half", in.half(), wire::Half_IsValid),
                  .round = in.round(),
                  .branch = in.branch(),
                  .count = in.count(),
                  .cost = checked_cost(in.cost_millionths(), -max_total_cost, max_total_cost),
                  .target = in.target(),
                  .numbers = {in.numbers().begin(), in.numbers().end()},
                  .costs = {in.costs_millionths().begin(), in.costs_millionths().end()},
                  .radius = checked_cost(in.radius_millionths(), -1, max_total_cost)};
  message.hops.reserve(in.hops_size());
  for (const wire::Hop& hop : in.hops()) {
    message.hops.push_back({hop.link(), hop.to(),
                            checked_cost(hop.cost_millionths(), 0, max_link_cost), hop.entry_mark(),
                            hop.exit_mark(), read_risks({hop.risks().begin(), hop.risks().end()})});
  }
  for (const wire::Report& report : in.reports()) {
    Report& added = message.reports.emplace_back(Report{from_proto(report.node())});
    for (const v1::SurveyLink& link : report.links()) added.links.push_back(from_proto(link));
  }
  return message;
}

void write(const Invitation& invitation, wire::Invitation& out) {
  to_proto(invitation.task.request, *out.mutable_request());
  to_proto(invitation.task.options, *out.mutable_options());
  if (invitation.task.survey) out.set_survey(to_wire_enum<v1::SurveyKind>(*invitation.task.survey));
  out.set_least_fitness(static_cast<wire::LinkFitness>(invitation.task.least_fitness));
  out.set_lifetime_micros(std::max<Duration::rep>(invitation.lifetime.count(), 0));
  if (invitation.task.constraints != Constraints{})
    to_proto(invitation.task.constraints, *out.mutable_constraints());
  for (const LinkEnd& link : invitation.task.avoided_links)
    write_link_end(link, *out.add_avoided_links());
  for (const std::string& risk : invitation.task.avoided_risks) out.add_avoided_risks(risk);
  to_wire_set(invitation.task.needed_families, v1::FAMILY_IPV4, *out.mutable_needed_families());
}

/// An option that is passed over in silence would make for a wrong answer.
void check_all_known(const google::protobuf::Message& part) {
  const auto& unknown = part.GetReflection()->GetUnknownFields(part);
  if (unknown.empty()) return;
  throw Error(fmt::format("option {} of the {} is unknown to this version of Menger",
                          unknown.field(0).number(), part.GetDescriptor()->name()));
}

Invitation read(const wire::Invitation& in) {
  check_all_known(in);
  check_all_known(in.request());
  check_all_known(in.options());
  check_all_known(in.constraints());
  Task task{from_proto(in.request()), from_proto(in.options())};
  task.constraints = from_proto(in.constraints());
  for (const wire::LinkEnd& link : in.avoided_links())
    task.avoided_links.push_back({link.node(), link.link()});
  task.avoided_risks = read_risks({in.avoided_risks().begin(), in.avoided_risks().end()});
  task.needed_families = from_wire_set<Family>(in.needed_families(), v1::FAMILY_IPV4);
  task.least_fitness =
      checked_enum<LinkFitness>("link fitness", in.least_fitness(), wire::LinkFitness_IsValid);
  if (in.has_survey()) task.survey = read_survey_kind(in.survey());
  return {std::move(task),
          Duration(std::min<std::uint64_t>(in.lifetime_micros(), max_query_time.count()))};
}

void write(const Frame& frame, wire::Packet& packet) {
  wire::Frame& out = *packet.mutable_frame();
  out.set_origin(frame.run.origin);
  out.set_incarnation(frame.run.incarnation);
  out.set_number(frame.run.number);
  out.set_slot(frame.run.slot);
  out.set_kind(static_cast<wire::FrameKind>(frame.kind));
  if (frame.invitation) write(*frame.invitation, *out.mutable_invitation());
  out.set_step(frame.step);
  for (const Message& message : frame.messages) write(message, *out.add_messages());
  out.set_messages_sent(frame.messages_sent);
  if (frame.kind == FrameKind::abort) {
    out.set_error(static_cast<wire::ErrorKind>(frame.error));
    out.set_reason(shorten(frame.reason));
  }
}

Packet read(const wire::Frame& in) {
  if (!wire::FrameKind_IsValid(in.kind())) return Unknown{};
  check_name("origin", in.origin());
  Frame frame{.run = {in.origin(), in.incarnation(), in.number(), in.slot()},
              .kind = static_cast<FrameKind>(in.kind()),
              .step = in.step(),
              .messages_sent = in.messages_sent()};
  try {
    if (in.has_invitation()) frame.invitation = std::make_shared<Invitation>(read(in.invitation()));
  } catch (const Error& unknown) {
    // A newer neighbour may know more protocols, which is no reason to lose the link.
    frame.invitation = std::make_shared<Invitation>();
    frame.reason = unknown.what();
  }
  frame.messages.reserve(in.messages_size());
  for (const wire::ProtocolMessage& message : in.messages()) {
    // A protocol cannot go on without one of its messages, so this ends the run.
    if (wire::MessageKind_IsValid(message.kind())) {
      frame.messages.push_back(read(message));
    } else {
      frame.reason = fmt::format("unknown message kind {}", static_cast<int>(message.kind()));
    }
  }
  if (frame.kind == FrameKind::abort) {
    frame.error = read_error_kind(in.error());
    frame.reason = shorten(in.reason());
  }
  return frame;
}

void write(const Refusal& refusal, wire::Packet& out) {
  out.mutable_refusal()->set_reason(shorten(refusal.reason));
  out.mutable_refusal()->set_duplicate(refusal.duplicate);
  out.mutable_refusal()->set_version(refusal.version);
}

void write(const LinkTerms& terms, wire::Packet& out) {
  out.mutable_link_terms()->set_cost_millionths(terms.cost);
  if (terms.capacity) out.mutable_link_terms()->set_capacity(*terms.capacity);
  out.mutable_link_terms()->mutable_risks()->Assign(terms.risks.begin(), terms.risks.end());
}

LinkTerms read(const wire::LinkTerms& in) {
  expect_in_range(in.risks_size() <= static_cast<int>(max_end_risks), "the number of risks");
  LinkTerms terms = read_terms(in);
  terms.risks = read_risks({in.risks().begin(), in.risks().end()});
  return terms;
}

void write(const ChangeNotice& notice, wire::Packet& out) {
  out.mutable_change_notice()->set_returns(notice.returns);
  out.mutable_change_notice()->set_gains(notice.gains);
}

void write(const RestartNotice& notice, wire::Packet& out) {
  out.mutable_restart_notice()->set_grace_ms(static_cast<std::uint32_t>(notice.grace.count()));
  out.mutable_restart_notice()->set_incarnation(notice.incarnation);
}

RestartNotice read(const wire::RestartNotice& in) {
  return {std::min(std::chrono::milliseconds(in.grace_ms()), max_restart_grace), in.incarnation()};
}

void write(const ReturnNotice& notice, wire::Packet& packet) {
  wire::ReturnNotice& out = *packet.mutable_return_notice();
  out.set_node(notice.node);
  out.set_incarnation(notice.incarnation);
  out.set_round(notice.round);
  out.set_waiting(notice.is_waiting);
}

ReturnNotice read(const wire::ReturnNotice& in) {
  check_name("node name", in.node());
  return {in.node(), in.incarnation(), in.round(), in.waiting()};
}

void write(const Renewal& renewal, wire::Packet& out) {
  out.mutable_renewal()->set_certificate(renewal.certificate);
  out.mutable_renewal()->set_signature(renewal.signature);
}

Renewal read(const wire::Renewal& in) {
  if (in.certificate().size() + in.signature().size() > max_renewal_bytes)
    throw Error(fmt::format("a renewal has more than {} bytes", max_renewal_bytes));
  return {in.certificate(), in.signature()};
}

void write(Hello, wire::Packet& out) { out.mutable_hello(); }
/// It asks nothing of its receiver, as a hello does.
void write(Unknown, wire::Packet& out) { out.mutable_hello(); }
void write(const WatchOffer& in, wire::Packet& out) { write_offer(in, *out.mutable_watch_offer()); }
void write(const EndReport& in, wire::Packet& out) { write_report(in, *out.mutable_end_report()); }
void write(const Signal& in, wire::Packet& out) { write_signal(in, *out.mutable_signal()); }
void write(const RouteUpdate& in, wire::Packet& out) {
  write_route_update(in, *out.mutable_route_update());
}

Packet read(const wire::Packet& in) {
  switch (in.body_case()) {
    case wire::Packet::kGreeting: return read(in.greeting());
    case wire::Packet::kRefusal:
      return Refusal{shorten(in.refusal().reason()), in.refusal().duplicate(),
                     in.refusal().version()};
    case wire::Packet::kHello: return Hello{};
    case wire::Packet::kFrame: return read(in.frame());
    case wire::Packet::kWatchOffer: return read_offer(in.watch_offer());
    case wire::Packet::kSignal:
      if (!is_known(in.signal())) return Unknown{};
      return read_signal(in.signal());
    case wire::Packet::kEndReport: return read_report(in.end_report());
    case wire::Packet::kLinkTerms: return read(in.link_terms());
    case wire::Packet::kChangeNotice:
      return ChangeNotice{in.change_notice().returns(), in.change_notice().gains()};
    case wire::Packet::kRouteUpdate: return read_route_update(in.route_update());
    case wire::Packet::kRestartNotice: return read(in.restart_notice());
    case wire::Packet::kReturnNotice: return read(in.return_notice());
    case wire::Packet::kRenewal: return read(in.renewal());
    case wire::Packet::BODY_NOT_SET: break;
  }
  if (in.ByteSizeLong() == 0) throw Error("it is empty");
  return Unknown{};
}

}  // namespace

/// Ordinary packets are built in one fixed block. What a large one takes beyond it is freed when
/// the next begins.
class Codec::Scratch {
 public:
  wire::Packet& new_packet() {
    arena_.Reset();
    return *google::protobuf::Arena::CreateMessage<wire::Packet>(&arena_);
  }

  std::string_view serialise(const wire::Packet& packet) {
    const std::size_t size = packet.ByteSizeLong();
    if (size > max_packet_bytes) {
      throw Error(ErrorKind::exhausted,
                  fmt::format("a frame of {} bytes is above the limit of {} between neighbours",
                              size, max_packet_bytes));
    }
    char* bytes = google::protobuf::Arena::CreateArray<char>(&arena_, size);
    packet.SerializeWithCachedSizesToArray(reinterpret_cast<std::uint8_t*>(bytes));
    return {bytes, size};
  }

 private:
  alignas(std::max_align_t) std::array<char, 16384> block_;
  google::protobuf::Arena arena_{block_.data(), block_.size()};
};

Codec::Codec() : scratch_(std::make_unique<Scratch>()) {}
Codec::~Codec() = default;

std::string_view Codec::encode(const Packet& packet) {
  wire::Packet& out = scratch_->new_packet();
  std::visit([&out](const auto& body) { write(body, out); }, packet);
  return scratch_->serialise(out);
}

std::string_view Codec::encode(const Frame& frame) {
  wire::Packet& out = scratch_->new_packet();
  write(frame, out);
  const std::string_view bytes = scratch_->serialise(out);
  check_elements(bytes);
  return bytes;
}

Packet Codec::decode(std::string_view bytes) {
  wire::Packet& packet = scratch_->new_packet();
  try {
    check_elements(bytes);
    if (!packet.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
      throw Error("it is not the Protobuf of peer.proto");
    }
    return read(packet);
  } catch (const Error& error) {
    throw Error(fmt::format("malformed packet: {}", error.what()));
  }
}

}  // namespace menger
