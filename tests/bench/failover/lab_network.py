"""The namespaces of a netns lab: where packets go in them, and how to cut a link."""

import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import networkx
from harness.lab import Lab
from harness.traffic import Stack

DROP_EVERYTHING = 'bpf direct-action bytecode "1,6 0 0 2"'


@dataclass(frozen=True)
class Hop:
    tail: str
    head: str
    interface: str  # a link has the same name at both ends


class Network:
    """A lab, and the two nodes most hops apart in it, between which the traffic runs."""

    def __init__(self, lab: Lab) -> None:
        status = lab.status()
        self.nodes: dict[str, Any] = {node["name"]: node for node in status["nodes"]}
        self.stacks = {name: Stack(node) for name, node in self.nodes.items()}
        self.links = status["links"]
        self.neighbours: dict[str, dict[str, str]] = {name: {} for name in self.nodes}
        for place, link in enumerate(self.links):
            self.neighbours[link["from"]][f"link{place}"] = link["to"]
            self.neighbours[link["to"]][f"link{place}"] = link["from"]
        graph = networkx.Graph([(link["from"], link["to"]) for link in self.links])
        _, self.source, self.target = min(
            (-hops, source, target) for source, row in networkx.shortest_path_length(graph)
            for target, hops in row.items())
        self.least_hops = networkx.shortest_path_length(graph, self.source, self.target)

    def address(self, name: str) -> str:
        return str(self.nodes[name]["address"])

    def trace(self) -> list[Hop]:
        """The path that the kernels give the traffic, or nothing if it does not arrive."""
        path: list[Hop] = []
        node = self.source
        while node != self.target:
            arrival = ["iif", path[-1].interface] if path else []
            try:
                (route,) = self.stacks[node].ip("route", "get", self.address(self.target), "from",
                                                self.address(self.source), *arrival)
            except subprocess.CalledProcessError:
                return []
            if len(path) == len(self.nodes):
                return []
            path.append(Hop(node, self.neighbours[node][route["dev"]], route["dev"]))
            node = path[-1].head
        return path

    def start(self, name: str, *command: str, **options: Any) -> "subprocess.Popen[bytes]":
        process: subprocess.Popen[bytes] = self.stacks[name].call(
            lambda: subprocess.Popen(command, **options))
        return process

    @contextmanager
    def armed_cut(self, hop: Hop, silent: bool) -> Iterator["Cut"]:
        """Readies the commands of `menger lab cut`, and heals the link afterwards."""
        with ExitStack() as undo:
            if silent:
                ends, tool = [hop.head, hop.tail], "tc"
                line = f"filter add dev {hop.interface} ingress {DROP_EVERYTHING}"
                for end in ends:
                    run = self.stacks[end].run
                    run("tc", "qdisc", "add", "dev", hop.interface, "ingress")
                    undo.callback(run, "tc", "qdisc", "delete", "dev", hop.interface, "ingress")
            else:
                ends, tool, line = [hop.head], "ip", f"link set {hop.interface} down"
                pinned = self.stacks[hop.head].ip("neighbour", "show", "dev", hop.interface,
                                                  "nud", "permanent")
                undo.callback(self.raise_link, hop, pinned)
            yield Cut(line, [undo.enter_context(self.start(end, tool, "-batch", "-",
                                                           stdin=subprocess.PIPE))
                             for end in ends])

    def raise_link(self, hop: Hop, pinned: list[dict[str, str]]) -> None:
        run = self.stacks[hop.head].run
        run("ip", "link", "set", hop.interface, "up")
        for entry in pinned:
            run("ip", "neighbour", "replace", entry["dst"], "lladdr", entry["lladdr"],
                "dev", hop.interface, "nud", "permanent")


@dataclass
class Cut:
    """Tools that already wait for their command, so that both ends are cut together."""

    line: str
    tools: list["subprocess.Popen[bytes]"]

    def fire(self) -> None:
        for tool in self.tools:
            assert tool.stdin
            tool.stdin.write(f"{self.line}\n".encode())
            tool.stdin.close()
        for tool in self.tools:
            assert tool.wait() == 0, f"{self.line} failed"
