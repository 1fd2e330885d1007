// The packet programs of Policy::duplicate, for traffic control. All but `receive` hang on one end
// of a veth pair, the device.
//
//   route to a far prefix -> dispatch -> the veth's peer -> replicate -> dispatch -> each link
//   link -> receive, or else the intake and dispatch -> next link, or at the far end, the host
//
// The device has offloads, since some sockets insist on them. Its peer has none, so the kernel
// finishes checksums and segments on the way through it, and `replicate` sees single whole packets.
// A clone can only be sent to a device, and only a program's verdict can look up a neighbour, so
// each copy passes `dispatch` too. A copy is IP, UDP, a CopyHeader and the packet, with the outer
// addresses of the link at hand.
//
// The verifier is much stricter without CAP_PERFMON, which would let the daemon read kernel memory.
// It then allows no pointer into a packet, so helpers do all reading and writing. And kernels
// disagree on when a part of a stack slot may be written, so every struct is in a Workspace, and
// -mcpu=v2 has the compiler spill whole registers. None of the helpers asks for a licence.

#include <linux/bpf.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/in.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/pkt_cls.h>
#include <linux/udp.h>
#include <stdbool.h>

// These need the kernel's types first.
#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "copy_layout.h"

#define INLINE static __always_inline

enum {
  af_inet = 2,
  af_inet6 = 10,
  dont_fragment = 0x4000,
  fragment_bits = 0x3FFF,
  dscp_bits = 0xFC,
  network_control = 0xC0,
  control_priority = 7,
  trail_number_bits = 0xFFFFFF,
};

struct Shim {
  struct udphdr udp;
  struct CopyHeader header;
};

/// What matters of an IP header of either version.
struct Envelope {
  struct CopyAddress from;
  struct CopyAddress to;
  /// With the header.
  __u32 bytes;
  __u8 traffic_class;
  __u8 ttl;
  /// A UDP header follows at once.
  bool is_plain_udp;
};

struct Workspace {
  union {
    struct iphdr ipv4;
    struct ipv6hdr ipv6;
    struct ethhdr ethernet;
    struct CopyRouteKey route;
    struct bpf_redir_neigh next_hop;
  };
  struct Envelope envelope;
  struct Shim shim;
  struct CopyLink link;
};

/// A program that sends clones is still running when `dispatch` gets them.
struct Workspaces {
  struct Workspace replicate;
  struct Workspace request_echo;
  struct Workspace others;
};

// Entries are allocated as they are added, so the limits cost no memory beyond the buckets.
#define MAP(name, kind, key_type, value_type, most) \
  struct {                                          \
    __uint(type, kind);                             \
    __uint(map_flags, BPF_F_NO_PREALLOC);           \
    __uint(max_entries, most);                      \
    __type(key, key_type);                          \
    __type(value, value_type);                      \
  } name SEC(".maps") /* NOLINT(bugprone-macro-parentheses) */

#define VARIABLE(name, kind, value_type) \
  struct {                               \
    __uint(type, kind);                  \
    __uint(max_entries, 1);              \
    __type(key, __u32);                  \
    __type(value, value_type);           \
  } name SEC(".maps") /* NOLINT(bugprone-macro-parentheses) */

MAP(routes, BPF_MAP_TYPE_LPM_TRIE, struct CopyRouteKey, struct CopyRouteEntry, 65536);
MAP(hops, BPF_MAP_TYPE_HASH, __u64, struct CopyHopEntry, 8192);
MAP(flows, BPF_MAP_TYPE_HASH, __u64, struct CopyFlow, 4096);
MAP(echoes, BPF_MAP_TYPE_HASH, struct CopyLink, struct CopyEchoEntry, 8192);
// This node's addresses on the links, and the intake's. The value says whether an earlier life's
// programs run too.
MAP(addresses, BPF_MAP_TYPE_HASH, struct CopyAddress, __u32, 8192);
VARIABLE(drops, BPF_MAP_TYPE_ARRAY, struct CopyNode);
VARIABLE(peer, BPF_MAP_TYPE_ARRAY, __u32);
VARIABLE(workspaces, BPF_MAP_TYPE_PERCPU_ARRAY, struct Workspaces);

