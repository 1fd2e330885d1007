"""Default routes, nested prefixes and shared ones, over routes and over protections alike."""

from harness.hosts import IPV4, exchange, network  # noqa: F401
from harness.namespaces import needs_root
from harness.sites import (DEFAULTS, announce, both_ways, reaches, service, start, uplink,
                           wait_until_passing)
from harness.waiting import wait_for

pytestmark = needs_root


@both_ways
def test_the_longest_prefix_wins_and_a_default_route_must_be_asked_for(net, routed):
    net.chain("at")
    for name in "gwn":
        net.link("t", name)
    uplink(net, "g")
    announce(net["g"], *DEFAULTS)
    announce(net["w"], "172.16.0.0/12", "fd01::/16")
    announce(net["n"], "172.16.5.0/24", "fd01:5::/32")
    world = service(net["g"], "192.0.2.9", "2001:db8::9")
    wide = service(net["w"], "172.17.0.1", "fd01:7::1")
    narrow = service(net["n"], "172.16.5.1", "fd01:5::1")
    net["t"].config["forwarding"]["accept_default"] = True
    start(net, routed, "atg", "atw", "atn")
    a = net["a"]
    wait_for(lambda: reaches(a, wide) and reaches(a, narrow))
    exchange(a, net["g"])
    assert not reaches(a, world)
    if routed:
        assert "accept_default" in a.route_table()["0.0.0.0/0"]["problem"]

    a.config["forwarding"]["accept_default"] = True
    a.reload()
    wait_for(lambda: reaches(a, world))
    assert reaches(a, wide) and reaches(a, narrow)
    assert routed or not a.protection("g")["problem"]

    a.config["forwarding"].update(
        accept=["10.0.0.0/8", "fd00::/16", "172.16.5.0/24", "fd01:5::/32"], accept_default=False)
    a.reload()
    wait_for(lambda: not reaches(a, wide))
    assert reaches(a, narrow)


@both_ways
def test_the_nearer_of_two_nodes_serves_a_lan_until_its_side_is_down(net, routed):
    net.chain("atn")
    net.link("t", "f", cost=5)
    ports = net.lan("n", "f", "h")
    host = net["h"]
    host.config, host.addresses = None, ports["h"].addresses
    for name in "nf":
        announce(net[name], "10.0.4.0/24", "fd00:0:4::/64")
    start(net, routed, "atn", "atf")

    def gateway():
        """Which of the two puts the packets on the LAN."""
        before = {name: net[name].sent_bytes()["eth4"] for name in "nf"}
        return reaches(net["a"], host) and "".join(
            name for name in "nf" if net[name].sent_bytes()["eth4"] - before[name] > 2000)

    wait_for(lambda: gateway() == "n")
    ports["n"].set("down")
    wait_for(lambda: gateway() == "f")
    assert "withdrew 10.0.4.0/24, since eth4 is down" in net["n"].log()
    exchange(net["a"], net["n"])
    ports["n"].set("up")
    wait_for(lambda: gateway() == "n")
    net["n"].stop()
    wait_for(lambda: gateway() == "f")


def test_the_detour_of_a_default_route_leaves_a_nodes_own_lan_alone(net):
    net.plug("gabg")
    inside = net.behind("a", "h")
    net.route_all()
    port = uplink(net, "g")
    announce(net["g"], *({"prefix": prefix, "interface": port.interface} for prefix in DEFAULTS))
    for name in "ab":
        net[name].config["forwarding"]["accept_default"] = True
    world = service(net["g"], "192.0.2.9", "2001:db8::9")
    net.start_routing()
    net["a"].wait_for_route("0.0.0.0/0", "g", "b")
    wait_until_passing(inside, world)
    before = sum(net["b"].sent_bytes().values())
    exchange(net["g"], inside)
    assert sum(net["b"].sent_bytes().values()) - before < 20_000

    port.far.set("down")
    wait_for(lambda: "::/0" not in net["a"].route_table(), "the default route to go")
    assert "withdrawn" in net["g"].route_table()["0.0.0.0/0"]["problem"]


def test_a_protection_says_when_a_filter_or_a_lan_leaves_it_nothing(net):
    net.chain("ab")
    net.behind("b", "h")
    del net["b"].config["forwarding"]["prefixes"][:2]
    net["a"].config["forwarding"]["accept"] = ["10.0.0.0/8"]
    net.start()
    net.protect("ab")
    assert "outside the ranges in 'accept'" in net["a"].wait_for_families("b", IPV4)["problem"]
    wait_until_passing(net["a"], net["h"], [IPV4])
    net["h"].run("ip", "link", "set", "eth2", "down")
    assert "eth2 is down" in net["a"].wait_for_families("b")["problem"]
