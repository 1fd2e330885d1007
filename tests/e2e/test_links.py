"""Links between real daemons, and between a daemon and a neighbour that the test plays."""

import signal
import socket
import struct

import grpc
import pytest

from harness.ports import free_address, free_port
from harness.waiting import wait_for


class Network:
    """Starts daemons by name and asks them about their links."""

    def __init__(self, start_daemon, stubs):
        self.start_daemon, self.stubs = start_daemon, stubs
        self.listen = {name: free_address() for name in "abc"}
        self.api = {name: free_address() for name in "abc"}

    def link(self, neighbour, **changes):
        link = {"id": "l", "neighbour": neighbour, "address": self.listen.get(neighbour), **changes}
        return {key: value for key, value in link.items() if value is not None}

    def start(self, name, *links, **settings):
        config = {"version": 1, "name": name, "listen": self.listen[name], "api": self.api[name],
                  "links": list(links), **settings}
        return self.start_daemon(config, self.api[name])

    def call(self, name, method, request):
        with grpc.insecure_channel(self.api[name], [("grpc.enable_http_proxy", 0)]) as channel:
            return getattr(self.stubs.node_pb2_grpc.NodeStub(channel), method)(request, timeout=20)

    def status(self, name, link="l"):
        status = self.call(name, "GetStatus", self.stubs.node_pb2.GetStatusRequest())
        return next(each for each in status.neighbours if each.link == link)

    def paths(self, source, target):
        request = self.stubs.node_pb2.FindPathsRequest(request={"targets": [target]})
        return [list(path.links) for path in self.call(source, "FindPaths", request).paths]

    def is_up(self, name, link="l"):
        return self.status(name, link).state == self.stubs.node_pb2.LINK_STATE_UP

    def wait_up(self, names, link="l"):
        wait_for(lambda: all(self.is_up(name, link) for name in names), f"link {link}")

    def connect(self, name):
        host, port = self.listen[name].split(":")
        return Peer(socket.create_connection((host, int(port)), timeout=20), self.stubs.peer_pb2)


class Peer:
    """Speaks peer.proto by hand."""

    def __init__(self, connection, messages):
        self.connection, self.messages = connection, messages
        self.stream = connection.makefile("rb")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stream.close()
        self.connection.close()

    def send(self, packet):
        """Bytes go as they are; a dict is the fields of a Packet."""
        if isinstance(packet, dict):
            body = self.messages.Packet(**packet).SerializeToString()
            packet = struct.pack(">I", len(body)) + body
        self.connection.sendall(packet)

    def receive(self):
        """The next packet, or None once the daemon has closed the connection."""
        prefix = self.stream.read(4)
        if not prefix:
            return None
        return self.messages.Packet.FromString(self.stream.read(struct.unpack(">I", prefix)[0]))

    def greet(self, **changes):
        self.send({"greeting": {"version": 1, "name": "x", "neighbour": "a", "link": "fake",
                                "incarnation": 1, "cost_millionths": 10**6, "hold_ms": 60000,
                                **changes}})
        return self.receive()

    def wait_closed(self):
        while self.receive() is not None:
            pass


@pytest.fixture
def net(start_daemon, stubs):
    return Network(start_daemon, stubs)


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
    ({"cost": 2.5}, "the ends disagree on the cost: 1 at 'a' but 2.5 at 'b'"),
    ({"direction": "out"}, "the ends disagree on the direction: both at 'a' but out at 'b'"),
    ({"neighbour": "c"}, "'b' expects 'c' on link 'l' but met 'a'"),
    ({"id": "m"}, "'a' asks for link 'l', which 'b' does not have"),
])
def test_both_ends_report_a_disagreement(net, change, reason):
    link = {**net.link("a", address=None), **change}
    daemons = [net.start("b", link), net.start("a", net.link("b"))]
    wait_for(lambda: reason in net.status("a").last_error, reason)
    wait_for(lambda: reason in net.status("b", link["id"]).last_error, reason)
    assert [daemon.log().count(reason) for daemon in daemons] == [1, 1]
    assert net.status("a").times_up == net.status("b", link["id"]).times_up == 0


