"""menger generate, as a user runs it."""

import os

import pytest
import yaml

from harness.programs import menger, menger_json


def generate(words, *more, **options):
    return menger("generate", *words.split(), *more, **options)


@pytest.mark.parametrize("words, nodes, links", [
    ("gnm --nodes 20 --links 40", 20, 40),
    ("gnm --nodes 20 --links 300 --directed", 20, 300),
    ("gnm --nodes 3 --links 0", 3, 0),
    ("barabasi-albert --nodes 20 --links-per-node 3", 20, 54),
    ("waxman --nodes 20", 20, 37),
    ("grid --rows 3 --columns 4", 12, 17),
    ("mesh --nodes 5", 5, 10),
    ("fat-tree --ports 4 --hosts", 36, 48),
])
def test_each_family_reads_back(words, nodes, links):
    info = menger_json("info", "-", input=generate(words).stdout)
    assert (info["nodes"], info["links"]) == (nodes, links)
    assert info["directed"] == ("--directed" in words)


def test_output_pipes_into_paths():
    answer = menger_json("paths", "--topology", "-", "--from", 0, "--to", 5,
                         input=generate("mesh --nodes 6").stdout)
    assert answer["count"] == 5


@pytest.mark.parametrize("family", ["gnm --links 90", "barabasi-albert", "waxman"])
def test_the_seed_alone_decides_the_shape(family):
    def links(flags):
        return yaml.safe_load(generate(f"{family} --nodes 40 {flags}").stdout)["links"]

    assert links("--seed 7") == links("--seed 7") != links("--seed 8")
    priced = links("--seed 7 --costs 2..4 --capacities 10")
    assert {link.pop("cost") for link in priced} == {2, 3, 4}
    assert {link.pop("capacity") for link in priced} == {10}
    assert priced == links("--seed 7")


def test_output_replaces_only_regular_files(tmp_path):
    file, alias, pipe = (tmp_path / name for name in ("net.yaml", "alias", "pipe"))
    assert generate("mesh --nodes 3 --output net.yaml", cwd=tmp_path).stdout == ""
    alias.symlink_to(file)
    generate("mesh --nodes 4 --output", alias)
    assert file.read_text() == generate("mesh --nodes 4").stdout
    os.mkfifo(pipe)
    assert "regular file" in generate("mesh --nodes 3 --output", pipe, status=2).stderr
    assert pipe.is_fifo()


@pytest.mark.parametrize("words, reason", [
    ("gnm --nodes 4 --links 7", "room for 6 two-way links"),
    ("waxman --nodes 3 --links-per-node 3", "more than 3 nodes"),
    ("grid --rows 65536 --columns 65536", "4294967296 nodes"),
    ("mesh --nodes 100000", "4999950000 links"),
    ("fat-tree --ports 5", "even number"),
    ("fat-tree --ports 4294967294", "the limit is"),
    ("mesh --nodes 3 --costs 5..2", "lower end"),
    ("mesh --nodes 3 --capacities 1..x", "--capacities"),
])
def test_refusals_give_the_reason(words, reason):
    result = generate(words, status=2)
    assert reason in result.stderr and not result.stdout
