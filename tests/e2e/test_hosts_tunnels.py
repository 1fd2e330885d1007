"""The daemon as it is shipped, on the kernel's own WireGuard and VLAN devices."""

import subprocess

import pytest

from harness.hosts import BOTH, IPV6, as_the_unit, exchange, shipped_network  # noqa: F401
from harness.namespaces import needs_root
from harness.programs import BIN
from harness.traffic import Stream, Transfer
from harness.waiting import wait_for

pytestmark = [needs_root, pytest.mark.vm]


def test_the_packet_programs_load_and_work_with_the_units_capabilities():
    with (BIN / "test-kernel").open("rb") as program:  # which that user may not be able to reach
        done = subprocess.run([*as_the_unit(), f"/proc/self/fd/{program.fileno()}"], text=True,
                              pass_fds=[program.fileno()], capture_output=True)
    assert done.returncode == 0 and "SKIPPED" not in done.stdout, done.stdout + done.stderr


def cut(link, cutting=True):
    """Silently, and beneath a tunnel."""
    for port in link.ports.values():
        below = getattr(port, "underlay", port)
        below.host.drop(below.interface, "meta length > 0", cutting)


@pytest.mark.parametrize("kind", ["wireguard", "vlan"])
def test_routed_protected_and_duplicated_traffic_gets_through_a_cut(net, kind):
    trunk = net.lan(*"abcz") if kind == "vlan" else None
    for number, (pair, cost) in enumerate({"ab": 1, "bz": 1, "ac": 2, "cz": 2}.items(), 10):
        ports = (net.vlan({name: trunk[name] for name in pair}, number) if trunk
                 else net.wireguard(*pair))
        net.link(*pair, cost, over=ports)
    near, far = net.behind("a", "n"), net.behind("z", "f")
    for host in net.daemons():
        host.config["forwarding"]["routes"] = "all"
    net.start_routing()
    a, z, link = net["a"], net["z"], net["b", "z"]
    status = a.run("cat", f"/proc/{a.process.pid}/status")
    assert "CapEff:\t0000008000001000" in status and "Uid:\t0\t" not in status

    def lost_in_a_cut(has_noticed):
        exchange(near, far, packets=5)
        with Stream(near, far) as there, Stream(far, near, IPV6) as back:
            there.expect_progress()
            cut(link)
            has_noticed()
        for family in BOTH:
            with Transfer(near, far, family) as transfer:
                transfer.expect_progress()
        cut(link, False)
        assert there.repeated == back.repeated == 0
        return there.lost, back.lost

    def wait_for_routes():
        a.wait_for_route(z, "b", "c")
        z.wait_for_route(a, "b", "c")

    wait_for_routes()
    assert all(lost_in_a_cut(lambda: wait_for(
        lambda: a.route_table()[f"{z.addresses[BOTH[0]]}/32"]["primary"]["neighbour"] == "c")))
    wait_for_routes()
    for policy in ("failover", "duplicate"):
        net.protect("abz", "acz", flags=["--policy", policy])
        lost = lost_in_a_cut(lambda: a.wait_for_paths("z", "acz"))
        assert lost == (0, 0) if policy == "duplicate" else all(lost)
        a.wait_for_paths("z", "abz", "acz")
