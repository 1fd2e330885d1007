"""Debian's FRR in a lab's namespaces: point-to-point OSPF with BFD, and no throttles."""

import json
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from harness.waiting import wait_for
from lab_network import Hop, Network

PROGRAMS = Path("/usr/lib/frr")

BFD = """bfd
 profile fast
  detect-multiplier 3
  receive-interval {hello_ms}
  transmit-interval {hello_ms}
"""
# Quick OSPF hellos only shorten the wait for a healed link: BFD finds the failures.
OSPF_LINK = """interface {interface}
 ip ospf area 0
 ip ospf network point-to-point
 ip ospf cost 1
 ip ospf dead-interval minimal hello-multiplier 5
 ip ospf bfd
 ip ospf bfd profile fast
"""
# Without equal-cost multipath, there is one path to trace and cut.
OSPF = """interface lo
 ip ospf area 0
router ospf
 ospf router-id {address}
 log-adjacency-changes
 maximum-paths 1
 timers throttle spf 0 0 0
 timers throttle lsa all 0
 timers lsa min-arrival 0
"""


def ask(vty: socket.socket, command: str) -> bytes:
    """A reply ends in three zero bytes and a status."""
    vty.sendall(f"{command}\0".encode())
    reply = b""
    while reply[-4:-1] != bytes(3):
        part = vty.recv(1 << 16)
        assert part, f"FRR hung up on '{command}'"
        reply += part
    assert reply[-1] == 0, f"FRR refused '{command}': {reply!r}"
    return reply[:-4]


class FrrRouting:
    name = "FRR"

    def __init__(self, network: Network, folder: Path, hello_ms: int) -> None:
        self.network = network
        self.hello_ms = hello_ms
        self.folders = {name: folder / str(place) for place, name in enumerate(network.nodes)}

    def start(self, node: str, daemon: str, config: str, *flags: str) -> "subprocess.Popen[bytes]":
        folder = self.folders[node]
        folder.mkdir(exist_ok=True)
        shutil.chown(folder, "frr", "frr")
        (folder / f"{daemon}.conf").write_text(config)
        with open(folder / f"{daemon}.log", "w") as log:
            return self.network.start(
                node, str(PROGRAMS / daemon), f"--config_file={folder}/{daemon}.conf",
                f"--pid_file={folder}/{daemon}.pid", f"--socket={folder}/zserv.api",
                f"--vty_socket={folder}", "--vty_port=0", "--log=stdout", "--log-level=info",
                *flags, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                start_new_session=True)  # as a lab's daemons are, to be scheduled alike

    def start_all(self, daemons: list["subprocess.Popen[bytes]"]) -> None:
        for node in self.folders:
            daemons.append(self.start(node, "zebra", ""))
        self.wait_for_sockets("zebra")
        for node, folder in self.folders.items():
            daemons.append(self.start(node, "bfdd", BFD.format(hello_ms=self.hello_ms),
                                      f"--bfdctl={folder}/bfdd.sock"))
        self.wait_for_sockets("bfdd")
        for node, interfaces in self.network.neighbours.items():
            config = "".join(OSPF_LINK.format(interface=interface) for interface in interfaces)
            daemons.append(self.start(node, "ospfd",
                                      config + OSPF.format(address=self.network.address(node))))
        self.wait_for_sockets("ospfd")
        for node in self.folders:
            self.wait_for_links([node])

    def wait_for_sockets(self, daemon: str) -> None:
        wait_for(lambda: all((folder / f"{daemon}.vty").exists()
                             for folder in self.folders.values()), daemon, timeout=120)

    def show(self, node: str, daemon: str, what: str) -> Any:
        """Asks as vtysh does, which would take far longer to start than to ask."""
        with socket.socket(socket.AF_UNIX) as vty:
            vty.settimeout(60)
            vty.connect(str(self.folders[node] / f"{daemon}.vty"))
            ask(vty, "enable")
            return json.loads(ask(vty, f"show {what} json"))

    def links_are_watched(self, node: str) -> bool:
        fast = [peer for peer in self.show(node, "bfdd", "bfd peers") if peer["status"] == "up"
                and peer["remote-transmit-interval"] == peer["transmit-interval"] == self.hello_ms]
        neighbours = self.show(node, "ospfd", "ip ospf neighbor").get("neighbors", {})
        full = [link for links in neighbours.values() for link in links
                if link["converged"] == "Full"]
        return len(fast) == len(full) == len(self.network.neighbours[node])

    def wait_for_links(self, nodes: Iterable[str]) -> None:
        wait_for(lambda: all(map(self.links_are_watched, nodes)), "OSPF and BFD", timeout=90)

    def settled_path(self, healed: Hop | None) -> list[Hop]:
        def shortest_and_watched() -> list[Hop]:
            path = self.network.trace()
            ready = (len(path) == self.network.least_hops
                     and all(self.links_are_watched(hop.head) for hop in path))
            return path if ready else []

        if healed:
            self.wait_for_links([healed.tail, healed.head])
        return list(wait_for(shortest_and_watched, "FRR's shortest path", timeout=90))

    def link_ends_lost(self) -> int:
        return sum((folder / "ospfd.log").read_text().count("Full -> ")
                   for folder in self.folders.values())


@contextmanager
def running_frr(network: Network, hello_ms: int) -> Iterator[FrrRouting]:
    daemons: list[subprocess.Popen[bytes]] = []

    def stop() -> None:
        for daemon in daemons:
            daemon.terminate()
        for daemon in daemons:
            try:
                daemon.wait(10)
            except subprocess.TimeoutExpired:
                daemon.kill()
                daemon.wait()

    with ExitStack() as undo:
        folder = Path(undo.enter_context(tempfile.TemporaryDirectory(prefix="menger-frr-")))
        shutil.chown(folder, "frr", "frr")
        undo.callback(stop)
        routing = FrrRouting(network, folder, hello_ms)
        routing.start_all(daemons)
        yield routing
