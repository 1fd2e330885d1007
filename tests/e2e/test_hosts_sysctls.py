"""The sysctls that the daemon borrows: it keeps them, and gives back only what is still its own."""

import pytest

from harness.hosts import exchange, network  # noqa: F401
from harness.namespaces import needs_root
from harness.sites import sysctls, wait_until_passing
from harness.waiting import wait_for

pytestmark = needs_root

LENT = "net.ipv4.conf.eth1.accept_local = 1"


@pytest.fixture
def b(net):
    net.plug("abc")
    net.route_all()
    return net["b"]


def start(net):
    net.start_routing()
    wait_for(lambda: not net["b"].lines("routes")[0]["problems"], "the sysctls")


def test_those_of_ipv6_return_after_a_dip_of_the_mtu(net, b):
    before = sysctls(b)
    start(net)
    running = sysctls(b)
    b.batch("link set eth1 mtu 1000", "link set eth1 mtu 1500")
    wait_for(lambda: sysctls(b) == running, "the sysctls")
    wait_until_passing(net["a"], net["c"])
    b.stop()
    assert sysctls(b) == before


@pytest.mark.parametrize("name, is_killed", [("eth7", False), ("wan0", False), ("wan0", True)])
def test_they_follow_a_rename(net, b, name, is_killed):
    b.sysctl("net.ipv4.conf.eth1.rp_filter", 1)
    before = set(sysctls(b).replace("eth1", name).splitlines())
    start(net)
    if is_killed:
        b.kill()
    b.batch("link set eth1 down", f"link set eth1 name {name}", f"link set {name} up")
    if is_killed:
        b.run(b.bin / "mengerd", "--config", b.config_file, "--clear")
    elif name == "wan0":
        wait_for(lambda: "wan0.rp_filter = 1" in sysctls(b)
                 and "wan0.accept_local = 0" in sysctls(b))
        b.stop()
    else:
        wait_until_passing(net["a"], net["c"])
        b.stop()
    assert set(sysctls(b).splitlines()) == before


def test_what_others_have_set_meanwhile_stays(net, b):
    b.sysctl("net.ipv4.ip_forward", 0)
    b.sysctl("net.ipv4.conf.eth1.rp_filter", 1)
    start(net)
    exchange(net["a"], net["c"])
    b.sysctl("net.ipv4.ip_forward", 1)
    b.sysctl("net.ipv4.conf.eth1.rp_filter", 2)
    b.stop()
    after = sysctls(b)
    assert ".forwarding = 0" not in after and "eth1.rp_filter = 2" in after and LENT not in after


def test_a_discover_entry_that_matches_nothing_is_named(net, b):
    b.config["discover"].append("wg*")
    net.start_routing()
    complaint = "'wg*' under 'discover' matches no interface"
    assert complaint in b.menger("routes").stdout
    wait_for(lambda: complaint in b.log())
    assert "eth*" not in b.log()


@pytest.mark.vm
def test_an_interface_in_a_vrf_is_named(net):
    net.plug("ab")
    net.route_all()
    net.add_device(net["b"], "red", "up", "type", "vrf", "table", 10)
    net["b"].batch("link set eth1 master red")
    net["b"].sysctl("net.ipv4.tcp_l3mdev_accept", 1)
    net.link("b", "c")
    net["b"].batch("link set eth2 master red")
    net["b"].config["discover"] = net["a"].config["discover"] = ["eth1"]
    del net["b", "c"].configs["c"]["address"]
    net.start(wait=False)
    cause = "eth1 is in the VRF red"
    assert cause in net["b"].menger("routes").stdout
    wait_for(lambda: any(cause in link["forwarding_problem"]
                         for link in net["a"].status()["neighbours"]))
    assert "eth2 is in the VRF red" in net["b"].neighbour("c")["last_error"]
