#include "menger/links/link_view.hpp"

namespace menger {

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
