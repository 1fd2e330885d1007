"""The last release's `menger` works against today's servers."""

import json
from pathlib import Path
from typing import Any

import pytest

from harness.hosts import Network, exchange, network  # noqa: F401
from harness.lab import Lab
from harness.namespaces import needs_root
from harness.programs import BIN, run

PATHS = ["paths", "--from=s", "--to=t"]
QUESTIONS = {
    "daemon": [PATHS, [*PATHS, "--disjoint=node", "--mode=lockstep"], [*PATHS, "--exclude-node=a"],
               ["survey", "distances"], ["status"]],
    "controller": [PATHS, [*PATHS, "--exclude-node=a"], ["audit"], ["audit", "--exclude-node=a"],
                   ["flow", "--from=s", "--to=t"], ["status"]]}
# These differ from one call to the next.
CHANGING = {"run", "stats", "micros", "uptime_seconds", "since_change_seconds", "counters"}


def assert_within(old: Any, new: Any) -> None:
    """Today's answer may have more fields."""
    if isinstance(old, dict):
        for key in old.keys() - CHANGING:
            assert_within(old[key], new[key])
    elif isinstance(old, list):
        for pair in zip(old, new, strict=True):
            assert_within(*pair)
    else:
        assert old == new


@pytest.mark.parametrize("server", QUESTIONS)
def test_it_gets_the_answers_that_todays_client_gets(release_bin: Path, lab: Lab,
                                                     tmp_path: Path, server: str) -> None:
    file = tmp_path / "square.csv"
    file.write_text("from,to,cost,capacity\ns,a,1,5\na,t,1,5\ns,b,2,3\nb,t,2,3\n")
    lab.up(file)
    address = lab.nodes()["s"]["api"] if server == "daemon" else lab.status()["controller"]
    for question in QUESTIONS[server]:
        old, new = (json.loads(run(folder / "menger", *question, f"--{server}", address,
                                   "--format=json").stdout) for folder in (release_bin, BIN))
        assert old.keys() - CHANGING
        assert_within(old, new)


@needs_root
def test_it_protects_watches_and_drains(net: Network, release_bin: Path) -> None:
    net.chain("sat")
    net.chain("sbt", cost=2)
    for host in net.daemons():
        host.config["forwarding"]["routes"] = "all"
    net.start()
    s, t = net["s"], net["t"]
    s.bin = release_bin  # from here on its client, since its daemon runs already

    s.wait_for_route(t, "a", "b")
    s.menger("drain", "--link=s-a")
    assert s.neighbour("a")["drained"]
    s.menger("undrain", "--link=s-a")
    s.wait_for_route(t, "a", "b")

    # For the last two it first looks among the `capabilities` of the daemon's status.
    for routes, flags in ((["sat", "sbt"], []), (["sbt"], ["--exclude-node=a"]),
                          (["sat", "sbt"], ["--policy=duplicate"])):
        net.protect(*routes, flags=flags)
        exchange(s, t)
        s.menger("unprotect", "--to=t")
        assert s.protection("t") is None
