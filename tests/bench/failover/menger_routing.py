"""A protection of two paths between a lab's farthest nodes."""

import re
from pathlib import Path

import psutil
from harness.lab import Lab
from harness.protection import protect, wait_for_paths
from harness.waiting import wait_for
from lab_network import Hop, Network

# Traffic returns to a healed link at once, so that the backup is there for the next trial.
NO_WAITING = "  first_wait_ms: 0\n  longest_wait_ms: 0\n  recheck_ms: 300\n"
# A link that stays silent also goes down a little later, which is no second loss.
LINK_LOST = re.compile("' is silent: |' is down: (?!its fast hellos did not return)")


class MengerRouting:
    name = "Menger"

    def __init__(self, lab: Lab, network: Network) -> None:
        self.lab = lab
        self.network = network
        status = protect(lab, network.source, network.target, "--count", "2")
        self.cost = sum(path["cost"] for path in status["paths"])

    def settled_path(self, healed: Hop | None) -> list[Hop]:
        wait_for_paths(self.lab, self.network.source, 2, self.cost)
        return list(wait_for(self.network.trace, "Menger's path"))

    def link_ends_lost(self) -> int:
        return sum(len(LINK_LOST.findall(Path(node["log"]).read_text()))
                   for node in self.network.nodes.values())


def restart_with_fast_timers(lab: Lab, network: Network, hello_ms: int) -> None:
    """One by one, lest handshakes starve the hellos. The controller has no part in a failover."""
    stop_daemons(lab, network)
    for name, node in network.nodes.items():
        file = Path(node["config"])
        before, section, after = file.read_text().partition("\nforwarding:\n")
        assert section, f"{file} has no forwarding section"
        file.write_text(f"{before}{section}  hello_ms: {hello_ms}\n{NO_WAITING}{after}")
        lab.command("start", name)


def stop_daemons(lab: Lab, network: Network) -> None:
    """Leaves bare namespaces."""
    lab.command("stop", "--controller")
    daemons = [psutil.Process(node["pid"]) for node in lab.nodes().values()]
    for daemon in daemons:
        daemon.terminate()
    wait_for(lambda: not any(node["running"] for node in lab.nodes().values()), "the daemons' end")
    assert not any(stack.entries() for stack in network.stacks.values()), "routes were left"
