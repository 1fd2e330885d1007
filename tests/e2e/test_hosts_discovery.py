"""Neighbours that nobody has written down."""

import socket
import threading
from contextlib import ExitStack
from itertools import combinations, count

import pytest

from harness.certificates import Authority
from harness.hosts import BOTH, IPV6, Link, exchange, network, passing  # noqa: F401
from harness.namespaces import needs_root
from harness.programs import menger, run
from harness.sites import sysctls
from harness.traffic import Stream
from harness.waiting import wait_for

pytestmark = needs_root

GROUP = ("ff12::6d65:6e67:6572", 7404)


def links_up(host):
    return {link["link"] for link in host.status()["neighbours"] if link["forwarding"]}


def wait_for_links(host, *ids):
    wait_for(lambda: links_up(host) == set(ids), f"the links {ids} at '{host.name}'")


def test_five_lines_of_configuration_join_hosts_with_strict_kernels(net, tmp_path, monkeypatch):
    net.plug("abcda")
    menger("cert", "init", cwd=tmp_path)
    for host in net.daemons():
        menger("cert", "issue", host.name, cwd=tmp_path)
        host.sysctl("net.ipv4.ip_forward", 0)
        host.sysctl("net.ipv4.conf.all.rp_filter", 1)
        host.config = {
            "version": 1, "name": host.name, "discover": ["eth*"],
            "tls": {"ca": "ca.pem", "certificate": f"{host.name}.pem", "key": f"{host.name}.key"},
            "forwarding": {"prefixes": list(host.addresses.values()), "routes": "all"}}
    for variable, file in (("CA", "ca.pem"), ("CERT", "a.pem"), ("KEY", "a.key")):
        monkeypatch.setenv(f"MENGER_TLS_{variable}", str(tmp_path / file))
    a = net["a"]
    before = sysctls(a)
    net.start_routing()
    for one, other in combinations(net.daemons(), 2):
        exchange(one, other, packets=3)
    ids = {"a:eth1-b:eth1", "a:eth4-d:eth4"}
    wait_for_links(a, *ids)
    assert "net.ipv4.conf.eth1.accept_local = 1" in a.log() and sysctls(a) != before
    assert "net.ipv4.conf.lo.rp_filter = 1" in sysctls(a), "other interfaces stay as strict"

    a.menger("drain", "--link", "a:eth1-b:eth1")
    assert "may only query" in net["b"].menger("drain", status=None).stderr
    a.menger("undrain", "--link", "a:eth1-b:eth1")
    a.stop()
    assert sysctls(a) == before and not a.entries() and not list(tmp_path.glob("a.*.host"))
    a.start()
    wait_for_links(a, *ids)


def test_several_on_one_lan_and_an_interface_that_comes_later(net):
    net.lan("a", "b", "c", link_local=True)
    net["d"].sysctl("net.ipv6.conf.default.accept_dad", 1)
    net.route_all()
    net["a"].config["discover"] = [{"interface": "eth2", "cost": 10, "srlg": ["duct-7"]}, "eth1"]
    net.start(wait=False)
    a = net["a"]
    wait_for_links(a, "a:eth1-b:eth1", "a:eth1-c:eth1")
    a.wait_for_route(net["b"], "b", "c")

    net.plug("ad")
    net.start_routing()
    exchange(net["c"], net["d"])
    assert (a.neighbour("d")["cost"], a.neighbour("d")["discovered"]) == (10, True)
    a.config["discover"][0]["cost"] = 20
    a.reload()
    wait_for(lambda: net["d"].neighbour("a").get("reverse_cost") == 20)
    assert a.metric("menger_link_ups_total", neighbour="d") == 1

    a.run("ip", "link", "delete", "eth2")
    wait_for(lambda: len(a.status()["neighbours"]) == 2, "the link to go with its interface")


def test_a_configured_link_works_beside_and_is_not_found_twice(net):
    net.link("a", "b", cost=5)
    net.plug("bc")
    net.route_all()
    net.start_routing()
    exchange(net["a"], net["c"])
    net["c"].restart()
    net["a"].restart()
    wait_for_links(net["b"], "a-b", "b:eth2-c:eth2")
    assert net["a"].lines("paths", "--to", "c")[0]["cost"] == 6
    assert len(net["b"].status()["neighbours"]) == 2


def test_discovery_needs_no_forwarding(net):
    net.plug("abc")
    for host in net.daemons():
        host.config["discover"] = "eth*"
        del host.config["forwarding"], host.config["listen"]
    net.start(wait=False)
    wait_for(lambda: net["a"].lines("paths", "--to", "c")[0]["count"] == 1)
    assert not net["b"].entries()


def test_a_stranger_and_its_flood_get_nowhere(net, stubs, tmp_path, monkeypatch):
    net.lan("a", "b", "x", link_local=True)
    net.route_all()
    ours, theirs = Authority(tmp_path / "ours"), Authority(tmp_path / "theirs")
    for host in net.daemons():
        host.config["tls"] = (theirs if host.name == "x" else ours).issue(host.name).config()
    for variable, file in zip(("CA", "CERT", "KEY"), ours.issue("alice").flags()[1::2]):
        monkeypatch.setenv(f"MENGER_TLS_{variable}", file)
    a, b, x = net["a"], net["b"], net["x"]
    is_over = threading.Event()

    def flood():
        with x.socket(IPV6) as sender:
            place = (*GROUP, 0, x.call(lambda: socket.if_nametoindex("eth1")))
            for number in count():
                if number % 100 == 0 and is_over.wait(0.005):
                    return
                sender.sendto(stubs.peer_pb2.Announcement(
                    name=f"n{number}" if number % 3 else "b", interface="eth1", port=7400,
                    incarnation=number).SerializeToString() + b"\xff" * (number % 7 == 0), place)

    x.start()
    flooder = threading.Thread(target=flood)
    flooder.start()
    try:
        a.start()
        b.start()
        a.wait_for_route(b, "b")
        b.wait_for_route(a, "a")
        with Stream(a, b) as stream:
            stream.expect_progress(1500)
    finally:
        is_over.set()
        flooder.join()
    assert stream.lost == 0 and a.metric("menger_link_setbacks_total") > 0
    assert [link["name"] for link in a.status()["neighbours"]] == ["b"]
    assert "is silent" not in a.log() and len(a.log().splitlines()) < 100


