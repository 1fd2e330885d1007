"""Real daemons give right answers: alone, many at once, and while a node dies."""

import itertools
import json
import os
import random
import signal
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from harness.oracle import Network
from harness.programs import menger, menger_json, menger_lines
from harness.shared_data import shared_data
from harness.waiting import freeze, wait_for

PROTOCOLS = ["dfs", "bfs"]
DISJOINTS = ["link", "node"]
MODES = ["async", "lockstep"]
VARIANTS = list(itertools.product(PROTOCOLS, DISJOINTS, MODES))


def flags(protocol, disjoint, mode):
    return ["--protocol", protocol, "--disjoint", disjoint, "--mode", mode]


def grid(side):
    cells = itertools.product(range(side), repeat=2)
    return Network((f"{x}.{y}", f"{x + dx}.{y + dy}") for x, y in cells
                   for dx, dy in ((1, 0), (0, 1)) if max(x + dx, y + dy) < side)


class Scene:
    """A lab that is up, with its file, its oracle and a Python client for each node."""

    def __init__(self, lab, file, network, stubs):
        self.lab, self.file, self.network, self.stubs = lab.up(file), file, network, stubs
        self.apis = {name: node["api"] for name, node in lab.nodes().items()}

    def connect(self, node):
        return grpc.insecure_channel(self.apis[node], [("grpc.enable_http_proxy", 0)])

    def active_runs(self, node):
        with self.connect(node) as channel:
            request = self.stubs.node_pb2.GetStatusRequest()
            return self.stubs.node_pb2_grpc.NodeStub(channel).GetStatus(request, 10).active_runs

    def wait_until_idle(self, *but):
        # Far less than the queries' deadlines, so runs that merely expire do not pass.
        wait_for(lambda: not any(self.active_runs(node) for node in self.apis if node not in but),
                 "all runs to end", timeout=10)

    def ask(self, channel, target, protocol, disjoint, mode):
        """Sends a query and returns a function that waits for its answer, shaped as our JSON."""
        request = self.stubs.node_pb2.FindPathsRequest(
            request={"targets": [target], "disjoint": f"DISJOINT_{disjoint.upper()}"},
            options={"protocol": f"PROTOCOL_{protocol.upper()}", "mode": f"MODE_{mode.upper()}"})
        call = self.stubs.node_pb2_grpc.NodeStub(channel).FindPaths.future(request, timeout=60)

        def answer():
            reply = call.result()
            assert reply.maximum and reply.target == target
            return {"from": reply.source, "to": target, "disjoint": disjoint,
                    "count": len(reply.cut.links) + len(reply.cut.nodes),
                    "paths": [{"nodes": list(path.nodes)} for path in reply.paths]}

        return answer

    def write_pairs(self, file, count, seed):
        chooser = random.Random(seed)
        pairs = [chooser.sample(self.network.nodes, 2) for _ in range(count)]
        file.write_text("".join(f"{a}\t{b}\n" for a, b in pairs), encoding="utf-8")
        return pairs

    def check(self, answers):
        for answer in answers:
            assert answer["maximum"]
            self.network.check(answer)
        menger("verify", "--topology", self.file,
               input="".join(json.dumps(answer) + "\n" for answer in answers))


@pytest.fixture(scope="module")
def geant(new_module_lab, stubs):
    file = shared_data("zoo/graphml/Geant2012.graphml")
    return Scene(new_module_lab(), file, Network.from_graphml(file), stubs)


@pytest.fixture
def scene_of(lab, stubs, tmp_path):
    return lambda network: Scene(lab, network.write(tmp_path / "net.yaml"), network, stubs)


@pytest.mark.parametrize("variant", VARIANTS, ids="-".join)
def test_geant_matches_the_oracle(geant, variant, tmp_path):
    pairs = geant.write_pairs(tmp_path / "pairs", 25, seed="-".join(variant))
    answers = geant.lab.answers("--pairs", tmp_path / "pairs", *flags(*variant))
    assert [[answer["from"], answer["to"]] for answer in answers] == pairs
    geant.check(answers)
    geant.wait_until_idle()


@pytest.mark.parametrize("disjoint", DISJOINTS)
@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_geant_in_lockstep_equals_the_simulator(geant, protocol, disjoint, tmp_path):
    def essence(answers):
        return [(answer["paths"], answer["cut"], answer["stats"]["steps"]) for answer in answers]

    geant.write_pairs(tmp_path / "pairs", 25, seed=1)
    query = ["--pairs", tmp_path / "pairs", *flags(protocol, disjoint, "lockstep")]
    real = geant.lab.answers(*query)
    assert len(real) == 25
    assert essence(real) == essence(menger_lines("paths", "--topology", geant.file, *query))


