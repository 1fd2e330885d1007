"""A hub with hundreds of links, which are parallel ones to a few spokes. Needs root."""

import fcntl
import json
import socket
import struct
from contextlib import suppress

from .host import IPV4, IPV6, PORT
from .waiting import wait_for

SIOCSIFFLAGS = 0x8914
IFF_UP_AND_MULTICAST = 0x1001
IP_PKTINFO = 8


def use_default_timers(host):
    host.config.pop("timers", None)
    host.config["forwarding"] = {key: value for key, value in host.config["forwarding"].items()
                                 if not key.endswith("_ms") and key != "multiplier"}


def send_table(net, sources, kbits):
    """Has `a` tell `b` 16 prefixes for each source, through a plain FIFO that holds a second's
    worth. Returns what `tc` said of the two queues meanwhile."""
    slow = net.link("a", "b")
    a, b = net["a"], net["b"]
    prefixes, queues = set(), []
    for number in range(sources):
        net.link("a", f"s{number}", link_local=True, cost=None)
        source = net[f"s{number}"]
        own = [f"172.16.{number}.{host}" for host in range(1, 17)]
        source.batch(*(f"address add {address} dev lo" for address in own))
        source.addresses = {IPV4: own[0]}
        source.config["forwarding"].update(prefixes=own, accept=[b.addresses[IPV4]])
        prefixes.update(own)
    net.route_all()
    for host in a, b:
        use_default_timers(host)
        host.run("tc", "qdisc", "add", "dev", slow.ports[host.name].interface, "root", "tbf",
                 "rate", f"{kbits}kbit", "burst", 3000, "limit", kbits * 125)

    def has_table(host):
        return prefixes <= {route["dst"] for route in host.ip("route", "show", "proto", 74)}

    def has_crossed():
        for host in a, b:
            queues.extend(json.loads(host.run("tc", "-json", "-s", "qdisc", "show", "dev",
                                              slow.ports[host.name].interface, "root")))
        return has_table(b)

    for host in net.daemons():
        if host is not b:
            host.start()
    wait_for(lambda: has_table(a), "the table", timeout=120)
    b.start()
    wait_for(has_crossed, "the table to cross", timeout=60)
    return queues


class Hub:
    """Link number N is the interface `vN` at both its ends. `host` is the hub itself."""

    def __init__(self, net, links, spokes, discovered):
        self.net, self.host = net, net["hub"]
        self.shares = {net[f"spoke{place}"]: range(place, links, spokes) for place in range(spokes)}
        self.spokes = list(self.shares)
        # Debian 12's kernel allows a socket so little, and has the setting only for all namespaces.
        with suppress(FileNotFoundError, PermissionError):
            self.host.sysctl("net.core.optmem_max", 20480)
        for spoke, numbers in self.shares.items():
            self.wire(spoke, numbers, discovered)
        for host in net.daemons():
            host.config["forwarding"]["routes"] = "all"
            if discovered:
                host.config["discover"] = ["v*"]

    def wire(self, spoke, numbers, discovered=True):
        self.host.batch(*(f"link add v{number} type veth peer name v{number} netns {spoke.path}"
                          for number in numbers))
        for own, other, side in ((self.host, spoke, 1), (spoke, self.host, 2)):
            own.batch(*(f"link set v{number} up" for number in numbers))
            if discovered:
                continue
            own.batch(*(f"address add {address}/{length} dev v{number}" for number in numbers
                        for address, length in zip(self.addresses(number, side), (24, 64))))
            for number in numbers:
                hops = self.addresses(number, 3 - side)
                own.config["links"].append({"id": f"v{number}", "neighbour": other.name,
                                            "address": f"{hops[0]}:{PORT}", "next_hops": hops})

    @staticmethod
    def addresses(number, side):
        return [f"10.{number // 256}.{number % 256}.{side}", f"fd00:1:{number}::{side}"]

    def forwarding(self):
        """How many links the hub claims to forward over."""
        return sum(link["forwarding"] for link in self.host.status()["neighbours"])

    def activity(self):
        """Of which nothing changes while the network is quiet."""
        return {host.name: (host.metric("menger_route_updates_sent_total"), len(host.log()))
                for host in self.net.daemons()}

    def links_that_deliver(self):
        """Sends to each spoke through the hub, and ends each link as soon as a packet has come by
        it, so that the routes must take the next. Returns the links' numbers."""
        crossed = set()
        for place, (spoke, numbers) in enumerate(self.shares.items()):
            # One that has links left.
            source = self.spokes[place + 1] if place + 1 < len(self.spokes) else self.host
            names = dict(spoke.call(socket.if_nameindex))
            with source.socket() as ipv4, source.socket(IPV6) as ipv6, \
                    Arrivals(spoke, IPV4) as from_ipv4, Arrivals(spoke, IPV6) as from_ipv6:
                def set_flags(name, flags):
                    fcntl.ioctl(from_ipv4.socket, SIOCSIFFLAGS,
                                struct.pack("16sH22x", name.encode(), flags))

                def by_one_new_link():
                    ways = {from_ipv4.probe(ipv4), from_ipv6.probe(ipv6)}
                    name = len(ways) == 1 and names.get(ways.pop())
                    return name if name and int(name[1:]) not in crossed else None

                # Among equals a route keeps the link that it heard of first, which may differ
                # between the families. Once those are gone, both choose alike.
                ways = {wait_for(lambda: arrivals.probe(sender), "a first packet")
                        for arrivals, sender in ((from_ipv4, ipv4), (from_ipv6, ipv6))}
                put_off = [names[way] for way in ways] if len(ways) > 1 else []
                for name in put_off:
                    set_flags(name, 0)
                for left in range(len(numbers), 0, -1):
                    if left == len(put_off):
                        set_flags(put_off.pop(), IFF_UP_AND_MULTICAST)
                    name = wait_for(by_one_new_link, f"packets by link number {len(crossed) + 1}")
                    crossed.add(int(name[1:]))
                    set_flags(name, 0)
        return crossed


class Arrivals:
    """Tells by which interface packets reach a host's own address."""

    def __init__(self, host, family):
        self.family, self.socket, self.sent = family, host.socket(family), 0
        self.socket.bind((host.addresses[family], 0))
        self.socket.settimeout(0.05)
        self.socket.setsockopt(*((socket.IPPROTO_IP, IP_PKTINFO) if family == IPV4 else
                                 (socket.IPPROTO_IPV6, socket.IPV6_RECVPKTINFO)), 1)

    def probe(self, sender):
        """The index of the interface, or None if the packet is lost."""
        self.sent += 1
        with suppress(OSError):
            sender.sendto(b"%d" % self.sent, self.socket.getsockname())
            while True:
                payload, ((_, _, info),), _, _ = self.socket.recvmsg(32, 64)
                if int(payload) == self.sent:
                    return struct.unpack_from("I", info, 0 if self.family == IPV4 else 16)[0]
        return None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()
