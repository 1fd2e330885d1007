"""menger info and menger verify, as a user runs them."""

import json
from xml.etree import ElementTree

import networkx
import pytest

from harness.programs import ROOT, menger, menger_json, menger_lines
from harness.shared_data import shared_data

TRAP = ROOT / "config" / "topologies" / "trap.yaml"
RIGHT = {
    "from": "s", "to": "t", "disjoint": "link", "count": 2, "cost": 10, "maximum": True,
    "paths": [{"nodes": list("sadt"), "links": ["s-a", "a-d", "d-t"], "cost": 5},
              {"nodes": list("scbt"), "links": ["s-c", "c-b", "b-t"], "cost": 5}],
    "cut": {"links": [{"id": f"s-{end}", "from": "s", "to": end} for end in "ac"], "nodes": []},
}


def test_every_zoo_network_matches_an_independent_reading():
    files = sorted(shared_data("zoo/graphml").glob("*.graphml"))
    assert files
    for file in files:
        root = ElementTree.parse(file).getroot()
        graph = networkx.MultiGraph()
        graph.add_nodes_from(node.get("id") for node in root.findall(".//{*}node"))
        graph.add_edges_from((e.get("source"), e.get("target")) for e in root.findall(".//{*}edge"))
        graph.remove_edges_from(list(networkx.selfloop_edges(graph)))
        info = menger_json("info", file)
        assert (info["nodes"], info["links"], info["components"], info["parallel_links"]) == (
            len(graph), graph.size(), networkx.number_connected_components(graph),
            graph.size() - networkx.Graph(graph).size()), file.name


def test_info_reads_a_flag_a_word_or_standard_input():
    info = menger_json("info", "--topology", TRAP)
    assert (info["nodes"], info["links"], info["directed"]) == (6, 7, False)
    assert menger_json("info", "-", input=TRAP.read_text()) == info
    assert menger_json("info", TRAP, "--directed")["directed"]
    assert "--topology" in menger("info", status=2).stderr


def test_verify_accepts_a_proof():
    assert "proved maximum" in menger("verify", "--topology", TRAP, input=json.dumps(RIGHT)).stdout


@pytest.mark.parametrize("change", [
    {"count": 3}, {"cost": 9}, {"paths": RIGHT["paths"][:1] * 2}, {"cut": {}}, {"to": "nowhere"}])
def test_verify_finds_the_wrong_answer_among_right_ones(change):
    lines = "\n".join(json.dumps(answer) for answer in (RIGHT, RIGHT | change, RIGHT))
    verdicts = menger_lines("verify", "--topology", TRAP, "-", input=lines, status=1)
    assert [verdict["valid"] for verdict in verdicts] == [True, False, True]
    assert verdicts[1]["faults"] and verdicts[1]["line"] == 2


def test_verify_refuses_input_without_answers():
    assert "no answers" in menger("verify", "--topology", TRAP, input="", status=2).stderr
