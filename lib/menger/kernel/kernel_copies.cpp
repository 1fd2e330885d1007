// The part of KernelDataPlane that carries duplicated paths. Its ends route the far prefixes into a
// veth, and the packet programs of copies/ do the rest.

#include "menger/kernel/kernel_data_plane.hpp"

namespace menger {

void KernelDataPlane::set_copy_address(LinkHandle link, const Prefix& own) {
  if (std::exchange(links_.at(link).copy_address, own) != own && wanted_.copy_links.contains(link))
    apply();
}

std::optional<CopyWay> KernelDataPlane::copy_way(LinkHandle link) const {
  const auto found = links_.find(link);
  if (found == links_.end()) return std::nullopt;
  const auto& [attachment, inspected, mtu_limit, own] = found->second;
  const auto neighbour = own ? attachment.next_hop(own->family) : std::nullopt;
  if (!inspected || inspected->interface.index == 0 || !neighbour ||
      neighbour->family != own->family)
    return std::nullopt;
  return CopyWay{inspected->interface.index, *own, *neighbour, inspected->interface.mac};
}

std::optional<Error> KernelDataPlane::find_copy_problem(LinkHandle link) const {
  const std::optional<CopyWay> way = copy_way(link);
  const auto& state = copy_keeper_.state();
  if (!way || !state || !wanted_.copy_links.contains(link))
    return Error(ErrorKind::unavailable, "it is getting ready to duplicate packets");
  if (const std::string& problem = state->problems[way->own.family]; !problem.empty())
    return Error(ErrorKind::not_met, problem);
  if (copy_faults_.contains(link)) return Error(ErrorKind::not_met, copy_faults_.at(link));
  return std::nullopt;
}

void KernelDataPlane::add_copy_route(const EndRoute& route, KernelState& state) const {
  const unsigned device = copy_device();
  if (device == 0) return;
  state.routes[{main_table, route.to, metric_of(Rank::protection, marks_)}] = {
      {{device, copy_gateways[route.to.family]}}, interfaces_.own_address(route.from), route.mtu};
}

void KernelDataPlane::fill_copy_tables() {
  const auto& state = copy_keeper_.state();
  if (!state || state->intake_addresses.empty()) return;
  if (!copy_tables_) copy_tables_.emplace(state->programs, state->intake_addresses);
  CopyTables::Ways ways;
  for (const LinkHandle link : wanted_.copy_links) {
    if (const auto way = copy_way(link)) ways[link] = *way;
  }
  copy_faults_ = copy_tables_->apply(wanted_, ways, copy_keeper_.has_predecessor());
}

void KernelDataPlane::order_copy_hooks() {
  CopyKeeper::Interfaces interfaces;
  for (const LinkHandle link : wanted_.copy_links) {
    if (const auto way = copy_way(link))
      interfaces[way->interface] = links_.at(link).inspected->interface.has_ethernet;
  }
  if (interfaces.empty()) {
    dropped_before_ = dropped_copies();
    copy_tables_.reset();
    copy_faults_.clear();
  }
  copy_keeper_.want(interfaces);
}

unsigned KernelDataPlane::copy_device() const {
  return copy_keeper_.state() ? copy_keeper_.state()->device : 0;
}

void KernelDataPlane::request_echo(LinkHandle link) {
  if (copy_tables_ && copy_device() != 0) copy_tables_->request_echo(link, copy_device());
}

std::uint64_t KernelDataPlane::count_echoes(LinkHandle link) const {
  return copy_tables_ ? copy_tables_->count_echoes(link) : 0;
}

CopyCounts KernelDataPlane::count_copies(CopyLabel label) const {
  return copy_tables_ ? copy_tables_->count(label) : CopyCounts{};
}

DroppedCopies KernelDataPlane::dropped_copies() const {
  const DroppedCopies since = copy_tables_ ? copy_tables_->dropped() : DroppedCopies{};
  return {dropped_before_.truncated + since.truncated, dropped_before_.looping + since.looping,
          dropped_before_.foreign + since.foreign};
}

}  // namespace menger
