// Has the kernel run the packet programs on made-up packets, as if they came in by `lo`.

#include "menger/kernel/copies/packet_programs.hpp"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <linux/pkt_cls.h>

#include <algorithm>
#include <set>

#include "menger/kernel/copies/copy_tables.hpp"
#include "support/random_graph.hpp"

namespace menger::test {
namespace {

using Octets = std::vector<std::uint8_t>;

constexpr unsigned loopback = 1;
constexpr CopyLabel ending = 0xAB00;
constexpr CopyLabel passing = 0xCD00;

void put(Octets& bytes, std::uint64_t number, int size) {
  while (size-- > 0) bytes.push_back(static_cast<std::uint8_t>(number >> (8 * size)));
}

Octets operator+(Octets one, const Octets& other) {
  one.insert(one.end(), other.begin(), other.end());
  return one;
}

Octets ip_packet(const Prefix& from, const Prefix& to, int ttl, const Octets& payload) {
  Octets bytes;
  if (from.family == Family::ipv4) {
    put(bytes, 0x4500, 2);
    put(bytes, 20 + payload.size(), 2);
    put(bytes, 0x4000, 4);
    put(bytes, ttl << 24 | 17 << 16, 4);
  } else {
    put(bytes, 0x60000000, 4);
    put(bytes, payload.size(), 2);
    put(bytes, 17 << 8 | ttl, 2);
  }
  for (const Prefix& each : {from, to})
    bytes.insert(bytes.end(), each.address().begin(), each.address().end());
  if (from.family == Family::ipv4) {
    unsigned sum = 0;
    for (std::size_t at = 0; at < bytes.size(); at += 2) sum += bytes[at] << 8U | bytes[at + 1];
    const unsigned check = 0xFFFF - sum % 0xFFFF;
    bytes[10] = check >> 8U;
    bytes[11] = check;
  }
  return bytes + payload;
}

CopyWay way_of(Family family, int link) {
  const std::string stem = (family == Family::ipv4 ? "10.0.0." : "fe80::") + std::to_string(link);
  return {loopback, parse_prefix(stem + "1"), parse_prefix(stem + "2")};
}

Octets inner_packet(Family family) {
  return ip_packet(way_of(family, 8).own, way_of(family, 9).own, 9, Octets(30, 0x55));
}

struct Copy {
  Prefix from;
  Prefix to;
  CopyLabel label = ending;
  std::uint64_t sequence = 1;
  int links_crossed = 2;
  std::uint32_t number = 1;
  int ttl = 255;
  std::uint16_t port = copy_port;
  Octets packet = inner_packet(Family::ipv4);

  Octets bytes() const {
    Octets udp;
    put(udp, copy_port, 2);
    put(udp, port, 2);
    put(udp, (28 + packet.size()) << 16U, 4);
    put(udp, label, 8);
    put(udp, sequence, 8);
    put(udp, links_crossed, 1);
    put(udp, number, 3);
    return ip_packet(from, to, ttl, udp + packet);
  }
};

/// The parameters are the families of the link in, and of the link out or the packet within.
class PacketProgram : public testing::TestWithParam<std::tuple<Family, Family>> {
 protected:
  void SetUp() override {
    try {
      programs = std::make_shared<PacketPrograms>();
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::denied) throw;
      GTEST_SKIP() << error.what();
    }
    tables.emplace(programs);
    install(false);
  }

  void install(bool has_predecessor) {
    const Forwarding wanted{.copy_hops = {{ending, 2, 1}, {ending + 1, 2, 1}, {passing, 2, 1, 2}}};
    ASSERT_TRUE(tables->apply(wanted, {{1, in}, {2, out}}, has_predecessor).empty());
  }

