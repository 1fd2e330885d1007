"""Hosts that are wired and configured by hand, as an operator's are, and not by `menger lab`.

    with Network(tmp_path) as net:
        net.link("a", "b", mtu=1400)
        net.link("b", "c")
        net.start()
        net["a"].protect("c")
        deliver(net["a"], net["c"])

Every host is a network namespace of its own, with no route but to its own subnets. Needs root.
"""

import os
import re
import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from .host import (API, BOTH, FAMILIES, FLAG, FORWARDING, IPV4, IPV6, METRICS, PORT,  # noqa: F401
                   Host, carried)
from .programs import BIN, ROOT
from .relay import relaying
from .traffic import PAYLOAD, Namespace, arrives, deliver
from .waiting import wait_for

UNPRIVILEGED_ID = 7400


def as_the_unit():
    """A wrapper that leaves a program the capabilities of the systemd unit, and no root."""
    unit = (ROOT / "deploy/systemd/mengerd.service").read_text()
    names = re.search(r"(?m)^AmbientCapabilities=(.*)", unit)[1].lower().split()
    caps = ",".join(["-all", *(name.replace("cap_", "+") for name in names)])
    return ["setpriv", f"--reuid={UNPRIVILEGED_ID}", f"--regid={UNPRIVILEGED_ID}", "--clear-groups",
            "--no-new-privs", f"--bounding-set={caps}", f"--inh-caps={caps}",
            f"--ambient-caps={caps}"]


def exchange(one, other, families=BOTH, **options):
    """Requires packets of each family to arrive, both ways."""
    for family in families:
        deliver(one, other, family, **{"packets": 20, **options})
        deliver(other, one, family, **{"packets": 20, **options})


def crosses(transit, one, other):
    """Whether the packets between the two go through that host, both ways. They must arrive."""
    before = sum(transit.sent_bytes().values())
    exchange(one, other, packets=50)
    return sum(transit.sent_bytes().values()) - before >= 200 * len(PAYLOAD)


def passing(one, other):
    """The families whose full-size packets arrive both ways."""
    return {family for family in BOTH
            if arrives(one, other, family) and arrives(other, one, family)}


class Port:
    """A host's interface on a segment, which is a wire or a LAN."""

    def __init__(self, host, segment, link_local=False):
        self.host, self.interface, self.link_local = host, f"eth{segment}", link_local
        self.mac = f"02:00:00:00:{segment:02x}:{host.number:02x}"
        self.addresses = {IPV4: f"10.0.{segment}.{host.number}",
                          IPV6: f"fd00:0:{segment}::{host.number}"}
        if link_local:  # the one that the kernel makes of the MAC address
            self.addresses = {IPV6: f"fe80::ff:fe00:{segment << 8 | host.number:x}"}

    def subnet_address(self, family):
        return f"{self.addresses[family]}/{24 if family == IPV4 else 64}"

    def bring_up(self, mtu):
        # A veth would let a segmentation offload's large packet past any MTU.
        self.set("address", self.mac, "mtu", mtu, "gso_max_segs", 1, "up")
        self.add_addresses()

    def add_addresses(self):
        if not self.link_local:
            self.host.batch(*(f"address add {self.subnet_address(family)} dev {self.interface}"
                              for family in self.addresses))

    def filter(self, test):
        """Drops what arrives if classic BPF, given as `tc` takes it, skips one instruction."""
        if "clsact" not in self.host.run("tc", "qdisc", "show", "dev", self.interface):
            self.host.run("tc", "qdisc", "add", "dev", self.interface, "clsact")
        self.host.run("tc", "filter", "replace", "dev", self.interface, "ingress", "pref", 1,
                      "handle", 1, "bpf", "direct-action", "bytecode",
                      f"{test.count(',') + 3},{test},6 0 0 4294967295,6 0 0 2")

    def set(self, *settings):
        self.host.run("ip", "link", "set", self.interface, *settings)


