"""Duplicates on hosts that have filters, qdiscs and firewalls of their own."""

import socket

import pytest

from harness.hosts import BOTH, IPV4, IPV6, exchange, shipped_network  # noqa: F401
from harness.namespaces import needs_root
from harness.traffic import Namespace, Stream, Transfer, arrives
from harness.waiting import wait_for

pytestmark = needs_root
DUPLICATE = ["--policy", "duplicate"]
# Classic BPF, for Port.filter().
IS_COPY = "40 0 0 36,21 1 0 7403"
IS_LARGE = "128 0 0 0,37 1 0 300"
UDP_SEGMENT = 103

FIREWALL = """
flush ruleset
table inet filter {
  chain input {
    type filter hook input priority filter; policy drop;
    iif lo accept
    ct state established,related accept
    meta l4proto { icmp, ipv6-icmp } accept
    th dport 7400 accept
    iifname "eth*" ip daddr 10.255.0.0/16 accept
    iifname "eth*" ip6 daddr fd00:255::/32 accept
  }
  chain policy_routing { type route hook output priority mangle; meta mark set 7; }
}"""


def accept_all(port, how="filter"):
    """Ends the pipeline of tc at the very first place, so that nothing can go before it."""
    host, add = port.host, ["tc", "filter", "add", "dev", port.interface, "parent", "ffff:"]
    host.run("tc", "qdisc", "add", "dev", port.interface, "ingress")
    action = ["classid", "1:1"]
    if how == "shaper":
        host.run("ip", "link", "add", f"ifb-{port.interface}", "up", "type", "ifb")
        action = ["action", "mirred", "egress", "redirect", "dev", f"ifb-{port.interface}"]
    host.run(*add, "pref", 1, "protocol", "all", "u32", "match", "u32", 0, 0, *action)


def unfilter(port):
    port.host.run("tc", "qdisc", "delete", "dev", port.interface, "clsact")


@pytest.mark.parametrize("how", ["filter", pytest.param("shaper", marks=pytest.mark.vm)])
def test_copies_pass_filters_that_take_every_packet(net, how):
    net.chain("abz")
    net.chain("acz", families=[IPV6, IPV4])
    near, far = net.behind("a", "n"), net.behind("z", "f")
    for link in net.links.values():
        for port in link.ports.values():
            accept_all(port, how)
    net.start()
    net.protect("abz", "acz", flags=DUPLICATE)
    exchange(near, far)
    with Stream(near, far) as there, Stream(far, near, IPV6) as back:
        there.expect_progress()
        net["a", "b"].cut()
        net["a"].wait_for_paths("z", "acz")
    assert there.lost == there.repeated == back.lost == back.repeated == 0


def test_a_filter_that_drops_still_drops_ahead_of_one_that_accepts(net):
    net.chain("abz")
    net.start()
    net.protect("abz", flags=DUPLICATE)
    port = net["a", "b"].ports["b"]
    with Stream(net["a"], net["z"]) as stream:
        port.filter(IS_LARGE)
        port.host.run("tc", "filter", "add", "dev", port.interface, "ingress", "pref", 2,
                      "protocol", "all", "u32", "match", "u32", 0, 0, "classid", "1:1")
        assert not arrives(net["a"], net["z"], IPV4, size=400)
        assert arrives(net["z"], net["a"], IPV4, size=400)
    assert stream.lost == stream.repeated == 0


@pytest.mark.parametrize("end", "bz")
def test_a_path_is_replaced_by_one_that_avoids_only_the_link_that_drops_its_copies(net, end):
    net.chain("abz")
    net.chain("acz", cost=2)
    net.chain("bdz", cost=2)
    net.start()
    net.protect("abz", "acz", flags=DUPLICATE)
    port = net["b", "z"].ports[end]
    with Stream(net["a"], net["z"]) as there, Stream(net["z"], net["a"], IPV6) as back:
        port.filter(IS_COPY)
        net["a"].wait_for_paths("z", "abdz", "acz")
        assert "no copies get through link 'b-z'" in net["a"].log()
        net["c", "z"].impair(100)
        net["a"].wait_for_paths("z", "abdz")
        unfilter(port)
        net["a"].wait_for_paths("z", "abz")
    assert there.lost == there.repeated == back.lost == back.repeated == 0


def test_a_path_that_takes_echoes_but_not_the_traffic_is_replaced_too(net):
    for cost, path in enumerate(("abz", "acz", "adz"), 1):
        net.chain(path, cost=cost)
    net["a"].config["forwarding"].update(first_wait_ms=20_000, longest_wait_ms=20_000)
    net.start()
    net.protect("abz", "acz", flags=DUPLICATE)
    with Stream(net["a"], net["z"], size=600) as stream:
        net["b", "z"].ports["z"].filter(IS_LARGE)
        wait_for(lambda: "no copies get through a -> b -> z" in net["a"].protection("z")["problem"])
        net["a"].wait_for_paths("z", "acz", "adz")
    assert stream.lost == stream.repeated == 0