  /// Returns the verdict, and leaves what the program has made of the packet in `result`.
  int run(const Octets& packet) {
    Octets frame(12);
    put(frame, in.own.family == Family::ipv4 ? 0x0800 : 0x86DD, 2);
    frame = frame + packet;
    result.assign(2000, 0);
    bpf_test_run_opts options{};
    options.sz = sizeof options;
    options.data_in = frame.data();
    options.data_size_in = frame.size();
    const __sk_buff context{.ingress_ifindex = loopback};
    options.ctx_in = &context;
    options.ctx_size_in = sizeof context;
    options.data_out = result.data();
    options.data_size_out = result.size();
    EXPECT_EQ(bpf_prog_test_run_opts(programs->program("receive_framed"), &options), 0);
    result = {result.begin() + 14, result.begin() + std::max(options.data_size_out, 14U)};
    return static_cast<int>(options.retval);
  }

  const CopyWay in = way_of(std::get<0>(GetParam()), 1);
  const CopyWay out = way_of(std::get<1>(GetParam()), 2);
  Copy copy{.from = in.neighbour, .to = in.own, .packet = inner_packet(out.own.family)};
  std::shared_ptr<const PacketPrograms> programs;
  std::optional<CopyTables> tables;
  Octets result;
};

TEST_P(PacketProgram, DeliversTheFirstCopyAsItWasSent) {
  EXPECT_EQ(run(copy.bytes()), TC_ACT_OK);
  EXPECT_EQ(result, copy.packet);
  ++copy.label;
  copy.number = 4;
  EXPECT_EQ(run(copy.bytes()), TC_ACT_SHOT);
  EXPECT_EQ(tables->count(ending), (CopyCounts{.first = 1}));
  EXPECT_EQ(tables->count(ending + 1), (CopyCounts{.discarded = 1, .missing = 3}));
}

TEST_P(PacketProgram, PassesACopyOnWithTheNextLinksAddresses) {
  copy.label = passing;
  EXPECT_EQ(run(copy.bytes()), TC_ACT_REDIRECT);
  copy.from = out.own;
  copy.to = out.neighbour;
  ++copy.links_crossed;
  EXPECT_EQ(result, copy.bytes());
}

// The oracle remembers every number. 15,000 is 150 ms at 100,000 packets a second.
TEST_P(PacketProgram, DeliversEachPacketOnceWithinTheWindowAndNoneTwiceBeyondIt) {
  for (const std::uint64_t seed : seeds(2)) {
    Random random(seed);
    std::set<std::uint64_t> delivered;
    std::uint64_t newest = copy.sequence + (std::uint64_t{1} << 32U) - 20'000;
    for (int step = 0; step < 3000; ++step) {
      newest += random.below(60U);
      const std::uint64_t lag = random.below(random.chance(0.8) ? 15'000U : 100'000U);
      copy.sequence = (newest - lag) / 16 * 16;
      const bool is_new = !delivered.contains(copy.sequence);
      const bool is_delivered = run(copy.bytes()) == TC_ACT_OK;
      ASSERT_TRUE(is_delivered ? is_new : !is_new || lag > 30'000) << replay(seed) << step;
      if (is_delivered) delivered.insert(copy.sequence);
    }
  }
}

TEST_P(PacketProgram, DropsAndCountsATruncatedCopyWhereverItEnds) {
  const Octets whole = copy.bytes();
  const auto udp_ends = std::ssize(whole) - std::ssize(copy.packet) - 20;
  std::uint64_t count = 0;
  for (auto size = udp_ends; size < std::ssize(whole); ++size, ++count)
    EXPECT_EQ(run({whole.begin(), whole.begin() + size}), TC_ACT_SHOT) << size;
  for (; !copy.packet.empty(); ++count) {
    copy.packet.pop_back();
    EXPECT_EQ(run(copy.bytes()), TC_ACT_SHOT);
  }
  EXPECT_EQ(tables->dropped().truncated, count);
  EXPECT_EQ(run(whole), TC_ACT_OK) << "a damaged copy must not stand for its packet";
}

TEST_P(PacketProgram, DropsAndCountsWhatLoopsOrIsForeign) {
  const auto with = [this](auto member, auto value) {
    Copy changed = copy;
    changed.*member = value;
    return changed.bytes();
  };
  EXPECT_EQ(run(with(&Copy::links_crossed, 5)), TC_ACT_SHOT);
  EXPECT_EQ(tables->dropped().looping, 1);
  const Prefix stranger = way_of(in.own.family, 7).own;
  for (const Octets& bytes :
       {with(&Copy::from, stranger), with(&Copy::ttl, 254), with(&Copy::label, 7)})
    EXPECT_EQ(run(bytes), TC_ACT_SHOT);
  EXPECT_EQ(tables->dropped().foreign, 3);

  install(true);
  for (const Octets& bytes :
       {with(&Copy::label, 7), with(&Copy::port, 53), with(&Copy::to, stranger)}) {
    EXPECT_EQ(run(bytes), TC_ACT_UNSPEC);
    EXPECT_EQ(result, bytes);
  }

  ASSERT_TRUE(
      tables->apply({.copy_hops = {{ending, 2, 1}}}, {{1, {2, in.own, in.neighbour}}}, false)
          .empty());
  EXPECT_EQ(run(copy.bytes()), TC_ACT_SHOT) << "it came by another interface";
  EXPECT_EQ(tables->count(ending), CopyCounts{});
}

TEST_P(PacketProgram, ReturnsTheNeighboursEchoAndCountsItsOwn) {
  Copy echo{.from = in.neighbour, .to = in.own, .label = 0, .links_crossed = 0, .number = 0};
  echo.packet.clear();
  EXPECT_EQ(run(echo.bytes()), TC_ACT_REDIRECT);
  std::swap(echo.from, echo.to);
  echo.number = 1;
  EXPECT_EQ(result, echo.bytes());
  EXPECT_EQ(tables->count_echoes(1), 0);

  std::swap(echo.from, echo.to);
  EXPECT_EQ(run(echo.bytes()), TC_ACT_SHOT);
  echo.ttl = 254;
  EXPECT_EQ(run(echo.bytes()), TC_ACT_SHOT);
  echo.ttl = 255;
  echo.number = 0;
  echo.from = way_of(in.own.family, 7).own;
  EXPECT_EQ(run(echo.bytes()), TC_ACT_SHOT) << "a stranger gets no answer";
  EXPECT_EQ(tables->count_echoes(1), 1);
  EXPECT_EQ(tables->count_echoes(2), 0);
}

TEST_P(PacketProgram, ARefusalGivesTheVerifiersReason) {
  std::string object(packet_programs_object());
  const std::string exit("\x95\0\0\0\0\0\0\0", 8);
  object[object.find(exit)] = BPF_JMP | BPF_JA;
  EXPECT_THAT([&] { const PacketPrograms refused(object); },
              testing::ThrowsMessage<Error>(
                  testing::ContainsRegex("verifier refuses the packet programs: [^\n]*insn")));
}

// Some kernels refuse anything else without CAP_PERFMON, and this one may not be among them.
TEST(PacketPrograms, WriteOnlyWholeWordsToTheStack) {
  const std::string_view bytes = packet_programs_object();
  const std::unique_ptr<bpf_object, void (*)(bpf_object*)> object(
      bpf_object__open_mem(bytes.data(), bytes.size(), nullptr), bpf_object__close);
  int stores = 0;
  bpf_program* program = nullptr;
  bpf_object__for_each_program(program, object.get()) {
    for (const bpf_insn& each :
         std::span(bpf_program__insns(program), bpf_program__insn_cnt(program))) {
      const int kind = BPF_CLASS(each.code);
      if ((kind != BPF_ST && kind != BPF_STX) || each.dst_reg != BPF_REG_10) continue;
      EXPECT_EQ(BPF_SIZE(each.code), BPF_DW) << bpf_program__name(program);
      ++stores;
    }
  }
  EXPECT_GT(stores, 0);
}

INSTANTIATE_TEST_SUITE_P(, PacketProgram,
                         testing::Combine(testing::ValuesIn(both_families),
                                          testing::ValuesIn(both_families)));

}  // namespace
}  // namespace menger::test
