"""Labs in containers, on an image made from the package of the programs under test."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
import yaml

from harness.failures import check_failures_and_healing, check_routes_and_restart
from harness.oracle import Network
from harness.ordeal import check_impairment, check_ordeal, ring_file
from harness.programs import BIN, ROOT, menger
from harness.protection import protect, routes_of, unprotect, wait_for_paths
from harness.tools import tool
from harness.traffic import Transfer, deliver, stacks_of
from harness.waiting import wait_for

BASE = os.environ.get("MENGER_BASE_IMAGE", "menger-base:bookworm")
CAP_SYS_ADMIN, CAP_BPF = 21, 39
ODD = "${HOME} $x: 'é' #"


def works(*command):
    return shutil.which(command[0]) and subprocess.run(command, capture_output=True).returncode == 0


def remains(lab_id):
    label = f"--filter=label=menger.lab={lab_id}"
    return tool("docker", "ps", "-aq", label) + tool("docker", "network", "ls", "-q", label)


def id_of(lab):
    return wait_for(lambda: (lab.folder / "lab-state.yaml").exists()) and yaml.load(
        (lab.folder / "lab-state.yaml").read_text("utf-8"), yaml.BaseLoader)["id"]


@pytest.fixture(scope="module")
def compose():
    if not works("docker", "version"):
        pytest.skip("no container engine answers")
    for command in (["docker", "compose"], ["docker-compose"]):
        if works(*command, "version"):
            return command
    pytest.skip("neither `docker compose` nor docker-compose is installed")


@pytest.fixture(scope="module")
def image(compose, packages, tmp_path_factory):
    if os.geteuid() != 0 and not works("docker", "image", "inspect", BASE):
        pytest.skip("making the base image needs root: run sudo deploy/base-image")
    tool(ROOT / "deploy" / "base-image", BASE)
    context = tmp_path_factory.mktemp("context")
    (context / "deploy").mkdir()
    for name in ("Dockerfile", "deploy/install-deps"):
        shutil.copy(ROOT / name, context / name)
    shutil.copy(packages["menger"], context / "menger.deb")
    name = f"menger-test:{os.getpid()}"
    tool("docker", "build", "--force-rm", "--tag", name, "--build-arg", f"BASE={BASE}",
         "--build-arg", "PACKAGE=menger.deb", context)
    yield name
    tool("docker", "rmi", "--no-prune", name)  # the layer of dependencies serves the next run


def chain(folder, *names):
    file = folder / f"chain-{len(names)}.yaml"
    links = [{"from": a, "to": b} for a, b in zip(names, names[1:])]
    file.write_text(yaml.safe_dump({"links": links}, allow_unicode=True), "utf-8")
    return file


def inside(lab, node, *command, **options):
    return lab.command("exec", node, "--", *command, **options)


def test_a_backbone_answers_rightly_through_failures(image, lab):
    file = ROOT / "config" / "topologies" / "europe.yaml"
    links = yaml.safe_load(file.read_text("utf-8"))["links"]
    assert len(links) > 36
    lab.command("up", file, "--driver", "compose", "--image", image, timeout=600)
    lab_id = id_of(lab)
    check_failures_and_healing(lab, Network([(link["from"], link["to"]) for link in links]))
    lab.command("down", timeout=300)
    assert not remains(lab_id) and not lab.folder.exists()


@pytest.mark.skipif(os.geteuid() != 0, reason="sending from inside containers needs root")
def test_protected_traffic_fails_over_between_containers(image, lab, tmp_path):
    file = tmp_path / "square.csv"
    file.write_text("from,to,cost\ns,a,1\na,t,1\ns,b,2\nb,t,2\n")
    stacks = stacks_of(lab.up(file, "--driver", "compose", "--image", image))

    def carriers():
        before = {node: sum(stacks[node].sent_bytes().values()) for node in "ab"}
        for family in (socket.AF_INET, socket.AF_INET6):
            deliver(stacks["s"], stacks["t"], family)
        return [node for node in "ab"
                if sum(stacks[node].sent_bytes().values()) - before[node] > 1e6]

    assert routes_of(protect(lab, "s", "t"), "active") == ["sat"] and carriers() == ["a"]
    with Transfer(stacks["s"], stacks["t"]) as transfer:
        lab.command("cut", "a", "t", "--silent")
        transfer.expect_progress()
    assert routes_of(wait_for_paths(lab, "s", 1), "active") == ["sbt"] and carriers() == ["b"]
    unprotect(lab, "s", "t")
    assert not any(stack.entries() for stack in stacks.values())


@pytest.mark.skipif(os.geteuid() != 0, reason="sending from inside containers needs root")
def test_routes_outlast_a_restart_in_a_container(image, lab, tmp_path):
    file = chain(tmp_path, "s", "a", "t")
    check_routes_and_restart(lab.up(file, "--driver", "compose", "--image", image, "--routes"),
                             "s", "t")


@pytest.mark.skipif(os.geteuid() != 0, reason="sending from inside containers needs root")
def test_copies_cross_containers_and_their_cuts(image, lab, tmp_path):
    lab.up(ring_file(tmp_path), "--driver", "compose", "--image", image, "--allow-sys-admin")
    check_impairment(lab)
    check_ordeal(lab, failures=3)


@pytest.mark.skipif(os.geteuid() != 0, reason="sending from inside containers needs root")
def test_only_the_impaired_link_gets_a_qdisc(image, lab, tmp_path):
    lab.up(ring_file(tmp_path), "--driver", "compose", "--image", image)
    check_impairment(lab, "failover")
    assert inside(lab, "t", "tc", "qdisc").stdout.count("clsact") == 1


@pytest.fixture(scope="module")
def two_labs(image, new_module_lab, tmp_path_factory):
    folder = tmp_path_factory.mktemp("chains")
    with ThreadPoolExecutor() as pool:
        starts = [pool.submit(new_module_lab().up, file, "--driver", "compose", "--image", image)
                  for file in (chain(folder, "a", ODD, "c"), chain(folder, "a", "c"))]
    labs = [start.result() for start in starts]
    yield labs
    for lab in labs:  # now, because the image cannot be removed while they run
        lab.down()


def test_two_labs_run_side_by_side(two_labs):
    routes = [lab.paths("a", "c")["paths"][0]["nodes"] for lab in two_labs]
    assert routes == [["a", ODD, "c"], ["a", "c"]]


def test_no_node_has_cap_sys_admin_unasked_and_only_copies_are_refused(two_labs):
    lab = two_labs[1]
    status = inside(lab, "a", "cat", "/proc/1/status").stdout
    bounding = int(re.search(r"CapBnd:\t(\w+)", status)[1], 16)
    assert not bounding >> CAP_SYS_ADMIN & 1
    asked = menger("protect", "--lab", lab.folder, "--from", "a", "--to", "c",
                   "--policy", "duplicate", status=0 if bounding >> CAP_BPF & 1 else 1)
    assert asked.returncode == 0 or "--allow-sys-admin" in asked.stderr
    assert routes_of(protect(lab, "a", "c"), "active") == ["ac"]
    unprotect(lab, "a", "c")


@pytest.mark.parametrize("engine, flags, granted", [
    ("20.10.24", [], []), ("20.10.24", ["--allow-sys-admin"], ["SYS_ADMIN"]),
    ("23.0.1", [], ["BPF"]), ("23.0.1", ["--allow-sys-admin"], ["BPF"])])
def test_nodes_get_the_least_that_the_engine_and_the_user_allow(lab, tmp_path, engine, flags,
                                                                granted):
    (tmp_path / "docker").write_text(f"#!/bin/sh\necho {engine}\n")
    (tmp_path / "docker").chmod(0o755)
    lab.command("render", chain(tmp_path, "a", "b"), *flags,
                env={**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}"})
    services = yaml.safe_load((lab.folder / "compose.yaml").read_text())["services"]
    assert services["node-0"]["cap_add"] == ["NET_ADMIN", *granted]
    assert services["controller"]["cap_add"] == []


def test_containers_are_unprivileged_healthy_and_keep_names_as_text(image, two_labs):
    assert tool("docker", "run", "--rm", "--network=none", image, "id", "-u") == "7400\n"
    lab = two_labs[0]
    assert "Uid:\t7400\t7400" in inside(lab, ODD, "cat", "/proc/1/status").stdout
    assert {key.stat().st_mode & 0o777 for key in lab.folder.glob("*.key")} == {0o600}
    names = [f"menger-{id_of(lab)}-{service}" for service in ("node-1", "controller")]
    configs = [each["Config"] for each in json.loads(tool("docker", "inspect", *names))]
    assert configs[0]["Labels"]["menger.node"] == list(lab.nodes())[1] == ODD
    check = configs[0]["Healthcheck"]["Test"][1]
    for name in names:
        tool("docker", "exec", name, "sh", "-c", check)
    assert not works("docker", "run", "--rm", "--network=none", image, "sh", "-c", check)


def test_nodes_forward_packets_between_their_own_addresses(two_labs):
    lab = two_labs[0]
    nodes = lab.nodes()

    def peer(node, interface, version):
        (shown,) = json.loads(inside(lab, node, "ip", "-j", version, "address", "show", "dev",
                                     interface, "scope", "global").stdout)
        return next(each["local"] for each in shown["addr_info"] if each)

    def ping(field, status):
        inside(lab, "a", "ping", "-c1", "-W2", "-I", nodes["a"][field], nodes["c"][field],
               status=status)

    for version, field in (("-4", "address"), ("-6", "address6")):
        for node, hop, interface, target in (("a", ODD, "link0", "c"), (ODD, "c", "link1", "c"),
                                             ("c", ODD, "link1", "a"), (ODD, "a", "link0", "a")):
            inside(lab, node, "ip", "route", "add", nodes[target][field], "via",
                   peer(hop, interface, version))
        ping(field, 0)
    for flags in ([], ["--silent"]):
        lab.command("cut", *flags, ODD, "c")
        for end in (ODD, "c"):
            shown = inside(lab, end, "ip", "link", "show", "link1").stdout
            assert ("NO-CARRIER" in shown) == (not flags)
        ping("address", 1)
    lab.command("heal", ODD, "c")
    ping("address", 0)


def test_a_cut_outlasts_the_restart_of_both_ends(two_labs):
    lab = two_labs[1]
    lab.command("cut", "a", "c")
    for command in ("stop", "start"):
        for node in "ac":
            lab.command(command, node)
    assert "NO-CARRIER" in inside(lab, "a", "ip", "link", "show", "link0").stdout
    assert lab.nodes()["a"]["address"] + "/32" in inside(lab, "a", "ip", "address").stdout
    lab.command("heal", "a", "c")
    assert lab.paths("a", "c")["count"] == 1


@pytest.mark.parametrize("wrong, complaint", [("menger-absent:0", "no image"), (BASE, " ended: ")])
def test_a_failed_up_leaves_nothing(image, lab, tmp_path, wrong, complaint):
    def networks():
        return {*tool("docker", "network", "ls", "-q", "--filter=label=menger.lab").split()}

    before = networks()
    result = lab.command("up", chain(tmp_path, "a", "b"), "--driver", "compose", "--image", wrong,
                         status=None)
    assert result.returncode in (2, 3) and complaint in result.stderr
    assert not lab.folder.exists()
    assert networks() <= before


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_nothing_is_left_of_an_interrupted_up(image, lab, tmp_path, ending):
    with subprocess.Popen([BIN / "menger", "lab", "up", chain(tmp_path, *"abcd"), "--lab",
                           lab.folder, "--driver", "compose", "--image", image]) as up:
        lab_id = id_of(lab)
        wait_for(lambda: remains(lab_id), "the first network")
        up.send_signal(ending)
    assert up.returncode != 0
    if ending == signal.SIGKILL:
        lab.down()
    assert not remains(lab_id) and not lab.folder.exists()


def test_render_needs_no_engine(lab, tmp_path):
    no_tools = {"env": {"PATH": str(tmp_path)}}
    lab.command("render", chain(tmp_path, "a", ODD, "c"), **no_tools)
    project = yaml.safe_load((lab.folder / "compose.yaml").read_text("utf-8"))
    assert {name: sorted(service["networks"]) for name, service in project["services"].items()} == {
        "controller": ["management"], "node-0": ["link0", "management"],
        "node-1": ["link0", "link1", "management"], "node-2": ["link1", "management"]}
    assert all(network["internal"] for network in project["networks"].values())
    lab.command("down", **no_tools)
    assert not lab.folder.exists()


def test_down_removes_containers_in_turn_and_tells_how_to_free_a_stuck_network(lab, tmp_path):
    lab.command("render", chain(tmp_path, "a", "c"), env={"PATH": str(tmp_path)})
    engine = tmp_path / "docker"
    engine.write_text("""#!/bin/sh
