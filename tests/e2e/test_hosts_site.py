"""Two routers on an office's LAN: `f` has fibre, and `l` has LTE and is the host's gateway."""

from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from harness.hosts import BOTH, FLAG, IPV4, IPV6, network  # noqa: F401
from harness.namespaces import needs_root
from harness.sites import (announce, frozen, leaves_by, plain_host, reaches, reaches_none, subnets,
                           wait_until_passing)
from harness.traffic import Stream
from harness.waiting import wait_for

pytestmark = needs_root


@pytest.fixture
def site(net):
    lan = net.lan("f", "l", "h", "g")
    net.plug("fzl")
    far = net.behind("z", "t")
    near, other = plain_host(lan["h"], lan["l"]), plain_host(lan["g"], lan["f"])
    net.route_all()
    lte = net["l", "z"].ports["l"]
    for name in "lz":
        net[name].config["discover"].insert(0, {"interface": lte.interface, "cost": 1000})
    for name in "fl":
        announce(net[name], *subnets(lan[name]))
    net.start_routing()
    for prefix in net["z"].config["forwarding"]["prefixes"][2:]:
        net["l"].wait_for_route(prefix, "f", "z")
        net["f"].wait_for_route(prefix, "z", "l")
    wait_until_passing(near, far)
    return SimpleNamespace(near=near, other=other, far=far, lte=lte, fibre=net["f", "z"])


@pytest.mark.vm
def test_only_what_the_neighbour_turns_back_takes_the_detour(net, site):
    assert not leaves_by(site.lte, site.near, site.far)
    with frozen(*net.daemons()):
        site.fibre.cut()
        wait_for(lambda: reaches(site.other, site.far) and reaches(site.near, site.far))
        assert leaves_by(site.lte, site.other, site.far) == set(BOTH)


def test_the_marks_return_after_a_firewall_reload_and_outlast_a_restart(net, site):
    router = net["l"]
    saved = router.run("nft", "list", "ruleset")
    net["booting"].run("nft", "-f", "-", input=saved)
    with frozen(router):
        router.run("nft", "flush ruleset")
        assert leaves_by(site.lte, site.near, site.far) == set(BOTH), "the control"
    wait_for(lambda: not leaves_by(site.lte, site.near, site.far))
    router.leave()
    assert not leaves_by(site.lte, site.near, site.far)
    router.start()
    assert "no traffic passes" in router.menger("drain", "--link", net["l", "z"].id).stdout
    assert not leaves_by(site.lte, site.near, site.far)
    router.stop()
    assert router.run("nft", "list", "ruleset") == ""


def test_a_neighbour_with_a_new_ethernet_address_is_still_one(net, site):
    net["f"].sysctl("net.ipv6.conf.eth1.ndisc_notify", 1)
    net["f"].sysctl("net.ipv4.conf.eth1.arp_notify", 1)
    net["f"].run("ip", "link", "set", "eth1", "address", "02:00:00:00:ff:01")
    wait_for(lambda: "02:00:00:00:ff:01" in net["l"].run("nft", "list", "ruleset"))
    net["f"].wait_for_route(net["z"], "z", "l")
    with frozen(*net.daemons()):
        site.fibre.cut()
        wait_for(lambda: reaches(site.other, site.far))


@pytest.mark.parametrize("source", "fl")
def test_a_duplicate_covers_the_hosts_of_both_gateways(net, site, source):
    net.protect(*(("fz", "flz") if source == "f" else ("lfz", "lz")), flags=["--policy=duplicate"])
    # Those of `f` never meet a protection of `l`, and so are the control.
    with ExitStack() as stack:
        streams = [stack.enter_context(Stream(host, site.far, family))
                   for host in (site.near, site.other) for family in (IPV4, IPV6)]
        streams[0].expect_progress()
        site.fibre.impair(100)
        wait_for(lambda: not net["f"].neighbour("z")["forwarding"])
    assert [stream.lost > 0 for stream in streams] == [False] * 2 + [source == "l"] * 2


def test_the_rule_of_a_backup_path_catches_no_host(net, site):
    net.protect("fz", "flz")
    assert not leaves_by(site.lte, site.near, site.far)
    site.fibre.cut(silent=True)
    net["f"].wait_for_paths("z", "flz")
    assert leaves_by(site.lte, site.other, site.far) == set(BOTH)


def test_the_operators_marks_keep_their_meaning(net, site):
    router = net["l"]
    router.run("nft", "-f", "-", input="""table inet own {
        chain in { type filter hook prerouting priority mangle; iifname eth1 meta mark set 7; }
        chain on { type filter hook forward priority filter; iifname eth1 meta mark != 7 drop; }
    }""")
    assert not leaves_by(site.lte, site.near, site.far)
    for flag in FLAG.values():
        router.run("ip", flag, "rule", "add", "fwmark", 7, "prohibit")
    wait_for(lambda: reaches_none(site.near, site.far))
