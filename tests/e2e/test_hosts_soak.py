"""A seeded soak on hand-wired hosts with mixed MTUs and families.

Each step cuts, heals, restarts, reloads or edits a kernel behind its daemon's back. Then the
network must settle, and stay so for longer than any timer runs:

- Full-size packets of a family arrive, both ways, exactly when the daemons say that they do.
- The daemons say no only where NetworkX finds no usable path in what the test has wired and broken.
- What the daemons say of each link is true.

MENGER_SOAK_STEPS=500 makes a long run, and MENGER_SEED another one. Add -s to see it go.
"""

import json
import os
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from typing import Callable

import networkx

from harness.hosts import BOTH, FAMILIES, FLAG, IPV4, IPV6, carried, network  # noqa: F401
from harness.namespaces import needs_root
from harness.traffic import arrives

STEPS = int(os.environ.get("MENGER_SOAK_STEPS", 20))
SEED = int(os.environ.get("MENGER_SEED", 1))

WIRES = ["ab", "ac", "ad", "de", "df", "ef", "eg", "bg", "gh", "fh"]
LAN = ["bc", "be", "ce"]
LINK_LOCAL = "cf"
PROTECTIONS = {"af": "failover", "bh": "failover", "ea": "spread"}
MTUS = [1280, 1350, 1400, 1500, 1500, 9000]
MOST_FAULTS = 7
STEADY_S, SLOW_S, PATIENCE_S = 0.7, 4, 30
NAMES = {family: name for name, family in FAMILIES.items()}


class Unsettled(Exception):
    pass


def require(condition, complaint):
    if not condition:
        raise Unsettled(complaint)


@dataclass
class Fault:
    """While it stands, `ports` carry nothing of `families`."""

    mend: Callable
    ports: tuple = ()
    families: tuple = BOTH


