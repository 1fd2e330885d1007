#include "menger/links/link_table.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace menger {
namespace {

/// A neighbour that is back from a restart forwards within this time, or does not mean to.
constexpr Duration returning_time = std::chrono::seconds(3);
/// One that is known to be back has this long to connect.
constexpr Duration overdue_time = std::chrono::seconds(4);

constexpr auto unchanged = [](LinkView&, auto&) {};

/// The smaller of the two ends'; 0 if either is unknown.
std::uint32_t interface_mtu(const LinkView& view, const std::optional<EndReport>& heard) {
  return view.outlet && heard ? std::min(view.outlet->interface.mtu, heard->mtu) : 0;
}

}  // namespace

template <typename Edit>
void LinkTable::change(LinkHandle link, const Edit& edit) {
  const auto found = views_.find(link);
  if (found == views_.end()) return;
  LinkView& view = found->second;
  LinkChange made{link, view};
  edit(view, facts_.at(link));
  review(link, view, facts_.at(link));
  due_ = std::min(due_, due_for(link));
  if (made.before.carried && !view.carried) made.failure = view.problem;
  if (view != made.before) output_.changes.push_back(std::move(made));
}

void LinkTable::connect(LinkHandle link, const Port& port, const Attachment& attachment) {
  const auto held = std::ranges::find_if(
      views_, [&](const auto& each) { return each.second.port.link == port.link; });
  if (held != views_.end() && (held->first != link || held->second.attachment != attachment))
    remove(LinkHandle{held->first}, Problem(Code::changed_in_restart));
  views_.try_emplace(link);
  facts_.try_emplace(link);
  change(link, [&](LinkView& view, Facts& facts) {
    view.port = port;
    view.attachment = attachment;
    view.is_connected = true;
    view.hello_destination.reset();
    facts = {.quality = facts.quality,
             .notice = facts.notice,
             .grace_ends = facts.grace_ends,
             .connected_at = now_};
  });
}

void LinkTable::change_port(LinkHandle link, const Port& port) {
  change(link, [&](LinkView& view, Facts&) { view.port = port; });
}

void LinkTable::disconnect(LinkHandle link, const Problem& cause) {
  if (views_.of(link).hold == Hold::none) return remove(link, cause);
  change(link, [](LinkView& view, Facts&) { view.is_connected = false; });
}

void LinkTable::remove(LinkHandle link, const Problem& cause) {
  auto gone = views_.extract(link);
  if (!gone) return;
  facts_.erase(link);
  const bool has_failed = gone.mapped().carried.has_value();
  if (has_failed) dampers_[link].note_down(now_, options_.damping);
  output_.changes.push_back({link, std::move(gone.mapped()), has_failed ? cause : Problem{}});
}

void LinkTable::note_hellos(LinkHandle link, HelloState hellos, const LinkQuality& quality) {
  change(link, [&](LinkView&, Facts& facts) {
    facts.hellos = hellos;
    facts.quality = quality;
  });
}

void LinkTable::note_outlet(LinkHandle link, const Attachment& attachment, const Outlet& outlet) {
  change(link, [&](LinkView& view, Facts&) {
    if (view.attachment != attachment) return;
    view.outlet = outlet;
    if (outlet.problem) view.hold = Hold::none;
  });
  if (views_.of(link).hold == Hold::none && !views_.of(link).is_connected) remove(link, {});
}

void LinkTable::hear(LinkHandle link, const EndReport& report) {
  change(link, [&](LinkView& view, Facts& facts) {
    if (!facts.heard) ++view.session;
    if (report.problem.is(Code::not_forwarding)) view.hold = Hold::none;
    view.exchanges_routes = options_.routes_all && report.exchanges_routes;
    facts.heard = report;
  });
}

// The connection ends with the notice.
void LinkTable::hear(LinkHandle link, const RestartNotice& notice) {
  if (!views_.of(link).carried) return;
  change(link, [&](LinkView& view, Facts& facts) {
    view.hold = Hold::away;
    view.is_connected = false;
    facts.notice = notice;
    facts.grace_ends = now_ + notice.grace;
  });
}

