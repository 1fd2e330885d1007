"""Planned restarts and drains, under traffic that only routes or only a protection carries."""

from contextlib import ExitStack

import pytest
import yaml

from harness.hosts import BOTH, IPV4, crosses, exchange, network, passing  # noqa: F401
from harness.namespaces import needs_root
from harness.programs import BIN
from harness.traffic import Stream, arrives
from harness.waiting import wait_for

pytestmark = needs_root
both_ways = pytest.mark.parametrize("routed", [True, False], ids=["routes", "protection"])


def start(net, routed, *paths, flags=()):
    """Joins `a` and `z` by the paths, of which the first is the shortest."""
    for path in paths:
        net.plug(path) if routed else net.chain(path)
    if routed:
        net.route_all()
        net.start_routing()
        for end, step in (("a", 1), ("z", -1)):
            net[end].wait_for_route(net["az"[end == "a"]], *(path[::step][1] for path in paths))
    else:
        net.start()
        net.protect(*(paths[:1] if flags else paths), flags=flags)


class Traffic(ExitStack):
    """A stream from `a` to `z` in one family, and one back in the other."""

    def __init__(self, net):
        super().__init__()
        self.streams = [Stream(net[source], net[target], family)
                        for (source, target), family in zip(("az", "za"), BOTH)]

    def __enter__(self):
        for stream in self.streams:
            self.enter_context(stream).expect_progress()
        return self

    def go_on(self, packets):
        self.streams[0].expect_progress(packets)

    @property
    def lost(self):
        return sum(stream.lost for stream in self.streams)


def clear(host, *flags):
    host.run(BIN / "mengerd", "--config", host.config_file, "--clear", *flags)


def wait_until_back(net):
    for host in net.daemons():
        wait_for(lambda: (links := host.status()["neighbours"])
                 and all(link["forwarding"] for link in links), f"the links of '{host.name}'")


@both_ways
def test_no_restart_on_an_only_path_loses_a_packet(net, routed):
    start(net, routed, "abcz")
    entries = {host.name: len(host.entries()) for host in net.daemons()}
    with Traffic(net) as traffic:
        for name in "baz":
            net[name].leave()
            traffic.go_on(700)  # longer than the hellos would allow
            net[name].start()
            wait_until_back(net)
            traffic.go_on(300)
        for _ in range(3):
            net["c"].restart()
        for host in net.daemons():
            wait_for(lambda: "the restart is complete" in host.log(), timeout=40)
        traffic.go_on(300)
    assert traffic.lost == 0
    assert {host.name: len(host.entries()) for host in net.daemons()} == entries
    assert not net["b"].neighbour("c")["held_out"]

    with Traffic(net) as control:
        net["b"].stop()
        assert not net["b"].entries()
        net["b"].start()
    assert control.lost > 0


def test_a_protection_outlasts_an_absence_longer_than_its_hops_live(net):
    start(net, False, "abcz")
    with Traffic(net) as traffic:
        net["a"].leave()
        assert net["b"].neighbour("a")["awaits_restart"]
        traffic.go_on(10_500)
        net["a"].start()
        net["a"].wait_for_paths("z", "abcz")
    assert traffic.lost == 0


@both_ways
@pytest.mark.parametrize("away", "ab")
def test_a_carrier_that_is_lost_meanwhile_still_fails_over(net, routed, away):
    start(net, routed, "abz", "acdz")
    net[away].leave()
    net[("b", "z") if away == "b" else ("b", "a")].cut()
    wait_for(lambda: passing(net["a"], net["z"]) == set(BOTH), "the other way")
    assert crosses(net["c"], net["a"], net["z"])
    net[away].start()
    exchange(net["a"], net["z"])


def test_a_daemon_that_stays_dead_is_given_up_and_can_be_cleared_away(net):
    net["b"].config["forwarding"]["restart_grace_ms"] = 1000
    start(net, True, "abz", "acdz")
    b = net["b"]

    with pytest.raises(Exception, match="exit status 1"):
        clear(b)
    b.leave()
    net["a"].wait_for_route(net["z"], "c")
    assert "did not come back from its restart" in net["a"].log() and b.entries()
    wait_for(lambda: clear(b, "--unless-awaited") or not b.entries(), "the grace time to end")
    assert "accept_local = 1" not in b.run("sysctl", "--all")


def test_attempts_to_start_that_fail_lose_nothing_while_the_neighbours_wait(net):
    start(net, True, "abz")
    b = net["b"]
    with Traffic(net) as traffic:
        b.leave()
        b.config_file.write_text(yaml.safe_dump({**b.config, "api": "192.0.2.1:7401"}))
        with pytest.raises(Exception, match="exit status"):
            b.run(BIN / "mengerd", "--config", b.config_file)
        clear(b, "--unless-awaited")
        traffic.go_on(100)
        b.start()
        wait_until_back(net)
    assert traffic.lost == 0

    b.leave()
    clear(b)
    assert not passing(net["a"], net["z"])


@pytest.mark.parametrize("successor", [None, {"kernel": {"protocol": 99}}], ids=["none", "marks"])
def test_a_successor_that_cannot_adopt_the_routes_removes_them(net, successor):
    b = net["b"]
    forwarding = b.config["forwarding"]
    del forwarding["state_file"]
    start(net, True, "abz")
    b.leave()
    assert b.entries()
    del b.config["forwarding"]
    b.config |= {"forwarding": forwarding | successor} if successor else {}
    b.start()
    assert not b.entries()
    b.stop()
    assert "accept_local = 1" not in b.run("sysctl", "--all")


