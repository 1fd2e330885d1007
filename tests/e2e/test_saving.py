"""What the programs save reaches the disk, and any YAML reader takes its names for text."""

import re
import subprocess
from pathlib import Path

import yaml

from harness.awkward import AWKWARD_NAMES, ring_of
from harness.hosts import Network, network  # noqa: F401
from harness.lab import Lab
from harness.namespaces import needs_root
from harness.programs import BIN, ROOT, menger
from harness.waiting import wait_for

# YAML 1.1 or 1.2 would take each for something else, if it were not quoted.
NO_TEXT = ["no", "y", "Off", "1e3", "~", "null", "010", "0x1F", "1_000", "1:30", ".inf", "<<", "=",
           "2001-01-01"]


def traced_convert(folder: Path, *flags: str) -> tuple[subprocess.CompletedProcess[str], str]:
    """Saves a file in the folder. Returns the outcome, and the calls that sync or rename."""
    trace = folder / "trace"
    done = subprocess.run(
        ["strace", "--output", trace, "--decode-fds=path", "--trace=fdatasync,fsync,/^rename",
         *flags, BIN / "menger", "convert", ROOT / "config/topologies/trap.yaml", "out.yaml"],
        cwd=folder, capture_output=True, text=True, timeout=60)
    return done, trace.read_text()


def test_a_file_is_synced_then_renamed_and_then_its_folder_is_synced(tmp_path: Path) -> None:
    done, calls = traced_convert(tmp_path)
    assert done.returncode == 0, done.stderr
    folder = re.escape(str(tmp_path))
    assert re.match(rf'fdatasync\(\d+<{folder}/[^>]+>\) += 0\nrename.*"out.yaml".* = 0\n'
                    rf"fsync\(\d+<{folder}>\) += 0\n", calls), calls


def test_a_folder_that_fails_to_sync_is_an_error(tmp_path: Path) -> None:
    done, _ = traced_convert(tmp_path, "--inject=fsync:error=EIO")
    assert done.returncode == 2 and "cannot sync its folder: Input/output error" in done.stderr


def test_names_stay_text_in_a_topology(tmp_path: Path) -> None:
    names = sorted({*NO_TEXT, *AWKWARD_NAMES})
    text = menger("convert", ring_of(names, tmp_path / "ring.yaml"), "--format=yaml").stdout
    assert sorted(yaml.safe_load(text)["nodes"]) == names
    assert all(f'- "{name}"\n' in text for name in NO_TEXT)


def test_names_stay_text_in_a_labs_files(lab: Lab, tmp_path: Path) -> None:
    lab.command("render", ring_of(NO_TEXT, tmp_path / "ring.yaml"), env={"PATH": str(tmp_path)})

    def read(name: str) -> dict:
        return yaml.safe_load((lab.folder / name).read_text())

    names = [node["name"] for node in read("lab-state.yaml")["nodes"]]
    assert sorted(names) == sorted(NO_TEXT)
    services = read("compose.yaml")["services"]
    for place, name in enumerate(names):
        config = read(f"node-{place}.yaml")
        assert config["name"] == services[f"node-{place}"]["labels"]["menger.node"] == name
        assert {link["neighbour"] for link in config["links"]} < set(names)
    lab.command("down", env={"PATH": str(tmp_path)})


@needs_root
def test_names_stay_text_in_a_state_file(net: Network) -> None:
    net.link("no", "010")
    net.start()
    source = net["no"]
    flags = ["--to=010", "--exclude-node=~", "--exclude-link=1e3"]
    wait_for(lambda: source.menger("protect", *flags, status=None).returncode == 0, "a path")
    state = yaml.safe_load(Path(source.config["forwarding"]["state_file"]).read_text())
    (saved,) = state["protections"]
    assert (state["name"], saved["to"]) == ("no", "010")
    assert (saved["exclude_nodes"], saved["exclude_links"]) == (["~"], ["1e3"])
