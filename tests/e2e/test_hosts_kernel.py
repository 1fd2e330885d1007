"""Others who change the same kernel: operators, network managers and routing daemons."""

import re
import subprocess

import pytest

from harness.hosts import BOTH, FLAG, IPV4, IPV6, PORT, exchange, network, passing  # noqa: F401
from harness.namespaces import needs_root
from harness.waiting import wait_for

pytestmark = needs_root


@pytest.fixture
def square(net):
    net.chain("abz")
    net.chain("acz", cost=2)
    net.start()
    net.protect("abz", "acz")
    return net


def foreign_routes(host, family):
    return host.ip(FLAG[family], "route", "show", "proto", "static")


@pytest.mark.parametrize("end, family, metric", [
    ("a", IPV4, 10), ("a", IPV6, 10), ("a", IPV4, 5), ("z", IPV4, 10), ("z", IPV6, 5)])
def test_a_foreign_route_is_reported_and_outlasts_a_failover(square, end, family, metric):
    a, z, host = square["a"], square["z"], square[end]
    far = (z if host is a else a).addresses[family]
    (other,) = set(BOTH) - {family}
    route = ("blackhole", far, "metric", metric, "proto", "static")
    host.run("ip", "route", "replace", *route)
    placed = foreign_routes(host, family)
    wait_for(lambda: far in a.protection("z")["problem"], "the problem")
    a.wait_for_families("z", other)
    assert passing(a, z) == {other}
    assert far in host.log() and far in host.status()["protections"][0]["problem"]
    assert a.metric("menger_protection_up", to="z") == 0

    square["a", "b"].cut()
    a.wait_for_paths("z", "acz")
    wait_for(lambda: passing(a, z) == {other})
    assert foreign_routes(host, family) == placed

    host.run("ip", "route", "del", *route)
    a.wait_for_families("z", *BOTH)
    wait_for(lambda: passing(a, z) == set(BOTH))
    wait_for(lambda: a.protection("z")["problem"] == "", "the problem to end")


@pytest.mark.parametrize("family", BOTH, ids=FLAG.get)
def test_a_route_replaced_just_before_a_failover_or_a_stop_is_kept(square, family):
    a, by_c = square["a"], square["a", "c"].ports["c"].addresses[family]
    a.batch(f"route replace {square['z'].addresses[family]} via {by_c} metric 10 proto static",
            f"link set {square['a', 'b'].ports['a'].interface} down")
    wait_for(lambda: "failover" in a.log() or "'a-b' to 'b' is down" in a.log(), "the cut")
    a.protection("z")
    assert [route["gateway"] for route in foreign_routes(a, family)] == [by_c]
    a.stop()
    assert [route["gateway"] for route in foreign_routes(a, family)] == [by_c]
    assert not a.entries()


def test_a_route_that_is_taken_blocks_no_other_protection(square):
    a, z = square["a"], square["z"]
    taken = ("blackhole", z.addresses[IPV4], "metric", 10)
    a.run("ip", "route", "replace", *taken)
    a.batch(f"address add 192.0.2.1 dev {square['a', 'b'].ports['a'].interface}")
    wait_for(lambda: z.addresses[IPV4] in a.log(), "the daemon to notice")
    square.protect("ab", "aczb")
    square.protect("bac", "bzc")
    square["a", "b"].cut()
    a.wait_for_paths("b", "aczb")
    wait_for(lambda: passing(a, square["b"]) == set(BOTH))

    a.menger("unprotect", "--to=z")
    assert "File exists" in a.menger("protect", "--to=z", status=1).stderr
    exchange(a, square["b"])


@pytest.mark.parametrize("family", BOTH, ids=FLAG.get)
def test_rules_and_routes_that_are_deleted_are_put_back(square, family):
    """systemd-networkd deletes every rule and route that it does not know."""
    a, b, z = (square[name] for name in "abz")
    assert b.metric("menger_kernel_repairs_total") == 0
    for host, deletion in ((b, "rule flush protocol 74"), (a, "route flush proto 74"),
                           (b, "route flush table all proto 74")):
        entries = len(host.entries())
        told, repairs = host.log().count("put back"), host.metric("menger_kernel_repairs_total")
        host.run("ip", FLAG[family], *deletion.split())
        wait_for(lambda: host.log().count("put back") > told, "the log")
        wait_for(lambda: len(host.entries()) == entries, "the repair")
        exchange(a, z)
        assert host.metric("menger_kernel_repairs_total") > repairs
    assert a.metric("menger_failovers_total") == 0


def test_routes_that_go_with_an_address_come_back_with_it(square):
    """The kernel drops IPv4 routes with their source address, and sends no event for them."""
    a, z = square["a"], square["z"]
    for family in BOTH:
        a.batch(f"address del {a.addresses[family]}/{32 if family == IPV4 else 128} dev lo",
                f"address add {a.addresses[family]} dev lo")
        wait_for(lambda: passing(a, z) == set(BOTH))
        wait_for(lambda: [route.get("prefsrc") for route in a.routes(FLAG[family])
                          if route["dst"] == z.addresses[family]] == [a.addresses[family]])
        exchange(a, z)


