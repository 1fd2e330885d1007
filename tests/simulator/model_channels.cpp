#include "simulator/model_channels.hpp"

#include <deque>

#include "simulator/machine.hpp"

namespace menger::test {
namespace {

struct Connection {
  struct End {
    /// Null once the end is closed.
    ChannelHandler* handler = nullptr;
    /// On their way to this end. An empty one closes the connection.
    std::deque<std::string> packets;
    bool is_due = false;
  };

  std::array<End, 2> ends;  // by side
  bool is_between_releases = false;
};

std::string with_later_version(const std::string& bytes) {
  Codec codec;
  Packet packet = codec.decode(bytes);
  if (auto* greeting = std::get_if<Greeting>(&packet)) ++greeting->version;
  if (auto* refusal = std::get_if<Refusal>(&packet)) ++refusal->version;
  return std::string(codec.encode(packet));
}

void deliver(Connection& connection, std::uint8_t side) {
  Connection::End& end = connection.ends[side];
  for (; !end.packets.empty() && end.handler != nullptr; end.packets.pop_front()) {
    const std::string& packet = end.packets.front();
    if (packet.empty()) {
      std::exchange(end.handler, nullptr)->handle_closed("the other end closed the connection");
    } else {
      end.handler->handle_packet(connection.is_between_releases ? with_later_version(packet)
                                                                : packet);
    }
  }
  end.is_due = false;
}

class ModelChannel final : public Channel {
 public:
  ModelChannel(World& world, Plug plug, std::shared_ptr<Connection> connection)
      : world_(world), plug_(plug), connection_(std::move(connection)) {}
  ~ModelChannel() override {
    connection_->ends[plug_.side].handler = nullptr;
    unflushed_ = {""};
    ModelChannel::flush();
  }

  void attach(ChannelHandler& handler, std::size_t /*packet_limit_bytes*/) override {
    connection_->ends[plug_.side].handler = &handler;
  }
  void send(std::string_view packet) override {
    unflushed_.emplace_back(packet);
    if (world_.on_packet) world_.on_packet(unflushed_.back());
  }
  void flush() override {
    if (unflushed_.empty()) return;
    const std::uint8_t side = plug_.far().side;
    Connection::End& far = connection_->ends[side];
    std::ranges::move(unflushed_, std::back_inserter(far.packets));
    unflushed_.clear();
    if (!std::exchange(far.is_due, true))
      world_.cross(plug_.wire, [connection = connection_, side] { deliver(*connection, side); });
  }
  std::size_t queued_bytes() const override { return 0; }
  std::string remote_host() const override {
    return address_text(plug_.far().address(Family::ipv6)) + '%' +
           interface_name(world_.interface_of(plug_));
  }

 private:
  World& world_;
  Plug plug_;
  std::shared_ptr<Connection> connection_;
  std::vector<std::string> unflushed_;
};

}  // namespace

std::unique_ptr<Channel> ModelDialler::dial(const Address& address, Transport /*transport*/) {
  const Plug far = Plug::with_address(parse_prefix(without_zone(address.host)));
  const Plug near = far.far();
  const auto connection = std::make_shared<Connection>();
  const auto answer = [&world = world_, connection, near, far] {
    ChannelHandler* caller = connection->ends[near.side].handler;
    Machine& callee = world.machine_at(far);
    if (caller == nullptr) return;
    if (!callee.is_running() || !world.wires[far.wire].has_carrier)
      return caller->handle_closed("the connection was refused");
    connection->is_between_releases = callee.release != world.machine_at(near).release;
    callee.node().handle_accepted(std::make_unique<ModelChannel>(world, far, connection));
    caller->handle_connected();
  };
  world_.wires[far.wire].has_carrier ? world_.cross(far.wire, answer)
                                     : world_.at(world_.now(), answer);
  return std::make_unique<ModelChannel>(world_, near, connection);
}

}  // namespace menger::test