INLINE void* value_of(void* variable) {
  const __u64 only = 0;
  return bpf_map_lookup_elem(variable, &only);
}

#define DROP_AS(cause)                               \
  ({                                                 \
    struct CopyNode* node = value_of(&drops);        \
    if (node) __sync_fetch_and_add(&node->cause, 1); \
    TC_ACT_SHOT;                                     \
  })

INLINE __be16 protocol_of(bool is_ipv6) { return bpf_htons(is_ipv6 ? ETH_P_IPV6 : ETH_P_IP); }

INLINE __u32 ip_header_bytes(bool is_ipv6) {
  return is_ipv6 ? sizeof(struct ipv6hdr) : sizeof(struct iphdr);
}

INLINE bool are_equal(const struct CopyAddress* one, const struct CopyAddress* other) {
  __u32 difference = 0;
  for (int word = 0; word < 4; ++word) difference |= one->words[word] ^ other->words[word];
  return difference == 0;
}

INLINE bool read_envelope(struct __sk_buff* skb, struct Workspace* work, __u32 offset,
                          bool is_ipv6) {
  struct Envelope* out = &work->envelope;
  if (is_ipv6) {
    struct ipv6hdr* ip = &work->ipv6;
    if (bpf_skb_load_bytes(skb, offset, ip, sizeof *ip) != 0 || ip->version != 6) return false;
    __builtin_memcpy(&out->from, &ip->saddr, sizeof ip->saddr);
    __builtin_memcpy(&out->to, &ip->daddr, sizeof ip->daddr);
    out->bytes = sizeof *ip + bpf_ntohs(ip->payload_len);
    out->traffic_class = ip->priority << 4U | ip->flow_lbl[0] >> 4U;
    out->ttl = ip->hop_limit;
    out->is_plain_udp = ip->nexthdr == IPPROTO_UDP;
    return true;
  }
  struct iphdr* ip = &work->ipv4;
  if (bpf_skb_load_bytes(skb, offset, ip, sizeof *ip) != 0 || ip->version != 4) return false;
  out->from = (struct CopyAddress){{ip->saddr}};
  out->to = (struct CopyAddress){{ip->daddr}};
  out->bytes = bpf_ntohs(ip->tot_len);
  out->traffic_class = ip->tos;
  out->ttl = ip->ttl;
  out->is_plain_udp = ip->protocol == IPPROTO_UDP && ip->ihl == sizeof *ip / 4 &&
                      (ip->frag_off & bpf_htons(fragment_bits)) == 0;
  return true;
}

INLINE __sum16 checksum(const struct iphdr* ip) {
  const __u16* words = (const __u16*)ip;
  __u32 sum = 0;
  for (__u32 word = 0; word < sizeof *ip / 2; ++word) sum += words[word];
  sum = (sum & 0xFFFFU) + (sum >> 16U);
  return ~(sum + (sum >> 16U));
}

/// Makes the room for an IP header suit the version.
INLINE bool set_version(struct __sk_buff* skb, bool is_ipv6) {
  return skb->protocol == protocol_of(is_ipv6) ||
         bpf_skb_change_proto(skb, protocol_of(is_ipv6), 0) == 0;
}

INLINE bool store(struct __sk_buff* skb, __u32 offset, const void* bytes, __u32 size) {
  return bpf_skb_store_bytes(skb, offset, bytes, size, BPF_F_RECOMPUTE_CSUM) == 0;
}