class Link:
    """`ports[name]` is that host's interface, and `configs[name]` its entry under `links`."""

    def __init__(self, near, far, cost=None, families=BOTH):
        """Without a cost, neither end is told of it."""
        self.id = f"{near.host.name}-{far.host.name}"
        if cost is None:
            self.id = "-".join(sorted(f"{port.host.name}:{port.interface}" for port in (near, far)))
        self.ports, self.configs = {port.host.name: port for port in (near, far)}, {}
        self.ends = ((near, far), (far, near))
        for own, other in self.ends if cost is not None else ():
            hops = [other.addresses[family] for family in families if family in other.addresses]
            dialled = f"{hops[0]}%{own.interface}" if own.link_local else hops[0]
            config = {"id": self.id, "neighbour": other.host.name, "cost": cost, "next_hops": hops,
                      "address": f"[{dialled}]:{PORT}" if ":" in dialled else f"{dialled}:{PORT}"}
            if own.link_local:
                config["interface"] = own.interface
            own.host.config["links"].append(config)
            self.configs[own.host.name] = config
        self.silent = False

    def cut(self, silent=False):
        """Drops all between its ends, or else sets the first end's interface down."""
        self.silent = silent
        self._carry(False)

    def heal(self):
        self._carry(True)

    def _carry(self, carrying):
        if self.silent:
            for own, other in self.ends:
                own.host.drop(own.interface, f"ether saddr {other.mac}", not carrying)
        else:
            self.ends[0][0].set("up" if carrying else "down")

    def impair(self, percent):
        """Drops that share at both ends. Unlike a silent cut, it also acts on copies."""
        for port in self.ports.values():
            port.filter(f"32 0 0 4294963256,37 0 1 {int(percent / 100 * 0xFFFFFFFF)}")

    def block_udp(self, name, blocked=True):
        """As a firewall at that end does, which knows only of the TCP port."""
        own, other = next(ends for ends in self.ends if ends[0].host.name == name)
        own.host.drop(own.interface, f"ether saddr {other.mac} udp dport {PORT}", blocked)


