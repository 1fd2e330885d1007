"""The changelog's step from the last release: restart every daemon within the grace time."""

import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from harness.hosts import BOTH, IPV4, IPV6, exchange, network  # noqa: F401
from harness.namespaces import needs_root
from harness.programs import BIN
from harness.sites import make_gateway, wait_until_passing
from harness.traffic import Stream
from harness.waiting import wait_for

pytestmark = needs_root


def start_release(net, release_bin, discovers):
    """A ring, on which a protection joins `a` and `z`, and routes join the hosts behind b and d."""
    for path in ("abz", "acdz"):
        net.plug(path) if discovers else net.chain(path)
    if discovers:
        net.route_all()
    ends = net.behind("b", "g"), net.behind("d", "h")
    for host in net.daemons():
        host.bin = release_bin
        host.config["forwarding"]["routes"] = "all"
    net.start_routing()
    return ends


def upgrade(net, host):
    host.leave()
    host.bin = BIN
    host.start()
    assert Path(f"/proc/{host.process.pid}/exe").resolve().parent == BIN


def forwards_everywhere(net):
    return all(len(links := host.status()["neighbours"]) == 2
               and all(link["forwarding"] for link in links) for host in net.daemons())


@pytest.mark.parametrize("order, discovers, policy", [
    ("bdazc", True, "failover"), ("azbcd", False, "spread"), ("cabzd", False, "failover")])
def test_routes_lose_no_packet_and_protections_are_back_at_once(net, release_bin, order, discovers,
                                                                policy):
    g, h = start_release(net, release_bin, discovers)
    net.protect("abz", "acdz", flags=[f"--policy={policy}"])
    exchange(g, h)
    with ExitStack() as stack:
        streams = [stack.enter_context(Stream(*way)) for way in
                   ((g, h, IPV4), (h, g, IPV6), (net["a"], net["z"], IPV4))]
        for name in order[:-1]:
            upgrade(net, net[name])
            # In all, this is longer than a link to a neighbour of the same version is awaited.
            streams[0].expect_progress(2000)
        for first in order[:-1]:
            assert "the restart is complete" not in net[first].log()
        assert "go by the last run's routes" in net[order[0]].menger("routes").stdout
        assert "protocol version: " in net[order[0]].log()
        upgrade(net, net[order[-1]])
        done = time.monotonic()
        net["a"].wait_for_paths("z", "abz", "acdz")
        print(f"the protection was back after {time.monotonic() - done:.1f} s")
        wait_for(lambda: all("the restart is complete" in host.log() for host in net.daemons()),
                 "the sweeps", timeout=40)
        assert forwards_everywhere(net)
    assert [stream.lost for stream in streams] == [0, 0, 0]


def test_a_default_route_moves_to_its_own_table_with_no_packet_lost(net, release_bin):
    net.chain("atg")
    inside = net.behind("a", "h")
    world = make_gateway(net, "g")
    # The last release turned forwarding on for links only.
    net["g"].run("sysctl", "net.ipv4.conf.all.forwarding=1", "net.ipv6.conf.all.forwarding=1")
    for host in net.daemons():
        host.bin = release_bin
        host.config["forwarding"]["routes"] = "all"
    net.start_routing()
    wait_until_passing(inside, world)
    with Stream(inside, world, IPV4) as four, Stream(inside, world, IPV6) as six:
        for host in net.daemons():
            upgrade(net, host)
        wait_for(lambda: all("the restart is complete" in host.log() for host in net.daemons()),
                 "the sweeps", timeout=40)
        four.expect_progress(500)
    assert four.lost == six.lost == 0
    assert not net["t"].ip("route", "show", "default")


def test_a_neighbour_that_is_not_upgraded_in_time_is_given_up_with_both_versions_named(
        net, release_bin):
    net["b"].config["forwarding"]["restart_grace_ms"] = 1000
    g, h = start_release(net, release_bin, False)
    with Stream(g, h) as control:
        upgrade(net, net["b"])
        wait_for(lambda: not net["b"].ip("route", "show", "proto", 74), "the sweep")
        assert net["b"].neighbour("a")["last_error"] == (
            "the ends disagree on the protocol version: 1 at 'a' but 2 at 'b'")
        for name in "acdz":
            upgrade(net, net[name])
    assert control.lost > 0
    wait_for(lambda: forwards_everywhere(net))
    exchange(g, h, BOTH)


def test_every_field_and_metric_of_the_last_release_is_still_there(net, release_bin):
    def shape(value, place=""):
        if isinstance(value, dict):
            return {each for key in value for each in shape(value[key], f"{place}.{key}")}
        if isinstance(value, list):
            return {each for item in value for each in shape(item, f"{place}[]")}
        return {(place, float if type(value) is int else type(value))}

    def shown():
        a = net["a"]
        a.wait_for_route(net["z"], "b", "c")
        return (shape([net.protect("abz", "acdz"), a.status(), a.lines("routes")])
                | {name.partition("{")[0] for name in a.metrics()})

    start_release(net, release_bin, False)
    before = shown()
    for host in net.daemons():
        upgrade(net, host)
    assert shown() >= before
