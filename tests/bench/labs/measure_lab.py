"""Starts a netns lab once, and prints the table of docs/benchmarks/labs.md."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import psutil
from harness.lab import Lab

MB = 1e6


def timed(lab: Lab, *words: str) -> str:
    start = time.monotonic()
    lab.command(*words, timeout=300)
    return f"{time.monotonic() - start:.1f} s"


def measure(lab: Lab, file: str) -> dict[str, str]:
    rows = {"`up`": timed(lab, "up", file, "--driver", "netns", "--names", "id")}
    status = lab.status()
    daemons = [psutil.Process(node["pid"]) for node in status["nodes"]]
    everyone = [*daemons, psutil.Process(status["controller_pid"])]
    private = statistics.median(daemon.memory_full_info().uss for daemon in daemons)
    total = sum(process.memory_full_info().pss for process in everyone)
    rows["Private memory of a daemon, median"] = f"{private / MB:.1f} MB"
    rows["Memory of all daemons and the controller (PSS)"] = f"{total / MB:.0f} MB"
    link = "--link=" + status["links"][0]["id"]
    rows["`cut`"] = timed(lab, "cut", link)
    rows["`heal`"] = timed(lab, "heal", link)
    rows["`down`"] = timed(lab, "down")
    return {"Nodes, links": f"{len(daemons)}, {len(status['links'])}", **rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", help="a topology")
    file = parser.parse_args().file
    with tempfile.TemporaryDirectory() as folder:
        lab = Lab(Path(folder) / "lab")
        try:
            rows = measure(lab, file)
        finally:
            lab.down()
    print(f"| Measure | {Path(file).stem} |\n|---|---|")
    for name, value in rows.items():
        print(f"| {name} | {value} |")


if __name__ == "__main__":
    main()
