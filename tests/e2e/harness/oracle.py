"""Counts and checks disjoint paths without any of Menger's code.

NetworkX's disjoint-path functions count parallel links once, so this uses its maximum flow, with
one unit of capacity for each link.
"""

import json
from collections import namedtuple

import networkx as nx

Link = namedtuple("Link", "source target one_way", defaults=[False])


class Network:
    def __init__(self, links, nodes=()):
        """`links` holds (from, to) or (from, to, one_way)."""
        self.links = [Link(*link) for link in links if link[0] != link[1]]
        self.nodes = sorted({*nodes, *(end for link in self.links for end in link[:2])})

    @classmethod
    def from_graphml(cls, file):
        """Names the nodes by their labels, which must be distinct."""
        graph = nx.read_graphml(file, force_multigraph=True)
        label = dict(graph.nodes(data="label"))
        assert len(set(label.values())) == len(label)
        return cls([(label[a], label[b], graph.is_directed()) for a, b in graph.edges()],
                   label.values())

    def write(self, file):
        """Writes a topology file, as JSON, which is YAML too."""
        directed = {link.one_way for link in self.links}
        assert len(directed) <= 1, "either all links are one-way or none"
        links = [{"from": link.source, "to": link.target} for link in self.links]
        topology = {"directed": True in directed, "nodes": self.nodes, "links": links}
        file.write_text(json.dumps(topology, ensure_ascii=False), encoding="utf-8")
        return file

    def without(self, *nodes):
        """The same nodes, with these cut off."""
        return Network([link for link in self.links if set(nodes).isdisjoint(link[:2])], self.nodes)

    def count(self, source, target, disjoint="link"):
        """The most paths that share no link, or no node."""
        graph = nx.DiGraph()
        for node in self.nodes:
            bound = {"capacity": 1} if disjoint == "node" else {}
            graph.add_edge((node, "in"), (node, "out"), **bound)
        for tail, head in self._arcs():
            arc = (tail, "out"), (head, "in")
            graph.add_edge(*arc, capacity=graph.edges.get(arc, {"capacity": 0})["capacity"] + 1)
        return nx.maximum_flow_value(graph, (source, "out"), (target, "in"))

    def check(self, answer):
        """Asserts that an answer, as JSON, is a largest set of disjoint paths in this network."""
        self.check_paths(answer)
        most = self.count(answer["from"], answer["to"], answer["disjoint"])
        assert answer["count"] == most, answer

    def check_paths(self, answer):
        """Asserts that an answer's paths exist, are simple and are disjoint."""
        source, target, disjoint = answer["from"], answer["to"], answer["disjoint"]
        paths = [path["nodes"] for path in answer["paths"]]
        assert answer["count"] == len(paths), answer
        unused = list(self.links)
        for path in paths:
            assert (path[0], path[-1]) == (source, target) and len(set(path)) == len(path), answer
            for a, b in zip(path, path[1:]):
                fitting = [link for link in (Link(a, b, True), Link(a, b), Link(b, a))
                           if link in unused]
                assert fitting, f"no link is left from {a} to {b} for {answer}"
                unused.remove(fitting[0])
        if disjoint == "node":
            inner = [node for path in paths for node in path[1:-1]]
            assert len(set(inner)) == len(inner), answer

    def _arcs(self):
        for link in self.links:
            yield link.source, link.target
            if not link.one_way:
                yield link.target, link.source
