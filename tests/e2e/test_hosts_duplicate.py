"""The policy `duplicate`, judged by the packets that arrive. No daemon runs as root."""

import socket
import struct

import pytest

from harness.hosts import BOTH, IPV4, IPV6, exchange, passing, shipped_network  # noqa: F401
from harness.namespaces import needs_root
from harness.traffic import Stream, Transfer, arrives, too_big
from harness.waiting import wait_for

pytestmark = needs_root
DUPLICATE = ["--policy", "duplicate"]
COPY_PORT = 7403


def ring(net, flags=DUPLICATE):
    net.chain("abz")
    net.chain("acdz")
    net.start()
    return net.protect("abz", "acdz", flags=flags)


def protect_twofold(host, *flags):
    wait_for(lambda: host.menger("protect", "--to", "z", *flags, status=None).returncode == 0
             and host.protection("z")["count"] == 2, "two paths")


def copies(host, direction="out", target="z"):
    return {"".join(path["nodes"]): path["copies"][direction]
            for path in host.protection(target)["paths"] if "copies" in path}


def expect_nothing_left(*hosts):
    for host in hosts:
        wait_for(lambda: not host.entries() and not host.hooks()
                 and "clsact" not in host.run("tc", "qdisc"), f"'{host.name}' to clear up")


def test_both_families_arrive_once_over_links_of_any_kind_and_are_counted(net):
    net.link("a", "b")
    net.link("b", "z", over=net.tunnel("b", "z"))
    net.link("a", "c", over=net.tunnel("a", "c"))
    net.plug("cd")
    net.link("d", "z")
    for name in "cd":
        net[name].config["discover"] = ["eth4"]
    near, far = net.behind("a", "n"), net.behind("z", "f")
    net.start()
    a, z = net["a"], net["z"]
    wait_for(lambda: len(net["c"].status()["neighbours"]) == 2)
    net.protect("abz", "acdz", flags=DUPLICATE)
    for family in BOTH:
        with Transfer(near, far, family) as transfer, Stream(far, near, family) as stream:
            transfer.expect_progress()
        assert stream.lost == stream.repeated == 0
    exchange(a, z)

    def have_all_come():
        counts = [list(copies(a, direction).values()) for direction in ("out", "back")]
        return all(one["sent"] == other["sent"] == one["first"] + other["first"]
                   == one["discarded"] + other["discarded"] > 40
                   and one["missing"] == other["missing"] == 0 for one, other in counts)

    wait_for(have_all_come, "the counters to agree")
    assert a.metric("menger_copies_sent_total", path="a-b b-z", direction="out") > 40
    assert "DISCARDED" in a.menger("watch", "--once").stdout

    a.menger("unprotect", "--to", "z")
    expect_nothing_left(*net.daemons())


@pytest.mark.parametrize("policy", ["duplicate", "failover"])
@pytest.mark.parametrize("dying", ["ab", "cz"], ids=["fast", "slow"])
def test_a_silent_cut_loses_nothing_though_one_path_is_50_ms_slower(net, policy, dying):
    slow_cost = 1 if dying == "cz" else 3  # so that the control's traffic is on the dying path
    net.chain("abz", cost=2)
    net.link("a", "c", slow_cost, over=net.tunnel("a", "c", delay_ms=50))
    net.link("c", "z", slow_cost)
    net.start()
    net.protect("abz", "acz", flags=["--policy", policy])
    with Stream(net["a"], net["z"], per_ms=10) as stream:
        stream.expect_progress(2000)
        net[tuple(dying)].impair(100)
        net["a"].wait_for_paths("z", "acz" if dying == "ab" else "abz")
        net[tuple(dying)].impair(0)
        net["a"].wait_for_paths("z", "abz", "acz")
        stream.expect_progress(4000)
    assert stream.repeated == 0
    assert (stream.lost == 0) == (policy == "duplicate")


@pytest.mark.parametrize("count", [3, 2])
def test_three_paths_survive_two_cuts_at_once_and_two_do_not(net, count):
    for cost, path in enumerate(("abz", "acz", "adz"), 1):
        net.chain(path, cost=cost)
    net.start()
    flags = ["--count", 3] if count == 3 else []
    net.protect(*("abz", "acz", "adz")[:count], flags=DUPLICATE + flags)
    with Stream(net["z"], net["a"], IPV6, per_ms=10) as stream:
        net["a", "b"].impair(100)
        net["c", "z"].impair(100)
        net["a"].wait_for_paths("z", "adz")
    assert stream.repeated == 0 and (stream.lost == 0) == (count == 3)


def test_two_lossy_paths_lose_only_what_both_lose_and_the_counters_show_it(net):
    ring(net)
    net["b", "z"].impair(5)
    net["c", "d"].impair(5)
    with Stream(net["a"], net["z"], per_ms=10) as stream:
        stream.expect_progress(30_000)
    assert 0.001 < stream.lost / stream.sent < 0.005 and stream.repeated == 0
    counts = wait_for(lambda: (now := copies(net["a"])) and all(
        each["sent"] == each["first"] + each["discarded"] + each["missing"] == stream.sent
        for each in now.values()) and now, "the last tallies")
    assert all(0.04 < each["missing"] / each["sent"] < 0.06 for each in counts.values())