// The packet has an Ethernet header, and room for the rest. The workspace has its CopyHeader. UDP
// has no checksum, as RFC 6935 allows a tunnel. That also keeps a receiver from merging copies.
INLINE bool address_copy(struct __sk_buff* skb, struct Workspace* work,
                         const struct CopyLink* link) {
  const bool is_ipv6 = link->is_ipv6;
  if (!set_version(skb, is_ipv6)) return false;
  const __u32 bytes = skb->len - ETH_HLEN;
  const __be16 port = bpf_htons(udp_port_of_copies);
  const __u8 traffic_class = work->envelope.traffic_class & dscp_bits;
  work->shim.udp = (struct udphdr){port, port, bpf_htons(bytes - ip_header_bytes(is_ipv6))};
  if (is_ipv6) {
    struct ipv6hdr* ip = &work->ipv6;
    *(__be32*)ip = bpf_htonl(6U << 28U | (__u32)traffic_class << 20U);
    ip->payload_len = work->shim.udp.len;
    ip->nexthdr = IPPROTO_UDP;
    ip->hop_limit = ttl_of_copies;
    __builtin_memcpy(&ip->saddr, &link->own, sizeof link->own);
    __builtin_memcpy(&ip->daddr, &link->neighbour, sizeof link->neighbour);
    return store(skb, ETH_HLEN, ip, sizeof *ip) &&
           store(skb, ETH_HLEN + sizeof *ip, &work->shim, sizeof work->shim);
  }
  struct iphdr* ip = &work->ipv4;
  *ip = (struct iphdr){.version = 4,
                       .ihl = sizeof *ip / 4,
                       .tos = traffic_class,
                       .tot_len = bpf_htons(bytes),
                       .frag_off = bpf_htons(dont_fragment),
                       .ttl = ttl_of_copies,
                       .protocol = IPPROTO_UDP,
                       .saddr = link->own.words[0],
                       .daddr = link->neighbour.words[0]};
  ip->check = checksum(ip);
  return store(skb, ETH_HLEN, ip, sizeof *ip) &&
         store(skb, ETH_HLEN + sizeof *ip, &work->shim, sizeof work->shim);
}

INLINE int send_to(struct Workspace* work, const struct CopyLink* link) {
  work->next_hop.nh_family = link->is_ipv6 ? af_inet6 : af_inet;
  __builtin_memcpy(work->next_hop.ipv6_nh, &link->neighbour, sizeof link->neighbour);
  return (int)bpf_redirect_neigh(link->interface, &work->next_hop, sizeof work->next_hop, 0);
}

/// For a packet that the device has received. `dispatch` does the rest.
INLINE void send_clone(struct __sk_buff* skb, struct Workspace* work, const struct CopyLink* link) {
  if (!address_copy(skb, work, link)) return;
  skb->cb[0] = link->interface;
  for (int word = 0; word < 4; ++word) skb->cb[1 + word] = link->neighbour.words[word];
  bpf_clone_redirect(skb, skb->ifindex, 0);
}

INLINE struct CopyFlow* flow_of(__u64 label) {
  const __u64 epoch = label >> 8U;
  return bpf_map_lookup_elem(&flows, &epoch);
}

// Without CAP_PERFMON, the verifier refuses even a half-made pointer that could fall on the lock.
// This keeps the compiler from adding an index before the array's own offset.
#define ELEMENT(array, index)                \
  ({                                         \
    __typeof__(&(array)[0]) first = (array); \
    barrier_var(first);                      \
    first + (index);                         \
  })

INLINE struct CopyLane* lane_of(struct CopyFlow* flow, __u64 label) {
  return ELEMENT(flow->lanes, label % most_copies);
}

