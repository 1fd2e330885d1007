"""A route and a backup to every prefix, judged by the packets that arrive."""

from itertools import combinations

import pytest

from harness.hosts import BOTH, IPV4, IPV6, crosses, exchange, network, passing  # noqa: F401
from harness.namespaces import needs_root
from harness.sites import DEFAULTS, WORLD, announce, frozen, leaves_by, service, uplink
from harness.traffic import Stream, Transfer
from harness.waiting import wait_for

pytestmark = needs_root


@pytest.fixture
def ring(net):
    net.plug("abcdea")
    net.route_all()
    net.start_routing()
    for host in net.daemons():
        wait_for(lambda: host.metric("menger_routes_with_backup") == 8, "the backups")
    return net


def test_the_kernels_alone_get_round_a_lost_carrier(ring):
    a, b = ring["a"], ring["b"]
    route = a.wait_for_route(ring["c"], "b", "e")
    assert (route["node"], route["cost"], route["backup"]["cost"]) == ("c", 2, 3)
    assert len(a.rules()) == len(a.rules("-6")) == 2
    with frozen(*ring.daemons()):
        ring["b", "c"].cut()
        wait_for(lambda: passing(b, ring["c"]) == set(BOTH), "the kernels to see the cut")
        for one, other in combinations(ring.daemons(), 2):
            exchange(one, other, packets=3)

        # The control: without its rules, `a` sends what comes back from `b` to `b` again.
        for version in ("-4", "-6"):
            a.run("ip", version, "rule", "flush", "protocol", "74")
        assert not passing(a, ring["c"])


def test_traffic_leaves_a_silent_link_and_returns_with_no_gap(ring):
    a, c = ring["a"], ring["c"]
    with Transfer(a, c, IPV4) as four, Transfer(a, c, IPV6) as six:
        assert crosses(ring["b"], a, c)
        ring["b", "c"].cut(silent=True)
        route = a.wait_for_route(c, "e")
        assert ring["b"].metric("menger_failovers_total") == 1
        assert "every way to it crosses link 'a:eth5-e:eth5'" in route["problem"]
        four.expect_progress()
        six.expect_progress()
    with Stream(a, c) as stream:
        ring["b", "c"].heal()
        a.wait_for_route(c, "b", "e")
    assert stream.lost == 0


def test_tcp_crosses_a_narrow_link_that_has_no_addresses(net):
    net.plug("ab")
    net.wire("b", "c", mtu=1300, link_local=True)
    net.plug("cd")
    net.route_all()
    net.start_routing()
    for family in BOTH:
        with Transfer(net["a"], net["d"], family) as transfer:
            transfer.expect_progress()


def test_a_route_that_is_removed_comes_back_and_one_that_loses_says_so(ring):
    a, c = ring["a"], ring["c"]
    prefix = f"{c.addresses[IPV4]}/32"
    entries = len(a.entries())
    a.run("ip", "route", "flush", "table", "all", "proto", "74")
    wait_for(lambda: len(a.entries()) == entries, "the routes to be put back")
    # The kernel drops the routes that prefer this source, and tells nobody.
    a.batch(*(f"address {verb} {a.addresses[IPV4]}/32 dev lo" for verb in ("delete", "add")))
    wait_for(lambda: len(a.entries()) == entries and passing(a, c) == set(BOTH))

    a.run("ip", "route", "add", prefix, "via", "inet6", "fe80::99", "dev", "eth1", "metric", 1)
    wait_for(lambda: not a.route_table()[prefix]["working"])
    assert "another wins" in a.route_table()[prefix]["problem"]
    assert a.metric("menger_routes_unusable") == 1 and passing(a, c) == {IPV6}


