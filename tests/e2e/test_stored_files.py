"""The files that each release stored still open whole. PyYAML says what they hold.

`stored` has a folder for each release, named after its commit. Its programs wrote the samples, in
which only the id of the boot is changed. The configurations are its examples, with the optional
settings switched on.
"""

import json
import re
import shutil
import time
from pathlib import Path
from typing import Any

import pytest
import yaml

from harness.certificates import Authority
from harness.hosts import Network, network  # noqa: F401
from harness.namespaces import needs_root
from harness.programs import BIN, menger, run
from harness.traffic import Namespace, deliver
from harness.waiting import wait_for

STORED = Path(__file__).parent / "stored"
ODD = "t: 'é' #"


def samples(name: str) -> pytest.MarkDecorator:
    files = sorted(STORED.glob(f"*/{name}"))
    assert files
    return pytest.mark.parametrize("sample", files, ids=lambda file: file.parent.name)


def read(file: Path) -> Any:
    return yaml.safe_load(file.read_text(encoding="utf-8"))


def check_config(program: str, sample: Path, name: str, folder: Path) -> str:
    """A key that the program does not know fails the check."""
    identity = Authority(folder).issue(name)
    shutil.copy(identity.certificate, folder / f"{name}.pem")
    shutil.copy(identity.key, folder / f"{name}.key")
    return run(program, "--config", shutil.copy(sample, folder), "--check").stdout


@samples("topology.yaml")
def test_a_topology(sample: Path) -> None:
    assert yaml.safe_load(menger("convert", sample, "--format=yaml").stdout) == read(sample)


@samples("node.yaml")
def test_a_nodes_configuration(sample: Path, tmp_path: Path) -> None:
    assert "node 'denver' with 3 links" in check_config("mengerd", sample, "denver", tmp_path)


@samples("controller.yaml")
def test_a_controllers_configuration(sample: Path, tmp_path: Path) -> None:
    rest = ";7" * read(sample)["topology"]["columns"].count(",duct")
    (tmp_path / "network.csv").write_text(f"Київ;b;1,5;10{rest}\nb;c;2;10{rest}\n", "cp1251")
    (tmp_path / "nodes.csv").write_text("name,x,y\nb,1,2\nc,3,4\n")
    assert "3 nodes" in check_config("menger-controller", sample, "controller", tmp_path)


@needs_root
@samples("lab-state.yaml")
def test_a_labs_state(sample: Path, tmp_path: Path) -> None:
    shutil.copy(sample, tmp_path)
    # Where the addresses of that lab lead nowhere.
    nowhere = Namespace()
    with nowhere.namespace:
        status = json.loads(nowhere.run(BIN / "menger", "lab", "status", "--lab", tmp_path,
                                        "--format=json"))
    stored = read(sample)
    assert (status["driver"], status["id"]) == (stored["driver"], stored["id"])
    assert status["controller"] == stored["controller"]["api"]
    for shown, node in zip(status["nodes"], stored["nodes"], strict=True):
        assert all(shown[key] == node[key] for key in node.keys() - {"process", "position"})
    assert [{**link, "cut": link["cut"] or "none"} for link in status["links"]] == stored["links"]


def wire_as_sampled(net: Network) -> None:
    net.chain("sab")
    net.link("s", "b", cost=5)
    net.link("b", ODD)
    net.link("s", "c")
    for link in net.links.values():
        for config in link.configs.values():
            config["capacity"] = 100


@needs_root
@samples("s.state")
def test_a_state_file(sample: Path, net: Network) -> None:
    wire_as_sampled(net)
    s, state = net["s"], Path(shutil.copy(sample, net.folder))
    net.start()
    stored = read(sample)["protections"]
    for target in (each["to"] for each in stored):
        s.wait_for_families(target, *net[target].addresses)
        deliver(s, net[target], packets=3)

    # A change has the daemon write all that it has read.
    net.protect("sc")
    saved = read(state)["protections"]
    assert [each for each in saved if each["to"] != "c"] == stored and len(saved) == len(stored) + 1


@needs_root
@samples("s.state.host")
def test_a_host_file(sample: Path, net: Network) -> None:
    wire_as_sampled(net)
    s, stored = net["s"], read(sample)
    # As if its daemon had left just now, with its sysctls set.
    text = sample.read_text().replace(
        stored["boot"], Path("/proc/sys/kernel/random/boot_id").read_text().strip())
    (net.folder / sample.name).write_text(
        re.sub(r"until_ms: \d+", f"until_ms: {int(time.monotonic() + 30) * 1000}", text))
    for path in stored["settings"]:
        s.sysctl("net." + path.replace("/", "."), 1)
    net.start()
    assert "starting without it" not in s.log()
    assert s.status()["drained"]

    s.menger("undrain")
    wait_for(lambda: [link["link"] for link in s.status()["neighbours"] if link["drained"]]
             == stored["drained_links"], "the drained links")
    s.stop()
    assert {path: int(s.run("cat", f"/proc/sys/net/{path}"))
            for path in stored["settings"]} == stored["settings"]
