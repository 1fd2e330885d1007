"""Every protocol and survey, on real daemons and in the simulator, against NetworkX."""

import itertools
import json
from collections import namedtuple

import grpc
import networkx as nx
import pytest
import yaml

from harness.oracle import Network
from harness.programs import ROOT, menger, menger_json, menger_lines

EUROPE = ROOT / "config" / "topologies" / "europe.yaml"
EXACT = ["dfs", "dfs --no-notices", "dfs --no-permanent-marks",
         "dfs --no-notices --no-permanent-marks", "bfs", "classic-dfs", "forest", "cheapest",
         "one-shot --complete"]
DISJOINTS = ["link", "node"]
MODES = ["async", "lockstep"]

# Parallel, one-way and free links. No path leads to "feeder", and no link to "lone".
MIXED = {"nodes": ["s", "a", "b", "c", "t", "feeder", "lone"],
         "links": [{"from": a, "to": b, "cost": cost, "directed": one_way}
                   for a, b, cost, one_way in [
                       ("s", "a", 1, False), ("s", "a", 4, True), ("s", "b", 5, False),
                       ("a", "b", 0, True), ("b", "a", 2, True), ("b", "t", 1, False),
                       ("a", "t", 7, True), ("a", "c", 2, False), ("c", "t", 2, True),
                       ("t", "s", 1, True), ("feeder", "a", 1, True)]]}

Link = namedtuple("Link", "source target one_way cost")


class Scene:
    """A topology as a file, as a lab and as the oracles see it."""

    def __init__(self, lab, file, root, sample=None):
        topology = yaml.safe_load(file.read_text(encoding="utf-8"))
        self.links = [Link(link["from"], link["to"], link.get("directed", False), link["cost"])
                      for link in topology["links"]]
        self.network = Network([link[:3] for link in self.links],
                               [node for node in topology["nodes"] if isinstance(node, str)])
        self.file, self.root = file, root
        self.targets = [node for node in self.network.nodes if node != root]
        # A run on daemons takes many steps, so a large lab is asked about a few targets only.
        self.sample = sample or self.targets
        self.api = lab.up(file).nodes()[root]["api"]
        self.places = [["--lab", lab.folder], ["--topology", file]]

    def ask(self, *arguments):
        """What the daemons print, and what the simulator prints."""
        return [menger_lines(*arguments, "--from", self.root, *place) for place in self.places]

    def arcs(self):
        for link in self.links:
            yield link.source, link.target, link.cost
            if not link.one_way:
                yield link.target, link.source, link.cost

    def graph(self):
        graph = nx.MultiDiGraph()
        graph.add_weighted_edges_from(self.arcs())
        return graph

    def component(self):
        return nx.node_connected_component(self.graph().to_undirected(), self.root)

    def least_cost(self, target, disjoint, count):
        """Of `count` disjoint paths: a minimum-cost flow with each node split in two."""
        graph = nx.MultiDiGraph()
        for node in self.network.nodes:
            graph.add_edge((node, "in"), (node, "out"), capacity=1 if disjoint == "node" else count)
        for tail, head, cost in self.arcs():
            graph.add_edge((tail, "out"), (head, "in"), capacity=1, weight=cost)
        graph.nodes[self.root, "out"]["demand"] = -count
        graph.nodes[target, "in"]["demand"] = count
        return nx.min_cost_flow_cost(graph)


@pytest.fixture(scope="module")
def europe(new_module_lab):
    return Scene(new_module_lab(), EUROPE, "Berlin", ["Madrid", "Munich"])


@pytest.fixture(scope="module")
def mixed(new_module_lab, tmp_path_factory):
    file = tmp_path_factory.mktemp("mixed") / "mixed.yaml"
    file.write_text(json.dumps(MIXED))
    return Scene(new_module_lab(), file, "s")


@pytest.fixture(params=["europe", "mixed"])
def scene(request):
    return request.getfixturevalue(request.param)


def essence(printed):
    """What lock-step makes the same everywhere."""
    return [{**each, "stats": each["stats"]["steps"], "run": None} for each in printed]


def refusal(*arguments):
    result = menger(*arguments, status=2)
    assert result.stdout == ""
    return result.stderr