def test_a_blocked_path_delays_no_other(net):
    ring(net)
    for link in ("ab", "ac"):
        port = net[tuple(link)].ports["a"]
        queue = ("tc", "qdisc", "add", "dev", port.interface, "root", "tbf", "rate", "8kbit",
                 "burst", 1600, "limit", 100_000_000)
        with Stream(net["a"], net["z"], per_ms=10) as stream:
            stream.sender.setblocking(False)  # a full socket would now lose packets
            port.host.run(*queue)
            stream.expect_progress(5000)
        assert stream.lost == stream.repeated == 0, link
        port.host.run("tc", "qdisc", "delete", "dev", port.interface, "root")
        net["a"].wait_for_paths("z", "abz", "acdz")


def test_senders_learn_the_least_mtu_less_the_header(net):
    net.chain("abz")
    net.link("a", "c")
    net.link("c", "z", mtu=1400)
    near = net.behind("a", "n")
    net.start()
    status = net.protect("abz", "acz", flags=DUPLICATE)
    assert sorted(path["mtu"] for path in status["paths"]) == [1332, 1432]
    net["a", "b"].ports["b"].filter("40 0 0 36,21 1 0 7403")  # so that the small path must do
    for family in BOTH:
        assert arrives(near, net["z"], family, size=1332)
        assert too_big(near, net["z"], family, 1333)[1] == 1332
    assert passing(near, net["z"]) == set(BOTH)

    for port in net["c", "z"].ports.values():
        port.set("mtu", 1300)
    wait_for(lambda: "need an MTU of 1348" in net["a"].protection("z")["problem"])
    assert arrives(net["a"], net["z"], IPV4, size=1232)


def test_paths_may_enter_a_node_by_one_interface_and_strangers_there_are_counted(net):
    switch = net.lan(*"abcms")
    for pair in ("ab", "ac", "bm", "cm"):
        net.link(*pair, over=switch)
    net.chain("mdz")
    net.chain("mez")
    stranger, m = net["s"], net["m"]
    stranger.config = None
    net.start()
    protect_twofold(net["a"], *DUPLICATE)
    with Stream(net["a"], net["z"]) as stream, stranger.socket() as sender:
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_TTL, 255)
        for payload in (bytes(3), struct.pack("!QQI", 1, 1, 1) + bytes(40)):
            sender.sendto(payload, (switch["m"].addresses[IPV4], COPY_PORT))
        for cause in ("truncated", "foreign"):
            wait_for(lambda: m.metric("menger_copies_dropped_total", cause=cause) == 1, cause)
        net["d", "z"].impair(100)
        wait_for(lambda: net["a"].protection("z")["count"] == 1)
    assert stream.lost == stream.repeated == 0


def test_restarts_and_changes_of_policy_lose_and_repeat_nothing(net):
    net.chain("abz")
    net.start()
    a, z = net["a"], net["z"]
    net.protect("abz")
    with Stream(a, z) as there, Stream(z, a, IPV6) as back:
        net.protect("abz", flags=DUPLICATE)
        hooks = {host.name: len(host.hooks()) for host in net.daemons()}
        for name in "azbb":
            net[name].leave()
            there.expect_progress(300)
            net[name].start()
            a.wait_for_paths("z", "abz")
            there.expect_progress(500)
        wait_for(lambda: {host.name: len(host.hooks()) for host in net.daemons()} == hooks,
                 "the hooks of earlier lives to go", timeout=40)
        a.protect("z", "--policy", "failover")
        wait_for(lambda: not any(host.hooks() for host in net.daemons()))
    assert there.lost == there.repeated == back.lost == back.repeated == 0


@pytest.mark.parametrize("name", "az")
@pytest.mark.alone
def test_an_end_whose_links_return_one_by_one_keeps_both_its_copies(net, name):
    ring(net)
    slow = net[("a", "c") if name == "a" else ("d", "z")].ports[name]
    with Stream(net["a"], net["z"]) as stream:
        net[name].leave()
        net[name].drop(slow.interface, "meta l4proto tcp")
        net[name].start()
        stream.expect_progress(1200)
        before = sum(net["c"].sent_bytes().values())
        stream.expect_progress(200)
        assert sum(net["c"].sent_bytes().values()) - before > 200 * 80
        net[name].drop(slow.interface, "meta l4proto tcp", False)
        net["a"].wait_for_paths("z", "abz", "acdz")
    assert stream.lost == stream.repeated == 0


def test_nothing_is_left_after_a_stop_or_a_crash_and_restart(net):
    ring(net)
    net["b"].stop()
    assert not net["b"].hooks()
    net["z"].kill()
    assert net["z"].hooks()
    net["z"].start()
    net["a"].wait_for_paths("z", "acdz")
    exchange(net["a"], net["z"])
    for name in "ac":
        net[name].kill()
    net["c"].start()
    net["a"].run(net["a"].bin / "mengerd", "--config", net["a"].config_file, "--clear")
    expect_nothing_left(*net.daemons())


@pytest.mark.parametrize("name", "acz")
def test_a_node_that_cannot_is_named_and_all_else_works(net, name):
    net[name].wrapper = ["setpriv", "--bounding-set=-bpf,-sys_admin"]
    net.chain("abz")
    net.chain("acdz")
    net.start()
    a = net["a"]
    protect_twofold(a)
    refusal = a.menger("protect", "--to", "z", *DUPLICATE, status=1).stderr
    assert "CAP_BPF" in refusal and f"'{name}'" in refusal
    assert a.protection("z")["policy"] == "failover"
    exchange(a, net["z"])