def test_64_queries_at_once_from_64_sources(scene_of):
    scene = scene_of(grid(8))
    nodes, chooser = scene.network.nodes, random.Random(64)
    channels = {node: scene.connect(node) for node in nodes}
    for channel in channels.values():
        grpc.channel_ready_future(channel).result(timeout=20)
    pending = {source: scene.ask(channels[source], chooser.choice(sorted(set(nodes) - {source})),
                                 *variant)
               for source, variant in zip(nodes, itertools.cycle(VARIANTS))}
    assert len(pending) == 64
    for source, wait in pending.items():
        answer = wait()
        assert answer["from"] == source
        scene.network.check(answer)
        channels[source].close()
    scene.wait_until_idle()


@pytest.mark.parametrize("variant", VARIANTS, ids="-".join)
def test_a_daemon_killed_in_mid_run(scene_of, variant):
    scene = scene_of(grid(3))
    source, victim, target = "0.1", "1.1", "2.1"
    pid = scene.lab.nodes()[victim]["pid"]
    # Every largest set passes through the victim, so the run cannot end while it is suspended.
    freeze(pid)
    with scene.connect(source) as channel:
        wait = scene.ask(channel, target, *variant)
        wait_for(lambda: scene.active_runs(source), "the run to begin")
        os.kill(pid, signal.SIGKILL)
        scene.network.without(victim).check(wait())
    scene.wait_until_idle(victim)

    scene.lab.command("start", victim)
    scene.check([scene.lab.paths(source, target, *flags(*variant))])
    scene.wait_until_idle()


def test_answers_stay_right_while_a_daemon_dies_and_returns(scene_of):
    scene = scene_of(grid(4))
    source, victim, target = "1.1", "1.2", "2.2"

    def churn():
        for _ in range(8):
            os.kill(scene.lab.nodes()[victim]["pid"], signal.SIGKILL)
            wait_for(lambda: not scene.lab.nodes()[victim]["running"])
            scene.lab.command("start", victim)

    answers = []
    with ThreadPoolExecutor() as pool, scene.connect(source) as channel:
        churning = pool.submit(churn)
        while not churning.done():
            pending = [scene.ask(channel, target, *variant) for variant in VARIANTS]
            answers += [wait() for wait in pending]
        churning.result()
    # The victim's links come and go one by one, so three paths may still pass through it.
    for answer in answers:
        scene.network.check_paths(answer)
    assert {answer["count"] for answer in answers} == {3, 4}
    scene.wait_until_idle()


def test_a_dead_source_is_a_clear_error_and_its_run_is_dropped(scene_of):
    scene = scene_of(grid(3))
    nodes = scene.lab.nodes()
    freeze(nodes["1.1"]["pid"])
    with ThreadPoolExecutor() as pool:
        call = pool.submit(menger, "paths", "--lab", scene.lab.folder, "--from", "0.1", "--to",
                           "2.1", "--protocol", "bfs", "--timeout", "60", status=3, timeout=20)
        wait_for(lambda: scene.active_runs("0.0"), "the run to spread")
        os.kill(nodes["0.1"]["pid"], signal.SIGKILL)
        os.kill(nodes["1.1"]["pid"], signal.SIGCONT)
        assert nodes["0.1"]["api"] in call.result().stderr
    scene.wait_until_idle("0.1")


@pytest.mark.parametrize("one_way", [False, True], ids=["two-way", "one-way"])
def test_parallel_and_antiparallel_links_and_a_lone_node(scene_of, one_way):
    ends = ["sa", "sa", "as", "at", "at", "at", "st", "ts", "bs", "bt"]
    scene = scene_of(Network([(a, b, one_way) for a, b in ends], nodes=["lone"]))
    assert scene.lab.paths("s", "t")["count"] == (3 if one_way else 6)
    for variant in VARIANTS:
        scene.check([scene.lab.paths(a, b, *flags(*variant))
                     for a, b in [("s", "t"), ("t", "s"), ("s", "lone"), ("lone", "t")]])


def test_odd_names_stay_text(scene_of, tmp_path):
    names = ["../../up", "a/b", ".", "no", "null", "007", "--lab", "a: b #c", "'\"\\", "$(true)",
             "{x}, [y]", "Zürich 東京", "two\nlines", "\x1b[31mred", "A", "a", "n" * 300]
    scene = scene_of(Network(zip(names, names[1:] + names[:1])))
    assert sorted(scene.apis) == sorted(names)
    scene.check([scene.lab.paths(a, b) for a, b in zip(names, names[3:] + names[:3])])
    assert "\x1b" not in scene.lab.command("status").stdout
    for name in ("--lab", "\x1b[31mred"):
        assert "\x1b" not in scene.lab.command("stop", "--", name).stdout
        assert not scene.lab.nodes()[name]["running"]
        assert "\x1b" not in scene.lab.command("start", "--", name).stdout
    assert [file.name for file in scene.lab.folder.parent.iterdir()] == ["lab"]
    assert menger_json("status", "--daemon", scene.apis["007"])["name"] == "007"
