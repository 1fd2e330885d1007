"""A busy link is not a failed link, and links differ in how soon they can be given up."""

import os
import re
import subprocess
from contextlib import ExitStack

import pytest
import yaml

from harness.congestion import Bottleneck, Case
from harness.hosts import PORT, exchange, network  # noqa: F401
from harness.namespaces import needs_root
from harness.programs import run
from harness.traffic import Namespace, Stream
from harness.waiting import wait_for

CASES = [Case("pfifo_fast", 2), Case("pfifo limit 1000", 1), Case("pfifo limit 30", 2),
         Case("pfifo limit 300", 2, "inside", protected=True), Case("pfifo limit 100", 1, "beside")]


@needs_root
@pytest.mark.alone
def test_full_queues_move_no_route_and_hide_no_cut(tmp_path):
    with ExitStack() as stack:
        necks = [stack.enter_context(Bottleneck(tmp_path / str(place), case))
                 for place, case in enumerate(CASES)]
        for neck in necks:
            stack.callback(lambda neck=neck: print(neck.case, neck.net.logs()))
            neck.start()
        for neck in necks:
            neck.saturate()
        wait_for(lambda: all(neck.flows.received > 12e6 for neck in necks), "the flows", timeout=40)
        for neck in necks:
            assert (neck.withdrawals(), neck.moves()) == (0, 0), neck.case
            assert neck.case.ways == 1 or neck.queue(1)["bytes"] < 1e6, neck.case
            link = neck.net["z"].neighbour("a")
            assert link["mtu"] == (1450 if neck.case.tunnel else 1500), neck.case
            # The control: but for their priority, the hellos do suffer.
            assert link["congested"] == (neck.case.queue != "pfifo_fast"), neck.case
        assert necks[0].net["z"].neighbour("a")["lost_hellos"] == 0
        assert necks[2].net["z"].neighbour("a")["lost_hellos"] > 2
        assert necks[2].net["z"].metric("menger_link_congested", neighbour="a") == 1
        for neck in necks:
            neck.cut()
            if neck.case.ways == 2:
                wait_for(lambda: neck.queue(1)["bytes"] > 1e6, "the flows to take the other way")


@needs_root
@pytest.mark.vm
@pytest.mark.alone
def test_fq_codel_moves_no_route(tmp_path):
    try:
        Namespace().run("tc", "qdisc", "add", "dev", "lo", "root", "fq_codel")
    except subprocess.CalledProcessError:
        if "MENGER_EMULATED" in os.environ:
            raise
        pytest.skip("this kernel lacks fq_codel, and the one of tests/vm/run has it")
    with Bottleneck(tmp_path / "net", Case("fq_codel", 2, rate="400kbit")) as neck:
        # The machine is slow. A turn of all the flows takes as long as three such hellos.
        for host in neck.net.daemons():
            host.config["forwarding"]["hello_ms"] = 300
        # A veth passes on the hash that TCP changes at each timeout, so one flow would be many.
        neck.net["x"].sysctl("net.core.txrehash", 0)
        neck.start()
        neck.saturate()
        wait_for(lambda: neck.flows.received > 6e5, "the flows", timeout=60)
        print(neck.net.logs())
        assert (neck.withdrawals(), neck.moves()) == (0, 0)
        assert neck.queue()["drops"] > 0 and neck.queue(1)["bytes"] < 1e5
        neck.cut()


@needs_root
@pytest.mark.parametrize("priority", [7, 6], ids=["privileged", "unprivileged"])
def test_all_of_a_daemons_packets_have_priority(net, priority):
    net.plug("ab")
    net.route_all()
    a, b = net["a"], net["b"]
    if priority == 6:
        a.wrapper = ["setpriv", "--bounding-set=-all"]
        del a.config["forwarding"]
    kinds = {"stream": "meta l4proto tcp tcp flags & rst == 0",
             "announcement": "meta l4proto udp ip6 daddr ff00::/8",
             **({"hello": f"udp dport {PORT} ip6 daddr fe80::/10"} if priority == 7 else {})}
    a.run("nft", "-f", "-", input="\n".join([
        "add table ip6 test", "add chain ip6 test out { type filter hook output priority 0; }",
        *(f'add rule ip6 test out oifname "eth*" {match} {more} counter comment "{kind}{suffix}"'
          for kind, match in kinds.items()
          for more, suffix in (("", ""), (f"meta priority 0:{priority} ip6 dscp cs6", " marked"))),
        ""]))

    def counts():
        listing = a.run("nft", "list", "table", "ip6", "test")
        return {name: int(count) for count, name in re.findall(r'packets (\d+).*"(.*)"', listing)}

    net.start()
    wait_for(lambda: [link["state"] for link in b.status()["neighbours"]] == ["up"], "the link")
    wait_for(lambda: all(counts().values()), "packets of each kind")

    def all_are_marked():
        now = counts()
        return all(now[kind] == now[f"{kind} marked"] for kind in kinds)

    wait_for(all_are_marked, "the counters to agree", timeout=3)


@needs_root
@pytest.mark.parametrize("discovered", [False, True], ids=["configured", "discovered"])
def test_a_link_has_timers_of_its_own_and_a_reload_changes_them(net, discovered):
    """The link to c is the control. Only b's hellos are cut, so only b's timers count."""
    for pair in ("ab", "ac"):
        (net.plug if discovered else net.chain)(pair)
    net.route_all()
    a, b, c = net["a"], net["b"], net["c"]
    entry = {"interface": "eth*"} if discovered else net["a", "b"].configs["b"]
    entry.update(hello_ms=400, multiplier=200)
    if discovered:
        b.config["discover"] = [entry]
    net.start_routing()

    def silence_until_lost(*hosts):
        for host in hosts:
            net["a", host.name].block_udp("a")
        wait_for(lambda: not a.neighbour(hosts[-1].name)["forwarding"], "the silence to tell")

    with Stream(a, b) as stream:
        silence_until_lost(b, c)
        stream.expect_progress(1500)
        net["a", "b"].block_udp("a", False)
        entry.update(hello_ms=50, multiplier=20)
        b.reload()
        stream.expect_progress(500)
    assert stream.lost == 0 and a.metric("menger_link_ups_total", neighbour="b") == 1
    exchange(a, b)
    silence_until_lost(b)


@pytest.mark.parametrize("key, value", [("hello_ms", 0), ("multiplier", 1), ("multiplier", 256)])
def test_timers_out_of_range_are_refused(tmp_path, key, value):
    file = tmp_path / "node.yaml"
    for section, entry in (("links", {"id": "l", "neighbour": "b"}),
                           ("discover", {"interface": "eth0"})):
        file.write_text(yaml.safe_dump({"version": 1, "name": "a", "insecure": True,
                                        section: [{**entry, key: value}]}))
        error = run("mengerd", "--config", file, "--check", status=2).stderr
        assert key in error and "unknown" not in error
