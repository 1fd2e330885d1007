"""A seeded soak on routers that have LANs, uplinks, routes and rules of their own.

Each step cuts, restarts, renames, shrinks an MTU, or edits a kernel behind its daemon's back.

- What was reachable before the daemons started stays so, and streams over it lose nothing.
- What the operator has prohibited stays so.
- The LANs' hosts reach each other, and the world, exactly where NetworkX finds a way.
- After the stop, routes, rules, sysctls and nftables are as they were.

MENGER_SOAK_STEPS=500 makes a long run, and MENGER_SEED another one. Add -s to see it go.
"""

import os
import random
from contextlib import ExitStack
from itertools import permutations

import networkx

from harness.hosts import BOTH, FLAG, IPV4, IPV6, network  # noqa: F401
from harness.namespaces import needs_root
from harness.sites import (DEFAULTS, WORLD, announce, known_as, plain_host, reaches, reaches_none,
                           route_by, service, settings_of, subnets, uplink)
from harness.traffic import Stream
from harness.waiting import wait_for

STEPS = int(os.environ.get("MENGER_SOAK_STEPS", 20))
SEED = int(os.environ.get("MENGER_SEED", 1))
ROUTERS, GATEWAY, MOST_FAULTS = "abcd", "a", 3


class Soak:
    def __init__(self, net):
        self.net, self.random, self.faults = net, random.Random(SEED), {}
        net.plug("abcda")
        net.plug("bd")
        net.route_all()
        self.links = list(net.links.values())
        self.hosts = {name: net.behind(name, name.upper()) for name in ROUTERS}
        self.routers = [net[name] for name in ROUTERS]
        ports = {name: uplink(net, name) for name in ROUTERS}
        self.world = service(net["i"], *WORLD)
        self.secret = service(self.hosts["c"], "10.0.8.99", "fd00:0:8::99")
        self.hosts["c"].batch("address add fd00:0:8::99 dev eth8")
        announce(net[GATEWAY], *DEFAULTS)
        # The printer's LAN is on `b` and `d`, and only `d` announces it.
        lan = net.lan("b", "d", "p")
        printer = plain_host(lan["p"])
        announce(net["d"], *subnets(lan["d"]))
        for router in self.routers:
            router.config["discover"] = ["eth[1-5]"]
            router.config["forwarding"]["accept_default"] = True
            router.sysctl("net.ipv4.conf.all.rp_filter", 2)
            route_by(net["i"], ports[GATEWAY], *router.config["forwarding"]["prefixes"][2:4])
        for family, address in self.secret.addresses.items():
            net["c"].run("ip", FLAG[family], "rule", "add", "to", address, "prohibit")
        self.own_ways = [(net["b"], printer), (net["d"], printer)]
        for name in ROUTERS:
            self.own_ways += [(net[name], self.world), (net[name], self.hosts[name]),
                              (net["i"], known_as(net[name], ports[name].addresses))]

    def step(self):
        if self.random.random() < len(self.faults) / MOST_FAULTS:
            subject = self.random.choice(list(self.faults))
            self.faults.pop(subject)()
            return f"mend {subject}"
        link, router = self.random.choice(self.links), self.random.choice(self.routers)
        action = self.random.choice([self.cut, self.rename, self.shrink, self.stop, self.restart,
                                     self.flush, self.add_foreign])
        subject = link.id if action in (self.cut, self.rename, self.shrink) else router.name
        if subject in self.faults:
            return self.step()
        if mend := action(link if subject == link.id else router):
            self.faults[subject] = mend
        return f"{action.__name__} {subject}"

    # Each returns what mends it, if the link or router is out of service until then.

    def cut(self, link):
        link.cut()
        return link.heal

    def rename(self, link):
        port = self.random.choice(list(link.ports.values()))

        def name(old, new):
            port.host.batch(f"link set {old} down", f"link set {old} name {new} up")

        name(port.interface, "x" + port.interface)
        return lambda: name("x" + port.interface, port.interface)

    def shrink(self, link):
        port = self.random.choice(list(link.ports.values()))
        port.set("mtu", 1200)
        port.set("mtu", 1500)

    def stop(self, router):
        router.stop()
        return router.start

    def restart(self, router):
        self.random.choice([router.leave, router.kill])()
        router.start()

    def flush(self, router):
        router.run(*self.random.choice([
            "ip -4 rule flush protocol 74", "ip -6 rule flush protocol 74", "nft flush ruleset",
            "ip -4 route flush table all proto 74",
            "ip -6 route flush table all proto 74"]).split())

    def add_foreign(self, router):
        """A route and a rule that take a far LAN away for a moment."""
        far = self.random.choice([each for each in self.routers if each is not router])
        family = self.random.choice(BOTH)
        prefix = far.config["forwarding"]["prefixes"][2 if family == IPV4 else 3]
        for entry in (f"route {{}} blackhole {prefix} metric 5",
                      f"rule {{}} to {prefix} prohibit priority 32765"):
            router.run("ip", FLAG[family], *entry.format("add").split())
            wait_for(lambda: not reaches(self.hosts[router.name], self.hosts[far.name], [family]))
            router.run("ip", FLAG[family], *entry.format("del").split())

    def check(self):
        assert all(reaches(*way) for way in self.own_ways)
        graph = networkx.Graph(tuple(link.ports) for link in self.links
                               if link.id not in self.faults)
        graph.add_nodes_from(ROUTERS)
        graph.remove_nodes_from(self.faults)
        for one, other in permutations(graph, 2):
            if networkx.has_path(graph, one, other):
                wait_for(lambda: reaches(self.hosts[one], self.hosts[other]), f"{one} to {other}")
            else:
                prefix = self.net[other].config["forwarding"]["prefixes"][2]
                wait_for(lambda: not self.net[one].route_table().get(prefix, {}).get("working"))
        for name in networkx.node_connected_component(graph, GATEWAY) if GATEWAY in graph else ():
            wait_for(lambda: reaches(self.hosts[name], self.world)
                     and reaches(self.world, self.hosts[name]), f"{name} to reach the world")
        assert reaches_none(self.hosts["b"], self.secret)


@needs_root
def test_what_worked_before_works_throughout_and_all_is_as_it_was_after(net):
    soak = Soak(net)
    wait_for(lambda: all(reaches(*way) for way in soak.own_ways))
    wait_for(lambda: all(router.run("ip", "-6",
                                    "address").count("fe80::") == len(router.ip("link")) - 1
                         for router in soak.routers), "the link-local addresses")
    before = [settings_of(router) for router in soak.routers]
    with ExitStack() as stack:
        streams = [stack.enter_context(Stream(*way, family)) for way, family in zip(
            [soak.own_ways[0]] * 2 + [(net["b"], soak.world), (net["c"], soak.world)], [IPV4,
                                                                                        IPV6] * 2)]
        net.start_routing()
        soak.check()
        for number in range(1, STEPS + 1):
            print(f"MENGER_SEED={SEED}, step {number}:", soak.step(), flush=True)
            soak.check()
        while soak.faults:
            soak.faults.popitem()[1]()
        soak.check()
        for router in soak.routers:
            router.stop()
    assert [stream.lost for stream in streams] == [0] * 4
    assert [settings_of(router) ^ lines for router,
            lines in zip(soak.routers, before)] == [set()] * 4
