"""A host's own default routes and tunnels, beside what Menger learns."""

import pytest

from harness.hosts import BOTH, FLAG, IPV4, IPV6, network  # noqa: F401
from harness.namespaces import needs_root
from harness.sites import (DEFAULTS, announce, both_ways, frozen, known_as, make_gateway, reaches,
                           reaches_none, route_by, service, settings_of, start, subnets, uplink,
                           wait_until_passing)
from harness.traffic import Stream, Transfer, deliver
from harness.waiting import wait_for

pytestmark = needs_root


@both_ways
def test_a_hosts_own_default_serves_its_own_packets_and_mengers_the_rest(net, routed):
    net.chain("atg")
    inside = net.behind("a", "h")
    world = make_gateway(net, "g")
    public = {name: uplink(net, name) for name in "at"}
    admin = service(net["i"], "203.0.113.5", "2001:db8:5::5")
    before = settings_of(net["t"])
    with Stream(net["t"], admin, IPV4) as four, Stream(net["a"], admin, IPV6) as six:
        start(net, routed, "atg")
        wait_until_passing(inside, world)
    assert four.lost == six.lost == 0
    for family in BOTH:
        with net["a"].socket(family) as sender, world.socket(family) as receiver:
            receiver.bind((world.addresses[family], 0))
            receiver.settimeout(10)
            sender.bind((net["a"].addresses[family], 0))
            sender.sendto(b"from a prefix", receiver.getsockname())
            assert receiver.recv(100) == b"from a prefix"
    assert reaches_none(net["a"], world)
    public["a"].set("down")
    wait_for(lambda: reaches(net["a"], world), "Menger's default to serve a host that has none")
    net["t"].stop()
    assert settings_of(net["t"]) == before


@pytest.mark.parametrize("family", BOTH, ids=FLAG.get)
@pytest.mark.parametrize("learned", ["default", "subnet", "address"])
def test_no_prefix_captures_the_far_end_of_a_tunnel(net, family, learned):
    ports = {name: uplink(net, name) for name in "az"}
    for own, other in ("az", "za"):
        net[own].batch(f"link add vx0 up mtu 1400 type vxlan id 1 dstport 4789 "
                       f"remote {ports[other].addresses[family]}")
    inside = net.behind("a", "h")
    net.route_all()
    for name in "az":
        net[name].config["discover"] = ["vx0"]
        net[name].config["forwarding"]["accept_default"] = True
    announce(net["z"], *{"default": DEFAULTS, "subnet": subnets(ports["z"]),
                         "address": ports["z"].addresses.values()}[learned])
    # So that the tunnel's packets could also be taken for those of a prefix.
    if learned == "default":
        announce(net["a"], *subnets(ports["a"]))
    net.start_routing()
    far_end = known_as(net["z"], ports["z"].addresses)
    wait_for(lambda: reaches(inside, far_end))
    with Stream(inside, net["z"], family, size=500) as stream:
        stream.expect_progress(1500)
    assert stream.lost == 0 and net["a"].metric("menger_link_ups_total", neighbour="z") == 1
    before = net["a"].sent_bytes()["vx0"]
    deliver(inside, far_end, family, packets=50)
    assert net["a"].sent_bytes()["vx0"] - before > 50_000, "forwarded packets take the route"


def test_the_detour_of_a_default_route_works_beside_the_hosts_own(net):
    net.plug("gabcg")
    inside = net.behind("a", "h")
    net.route_all()
    world = make_gateway(net, "g")
    for name in "abc":
        uplink(net, name)
    net.start_routing()
    for prefix in DEFAULTS:
        net["a"].wait_for_route(prefix, "g", "b")
    wait_until_passing(inside, world)
    with frozen(*net.daemons()):
        net["a", "g"].cut()
        wait_until_passing(inside, world)


@pytest.mark.vm
def test_too_big_goes_back_through_the_gateways_nat(net):
    net.link("a", "t", mtu=1400)
    net.link("t", "g")
    inside = net.behind("a", "h")
    world = make_gateway(net, "g")
    uplink(net, "t")
    net["g"].run("nft", "-f", "-", input="""table inet nat { chain out {
        type nat hook postrouting priority srcnat; oifname eth4 masquerade; }; }""")
    start(net, True)
    wait_for(lambda: reaches(inside, world))
    for family in BOTH:
        with Transfer(inside, world, family) as transfer:
            transfer.expect_progress()
            # The other way, whose segments are as large as the host at the far end allows.
            transfer.stopping.set()
            transfer.outcome.result()
            transfer.receiver.sendall(transfer.BLOCK)
            with transfer.sender.makefile("rb") as download:
                assert download.read(len(transfer.BLOCK)) == transfer.BLOCK


def test_a_tunnels_far_end_may_lie_in_the_nodes_own_block_and_move(net):
    ports = {name: uplink(net, name) for name in "az"}
    service(net["z"], "10.0.77.1")
    route_by(net["i"], ports["z"], "10.0.77.0/24")

    def point(own, address, verb="append"):
        net[own].run("bridge", "fdb", verb, "00:00:00:00:00:00", "dev", "vx0", "dst", address)

    net.route_all()
    for own, other in ("az", "za"):
        net[own].batch("link add vx0 up mtu 1400 type vxlan id 1 dstport 4789 nolearning")
        net[own].config["discover"] = ["vx0"]
        point(own, ports[other].addresses[IPV4])
    announce(net["a"], "10.0.0.0/16")
    announce(net["z"], "10.0.77.0/24")
    net.start_routing()
    net["a"].wait_for_route("10.0.77.0/24", "z")
    point("a", "10.0.77.1")
    wait_for(lambda: net["a"].ip("route", "get", "10.0.77.1")[0]["dev"] == ports["a"].interface)
    point("a", ports["z"].addresses[IPV4], "del")
    with Stream(net["a"], net["z"]) as stream:
        stream.expect_progress(1000)
    assert stream.lost == 0 and net["a"].metric("menger_link_ups_total", neighbour="z") == 1
