"""Prints how often daemons find paths with no part in common, and what cutting each part loses."""

import argparse
import string
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path
from random import Random

from harness.hosts import Network
from harness.risks import Plant, grow
from harness.sites import wait_until_passing
from harness.waiting import wait_for

ROWS = {"pairs": "Pairs of hosts",
        "possible": "Those for which brute force finds two paths with no part in common",
        "found": "Those for which the daemons do",
        "unnamed": "Pairs whose paths share a part, and name no risk",
        "cuts": "Parts of independent paths that were cut",
        "lossy": "Cuts that lost a packet"}


def settle(plant: Plant, target: str, patience: float) -> bool:
    """Whether the two paths from `a` come to share no part."""
    def is_independent() -> bool:
        paths = plant.net["a"].protection(target)["paths"]
        return sum(path["state"] != "failed" for path in paths) == 2 and not plant.shared_by(paths)

    with suppress(AssertionError):
        wait_for(is_independent, timeout=patience)
    return is_independent()


def measure(net: Network, seed: int, hosts: str, tally: Counter[str]) -> None:
    plant, random = Plant(net), Random(seed)
    grow(plant, random, hosts)
    tried = random.choice(hosts[1:])
    near, far = net.behind("a", "near"), net.behind(tried, "far")
    plant.start()
    for target in sorted(hosts[1:], key=tried.__eq__):
        net["a"].protect(target, "--policy", "duplicate")
        is_possible = plant.has_independent_pair("a", target)
        is_found = settle(plant, target, 10 if is_possible else 0)
        tally.update(pairs=1, possible=is_possible, found=is_found,
                     unnamed=not is_found and not net["a"].protection(target)["shared_risks"])
    if not is_found:
        return
    paths = net["a"].protection(tried)["paths"]
    for part in sorted(plant.parts_of(link for path in paths for link in path["links"])):
        plant.wait_for_links()
        assert settle(plant, tried, 60)
        wait_until_passing(near, far)
        tally.update(cuts=1, lossy=plant.count_lost(part, near, far) > 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=20)
    parser.add_argument("--hosts", type=int, default=7)
    options = parser.parse_args()
    tally: Counter[str] = Counter()
    for seed in range(options.networks):
        with tempfile.TemporaryDirectory() as folder, Network(Path(folder)) as net:
            measure(net, seed, string.ascii_lowercase[:options.hosts], tally)
    print(f"| {options.networks} networks of {options.hosts} hosts | |\n|---|--:|")
    for key, title in ROWS.items():
        print(f"| {title} | {tally[key]} |")


if __name__ == "__main__":
    main()