def test_a_silent_neighbour_is_dropped_after_the_hold_time(net):
    a = net.start("a", net.link("b"), timers={"hold_ms": 500})
    b = net.start("b", net.link("a"))
    net.wait_up("ab")
    b.process.send_signal(signal.SIGSTOP)
    wait_for(lambda: "is down: nothing heard for the hold time of 500 ms" in a.log())
    assert net.paths("a", "b") == []
    b.process.send_signal(signal.SIGCONT)
    wait_for(lambda: net.paths("a", "b") == [["l"]])


FRAME = {"origin": "x", "number": 1}
BAD_PACKETS = [
    (b"\0\0\0\3\xff\xff\xff", "malformed packet"),
    (b"\0\0\0\0", "malformed packet"),
    (struct.pack(">I", 4 * 2**20 + 1), "oversized packet: 4194305 bytes"),
    ({"frame": {**FRAME, "kind": 99}}, "unknown frame kind 99"),
    ({"frame": {**FRAME, "messages": [{"kind": 99}]}}, "unknown message kind 99"),
    ({"frame": {**FRAME, "messages": [{"hops": [{"cost_millionths": -1}]}]}}, "out of range"),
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
        assert reason in net.status("a", "fake").last_error
    assert net.status("a").times_up == times_up
    assert net.paths("a", "b") == [["l"]]


def test_a_frame_of_a_megabyte_arrives_whole(net):
    net.start("a", net.link("b"), timers={"hold_ms": 60000})
    net.start("b", net.link("a"), timers={"hold_ms": 60000})
    net.wait_up("ab")
    targets = ["b"] + [f"{number:01000}" for number in range(1000)]
    request = net.stubs.node_pb2.FindPathsRequest(request={"targets": targets})
    with grpc.insecure_channel(net.api["a"], [("grpc.enable_http_proxy", 0)]) as channel:
        answers = net.stubs.node_pb2_grpc.NodeStub(channel).StreamPaths(request, timeout=20)
        assert [len(answer.paths) for answer in answers] == [1] + [0] * 1000
    assert net.status("b").bytes_received > 10**6


def test_a_caller_is_told_why_it_is_refused(net):
    a = net.start("a", net.link("x", id="fake"))
    for first, reason in [(struct.pack(">I", 4097), "the limit is 4096"),
                          (b"GET ", "oversized packet"),
                          ({"hello": {}}, "no greeting")]:
        with net.connect("a") as peer:
            peer.send(first)
            assert reason in peer.receive().refusal.reason
            assert peer.receive() is None
    with net.connect("a") as peer:
        assert "version: 1 at 'a' but 2 at 'x'" in peer.greet(version=2).refusal.reason
    with net.connect("a") as peer:
        assert peer.greet(link="two\nlines\x1b[2J").HasField("refusal")
    assert "two\\nlines\\x1b[2J" in a.log()


def test_idle_connections_are_bounded_in_number_and_do_not_lock_neighbours_out(net):
    net.start("a", net.link("x", id="fake"), limits={"handshakes": 2},
              timers={"handshake_ms": 60000})
    with net.connect("a") as oldest, net.connect("a"), net.connect("a") as neighbour:
        assert "more than 2 connections" in oldest.receive().refusal.reason
        assert neighbour.greet().HasField("greeting")


def test_idle_connections_are_bounded_in_time(net):
    net.start("a", timers={"handshake_ms": 50})
    with net.connect("a") as peer:
        assert peer.receive().refusal.reason == "no greeting within 50 ms"
        assert peer.receive() is None


def test_a_server_that_never_greets_is_given_up(net):
    port = free_port()
    with socket.create_server(("127.0.0.1", port)):
        net.start("a", net.link("x", address=f"127.0.0.1:{port}"), timers={"handshake_ms": 50})
        wait_for(lambda: f"no answer from 127.0.0.1:{port}" in net.status("a").last_error)