def test_the_thread_that_sends_hellos_reads_no_foreign_routes(net, tmp_path):
    """Counts bytes, which no load can change. tests/bench/hosts counts the packets lost."""
    routes = 20000
    net.chain("abc")
    a, b, c = (net[name] for name in "abc")
    b.add_foreign_routes(routes)
    net.start()
    net.protect("abc")
    trace = tmp_path / "trace"
    with subprocess.Popen(["strace", "--follow-forks", "--output-separately", "--output", trace,
                           "--trace=%network,read", "--abbrev=none",
                           f"--attach={b.process.pid}"], stderr=subprocess.DEVNULL) as strace:
        try:
            def hello_threads():
                calls = (file.read_text() for file in tmp_path.glob("trace.*"))
                return [text for text in calls if re.search(rf"^send.*htons\({PORT}\)", text, re.M)]

            wait_for(hello_threads, "a hello")
            interface = net["a", "b"].ports["b"].interface
            b.batch(f"address add 192.0.2.1 dev {interface}", f"link set {interface} alias west",
                    "route flush table all proto 74")
            wait_for(lambda: passing(a, c) == set(BOTH), "the repair")
        finally:
            strace.terminate()
    sizes = re.findall(r"^re(?:cv|ad).* = (\d+)$", "".join(hello_threads()), re.M)
    assert 0 < sum(map(int, sizes)) < routes * 10  # a route takes over 40 bytes


def routed(net):
    net.plug("abz")
    net.plug("acz")
    net.route_all()
    net["a"].config["discover"] = [{"interface": "eth3", "cost": 5}, "eth*"]
    net.start_routing()
    net["a"].wait_for_route(net["z"], "b", "c")
    return net["a"], net["z"]


def own_routes(host, far, family):
    return {route["metric"]: route.get("prefsrc")
            for route in host.ip(FLAG[family], "route", "show", far.addresses[family], "proto", 74)}


@pytest.mark.parametrize("family", BOTH, ids=FLAG.get)
def test_a_route_that_takes_the_place_of_a_primary_stays_and_ours_returns_when_it_goes(net, family):
    a, z = routed(net)
    route = ("blackhole", z.addresses[family], "metric", 12, "proto", "static")
    prefix = z.addresses[family] + ("/32" if family == IPV4 else "/128")
    a.run("ip", "route", "replace", *route)
    placed = foreign_routes(a, family)
    wait_for(lambda: not a.route_table()[prefix]["working"], "the problem")

    # The kernel drops routes with any IPv4 address, so the daemon looks at all of its own again.
    ours = a.addresses[IPV4]
    a.batch("address add 192.0.2.1 dev eth1", "address del 192.0.2.1/32 dev eth1",
            f"address del {ours}/32 dev lo", f"address add {ours} dev lo")
    wait_for(lambda: own_routes(a, net["b"], IPV4) == {12: ours, 13: ours}, "the repair")
    wait_for(lambda: own_routes(a, z, family) == {13: a.addresses[family]}, "the backup")
    assert foreign_routes(a, family) == placed and family not in passing(a, z)

    a.run("ip", "route", "del", *route)
    wait_for(lambda: own_routes(a, z, family).keys() == {12, 13}, "the primary")
    a.wait_for_route(prefix, "b", "c")
    exchange(a, z)


def test_routes_to_every_prefix_keep_a_source_that_goes_and_returns_in_one_batch(net):
    a, z = routed(net)
    for family in BOTH:
        own = a.addresses[family]
        a.batch(f"address del {own}/{32 if family == IPV4 else 128} dev lo",
                f"address add {own} dev lo")
        wait_for(lambda: own_routes(a, z, family) == {12: own, 13: own}, "the source")
    wait_for(lambda: passing(a, z) == set(BOTH))


@pytest.mark.parametrize("family", BOTH, ids=FLAG.get)
@pytest.mark.parametrize("metric", [12, 13])
def test_a_route_that_is_appended_to_ours_stays_and_so_does_ours(net, family, metric):
    a, z = routed(net)
    lan = net.wire("a", "h")
    far, gateway = z.addresses[family], lan["h"].addresses[family]

    def hops():
        return {hop["dev"] for route in a.ip(FLAG[family], "route", "show", far, "metric", metric)
                for hop in route.get("nexthops", [route])}

    a.run("ip", "route", "append", far, "via", gateway, "metric", metric, "proto", "static")
    # The repair of another route shows that the daemon has heard of this one.
    a.run("ip", "route", "del", net["b"].addresses[family], "metric", 12)
    wait_for(lambda: "put back" in a.log(), "the repair")
    assert hops() == {"eth1" if metric == 12 else "eth3", lan["a"].interface}
    if family == IPV4:  # IPv6 spreads the flows over both
        exchange(a, z, [family])

    a.config["discover"][0]["interface"] = "eth1"
    a.reload()
    wait_for(lambda: hops() == {"eth3" if metric == 12 else "eth1", lan["a"].interface}, "the move")
    if family == IPV4:
        exchange(a, z, [family])
    a.stop()
    assert hops() == {lan["a"].interface}


def test_routes_that_go_with_an_interface_are_no_repairs(net):
    a, z = routed(net)
    net["a", "b"].cut()
    a.wait_for_route(z, "c")
    wait_for(lambda: passing(a, z) == set(BOTH))
    assert a.metric("menger_kernel_repairs_total") == 0