// No hello tells of a failure during a hold, so this is the first sign of one.
void LinkTable::note_return(const std::string& node, std::uint64_t incarnation) {
  for (const auto& [link, known] : views_) {
    if (known.hold != Hold::away || known.is_connected || known.port.neighbour != node ||
        facts_.at(link).notice.incarnation == incarnation)
      continue;
    change(link, [this](LinkView& view, Facts& facts) {
      view.hold = Hold::overdue;
      facts.grace_ends = std::min(facts.grace_ends, now_ + overdue_time);
    });
  }
}

void LinkTable::set_drains(Drains drains) {
  drains_ = std::move(drains);
  for (const auto& [link, view] : views_) change(link, unchanged);
}

void LinkTable::set_used(std::set<LinkHandle> links) {
  if (links == used_) return;
  used_ = std::move(links);
  for (const auto& [link, view] : views_) {
    if (view.carried && !view.is_settled) change(link, unchanged);
  }
}

Instant LinkTable::due_for(LinkHandle link) const {
  const LinkView& view = views_.at(link);
  const Facts& facts = facts_.at(link);
  if (view.hold != Hold::none)
    return view.is_connected ? facts.connected_at + returning_time : facts.grace_ends;
  return view.carried && !view.is_settled ? dampers_.at(link).settles() : never;
}

void LinkTable::advance(Instant now) {
  now_ = now;
  if (now < due_) return;
  due_ = never;
  for (auto next = views_.begin(); next != views_.end();) {
    const LinkHandle link = (next++)->first;
    if (const Instant due = due_for(link); now < due) {
      due_ = std::min(due_, due);
    } else if (views_.at(link).is_connected) {
      change(link, [](LinkView& view, Facts&) { view.hold = Hold::none; });
    } else {
      remove(link, Problem(Code::restart_overdue));
    }
  }
}

void LinkTable::review(LinkHandle link, LinkView& view, Facts& facts) {
  view.hello_destination = hello_destination(view, facts);
  if (facts.heard && facts.heard->mtu != 0)
    view.far_mtu = facts.quality.narrow(facts.heard->quality.narrow(facts.heard->mtu));
  EndReport own = own_report(view, facts);
  static const EndReport unreported{.problem = Problem(Code::unreported)};
  LinkVerdict verdict =
      judge_link(options_.name, view.port, own, facts.heard ? *facts.heard : unreported);
  view.problem = std::move(verdict.problem);
  facts.condition = std::move(verdict.condition);
  carry(link, view, facts);
  own.is_damped = view.carried && !view.is_settled && !used_.contains(link);
  if (view.is_connected && facts.told != own)
    output_.reports.emplace_back(link, facts.told.emplace(std::move(own)));
}

void LinkTable::carry(LinkHandle link, LinkView& view, const Facts& facts) {
  FlapDamper& damper = dampers_[link];
  if (view.is_connected && !facts.condition.families().empty()) {
    if (!view.carried) damper.note_up(now_);
    view.hold = Hold::none;
    view.carried = facts.condition;
    // The neighbour has the same verdict, and so picks the same family.
    view.copy_address = facts.heard->sides[view.families().front()].next_hop;
  } else if (view.hold != Hold::none) {
    view.carried->is_drained |= facts.condition.is_drained;
  } else if (std::exchange(view.carried, std::nullopt)) {
    damper.note_down(now_, options_.damping);
  }
  view.is_settled = view.carried && now_ >= damper.settles();
}

EndReport LinkTable::own_report(const LinkView& view, const Facts& facts) const {
  EndReport report{.listens_on = options_.listens_on,
                   .exchanges_routes = options_.routes_all,
                   .is_drained = drains_.covers(view.port.link),
                   .quality = facts.quality};
  if (!view.outlet) {
    report.problem = Problem(Code::uninspected);
    return report;
  }
  const Interface& interface = view.outlet->interface;
  report.problem = view.outlet->problem ? view.outlet->problem : hello_problem(view, facts.hellos);
  report.mtu = interface.mtu;
  for (const Family family : both_families) {
    EndReport::Side& side = report.sides[family];
    side = {view.attachment.next_hop(family), view.outlet->problems[family]};
    // Hellos go in one family only, so nothing else would show a slip in the other's next hop.
    const auto theirs = facts.heard ? facts.heard->sides[family].next_hop : std::nullopt;
    if (!side.problem && theirs && !interface.is_point_to_point &&
        !interfaces_.answers_to(interface.index, *theirs))
      side.problem = Problem(Code::wrong_next_hop, view.port.neighbour, address_text(*theirs));
  }
  return report;
}

