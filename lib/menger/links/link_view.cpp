#include "menger/links/link_view.hpp"

#include <algorithm>

namespace menger {

bool AllowedIps::covers(const Prefix& prefix) const {
  bool is_covered = false;
  for (const auto& [range, is_own] : ranges)
    is_covered = range.contains(prefix) ? is_own : is_covered;
  return is_covered;
}

bool AllowedIps::covers_some(const Prefix& prefix) const {
  return covers(prefix) || std::ranges::any_of(ranges, [&](const auto& each) {
           return each.second && prefix.contains(each.first);
         });
}

const LinkView& LinkViews::of(LinkHandle link) const {
  static const LinkView none;
  const auto found = find(link);
  return found == end() ? none : found->second;
}

std::optional<LinkHandle> LinkViews::find_carrying(const std::string& id) const {
  for (const auto& [link, view] : *this) {
    if (view.carried && view.port.link == id) return link;
  }
  return std::nullopt;
}

bool LinkViews::enter_alike(LinkHandle one, LinkHandle other) const {
  return one == other || (of(one).interface() != 0 && of(one).interface() == of(other).interface());
}

}  // namespace menger
