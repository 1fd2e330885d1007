#include "menger/protocols/cost_wave.hpp"

#include <utility>

namespace menger {

CostWave::CostWave(const Site& site, Diffusion& diffusion)
    : site_(site), diffusion_(diffusion), through_(site.ports.size(), infinite_cost) {}

void CostWave::start() {
  distance_ = 0;
  improved_ = true;
}

void CostWave::receive(PortIndex port, const Message& message) {
  expect(site_.ports[port].leads_in() && message.cost >= 0, message.kind);
  through_[port] = message.cost;
  if (message.cost >= distance_) return;
  distance_ = message.cost;
  improved_ = true;
}

void CostWave::act() {
  if (!std::exchange(improved_, false)) return;
  for (PortIndex index = 0; index < site_.ports.size(); ++index) {
    const Port& port = site_.ports[index];
    if (!port.leads_out() || port.neighbour == site_.task.request.from) continue;
    diffusion_.send(index,
                    {.kind = MessageKind::distance, .cost = add_costs(distance_, port.cost)});
  }
}

}  // namespace menger
