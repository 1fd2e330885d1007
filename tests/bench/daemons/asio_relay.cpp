// The least that a daemon could do with a frame: read it, and write it to a neighbour.
//
// Usage: bench-asio-relay FRAME_BYTES SOCKET...
//
// Each SOCKET is an inherited TCP connection. A frame begins with the number of hops it has left.
// The relay prints one byte when it is ready, and one for each frame whose journey ends here.

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/write.hpp>

#include <array>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <deque>
#include <exception>
#include <random>
#include <string>

namespace {

void report() {
  std::putchar('.');
  std::fflush(stdout);
}

class Relay {
 public:
  Relay(std::size_t frame_bytes, unsigned seed) : frame_bytes_(frame_bytes), random_(seed) {}

  void adopt(int socket) {
    Link& link = links_.emplace_back(Link{{context_, asio::ip::tcp::v4(), socket}});
    link.socket.set_option(asio::ip::tcp::no_delay(true));
    read(link);
  }

  void run() { context_.run(); }

 private:
  struct Link {
    asio::ip::tcp::socket socket;
    std::array<char, 16384> bytes{};
    std::size_t filled = 0;
  };

  void read(Link& link) {
    link.socket.async_read_some(asio::buffer(link.bytes) + link.filled,
                                [this, &link](std::error_code error, std::size_t received) {
                                  if (error) return;
                                  link.filled += received;
                                  forward_whole_frames(link);
                                  read(link);
                                });
  }

  void forward_whole_frames(Link& link) {
    char* frame = link.bytes.data();
    for (; link.filled >= frame_bytes_; link.filled -= frame_bytes_, frame += frame_bytes_) {
      forward(frame);
    }
    std::memmove(link.bytes.data(), frame, link.filled);
  }

  void forward(char* frame) {
    std::uint32_t hops_left = 0;
    std::memcpy(&hops_left, frame, sizeof hops_left);
    if (--hops_left == 0) return report();
    std::memcpy(frame, &hops_left, sizeof hops_left);
    asio::write(links_[random_() % links_.size()].socket, asio::buffer(frame, frame_bytes_));
  }

  asio::io_context context_{1};
  std::deque<Link> links_;
  std::size_t frame_bytes_;
  std::mt19937 random_;
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc < 3) throw std::invalid_argument("usage: bench-asio-relay FRAME_BYTES SOCKET...");
  Relay relay(std::stoul(argv[1]), std::stoul(argv[2]));
  for (int i = 2; i < argc; ++i) relay.adopt(std::stoi(argv[i]));
  report();
  relay.run();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