class Network(ExitStack):
    """`net["a"]` is a host, made when first named, and `net["a", "b"]` is a link."""

    def __init__(self, folder, programs=BIN, wrapper=()):
        super().__init__()
        self.programs, self.wrapper = programs, wrapper
        self.folder, self.hosts, self.links, self.segments = folder, {}, {}, 0

    def __getitem__(self, key):
        if isinstance(key, tuple):
            return self.links[frozenset(key)]
        if key not in self.hosts:
            self.hosts[key] = Host(key, len(self.hosts) + 1, self.folder)
            self.hosts[key].bin, self.hosts[key].wrapper = self.programs, [*self.wrapper]
            self.callback(self.hosts[key].close)
        return self.hosts[key]

    def wire(self, a, b, mtu=1500, link_local=False):
        """A veth pair, as ports by host. `mtu` may be a pair, one for each end."""
        self.segments += 1
        near, far = (Port(self[name], self.segments, link_local) for name in (a, b))
        near.host.run("ip", "link", "add", near.interface, "type", "veth",
                      "peer", "name", far.interface, "netns", far.host.path)
        for port, size in zip((near, far), mtu if isinstance(mtu, tuple) else (mtu, mtu)):
            port.bring_up(size)
        return {a: near, b: far}

    def tunnel(self, a, b, delay_ms=0):
        """Two TUN devices, which have no Ethernet headers, and a relay. Give it to link()."""
        self.segments += 1
        ports = {name: Port(self[name], self.segments) for name in (a, b)}
        self.enter_context(relaying(ports.values(), delay_ms))
        for port in ports.values():
            port.set("txqueuelen", 20000, "up")
            port.add_addresses()
        return ports

    def wireguard(self, a, b):
        """A tunnel over a wire of its own, which is `underlay` in each port. Give it to link()."""
        underlay = self.wire(a, b)
        self.segments += 1
        ports = {name: Port(self[name], self.segments) for name in (a, b)}
        keys = {name: self[name].run("wg", "genkey") for name in (a, b)}
        for own, other in ((a, b), (b, a)):
            host, port = self[own], ports[own]
            port.interface, port.underlay = f"wg{self.segments}", underlay[own]
            self.add_device(host, port.interface, "type", "wireguard")
            host.run("wg", "set", port.interface, "private-key", "/dev/stdin",
                     "listen-port", 51820 + self.segments,
                     "peer", host.run("wg", "pubkey", input=keys[other]).strip(),
                     "endpoint", f"{underlay[other].addresses[IPV4]}:{51820 + self.segments}",
                     "allowed-ips", "0.0.0.0/0,::/0", input=keys[own])
            port.set("up")
            port.add_addresses()
        return ports

    def vlan(self, trunk, number):
        """A VLAN on the ports of a wire or LAN. Give it to link()."""
        self.segments += 1
        ports = {name: Port(self[name], self.segments) for name in trunk}
        for name, port in ports.items():
            self.add_device(port.host, port.interface, "link", trunk[name].interface,
                            "type", "vlan", "id", number)
            port.bring_up(1500)
        return ports

    @staticmethod
    def add_device(host, name, *description):
        try:
            host.run("ip", "link", "add", name, *description)
        except subprocess.CalledProcessError as error:
            if "Unknown device type" not in error.stderr or "MENGER_EMULATED" in os.environ:
                raise
            pytest.skip("this kernel lacks such devices, and the one of tests/vm/run has them")

    def lan(self, *names, mtu=1500, link_local=False):
        """A switch with a port for each host. Give it to link() as `over`."""
        self.segments += 1
        switch = Namespace()
        self.callback(switch.namespace.close)
        switch.run("ip", "link", "add", "switch", "up", "type", "bridge", "mcast_snooping", 0)
        ports = {name: Port(self[name], self.segments, link_local) for name in names}
        for port in ports.values():
            switch.run("ip", "link", "add", f"port{port.host.number}", "up", "mtu", 9000,
                       "master", "switch", "type", "veth",
                       "peer", "name", port.interface, "netns", port.host.path)
            port.bring_up(mtu)
            port.switch = switch
        return ports

    def link(self, a, b, cost=1, families=BOTH, over=None, **wiring):
        """Lists a link at both hosts, with next hops of `families`, and dialled by the first."""
        ports = over or self.wire(a, b, **wiring)
        link = self.links[frozenset((a, b))] = Link(ports[a], ports[b], cost, families)
        return link

    def chain(self, names, **options):
        """Links each host to the next, as in chain("abc")."""
        for a, b in zip(names, names[1:]):
            self.link(a, b, **options)

    def plug(self, names):
        """Wires each host to the next, with no addresses and no word in any configuration."""
        for a, b in zip(names, names[1:]):
            ports = self.wire(a, b, link_local=True)
            self.links[frozenset((a, b))] = Link(ports[a], ports[b])

    def route_all(self):
        """Has every daemon discover its neighbours, and route to every prefix."""
        for host in self.daemons():
            host.config["discover"] = ["eth*"]
            host.config["forwarding"]["routes"] = "all"

    def start_routing(self):
        """As start(), but returns once each host has a route to the addresses of all."""
        self.start(wait=False)
        wanted = {f"{host.addresses[IPV4]}/32" for host in self.daemons()}
        wanted |= {f"{host.addresses[IPV6]}/128" for host in self.daemons()}
        for host in self.daemons():
            wait_for(lambda: wanted <= {prefix for prefix, route in host.route_table().items()
                                        if route["working"]}, f"the routes of '{host.name}'")

    def behind(self, gateway, name):
        """A host without a daemon, on a LAN whose subnets join the gateway's prefixes."""
        ports = self.wire(gateway, name)
        host = self[name]
        host.config, host.addresses, host.gateway = None, ports[name].addresses, gateway
        host.batch(*(f"route add default via {address}"
                     for address in ports[gateway].addresses.values()))
        self[gateway].config["forwarding"]["prefixes"] += [f"10.0.{self.segments}.0/24",
                                                           f"fd00:0:{self.segments}::/64"]
        return host

    def daemons(self):
        return [host for host in self.hosts.values() if host.config]

    def start(self, wait=True):
        """Starts each daemon that is not running, and waits until every link is up."""
        for host in self.daemons():
            if not host.running:
                host.start()
        for host in self.daemons() if wait else ():
            wait_for(lambda: all(link["state"] == "up" for link in host.status()["neighbours"]),
                     f"the links of '{host.name}'")

    def protect(self, *routes, flags=()):
        """Protects between the routes' ends, and returns the protection once just they work."""
        source, target = self[routes[0][0]], routes[0][-1]
        # A link that has just come up may still wait for its first hello.
        wait_for(lambda: "no path" not in source.menger("protect", "--to", target, *flags,
                                                        status=None).stderr, "a path")
        source.protect(target, *flags)
        return source.wait_for_paths(target, *routes)

    def owner(self, address):
        """The name of the host that has this address."""
        return next((name for name, host in self.hosts.items() for link in host.ip("address")
                     if any(each["local"] == address for each in link["addr_info"])), address)

    def logs(self, lines=40):
        return "\n".join(f"--- {host.log_file}\n" + "\n".join(host.log().splitlines()[-lines:])
                         for host in self.daemons())


@pytest.fixture(name="net")
def network(tmp_path):
    """Import this for a fixture `net`: an empty Network, whose logs show if the test fails."""
    with Network(tmp_path) as net:
        yield net
        print(net.logs())


@pytest.fixture(name="net")
def shipped_network():
    """The same, with daemons that run as the package runs them. Import one or the other."""
    # That user can enter neither pytest's folders nor, it may be, the checkout.
    with tempfile.TemporaryDirectory(dir="/tmp", prefix="menger-test-") as name:
        folder = Path(name)
        shutil.chown(folder, UNPRIVILEGED_ID)
        shutil.copy(BIN / "mengerd", folder)
        (folder / "menger").symlink_to(BIN / "menger")
        with Network(folder, folder, as_the_unit()) as net:
            yield net
            print(net.logs())
