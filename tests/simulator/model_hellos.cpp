#include "simulator/model_hellos.hpp"

#include "menger/net/liveness/link_watch.hpp"
#include "simulator/machine.hpp"

namespace menger::test {
namespace {

constexpr WatchTimers timers;

}  // namespace

void ModelHellos::watch(LinkHandle link) {
  sessions_[link] = {};
  offer(link, HelloState::unoffered);
}

void ModelHellos::offer(LinkHandle link, HelloState state) {
  Session& session = sessions_.at(link);
  session.own_id = world_.random.between<std::uint64_t>(1, UINT64_MAX / 2);
  session.their_id = 0;
  session.reading.state = state;
  news_.push_back({link, session.reading});
  news_.push_back({link, WatchOffer{1, session.own_id}});
  if (state != HelloState::unoffered) expect_hello(link, renewal_time);
  review(session);
}

void ModelHellos::forget(LinkHandle link) {
  std::erase_if(news_, [link](const News& each) { return each.link == link; });
  if (const auto gone = sessions_.extract(link)) review(gone.mapped());
}

void ModelHellos::set_destination(LinkHandle link, std::optional<Destination> destination) {
  Session& session = sessions_.at(link);
  if (!destination || session.plug) return;
  session.plug = Plug::with_address(destination->address).far();
  review(session);
}

void ModelHellos::hear(LinkHandle link, const WatchOffer& theirs) {
  Session& session = sessions_.at(link);
  if (session.their_id != 0) offer(link, HelloState::unheard_there);
  session.their_id = theirs.id;
  if (session.reading.state == HelloState::unoffered) {
    session.reading.state = HelloState::unheard;
    news_.push_back({link, session.reading});
  }
  review(session);
}

void ModelHellos::send_urgent(LinkHandle link, const Signal& signal) {
  const std::optional<Plug> plug = sessions_.at(link).plug;
  if (!plug) return;
  Machine& far = world_.machine_at(plug->far());
  far.later(world_.some_delay(), [&far, &world = world_, plug, signal] {
    const auto* theirs = session_at(world, plug->far());
    if (theirs == nullptr || !far.hellos()->hears(theirs->second)) return;
    far.hellos()->news_.push_back({theirs->first, signal});
    far.wake();
  });
}

ModelHellos::Sessions::value_type* ModelHellos::session_at(World& world, Plug plug) {
  ModelHellos* hellos = world.machine_at(plug).hellos();
  if (hellos == nullptr) return nullptr;
  for (auto& each : hellos->sessions_) {
    if (each.second.plug && each.second.plug->wire == plug.wire) return &each;
  }
  return nullptr;
}

bool ModelHellos::hears(const Session& session) const {
  const auto* theirs = session_at(world_, session.plug->far());
  return theirs != nullptr && world_.wires[session.plug->wire].passes() && session.their_id != 0 &&
         theirs->second.their_id == session.own_id;
}

void ModelHellos::review(const Session& session) const {
  if (session.plug) review(world_, session.plug->wire);
}

void ModelHellos::review(World& world, LinkIndex wire) {
  for (const Plug plug : {Plug{wire, 0}, Plug{wire, 1}}) {
    Machine& machine = world.machine_at(plug);
    if (const auto* session = session_at(world, plug))
      machine.later(world.some_delay(),
                    [&machine, link = session->first] { machine.hellos()->listen(link); });
  }
}

void ModelHellos::listen(LinkHandle link) {
  const auto found = sessions_.find(link);
  if (found == sessions_.end() || !found->second.plug) return;
  Session& session = found->second;
  Reading& reading = session.reading;
  if (!hears(session)) {
    if (reading.state == HelloState::alive && session.silent_at == never)
      expect_hello(link, timers.detection_time());
    return;
  }
  session.silent_at = never;
  const bool is_lossy = world_.wires[session.plug->wire].is_lossy;
  if (reading.state == HelloState::alive && reading.quality.is_lossy() == is_lossy) return;
  reading = {HelloState::alive, {.loss = {.is_excessive = is_lossy}}};
  news_.push_back({link, reading});
  machine_.wake();
}

void ModelHellos::expect_hello(LinkHandle link, Duration patience) {
  sessions_.at(link).silent_at = world_.now() + patience;
  machine_.later(patience, [this, link] {
    const auto found = sessions_.find(link);
    if (found == sessions_.end() || found->second.silent_at != world_.now()) return;
    if (found->second.reading.state == HelloState::alive) {
      offer(link, HelloState::silent);
    } else {
      news_.push_back({link, HangUp{"its fast hellos did not return"}});
    }
    machine_.wake();
  });
}

}  // namespace menger::test
