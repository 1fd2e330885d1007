"""A host's own subnets and static routes, beside what Menger learns."""

import pytest

from harness.hosts import BOTH, FLAG, IPV4, IPV6, network  # noqa: F401
from harness.namespaces import needs_root
from harness.sites import (DEFAULTS, announce, both_ways, known_as, leaves_by, make_gateway,
                           plain_host, reaches, route_by, service, start, subnets,
                           wait_until_passing)
from harness.traffic import Stream
from harness.waiting import wait_for

pytestmark = needs_root


@both_ways
@pytest.mark.parametrize("metric", [0, 600])
def test_a_connected_subnet_wins_while_it_is_up(net, routed, metric):
    net.chain("ab")
    lan = net.lan("a", "b", "h")
    host = plain_host(lan["h"], lan["b"])
    a, port = net["a"], lan["a"]
    for address in map(port.subnet_address, BOTH):
        a.batch(f"address del {address} dev eth2",
                f"address add {address} dev eth2 metric {metric}")
    announce(net["b"], *subnets(port))
    with Stream(a, host, IPV4) as four, Stream(a, host, IPV6) as six:
        start(net, routed, "ab")
        assert leaves_by(port, known_as(a, port.addresses), host) == set(BOTH)
        said = a.route_table()[subnets(port)[0]] if routed else a.protection("b")
        assert "this host is connected to 10.0.2.0/24 by eth2" in said["problem"]
    assert four.lost == six.lost == 0
    port.switch.run("ip", "link", "set", f"port{a.number}", "down")
    wait_for(lambda: reaches(a, host, BOTH if routed or metric else [IPV6]))
    port.switch.run("ip", "link", "set", f"port{a.number}", "up")
    wait_for(lambda: reaches(a, host) and a.routes() and not any(
        route["dst"] in subnets(port) for route in a.routes() + a.routes("-6")))


def test_a_far_part_of_a_lan_does_not_cut_it_off_but_one_address_may_move(net):
    net.chain("ab")
    host = net.behind("a", "h")
    moved = service(net["b"], "10.0.2.9", "fd00:0:2::9")
    announce(net["b"], "10.0.2.0/25", "fd00:0:2::/80", *moved.addresses.values())
    start(net, True)
    wait_for(lambda: reaches(net["a"], moved))
    assert "10.0.2.0/25" in net["a"].route_table() and reaches(net["a"], host)


@pytest.mark.parametrize("routed, table", [(False, "main"), (True, "main"), (True, 100)])
def test_a_block_or_a_route_that_drops_takes_nothing_longer_or_learned(net, routed, table):
    net.chain("atg")
    inside = net.behind("a", "h")
    world = make_gateway(net, "g")
    service(net["t"], "10.0.99.1", "fd00:0:99::1")
    announce(net["t"], "10.0.0.0/16", "fd00::/32")
    for host in net.daemons():
        host.config["forwarding"]["kernel"] = {"table": table}
        for flag in FLAG.values() if table != "main" else ():
            host.run("ip", flag, "rule", "add", "lookup", table)
    for name in "at":
        net[name].batch(*(f"route add unreachable {prefix} metric 4000000" for prefix in DEFAULTS))
    start(net, routed, "atg")
    wait_until_passing(inside, world)


@pytest.mark.parametrize("table", ["main", 100])
def test_a_learned_prefix_does_not_hide_the_way_to_one_of_the_nodes_own(net, table):
    net.plug("abca")
    net.route_all()
    ports = net.wire("a", "r")
    target = service(plain_host(ports["r"], ports["a"]), "172.20.1.1", "fd20:0:1::1")
    route_by(net["a"], ports["r"], "172.16.0.0/12", "fd20::/16")
    announce(net["a"], "172.20.1.0/24", "fd20:0:1::/48")
    other = service(net["b"], "172.20.2.1", "fd20:0:2::1")
    announce(net["b"], "172.20.0.0/16", "fd20::/32")
    net["a"].config["forwarding"]["kernel"] = {"table": table}
    for flag in FLAG.values() if table != "main" else ():
        net["a"].run("ip", flag, "rule", "add", "lookup", table)
    net.start_routing()
    net["a"].wait_for_route("fd20::/32", "b", "c")
    wait_for(lambda: all(reaches(net[name], each) for name in "abc" for each in (target, other)))
    assert not leaves_by(net["a", "c"].ports["a"], net["b"], target)
