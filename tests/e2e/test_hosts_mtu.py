"""Path MTU discovery and traceroute on hand-wired hosts, and links that carry too little."""

import pytest

from harness.hosts import BOTH, FLAG, IPV4, IPV6, crosses, exchange, network  # noqa: F401
from harness.namespaces import needs_root
from harness.traffic import Transfer, arrives, too_big
from harness.waiting import wait_for

pytestmark = needs_root


def transfer(one, other):
    for family in BOTH:
        for ends in ((one, other), (other, one)):
            assert arrives(*ends, family, patience=5)
            with Transfer(*ends, family) as stream:
                stream.expect_progress()


def traceroute(net, source, target, family):
    output = source.run("traceroute", FLAG[family], "-n", "-q1", "-N1", "-w2", "-m8",
                        target.addresses[family])
    return "".join(net.owner(line.split()[1]) for line in output.splitlines()[1:])


def mtus(protection):
    return [path["mtu"] for path in protection["paths"]]


@pytest.fixture(params=[0, 2], ids="rp_filter={}".format)
def line(net, request):
    """Three transit nodes with a narrow link among them, and a host on a LAN behind each end."""
    net.chain("abc")
    net.link("c", "d", mtu=1400)
    net.link("d", "e")
    net.behind("a", "x")
    net.behind("e", "y")
    for host in net.hosts.values():
        host.sysctl("net.ipv4.conf.all.rp_filter", request.param)
    net.start()
    net.protect("abcde")
    return net


def test_tcp_crosses_a_narrow_middle_link(line):
    transfer(line["a"], line["e"])
    transfer(line["x"], line["y"])
    assert mtus(line["a"].protection("e")) == [1400]
    assert "1400" in line["a"].menger("watch", "--once").stdout


def test_icmp_errors_of_transit_nodes_reach_the_sender(line):
    for family in BOTH:
        for route in ("abcde", "edcba", "xabcdey", "yedcbax"):
            assert traceroute(line, line[route[0]], line[route[-1]], family) == route[1:]
        for source, target, narrow in ("aec", "ead"):
            objector, mtu = too_big(line[source], line[target], family, 1500)
            assert (line.owner(objector), mtu) == (narrow, 1400)


def test_a_transfer_goes_on_over_a_narrower_backup(net):
    net.chain("abz")
    net.link("a", "c")
    net.link("c", "d", mtu=1300)
    net.link("d", "z")
    net.start()
    protection = net.protect("abz", "acdz")
    a, z = net["a"], net["z"]
    with Transfer(a, z, BOTH[0]) as four, Transfer(z, a, BOTH[1]) as six:
        four.expect_progress()
        six.expect_progress()
        net["b", "z"].cut(silent=True)
        a.wait_for_paths("z", "acdz")
        four.expect_progress()
        six.expect_progress()
    assert mtus(protection) == [1500, 1300]
    assert [traceroute(net, a, z, family) for family in BOTH] == ["cdz", "cdz"]


@pytest.mark.parametrize("narrow", ["ab", "bc", "dc"])
def test_a_link_whose_ends_differ_has_the_smaller_mtu(net, narrow):
    """Its narrow end drops what is too long, and tells nobody."""
    net.chain("abcd")
    net[tuple(narrow)].ports[narrow[0]].set("mtu", 1350)
    net.behind("a", "x")
    net.start()
    protection = net.protect("abcd")
    transfer(net["a"], net["d"])
    transfer(net["x"], net["d"])
    assert mtus(protection) == [1350]
    for own, other in (narrow, narrow[::-1]):
        assert net[own].neighbour(other)["mtu"] == 1350
        assert net[own].metric("menger_link_mtu_bytes", neighbour=other) == 1350


def test_a_path_follows_an_mtu_that_falls_and_rises(net):
    net.chain("abcd")
    net.start()
    net.protect("abcd")
    a, d = net["a"], net["d"]
    for mtu in (1280, 1500):
        net["b", "c"].ports["c"].set("mtu", mtu)
        wait_for(lambda: mtus(a.protection("d")) == [mtu], f"the MTU {mtu}")
        wait_for(lambda: all(arrives(*ends, family, mtu) for family in BOTH
                             for ends in ((a, d), (d, a))), f"packets of {mtu} bytes")
        transfer(a, d)


