#include "menger/kernel/copies/copy_hooks.hpp"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <fmt/core.h>
#include <linux/ethtool.h>
#include <linux/if_link.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>
#include <linux/sockios.h>
#include <linux/veth.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cstring>
#include <map>
#include <utility>

#include "menger/kernel/host_settings.hpp"
#include "menger/protection/copies.hpp"

namespace menger {
namespace {

constexpr std::uint32_t first_filter_priority = 65'000;
/// It came with Linux 6.6, after Debian 12's headers.
constexpr auto tcx_ingress = static_cast<bpf_attach_type>(46);

void expect_done(int error, const std::string& action) {
  if (error != 0) throw kernel_error(action, error);
}

std::map<unsigned, std::string> interface_names() {
  std::map<unsigned, std::string> names;
  const std::unique_ptr<struct if_nameindex, void (*)(struct if_nameindex*)> all(if_nameindex(),
                                                                                 if_freenameindex);
  for (const auto* each = all.get(); each != nullptr && each->if_index != 0; ++each)
    names[each->if_index] = each->if_name;
  return names;
}

bpf_tc_hook hook_at(unsigned interface, int points) {
  return {.sz = sizeof(bpf_tc_hook),
          .ifindex = static_cast<int>(interface),
          .attach_point = static_cast<bpf_tc_attach_point>(points)};
}

bpf_tc_opts filter_options(std::uint32_t priority, std::uint32_t handle) {
  bpf_tc_opts options;
  std::memset(&options, 0, sizeof options);  // libbpf checks the padding
  options.sz = sizeof options;
  options.handle = handle;
  options.priority = priority;
  return options;
}

/// Segmentation offloads depend on this one, and so go with it.
int end_checksum_offload(int socket, const std::string& interface) {
  ethtool_value setting{ETHTOOL_STXCSUM, 0};
  ifreq request{};
  interface.copy(request.ifr_name, IFNAMSIZ - 1);
  request.ifr_data = reinterpret_cast<char*>(&setting);
  return ioctl(socket, SIOCETHTOOL, &request) == 0 ? 0 : errno;
}

}  // namespace

CopyHooks::CopyHooks(const KernelMarks& marks)
    : protocol_(marks.protocol), priority_(first_filter_priority + marks.protocol) {
  const std::string stem = fmt::format("{}{}-", copy_device_stem, protocol_);
  for (const auto& [index, name] : interface_names()) {
    inherited_lives_.merge(lives_at(index, Hook::ingress));
    std::uint32_t life = 0;
    if (name.starts_with(stem)) std::from_chars(&name[stem.size()], &name[name.size()], life);
    if (life != 0) inherited_lives_.insert(life);
  }
  while (inherited_lives_.contains(life_)) ++life_;
}

std::string CopyHooks::device_name(std::uint32_t life) const {
  return fmt::format("{}{}-{}", copy_device_stem, protocol_, life);
}

unsigned CopyHooks::raise_device(const PacketPrograms& programs) {
  const std::string name = device_name(life_);
  const std::string peer = name + 'p';
  if (if_nametoindex(name.c_str()) == 0) add_veth(name, peer);
  const unsigned device = if_nametoindex(name.c_str());
  expect_done(end_checksum_offload(netlink_.descriptor(), peer),
              "switch off the offloads of " + peer);
  expect_done(
      programs.map<std::uint32_t, std::uint32_t>("peer").set(0, if_nametoindex(peer.c_str())),
      "add an entry for copies");
  if (!lives_at(device, Hook::ingress).contains(life_)) {
    bpf_tc_hook place = hook_at(device, BPF_TC_INGRESS);
    const int error = -bpf_tc_hook_create(&place);
    expect_done(error == EEXIST ? 0 : error, "add a clsact qdisc, which copies need");
  }
  for (const auto& [program, hook] :
       {std::pair("dispatch", Hook::egress), std::pair("replicate", Hook::ingress)}) {
    expect_done(attach(programs.program(program), device, hook),
                "add a bpf filter, which copies need");
  }
  // The peer first, so that the device has its carrier and takes packets at once.
  for (const std::string& each : {peer, name}) {
    NetlinkRequest request(RTM_SETLINK, 0, ifinfomsg{.ifi_flags = IFF_UP, .ifi_change = IFF_UP});
    request.put_text(IFLA_IFNAME, each);
    expect_done(netlink_.ask(std::move(request)), "bring up " + each);
  }
  return device;
}

void CopyHooks::add_veth(const std::string& name, const std::string& peer) {
  const ifinfomsg header{.ifi_flags = IFF_NOARP, .ifi_change = IFF_NOARP | IFF_MULTICAST};
  NetlinkRequest request(RTM_NEWLINK, NLM_F_CREATE | NLM_F_EXCL, header);
  const auto describe = [&request](const std::string& each) {
    request.put_text(IFLA_IFNAME, each);
    request.put_u32(IFLA_MTU, max_copy_bytes);
  };
  describe(name);
  request.put_nest(IFLA_LINKINFO, [&] {
    request.put_text(IFLA_INFO_KIND, "veth");
    request.put_nest(IFLA_INFO_DATA, [&] {
      request.put_nest(VETH_INFO_PEER, [&] {
        request.put_header(&header, sizeof header);
        describe(peer);
      });
    });
  });
  expect_done(netlink_.ask(std::move(request)), "add the veth pair " + name);
  try {
    const KernelSetting ipv6{fmt::format("ipv6/conf/{}/disable_ipv6", name), 0};
    if (read_setting(ipv6.path) > 0) write_setting(ipv6);
  } catch (const Error&) {
    // IPv6 routes to it are then refused, which says why.
  }
}

void CopyHooks::offer_filter(const PacketPrograms& programs, unsigned interface,
                             bool has_ethernet) {
  const int program = programs.program(has_ethernet ? "receive_framed" : "receive_bare");
  // tcx needs no qdisc, but would come before the operator's filters on one.
  if (attach(program, interface, Hook::ingress) == 0) {
    close_bare_filter(interface);
  } else if (!bare_filters_.contains(interface)) {
    const int link = bpf_link_create(program, static_cast<int>(interface), tcx_ingress, nullptr);
    if (link >= 0) bare_filters_.emplace(interface, link);
  }
}

void CopyHooks::close_bare_filter(unsigned interface) {
  if (const auto filter = bare_filters_.extract(interface)) close(filter.mapped());
}

void CopyHooks::remove_own() {
  while (!bare_filters_.empty()) close_bare_filter(bare_filters_.begin()->first);
  remove({life_});
}

int CopyHooks::attach(int program, unsigned interface, Hook hook) {
  if (lives_at(interface, hook).contains(life_)) return 0;
  const bpf_tc_hook place =
      hook_at(interface, hook == Hook::ingress ? BPF_TC_INGRESS : BPF_TC_EGRESS);
  bpf_tc_opts options = filter_options(priority_, life_);
  options.prog_fd = program;
  return -bpf_tc_attach(&place, &options);
}

std::set<std::uint32_t> CopyHooks::lives_at(unsigned interface, Hook hook) {
  const tcmsg place{.tcm_ifindex = static_cast<int>(interface),
                    .tcm_parent = TC_H_MAKE(
                        TC_H_CLSACT, hook == Hook::ingress ? TC_H_MIN_INGRESS : TC_H_MIN_EGRESS)};
  std::set<std::uint32_t> lives;
  netlink_.ask({RTM_GETTFILTER, NLM_F_DUMP, place}, [&](const NetlinkMessage& message) {
    const auto& header = message.header<tcmsg>();
    if (header.tcm_info >> 16U == priority_ && header.tcm_handle != 0)
      lives.insert(header.tcm_handle);
  });
  return lives;
}

void CopyHooks::remove_inherited() {
  if (has_inherited()) remove(std::exchange(inherited_lives_, {}));
}

// The device goes last, since it is what a later life would find the rest by.
void CopyHooks::remove(const std::set<std::uint32_t>& lives) {
  for (const auto& [interface, name] : interface_names()) {
    if (is_copy_device(name)) continue;
    for (const std::uint32_t life : lives_at(interface, Hook::ingress)) {
      const bpf_tc_hook place = hook_at(interface, BPF_TC_INGRESS);
      const bpf_tc_opts options = filter_options(priority_, life);
      if (lives.contains(life)) bpf_tc_detach(&place, &options);
    }
  }
  for (const std::uint32_t life : lives) {
    try {
      CopyIntake(device_name(life), protocol_, life).close();
    } catch (const Error&) {
      // A kernel without netfilter has no table either.
    }
    NetlinkRequest request(RTM_DELLINK, 0, ifinfomsg{});
    request.put_text(IFLA_IFNAME, device_name(life));
    netlink_.ask(std::move(request));
  }
}

}  // namespace menger
