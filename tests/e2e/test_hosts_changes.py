"""Changing prefixes and terms under traffic, and one protection that both ends want."""

import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from copy import copy

import pytest

from harness.hosts import BOTH, IPV4, IPV6, exchange, network, passing  # noqa: F401
from harness.namespaces import needs_root
from harness.traffic import Stream
from harness.waiting import wait_for

pytestmark = needs_root

# Longer than old paths take to go, which is the last moment at which a change could lose packets.
AFTERMATH_PACKETS = 500


@pytest.fixture
def fan(net):
    for cost, transit in enumerate("bcd", 1):
        net.chain(f"a{transit}z", cost=cost)
    net.start()
    return net


@contextmanager
def streams(net):
    """Both families both ways between a and z."""
    with ExitStack() as running:
        four = [running.enter_context(Stream(net[source], net[target], family))
                for source, target in ("az", "za") for family in BOTH]
        four[0].expect_progress()
        yield four
        four[0].expect_progress(AFTERMATH_PACKETS)


def losses(four):
    return [stream.lost for stream in four]


def configure(host, *protections):
    host.config["forwarding"]["protections"] = list(protections)
    host.reload()


def test_ending_a_protection_and_asking_anew_loses_packets(fan):
    """The control for the tests below."""
    fan.protect("abz", "acz", "adz")
    with streams(fan) as four:
        fan["a"].menger("unprotect", "--to=z")
        fan.protect("abz", "acz", flags=["--count=2"])
    assert all(losses(four))


def test_protect_changes_the_terms_with_no_gap(fan):
    fan.protect("abz", "acz", "adz")
    with streams(fan) as four:
        changed = fan["a"].protect("z", "--count=2", "--policy=spread")
        assert [path["state"] for path in changed["paths"]] == ["active", "active"]
        four[0].expect_progress(AFTERMATH_PACKETS)
        changed = fan["a"].protect("z", "--count=1", "--disjoint=node")
        assert (changed["count"], changed["disjoint"], changed["policy"]) == (1, "node", "failover")
    assert losses(four) == [0] * 4
    wait_for(lambda: not fan["c"].entries() and not fan["d"].entries(), "the old paths to go")
    fan["a"].stop()
    fan["a"].start()
    assert fan["a"].wait_for_paths("z", "abz")["disjoint"] == "node"


def test_a_reload_changes_the_terms_with_no_gap(fan):
    a = fan["a"]
    configure(a, {"to": "z", "count": 1})
    a.wait_for_paths("z", "abz")
    with streams(fan) as four:
        configure(a, {"to": "z", "policy": "spread"})
        changed = a.wait_for_paths("z", "abz", "acz", "adz")
    assert losses(four) == [0] * 4
    assert [path["state"] for path in changed["paths"]] == ["active"] * 3


@pytest.mark.parametrize("end, far", ["az", "za"])
def test_a_reload_adds_and_removes_prefixes_with_no_gap(fan, end, far):
    fan.protect("abz", "acz", "adz")
    host, alias = fan[end], copy(fan[end])
    alias.addresses = {IPV4: "192.0.2.1", IPV6: "2001:db8::1"}
    host.batch("address add 192.0.2.1 dev lo", "address add 2001:db8::1 dev lo nodad")
    prefixes = host.config["forwarding"]["prefixes"]
    assert passing(fan[far], alias) == set()
    with streams(fan) as four:
        prefixes += ["192.0.2.0/24", "2001:db8::/64"]
        host.reload()
        wait_for(lambda: passing(fan[far], alias) == set(BOTH), "the new prefixes")
        del prefixes[2:]
        host.reload()
        wait_for(lambda: passing(fan[far], alias) == set(), "the prefixes to go")
    assert losses(four) == [0] * 4


def test_the_other_end_joins_and_leaves_a_protection_with_no_gap(fan):
    fan.protect("abz", "acz", flags=["--count=2"])
    with streams(fan) as four:
        mirrored = fan["z"].protect("a", "--count=2")
        assert ["".join(path["nodes"]) for path in mirrored["paths"]] == ["zba", "zca"]
        refusal = fan["z"].menger("protect", "--to=a", "--policy=spread", status=2).stderr
        assert "already covers both directions" in refusal
        fan["z"].menger("unprotect", "--to=a")
    assert losses(four) == [0] * 4


@pytest.mark.parametrize("first_to_leave, last", ["az", "za"])
def test_a_protection_stands_while_either_end_wants_it(fan, first_to_leave, last):
    fan.protect("abz", "acz", flags=["--count=2"])
    fan["z"].protect("a", "--count=2")
    fan[first_to_leave].menger("unprotect", "--to", last)
    wait_for(lambda: passing(fan["a"], fan["z"]) == set(BOTH))
    fan["a", "b"].cut()
    fan[last].wait_for_paths(first_to_leave, *(last + by + first_to_leave for by in "cd"))
    wait_for(lambda: passing(fan["a"], fan["z"]) == set(BOTH))
    fan[last].menger("unprotect", "--to", first_to_leave)
    wait_for(lambda: not any(host.entries() for host in fan.daemons()), "the routes to go")


def test_both_ends_may_have_the_protection_in_their_configuration(net):
    net.chain("abz")
    net.chain("acz", cost=2)
    for own, other in ("az", "za"):
        net[own].config["forwarding"]["protections"] = [{"to": other}]
    for restarted in ("", "a", "z"):
        if restarted:
            net[restarted].kill()
        net.start()
        for own, other in ("az", "za"):
            net[own].wait_for_paths(other, *(own + by + other for by in "bc"))
            wait_for(lambda: net[own].protection(other)["problem"] == "", "no problem")
        wait_for(lambda: passing(net["a"], net["z"]) == set(BOTH))
        exchange(net["a"], net["z"])


def stall_a_change_of_terms(net):
    """Returns the source, whose searches wait for a frozen node that its neighbours still trust."""
    net.chain("abz")
    net.chain("acz", cost=2)
    for host in net.daemons():
        host.config["timers"]["hold_ms"] = 60_000
        host.config["forwarding"].update(hello_ms=1000, multiplier=60)
    net.start()
    net.protect("abz", "acz")
    net["b"].process.send_signal(signal.SIGSTOP)
    return net["a"]


def test_a_change_of_terms_that_times_out_holds_up_no_later_one(net):
    a = stall_a_change_of_terms(net)
    assert a.menger("protect", "--to=z", "--count=1", "--timeout=0.5", status=None).returncode != 0
    net["b"].process.send_signal(signal.SIGCONT)
    assert len(a.protect("z")["paths"]) == 2
    assert len(a.protect("z", "--count=1")["paths"]) == 1
    exchange(a, net["z"])


def test_a_protect_that_waits_holds_up_neither_a_reload_nor_a_stop(net):
    a = stall_a_change_of_terms(net)
    with ThreadPoolExecutor(1) as threads:
        call = threads.submit(a.menger, "protect", "--to=z", "--policy=spread", "--timeout=50",
                              status=None)
        wait_for(lambda: a.protection("z")["policy"] == "spread", "the wish")
        a.reload()
        assert not call.done()
        a.stop()
        assert "shutting down" in call.result().stderr
    net["b"].process.send_signal(signal.SIGCONT)
    a.start()
    assert a.wait_for_paths("z", "abz", "acz")["policy"] == "failover"
