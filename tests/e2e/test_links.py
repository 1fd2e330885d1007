"""Links between real daemons, and between a daemon and a neighbour that the test plays."""

import re
import signal
import socket
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import pytest

from harness.certificates import Authority
from harness.neighbours import Network
from harness.ports import free_port
from harness.waiting import freeze, wait_for

with_tls = pytest.mark.parametrize("net", ["tcp-tls", "grpc-tls"], indirect=True)


@pytest.fixture(params=["tcp", "tcp-tls", "grpc", "grpc-tls"])
def net(request, start_daemon, stubs, tmp_path):
    transport, _, tls = request.param.partition("-")
    return Network(start_daemon, stubs, transport, Authority(tmp_path / "ca") if tls else None)


@pytest.mark.parametrize("order", ["ab", "ba"])
@pytest.mark.parametrize("diallers", ["a", "b", "ab"])
def test_daemons_start_in_any_order(net, order, diallers):
    for name, other in (order, reversed(order)):
        net.start(name, net.link(other) if name in diallers else net.link(other, address=None))
    net.wait_up("ab")
    assert net.paths("a", "b") == [["l"]]
    assert net.status("a").frames_sent > 0 and net.status("b").frames_received > 0


def test_parallel_and_one_way_links_are_distinct(net):
    net.start("a", net.link("b"), net.link("b", id="m", direction="out"))
    net.start("b", net.link("a"), net.link("a", id="m", direction="in"))
    net.wait_up("ab")
    net.wait_up("ab", "m")
    assert net.paths("a", "b") == [["l"], ["m"]]
    assert net.paths("b", "a") == [["l"]]


@pytest.mark.parametrize("host", ["localhost", "[::1]"])
def test_neighbours_by_name_and_by_ipv6(net, host):
    if host == "[::1]":
        try:
            socket.create_server(("::1", 0), family=socket.AF_INET6).close()
        except OSError:
            pytest.skip("this machine has no IPv6 loopback")
    net.listen["b"] = f"{host}:{free_port()}"
    net.start("a", net.link("b"))
    net.start("b", net.link("a", address=None))
    net.wait_up("ab")
    assert net.paths("a", "b") == [["l"]]


def test_a_restarted_daemon_does_not_wait_for_its_neighbours_back_off(net):
    an_hour = {"reconnect_min_ms": 3600000, "reconnect_max_ms": 3600000}
    net.start("a", net.link("b"), timers=an_hour)
    b = net.start("b", net.link("a"))
    net.wait_up("ab")
    assert b.stop() == 0
    wait_for(lambda: not net.is_up("a"))
    assert net.paths("a", "b") == []
    b.start()
    net.wait_up("ab")
    assert net.paths("a", "b") == [["l"]]


@pytest.mark.parametrize("change, reason", [
    ({"direction": "out"}, "the ends disagree on the direction: both at 'a' but out at 'b'"),
    ({"neighbour": "c"}, "'b' expects 'c' on link 'l' but met 'a'"),
    ({"id": "m"}, "'a' asks for link 'l', which 'b' does not have"),
])
def test_both_ends_report_a_disagreement(net, change, reason):
    if net.authority and "neighbour" in change:
        pytest.skip("with TLS, a stranger to a link is told nothing about it")
    link = {**net.link("a", address=None), **change}
    daemons = [net.start("b", link), net.start("a", net.link("b"))]
    wait_for(lambda: reason in net.status("a").last_error, reason)
    wait_for(lambda: reason in net.status("b", link["id"]).last_error, reason)
    assert [daemon.log().count(reason) for daemon in daemons] == [1, 1]
    assert net.status("a").times_up == net.status("b", link["id"]).times_up == 0


def test_the_ends_may_differ_in_their_costs_but_not_in_their_versions(net):
    net.start("a", net.link("b", cost=2), net.link("x", id="fake", cost=2.5))
    net.start("b", net.link("a", cost=3))
    net.wait_up("ab")
    assert [(status.cost_millionths, status.reverse_cost_millionths)
            for status in map(net.status, "ab")] == [(2e6, 3e6), (3e6, 2e6)]
    with net.connect("a") as peer:
        refusal = peer.greet(version=3).refusal
    assert (refusal.version, refusal.reason) == (
        2, "the ends disagree on the protocol version: 2 at 'a' but 3 at 'x'")


def test_a_silent_neighbour_is_dropped_after_the_hold_time(net):
    a = net.start("a", net.link("b"), timers={"hold_ms": 500})
    b = net.start("b", net.link("a"))
    net.wait_up("ab")
    freeze(b.process.pid)
    wait_for(lambda: "is down: nothing heard for the hold time of 500 ms" in a.log())
    assert net.paths("a", "b") == []
    b.process.send_signal(signal.SIGCONT)
    wait_for(lambda: net.paths("a", "b") == [["l"]])


