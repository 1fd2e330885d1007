// Any bytes, in pieces of any size, through the packet reader and the decoder. What decodes must
// encode, and then stay the same through another round. Routes also go on to a router.

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "menger/net/discovery/announcement.hpp"
#include "menger/net/transport/packet_reader.hpp"
#include "menger/net/wire/codec.hpp"
#include "menger/net/wire/element_limit.hpp"
#include "menger/routing/route_report.hpp"

namespace menger {
namespace {

/// Whatever two neighbours say, and however the links then fail, its own updates must be sound.
void route(const RouteUpdate& update) {
  LinkViews links;
  Router router("self", {.prefixes = {parse_prefix("::1")}, .max_routes = 8}, links, 1);
  for (const LinkHandle link : {0U, 1U, 2U}) {
    links[link] = {.port = {.cost = max_link_cost},
                   .outlet = Outlet{{link + 1}},
                   .is_connected = true,
                   .carried = LinkCondition{},
                   .exchanges_routes = true,
                   .session = 1};
    router.handle_change({link});
  }
  Codec codec;
  Instant now{};
  const auto advance = [&] {
    now += std::chrono::seconds(40);
    for (const auto& [link, sent] : router.advance(now).updates)
      codec.decode(std::string(codec.encode(sent)));
    report_routes(router);
  };
  for (std::size_t place = 0; place < update.adverts.size(); ++place) {
    router.hear(place % 2, {{update.adverts[place]}, update.told});
    advance();
  }
  for (const LinkHandle link : {0U, 1U}) {
    router.handle_change({link, links.extract(link).mapped()});
    advance();
  }
}

void hear(std::string_view datagram) {
  const auto heard = decode_announcement(datagram);
  if (heard && decode_announcement(encode_announcement(*heard)) != heard) std::abort();
}

void decode(std::string_view bytes) {
  static Codec codec;
  const auto encode = [](const auto& body) { return std::string(codec.encode(body)); };
  Packet packet;
  try {
    packet = codec.decode(bytes);
  } catch (const Error&) {
    return;
  }
  const std::string once = std::visit(encode, packet);
  if (std::visit(encode, codec.decode(once)) != once) std::abort();
  if (const auto* update = std::get_if<RouteUpdate>(&packet)) route(*update);
}

void read_stream(std::string_view stream, std::size_t piece_bytes) {
  PacketReader reader;
  while (!stream.empty()) {
    const std::span<char> space = reader.space();
    const std::size_t size = stream.copy(space.data(), std::min(space.size(), piece_bytes));
    stream.remove_prefix(size);
    reader.commit(size);
    for (;;) {
      std::optional<std::string_view> packet;
      try {
        packet = reader.next(max_handshake_bytes);
      } catch (const Error&) {
        return;
      }
      if (!packet) break;
      decode(*packet);
    }
  }
}

/// Only large packets have their elements counted, so an unknown field pads this one.
void count_padded(std::string_view bytes) {
  static const std::string padding = "\x7a\x80\x80\x10" + std::string(2 * max_packet_elements, ' ');
  decode(padding + std::string(bytes));
}

}  // namespace
}  // namespace menger

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const std::string_view bytes(reinterpret_cast<const char*>(data) + 1, size - 1);
  menger::decode(bytes);
  menger::hear(bytes);
  menger::read_stream(bytes, data[0] + 1U);
  if (data[0] == UINT8_MAX) menger::count_padded(bytes);
  return 0;
}
