"""docs/wireguard.md, followed word for word on Debian's kernel, and what it warns against."""

import re

import pytest
import yaml

from harness.hosts import BOTH, IPV4, IPV6, exchange, shipped_network  # noqa: F401
from harness.namespaces import needs_root
from harness.programs import ROOT
from harness.sites import WORLD, known_as, reaches, service, wait_until_passing
from harness.traffic import Transfer, arrives
from harness.waiting import wait_for

pytestmark = [needs_root, pytest.mark.vm]

HOSTS = ["oslo", "riga", "north", "south"]
# The provider's end of each is 1, and the host's is 2.
UPLINKS = [("oslo", "eth0", "100.64.1"), ("oslo", "eth1", "100.64.2"),
           ("riga", "eth0", "100.64.3"), ("riga", "eth1", "100.64.4"),
           ("north", "eth0", "198.51.100"), ("south", "eth0", "203.0.113")]
PROVIDERS = """table ip nat { chain out {
    type nat hook postrouting priority srcnat; ip saddr 100.64.0.0/10 masquerade; }; }"""


def wire_up(net):
    """Returns the offices' plain hosts."""
    internet = net["i"]
    internet.config = None
    for number, (name, interface, subnet) in enumerate(UPLINKS, 1):
        internet.batch(f"link add p{number} up type veth peer {interface} netns {net[name].path}",
                       f"address add {subnet}.1/24 dev p{number}",
                       f"address add 2001:db8:{number}::1/64 dev p{number}")
        defaults = [f"route add default via {subnet}.1",
                    f"route add default via 2001:db8:{number}::1"]
        net[name].batch(f"link set {interface} up", f"address add {subnet}.2/24 dev {interface}",
                        f"address add 2001:db8:{number}::2/64 dev {interface}",
                        *(defaults if interface == "eth0" else []))
    internet.run("nft", "-f", "-", input=PROVIDERS)
    for number, name in enumerate(HOSTS[:2], 1):
        host = net[name + "-pc"]
        host.config, host.addresses = None, {IPV4: f"10.{number}.0.9", IPV6: f"fd00:{number}::9"}
        net[name].batch(f"link add lan up type veth peer eth0 netns {host.path}",
                        f"address add 10.{number}.0.1/24 dev lan",
                        f"address add fd00:{number}::1/64 dev lan")
        host.batch("link set eth0 up", f"address add 10.{number}.0.9/24 dev eth0",
                   f"address add fd00:{number}::9/64 dev eth0",
                   f"route add default via 10.{number}.0.1",
                   f"route add default via fd00:{number}::1")
    return net["oslo-pc"], net["riga-pc"]


def follow_guide(net, folder):
    """Each host's /etc/wireguard is a folder of its own, and `scp` copies between those."""
    functions = f'scp() {{ cp "$1" "{folder}/${{2%%:*}}"; }}\n'
    for name in HOSTS:
        (folder / name).mkdir()
    for block in re.findall(r"```\w+\n(.*?)```", (ROOT / "docs/wireguard.md").read_text(),
                            re.DOTALL):
        where, file = re.match(r"# On ([^:\n]+)(: /.+)?\n", block).groups()
        if "() {" in block:
            functions += block
            continue
        for name in HOSTS if where == "each host" else where.split(" and "):
            if file:  # but for TLS and the timers, which an emulated machine is too slow for
                written = yaml.safe_load(block)
                net[name].config["discover"] = written["discover"]
                net[name].config["forwarding"].update(written["forwarding"])
            else:
                script = f"HOSTNAME={name}\n{functions}{block}"
                net[name].run("bash", "-euc", script.replace("/etc/wireguard", str(folder / name)))


