"""A node announces a prefix exactly while it can deliver some of it."""

import pytest

from harness.hosts import BOTH, IPV4, IPV6, network  # noqa: F401
from harness.namespaces import needs_root
from harness.sites import (DEFAULTS, WORLD, announce, known_as, plain_host, reaches, route_by,
                           service,
                           uplink, wait_until_passing)
from harness.traffic import PAYLOAD
from harness.waiting import wait_for

pytestmark = needs_root

BLOCKS = ["10.1.0.0/16", "fd01::/32"]
ANYCAST = ["10.99.0.1/32", "fd99::1/128"]


def wait_for_origin(host, prefixes, node):
    def origins():
        table = host.route_table()
        return {table[each]["node"] if each in table and table[each]["working"] else None
                for each in prefixes}

    wait_for(lambda: origins() == {node}, f"{prefixes} to be at {node}")


def test_the_unused_rest_of_a_block_crosses_the_uplink_once(net):
    net.plug("sg")
    net.route_all()
    site, gateway = net["s"], net["g"]
    uplink(net, "g")
    announce(gateway, *DEFAULTS)
    used = service(site, "10.1.1.1", "fd01:0:1::1")
    announce(site, *BLOCKS)
    site.config["forwarding"]["accept_default"] = True
    net.start_routing()
    wait_for_origin(site, DEFAULTS, "g")
    wait_for(lambda: reaches(gateway, used))
    for family, unused in ((IPV4, "10.1.7.7"), (IPV6, "fd01:0:7::7")):
        before = gateway.sent_bytes()["eth1"]
        with gateway.socket(family) as sender, pytest.raises(OSError,
                                                             match="No route to host|unreachable"):
            sender.connect((unused, 9))
            sender.setsockopt(*{IPV4: (0, 11), IPV6: (41, 25)}[family], 1)  # RECVERR
            sender.settimeout(10)
            sender.send(PAYLOAD)
            sender.recv(1)
        assert gateway.sent_bytes()["eth1"] - before < 20 * len(PAYLOAD)


def test_an_anycast_address_and_a_default_route_go_with_what_they_stand_for(net):
    net.chain("an")
    net.link("a", "f", cost=5)
    ports = {name: uplink(net, name) for name in "nf"}
    for host in net.daemons():
        host.config["forwarding"].update(routes="all", accept_default=True)
    for name in "nf":
        service(net[name], *ANYCAST)
        announce(net[name], *ANYCAST, *DEFAULTS)
    world = service(net["i"], *WORLD)
    net.start_routing()
    a, near = net["a"], net["n"]
    wait_for_origin(a, ANYCAST + DEFAULTS, "n")

    near.batch(*(f"address del {address} dev lo" for address in ANYCAST))
    far = known_as(net["f"],
                   {family: each.partition("/")[0] for family, each in zip(BOTH, ANYCAST)})
    wait_for(lambda: reaches(a, far) and reaches(near, far))
    assert "this host has no address in 10.99.0.1/32" in near.log()

    near.batch(*(f"route del {prefix}" for prefix in DEFAULTS))
    wait_for_origin(a, DEFAULTS, "f")
    wait_for(lambda: reaches(a, world))
    route_by(near, ports["n"].far)
    wait_for_origin(a, DEFAULTS, "n")
    # Linux drops an IPv4 route with the address that it depends on, and says nothing.
    near.batch(f"address del {ports['n'].subnet_address(IPV4)} dev {ports['n'].interface}")
    wait_for_origin(a, DEFAULTS[:1], "f")
    ports["n"].far.set("down")
    wait_for_origin(a, DEFAULTS, "f")


