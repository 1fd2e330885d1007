#include "menger/node/forwarder.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace menger {

Attachment attachment_of(const LinkConfig& link) {
  Attachment attachment{link.interface, link.next_hops, link.is_discovered};
  try {
    if (link.address) attachment.host = parse_prefix(without_zone(link.address->host));
  } catch (const Error&) {
    // A DNS name.
  }
  if (attachment.host && link.next_hops.empty()) attachment.next_hops = {*attachment.host};
  return attachment;
}

Forwarder::Forwarder(Setting setting, ForwardingOptions options, DataPlane plane,
                     const Legacy& legacy)
    : in_(std::move(setting)),
      options_(std::move(options)),
      plane_(plane),
      now_(in_.host.now()),
      links_({in_.name, plane.liveness.own_address(), in_.port, options_.routes_all,
              options_.protector.damping},
             in_.interfaces),
      protector_(in_.name, options_.protector, links_.views(), plane.copies, legacy.clock.count()),
      installer_(options_.marks, links_.views(), in_.interfaces, plane.kernel, plane.copies) {
  if (options_.routes_all) {
    const auto sequence = duration_cast<std::chrono::milliseconds>(legacy.clock).count();
    router_ = std::make_unique<Router>(in_.name, RouterOptions{options_.protector.prefixes},
                                       links_.views(), sequence);
  }
  if (legacy.handover) {
    in_.host.log(LogLevel::info, "adopting the routes and rules of the last run");
    restart_.emplace(*legacy.handover, ReturnNotice{in_.name, in_.incarnation},
                     Restart::Setting{links_.views(), in_.interfaces, router_.get()}, now_);
  } else {
    installer_.sweep_all();
    installer_.write_all();
  }
  protector_.set_adopting(is_adopting());
  set_drains(legacy.drains);
  reconfigure(options_);
}

void Forwarder::tick() {
  now_ = in_.host.now();
  protector_.set_time(now_);
  links_.advance(now_);
  spread();
}

void Forwarder::spread() {
  LinkTable::Output output = links_.take_output();
  for (const LinkChange& change : output.changes) {
    if (change.failure && installer_.has_backup_for(change.link)) ++counters_.failovers;
    protector_.handle_change(change);
    if (router_) router_->handle_change(change);
    installer_.handle_change(change);
    link_log_.handle_change(change, now_);
    const LinkView& view = links_.views().of(change.link);
    if (view.is_connected) {
      plane_.liveness.set_destination(change.link, view.hello_destination);
      in_.runtime.set_fitness(change.link, view.fitness(), view.families());
    } else {
      plane_.liveness.forget(change.link);
      const auto is_for_it = [&](const auto& each) { return each.first == change.link; };
      std::erase_if(output_.packets, is_for_it);
      std::erase_if(waiting_updates_, is_for_it);
    }
  }
  for (auto& [link, report] : output.reports) output_.packets.emplace_back(link, std::move(report));
}

void Forwarder::reconfigure(const ForwardingOptions& options) {
  tick();
  options_ = options;
  links_.set_damping(options_.protector.damping);
  ask_of_host();
  announce();
}

void Forwarder::set_link_interfaces(std::set<std::string> names) {
  link_interfaces_ = std::move(names);
  ask_of_host();
}

void Forwarder::ask_of_host() {
  HostQuestion question{.link_interfaces = link_interfaces_};
  for (const Prefix& prefix : options_.protector.prefixes)
    question.own_prefixes[prefix] = options_.terms_of(prefix);
  installer_.ask(question);
}

void Forwarder::withdraw() {
  is_stopping_ = true;
  announce();
}

void Forwarder::announce() {
  const OwnPrefixes former =
      std::exchange(own_, review_prefixes(options_, in_.interfaces, installer_.host()));
  for (std::string& line : own_.describe_changes(former))
    in_.host.log(LogLevel::info, std::move(line));
  installer_.set_own_prefixes(own_.announced);
  protector_.set_options(own_.for_protector(options_));
  if (router_) router_->set_options(own_.for_router(options_, is_stopping_));
}

void Forwarder::set_drains(Drains drains) {
  tick();
  links_.set_drains(std::move(drains));
  spread();
}

Protector& Forwarder::protector() {
  tick();
  return protector_;
}

void Forwarder::handle_link_up(LinkHandle link, const Port& port, const LinkConfig& config) {
  if (port.direction != Direction::both) return;
  tick();
  plane_.liveness.watch(link);
  plane_.liveness.set_timers(link, config.hellos);
  links_.connect(link, port, attachment_of(config));
  spread();
}

void Forwarder::handle_link_change(LinkHandle link, const Port& port) {
  tick();
  links_.change_port(link, port);
  spread();
}

void Forwarder::handle_link_down(LinkHandle link, const std::string& reason) {
  tick();
  links_.disconnect(link, Problem(Code::text, reason));
  spread();
}

