#include "menger/runtime/port_table.hpp"

#include <algorithm>
#include <tuple>

namespace menger {

void PortTable::add(LinkHandle link, Port port) {
  const auto order = [](const Port& each) { return std::tie(each.neighbour, each.link); };
  const auto index = static_cast<PortIndex>(
      std::ranges::upper_bound(ports_, order(port), {}, order) - ports_.begin());
  ports_.insert(ports_.begin() + index, std::move(port));
  links_.insert(links_.begin() + index, link);
  for (PortIndex& later : by_link_) later += later >= index ? 1 : 0;
  const auto handle = [this](PortIndex each) { return links_[each]; };
  by_link_.insert(std::ranges::lower_bound(by_link_, link, {}, handle), index);
}

void PortTable::remove(PortIndex port) {
  // What was meant for this session of the link must not reach the next.
  const auto stale = [&](const Transmit& transmit) { return transmit.link == links_[port]; };
  const auto unsent = outgoing_.begin() + static_cast<std::ptrdiff_t>(polled_);
  outgoing_.erase(std::remove_if(unsent, outgoing_.end(), stale), outgoing_.end());
  ports_.erase(ports_.begin() + port);
  links_.erase(links_.begin() + port);
  std::erase(by_link_, port);
  for (PortIndex& later : by_link_) later -= later > port ? 1 : 0;
}

std::optional<PortIndex> PortTable::find(LinkHandle link) const {
  const auto found =
      std::ranges::lower_bound(by_link_, link, {}, [this](PortIndex each) { return links_[each]; });
  if (found == by_link_.end() || links_[*found] != link) return std::nullopt;
  return *found;
}

std::optional<Transmit> PortTable::poll() {
  if (polled_ < outgoing_.size()) return std::move(outgoing_[polled_++]);
  outgoing_ = std::vector<Transmit>();
  polled_ = 0;
  return std::nullopt;
}

}  // namespace menger
