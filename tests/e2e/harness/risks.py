"""Networks whose links share cables, trunks, uplinks and ducts, with the truth about each."""

import os
from collections import defaultdict
from itertools import combinations

from .hosts import IPV4, IPV6
from .traffic import Namespace, Stream
from .waiting import wait_for

# Only Debian's kernel has VLANs. A macvlan is stacked on its parent in the same way.
HAS_VLANS = "MENGER_EMULATED" in os.environ


class Plant:
    """Wires hosts that discover each other. A *part* is something physical that can be cut.

    `links[id]` is a link's two hosts and the parts that it needs. The daemons are told only of
    ducts, and only at one end.
    """

    def __init__(self, net):
        self.net, self.links, self.plugs, self.count = net, {}, defaultdict(list), 0
        self.outside = Namespace()
        net.callback(self.outside.namespace.close)
        self.outside.sysctl("net.ipv4.ip_forward", 1)

    def _name(self, stem):
        self.count += 1
        return f"{stem}{self.count}"

    def _join(self, ends, cost=1, duct=None):
        """Each end is a host, its interface, and the parts that the interface needs."""
        for host, interface, _ in ends:
            entry = {"interface": interface, "cost": cost}
            if duct and host == ends[0][0]:
                entry["srlg"] = [duct]
            self.net[host].config.setdefault("discover", []).append(entry)
            self.net[host].config["forwarding"]["routes"] = "all"
        for one, other in combinations(ends, 2):
            if one[0] != other[0]:
                name = "-".join(sorted(f"{end[0]}:{end[1]}" for end in (one, other)))
                self.links[name] = ({one[0], other[0]}, {*one[2], *other[2]})

    def _plug(self, host, *settings):
        """A cable from a host to the outside. Both its ends have the name that is returned."""
        cable = self._name("cable")
        self.outside.run("ip", "link", "add", cable, "up", *settings, "type", "veth",
                         "peer", cable, "netns", self.net[host].path)
        self.net[host].batch(f"link set {cable} up")
        self.plugs[cable].append(cable)
        return cable

    def _bridge(self):
        bridge = self._name("switch")
        self.outside.run("ip", "link", "add", bridge, "up", "type", "bridge", "mcast_snooping", 0)
        return bridge

    def switch(self, hosts, cost=1):
        """A host that is named twice has two cables."""
        bridge = self._bridge()
        cables = [self._plug(host, "master", bridge) for host in hosts]
        self._join([(host, cable, {cable}) for host, cable in zip(hosts, cables)], cost)
        return cables

    def wire(self, a, b, cost=1, duct=None, vlans=0):
        """A cable between two hosts. With VLANs, only those are links."""
        bridge = self._bridge()
        cables = [self._plug(host, "master", bridge) for host in (a, b)]
        self.plugs.pop(cables[1])
        parts = {cables[0]}
        if duct:
            self.plugs[duct].append(cables[0])
            parts.add(duct)
        if not vlans:
            self._join([(a, cables[0], parts), (b, cables[1], parts)], cost, duct)
        stacked = []
        for _ in range(vlans):
            name = self._name("vlan")
            kind = f"vlan id {self.count}" if HAS_VLANS else "macvlan mode private"
            for host, cable in zip((a, b), cables):
                self.net[host].batch(f"link add {name} link {cable} up type {kind}")
            stacked.append(name)
        # No tag keeps macvlans apart, so each meets all of the far end's.
        for names in [[name] for name in stacked] if HAS_VLANS else filter(None, [stacked]):
            self._join([(host, name, parts) for host in (a, b) for name in names], cost, duct)
        return cables

    def container(self, host, far):
        """Its two macvlans have their parent outside it, on a switch with two cables to `far`."""
        bridge, machine, cable = self._bridge(), Namespace(), self._name("cable")
        self.net.callback(machine.namespace.close)
        self.outside.run("ip", "link", "add", cable, "up", "master", bridge, "type", "veth",
                         "peer", cable, "netns", machine.path)
        machine.run("ip", "link", "set", cable, "up")
        self.plugs[cable].append(cable)
        ends = []
        for _ in range(2):
            name, far_cable = self._name("vlan"), self._plug(far, "master", bridge)
            machine.run("ip", "link", "add", name, "link", cable, "netns", self.net[host].path,
                        "type", "macvlan", "mode", "private")
            self.net[host].batch(f"link set {name} up")
            ends += [(host, name, {cable}), (far, far_cable, {far_cable})]
        self._join(ends)
        return cable

    def uplink(self, host):
        """Its packets are routed by their source, as on any host with two providers."""
        cable = self._plug(host)
        subnet, table = f"100.64.{self.count}", 100 + self.count
        self.outside.run("ip", "address", "add", f"{subnet}.1/24", "dev", cable)
        self.net[host].batch(f"address add {subnet}.2/24 dev {cable}",
                             f"route add default via {subnet}.1 table {table}",
                             f"rule add from {subnet}.2 lookup {table}")
        return host, cable, f"{subnet}.2"

    def tunnel(self, one, other, cost=1):
        """Between two uplinks."""
        name = self._name("vx")
        for (host, _, local), (_, _, remote) in ((one, other), (other, one)):
            self.net[host].batch(f"link add {name} up mtu 1450 type vxlan id {self.count} "
                                 f"dstport 4789 local {local} remote {remote}")
        self._join([(host, name, {cable}) for host, cable, _ in (one, other)], cost)
        return name

    def cut(self, part, cutting=True):
        """Silently: no host loses a carrier."""
        for cable in self.plugs[part]:
            if cutting:
                self.outside.run("tc", "qdisc", "add", "dev", cable, "clsact")
                for way in ("ingress", "egress"):
                    self.outside.run("tc", "filter", "add", "dev", cable, way, "bpf",
                                     "direct-action", "bytecode", "1,6 0 0 2")
            else:
                self.outside.run("tc", "qdisc", "del", "dev", cable, "clsact")

    def start(self):
        self.net.start_routing()
        self.wait_for_links()

    def wait_for_links(self):
        for host in self.net.daemons():
            own = {name for name, (ends, _) in self.links.items() if host.name in ends}
            wait_for(lambda: own == {link["link"] for link in host.status()["neighbours"]
                                     if link["forwarding"]},
                     f"the links of {host.name}", timeout=60)

    def parts_of(self, links):
        return set().union(*(self.links[link][1] for link in links))

    def shared_by(self, paths):
        """The parts on more than one of the paths, each as `watch` shows it."""
        parts = [self.parts_of(path["links"]) for path in paths if path["state"] != "failed"]
        return set().union(*(one & other for one, other in combinations(parts, 2)))

    def ways(self, source, target, passed=()):
        """The parts of every path, by brute force."""
        if source == target:
            return {frozenset()}
        return {rest | parts for ends, parts in self.links.values()
                if source in ends and not ends & set(passed)
                for rest in self.ways(min(ends - {source}), target, (*passed, source))}

    def has_independent_pair(self, source, target):
        return any(not one & other for one, other in combinations(self.ways(source, target), 2))

    def count_lost(self, part, near, far):
        """Between two hosts, from before a cut until after the daemons must have noticed it."""
        with Stream(near, far, IPV4) as there, Stream(far, near, IPV6) as back:
            there.expect_progress()
            self.cut(part)
            there.expect_progress(700)
        self.cut(part, False)
        return there.lost + back.lost


def grow(plant, random, hosts):
    """A ring with shortcuts, of every kind of link."""
    uplinks = defaultdict(list)

    def uplink(host):
        if not uplinks[host] or random.random() < 0.4:
            uplinks[host].append(plant.uplink(host))
        return random.choice(uplinks[host])

    ring = list(zip(hosts, hosts[1:] + hosts[:1]))
    for a, b in ring + [random.sample(hosts, 2) for _ in range(len(hosts) // 2 + 1)]:
        kind = random.choice(["switch", "vlans", "tunnel", "tunnel", "duct"])
        cost = random.randint(1, 9)
        if kind == "switch":
            plant.switch([a, b, random.choice(hosts), random.choice([a, b])], cost)
        elif kind == "tunnel":
            plant.tunnel(uplink(a), uplink(b), cost)
        else:
            plant.wire(a, b, cost, random.choice(["duct1", "duct2"]), 2 if kind == "vlans" else 0)
