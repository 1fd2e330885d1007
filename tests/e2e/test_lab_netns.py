"""Labs in network namespaces. All traffic stays inside the namespaces that a test's lab made."""

import ipaddress
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
import pytest

from harness.failures import check_failures_and_healing, check_routes_and_restart, network_of
from harness.namespaces import needs_root
from harness.oracle import Network
from harness.ordeal import check_impairment, check_ordeal, ring_file
from harness.programs import BIN, menger, menger_lines
from harness.shared_data import shared_data

# Links 0 and 1 are parallel.
NETWORK = Network([("s", "a"), ("a", "s"), ("a", "t"), ("s", "b"), ("b", "t")])
NETNS = ("--driver", "netns")


@pytest.fixture(scope="module")
def topology(tmp_path_factory):
    return NETWORK.write(tmp_path_factory.mktemp("topology") / "small.yaml")


@pytest.fixture(scope="module")
def small(new_module_lab, topology):
    return new_module_lab().up(topology, *NETNS)


def inside(lab, node, *command, **options):
    return lab.command("exec", node, "--", *command, **options)


def interface(lab, node, name):
    (only,) = json.loads(inside(lab, node, "ip", "-json", "address", "show", name).stdout)
    return only


def addresses(lab, node, name):
    return [entry["local"] for entry in interface(lab, node, name)["addr_info"]
            if entry["scope"] == "global" and not entry.get("tentative")]


def knock(lab, node, address, port=9):
    """How a connection from the node fares. A closed port that is reached refuses it."""
    script = ("import socket, sys\n"
              "try: socket.create_connection(sys.argv[1:], 0.5); print('open')\n"
              "except OSError as error: print(type(error).__name__)")
    return inside(lab, node, sys.executable, "-c", script, address, port).stdout.strip()


def remains(lab_id):
    places = [Path("/run/netns"), Path("/sys/class/net")]
    return [entry for place in places for entry in place.glob(f"*{lab_id}*")]


@needs_root
def test_exec_passes_streams_and_status(small):
    result = inside(small, "a", "sh", "-c", 'cat; echo "$1" >&2; exit 7', "sh", "--lab x",
                    input="in", status=7)
    assert (result.stdout, result.stderr) == ("in", "--lab x\n")
    assert "unknown node" in inside(small, "nobody", "true", status=2).stderr


@needs_root
def test_nodes_are_routers_with_addresses_of_their_own(small):
    for name, node in small.nodes().items():
        assert addresses(small, name, "lo") == [node["address"], node["address6"]]
    settings = ["ipv4/ip_forward", "ipv6/conf/all/forwarding", "ipv4/fib_multipath_hash_policy",
                "ipv6/fib_multipath_hash_policy", "ipv4/conf/link0/rp_filter"]
    values = inside(small, "s", "cat", *(f"/proc/sys/net/{key}" for key in settings)).stdout
    assert values.split() == ["1", "1", "1", "1", "0"]


@needs_root
def test_a_node_reaches_only_its_neighbours(small):
    assert knock(small, "s", addresses(small, "a", "link0")[0], 7400) == "open"
    assert knock(small, "s", addresses(small, "t", "link2")[0], 7400) == "OSError"
    management = small.nodes()["a"]["api"].split(":")[0]
    assert knock(small, "s", management, 7400) == "OSError"
    hub = small.status()["controller"].split(":")[0]
    inside(small, "s", "ip", "route", "add", management, "via", hub)
    assert knock(small, "s", management, 7400) in ("OSError", "TimeoutError")


@needs_root
def test_keys_are_private_and_a_client_needs_one(small):
    keys = list(small.folder.glob("*.key"))
    assert len(keys) == 6 and {key.stat().st_mode & 0o777 for key in keys} == {0o600}
    menger("status", "--daemon", small.nodes()["s"]["api"], "--timeout", 1, status=3)


@needs_root
@pytest.mark.parametrize("how", ["carrier", "silent"])
def test_cut_and_heal_one_of_two_parallel_links(small, how):
    link = small.status()["links"][0]["id"]
    before = {end: addresses(small, end, "link0") for end in "sa"}
    small.command("cut", "--link", link, *(["--silent"] if how == "silent" else []))
    assert [entry["cut"] for entry in small.status()["links"]] == [how, None, None, None, None]
    assert small.paths("s", "a")["count"] == small.paths("s", "a", "--solver=maximum")["count"] == 2
    for end, other in ("sa", "as"):
        assert addresses(small, end, "link0") == before[end]
        assert ("LOWER_UP" in interface(small, end, "link0")["flags"]) == (how == "silent")
        for address in before[other]:
            assert knock(small, end, address) == ("TimeoutError" if how == "silent" else "OSError")

    assert small.command("heal", "a", "s").stdout == "Healed 1 link.\n"
    assert small.paths("s", "a")["count"] == 3
    for end, other in ("sa", "as"):
        assert [knock(small, end, to) for to in before[other]] == ["ConnectionRefusedError"] * 2