FRAME = {"origin": "x", "number": 1}
BAD_PACKETS = [
    (b"\xff\xff\xff", "malformed packet"),
    (b"", "malformed packet"),
    (bytes(4 * 2**20 + 1), "oversized packet: 4194305 bytes|closed the connection"),
    (b"\x22\x80\x80\x80\x01" + b"\x42\0" * 2**20, "1048577 elements is above the limit"),
    ({"frame": {**FRAME, "messages": [{"hops": [{"cost_millionths": -1}]}]}}, "out of range"),
    ({"link_terms": {"cost_millionths": -1}}, "cost -1 is out of range"),
    ({"link_terms": {"capacity": float("nan")}}, "capacity nan is out of range"),
    ({"route_update": {"adverts": [{"prefix": "10.0.0.1/8", "node": "x"}]}}, "bits set past"),
]


def test_a_bad_packet_closes_that_link_only(net):
    net.start("a", net.link("b"), net.link("x", id="fake"), timers={"hold_ms": 60000})
    net.start("b", net.link("a"), timers={"hold_ms": 60000})
    net.wait_up("ab")
    times_up = net.status("a").times_up
    for packet, reason in BAD_PACKETS:
        with net.connect("a") as peer:
            assert peer.greet().greeting.name == "a"
            peer.send(packet)
            peer.wait_closed()
        assert re.search(reason, net.status("a", "fake").last_error)
    assert net.status("a").times_up == times_up
    assert net.paths("a", "b") == [["l"]]


@pytest.mark.alone
def test_a_frame_of_a_megabyte_arrives_whole(net):
    net.start("a", net.link("b"), timers={"hold_ms": 60000})
    net.start("b", net.link("a"), timers={"hold_ms": 60000})
    net.wait_up("ab")
    targets = ["b"] + [f"{number:01000}" for number in range(1000)]
    request = net.stubs.node_pb2.FindPathsRequest(request={"targets": targets})
    answers = net.call("a", "StreamPaths", request, list)
    assert [len(answer.paths) for answer in answers] == [1] + [0] * 1000
    assert net.status("b").bytes_received > 10**6


def test_a_caller_is_told_why_it_is_refused(net):
    a = net.start("a", net.link("x", id="fake"))
    for first, reason in [(bytes(4097), "the limit is 4096"), ({"hello": {}}, "no greeting")]:
        with net.connect("a") as peer:
            peer.send(first)
            assert reason in peer.receive().refusal.reason
            assert peer.receive() is None
    with net.connect("a") as peer:
        assert "version: 2 at 'a' but 1 at 'x'" in peer.greet(version=1).refusal.reason
    with net.connect("a") as peer:
        assert peer.greet(link="two\nlines\x1b[2J").HasField("refusal")
    wait_for(lambda: "two\\nlines\\x1b[2J" in a.log())


def test_idle_connections_are_bounded_in_number_and_do_not_lock_neighbours_out(net):
    net.start("a", net.link("x", id="fake"), limits={"handshakes": 2},
              timers={"handshake_ms": 60000})
    with ExitStack() as peers:
        oldest = peers.enter_context(net.connect("a"))
        if net.transport == "grpc":
            oldest.call.initial_metadata()
        neighbour = [peers.enter_context(net.connect("a")) for _ in range(2)][-1]
        assert "more than 2 connections" in oldest.receive().refusal.reason
        assert neighbour.greet().HasField("greeting")


def test_idle_connections_are_bounded_in_time(net):
    net.start("a", timers={"handshake_ms": 500})
    with net.open_socket("a") as silent, net.connect("a") as peer:
        assert peer.receive().refusal.reason == "no greeting within 500 ms"
        assert peer.receive() is None
        while silent.recv(4096):
            pass


def test_a_server_that_never_greets_is_given_up(net):
    port = free_port()
    with socket.create_server(("127.0.0.1", port)):
        net.start("a", net.link("x", address=f"127.0.0.1:{port}"), timers={"handshake_ms": 50})
        wait_for(lambda: f"no answer from 127.0.0.1:{port}" in net.status("a").last_error)