def test_a_block_stays_while_any_of_it_has_a_way(net):
    net.plug("as")
    net.route_all()
    site = net["s"]
    guest, inner = net.wire("s", "g"), net.wire("s", "r")
    plain_host(guest["g"])
    site.batch("address add 10.1.9.1/24 dev eth2", "address add fd01:0:9::1/64 dev eth2")
    office = service(plain_host(inner["r"], inner["s"]), "10.1.2.1", "fd01:0:2::1")
    route_by(site, inner["r"], "10.1.2.0/24", "fd01:0:2::/64")
    announce(site, *BLOCKS)
    net.start_routing()
    wait_for(lambda: reaches(net["a"], office))
    guest["g"].set("down")
    wait_until_passing(net["a"], site)
    assert reaches(net["a"], office) and "withdrew" not in site.log()
    inner["r"].set("down")
    wait_for_origin(net["a"], BLOCKS, None)
    guest["g"].set("up")
    wait_for_origin(net["a"], BLOCKS, "s")


def test_always_announces_what_only_a_default_route_reaches(net):
    net.plug("asg")
    net.route_all()
    site = net["s"]
    for name in "sg":
        uplink(net, name, name + "i")
    announce(net["g"], *DEFAULTS)
    site.config["forwarding"]["accept_default"] = True
    partner = service(net["si"], "10.1.0.1", "fd01::1")
    announce(site, *BLOCKS)
    net.start_routing()
    wait_for(lambda: "no route of its own" in site.route_table()[BLOCKS[0]]["problem"])
    assert BLOCKS[0] not in net["a"].route_table()
    site.config["forwarding"]["prefixes"][2:] = [{"prefix": each, "always": True}
                                                 for each in BLOCKS]
    site.reload()
    wait_for_origin(site, DEFAULTS, "g")
    wait_for(lambda: reaches(net["a"], partner))


@pytest.mark.parametrize("how", ["other table", "next hop", "expiry"])
def test_a_default_route_that_cannot_serve_is_not_announced(net, how):
    net.plug("ag")
    net.route_all()
    gateway, port = net["g"], uplink(net, "g")
    announce(gateway, *DEFAULTS)
    net["a"].config["forwarding"]["accept_default"] = True
    four, six = port.far.addresses.values()
    gateway.batch(f"nexthop add id 7 via {four} dev {port.interface}",
                  "route replace default nhid 7",
                  f"route add default via {four} table 200",
                  f"rule add from {port.addresses[IPV4]} lookup 200")
    net.start_routing()
    wait_for_origin(net["a"], DEFAULTS, "g")
    gateway.batch({"other table": "route del default", "next hop": "nexthop del id 7",
                   "expiry": f"route replace default via {six} expires 1"}[how])
    gone, kept = DEFAULTS[::-1] if how == "expiry" else DEFAULTS
    wait_for(lambda: gone not in net["a"].route_table(), timeout=10)
    wait_for_origin(net["a"], [kept], "g")


def test_a_gateway_forwards_the_replies_that_come_by_its_uplink(net):
    net.plug("ag")
    net.route_all()
    route_by(net["i"], uplink(net, "g"))
    net["g"].sysctl("net.ipv4.ip_forward", 0)
    announce(net["g"], *DEFAULTS)
    net["a"].config["forwarding"]["accept_default"] = True
    world = service(net["i"], *WORLD)
    net.start_routing()
    wait_until_passing(net["a"], world)


def test_a_route_by_another_router_on_a_link_is_a_way_and_one_by_a_neighbour_is_none(net):
    lan = net.lan("a", "b", "r")
    plain_host(lan["r"])
    net.route_all()
    for prefix, router in (("10.1.0.0/16", "r"), ("10.2.0.0/16", "b")):
        net["a"].batch(f"route add {prefix} via {lan[router].addresses[IPV4]} proto ospf")
        announce(net["a"], prefix)
    assert reaches(net["a"], known_as(net["b"], lan["b"].addresses))
    net.start_routing()
    wait_for_origin(net["b"], ["10.1.0.0/16"], "a")
    wait_for_origin(net["b"], ["10.2.0.0/16"], None)
