"""Protections in a lab, as the command line shows them."""

from .programs import menger, menger_json, menger_lines
from .waiting import wait_for


def protect(lab, source, target, *flags):
    return menger_json("protect", "--lab", lab.folder, "--from", source, "--to", target, *flags)


def unprotect(lab, source, target):
    menger("unprotect", "--lab", lab.folder, "--from", source, "--to", target)


def standing(lab, source):
    return menger_lines("watch", "--once", "--lab", lab.folder, "--from", source)


def routes_of(status, *states):
    """The paths in those states, each as its nodes' names in one string."""
    return ["".join(path["nodes"]) for path in status["paths"] if path["state"] in states]


def wait_for_paths(lab, source, count, cost=None):
    """Returns the source's one protection once it has that many paths, all working."""
    def settled():
        (status,) = standing(lab, source)
        whole = status["count"] == len(status["paths"]) == count
        priced = cost in (None, sum(path["cost"] for path in status["paths"]))
        return status if whole and priced else None

    return wait_for(settled, timeout=90)
