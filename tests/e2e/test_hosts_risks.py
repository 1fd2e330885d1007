"""Links that share a cable, a trunk, an uplink or a duct, judged by cutting those."""

import json
import subprocess
from random import Random

import pytest

from harness.hosts import IPV4, network  # noqa: F401
from harness.namespaces import needs_root
from harness.programs import BIN
from harness.risks import Plant, grow
from harness.sites import frozen, wait_until_passing
from harness.waiting import wait_for

pytestmark = needs_root


@pytest.fixture
def plant(net):
    return Plant(net)


def wait_for_sharing(plant, source, target, parts, count=2):
    """Returns the protection once its paths truly share just these parts."""
    def settled():
        protection = plant.net[source].protection(target)
        paths = [path for path in protection["paths"] if path["state"] != "failed"]
        return len(paths) == count and plant.shared_by(paths) == set(parts) and protection

    return wait_for(settled, f"paths that share {parts}", timeout=60)


def expect_no_cut_to_lose_a_copy(plant, near, far, parts):
    for part in parts:
        wait_for_sharing(plant, near.gateway, far.gateway, [])
        wait_until_passing(near, far)
        assert plant.count_lost(part, near, far) == 0, part


def test_two_cables_each_to_one_switch_give_two_paths_that_outlast_any_cut(net, plant):
    cables = plant.switch("aabb")
    near, far = net.behind("a", "g"), net.behind("b", "h")
    plant.start()
    a = net["a"]
    names = sorted(f"{host}:{cable}" for host, cable in zip("aabb", cables))
    wait_for(lambda: a.lines("paths", "--to", "b")[0]["shared_risks"] == names)
    assert f"Shared risks: {', '.join(names)}" in a.menger("paths", "--to", "b").stdout
    route = a.route_table()[net["b"].addresses[IPV4] + "/32"]
    primary, backup = (plant.parts_of([route[hop]["link"]]) for hop in ("primary", "backup"))
    assert not primary & backup

    protection = a.protect("b")
    assert len(protection["paths"]) == 2 and protection["shared_risks"] == []
    assert not plant.shared_by(protection["paths"])
    shown = a.menger("watch", "--once").stdout
    assert all(f"a -[{path['links'][0]}]-> b" in shown for path in protection["paths"])
    assert plant.count_lost(min(plant.parts_of(protection["paths"][0]["links"])), near, far) > 0
    plant.wait_for_links()

    assert a.protect("b", "--count", 4)["shared_risks"] == names
    a.protect("b", "--policy", "duplicate")
    expect_no_cut_to_lose_a_copy(plant, near, far, cables)


def two_providers(plant):
    """The two cheap tunnels leave `a` by one uplink."""
    first, second = plant.uplink("a"), plant.uplink("a")
    for uplink, cost in ((first, 1), (first, 2), (second, 9)):
        plant.tunnel(uplink, plant.uplink("z"), cost)
    return first[1]


def a_trunk(plant):
    cable = plant.wire("a", "z", vlans=2)[0]
    plant.wire("a", "z", 9)
    return cable


def one_way_in(plant):
    """The two cheap tunnels leave `a` by different uplinks, but come in by one."""
    first, second = plant.uplink("a"), plant.uplink("a")
    for cost in (1, 2):
        far_end = plant.uplink("z")
        plant.tunnel(first, far_end, cost)
    plant.net["a"].batch(f"route add {far_end[2]} via {second[2][:-1]}1 table 99",
                         "rule add pref 10 lookup 99")
    for name in ("all", second[1]):
        plant.outside.sysctl(f"net.ipv4.conf.{name}.rp_filter", 0)
    plant.wire("a", "z", 9)
    return first[1]


def a_container(plant):
    cable = plant.container("a", "z")
    plant.wire("a", "z", 9)
    return cable


def a_far_duct(plant):
    """Only `c` is told that its link lies in the duct of the first hop."""
    plant.wire("a", "z", 1, "duct")
    plant.wire("a", "c")
    plant.wire("c", "z", 1, "duct")
    plant.wire("a", "d", 9)
    plant.wire("d", "z")
    return "duct"


@pytest.mark.parametrize("wire_up", [two_providers, pytest.param(a_trunk, marks=pytest.mark.vm),
                                     one_way_in, a_container, a_far_duct])
def test_backups_and_copies_take_the_dear_way_round_a_risk(net, plant, wire_up):
    part = wire_up(plant)
    near, far = net.behind("a", "g"), net.behind("z", "h")
    plant.start()

    def backups():
        return [net[name].route_table()[net[other].addresses[IPV4] + "/32"]["backup"]
                for name, other in ("az", "za")]

    wait_for(lambda: all(backup and backup["cost"] >= 9 for backup in backups()), "the backups")
    assert not any(route["shared_risks"] for route in net["a"].route_table().values()
                   if route["node"] == "z")
    net["a"].protect("z", "--policy", "duplicate")
    expect_no_cut_to_lose_a_copy(plant, near, far, [part])


