"""Checks flows and their certificates, with readers that share no code with Menger."""

import csv
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from pytest import approx

SLACK = 1e-6


@dataclass
class Problem:
    """Parallel links of equal cost are as one: capacity and lower are by (tail, head, cost)."""

    capacity: Counter = field(default_factory=Counter)
    lower: Counter = field(default_factory=Counter)
    supplies: Counter = field(default_factory=Counter)
    ends: dict = field(default_factory=dict)

    def add(self, tail, head, capacity, cost=1, lower=0):
        if tail != head:
            self.capacity[tail, head, cost] += float(capacity)
            self.lower[tail, head, cost] += float(lower)


def read_dimacs(file):
    problem = Problem()
    for kind, *words in filter(None, map(str.split, file.read_text().splitlines())):
        if kind == "n" and words[1] in ("s", "t"):
            problem.ends[words[1]] = words[0]
        elif kind == "n":
            problem.supplies[words[0]] = float(words[1])
        elif kind == "a" and len(words) == 3:
            problem.add(*words)
        elif kind == "a":
            problem.add(words[0], words[1], words[3], float(words[4]), words[2])
    return problem


def read_two_way_csv(file):
    """From node 1 to the last."""
    problem = Problem()
    for row in csv.DictReader(file.read_text().splitlines()):
        problem.add(row["from"], row["to"], row["capacity"])
        problem.add(row["to"], row["from"], row["capacity"])
    problem.ends = {"s": "1", "t": max((tail for tail, _, _ in problem.capacity), key=int)}
    return problem


def check_conserved(links, supplies):
    balance = Counter(supplies)
    for link in links:
        balance[link["from"]] -= link["flow"]
        balance[link["to"]] += link["flow"]
    assert max(map(abs, balance.values())) <= SLACK * max(supplies.values())


def check_cut(problem, flow):
    """The cut's links leave a side that holds the source, and all that leave it sum to the flow."""
    cut = {(link["from"], link["to"]) for link in flow["cut"]["links"]}
    heads = defaultdict(list)
    for (tail, head, _), capacity in problem.capacity.items():
        if capacity > 0 and (tail, head) not in cut:
            heads[tail].append(head)
    side, waiting = {flow["from"]}, [flow["from"]]
    while waiting:
        fresh = set(heads[waiting.pop()]) - side
        side |= fresh
        waiting += fresh
    assert flow["to"] not in side
    size = sum(capacity for arc, capacity in problem.capacity.items() if arc[:2] in cut)
    assert size == approx(flow["value"], rel=SLACK)


def check_potentials(problem, flow, supplies):
    """No flow costs less than the dual objective of any potentials."""
    price = flow["potentials"]
    bound = -sum(supply * price[node] for node, supply in supplies.items())
    for arc, capacity in problem.capacity.items():
        reduced = arc[2] + price[arc[0]] - price[arc[1]]
        bound += reduced * (capacity if reduced < 0 else problem.lower[arc])
    assert bound == approx(flow["cost"], rel=SLACK)


def check_flow(problem, flow):
    carried, least, most = Counter(), Counter(), Counter()
    for link in flow["links"]:
        assert 0 < link["flow"] <= link["capacity"] * (1 + SLACK)
        carried[link["from"], link["to"]] += link["flow"]
    for arc, capacity in problem.capacity.items():
        least[arc[:2]] += problem.lower[arc]
        most[arc[:2]] += capacity
    for pair in {*carried, *most}:
        assert least[pair] * (1 - SLACK) <= carried[pair] <= most[pair] * (1 + SLACK)
    supplies = problem.supplies
    if problem.ends:
        assert (flow["from"], flow["to"]) == (problem.ends["s"], problem.ends["t"])
        supplies = {flow["from"]: flow["value"], flow["to"]: -flow["value"]}
        check_cut(problem, flow)
    check_conserved(flow["links"], supplies)
    if flow["goal"] == "min-cost":
        check_potentials(problem, flow, supplies)