void Forwarder::handle_shut_out(LinkHandle link, const std::string& reason) {
  tick();
  links_.remove(link, Problem(Code::text, reason));
  spread();
}

void Forwarder::handle_packet(LinkHandle link, Packet packet) {
  tick();
  if (!links_.views().of(link).is_connected) return;
  if (auto* signal = std::get_if<Signal>(&packet)) {
    protector_.hear(link, std::move(*signal));
  } else if (const auto* change = std::get_if<ChangeNotice>(&packet)) {
    protector_.hear(link, *change);
  } else if (auto* update = std::get_if<RouteUpdate>(&packet)) {
    hear_routes(link, std::move(*update));
  } else if (const auto* offer = std::get_if<WatchOffer>(&packet)) {
    plane_.liveness.hear(link, *offer);
  } else if (const auto* report = std::get_if<EndReport>(&packet)) {
    links_.hear(link, *report);
  } else if (const auto* restart = std::get_if<RestartNotice>(&packet)) {
    links_.hear(link, *restart);
  } else if (const auto* back = std::get_if<ReturnNotice>(&packet)) {
    flood(*back, link);
  }
  spread();
}

// The neighbour measures the link by the acknowledgement, so that waits for no round and no kernel.
void Forwarder::hear_routes(LinkHandle link, RouteUpdate update) {
  if (!update.adverts.empty()) {
    auto& packets = output_.packets;
    if (packets.empty() || packets.back().first != link ||
        !std::holds_alternative<RouteUpdate>(packets.back().second))
      packets.emplace_back(link, RouteUpdate{});
    ++std::get<RouteUpdate>(packets.back().second).acknowledged;
  }
  if (!router_) return;
  router_->acknowledge(link, update.acknowledged, now_);
  router_->hear(link, std::move(update));
}

void Forwarder::flood(const ReturnNotice& notice, std::optional<LinkHandle> informed) {
  if (!returns_.merge(notice, now_)) return;
  links_.note_return(notice.node, notice.incarnation);
  if (restart_) restart_->hear(notice, now_);
  for (const auto& [link, view] : links_.views()) {
    if (link != informed && view.is_connected) output_.packets.emplace_back(link, notice);
  }
}

void Forwarder::handle_other_version(const std::string& link) {
  if (restart_) restart_->note_other_version(link);
}

void Forwarder::handle_lost_carrier(unsigned interface) {
  tick();
  const Problem cause(Code::lost_carrier);
  for (auto next = links_.views().begin(); next != links_.views().end();) {
    const auto& [link, view] = *next++;
    if (view.interface() != interface) continue;
    output_.hang_ups.emplace_back(link, describe(cause));
    links_.remove(LinkHandle{link}, cause);
  }
  spread();
}

void Forwarder::handle_inspection(const Inspection& inspection) {
  tick();
  links_.set_underlay(inspection.underlay);
  for (const auto& [link, found] : inspection.outlets) {
    links_.note_outlet(link, found.first, found.second);
    spread();
  }
  if (const std::string& problem = inspection.host.marking_problem;
      !problem.empty() && problem != installer_.host().marking_problem)
    in_.host.log(LogLevel::error, describe(Problem(Code::strangers_unmarked, problem)));
  installer_.note(inspection.meddling, inspection.host);
  announce();
}

void Forwarder::handle_copy_news() { installer_.note_copy_news(); }

void Forwarder::hear_hellos() {
  for (auto& [link, body] : plane_.liveness.advance()) {
    if (const auto* reading = std::get_if<Liveness::Reading>(&body)) {
      links_.note_hellos(link, reading->state, reading->quality);
    } else if (const auto* offer = std::get_if<WatchOffer>(&body)) {
      output_.packets.emplace_back(link, *offer);
    } else if (auto* signal = std::get_if<Signal>(&body)) {
      protector_.hear(link, std::move(*signal));
    } else {
      output_.hang_ups.emplace_back(link, std::get<Liveness::HangUp>(body).reason);
    }
    spread();
  }
}

// A protection's switch is one route, so it goes ahead of the router's many.
Forwarder::Output Forwarder::advance() {
  tick();
  hear_hellos();
  advance_protector();
  if (restart_) advance_restart();
  if (write() && router_ && now_ >= router_->next_timeout()) {
    advance_router();
    write();
  }
  link_log_.advance(now_);
  return std::exchange(output_, {});
}

Instant Forwarder::next_timeout() const {
  return std::min({plane_.liveness.next_timeout(), links_.next_timeout(), protector_.next_timeout(),
                   router_ ? router_->next_timeout() : never, installer_.next_timeout(),
                   restart_ ? restart_->next_timeout(now_) : never, link_log_.next_timeout()});
}

