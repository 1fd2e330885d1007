"""`menger lab`: what it starts, what it refuses, and that it leaves nothing behind."""

import os
import shutil
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import yaml

from harness.oracle import Network
from harness.programs import BIN, menger, menger_json
from harness.waiting import freeze, wait_for

SQUARE = Network([("seattle", "a"), ("a", "t"), ("seattle", "b"), ("b", "t")])


@pytest.fixture
def square(tmp_path):
    return SQUARE.write(tmp_path / "square.yaml")


def processes_of(lab):
    """The live processes whose command line names the lab's folder."""
    return [process for process in psutil.process_iter(["cmdline"])
            if any(word.startswith(str(lab.folder)) for word in process.info["cmdline"] or [])]


def assert_nothing_left(lab):
    wait_for(lambda: not processes_of(lab), "the lab's processes to be gone", timeout=2)
    assert not lab.folder.exists()


def links_up(lab):
    return {name: node["links_up"] for name, node in lab.nodes().items() if node["running"]}


def menger_beside(folder, script):
    """A copy of menger that finds the given shell script as its mengerd."""
    (folder / "mengerd").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "mengerd").chmod(0o755)
    (folder / "menger-controller").symlink_to(BIN / "menger-controller")
    return shutil.copy(BIN / "menger", folder)


def test_up_returns_with_all_links_up_and_down_leaves_nothing(lab, square):
    lab.up(square)
    assert links_up(lab) == dict.fromkeys(SQUARE.nodes, 2)
    for name, node in lab.nodes().items():
        assert psutil.Process(node["pid"]).name() == "mengerd"
        assert menger_json("status", "--daemon", node["api"])["name"] == name
    assert "seattle" in lab.command("status").stdout
    lab.down()
    assert not processes_of(lab) and not lab.folder.exists()


def test_commands_mean_the_default_lab_without_a_folder(square):
    assert "menger lab up" in menger("lab", "status", status=2).stderr
    try:
        menger("lab", "up", square)
        SQUARE.check(menger_json("paths", "--from", "seattle", "--to", "t"))
    finally:
        menger("lab", "down")
    assert not os.listdir(os.environ["TMPDIR"])


def test_stop_and_start_return_when_done_and_may_be_repeated(lab, square):
    before = lab.up(square).nodes()["a"]
    for _ in range(2):
        lab.command("stop", "a")
        assert not lab.nodes()["a"]["running"]
    lab.command("stop", "t")
    for _ in range(2):
        lab.command("start", "a")
        assert links_up(lab) == {"seattle": 2, "a": 1, "b": 1}
    after = lab.nodes()["a"]
    assert after["api"] == before["api"] and after["pid"] != before["pid"]


def test_a_stopped_node_keeps_its_ports(lab, square):
    host, port = lab.up(square).nodes()["a"]["api"].split(":")
    lab.command("stop", "a")
    with socket.socket() as other, pytest.raises(OSError, match="in use"):
        other.bind((host, int(port)))


def test_a_failed_start_shows_the_reason(lab, square):
    host, port = lab.up(square).nodes()["a"]["api"].split(":")
    lab.command("stop", "a")
    with socket.create_server((host, int(port))):
        message = lab.command("start", "a", status=3).stderr
    assert port in message and "in use" in message
    lab.command("start", "a")


def test_labs_that_start_at_once_do_not_meet(new_lab, square):
    with ThreadPoolExecutor() as pool:
        labs = list(pool.map(lambda lab: lab.up(square), [new_lab() for _ in range(3)]))
    assert len({node["api"] for lab in labs for node in lab.nodes().values()}) == 12
    labs.pop().down()
    for lab in labs:
        SQUARE.check(lab.paths("seattle", "t"))


def test_only_one_of_two_ups_gets_a_folder(lab, square):
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(lambda _: lab.command("up", square, status=None), range(2)))
    assert sorted(result.returncode for result in results) == [0, 2]
    assert any("already a lab" in result.stderr for result in results)
    assert links_up(lab) == dict.fromkeys(SQUARE.nodes, 2)