def test_the_guide_joins_offices_through_two_providers_and_two_gateways(net, tmp_path):
    net.add_device(net["i"], "unused", "type", "wireguard")  # skips where there is none
    oslo, riga = wire_up(net)
    world = service(net["i"], *WORLD)
    follow_guide(net, tmp_path)
    assert not arrives(oslo, world, IPV4) and reaches(net["oslo"], world)
    net.start(wait=False)

    def seen_from(family):
        """The address under which the world sees an office's host, which gets its answer."""
        with oslo.socket(family) as client, world.socket(family) as server:
            server.bind((world.addresses[family], 0))
            for each in (client, server):
                each.settimeout(1)
            try:
                client.sendto(b"?", server.getsockname())
                sender = server.recvfrom(1)[1]
                server.sendto(b"!", sender)
                return client.recv(1) and sender[0]
            except OSError:
                return None

    def wait_for_gateway(*addresses):
        wait_for(lambda: tuple(map(seen_from, BOTH)) == addresses, f"the gateway {addresses}",
                 timeout=60)
        wait_until_passing(oslo, riga)
        assert all(reaches(net[name], world) for name in HOSTS[:2]), "their own default routes"

    north, south = ("198.51.100.2", "2001:db8:5::2"), ("203.0.113.2", "2001:db8:6::2")
    wait_for_gateway(*north)
    for prefix in ("0.0.0.0/0", "::/0", "10.2.0.0/24"):
        net["oslo"].wait_for_route(prefix, "north", "south")
    assert not arrives(net["i"], known_as(net["north"], {IPV4: north[0]}), IPV4), "the firewall"

    with Transfer(oslo, riga, IPV4) as four, Transfer(riga, oslo, IPV6) as six:
        net["i"].drop("p1", "meta l4proto udp udp dport 51821")
        net["oslo"].wait_for_route("10.2.0.0/24", "south")
        wait_for_gateway(*south)
        four.expect_progress()
        six.expect_progress()
        net["i"].drop("p1", "meta l4proto udp udp dport 51821", False)
    wait_for_gateway(*north)
    # A prefix that holds a tunnel's far end.
    net["south"].config["forwarding"]["prefixes"].append("203.0.113.0/24")
    net["south"].reload()
    net["oslo"].wait_for_route("203.0.113.0/24", "north", "south")
    assert net["oslo"].ip("route", "get", south[0])[0]["dev"] == "eth1"
    assert net["oslo"].ip("route", "get", "203.0.113.7")[0]["dev"] == "wg-north"

    net["north"].batch("route del ::/0")
    wait_for_gateway(north[0], south[1])
    net["north"].stop()
    wait_for_gateway(*south)


def test_an_interface_with_several_peers_shows_no_backup(net):
    lan = net.lan(*"abc")
    keys = {name: net[name].run("wg", "genkey") for name in "abc"}
    public = {name: net[name].run("wg", "pubkey", input=keys[name]).strip() for name in "abc"}

    def allow(own, other, *more):
        far = net[other]
        net[own].run("wg", "set", "wg0", "peer", public[other],
                     "endpoint", f"{lan[other].addresses[IPV4]}:51820",
                     "allowed-ips", ",".join([f"fd00:9::{far.number}", f"10.9.0.{far.number}",
                                              *more]))

    for own in "abc":
        host = net[own]
        net.add_device(host, "wg0", "type", "wireguard")
        host.run("wg", "set", "wg0", "private-key", "/dev/stdin", "listen-port", 51820,
                 input=keys[own])
        host.batch("link set wg0 up", f"address add 10.9.0.{host.number}/24 dev wg0",
                   f"address add fd00:9::{host.number}/64 dev wg0")
        host.config["forwarding"]["routes"] = "all"
        for other in set("abc") - {own}:
            far = net[other]
            allow(own, other, *far.addresses.values())
            host.config["links"].append({
                "id": "-".join(sorted(own + other)), "neighbour": other,
                "address": f"10.9.0.{far.number}:7400",
                "next_hops": [f"10.9.0.{far.number}", f"fd00:9::{far.number}"]})
    net.start_routing()
    a, c = net["a"], net["c"]
    wait_for(lambda: "is no backup: WireGuard's allowed IPs" in a.wait_for_route(c, "c")["problem"])
    exchange(a, c, packets=3)
    net.protect("ac")
    a.menger("unprotect", "--to", "c")

    allow("a", "c", c.addresses[IPV6])
    prefix = f"{c.addresses[IPV4]}/32"
    wait_for(lambda: not a.route_table()[prefix]["working"])
    assert "allowed IPs on wg0" in a.route_table()[prefix]["problem"]