void Forwarder::advance_protector() {
  ProtectorOutput output = protector_.advance();
  for (auto& [link, signal] : output.signals) {
    if (!links_.views().of(link).is_connected) continue;
    // The copy over the connection makes up for a datagram that is lost.
    if (signal.is<sig::Failure>()) plane_.liveness.send_urgent(link, signal);
    output_.packets.emplace_back(link, std::move(signal));
  }
  for (const auto& [link, notice] : output.notices) {
    if (links_.views().of(link).is_connected) output_.packets.emplace_back(link, notice);
  }
  if (output.forwarding) {
    links_.set_used(output.forwarding->used_links);
    spread();
    report_diversions(*output.forwarding);
    installer_.set_protections(std::move(*output.forwarding));
  }
  for (const LinkHandle link : output.echo_requests) plane_.copies.request_echo(link);
  output_.questions = std::move(output.questions);
  for (const ProtectionEvent& event : output.events) report(event);
  for (Verdict& verdict : output.verdicts) in_.host.publish(std::move(verdict));
}

void Forwarder::advance_router() {
  Router::Output output = router_->advance(now_);
  installer_.set_routes(output.changes);
  counters_.route_updates += output.updates.size();
  waiting_updates_ = std::move(output.updates);
  for (const Problem& offence : output.offences) in_.host.log(LogLevel::error, describe(offence));
  for (const LinkHandle link : output.stalled)
    output_.hang_ups.emplace_back(link, "the neighbour does not keep up with the routes");
}

void Forwarder::advance_restart() {
  const Restart::Output output = restart_->advance(now_);
  if (router_) router_->set_voice(output.voice);
  if (output.kept) installer_.sweep_routes(*output.kept);
  if (output.notice) flood(*output.notice, std::nullopt);
  if (!output.is_over) return;
  installer_.sweep_all();
  protector_.set_adopting(false);
  restart_.reset();
  in_.host.log(LogLevel::info, "the restart is complete");
}

bool Forwarder::write() {
  const bool is_written = installer_.write(now_);
  for (const auto& [prefix, is_in_use] : installer_.take_changes_of_use())
    router_->set_in_use(prefix, is_in_use);
  if (!is_written) return false;
  report_kernel();
  protector_.note_programmed(faults_);
  for (auto& [link, update] : std::exchange(waiting_updates_, {}))
    output_.packets.emplace_back(link, std::move(update));
  return true;
}

void Forwarder::report(const ProtectionEvent& event) {
  const bool is_planned =
      event.change == ProtectionChange::installed || event.change == ProtectionChange::removed;
  std::string problem = event.status.problem;
  if (const Risks shared = event.status.shared_risks(); !shared.empty())
    problem +=
        fmt::format("{}its paths share {}", problem.empty() ? "" : "; ", fmt::join(shared, ", "));
  const bool says_more = is_planned && !problem.empty();
  in_.host.log(
      is_planned && !says_more ? LogLevel::info : LogLevel::warning,
      fmt::format("protection to '{}': {}: {}{}", event.status.protection.to, name_of(event.change),
                  event.cause, says_more ? "; but " + problem : ""));
  if (event.change == ProtectionChange::failover) ++counters_.failovers;
  in_.host.publish(event);
}

void Forwarder::report_diversions(const Forwarding& next) {
  for (const EndRoute& route : next.routes) {
    const auto* nearest = router_ ? router_->table().nearest(route.to) : nullptr;
    const auto is_same = [&](const EndRoute& each) {
      return each.to == route.to && each.node == route.node;
    };
    if (nearest == nullptr || nearest->first.node == route.node ||
        std::ranges::any_of(installer_.protections().routes, is_same))
      continue;
    in_.host.log(
        LogLevel::warning,
        fmt::format("the protection with '{}' takes the traffic for {}, though '{}' is nearer",
                    route.node, to_string(route.to), nearest->first.node));
  }
}

void Forwarder::report_kernel() {
  const std::vector<ForwardingFault> former = std::exchange(faults_, installer_.faults());
  const bool is_news = faults_ != former;
  for (const ForwardingFault& fault : faults_) {
    if (is_news && std::ranges::count(former, fault) == 0)
      in_.host.publish(LogLine{LogLevel::error, describe(fault.problem), true});
  }
  for (std::string& repair : installer_.take_repairs()) {
    ++counters_.repairs;
    in_.host.publish(LogLine{LogLevel::warning, std::move(repair), true});
  }
}

Handover Forwarder::plan_handover() const {
  Handover handover{.grace = options_.restart_grace};
  if (restart_) handover.links = restart_->awaited_links();
  for (const auto& [link, view] : links_.views()) {
    if (view.carried) handover.links[view.port.link] = view.outlet->interface.name;
  }
  return handover;
}

// A link that carries nothing yet may be one that the neighbour still holds for the last life.
Forwarder::Output Forwarder::leave() {
  Output last = advance();
  installer_.leave();
  for (const auto& [link, view] : links_.views()) {
    if (view.is_connected)
      last.packets.emplace_back(link, RestartNotice{options_.restart_grace, in_.incarnation});
  }
  return last;
}

}  // namespace menger
