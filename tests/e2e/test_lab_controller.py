"""A lab's controller follows what the daemons report, and the daemons do not depend on it."""

import itertools
import json
import os
import random
import signal
import socket

import grpc
import psutil
import pytest

from harness.oracle import Network
from harness.ports import free_address
from harness.programs import menger_json
from harness.waiting import freeze, wait_for

NETWORK = Network([("s", "a"), ("a", "t"), ("s", "b"), ("b", "t"), ("s", "t"), ("a", "b")],
                  nodes=["alone"])


@pytest.fixture
def running(lab, tmp_path):
    return lab.up(NETWORK.write(tmp_path / "network.yaml"))


def solve(lab):
    return lab.paths("s", "t", "--solver", "cheapest")


def connect(lab):
    return grpc.insecure_channel(lab.status()["controller"], [("grpc.enable_http_proxy", 0)])


def test_answers_follow_a_node_that_stops_and_returns(running):
    versions = []
    for command, network in [("start", NETWORK), ("stop", NETWORK.without("a")),
                             ("start", NETWORK)]:
        running.command(command, "a")
        answer = solve(running)  # at once: the command has waited for the controller
        network.check(answer)
        versions.append(answer["topology_version"])
    assert versions[0] < versions[1] < versions[2]


@pytest.mark.parametrize("ending", ["SIGKILL", "SIGSTOP"])
def test_answers_follow_a_node_that_fails(running, ending):
    before = solve(running)
    os.kill(running.nodes()["a"]["pid"], signal.Signals[ending])
    wait_for(lambda: all("a" not in path["nodes"] for path in solve(running)["paths"]),
             "the controller to miss the node")
    lost = solve(running)
    NETWORK.without("a").check(lost)
    running.command("stop", "a")
    running.command("start", "a")
    back = solve(running)
    NETWORK.check(back)
    assert before["topology_version"] < lost["topology_version"] < back["topology_version"]


def test_daemons_answer_without_the_controller_which_then_rebuilds(running):
    before, first = solve(running), running.status()
    assert psutil.Process(first["controller_pid"]).cmdline()[0].endswith("menger-controller")
    for _ in range(2):
        running.command("stop", "--controller")
        assert running.status()["controller_pid"] is None
    NETWORK.check(running.paths("s", "t"))
    running.command("stop", "a")
    running.command("stop", "b")
    running.command("start", "b")
    for _ in range(2):
        running.command("start", "--controller")
        NETWORK.without("a").check(solve(running))
    assert solve(running)["topology_version"] > before["topology_version"]
    assert running.status()["controller"] == first["controller"]


def test_a_killed_controller_rebuilds_though_no_link_changes(running):
    process = psutil.Process(running.status()["controller_pid"])
    process.kill()
    wait_for(lambda: running.status()["controller_pid"] is None)
    running.command("start", "--controller")
    NETWORK.check(solve(running))


def test_a_frozen_controller_holds_up_no_daemon(running):
    freeze(running.status()["controller_pid"])
    assert "controller" in running.command("stop", "a", "--timeout", "0.1", status=3).stderr
    NETWORK.without("a").check(running.paths("s", "t"))


def test_stop_and_start_take_a_node_or_the_controller(running):
    for command, subjects in itertools.product(["stop", "start"], [[], ["a", "--controller"]]):
        assert "either" in running.command(command, *subjects, status=2).stderr


def test_every_attribute_of_a_link_reaches_the_controller(lab, tmp_path, stubs):
    file = tmp_path / "network.yaml"
    file.write_text(json.dumps({"directed": True, "links": [
        {"id": "x", "from": "t", "to": "s", "cost": 2.5, "capacity": 10, "srlg": ["d: 7", "e"]},
        {"id": "y", "from": "s", "to": "t"}]}))
    with connect(lab.up(file)) as channel:
        parts = stubs.controller_pb2_grpc.ControllerStub(channel).GetTopology(
            stubs.controller_pb2.GetTopologyRequest(), timeout=10)
        links = {link.id: link for part in parts for link in part.links}
    x, y = links.pop("x"), links.pop("y")
    assert (x.tail, x.head, x.one_way, x.cost_millionths) == ("t", "s", True, 2_500_000)
    assert (x.capacity, sorted(x.risk_groups)) == (10, ["d: 7", "e"])
    assert (y.tail, y.HasField("capacity"), list(y.risk_groups), links) == ("s", False, [], {})


def test_mdpalg_on_the_controller_equals_one_shot_on_the_daemons(lab, tmp_path):
    generator = random.Random(4)
    pairs = generator.sample(list(itertools.combinations("abcdefgh", 2)), 17)
    file = tmp_path / "network.yaml"
    file.write_text(json.dumps({"links": [{"from": a, "to": b, "cost": generator.randint(1, 3)}
                                          for a, b in pairs]}))
    lab.up(file)
    for source, disjoint in itertools.product("ae", ["link", "node"]):
        question = ["--from", source, "--to-all", "--disjoint", disjoint]
        central, distributed = (
            {answer["to"]: answer["paths"] for answer in lab.answers(*question, *method)}
            for method in (["--solver", "mdpalg"], ["--protocol", "one-shot"]))
        assert len(central) == 7 and central == distributed


@pytest.mark.parametrize("controller", ["absent", "mute"])
def test_a_daemon_serves_and_stops_while_its_controller_does_not_answer(start_daemon, controller):
    api, address = free_address(), free_address()
    config = {"version": 1, "name": "a", "api": api, "listen": free_address(),
              "controller": address, "timers": {"handshake_ms": 600_000}}
    port = int(address.split(":")[1]) if controller == "mute" else 0
    with socket.create_server(("127.0.0.1", port)):
        daemon = start_daemon(config, api)
        assert menger_json("status", "--daemon", api)["name"] == "a"
        if controller == "absent":
            wait_for(lambda: f"cannot report to the controller at {address}" in daemon.log())
        assert daemon.stop() == 0