def test_protect_names_the_link_that_drops_copies_and_leaves_the_traffic_alone(net):
    net.chain("abz")
    net.chain("acz")
    net.route_all()
    for host in net.daemons():
        del host.config["discover"]
    net["c", "z"].ports["z"].filter(IS_COPY)
    net.start_routing()
    with Stream(net["a"], net["z"]) as stream:
        refusal = net["a"].menger("protect", "--to", "z", *DUPLICATE, status=1).stderr
    assert "link 'c-z' between 'c' and 'z'" in refusal and stream.lost == 0


@pytest.mark.parametrize("has_routes", [True, False], ids=["routes", "control"])
def test_traffic_takes_the_ordinary_routes_while_no_copies_arrive(net, has_routes):
    net.chain("abz")
    net.chain("acz", cost=2)
    near, far = net.behind("a", "n"), net.behind("z", "f")
    for host in net.daemons() if has_routes else ():
        host.config["forwarding"]["routes"] = "all"
    net.start()
    net.protect("abz", "acz", flags=DUPLICATE)
    ports = [net["b", "z"].ports["z"], net["a", "c"].ports["a"]]
    for port in ports:
        port.filter(IS_COPY)
    assert "no copies get through" in net["a"].wait_for_paths("z")["problem"] + net["a"].log()
    if not has_routes:
        assert not arrives(near, far, IPV4)
        return
    wait_for(lambda: arrives(near, far, IPV4) and arrives(far, near, IPV6))
    with Stream(near, far) as there, Stream(far, near, IPV6) as back:
        there.expect_progress(1500)
        for port in ports:
            port.filter("40 0 0 36,21 1 0 9")
        net["a"].wait_for_paths("z", "abz", "acz")
    assert there.lost == there.repeated == back.lost == back.repeated == 0


@pytest.mark.parametrize("change", ["duplicate", "qdisc"])
def test_beginning_and_ending_costs_other_traffic_nothing_as_a_qdisc_would(net, change):
    link = net.link("a", "z")
    a, z = net["a"], net["z"]
    outsider = Namespace(z.namespace)
    outsider.addresses = link.ports["z"].addresses
    with Stream(a, outsider, per_ms=10) as stream:
        net.start()
        for _ in range(3 if change == "duplicate" else 0):
            net.protect("az", flags=DUPLICATE)
            a.menger("unprotect", "--to", "z")
            wait_for(lambda: not a.hooks() and not z.hooks(), "the hooks to go")
        for verb in ["add", "delete"] * 50 if change == "qdisc" else ():
            a.run("tc", "qdisc", verb, "dev", link.ports["a"].interface, "clsact")
        a.stop()
    assert "clsact" not in a.run("tc", "qdisc") + z.run("tc", "qdisc")
    assert (stream.lost == 0) == (change == "duplicate")


@pytest.mark.vm
def test_copies_outlast_the_firewalls_reloads_and_its_saved_rules_load_anywhere(net):
    net.chain("abz")
    for host in net.daemons():
        host.run("nft", "-f", "-", input=FIREWALL)
    net.start()
    net.protect("abz", flags=DUPLICATE)
    hooks = sorted(net["z"].hooks())
    saved = net["z"].run("nft", "list", "ruleset")
    for rules in (FIREWALL, "flush ruleset\n" + saved):
        for host in net.daemons():
            host.run("nft", "-f", "-", input=rules)
        wait_for(lambda: sorted(net["z"].hooks()) == hooks, "the tables")
        wait_for(lambda: all(arrives(net["a"], net["z"], family) for family in BOTH))
        with Stream(net["a"], net["z"]) as stream:
            exchange(net["a"], net["z"])
        assert stream.lost == stream.repeated == 0
    net["booting"].run("nft", "-f", "-", input=saved)


@pytest.mark.vm
def test_segmented_sends_arrive_whole_and_once(net):
    net.chain("abz")
    net.chain("acz")
    net.start()
    net.protect("abz", "acz", flags=DUPLICATE)
    a, z = net["a"], net["z"]
    segments = [bytes([number]) * 1200 for number in range(20)]
    for family in BOTH:
        with a.socket(family) as sender, z.socket(family) as receiver:
            receiver.bind((z.addresses[family], 0))
            receiver.settimeout(10)
            sender.setsockopt(socket.IPPROTO_UDP, UDP_SEGMENT, 1200)
            sender.sendto(b"".join(segments), receiver.getsockname())
            assert sorted(receiver.recv(65536) for _ in segments) == segments
            sender.sendto(b"last", receiver.getsockname())
            assert receiver.recv(65536) == b"last"
        with Transfer(a, z, family) as transfer:
            transfer.expect_progress()
