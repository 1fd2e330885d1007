#include "menger/net/sessions/session_list.hpp"

#include <algorithm>

namespace menger {
namespace {

constexpr std::ptrdiff_t max_trials_per_interface = 8;
constexpr std::ptrdiff_t max_discovered_links = 1024;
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
  for (const LinkConfig& link : links) {
    const auto found = old.find(link.port.link);
    if (found != old.end() && found->second->update(link)) {
      sessions_.push_back(std::move(old.extract(found).mapped()));
    } else {
      sessions_.push_back(std::make_unique<LinkSession>(context_, next_handle_++, link));
    }
  }
  std::ranges::move(discovered, std::back_inserter(sessions_));
  for (const auto& session : sessions_) by_handle_[session->handle()] = session.get();
  for (const auto& [id, session] : old) session->end("its configuration was changed or removed");
  for (const auto& session : sessions_) session->share_terms();
}

LinkSession* SessionList::find(LinkHandle link) const {
  const auto found = by_handle_.find(link);
  return found == by_handle_.end() ? nullptr : found->second;
}

LinkSession* SessionList::find(const std::string& id) const {
  const auto found =
      std::ranges::find_if(sessions_, [&](const auto& each) { return each->port().link == id; });
  return found == sessions_.end() ? nullptr : found->get();
}

void SessionList::try_link(const LinkConfig& link) {
  const auto is_rival = [&](const auto& each) {
    return each->is_on_trial() && each->config().interface == link.interface;
  };
  if (LinkSession* known = find(link.port.link)) {
    if (known->config().is_discovered && !known->is_on_trial()) known->redirect(link);
  } else if (std::ranges::count_if(sessions_, is_rival) < max_trials_per_interface) {
    add_discovered(link);
  }
}

LinkSession* SessionList::admit(const std::string& host, const Greeting& greeting) {
  std::optional<LinkConfig> link = context_.owner.admit(host, greeting);
  if (!link) return nullptr;
  LinkSession* known = find(link->port.link);
  if (known == nullptr) return add_discovered(*link);
  if (!known->config().is_discovered || known->port().neighbour != greeting.name) return nullptr;
  if (known->config().next_hops == link->next_hops) return known;
  if (known->is_up()) throw Error(describe_namesakes(greeting.name, context_.name));
  known->redirect(*link);
  return known;
}

LinkSession* SessionList::add_discovered(const LinkConfig& link) {
  const auto is_discovered = [](const auto& each) { return each->config().is_discovered; };
  if (std::ranges::count_if(sessions_, is_discovered) >= max_discovered_links) return nullptr;
  if (spare_handles_.empty()) spare_handles_.push_back(next_handle_++);
  const LinkHandle handle = spare_handles_.back();
  spare_handles_.pop_back();
  sessions_.push_back(std::make_unique<LinkSession>(context_, handle, link));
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
  remove_if([now](const LinkSession& session) {
    return session.failed_since() <= now - (session.is_on_trial() ? Duration{} : link_memory);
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
    by_handle_.erase(link);
    std::erase_if(sessions_, [link](const auto& each) { return each->handle() == link; });
  }
}

}  // namespace menger