Problem LinkTable::hello_problem(const LinkView& view, HelloState hellos) const {
  if (const auto& to = view.hello_destination;
      to && !can_reach(options_.listens_on, to->address.family)) {
    return Problem(Code::hellos_unsendable, address_text(to->address),
                   address_text(options_.listens_on), std::to_string(options_.port));
  }
  switch (hellos) {
    case HelloState::unoffered: return Problem(Code::hellos_unoffered);
    case HelloState::unheard: return Problem(Code::hellos_unheard, std::to_string(options_.port));
    case HelloState::silent: return Problem(Code::hellos_stopped);
    case HelloState::unheard_there: return Problem(Code::hellos_missed);
    case HelloState::alive: break;
  }
  return {};
}

// Hellos must cross the very link that they vouch for. So they go to a next hop, unless the
// neighbour does not listen on any.
std::optional<Destination> LinkTable::hello_destination(const LinkView& view,
                                                        const Facts& facts) const {
  const unsigned interface = view.interface();
  if (interface == 0 || !view.is_connected) return std::nullopt;
  const auto over_link = [&](const Prefix& next_hop) {
    return Destination{next_hop, interface, interface_mtu(view, facts.heard),
                       uplink_of(view.attachment)};
  };
  const std::vector<Prefix>& next_hops = view.attachment.next_hops;
  const std::optional<Prefix>& host = view.attachment.host;
  if (host && std::ranges::count(next_hops, *host) != 0) return over_link(*host);
  const auto listener = facts.heard ? facts.heard->listens_on : std::nullopt;
  for (const Prefix& next_hop : next_hops) {
    const bool is_heard =
        listener ? next_hop == *listener ||
                       (is_wildcard(*listener) && can_reach(*listener, next_hop.family))
                 : !host;
    if (is_heard && can_reach(options_.listens_on, next_hop.family)) return over_link(next_hop);
  }
  const auto elsewhere = host || !listener || is_wildcard(*listener) ? host : listener;
  if (!elsewhere) return over_link(next_hops.front());
  return Destination{*elsewhere, is_link_local(*elsewhere) ? interface : 0};
}

unsigned LinkTable::uplink_of(const Attachment& attachment) const {
  const auto found =
      underlay_.find(attachment.interface.empty() ? Egress(attachment.next_hops.front())
                                                  : Egress(attachment.interface));
  if (found == underlay_.end() || found->second.size() < 2) return 0;
  const Interface* lowest = interfaces_.named(found->second.back());
  return lowest == nullptr ? 0 : lowest->index;
}

LinkForwarding LinkTable::status(LinkHandle link) const {
  if (!views_.contains(link)) return {.problem = "one-way links carry no protected traffic"};
  const LinkView& view = views_.at(link);
  const Facts& facts = facts_.at(link);
  const LinkCondition& condition = view.carried ? *view.carried : facts.condition;
  LinkForwarding status{
      .problem = describe(view.problem),
      .families = condition.families(),
      .mtu = condition.mtu,
      .is_drained = condition.is_drained,
      .awaits_restart = view.hold != Hold::none,
      .loss_in = loss_between(facts.heard ? facts.heard->quality : LinkQuality{}, facts.quality)};
  if (facts.heard) status.loss_out = loss_between(facts.quality, facts.heard->quality);
  if (const std::uint32_t mtu = interface_mtu(view, facts.heard); mtu > status.mtu)
    status.interface_mtu = mtu;
  if (view.carried && facts.heard && facts.heard->exchanges_routes != options_.routes_all) {
    status.routes_problem = fmt::format("it carries no routes, since '{}' lacks 'routes: all'",
                                        options_.routes_all ? view.port.neighbour : options_.name);
  }
  constexpr std::string_view damped = "it failed a short while ago, so flap damping";
  if (!view.is_connected) {
    status.problem = view.hold == Hold::overdue
                         ? "the neighbour is back from its restart, but not over this link"
                         : "the neighbour is restarting, and its kernel forwards unwatched";
  } else if (status.works() && facts.told->is_damped) {
    status.problem =
        fmt::format("{} holds it back for another {} s", damped,
                    ceil<std::chrono::seconds>(dampers_.at(link).settles() - now_).count());
  } else if (status.works() && facts.heard->is_damped) {
    status.problem = fmt::format("{} at '{}' holds it back", damped, view.port.neighbour);
  }
  return status;
}

}  // namespace menger