class Soak:
    def __init__(self, net):
        self.net, self.random = net, random.Random(SEED)
        self.faults, self.mtus, self.tally = {}, {}, Counter()
        lan = net.lan(*sorted(set("".join(LAN))))
        for ends in (*WIRES, *LAN, LINK_LOCAL):
            families = self.random.choice([BOTH, BOTH, BOTH[::-1], BOTH[::-1], [IPV4], [IPV6]])
            if ends == LINK_LOCAL:
                families = BOTH
            link = net.link(*ends, self.random.randint(1, 9), families,
                            over=lan if ends in LAN else None, link_local=ends == LINK_LOCAL)
            mtu = self.random.choice(MTUS)
            for port in link.ports.values():
                self.set_mtu(port, mtu)
        self.hosts, self.links = list(net.hosts.values()), list(net.links.values())
        self.ports = list(dict.fromkeys(port for link in self.links
                                        for port in link.ports.values()))
        self.loose_hosts = self.random.sample(self.hosts, 2)
        for host in self.loose_hosts:
            host.sysctl("net.ipv4.conf.all.rp_filter", 2)
        for (source, target), policy in PROTECTIONS.items():
            net[source].config["forwarding"]["protections"] = [{"to": target, "policy": policy}]

    def set_mtu(self, port, mtu):
        self.mtus[port] = mtu
        port.set("mtu", mtu)

    def ports_of(self, host):
        return [link.ports[host.name] for link in self.links if host.name in link.ports]

    # Each step returns what it did, or nothing if that cannot be done now.

    def step(self):
        if self.random.random() < len(self.faults) / (MOST_FAULTS + 3) or (
                len(self.faults) == MOST_FAULTS):
            subject = self.random.choice(list(self.faults))
            self.faults.pop(subject).mend()
            self.tally["mend"] += 1
            return "mend: " + " ".join(subject)
        while True:
            action = self.random.choice([
                self.cut, self.cut, self.cut_carrier, self.cut_carrier, self.block_udp, self.stop,
                self.restart, self.restart, self.reload, self.drop_next_hop, self.delete_entries,
                self.replace_route, self.change_sysctl, self.remove_address, self.change_mtu])
            if done := action():
                self.tally[action.__name__] += 1
                return done

    def begin(self, subject, switch, **effect):
        """Calls switch(True) now, and switch(False) to mend it."""
        if subject in self.faults:
            return None
        switch(True)
        self.faults[subject] = Fault(lambda: switch(False), **effect)
        return " ".join(subject)

    def cut(self):
        link = self.random.choice(self.links)
        return self.begin(("silence", link.id),
                          lambda broken: link.cut(silent=True) if broken else link.heal())

    def cut_carrier(self):
        port = self.random.choice(self.ports_of(self.random.choice(self.hosts)))
        return self.begin(("set down", port.host.name, port.interface),
                          lambda broken: port.set("down" if broken else "up"), ports=[port])

    def block_udp(self):
        link = self.random.choice(self.links)
        name = self.random.choice(list(link.ports))
        return self.begin(("block UDP", link.id), lambda broken: link.block_udp(name, broken))

    def stop(self):
        host = self.random.choice(self.hosts)
        if any(host.name == source for source, _ in PROTECTIONS):
            return None  # nobody would be left to say anything
        return self.begin(("stop", host.name),
                          lambda broken: host.stop() if broken else host.start(),
                          ports=self.ports_of(host))

    def restart(self):
        host = self.random.choice(self.hosts)
        if not host.running:
            return None
        end = self.random.choice([host.stop, host.kill])
        end()
        host.start()
        return f"{end.__name__} and start {host.name}"

    def reload(self):
        host = self.random.choice(self.hosts)
        if not host.running:
            return None
        forwarding = host.config["forwarding"]
        forwarding["prefixes"][2:] = self.random.choice([[], [f"10.254.{host.number}.0/24"]])
        for protection in forwarding.get("protections", []):
            protection.update(policy=self.random.choice(["failover", "spread"]),
                              disjoint=self.random.choice(["link", "node"]))
        host.reload()
        return f"reload {host.name}: {forwarding['prefixes']} {forwarding.get('protections', '')}"

    def drop_next_hop(self):
        link = self.random.choice(self.links)
        name = self.random.choice(list(link.ports))
        host, config = self.net[name], link.configs[name]
        hops = config["next_hops"]

        def switch(broken):
            config["next_hops"] = hops[:1] if broken else hops
            if host.running:
                host.reload()

        return len(hops) == 2 and self.begin(("drop a next hop of", link.id, "at", name), switch)

    def delete_entries(self):
        host, flag = self.random.choice(self.hosts), FLAG[self.random.choice(BOTH)]
        deletion = self.random.choice(["rule flush protocol 74", "route flush table all proto 74"])
        host.run("ip", flag, *deletion.split())
        return f"at {host.name}: ip {flag} {deletion}"

    def replace_route(self):
        ends = self.random.choice(list(PROTECTIONS))
        own, far = self.random.choice([ends, ends[::-1]])
        family, metric = self.random.choice(BOTH), self.random.choice([10, 10, 5])
        route = f"blackhole {self.net[far].addresses[family]} metric {metric} proto static"
        return self.begin(
            ("foreign route at", own, "to", far, NAMES[family]),
            lambda broken: self.net[own].batch(f"route {'replace' if broken else 'del'} {route}"))

    def change_sysctl(self):
        host = self.random.choice(self.hosts)
        ports = self.ports_of(host)
        port = self.random.choice(ports)
        name, bad, good, struck, family = self.random.choice([
            ("net.ipv4.ip_forward", 0, 1, ports, IPV4),
            ("net.ipv6.conf.all.forwarding", 0, 1, ports, IPV6),
            (f"net.ipv4.conf.{port.interface}.forwarding", 0, 1, [port], IPV4),
            (f"net.ipv4.conf.{port.interface}.rp_filter", 1, 0, [port], IPV4)])
        if "rp_filter" in name and host in self.loose_hosts:
            return None  # the greater of the two counts
        # One at a time for each family, since ip_forward also sets that of every interface.
        return self.begin(("sysctl", host.name, NAMES[family]),
                          lambda broken: host.sysctl(name, bad if broken else good),
                          ports=struck, families=[family]) and f"at {host.name}: {name}={bad}"

    def remove_address(self):
        port, family = self.random.choice(self.ports), self.random.choice(BOTH)
        return not port.link_local and self.begin(
            ("remove the address", port.addresses[family]),
            lambda broken: port.host.batch(f"address {'del' if broken else 'add'} "
                                           f"{port.subnet_address(family)} dev {port.interface}"),
            ports=[port], families=[family])

    def change_mtu(self):
        port = self.random.choice(self.ports)
        self.set_mtu(port, self.random.choice(MTUS))
        return f"at {port.host.name}: {port.interface} mtu {self.mtus[port]}"

    # The oracle, which knows only what the test did.

    def families_of(self, link):
        hops = [config["next_hops"] for config in link.configs.values()]
        dialled = [("remove the address", listed[0]) for listed in hops]
        if self.faults.keys() & {("silence", link.id), ("block UDP", link.id), *dialled}:
            return set()
        families = set.intersection(*({IPV6 if ":" in hop else IPV4 for hop in listed}
                                      for listed in hops))
        for fault in self.faults.values():
            if set(fault.ports) & set(link.ports.values()):
                families -= set(fault.families)
        return families

    def mtu_of(self, link):
        return min(self.mtus[port] for port in link.ports.values())

    def has_foreign_route(self, own, far, family):
        return ("foreign route at", own, "to", far, NAMES[family]) in self.faults

    def has_usable_path(self, protection, family):
        """A path with both families could replace all others. Any other must avoid the active."""
        source, target = protection["from"], protection["to"]
        if self.has_foreign_route(source, target, family) or (
                self.has_foreign_route(target, source, family)):
            return False
        whole, single = networkx.Graph(), networkx.Graph()
        for link in self.links:
            families = self.families_of(link)
            if families == set(BOTH):
                whole.add_edge(*link.ports)
            if family in families:
                single.add_edge(*link.ports)
        for path in protection["paths"]:
            if path["state"] == "active":
                single.remove_edges_from(pairwise(path["nodes"]))
                if protection["disjoint"] == "node":
                    single.remove_nodes_from(path["nodes"][1:-1])
        return any(source in graph and target in graph and networkx.has_path(graph, source, target)
                   for graph in (whole, single))

    # The checks.

    def check_links(self, host):
        for said in host.status()["neighbours"]:
            link = self.net[host.name, said["name"]]
            families = self.families_of(link)
            listed = {hop for config in link.configs.values() for hop in config["next_hops"]}
            whole = families == {IPV6 if ":" in hop else IPV4 for hop in listed}
            truth = f"{link.id} carries {[NAMES[each] for each in families]}, but {host.name} says"
            require({FAMILIES[name] for name in said["families"]} == families
                    and said["forwarding"] == whole == (said["forwarding_problem"] == ""),
                    f"{truth} {said}")
            require(not families or said["mtu"] == self.mtu_of(link),
                    f"{link.id} has the MTU {self.mtu_of(link)}, but {host.name} says {said}")

    def check_path(self, path):
        """Returns its true MTU."""
        links = [self.net[ends] for ends in pairwise(path["nodes"])]
        require(all(FAMILIES[name] in self.families_of(link)
                    for name in path["families"] for link in links), f"{path} cannot carry that")
        mtu = min(map(self.mtu_of, links))
        require(path["mtu"] == mtu, f"{path} has the MTU {mtu}")
        return mtu

    def check_protection(self, ends):
        """Returns the families that it carries."""
        source, target = ends
        protection = self.net[source].protection(target)
        require(protection, f"{source} has no protection to {target}")
        paths = [(path, self.check_path(path)) for path in protection["paths"]
                 if path["state"] != "failed"]
        families = carried(protection)
        require(families == set(BOTH) or protection["problem"], f"no reason in {protection}")
        ways = [(self.net[source], self.net[target]), (self.net[target], self.net[source])]
        for family in BOTH:
            what = f"{NAMES[family]} between {source} and {target}"
            active = [(path, mtu) for path, mtu in paths
                      if path["state"] == "active" and NAMES[family] in path["families"]]
            if family not in families:
                require(not self.has_usable_path(protection, family),
                        f"{what} has a usable path, but {source} says no")
                require(not all(arrives(*way, family, 1280, patience=0.1) for way in ways),
                        f"{what} arrives, but {source} says no")
                continue
            flows = 4 * len(active) if protection["policy"] == "spread" else 1
            for sender, receiver in ways:
                for size in (min(mtu for _, mtu in active), None):
                    require(arrives(sender, receiver, family, size, flows),
                            f"{source} says yes to {what}, but packets from {sender.name} of "
                            f"{size or 'as many as its kernel allows'} bytes are lost")
        return families

    def check(self):
        """Checks the protections, and again with the links once all timers have had their turn."""
        for host in self.hosts:
            assert host.running != (("stop", host.name) in self.faults), f"{host.name} has ended"
        steady_at = time.monotonic() + STEADY_S
        with ThreadPoolExecutor(len(self.hosts)) as threads:
            first = list(threads.map(self.check_protection, PROTECTIONS))
            time.sleep(max(0, steady_at - time.monotonic()))
            links = threads.map(self.check_links, [host for host in self.hosts if host.running])
            second = list(threads.map(self.check_protection, PROTECTIONS))
            list(links)
        require(first == second, f"the families went from {first} to {second}")
        return second

    def settle(self):
        start = time.monotonic()
        while True:
            try:
                verdicts = self.check()
                break
            except Unsettled as complaint:
                waited = time.monotonic() - start
                if waited > PATIENCE_S:
                    raise
                if waited > SLOW_S:
                    print(f"  still after {waited:.0f} s: {complaint}")
                time.sleep(max(0.3, waited / 4))
        self.tally.update("yes" if family in families else "no"
                          for families in verdicts for family in BOTH)

    def describe(self):
        print("faults:", [" ".join(subject) for subject in self.faults])
        for link in self.links:
            print(link.id, [(port.interface, self.mtus[port]) for port in link.ports.values()],
                  "carries", [NAMES[family] for family in self.families_of(link)], link.configs)
        for host in self.hosts:
            print(f"=== {host.name}")
            if host.running:
                print(host.menger("status", status=None).stdout, end="")
                print(*map(json.dumps, host.lines("watch", "--once")), sep="\n")
            for flag in FLAG.values():
                print(host.run("ip", flag, "rule", "show", "protocol", 74)
                      + host.run("ip", flag, "route", "show", "table", "all", "proto", 74), end="")


@needs_root
def test_packets_arrive_exactly_when_the_daemons_say_so(net):
    soak = Soak(net)
    net.start()
    began = time.monotonic()
    try:
        soak.settle()
        for number in range(1, STEPS + 1):
            print(time.strftime("%T", time.gmtime()), f"step {number}:", soak.step(), flush=True)
            soak.settle()
    except Exception as error:
        error.add_note(f"Replay it with MENGER_SEED={SEED} MENGER_SOAK_STEPS={STEPS}.")
        soak.describe()
        raise
    print(f"seed {SEED}: {STEPS} steps in {time.monotonic() - began:.0f} s: {dict(soak.tally)}")
