#include "menger/net/sessions/session_list.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace menger {
namespace {

/// As many as Discovery heeds at a time, so that each trial has half a second at least.
constexpr std::ptrdiff_t max_trials_per_interface = 128;
/// A link that stays down is shown and dialled for this long, which outlasts any restart.
constexpr Duration link_memory = std::chrono::hours(1);
static_assert(link_memory > max_restart_grace);

}  // namespace

void SessionList::configure(const std::vector<LinkConfig>& links) {
  std::unordered_map<std::string, std::unique_ptr<LinkSession>> old;
  std::vector<std::unique_ptr<LinkSession>> discovered;
  for (auto& session : sessions_) {
    const auto has_its_id = [&](const LinkConfig& each) {
      return each.port.link == session->port().link;
    };
    const bool stays = session->config().is_discovered && std::ranges::none_of(links, has_its_id);
    (stays ? discovered.emplace_back() : old[session->port().link]).swap(session);
  }
  sessions_.clear();
  by_handle_.clear();
  by_id_.clear();
  for (const LinkConfig& link : links) {
    const auto found = old.find(link.port.link);
    if (found != old.end() && found->second->update(link)) {
      sessions_.push_back(std::move(old.extract(found).mapped()));
    } else {
      sessions_.push_back(std::make_unique<LinkSession>(context_, next_handle_++, link));
    }
  }
  std::ranges::move(discovered, std::back_inserter(sessions_));
  for (const auto& session : sessions_) {
    by_handle_[session->handle()] = session.get();
    by_id_.emplace(session->port().link, session.get());
  }
  for (const auto& [id, session] : old) session->end("its configuration was changed or removed");
  for (const auto& session : sessions_) session->share_terms();
}

LinkSession* SessionList::find(LinkHandle link) const {
  const auto found = by_handle_.find(link);
  return found == by_handle_.end() ? nullptr : found->second;
}

LinkSession* SessionList::find(const LinkConfig& link) const {
  LinkSession* found = find_trial(link);
  for (auto [each, last] = by_id_.equal_range(link.port.link); each != last; ++each) {
    if (each->second->is_up()) return each->second;
    if (found == nullptr && !each->second->is_on_trial()) found = each->second;
  }
  return found;
}

LinkSession* SessionList::find_trial(const LinkConfig& link) const {
  for (auto [each, last] = by_id_.equal_range(link.port.link); each != last; ++each) {
    if (each->second->is_on_trial() && each->second->config().next_hops == link.next_hops)
      return each->second;
  }
  return nullptr;
}

bool SessionList::is_shown(const LinkSession& session) const {
  if (session.is_on_trial()) return false;
  const auto [first, last] = by_id_.equal_range(session.port().link);
  return session.is_up() ||
         std::none_of(first, last, [](const auto& each) { return each.second->is_up(); });
}

void SessionList::try_link(const LinkConfig& link) {
  LinkSession* known = find(link);
  if (known != nullptr &&
      (known->is_up() || known->is_on_trial() || !known->config().is_discovered))
    return;
  if (known != nullptr && known->config().next_hops == link.next_hops) return known->redirect(link);
  add_discovered(link);
}

// A real neighbour answers at once, so the oldest trial gives way.
void SessionList::make_room(const LinkConfig& link) {
  const auto is_rival = [&](const auto& each) {
    return each->is_on_trial() && each->config().interface == link.interface;
  };
  const bool is_crowded = std::ranges::count_if(sessions_, is_rival) >= max_trials_per_interface;
  if (!is_crowded && sessions_.size() < max_watched_links) return;
  const auto oldest = std::ranges::find_if(sessions_, [&](const auto& each) {
    return is_crowded ? is_rival(each) : each->is_on_trial();
  });
  if (oldest == sessions_.end()) {
    throw Error(fmt::format("'{}' discovers no more links, since a node has at most {}",
                            context_.name, max_watched_links));
  }
  remove_if([gone = oldest->get()](const LinkSession& each) { return &each == gone; });
}

LinkSession* SessionList::admit(const std::string& host, const Greeting& greeting) {
  std::optional<LinkConfig> link = context_.owner.admit(host, greeting);
  if (!link) return nullptr;
  LinkSession* known = find(*link);
  if (known == nullptr) return add_discovered(*link);
  if (!known->config().is_discovered || known->port().neighbour != greeting.name) return nullptr;
  if (known->config().next_hops == link->next_hops) return known;
  if (known->is_up()) throw Error(describe_namesakes(greeting.name, context_.name));
  known->redirect(*link);
  return known;
}

LinkSession* SessionList::add_discovered(const LinkConfig& link) {
  make_room(link);
  if (spare_handles_.empty()) spare_handles_.push_back(next_handle_++);
  const LinkHandle handle = spare_handles_.back();
  spare_handles_.pop_back();
  sessions_.push_back(std::make_unique<LinkSession>(context_, handle, link));
  by_id_.emplace(link.port.link, sessions_.back().get());
  context_.owner.wake_at(context_.owner.now());
  return by_handle_[handle] = sessions_.back().get();
}

void SessionList::revise_discovered(const Revision& revise) {
  remove_if([&](LinkSession& session) {
    const std::optional<LinkConfig> revised = revise(session.config());
    if (revised && session.update(*revised)) {
      session.share_terms();
      return false;
    }
    session.end("its interface is gone, or not for discovery any more");
    return true;
  });
}

void SessionList::forget_failures() {
  const Instant now = context_.owner.now();
  remove_if([this, now](const LinkSession& session) {
    if (session.is_up()) return false;
    if (session.is_on_trial()) return session.failed_since() <= now;
    return session.failed_since() <= now - link_memory || !is_shown(session);
  });
}

void SessionList::remove_if(const std::function<bool(LinkSession&)>& is_unwanted) {
  std::vector<LinkHandle> unwanted;
  for (const auto& session : sessions_) {
    if (!session->config().is_discovered || !is_unwanted(*session)) continue;
    unwanted.push_back(session->handle());
    if (session->is_on_trial()) spare_handles_.push_back(session->handle());
  }
  for (const LinkHandle link : unwanted) {
    const LinkSession* session = by_handle_.extract(link).mapped();
    const auto [first, last] = by_id_.equal_range(session->port().link);
    by_id_.erase(
        std::find_if(first, last, [&](const auto& each) { return each.second == session; }));
    std::erase_if(sessions_, [link](const auto& each) { return each->handle() == link; });
  }
}

}  // namespace menger