def test_every_flow_of_a_spread_fits_its_path(net):
    net.chain("abz")
    net.link("a", "c")
    net.link("c", "z", mtu=(1500, 1300))
    net.start()
    net.protect("abz", "acz", flags=["--policy=spread"])
    exchange(net["a"], net["z"], flows=20, packets=1)
    for family in BOTH:
        assert arrives(net["a"], net["z"], family, flows=20, patience=5)
        assert arrives(net["z"], net["a"], family, flows=20, patience=5)


def set_switch(ports, mtu):
    for port in ports.values():
        port.switch.run("ip", "link", "set", f"port{port.host.number}", "mtu", mtu)


@pytest.mark.parametrize("policy", ["routes", "failover", "duplicate"])
def test_large_packets_cross_a_switch_that_carries_less_than_the_interfaces(net, policy):
    net.link("a", "b")
    switch = net.lan("b", "c")
    net.link("b", "c", over=switch)
    x, y = net.behind("a", "x"), net.behind("c", "y")
    for host in net.daemons():
        host.config["forwarding"] |= {"hello_ms": 20, "multiplier": 25}
    if policy == "routes":
        net.route_all()
        net.start_routing()
    else:
        net.start()
        net.protect("abc", flags=["--policy", policy])
    b, header = net["b"], 68 if policy == "duplicate" else 0

    def carries(size):
        return all(arrives(*ends, family, size - header)
                   for ends in ((x, y), (y, x)) for family in BOTH)

    wait_for(lambda: carries(1500), "full-size packets")
    set_switch(switch, 1400)
    wait_for(lambda: b.neighbour("c")["mtu"] == 1400, "the smaller MTU")
    wait_for(lambda: policy == "routes" or mtus(net["a"].protection("c")) == [1400 - header])
    assert carries(1400)
    for family in BOTH:
        assert too_big(x, y, family, 1401 - header)[1] == 1400 - header
    transfer(x, y)
    link = b.neighbour("c")
    assert link["interface_mtu"] == 1500 and not link["lossy"] and link["lost_hellos"] == 0
    assert b.metric("menger_link_mtu_bytes", neighbour="c") == 1400
    assert "MTU 1400" in b.menger("status").stdout and "up to 1400 bytes" in b.log()

    set_switch(switch, 9000)
    wait_for(lambda: b.neighbour("c")["mtu"] == 1500, "the MTU to grow")
    for host in net.hosts.values():
        for family in BOTH:
            host.run("ip", FLAG[family], "route", "flush", "cache")
    wait_for(lambda: carries(1500), "full-size packets again")


def test_ipv6_avoids_a_link_that_carries_less_than_it_needs(net):
    switch = net.lan("a", "z")
    set_switch(switch, 1200)
    net.link("a", "z", families=(IPV6, IPV4), over=switch)
    net.chain("acz")
    for host in net.daemons():
        host.config["forwarding"] |= {"hello_ms": 20, "multiplier": 25}
    net.route_all()
    net.start_routing()
    a, z = net["a"], net["z"]
    wait_for(lambda: "IPv6 needs 1280" in a.neighbour("z")["forwarding_problem"], "the probes")
    wait_for(lambda: arrives(a, z, IPV6, 1500) and arrives(z, a, IPV6, 1500), "IPv6 to move")
    assert arrives(a, z, IPV4) and not arrives(a, z, IPV4, 1201)


def test_traffic_leaves_a_link_that_loses_only_large_packets(net):
    net.chain("abz")
    net.chain("acdz")
    for host in net.daemons():
        host.config["forwarding"] |= {"hello_ms": 10, "multiplier": 50}
    net.route_all()
    net.start_routing()
    a, b, z = net["a"], net["b"], net["z"]
    wait_for(lambda: crosses(b, a, z))
    loss = (net["b", "z"].ports["z"].interface, "meta length > 1200 numgen inc mod 5 0")
    z.drop(*loss)
    wait_for(lambda: z.neighbour("b")["lossy"] and crosses(net["c"], a, z), "the traffic to leave")
    link = z.neighbour("b")
    assert link["loss_in_percent"] > 1 and link["loss_out_percent"] == link["lost_hellos"] == 0
    assert link["mtu"] == 1500
    z.drop(*loss, dropping=False)
    wait_for(lambda: crosses(b, a, z), "the traffic to return")