@pytest.mark.parametrize("disjoint", DISJOINTS)
def test_every_protocol_in_both_modes(scene, disjoint):
    most = {target: scene.network.count(scene.root, target, disjoint) for target in scene.targets}
    printed = []
    for protocol, mode in itertools.product([*EXACT, "one-shot"], MODES):
        case = f"{protocol} in {mode}"
        targets = scene.targets if protocol == "one-shot" else scene.sample
        wanted = ["--to-all"] if targets == scene.targets else [f"--to={to}" for to in targets]
        real, simulated = scene.ask("paths", *wanted, "--disjoint", disjoint, "--mode", mode,
                                    "--protocol", *protocol.split())
        if mode == "lockstep":
            assert essence(real) == essence(simulated), case
        for answers in real, simulated:
            assert [answer["to"] for answer in answers] == targets, case
            printed += answers
        for answer in real + simulated:
            scene.network.check_paths(answer)
            assert answer["maximum"] or protocol == "one-shot", case
            assert answer["count"] == most[answer["to"]] or not answer["maximum"], case
            assert bool(answer["count"]) == bool(most[answer["to"]]), case
    menger("verify", "--topology", scene.file,
           input="".join(json.dumps(answer) + "\n" for answer in printed))


@pytest.mark.parametrize("limit", [None, 2])
@pytest.mark.parametrize("disjoint", DISJOINTS)
def test_the_default_is_a_minimum_cost_flow(scene, disjoint, limit):
    expected = []
    for target in reversed(scene.sample):
        most = scene.network.count(scene.root, target, disjoint)
        count = min(most, limit or most)
        expected.append((target, count, scene.least_cost(target, disjoint, count)))
    flags = [f"--to={target}" for target, _, _ in expected] + ([f"--count={limit}"] * bool(limit))
    for mode in MODES:
        for answers in scene.ask("paths", *flags, "--disjoint", disjoint, "--mode", mode):
            assert [(each["to"], each["count"], each["cost"]) for each in answers] == expected


def test_one_shot_serves_all_targets_from_one_run(europe):
    for answers in europe.ask("paths", "--to-all", "--protocol=one-shot"):
        assert len(answers) == 27 and len({answer["run"] for answer in answers}) == 1
    for answers in europe.ask("paths", "--to=Rome", "--to=Oslo", "--protocol=one-shot"):
        assert [answer["to"] for answer in answers] == ["Rome", "Oslo"]
        assert answers[0]["run"] == answers[1]["run"]


def test_a_lone_daemon_lists_only_what_it_reaches(mixed):
    answers = menger_lines("paths", "--daemon", mixed.api, "--to-all")
    assert [answer["to"] for answer in answers] == ["a", "b", "c", "t"]
    assert menger_json("survey", "labels", "--daemon", mixed.api)["root"] == "s"


def surveys(scene, kind, mode):
    real, simulated = scene.ask("survey", kind, "--mode", mode)
    if mode == "lockstep":
        assert essence(real) == essence(simulated)
    for (survey,) in real, simulated:
        assert (survey["kind"], survey["root"]) == (kind, scene.root)
        assert sorted(node["name"] for node in survey["nodes"]) == sorted(scene.component())
        yield survey


@pytest.mark.parametrize("mode", MODES)
def test_labels_are_a_post_order_of_a_breadth_first_tree(scene, mode):
    graph = scene.graph().to_undirected()
    depth = nx.shortest_path_length(graph, scene.root)
    for survey in surveys(scene, "labels", mode):
        assert [node["label"] for node in survey["nodes"]] == list(range(1, len(depth) + 1))
        order = [node["name"] for node in survey["nodes"]]
        assert order[-1] == scene.root
        for place, node in enumerate(order[:-1]):
            parent = next(later for later in order[place:] if depth[later] < depth[node])
            assert graph.has_edge(node, parent)


@pytest.mark.parametrize("mode", MODES)
def test_ranks_order_all_links_by_cost(scene, mode):
    for survey in surveys(scene, "ranks", mode):
        links = survey["links"]
        assert [link["rank"] for link in links] == list(range(1, len(scene.links) + 1))
        assert [link["cost"] for link in links] == sorted(link.cost for link in scene.links)
        assert (sorted((sorted((link["from"], link["to"])), link["cost"]) for link in links)
                == sorted((sorted(link[:2]), link.cost) for link in scene.links))


@pytest.mark.parametrize("mode", MODES)
def test_the_tree_is_a_minimum_spanning_tree(europe, mode):
    graph = europe.graph().to_undirected()
    for survey in surveys(europe, "tree", mode):
        tree = nx.MultiGraph([(link["from"], link["to"]) for link in survey["links"]])
        assert nx.is_tree(tree) and set(tree) == set(graph)
        assert all(graph.has_edge(*ends) for ends in tree.edges())
        assert (sum(link["cost"] for link in survey["links"])
                == nx.minimum_spanning_tree(graph).size("weight"))


