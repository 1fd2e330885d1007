#pragma once

// What the packet programs and the daemon must agree on. It is read as C and as C++.

#include <linux/bpf.h>
#include <linux/types.h>

enum {
  udp_port_of_copies = 7403,
  most_copies = 16,
  /// Each holds 64 sequence numbers, so the window spans 327 ms at 100,000 packets a second.
  window_slots = 512,
  /// As in RFC 5082: no router can have passed on a copy that still has it.
  ttl_of_copies = 255,
  /// An echo is a copy with this label and no packet. Its trail says which way it goes.
  echo_label = 0,
  echo_request = 0,
  echo_reply = 1,
};

/// Follows the UDP header, and is followed by the whole IP packet.
struct CopyHeader {
  /// A CopyLabel: the epoch, a bit for the direction, and the path in the last four.
  __be64 label;
  /// Of the packet in its epoch, from 1. All its copies bear the same.
  __be64 sequence;
  /// The first byte counts the links crossed. The others number the copies on this path.
  __be32 trail;
} __attribute__((packed));

/// IPv4 uses the first word.
struct CopyAddress {
  __be32 words[4];
};

struct CopyLink {
  /// 0 for no link.
  __u32 interface;
  __u32 is_ipv6;
  struct CopyAddress own;
  struct CopyAddress neighbour;
};

/// By the link, with its own address left as zeros.
struct CopyEchoEntry {
  struct CopyLink link;
  /// How many have come back.
  __u64 count;
};

/// By label.
struct CopyHopEntry {
  struct CopyLink in;
  /// Without one, the first copy of each packet is delivered here.
  struct CopyLink out;
  __u32 links_crossed;
  /// Of the interface that it comes in by, if that has Ethernet headers.
  __u8 own_mac[6];
};

struct CopyRouteKey {
  /// Of the prefix, plus the 32 bits of the next member.
  __u32 bits;
  __u32 is_ipv6;
  struct CopyAddress address;
};

struct CopyRouteEntry {
  __u64 count;
  __u64 labels[most_copies];
  struct CopyLink links[most_copies];
};

struct CopyLane {
  __u64 sent;
  __u64 first;
  __u64 discarded;
  /// The highest number of a copy that has come by this path.
  __u64 highest;
};

struct WindowSlot {
  /// The sequence numbers that it holds at present, divided by 64.
  __u64 block;
  __u64 seen;
};

/// An end's state for both directions, by epoch.
struct CopyFlow {
  /// First, since without CAP_PERFMON no pointer to it may be computed.
  struct bpf_spin_lock lock;
  __u64 sequence;
  struct CopyLane lanes[most_copies];
  struct WindowSlot window[window_slots];
};

/// There is one.
struct CopyNode {
  __u64 truncated;
  __u64 looping;
  __u64 foreign;
};