@needs_root
def test_a_cut_outlasts_restarts_and_can_change_its_kind(small):
    assert small.command("cut", "s", "a").stdout == "Cut 2 links.\n"
    assert "already" in small.command("cut", "a", "s").stdout
    for subject in ("a", "--controller"):
        small.command("stop", subject)
        small.command("start", subject)
    small.command("cut", "s", "a", "--silent")
    assert small.paths("s", "a")["count"] == 1
    small.command("stop", "a")
    small.command("heal", "s", "a")
    small.command("start", "a")
    assert small.paths("s", "a")["count"] == 3


@needs_root
@pytest.mark.parametrize("words, cause", [
    (["s", "t"], "no link between 's' and 't'"), (["s", "z"], "unknown node 'z'"),
    (["s"], "two ends"), ([], "two ends"), (["--link", "x"], "no link 'x'")])
def test_cut_refuses_what_is_no_link(small, words, cause):
    assert cause in small.command("cut", *words, status=2).stderr


@needs_root
def test_two_labs_side_by_side_and_down_removes_one(small, lab, topology):
    status = lab.up(topology, *NETNS).status()
    blocks = {ipaddress.ip_network((each.nodes()["s"]["address"], 15), False)
              for each in (small, lab)}
    assert len(blocks) == 2 and len(remains(status["id"])) == 6
    NETWORK.check(lab.paths("s", "t"))
    guest = inside(lab, "s", "sh", "-c", "sleep 600 >/dev/null 2>&1 & echo $!").stdout
    processes = [psutil.Process(pid) for pid in (int(guest), status["nodes"][0]["pid"])]
    (lab.folder / "client.key").write_text("damaged")
    lab.down()
    assert not remains(status["id"]) and not lab.folder.exists()
    assert not any(each.is_running() and each.status() != "zombie" for each in processes)
    NETWORK.check(small.paths("s", "t"))


@needs_root
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_nothing_remains_of_an_interrupted_up(lab, tmp_path, ending):
    ring = Network([(f"n{i}", f"n{(i + 1) % 40}") for i in range(40)]).write(tmp_path / "ring.yaml")
    up = subprocess.Popen([BIN / "menger", "lab", "up", ring, "--lab", lab.folder, *NETNS])
    state = lab.folder / "lab-state.yaml"
    while not state.exists() or not remains(lab_id := state.read_text().split("\nid: ")[1]
                                            .split()[0].strip("\"'")):
        assert up.poll() is None
        time.sleep(0.002)
    up.send_signal(ending)
    assert up.wait(60) != 0
    if ending == signal.SIGKILL:
        lab.down()
    assert not remains(lab_id) and not lab.folder.exists()


def test_without_root_the_driver_is_refused():
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        folder = Path(name)
        folder.chmod(0o755)
        command = [shutil.copy(BIN / "menger", folder), "lab", "up", *NETNS, "--lab",
                   folder / "lab", NETWORK.write(folder / "small.yaml")]
        result = subprocess.run(command, capture_output=True, text=True,
                                user=65534 if os.geteuid() == 0 else None)
        assert result.returncode != 0 and "needs root" in result.stderr
        assert not (folder / "lab").exists()


def test_a_process_lab_refuses_with_advice(lab, topology):
    lab.up(topology)
    for words in (["cut", "s", "a"], ["heal", "s", "a"], ["exec", "s", "--", "true"]):
        assert "--driver netns" in lab.command(*words, status=2).stderr


@needs_root
def test_cogentco_through_failures_and_healing(lab):
    file = shared_data("zoo/graphml/Cogentco.graphml")
    network = network_of(file)
    assert len(network.nodes) == 197
    check_failures_and_healing(lab.up(file, "--names", "id", *NETNS), network)


def test_a_lab_with_routes_delivers_at_once_and_restarts_without_loss(lab, topology):
    assert "--routes is for labs that forward" in lab.command("up", topology, "--routes",
                                                              status=2).stderr
    check_routes_and_restart(lab.up(topology, *NETNS, "--routes"), "s", "t")
    assert [table["name"] for table in menger_lines("routes", "--lab", lab.folder)] == list("abst")
    lab.command("stop", "a")
    assert "menger lab start" in lab.command("restart", "a", status=2).stderr
    lab.down()
    assert not lab.folder.exists()


@needs_root
@pytest.mark.alone
def test_copies_outlast_random_failures_that_cost_a_failover_packets(lab, tmp_path):
    check_ordeal(lab.up(ring_file(tmp_path), *NETNS), failures=8)


@needs_root
def test_an_impaired_link_loses_its_share_of_copies_until_it_is_healed(lab, tmp_path):
    check_impairment(lab.up(ring_file(tmp_path), *NETNS))
