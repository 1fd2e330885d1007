"""Random failures in a lab, one at a time, under a protection's stream."""

import os
import random
import signal
from itertools import cycle, islice

from .protection import protect, unprotect, wait_for_paths
from .traffic import Stream, stacks_of


def fail_and_mend(lab, source, stream, chance, kind, count):
    """Fails a link or a transit node in use, and returns once `count` paths are back."""
    paths = wait_for_paths(lab, source, count)["paths"]
    nodes = chance.choice([path for path in paths if path["state"] == "active"])["nodes"]
    if kind in ("carrier", "silent"):
        hop = chance.randrange(len(nodes) - 1)
        lab.command("cut", *nodes[hop:hop + 2], *(["--silent"] if kind == "silent" else []))
        stream.expect_progress(500)
        lab.command("heal", *nodes[hop:hop + 2])
    else:
        node = chance.choice(nodes[1:-1])
        if kind == "kill":
            os.kill(lab.nodes()[node]["pid"], signal.SIGKILL)
        lab.command("stop", node)
        stream.expect_progress(500)
        lab.command("start", node)
    wait_for_paths(lab, source, count)


def ordeal(lab, source, target, policy, failures, seed=1):
    """Returns a 10 kHz stream that has been through them. The lab needs two disjoint paths."""
    stacks, chance = stacks_of(lab), random.Random(seed)
    protect(lab, source, target, "--policy", policy, "--disjoint", "node", "--count", 2)
    wait_for_paths(lab, source, 2)
    with Stream(stacks[source], stacks[target], per_ms=10) as stream:
        for kind in islice(cycle(["silent", "carrier", "kill", "stop"]), failures):
            fail_and_mend(lab, source, stream, chance, kind, 2)
    unprotect(lab, source, target)
    return stream


def ring_file(folder):
    file = folder / "ring.csv"
    file.write_text("from,to\ns,a\na,t\ns,b\nb,c\nc,t\n")
    return file


def check_ordeal(lab, failures):
    stream = ordeal(lab, "s", "t", "duplicate", failures)
    assert stream.lost == stream.repeated == 0
    # A cut can miss: the traffic may just have moved back to a link that has ended its wait.
    assert any(ordeal(lab, "s", "t", "failover", 1).lost > 0 for _ in range(3))


def check_impairment(lab, policy="duplicate"):
    """With a single path, so that what the link drops of the copies is lost."""
    stacks = stacks_of(lab)
    protect(lab, "s", "t", "--policy", policy, "--count", 1, "--exclude-node", "b")

    def loss():
        with Stream(stacks["s"], stacks["t"], per_ms=10) as stream:
            stream.expect_progress(5000)
        return stream.lost / stream.sent

    assert "2% loss each way" in lab.command("impair", "a", "t", "--loss", 2).stdout
    assert [link.get("loss_percent") for link in lab.status()["links"]] == [None, 2] + 3 * [None]
    assert loss() > 0.01
    assert "Healed 1 link" in lab.command("heal", "a", "t").stdout
    assert loss() == 0
    unprotect(lab, "s", "t")
