"""menger paths with central solvers, on a file."""

import pytest

from harness.programs import ROOT, menger, menger_json, menger_lines

ABILENE = ROOT / "config/topologies/abilene.yaml"
COASTS = ["paths", "--topology", ABILENE, "--from", "Seattle", "--to", "New York"]


@pytest.mark.parametrize("flags, count", [
    ([], 2), (["--solver", "maximum"], 2), (["--solver", "karaata"], 2),
    (["--solver", "mdpalg", "--complete"], 2), (["--disjoint", "srlg"], 2),
    (["--exclude-node", "Denver"], 1), (["--exclude-link", "Seattle-Denver"], 1),
    (["--relax", "--count", 3], 3)])
def test_every_solver_gives_an_answer_that_verifies(flags, count):
    printed = menger(*COASTS, *flags, "--format", "json").stdout
    menger("verify", "--topology", ABILENE, "-", input=printed)
    answer = menger_json(*COASTS, *flags)
    assert (answer["count"], answer["stats"]["messages"]) == (count, 0)


def test_a_flag_for_protocols_picks_the_simulator_which_agrees_on_the_cost():
    solved = menger_lines("paths", "--topology", ABILENE, "--from", "Denver", "--to-all")
    searched = menger_lines("paths", "--topology", ABILENE, "--from", "Denver", "--to-all",
                            "--protocol", "cheapest")
    assert len(solved) == 10 and all(answer["stats"]["messages"] for answer in searched)
    assert [(a["to"], a["cost"]) for a in solved] == [(a["to"], a["cost"]) for a in searched]


@pytest.mark.parametrize("flags, words", [
    (["--solver", "maximum", "--mode", "lockstep"], "choose one kind"),
    (["--protocol", "bfs", "--disjoint", "srlg"], "no protocol searches by risk groups"),
    (["--solver", "karaata", "--disjoint", "link"], "node-disjoint"),
    (["--relax"], "needs a count"),
    (["--exclude-node", "Denvre"], "did you mean 'Denver'"),
    (["--exclude-node", "Seattle"], "must start or end there")])
def test_a_request_that_does_not_suit_is_refused(flags, words):
    assert words in menger(*COASTS, *flags, status=2).stderr
