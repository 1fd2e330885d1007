"""The API as a stranger's client sees it: grpcio, with stubs generated from proto/."""

import re
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import grpc
import pytest

from harness.ports import free_address
from harness.programs import ROOT, run
from harness.waiting import freeze, wait_for

# A direct link from s to t, and a detour through a.
LINKS = [("s", "t", 0.5), ("s", "a", 1), ("a", "t", 2)]


class Client:
    def __init__(self, stubs, daemon, channel):
        self.stubs, self.daemon, self.channel = stubs, daemon, channel
        self.node = stubs.node_pb2_grpc.NodeStub(channel)

    def question(self, *targets, options=None, **request):
        return self.stubs.node_pb2.FindPathsRequest(request={"targets": targets, **request},
                                                    options=options)

    def find(self, *targets, timeout=20, **fields):
        return self.node.FindPaths(self.question(*targets, **fields), timeout=timeout)

    def status(self):
        return self.node.GetStatus(self.stubs.node_pb2.GetStatusRequest(), timeout=20)

    def records(self, run_name):
        request = self.stubs.node_pb2.GetRecordsRequest(run=run_name)
        return sorted((each.predecessor, each.successor)
                      for each in self.node.GetRecords(request, timeout=20).records)

    def is_linked(self):
        return all(each.state == self.stubs.node_pb2.LINK_STATE_UP
                   for each in self.status().neighbours)


def node_config(name, listen):
    links = [{"id": f"{a}-{b}", "neighbour": other, "address": listen[other], "cost": cost}
             for a, b, cost in LINKS if name in (a, b) for other in {a, b} - {name}]
    # The hold time is long so that a frozen neighbour stalls a run instead of leaving it.
    return {"version": 1, "name": name, "listen": listen[name], "api": free_address(),
            "timers": {"hold_ms": 60000}, "links": links}


@pytest.fixture
def nodes(stubs, start_daemon):
    listen = {name: free_address() for name in "sat"}
    with ExitStack() as cleanup:
        clients = {}
        for name in listen:
            config = node_config(name, listen)
            daemon = start_daemon(config, config["api"])
            channel = grpc.insecure_channel(daemon.api, [("grpc.enable_http_proxy", 0)])
            clients[name] = Client(stubs, daemon, cleanup.enter_context(channel))
        wait_for(lambda: all(client.is_linked() for client in clients.values()), "the links")
        yield clients


@contextmanager
def frozen(client):
    freeze(client.daemon.process.pid)
    try:
        yield
    finally:
        client.daemon.process.send_signal(signal.SIGCONT)


@contextmanager
def fails(code, cause):
    with pytest.raises(grpc.RpcError) as caught:
        yield
    assert caught.value.code() == code and cause in caught.value.details()


def length_delimited(field, text):
    """One short string field, since Debian has no stubs for health and reflection."""
    return bytes([field << 3 | 2, len(text)]) + text.encode()


def test_a_request_needs_only_a_target(nodes, stubs):
    answer = nodes["s"].find("t", timeout=None)
    assert [(list(path.nodes), list(path.links), path.cost_millionths)
            for path in answer.paths] == [(["s", "t"], ["s-t"], 500_000),
                                          (["s", "a", "t"], ["s-a", "a-t"], 3_000_000)]
    assert (answer.source, answer.target, answer.cost_millionths) == ("s", "t", 3_500_000)
    assert answer.disjoint == stubs.paths_pb2.DISJOINT_LINK and answer.maximum
    assert ("s-t", "s", "t") in [(link.id, link.near_end, link.far_end)
                                 for link in answer.cut.links]
    assert len(answer.cut.links) == 2 and not answer.stats.HasField("steps")


def test_options_reach_the_network(nodes):
    answer = nodes["s"].find("t", source="s", disjoint="DISJOINT_NODE",
                             options={"protocol": "PROTOCOL_DFS", "mode": "MODE_LOCKSTEP"})
    assert list(answer.cut.nodes) == ["a"] and answer.stats.steps > 0
    assert len(nodes["s"].find("t", count=1).paths) == 1


def test_a_stream_answers_each_target_in_order(nodes):
    answers = nodes["s"].node.StreamPaths(nodes["s"].question("t", "nowhere", "a"), timeout=20)
    assert [(each.target, len(each.paths)) for each in answers] == [
        ("t", 2), ("nowhere", 0), ("a", 2)]


