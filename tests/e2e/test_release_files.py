"""What the last release wrote still works: its files and its labs."""

import json
import os
import re
import shutil

import pytest

from harness import release
from harness.hosts import BOTH
from harness.namespaces import needs_root
from harness.programs import menger, menger_json, run
from harness.protection import routes_of, wait_for_paths
from harness.tools import tool
from harness.traffic import deliver, stacks_of
from harness.waiting import wait_for


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    return release.extract(tmp_path_factory.mktemp("release"))


def test_its_examples_pass_the_check(sources, tmp_path):
    run("mengerd", "--config", sources / "config/node.yaml", "--check")
    run("menger-controller", "--config", sources / "config/controller.yaml", "--check")
    examples = shutil.copytree(sources / "deploy/compose", tmp_path / "examples")
    tool(examples / "make-certificates")
    for name in ("a", "b", "c", "controller"):
        # Laid out as in its container.
        config = shutil.copy(examples / f"{name}.yaml", examples / "tls" / name)
        (examples / "tls" / name / "tls").symlink_to(".")
        run("menger-controller" if name == "controller" else "mengerd", "--config", config,
            "--check")


def test_its_guide_s_certificates_and_configurations_pass_the_check(sources, release_bin, tmp_path):
    guide = (sources / "docs/deployment.md").read_text()
    for command in re.findall(r"(?m)^menger (cert (?:init|issue)[^#\n]*)", guide):
        run(release_bin / "menger", *command.split(), cwd=tmp_path)
    configs = re.findall(r"```yaml\n(.*?)```", guide, re.DOTALL)
    for program, text in zip(["mengerd"] * 3 + ["menger-controller"], configs, strict=True):
        (tmp_path / "config.yaml").write_text(text)
        run(program, "--config", tmp_path / "config.yaml", "--check")


def old_lab(release_bin, lab, tmp_path, *flags):
    """Returns a function that runs the release's `menger` on the lab, which it has brought up."""
    def old(*arguments):
        return run(release_bin / "menger", *arguments, "--lab", lab.folder, timeout=120).stdout

    file = tmp_path / "square.csv"
    file.write_text("from,to,cost\ns,a,1\na,t,1\ns,b,2\nb,t,2\n")
    old("lab", "up", file, *flags)
    return old


def upgrade(lab):
    """A lab starts the daemons that lie beside the `menger` that is asked to."""
    nodes = lab.nodes()
    for name in (name for name, node in nodes.items() if node["running"]):
        lab.command("stop", name)
    for name in nodes:
        lab.command("start", name)


def take_down(lab):
    status = lab.status()
    pids = [status["controller_pid"], *(node["pid"] for node in status["nodes"])]
    assert all(pids)
    lab.down()
    assert not lab.folder.exists()
    wait_for(lambda: not any(os.path.exists(f"/proc/{pid}/exe") for pid in pids), "the lab's end")


def test_its_lab_of_processes_is_used_and_taken_down(release_bin, lab, tmp_path):
    old = old_lab(release_bin, lab, tmp_path)
    old("lab", "stop", "a")
    assert [name for name, node in lab.nodes().items() if not node["running"]] == ["a"]
    assert lab.paths("s", "t")["cost"] == 4
    upgrade(lab)
    assert lab.paths("s", "t")["cost"] == lab.paths("s", "t", "--solver=cheapest")["cost"] == 6
    take_down(lab)


@needs_root
def test_its_lab_of_namespaces_is_used_and_taken_down(release_bin, lab, tmp_path):
    old = old_lab(release_bin, lab, tmp_path, "--driver", "netns")
    old("protect", "--from=s", "--to=t")
    old("lab", "cut", "a", "t", "--silent")
    before, status = json.loads(old("lab", "status", "--format=json")), lab.status()
    assert [link["cut"] for link in status["links"]] == [None, "silent", None, None]
    assert all(status[key] == before[key] for key in ("id", "driver", "tls", "controller"))

    upgrade(lab)
    stacks = stacks_of(lab)
    for change, paths, route in ((None, 1, "sbt"), ("heal", 2, "sat"), ("cut", 1, "sbt")):
        if change:
            lab.command(change, "a", "t")
        assert routes_of(wait_for_paths(lab, "s", paths), "active") == [route]
        for family in BOTH:
            deliver(stacks["s"], stacks["t"], family, packets=3)
    take_down(lab)
    assert status["id"] not in tool("ip", "netns") + tool("ip", "link")


def test_its_topologies_and_answers_are_read(sources, release_bin):
    for name, ends in {"abilene": ("Seattle", "New York"), "europe": ("Paris", "Warsaw")}.items():
        file = sources / f"config/topologies/{name}.yaml"
        query = ("paths", "--topology", file, "--from", ends[0], "--to", ends[1])
        answer = run(release_bin / "menger", *query, "--format=json").stdout
        menger("verify", "--topology", file, input=answer)
        assert menger_json(*query)["cost"] == json.loads(answer)["cost"]
