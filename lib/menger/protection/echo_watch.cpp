#include "menger/protection/echo_watch.hpp"

#include <utility>

namespace menger {

void EchoWatch::watch(LinkHandle link, Instant now) {
  if (links_.empty()) due_ = now + options_.echo_interval;
  links_.try_emplace(link, Record{host_.count_echoes(link)});
  host_.request_echo(link);
}

EchoWatch::Verdict EchoWatch::judge(LinkHandle link) {
  const auto found = links_.find(link);
  if (found == links_.end()) return Verdict::unknown;
  found->second.is_neighbour_ready = true;
  return listen(link, found->second);
}

EchoWatch::Verdict EchoWatch::listen(LinkHandle link, Record& record) const {
  const std::uint64_t echoes = host_.count_echoes(link);
  if (std::exchange(record.echoes, echoes) < echoes) {
    record.unanswered = 0;
    record.has_answered = true;
  }
  if (record.unanswered >= options_.echo_multiplier) return Verdict::silent;
  return record.has_answered ? Verdict::answers : Verdict::unknown;
}

void EchoWatch::keep_only(const std::set<LinkHandle>& links) {
  std::erase_if(links_, [&links](const auto& each) { return !links.contains(each.first); });
}

std::vector<LinkHandle> EchoWatch::advance(Instant now) {
  std::vector<LinkHandle> silent;
  if (now < next_timeout()) return silent;
  due_ = now + options_.echo_interval;
  for (auto& [link, record] : links_) {
    if (listen(link, record) == Verdict::silent) {
      silent.push_back(link);
    } else if (record.is_neighbour_ready) {
      ++record.unanswered;
    }
    host_.request_echo(link);
  }
  return silent;
}

}  // namespace menger