case "$1 $2" in
  "ps --all") [ -e "$0.removed" ] || printf 'one\\ntwo\\n' ;;
  "rm --force") shift 3; echo "$@" >>"$0.removed" ;;
  "network ls") [ -e "$0.restarted" ] || echo wire ;;
  "network rm") echo "network wire has active endpoints" >&2; exit 1 ;;
esac
""")
    engine.chmod(0o755)
    mocked = {"env": {"PATH": str(tmp_path)}}
    assert "restart the engine" in lab.command("down", status=2, **mocked).stderr
    assert (tmp_path / "docker.removed").read_text() == "one\ntwo\n"
    (tmp_path / "docker.restarted").touch()
    lab.command("down", **mocked)
    assert not lab.folder.exists()


def test_the_ready_example_runs(compose, image, tmp_path):
    folder = shutil.copytree(ROOT / "deploy" / "compose", tmp_path / "example")
    tool(folder / "make-certificates")
    command = [*compose, "--project-name", f"menger-example-{os.getpid()}"]
    options = {"cwd": folder, "env": {**os.environ, "MENGER_IMAGE": image}}

    def count():
        result = subprocess.run([*command, "exec", "-T", "a", "menger", "paths", "--daemon",
                                 "127.0.0.1:7401", "--from", "a", "--to", "c", "--format", "json"],
                                capture_output=True, **options)
        return result.returncode == 0 and json.loads(result.stdout)["count"]

    try:
        tool(*command, "up", "--detach", **options)
        wait_for(lambda: count() == 2, "two paths", timeout=60)
    finally:
        tool(*command, "down", **options)
