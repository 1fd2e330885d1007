#include "menger/net/liveness/fast_hello.hpp"

#include "menger/net/liveness/big_endian.hpp"

namespace menger {
namespace {

constexpr std::size_t fast_hello_bytes = 22;
constexpr unsigned echo_flag = 1;
constexpr unsigned probe_flag = 2;
constexpr unsigned lossy_flag = 4;

}  // namespace

std::string encode_fast_hello(const FastHello& hello) {
  std::string bytes;
  append_big_endian<std::uint8_t>(bytes, (hello.echo ? echo_flag : 0) |
                                             (hello.has_probe_come ? probe_flag : 0) |
                                             (hello.is_lossy ? lossy_flag : 0));
  append_big_endian<std::uint8_t>(bytes, hello.timers.multiplier);
  for (const std::uint32_t number :
       {static_cast<std::uint32_t>(hello.timers.interval.count()), hello.sent_at,
        hello.echo.value_or(0), hello.probe, hello.judged_probe})
    append_big_endian(bytes, number);
  return bytes;
}

std::optional<FastHello> decode_fast_hello(std::string_view bytes) {
  if (bytes.size() < fast_hello_bytes) return std::nullopt;
  const unsigned flags = take_big_endian<std::uint8_t>(bytes);
  FastHello hello{.has_probe_come = (flags & probe_flag) != 0,
                  .is_lossy = (flags & lossy_flag) != 0};
  hello.timers.multiplier = take_big_endian<std::uint8_t>(bytes);
  hello.timers.interval = std::chrono::milliseconds(take_big_endian<std::uint32_t>(bytes));
  hello.sent_at = take_big_endian<std::uint32_t>(bytes);
  hello.echo = take_big_endian<std::uint32_t>(bytes);
  if ((flags & echo_flag) == 0) hello.echo.reset();
  hello.probe = take_big_endian<std::uint32_t>(bytes);
  hello.judged_probe = take_big_endian<std::uint32_t>(bytes);
  if (hello.timers.detection_time().count() == 0 || hello.timers.interval > max_hello_interval)
    return std::nullopt;
  return hello;
}

}  // namespace menger