@pytest.mark.parametrize("mode", MODES)
def test_distances_match_dijkstra(scene, mode):
    expected = nx.single_source_dijkstra_path_length(scene.graph(), scene.root)
    for survey in surveys(scene, "distances", mode):
        assert {node["name"]: node["distance"]
                for node in survey["nodes"] if "distance" in node} == expected


@pytest.mark.parametrize("kind, words", [
    ("labels", "6 s"), ("ranks", "1 0 a b"), ("distances", "no path feeder")])
def test_surveys_as_text(mixed, kind, words):
    text = menger("survey", kind, "--topology", mixed.file, "--from", "s").stdout
    assert words in " ".join(text.split())


def test_a_grpc_client_streams_all_targets_and_surveys(europe, stubs):
    with grpc.insecure_channel(europe.api, [("grpc.enable_http_proxy", 0)]) as channel:
        node = stubs.node_pb2_grpc.NodeStub(channel)
        answers = list(node.StreamPaths(stubs.node_pb2.FindPathsRequest(
            request={"to_all": True, "complete": True},
            options={"protocol": "PROTOCOL_ONE_SHOT"}), timeout=30))
        survey = node.RunSurvey(stubs.node_pb2.RunSurveyRequest(kind="SURVEY_KIND_DISTANCES"), 30)
        with pytest.raises(grpc.RpcError) as refused:
            list(node.StreamPaths(stubs.node_pb2.FindPathsRequest(request={"to_all": True}), 30))
    assert [(answer.target, len(answer.paths)) for answer in answers] == [
        (target, europe.network.count(europe.root, target)) for target in europe.targets]
    assert ({each.name: each.distance_millionths / 1e6 for each in survey.nodes}
            == nx.single_source_dijkstra_path_length(europe.graph(), europe.root))
    assert refused.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert "use one-shot" in refused.value.details()


@pytest.mark.parametrize("command, advice", [
    ("survey tree", "survey distances instead"),
    ("survey forest", "labels, ranks, tree, distances"),
    ("paths --to t --protocol bfs --complete", "only one-shot"),
    ("paths --to t --to c --protocol bfs --no-notices", "use dfs"),
    ("paths --to t --no-permanent-marks", "use dfs"),
    ("paths --to t --to-all", "give one"),
    ("paths --to t --to t", "named twice"),
])
def test_refusals_give_advice(mixed, command, advice):
    for place in [*mixed.places, ["--daemon", mixed.api]]:
        assert advice in refusal(*command.split(), "--from", "s", *place)


def test_a_lone_daemon_refuses_an_exact_protocol_to_all(mixed):
    assert "use one-shot" in refusal("paths", "--daemon", mixed.api, "--to-all", "--protocol=bfs")


@pytest.mark.parametrize("command", ["paths --to t --to c", "survey ranks"])
def test_a_trace_holds_every_message(mixed, command, tmp_path):
    printed = menger_lines(*command.split(), "--topology", mixed.file, "--from", "s", "--mode",
                           "lockstep", "--trace", tmp_path / "trace")
    events = [json.loads(line) for line in (tmp_path / "trace").read_text().splitlines()]
    runs = [list(run) for _, run in itertools.groupby(events, lambda event: event["run"])]
    assert [len(run) for run in runs] == [each["stats"]["messages"] for each in printed]
    graph = mixed.graph().to_undirected()
    for run in runs:
        assert run[0]["from"] == "s" and run == sorted(run, key=lambda event: event["step"])
        assert all(graph.has_edge(event["from"], event["to"]) for event in run)


def test_a_trace_that_cannot_be_written_is_an_error(mixed, tmp_path):
    question = ["paths", "--from", "s", "--to", "t"]
    before = mixed.file.read_text()
    for trace, cause in [("/dev/full", "No space left"), (tmp_path / "no" / "x", "No such file"),
                         (mixed.file, "would replace"), ("-", "needs a file")]:
        assert cause in refusal(*question, "--topology", mixed.file, "--trace", trace)
    assert mixed.file.read_text() == before
    assert "needs --topology" in refusal(*question, *mixed.places[0], "--trace", tmp_path / "x")


@pytest.mark.parametrize("command", ["paths --from s --to t", "survey labels --from s", "info"])
def test_a_possible_misreading_is_a_warning(command):
    result = menger(*command.split(), "--topology", "-", "--format", "json",
                    input="links: [{from: s, to: a, cost: 5}, {from: a, to: t}]")
    assert "warning: standard input: Links that have no 'cost'" in result.stderr
    assert json.loads(result.stdout)