def test_a_link_that_fell_silent_meanwhile_is_left_once_the_daemon_is_back(net):
    start(net, True, "abz", "acdz")
    a, b, z = (net[name] for name in "abz")
    b.leave()
    net["a", "b"].cut(silent=True)
    assert not passing(a, z)
    assert "restarting" in a.route_table()[z.addresses[IPV4] + "/32"]["problem"]
    b.start()
    wait_for(lambda: passing(a, z) == set(BOTH), "the other way", timeout=15)  # half the grace time
    assert "back, but not over it" in a.log() and crosses(net["c"], a, z)


def test_the_neighbours_leave_a_successor_without_forwarding_at_once(net):
    """Its state file is not in the usual place, and it has no word of that left."""
    start(net, True, "abz", "acdz")
    a, b, z = (net[name] for name in "abz")
    b.leave()
    del b.config["forwarding"]
    b.start()
    assert not b.entries() and "accept_local = 1" not in b.run("sysctl", "--all")
    wait_for(lambda: passing(a, z) == set(BOTH), "the other way", timeout=15)
    a.wait_for_route(z, "c")
    assert not list(net.folder.glob("b.*.host"))


def test_packets_for_a_node_that_died_meanwhile_stop_looping_before_the_restart_is_complete(net):
    start(net, True, "abz", "acdz")
    a, b, z = (net[name] for name in "abz")
    b.leave()
    z.kill()
    for near in "bd":
        net["z", near].ports["z"].set("down")

    def loops():
        before = sum(b.sent_bytes().values())
        arrives(a, z, IPV4, 1000, patience=0.1)
        return sum(b.sent_bytes().values()) - before > 10 * 1000

    wait_for(loops, "the loop, which only the daemon can end")
    b.start()
    wait_for(lambda: not loops(), "the loop to end", timeout=4)
    assert not [route for route in a.routes("-4") if route["dst"] == z.addresses[IPV4]]


@pytest.mark.parametrize("end", ["leave", "stop", "kill"])
def test_a_prefix_whose_lan_is_down_stays_withdrawn(net, end):
    net.plug("az")
    net.behind("z", "h")
    net.route_all()
    a, z = net["a"], net["z"]
    lan, prefixes = f"eth{net.segments}", z.config["forwarding"]["prefixes"][-2:]
    z.sysctl(f"net.ipv6.conf.{lan}.keep_addr_on_down", 0)
    net.start_routing()
    for prefix in prefixes:
        a.wait_for_route(prefix, "z")
    z.batch(f"link set {lan} down")
    wait_for(lambda: not set(prefixes) & set(a.route_table()), "the withdrawal")
    getattr(z, end)()
    z.start()
    wait_until_back(net)
    a.wait_for_route(z, "z")
    assert not set(prefixes) & set(a.route_table())
    assert all("withdrawn" in z.route_table()[prefix]["problem"] for prefix in prefixes)


@pytest.mark.parametrize("routed, flags", [(True, []), (False, []), (False, ["--count=1"])])
@pytest.mark.parametrize("whole", [True, False], ids=["node", "link"])
def test_a_drain_loses_nothing_and_nor_does_pulling_the_cable_after_it(net, routed, flags, whole):
    start(net, routed, "abz", "acdz", flags=flags)
    a, b, z = net["a"], net["b"], net["z"]
    subject = [] if whole else ["--link", net["b", "z"].id]
    with Traffic(net) as traffic:
        assert "no traffic passes" in b.menger("drain", *subject).stdout
        net["b", "z"].cut(silent=True)
        traffic.go_on(700)
        assert crosses(net["c"], a, z)
        net["b", "z"].heal()
        b.stop()
        b.start()
        wait_until_back(net)
        assert z.neighbour("b")["drained"] and b.status()["drained"] == whole
        traffic.go_on(700)
        assert crosses(net["c"], a, z)
        b.menger("undrain", *subject)
        wait_for(lambda: crosses(b, a, z), "the traffic to return")
    assert traffic.lost == 0

    with Traffic(net) as control:
        net["b", "z"].cut(silent=True)
        control.go_on(100)
    assert control.lost > 0


def test_a_drain_names_what_has_no_other_way_and_keeps_it_flowing(net):
    start(net, True, "abz")
    net.protect("abz")
    with Traffic(net) as traffic:
        net["b"].restart()  # so that at first it knows of no traffic
        printed = net["b"].menger("drain", status=1).stdout
    assert traffic.lost == 0
    assert "the route to 10.255.3.1/32 at 'z'" in printed and "at 'b'" not in printed
    assert "the protection from 'a' to 'z'" in printed
    assert "did you mean" in net["b"].menger("drain", "--link", "a:eth1-b:eth2", status=2).stderr

    link = ["--link", net["b", "z"].id]
    assert "stays out of service" in net["b"].menger("undrain", *link).stdout
    net["b"].menger("drain", *link, status=1)
    assert f"Link {link[1]} is still drained" in net["b"].menger("undrain").stdout