def test_bad_requests_name_their_fault(nodes):
    for targets, fields, cause in [
        ((), {}, "no target"),
        (("s",), {}, "both 's'"),
        (("a", "t"), {}, "StreamPaths"),
        (("t",), {"source": "a"}, "is node 's'"),
        (("t",), {"source": "é" * 100_000}, "is node 's'"),
        (("t",), {"options": {"protocol": 99}}, "protocol number 99"),
        (("t",), {"disjoint": -1}, "number -1"),
    ]:
        with fails(grpc.StatusCode.INVALID_ARGUMENT, cause):
            nodes["s"].find(*targets, **fields)
    with fails(grpc.StatusCode.RESOURCE_EXHAUSTED, "larger than max"):
        nodes["s"].find("t" * (5 << 20))
    assert len(nodes["s"].find("t").paths) == 2


def test_each_node_keeps_its_own_records(nodes):
    run_name = nodes["s"].find("t").run
    assert {name: client.records(run_name) for name, client in nodes.items()} == {
        "s": [("", "a"), ("", "t")], "a": [("s", "t")], "t": [("a", ""), ("s", "")]}
    with fails(grpc.StatusCode.NOT_FOUND, "no/such/run"):
        nodes["a"].records("no/such/run")


def test_status_lists_neighbours_and_counts_runs(nodes):
    nodes["s"].find("t")
    status = nodes["s"].status()
    assert [(each.name, each.link, each.cost_millionths) for each in status.neighbours] == [
        ("t", "s-t", 500_000), ("a", "s-a", 1_000_000)]
    assert (status.name, status.counters.runs_started, status.open_queries) == ("s", 1, 0)


def test_the_daemon_explains_a_missed_deadline(nodes):
    with frozen(nodes["a"]), pytest.raises(grpc.RpcError) as caught:
        nodes["s"].find("t", timeout=2.5)
    assert caught.value.code() == grpc.StatusCode.DEADLINE_EXCEEDED
    assert caught.value.details() != "Deadline Exceeded", "that is gRPC's text, not the daemon's"
    assert len(nodes["s"].find("t").paths) == 2


def test_cancelling_ends_the_query(nodes):
    source = nodes["s"]
    with frozen(nodes["a"]):
        call = source.node.FindPaths.future(source.question("t"), timeout=600)
        wait_for(lambda: source.status().open_queries == 1, "the query to start")
        call.cancel()
        wait_for(lambda: source.status().open_queries == 0, "the query to end")


def test_a_full_node_refuses_queries_and_still_gives_status(nodes):
    source = nodes["s"]
    with frozen(nodes["a"]):
        calls = [source.node.FindPaths.future(source.question("t"), timeout=60) for _ in range(256)]
        wait_for(lambda: source.status().open_queries == 256, "the queries to start")
        with fails(grpc.StatusCode.RESOURCE_EXHAUSTED, "256"):
            source.find("t")
    assert {len(call.result().paths) for call in calls} == {2}


def test_stopping_the_daemon_ends_open_calls(nodes):
    source = nodes["s"]
    with frozen(nodes["a"]):
        call = source.node.FindPaths.future(source.question("t"), timeout=600)
        wait_for(lambda: source.status().open_queries == 1, "the query to start")
        assert source.daemon.stop() == 0
    assert call.code() == grpc.StatusCode.UNAVAILABLE


def test_health_and_reflection(nodes):
    channel = nodes["s"].channel
    check = channel.unary_unary("/grpc.health.v1.Health/Check")
    for service in ("", "menger.v1.Node"):
        assert check(length_delimited(1, service), timeout=20) == b"\x08\x01"  # SERVING
    reflect = channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
    list_services, file_with_symbol = length_delimited(7, ""), length_delimited(4, "menger.v1.Node")
    services, file = reflect(iter([list_services, file_with_symbol]), timeout=20)
    assert b"menger.v1.Node" in services and b"StreamPaths" in file


def test_a_port_in_use_is_an_error(tmp_path):
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as taken:
        api = f"127.0.0.1:{taken.getsockname()[1]}"
        file = tmp_path / "node.yaml"
        file.write_text(f"version: 1\nname: s\nlisten: {free_address()}\napi: {api}\n")
        error = run("mengerd", "--config", file, status=2).stderr
    assert f"{api}: Address already in use" in error


def test_the_example_in_the_manual_runs(nodes, tmp_path):
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    generate, example = re.findall(r"```(?:sh|python)\n(.*?)```", page, re.DOTALL)[:2]
    (tmp_path / "proto").symlink_to(ROOT / "proto")
    subprocess.run(["sh", "-ec", generate], cwd=tmp_path, check=True)
    result = subprocess.run([sys.executable, "-c", example, nodes["s"].daemon.api, "t"],
                            cwd=tmp_path / "stubs", check=True, capture_output=True, text=True)
    assert result.stdout == "0.5 s -> t\n3.0 s -> a -> t\n"