// Every copy is a clone. The original still counts against its socket, so if it waited in the queue
// of a blocked path, it would hold up the sender and with it the other paths.
SEC("tc")
int replicate(struct __sk_buff* skb) {
  struct Workspaces* all = value_of(&workspaces);
  if (!all) return TC_ACT_SHOT;
  struct Workspace* work = &all->replicate;
  const bool is_ipv6 = skb->protocol == protocol_of(true);
  if (skb->pkt_type == PACKET_MULTICAST || skb->pkt_type == PACKET_BROADCAST ||
      !read_envelope(skb, work, ETH_HLEN, is_ipv6))
    return TC_ACT_SHOT;
  work->route.bits = 8 * (sizeof work->route - sizeof work->route.bits);
  work->route.is_ipv6 = is_ipv6;
  work->route.address = work->envelope.to;
  const struct CopyRouteEntry* route = bpf_map_lookup_elem(&routes, &work->route);
  struct CopyFlow* flow = route ? flow_of(route->labels[0]) : 0;
  const __s32 room = (__s32)(ip_header_bytes(is_ipv6) + sizeof(struct Shim));
  if (!flow || bpf_skb_adjust_room(skb, room, BPF_ADJ_ROOM_MAC, 0) != 0) return TC_ACT_SHOT;

  bpf_spin_lock(&flow->lock);
  const __u64 sequence = ++flow->sequence;
  bpf_spin_unlock(&flow->lock);
  work->shim.header.sequence = bpf_cpu_to_be64(sequence);
#pragma unroll  // without CAP_PERFMON, no pointer may step through an array
  for (__u32 path = 0; path < most_copies; ++path) {
    if (path >= route->count) break;
    const __u64 label = route->labels[path];
    struct CopyLane* lane = lane_of(flow, label);
    bpf_spin_lock(&flow->lock);
    const __u32 number = ++lane->sent & trail_number_bits;
    bpf_spin_unlock(&flow->lock);
    work->shim.header.label = bpf_cpu_to_be64(label);
    work->shim.header.trail = bpf_htonl(1U << 24U | number);
    send_clone(skb, work, &route->links[path]);
  }
  return TC_ACT_STOLEN;
}

// The daemon runs this itself, as if the device had received a frame that holds a CopyLink. So the
// request leaves as copies do, whatever the host's firewall thinks of the daemon's own packets.
SEC("tc")
int request_echo(struct __sk_buff* skb) {
  struct Workspaces* all = value_of(&workspaces);
  if (!all) return TC_ACT_SHOT;
  struct Workspace* work = &all->request_echo;
  if (bpf_skb_load_bytes(skb, ETH_HLEN, &work->link, sizeof work->link) != 0) return TC_ACT_SHOT;
  work->envelope.traffic_class = network_control;
  skb->priority = control_priority;
  work->shim.header = (struct CopyHeader){.label = echo_label, .trail = bpf_htonl(echo_request)};
  send_clone(skb, work, &work->link);
  return TC_ACT_STOLEN;
}

// A slot is taken over by a newer block, so nothing has to be cleared as the window moves. A copy
// that comes after that is too late to tell, and is discarded: no packet is ever delivered twice.
INLINE bool is_first_copy(struct CopyFlow* flow, const struct CopyHeader* header) {
  const __u64 sequence = bpf_be64_to_cpu(header->sequence);
  const __u64 block = sequence / 64;
  const __u64 bit = 1ULL << sequence % 64;
  const __u32 number = bpf_ntohl(header->trail);
  struct WindowSlot* slot = ELEMENT(flow->window, block % window_slots);
  struct CopyLane* lane = lane_of(flow, bpf_be64_to_cpu(header->label));

  bpf_spin_lock(&flow->lock);
  if (slot->block < block) *slot = (struct WindowSlot){block};
  const bool is_first = slot->block == block && (slot->seen & bit) == 0;
  if (is_first) slot->seen |= bit;
  lane->first += is_first;
  lane->discarded += !is_first;
  const __u32 advance = (number - (__u32)lane->highest) & trail_number_bits;
  if (advance <= trail_number_bits / 2) lane->highest += advance;
  bpf_spin_unlock(&flow->lock);
  return is_first;
}

/// How a copy has come to a program.
struct Arrival {
  __u32 link_header_bytes;
  /// By the intake, which takes one from the TTL and puts its own address in place of the link's.
  bool is_taken_in;
};

