// Any bytes, in pieces of any size, through the packet reader and the decoder. What decodes must
// encode, and then stay the same through another round.

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "menger/net/codec.hpp"
#include "menger/net/element_limit.hpp"
#include "menger/net/packet_reader.hpp"

namespace menger {
namespace {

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
  menger::read_stream(bytes, data[0] + 1U);
  if (data[0] == UINT8_MAX) menger::count_padded(bytes);
  return 0;
}
