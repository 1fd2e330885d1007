#include "menger/node/node.hpp"

#include <fmt/format.h>

namespace menger {

Node::Node(std::string name, std::uint64_t incarnation, const NetworkConfig& network,
           const RuntimeOptions& runtime, NodeHost& host, Dialler& dialler)
    : name_(std::move(name)),
      incarnation_(incarnation),
      port_(network.listen.port),
      host_(host),
      runtime_(name_, incarnation_, runtime) {
  sessions_.emplace(static_cast<LinkOwner&>(*this), dialler, name_, incarnation_, network);
  reconfigure(network);
}

void Node::start_forwarding(const ForwardingOptions& options, DataPlane plane,
                            const Legacy& legacy) {
  forwarder_.emplace(Forwarder::Setting{name_, incarnation_, port_, interfaces_, runtime_, host_},
                     options, plane, legacy);
  name_link_interfaces();
}

void Node::name_link_interfaces() {
  if (forwarder_) forwarder_->set_link_interfaces(find_link_interfaces(network_, interfaces_));
}

void Node::fail_to_forward(const Error& cause) {
  not_forwarding_.emplace(cause.kind(),
                          fmt::format("'{}' cannot forward: {}", name_, cause.what()));
  host_.log(LogLevel::error, not_forwarding_->what());
}

void Node::reconfigure(const NetworkConfig& network) {
  if (!sessions_) return;
  network_ = network;
  name_link_interfaces();
  sessions_->reconfigure(network.links);
  if (!discoverer_ && !network.discovery.empty() && !is_leaving_)
    discoverer_.emplace(Announcement{name_, {}, port_, incarnation_}, interfaces_, *sessions_,
                        host_);
  if (discoverer_) discoverer_->reconfigure(network);
  for (const auto& [link, port] : ports_) {
    if (forwarder_) forwarder_->plane().liveness.set_timers(link, sessions_->config(link).hellos);
  }
  kinship_.note_change();
  sessions_due_ = {};
  host_.publish(LinksChanged{});
  host_.wake();
}

void Node::handle_accepted(std::unique_ptr<Channel> channel) {
  if (sessions_) sessions_->handle_accepted(std::move(channel));
}

void Node::handle_announcement(unsigned interface, const Prefix& sender,
                               const Announcement& heard) {
  try {
    if (discoverer_) discoverer_->hear(interface, sender, heard);
  } catch (const Error& error) {
    handle_failed_attempt(error.what());
  }
}

void Node::handle_inspection(Inspection inspection) {
  interfaces_ = std::move(inspection.interfaces);
  if (forwarder_) forwarder_->handle_inspection(inspection);
  name_link_interfaces();
  if (discoverer_) discoverer_->update();
  kinship_.note(std::move(inspection.underlay));
  host_.wake();
}

void Node::handle_answer(std::uint64_t question, Completion completion) {
  if (forwarder_) forwarder().protector().hear(question, completion);
}

Forwarder& Node::forwarder() {
  if (not_forwarding_) throw Error(*not_forwarding_);
  if (!forwarder_) {
    throw Error(
        fmt::format("'{}' does not forward; give its configuration a 'forwarding' section, "
                    "or use a netns or compose lab",
                    name_));
  }
  host_.wake();
  return *forwarder_;
}

// The forwarder comes first, since traffic may be being lost.
Instant Node::advance() {
  if (!sessions_) return never;
  if (forwarder_) carry_out(forwarder_->advance());
  const Instant time = now();
  if (discoverer_ && time >= discoverer_->next_timeout()) discoverer_->advance();
  if (time >= sessions_due_) {
    sessions_due_ = {};  // so that it wakes nobody
    sessions_due_ = sessions_->advance();
  }
  kinship_.advance(*sessions_, forwarder_.has_value());
  advance_runs();
  return std::min({sessions_due_, kinship_.next_timeout(), runtime_.next_timeout().value_or(never),
                   forwarder_ ? forwarder_->next_timeout() : never,
                   discoverer_ ? discoverer_->next_timeout() : never});
}

void Node::carry_out(Forwarder::Output output) {
  for (const auto& [link, packet] : output.packets) sessions_->send_packet(link, packet);
  for (const auto& [link, reason] : output.hang_ups) sessions_->drop(link, reason);
  for (PathQuestion& question : output.questions) ask(std::move(question));
}

void Node::ask(PathQuestion question) {
  try {
    if (question.is_for_controller) return host_.ask_controller(question);
    questions_[runtime_.submit(std::move(question.task), question.deadline)] = question.number;
  } catch (const Error& error) {
    handle_answer(question.number, {.error = error});
  }
}

void Node::advance_runs() {
  runtime_.advance(now());
  while (const auto transmit = runtime_.poll_transmit()) {
    try {
      sessions_->send(transmit->link, transmit->frame);
    } catch (const Error& too_large) {
      runtime_.abort_run(transmit->frame.run, too_large);
      host_.wake();
    }
  }
  sessions_->flush();
  while (auto completion = runtime_.poll_completion()) {
    if (const auto question = questions_.extract(completion->query)) {
      handle_answer(question.mapped(), std::move(*completion));
    } else {
      queries_.extract(completion->query).mapped()(std::move(*completion));
    }
  }
}

QueryId Node::submit(Task task, Instant deadline, Done done) {
  try {
    if (!sessions_) throw stopping_error();
    const QueryId query = runtime_.submit(std::move(task), deadline);
    queries_.emplace(query, std::move(done));
    host_.wake();
    return query;
  } catch (const Error& error) {
    done({.error = error});
    return 0;
  }
}

void Node::cancel(QueryId query) {
  if (queries_.contains(query)) runtime_.cancel(query);
  host_.wake();
}

Forwarder::Output Node::leave_kernel() {
  Forwarder::Output last = forwarder().leave();
  forwarder_.reset();
  discoverer_.reset();
  is_leaving_ = true;
  not_forwarding_ = stopping_error();
  last.questions.clear();
  return last;
}

void Node::hand_over() {
  Forwarder::Output last = leave_kernel();
  for (const auto& [link, packet] : last.packets) {
    if (std::holds_alternative<RestartNotice>(packet)) unaware_.insert(link);
  }
  carry_out(std::move(last));
  sessions_->flush();
}

void Node::shut_down() {
  if (forwarder_) {
    forwarder_->clear();
    not_forwarding_ = stopping_error();
  }
  forwarder_.reset();
  discoverer_.reset();
  sessions_.reset();
  for (const auto& [query, done] : std::exchange(queries_, {}))
    done({.query = query, .error = stopping_error()});
}

Error Node::stopping_error() const {
  return {ErrorKind::unavailable, fmt::format("node '{}' is shutting down", name_)};
}

std::vector<LinkStatus> Node::links() const {
  return sessions_ ? sessions_->status() : std::vector<LinkStatus>{};
}

NodeStatus Node::status() const {
  const Instant time = now();
  NodeStatus status{.name = name_,
                    .incarnation = incarnation_,
                    .uptime = duration_cast<std::chrono::milliseconds>(time - started_),
                    .links = links(),
                    .active_runs = runtime_.active_runs(),
                    .open_queries = queries_.size(),
                    .counters = runtime_.counters(),
                    .failed_attempts = failed_attempts_,
                    .is_forwarding_configured = forwarder_ || not_forwarding_};
  if (forwarder_) status.forwarding = status_of(*forwarder_);
  const LinkForwarding idle{
      .problem = not_forwarding_ ? not_forwarding_->what()
                                 : "this node's configuration has no 'forwarding' section"};
  for (LinkStatus& link : status.links) {
    // No socket outside a VRF reaches into it, whatever the last attempt made of that.
    const Interface* interface = link.state == LinkState::up
                                     ? nullptr
                                     : interfaces_.named(interface_of(link.config, interfaces_));
    if (const Problem problem =
            interface == nullptr ? Problem{} : interfaces_.find_vrf_problem(*interface))
      link.last_error = describe(problem);
    status.link_forwarding.push_back(forwarder_ ? status_of(*forwarder_, link) : idle);
    const Instant until = std::max(runtime_.held_out_until(link.handle).value_or(time), time);
    status.held_out_for.push_back(ceil<std::chrono::milliseconds>(until - time));
  }
  return status;
}

RoutesReport Node::routes() {
  if (forwarder().router() == nullptr) {
    throw Error(
        fmt::format("'{}' keeps no routes; give its 'forwarding' section 'routes: all'", name_));
  }
  RoutesReport report = routes_of(*forwarder_);
  for (std::string& problem : discoverer_ ? discoverer_->problems() : std::vector<std::string>{})
    report.problems.push_back(std::move(problem));
  return report;
}

// What the sessions tell.

void Node::wake_at(Instant time) {
  if (time >= sessions_due_) return;
  sessions_due_ = time;
  host_.wake();
}

void Node::note_link_event(LogLevel level, const Port& port, const std::string& text) {
  host_.log(level, fmt::format("link '{}' to '{}' {}", port.link, port.neighbour, text));
  host_.publish(LinksChanged{});
  host_.wake();
}

void Node::handle_link_up(LinkHandle link, const Port& port) {
  std::string text = "is up";
  if (const Instant until = sessions_->held_out_until(link); until > now()) {
    text += fmt::format(", but keeps flapping, so searches leave it out for {} s",
                        ceil<std::chrono::seconds>(until - now()).count());
    runtime_.handle_link_up(link, port, until);
  } else {
    runtime_.handle_link_up(link, port);
  }
  if (forwarder_) {
    forwarder_->handle_link_up(link, port, sessions_->config(link));
  } else if (!is_leaving_) {
    // The neighbour may still hold the link for an earlier life that did forward.
    sessions_->send_packet(link, EndReport{.problem = Problem(Code::not_forwarding)});
  }
  ports_[link] = port;
  kinship_.note_change();
  note_link_event(LogLevel::info, port, text);
}

void Node::handle_link_change(LinkHandle link, const Port& port) {
  runtime_.handle_link_change(link, port);
  if (forwarder_) forwarder_->handle_link_change(link, port);
  const Port before = std::exchange(ports_[link], port);
  if (port.risks != before.risks) {
    note_link_event(LogLevel::debug, port,
                    fmt::format("now has the risks [{}]", fmt::join(port.risks, ", ")));
  }
  if (port.cost == before.cost && port.cost_in() == before.cost_in() &&
      port.capacity == before.capacity)
    return host_.wake();
  note_link_event(
      LogLevel::info, port,
      fmt::format("now costs {} out and {} in{}", format_cost(port.cost),
                  format_cost(port.cost_in()),
                  port.capacity ? fmt::format(", with capacity {}", *port.capacity) : ""));
}

void Node::handle_link_down(LinkHandle link, const Port& port, const std::string& reason) {
  if (forwarder_) forwarder_->handle_link_down(link, reason);
  runtime_.handle_link_down(link);
  ports_.erase(link);
  kinship_.note_change();
  const bool is_planned = unaware_.erase(link) != 0;
  note_link_event(is_planned ? LogLevel::debug : LogLevel::warning, port, "is down: " + reason);
}

void Node::handle_shut_out(LinkHandle link, const std::string& reason) {
  if (forwarder_) forwarder().handle_shut_out(link, reason);
}

void Node::handle_frame(LinkHandle link, Frame frame) {
  runtime_.handle_frame(link, std::move(frame), now());
  host_.wake();
}

void Node::handle_packet(LinkHandle link, Packet&& packet) {
  if (forwarder_) forwarder().handle_packet(link, std::move(packet));
}

std::optional<LinkConfig> Node::admit(std::string_view host, const Greeting& greeting) {
  return discoverer_ ? discoverer_->admit(host, greeting) : std::nullopt;
}

bool Node::is_congested(LinkHandle link) const {
  return forwarder_ && forwarder_->plane().liveness.is_congested(link);
}

void Node::handle_other_version(const std::string& link) {
  if (forwarder_) forwarder_->handle_other_version(link);
}

void Node::handle_failed_attempt(const std::string& text) {
  ++failed_attempts_;
  host_.publish(LogLine{LogLevel::warning, text, true});
}

}  // namespace menger