@with_tls
def test_strangers_get_nothing(net, tmp_path):
    a = net.start("a", net.link("x", id="fake"))
    foreign = replace(Authority(tmp_path / "other", "other").issue("x"), ca=net.authority.ca)
    for identity, reason in [(replace(net.client, certificate=None, key=None), "no certificate"),
                             (foreign, "from another authority"),
                             (net.authority.issue("x", expired=True), "has expired")]:
        with net.connect("a", identity) as peer:
            assert peer.greet() is None
        if net.transport == "tcp":  # gRPC does not tell its server of failed handshakes
            wait_for(lambda: reason in net.status("a", "fake").last_error, reason)
            assert reason in a.log()
    with net.connect("a", net.authority.issue("y")) as peer:
        assert peer.greet().refusal.reason == "the certificate of 'y' does not carry the name 'x'"
    assert "does not carry the name 'x'" in net.status("a", "fake").last_error
    with net.connect("a", net.authority.issue("y")) as peer:
        assert "does not have" in peer.greet(name="y").refusal.reason
    assert net.status("a", "fake").times_up == 0


@with_tls
@pytest.mark.parametrize("fault", ["name", "authority", "expired"])
def test_a_stranger_that_is_dialled_is_not_greeted(net, tmp_path, fault):
    name = "c" if fault == "name" else "b"
    issuer = Authority(tmp_path / "other", "other") if fault == "authority" else net.authority
    identity = replace(issuer.issue(name, expired=fault == "expired"), ca=net.authority.ca)
    stranger = net.start(name, tls=identity.config())
    net.start("a", net.link("b", address=net.listen[name]))
    reason = "does not carry the name 'b'" if fault == "name" else f"{fault}|handshake failed"
    wait_for(lambda: re.search(reason, net.status("a").last_error), reason)
    assert "asks for link" not in stranger.log()


def invitation(number, targets=("t",), origin="x", **options):
    request = {"source": origin, "targets": targets}
    return {"frame": {"origin": origin, "number": number, "invitation": {
        "request": request, "options": options, "lifetime_micros": 60 * 10**6}}}


@pytest.fixture
def besieged(net):
    """A greeted fake neighbour of a. Afterwards a must be small, and its link to b unharmed."""
    a = net.start("a", net.link("b"), net.link("x", id="fake"), timers={"hold_ms": 60000},
                  limits={"runs": 256, "send_queue_bytes": 4 * 2**20})
    net.start("b", net.link("a", address=None), timers={"hold_ms": 60000})
    net.wait_up("ab")
    with net.connect("a") as peer:
        assert peer.greet().HasField("greeting")
        yield peer
        assert net.paths("b", "a") == [["l"]] and net.status("a").times_up == 1
    status = Path(f"/proc/{a.process.pid}/status").read_text()
    assert int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) < 400 * 1024


def test_an_unknown_protocol_refuses_the_run_only(net, besieged):
    besieged.send(invitation(1, protocol=99))
    assert "protocol number 99 is unknown" in besieged.wait_abort()
    assert net.is_up("a", "fake")


def test_what_a_later_version_sends_is_skipped_or_ends_its_run_only(net, besieged):
    besieged.send(b"\xfa\x07\x01x")  # a packet of kind 127
    besieged.send({"frame": {**FRAME, "kind": 99}})
    besieged.send(b"\x32\x04\xfa\x07\x01x")  # and a signal
    with_message = invitation(1)
    with_message["frame"]["messages"] = [{"kind": 99}]
    besieged.send(with_message)
    assert besieged.wait_abort() == "'a' refused: unknown message kind 99"
    with_option = besieged.messages.Packet(**invitation(2))
    with_option.frame.invitation.options.MergeFromString(b"\xf8\x07\x01")
    besieged.send(with_option.SerializeToString())
    assert "'a' refused: option 127 of the ProtocolOptions is unknown" in besieged.wait_abort()
    assert net.is_up("a", "fake") and net.status("a", "fake").times_up == 1


def test_a_flood_of_runs_leaves_room_for_other_links(net, besieged):
    for number in range(1, 300):
        besieged.send(invitation(number))
    assert "already has its share of runs, 128" in besieged.wait_abort()


@pytest.mark.parametrize("net", ["tcp"], indirect=True)
def test_a_flood_of_large_runs_is_cut_off(net, besieged):
    targets = [f"{number:01000}" for number in range(4000)]
    for number in range(1, 70):
        besieged.send(invitation(number, targets, protocol="PROTOCOL_ONE_SHOT"))
    assert "brought more than 268435456 bytes" in besieged.wait_abort()


@pytest.mark.alone
def test_a_neighbour_that_does_not_read_is_dropped(net, besieged):
    def ask_for_replies():
        for _ in range(2000):
            besieged.send({"frame": {"origin": "x" * 1000, "kind": "FRAME_KIND_CLOSE"}})
        return "does not keep up" in net.status("a", "fake").last_error

    wait_for(ask_for_replies)