def test_a_protection_wins_and_leaves_other_traffic_its_route(net):
    net.plug("zabc")
    net.plug("adec")
    net.route_all()
    net.start_routing()
    a, c = net["a"], net["c"]
    net["z"].wait_for_route(c, "a")
    assert crosses(net["b"], a, c)
    net.protect("adec", flags=["--exclude-node=b"])
    assert crosses(net["d"], a, c) and crosses(net["b"], net["z"], c)
    a.menger("unprotect", "--to", "c")
    assert crosses(net["b"], a, c)


def test_a_neighbour_without_routes_carries_none(net):
    net.chain("abc")
    net.chain("adc", cost=5)
    for name in "acd":
        net[name].config["forwarding"]["routes"] = "all"
    net.start()
    net["a"].wait_for_route(net["c"], "d")
    net["c"].wait_for_route(net["a"], "d")
    assert crosses(net["d"], net["a"], net["c"]) and not net["b"].entries()
    assert net["a"].metric("menger_link_ups_total", neighbour="b") == 1
    assert "'routes: all'" in net["b"].menger("routes", status=2).stderr
    hint = "it carries no routes, since 'b' lacks 'routes: all'"
    wait_for(lambda: net["a"].neighbour("b")["routes_problem"] == hint)
    assert hint in net["a"].menger("routes").stdout and hint in net["b"].menger("status").stdout
    assert net["a"].neighbour("d")["routes_problem"] == ""


@pytest.fixture
def gateways(net):
    """`a` has the near gateway `n`, behind `t`, and the far one `f`."""
    net.chain("atn")
    net.link("a", "f", cost=5)
    inside = net.behind("a", "h")
    ports = {name: uplink(net, name) for name in "nf"}
    for name in "nf":
        announce(net[name], *DEFAULTS)
    for host in net.daemons():
        host.config["forwarding"].update(routes="all", accept_default=True)
    world = service(net["i"], *WORLD)
    net.start_routing()
    for prefix in DEFAULTS:
        net["a"].wait_for_route(prefix, "t")

    def in_use():
        return "".join(name for name in "nf" if leaves_by(ports[name], inside, world))

    assert in_use() == "n"
    return in_use


def test_routes_show_where_a_protection_takes_a_shared_prefix(net, gateways):
    a = net["a"]
    net.protect("af")
    assert gateways() == "f"
    route = a.route_table()["0.0.0.0/0"]
    assert (route["node"], route["primary"]["neighbour"], route["by_protection"]) == ("f", "f",
                                                                                      True)
    assert "takes the traffic for 0.0.0.0/0, though 'n' is nearer" in a.log()
    a.menger("unprotect", "--to", "f")
    assert gateways() == "n" and not a.route_table()["0.0.0.0/0"]["by_protection"]


def test_a_drain_counts_the_traffic_to_a_shared_prefix(net, gateways):
    assert "no traffic passes" in net["n"].menger("drain").stdout
    assert gateways() == "f"
    net["f"].menger("drain", status=None)
    done = net["t"].menger("drain", "--link", "a-t", status=1)
    assert "0.0.0.0/0" not in done.stdout + done.stderr and gateways() == "f"
    done = net["f"].menger("drain", "--link", "a-f", status=1)
    assert "the route to 0.0.0.0/0 at 'f'" in done.stdout + done.stderr


def test_too_many_routes_cost_only_their_link(net):
    net.plug("bax")
    net.route_all()
    a, b, x = net["a"], net["b"], net["x"]
    a.config["forwarding"]["max_routes"] = 8
    x.config["forwarding"]["prefixes"] += [f"192.0.2.{number}" for number in range(10)]
    x.batch("route add local 192.0.2.0/24 dev lo")
    a.start()
    b.start()
    a.wait_for_route(b, "b")
    b.wait_for_route(a, "a")
    with Stream(a, b) as stream:
        x.start()
        wait_for(lambda: "more than the 8 routes" in a.log())
    assert stream.lost == 0 and "to 'x' is ignored" in a.menger("routes").stdout
    assert {route["node"] for route in b.route_table().values()} == {"a", "b"}
