#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "menger/runtime/node_runtime.hpp"
#include "menger/runtime/port_list.hpp"

namespace menger {

/// A node's working links in port order, and the frames that wait to go out on them.
class PortTable {
 public:
  /// Both renumber the ports.
  void add(LinkHandle link, Port port);
  void remove(PortIndex port);
  Port& port(PortIndex port) { return own_list().port(port); }

  std::span<const Port> ports() const { return list_->ports(); }
  std::optional<PortIndex> find(LinkHandle link) const { return list_->find(link); }
  /// A small number that the link keeps for as long as it is here.
  std::uint32_t account(PortIndex port) const { return accounts_[port]; }
  /// The ports that the task includes at node `here`. Later changes do not show in it.
  std::shared_ptr<const PortList> view(std::string_view here, const Task& task) const;

  void send(PortIndex port, Frame frame) { send_over(list_->handle(port), std::move(frame)); }
  void send_over(LinkHandle link, Frame frame) { outgoing_.push_back({link, std::move(frame)}); }
  std::optional<Transmit> poll();

 private:
  /// Copies the list first if a view shares it.
  PortList& own_list();

  std::shared_ptr<PortList> list_ = std::make_shared<PortList>();
  std::vector<std::uint32_t> accounts_;  // for each port
  std::vector<std::uint32_t> free_accounts_;
  std::vector<Transmit> outgoing_;
  std::size_t polled_ = 0;
};

}  // namespace menger