/// The packet goes on as if the link had brought it so.
INLINE int deliver(struct __sk_buff* skb, struct Workspace* work, struct Arrival arrival,
                   __u32 offset, const struct CopyHopEntry* hop) {
  if (bpf_skb_load_bytes(skb, offset, &work->ipv4, 1) != 0) return DROP_AS(truncated);
  const bool is_ipv6 = work->ipv4.version == 6;
  if (!read_envelope(skb, work, offset, is_ipv6) || offset + work->envelope.bytes > skb->len)
    return DROP_AS(truncated);
  struct CopyFlow* flow = flow_of(bpf_be64_to_cpu(work->shim.header.label));
  if (!flow) return DROP_AS(foreign);
  if (!is_first_copy(flow, &work->shim.header)) return TC_ACT_SHOT;
  const __s32 room = (__s32)(ip_header_bytes(is_ipv6) + sizeof(struct Shim));
  if (!set_version(skb, is_ipv6) || bpf_skb_adjust_room(skb, -room, BPF_ADJ_ROOM_MAC, 0) != 0)
    return TC_ACT_SHOT;
  bpf_set_hash_invalid(skb);
  if (!arrival.is_taken_in) return TC_ACT_OK;

  skb->mark = 0;  // an output chain may have set it
  __builtin_memcpy(work->ethernet.h_dest, hop->own_mac, ETH_ALEN);
  __builtin_memset(work->ethernet.h_source, 0, ETH_ALEN);
  work->ethernet.h_proto = protocol_of(is_ipv6);
  if (!store(skb, 0, &work->ethernet, ETH_HLEN)) return TC_ACT_SHOT;
  return (int)bpf_redirect(hop->in.interface, BPF_F_INGRESS);
}

INLINE int pass_on(struct __sk_buff* skb, struct Workspace* work, struct Arrival arrival,
                   const struct CopyLink* link) {
  // The kernel replaces an Ethernet header as it sends, so there must be one.
  if (arrival.link_header_bytes == 0 && bpf_skb_change_head(skb, ETH_HLEN, 0) != 0)
    return TC_ACT_SHOT;
  return address_copy(skb, work, link) ? send_to(work, link) : TC_ACT_SHOT;
}

// The intake changes a packet, but not the sum that a network card has made of it. The kernel would
// blame the card. A change of length is the only way to have it forget the sum.
INLINE bool forget_checksum(struct __sk_buff* skb) {
  if (bpf_csum_update(skb, 0) < 0) return true;
  const __u32 bytes = skb->len;
  return bpf_skb_change_tail(skb, bytes + 1, 0) == 0 && bpf_skb_change_tail(skb, bytes, 0) == 0;
}

/// Answers a request, and counts a reply.
INLINE int hear_echo(struct __sk_buff* skb, struct Workspace* work, struct Arrival arrival,
                     struct CopyEchoEntry* echo) {
  if (work->shim.header.trail != bpf_htonl(echo_request)) {
    __sync_fetch_and_add(&echo->count, 1);
    return TC_ACT_SHOT;
  }
  work->shim.header.trail = bpf_htonl(echo_reply);
  skb->priority = control_priority;
  return pass_on(skb, work, arrival, &echo->link);
}