def test_a_failed_up_shows_the_reason_and_cleans_up(lab, square, tmp_path):
    program = menger_beside(tmp_path, f"""
        grep -q '^name: .\\?b' "$2" && echo 'out of luck' >&2 && exit 2
        exec '{BIN}/mengerd' "$@" """)
    result = subprocess.run([program, "lab", "up", square, "--lab", lab.folder],
                            capture_output=True, text=True, timeout=30)
    assert result.returncode == 3
    assert "'b'" in result.stderr and "out of luck" in result.stderr
    assert_nothing_left(lab)


@pytest.mark.parametrize("ending", ["timeout", "SIGINT", "SIGTERM", "SIGKILL"])
def test_an_up_that_is_cut_short_can_leave_nothing(lab, square, tmp_path, ending):
    program = menger_beside(tmp_path, 'exec tail -f "$2"')  # runs, but never answers
    command = [program, "lab", "up", square, "--lab", lab.folder,
               "--timeout", "0.3" if ending == "timeout" else "30"]
    with subprocess.Popen(command) as up:
        if ending != "timeout":
            wait_for(lambda: sum("tail" in p.info["cmdline"] for p in processes_of(lab)) == 4)
            up.send_signal(signal.Signals[ending])
        assert up.wait(timeout=20) == (-signal.SIGKILL if ending == "SIGKILL" else 3)
    if ending == "SIGKILL":
        lab.down()
    assert_nothing_left(lab)


def test_down_ends_suspended_daemons_and_passes_over_dead_ones(lab, square):
    nodes = lab.up(square).nodes()
    freeze(nodes["a"]["pid"])
    os.kill(nodes["b"]["pid"], signal.SIGKILL)
    lab.down()
    assert_nothing_left(lab)


def test_a_reused_pid_is_not_signalled(lab, square):
    lab.up(square).command("stop", "a")
    file = lab.folder / "lab-state.yaml"
    state = yaml.safe_load(file.read_text())
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as stranger:
        next(n for n in state["nodes"] if n["name"] == "a")["process"]["pid"] = stranger.pid
        file.write_text(yaml.safe_dump(state))
        assert not lab.nodes()["a"]["running"]
        lab.down()
        assert stranger.poll() is None


def test_down_deletes_only_what_up_made(new_lab, square):
    existing, made, deep = new_lab(), new_lab(), new_lab()
    existing.folder.mkdir(mode=0o755)
    existing.up(square).down()
    assert list(existing.folder.iterdir()) == []

    (made.up(square).folder / "node-99.log").write_text("mine")
    made.down()
    assert [file.name for file in made.folder.iterdir()] == ["node-99.log"]

    top = deep.folder
    deep.folder = top / "a" / "b"
    deep.up(square).down()
    assert not top.exists() and top.parent.exists()


def test_up_overwrites_nothing(lab, square):
    lab.folder.mkdir(mode=0o755)
    (lab.folder / "node-1.yaml").write_text("mine")
    assert "node-1.yaml" in lab.command("up", square, status=2).stderr
    assert [file.read_text() for file in lab.folder.iterdir()] == ["mine"]


def test_a_folder_that_others_can_write_to_is_refused(lab, square):
    lab.folder.mkdir()
    lab.folder.chmod(0o777)
    assert "other users can write" in lab.command("up", square, status=2).stderr


def test_a_later_state_is_refused(tmp_path):
    (tmp_path / "lab-state.yaml").write_text("version: 99\n")
    message = menger("lab", "down", "--lab", tmp_path, status=2).stderr
    assert "lab-state.yaml:1" in message and "later version" in message


def test_bad_input_is_named(lab, square, tmp_path):
    bad = tmp_path / "bad.yaml"
    bad.write_text("links:\n  - {from: a, to: b, cost: -1}\n")
    assert "bad.yaml:2" in lab.command("up", bad, status=2).stderr
    huge = Network([(f"n{i}", f"n{i + 1}") for i in range(2000)]).write(tmp_path / "huge.yaml")
    assert "2000 nodes" in lab.command("up", huge, status=2).stderr
    assert not lab.folder.exists()
    lab.up(square)
    for command in ("stop", "start"):
        assert "did you mean 'seattle'" in lab.command(command, "seatle", status=2).stderr