def test_the_kernels_alone_get_round_a_duct(net):
    for pair, cost in {"az": 1, "ac": 1, "cz": 1, "ad": 9, "dz": 1}.items():
        net.link(*pair, cost)
    near, far = net.behind("a", "g"), net.behind("z", "h")
    for host in net.daemons():
        host.config["forwarding"]["routes"] = "all"
    net.start_routing()
    net["a"].wait_for_route(net["z"], "z", "c")
    for pair in ("az", "cz"):
        net[tuple(pair)].configs[pair[0]]["srlg"] = ["duct"]
        net[pair[0]].reload()
    for prefix in net["z"].config["forwarding"]["prefixes"][2:]:
        net["a"].wait_for_route(prefix, "z", "d")
    for prefix in net["a"].config["forwarding"]["prefixes"][2:]:
        net["z"].wait_for_route(prefix, "a", "d")
    with frozen(*net.daemons()):
        net["a", "z"].cut()
        net["c", "z"].cut()
        wait_until_passing(near, far)


def test_a_risk_that_cannot_be_avoided_is_named_everywhere_until_it_goes(net, plant):
    first, second = plant.uplink("a"), plant.uplink("a")
    far_ends = [plant.uplink("z"), plant.uplink("z")]
    for far_end in far_ends:
        tunnel = plant.tunnel(first, far_end)
    plant.start()
    a, z, risk = net["a"], net["z"], f"a:{first[1]}"
    a.protect("z", "--policy", "duplicate")
    wait_for(lambda: a.protection("z")["shared_risks"] == [risk])
    assert f"Shared risk: {risk}" in a.menger("watch", "--once").stdout
    assert f"its paths share {risk}" in a.log()
    assert a.metric("menger_protection_shared_risk", to="z", risk=risk) == 1
    for host in (a, z):
        wait_for(lambda: f"both share {risk}" in host.menger("routes").stdout)
        assert host.metric("menger_routes_shared_risk", risk=risk) == 2
    a.menger("unprotect", "--to", "z")
    wait_for(lambda: [route["shared_risks"] for route in z.route_table().values()
                      if not route["local"]] == [[risk]] * 2)

    # The operator sends one of the tunnels by the other provider.
    a.protect("z")
    a.batch(f"route add {far_ends[1][2]} via {second[2][:-1]}1 table 99",
            "rule add pref 10 lookup 99", f"link set {tunnel} type vxlan local {second[2]}")
    z.batch(f"link set {tunnel} type vxlan remote {second[2]}")
    wait_for(lambda: a.protection("z")["shared_risks"] == [], "the risk to go")
    assert not any("shared_risk{" in name for name in a.metrics())


def test_daemons_that_do_not_forward_tell_the_controller_of_their_one_lan(net):
    lan = net.lan(*"abc")
    for pair in ("ab", "ac", "bc"):
        link = net.link(*pair, over=lan)
        for config in link.configs.values():
            del config["next_hops"]
        del link.configs[pair[1]]["address"]
    file = net.folder / "controller.yaml"
    address = lan["a"].addresses[IPV4] + ":7500"
    file.write_text(f"version: 1\napi: {address}\ninsecure: true\n")
    controller = net["a"].call(
        lambda: subprocess.Popen([BIN / "menger-controller", "--config", file]))
    net.callback(lambda: (controller.kill(), controller.wait()))
    for host in net.daemons():
        del host.config["forwarding"]
        host.config["controller"] = address
    net.start()

    def ask_controller():
        done = net["a"].call(lambda: subprocess.run(
            [BIN / "menger", "paths", "--controller", address, "--from", "a", "--to", "c",
             "--format", "json"], capture_output=True))
        return done.returncode == 0 and json.loads(done.stdout)["shared_risks"]

    cables = ["a:eth1", "c:eth1"]
    wait_for(lambda: net["a"].lines("paths", "--to", "c")[0]["shared_risks"] == cables)
    wait_for(lambda: ask_controller() == cables, "the controller's answer")


@pytest.mark.parametrize("seed", [1, 2])
def test_seeded_networks_get_independent_paths_or_a_named_risk(net, plant, seed):
    grow(plant, Random(seed), "abcde")
    plant.start()
    for target in "bcde":
        net["a"].protect(target, "--count", 2)
        if plant.has_independent_pair("a", target):
            assert wait_for_sharing(plant, "a", target, [])["shared_risks"] == []
        else:
            wait_for(lambda: net["a"].protection(target)["shared_risks"], "a risk to be named")