/// Gives TC_ACT_UNSPEC for whatever is not a copy for this life of this node.
INLINE int receive(struct __sk_buff* skb, struct Workspace* work, struct Arrival arrival) {
  const bool is_ipv6 = skb->protocol == protocol_of(true);
  const __u32 offset = arrival.link_header_bytes + ip_header_bytes(is_ipv6);
  const struct Envelope* outer = &work->envelope;
  struct Shim* shim = &work->shim;
  if ((!is_ipv6 && skb->protocol != protocol_of(false)) || skb->pkt_type != PACKET_HOST ||
      skb->vlan_present || !read_envelope(skb, work, arrival.link_header_bytes, is_ipv6) ||
      !outer->is_plain_udp || bpf_skb_load_bytes(skb, offset, shim, sizeof shim->udp) != 0 ||
      shim->udp.dest != bpf_htons(udp_port_of_copies))
    return TC_ACT_UNSPEC;
  const __u32* has_predecessor = bpf_map_lookup_elem(&addresses, &outer->to);
  if (!has_predecessor) return TC_ACT_UNSPEC;
  // The intake has given the earlier life a copy of its own.
  const int left_to_predecessor = arrival.is_taken_in ? TC_ACT_SHOT : TC_ACT_UNSPEC;
  if (bpf_skb_load_bytes(skb, offset, shim, sizeof *shim) != 0) return DROP_AS(truncated);
  if (arrival.is_taken_in && !forget_checksum(skb)) return TC_ACT_SHOT;

  struct CopyLink* in = &work->link;
  in->interface = skb->ingress_ifindex;
  in->is_ipv6 = is_ipv6;
  in->own = (struct CopyAddress){};
  in->neighbour = outer->from;
  const bool is_from_next_door = outer->ttl == ttl_of_copies - arrival.is_taken_in;
  const __u64 label = bpf_be64_to_cpu(shim->header.label);
  if (label == echo_label) {
    struct CopyEchoEntry* echo = is_from_next_door ? bpf_map_lookup_elem(&echoes, in) : 0;
    if (echo) return hear_echo(skb, work, arrival, echo);
    return *has_predecessor ? left_to_predecessor : TC_ACT_SHOT;
  }

  const struct CopyHopEntry* hop = bpf_map_lookup_elem(&hops, &label);
  if (!hop || hop->in.is_ipv6 != is_ipv6)
    return *has_predecessor ? left_to_predecessor : DROP_AS(foreign);
  if (in->interface != hop->in.interface || !are_equal(&in->neighbour, &hop->in.neighbour) ||
      !is_from_next_door)
    return DROP_AS(foreign);
  if (arrival.link_header_bytes + outer->bytes > skb->len ||
      outer->bytes < ip_header_bytes(is_ipv6) + sizeof *shim + sizeof(struct iphdr))
    return DROP_AS(truncated);
  const __u32 trail = bpf_ntohl(shim->header.trail);
  if (trail >> 24U != (__u8)hop->links_crossed) return DROP_AS(looping);
  if (hop->out.interface == 0) return deliver(skb, work, arrival, offset + sizeof *shim, hop);
  shim->header.trail = bpf_htonl(trail + (1U << 24U));
  return pass_on(skb, work, arrival, &hop->out);
}

// Neither may end with TC_ACT_STOLEN, since tcx would let such a packet go on.
INLINE int receive_from_link(struct __sk_buff* skb, __u32 link_header_bytes) {
  struct Workspaces* all = value_of(&workspaces);
  if (!all) return TC_ACT_UNSPEC;
  const int verdict = receive(skb, &all->others, (struct Arrival){link_header_bytes});
  return verdict == TC_ACT_STOLEN ? TC_ACT_SHOT : verdict;  // tcx would let a stolen packet go on
}

SEC("tc")
int receive_framed(struct __sk_buff* skb) { return receive_from_link(skb, ETH_HLEN); }

SEC("tc")
int receive_bare(struct __sk_buff* skb) { return receive_from_link(skb, 0); }

// For all that the device sends: a clone, a copy from the intake, or a packet to be copied.
SEC("tc")
int dispatch(struct __sk_buff* skb) {
  struct Workspaces* all = value_of(&workspaces);
  const __u32* peer_interface = value_of(&peer);
  if (!all || !peer_interface) return TC_ACT_SHOT;
  struct Workspace* work = &all->others;
  if (skb->ingress_ifindex == skb->ifindex) {
    work->link.interface = skb->cb[0];
    work->link.is_ipv6 = skb->protocol == protocol_of(true);
    for (int word = 0; word < 4; ++word) work->link.neighbour.words[word] = skb->cb[1 + word];
    return send_to(work, &work->link);
  }
  const int verdict = receive(skb, work, (struct Arrival){ETH_HLEN, true});
  return verdict == TC_ACT_UNSPEC ? (int)bpf_redirect(*peer_interface, 0) : verdict;
}