def test_a_stranger_with_many_addresses_keeps_no_neighbours_apart(net, stubs, tmp_path):
    ports = net.lan("a", "b", "x", link_local=True)
    a, b, x = net["a"], net["b"], net["x"]
    x.config = None
    net.route_all()
    authority = Authority(tmp_path / "ours")
    for host in a, b:
        host.config["tls"] = authority.issue(host.name).config()
    addresses = [f"fe80::bad:{number:x}" for number in range(64)]
    x.batch(*(f"address add {address}/64 dev eth1" for address in addresses))
    x.drop("eth1", "tcp dport 7400")  # so that each call waits in vain for as long as it may
    index = x.call(lambda: socket.if_nametoindex("eth1"))
    is_over = threading.Event()

    def flood(senders):
        for number in count():
            if is_over.wait(1 / 200):
                return
            senders[number % len(senders)].sendto(stubs.peer_pb2.Announcement(
                name=("a", "b", f"n{number}")[number % 3], interface="eth1", port=7400,
                incarnation=number).SerializeToString(), (*GROUP, 0, index))

    def have_routes():
        return [other.addresses[IPV6] in str(host.routes("-6")) for host, other in ((a, b), (b, a))]

    between = Link(ports["a"], ports["b"])
    between.cut(silent=True)
    with ExitStack() as stack:
        senders = [stack.enter_context(x.socket(IPV6)) for _ in addresses]
        for sender, address in zip(senders, addresses):
            sender.bind((address, 0, 0, index))
        flooder = threading.Thread(target=flood, args=[senders])
        flooder.start()
        stack.callback(flooder.join)
        stack.callback(is_over.set)
        net.start(wait=False)
        # They meet for the first time, and then again as neighbours that have lost each other.
        for _ in range(2):
            between.cut(silent=True)
            wait_for(lambda: not any(have_routes()) and all(
                host.run("ss", "-Htn", "state", "syn-sent").count("fe80::bad:") >= 8
                and not host.run("ss", "-Htn", "state", "established") for host in (a, b)))
            between.heal()
            wait_for(lambda: all(have_routes()), "the neighbours to meet", timeout=12)
            exchange(a, b)


def test_a_link_is_found_again_when_both_its_addresses_have_changed(net):
    net.plug("ab")
    net.route_all()
    net.start_routing()
    for host in net.daemons():
        host.batch("address flush dev eth1", f"address add fe80::{host.number}/64 dev eth1")
    for host, other in ((net["a"], net["b"]), (net["b"], net["a"])):
        wait_for(lambda: {route.get("gateway") for route in host.routes("-6")}
                 == {f"fe80::{other.number}"})
        assert len(host.status()["neighbours"]) == 1
    wait_for(lambda: passing(net["a"], net["b"]) == set(BOTH))


@pytest.mark.parametrize("on_one_lan", [False, True])
def test_the_second_neighbour_of_one_name_is_refused(net, on_one_lan):
    if on_one_lan:
        net.lan("a", "b", "x", link_local=True)
    else:
        net.plug("bax")
    net.route_all()
    a, b, x = net["a"], net["b"], net["x"]
    x.config["name"] = "b"
    a.start()
    b.start()
    a.wait_for_route(b, "b")
    b.wait_for_route(a, "a")
    with Stream(a, b) as stream:
        x.start()
        wait_for(lambda: "two nodes are called 'b'" in x.log() + a.log())
        stream.expect_progress(500)
    assert stream.lost == 0 and len(a.status()["neighbours"]) == 1
    if on_one_lan:
        wait_for(lambda: "is also called 'b'" in b.log())


def test_two_nodes_of_one_name_far_apart_say_so(net):
    net.plug("abcx")
    net.route_all()
    net["x"].config["name"] = "a"
    net.start_routing()
    assert "another node is also called 'a'" in net["a"].menger("routes").stdout
    exchange(net["a"], net["x"])


@pytest.mark.parametrize("settings, cause", [
    ("discover: [eth1]", "set up 'tls', or set 'insecure: true'"),
    ("insecure: true\ndiscover: [eth1]\nlisten: 192.0.2.1:7400", 'write "[::]:7400"'),
    ("insecure: true\ndiscover: [{interface: eth1, cots: 1}]", "did you mean 'cost'"),
    ("insecure: true\ndiscover: [{interface: eth1, cost: -1}]", "negative"),
    ("forwarding: {routes: some}", "either 'all' or 'none'"),
    ("forwarding: {kernel: {table: 740001}}", "are for links"),
    ("forwarding: {kernel: {table: 255}}", "the kernel's own"),
    ("forwarding: {kernel: {mark: 3}}", "a single bit"),
    ("forwarding: {accept: [10.0.0.1/8]}", "did you mean 10.0.0.0/8")])
def test_bad_settings(tmp_path, settings, cause):
    file = tmp_path / "node.yaml"
    file.write_text(f"version: 1\nname: a\n{settings}\n")
    assert cause in run("mengerd", "--config", file, "--check", status=2).stderr
