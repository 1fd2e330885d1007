"""The Python package's clients, against real daemons and controllers."""

import os
import re
import signal
import socket
from contextlib import closing
from dataclasses import replace
from typing import get_args

import networkx as nx
import pytest

import menger
from harness.certificates import Authority
from harness.namespaces import needs_root
from harness.ports import free_address
from harness.programs import ROOT
from harness.traffic import Stream, arrives, stacks_of
from harness.waiting import freeze
from menger import _requests, connection

TOPOLOGIES = ROOT / "config" / "topologies"
both_clients = pytest.mark.parametrize("client, program", [
    (menger.Daemon, "mengerd"), (menger.Controller, "menger-controller")])


@pytest.fixture
def controller(start_server):
    with menger.Controller(start_server("menger-controller").api) as client:
        yield client


def same(remote, local):
    return replace(remote, topology_version=None) == local


def test_daemons_answer_as_their_file_does(lab):
    file = TOPOLOGIES / "abilene.yaml"
    net = menger.read(file)
    with menger.Daemon(lab.up(file).nodes()["Seattle"]["api"]) as daemon:
        for options in ({}, {"disjoint": "node"}, {"count": 1}, {"exclude_nodes": ["Denver"]},
                        {"exclude_links": net.paths("Seattle", "Houston").paths[0].links[:1]}):
            answer = daemon.paths("Houston", **options)
            assert answer.paths == net.paths("Seattle", "Houston", **options).paths
        answer = daemon.paths("Houston", protocol="bfs", mode="lockstep")
        assert answer.maximum and len(answer.cut.links) == 2 and answer.stats.steps > 0
        assert "Houston" in answer.svg() and "Seattle -> " in str(answer)
        assert daemon.paths_to().keys() == set(net) - {"Seattle"}
        assert daemon.paths("Atlantis").paths == []
        assert daemon.status().name == "Seattle"
        with pytest.raises(ValueError, match="Seattle"):
            daemon.paths("Seattle")
    with menger.Controller(lab.status()["controller"]) as controller:
        assert controller.paths("Seattle", "Houston").cost == net.paths("Seattle", "Houston").cost


def test_a_controller_answers_as_the_network_that_it_was_given(controller):
    net = menger.read(TOPOLOGIES / "ducts.yaml")
    version = controller.set_network(net)
    assert controller.status().topology_version == version
    copy = controller.network()
    assert (copy.nodes, copy.links, copy.svg()) == (net.nodes, net.links, net.svg())
    pairs = [(a, b) for a in net for b in net if a != b]
    pairs.append((set(net.nodes[:2]), set(net.nodes[-2:])))
    for options in ({}, {"disjoint": "srlg"}, {"solver": "maximum"}, {"count": 4, "relax": True}):
        remote = controller.batch(pairs, **options)
        assert len(remote) == len(pairs) and all(map(same, remote, net.batch(pairs, **options)))
    remote, local = controller.audit(disjoint="node"), net.audit(disjoint="node")
    assert same(replace(remote, worst=local.worst), local)
    assert all(map(same, remote.worst, local.worst))
    assert controller.paths(*pairs[0]).svg() == net.paths(*pairs[0]).svg()
    with pytest.raises(KeyError, match="Atlantis"):
        controller.paths("Atlantis", net.nodes[0])


def test_a_controller_finds_flows_and_assigns_traffic(controller):
    net = menger.read(TOPOLOGIES / "town.csv")
    demands, steps = menger.read_demands(TOPOLOGIES / "town-demands.csv"), []
    controller.set_network(net)
    ends = next(iter(demands))
    for goal in ("max", "min-cost"):
        assert controller.flow(*ends, goal=goal) == net.flow(*ends, goal=goal)
    assert controller.assign(demands, progress=steps.append) == net.assign(demands)
    assert steps


def test_a_topology_and_an_answer_may_be_larger_than_grpc_allows_by_default(controller):
    names = [f"{number:0200}" for number in range(30_000)]
    controller.set_network(menger.Network(nx.cycle_graph(names)))
    answer = controller.paths(names[0], names[1])
    assert [path.nodes for path in answer.paths] == [names[:2], [names[0], *names[:0:-1]]]
    assert controller.network().nodes == names


@both_clients
def test_a_server_that_is_absent_silent_or_of_the_other_kind_is_named(start_server, client,
                                                                      program):
    address = free_address()
    with pytest.raises(ConnectionError, match=f"cannot reach .* at {address}"):
        client(address).status()
    server = start_server(program)
    other = menger.Controller if client is menger.Daemon else menger.Daemon
    with pytest.raises(ConnectionError, match=f"{server.api} is no"):
        other(server.api).status()
    freeze(server.process.pid)
    with pytest.raises(TimeoutError, match=server.api):
        client(server.api, timeout=0.2).status()
    with pytest.raises(ValueError, match="'localhost' is not host:port"):
        client("localhost")


@both_clients
def test_tls(start_server, client, program, tmp_path, monkeypatch):
    authority = Authority(tmp_path)
    server = start_server(program, tls=authority.issue("server").config())
    bob, other = authority.issue("bob"), authority.issue("other")
    assert client(server.api, tls=menger.Tls(bob.ca, bob.certificate, bob.key)).status().version
    with pytest.raises(ConnectionError, match=f"{server.api}.*does it need TLS"):
        client(server.api).status()
    with pytest.raises(ValueError, match=re.escape(str(other.key))):
        client(server.api, tls=menger.Tls(bob.ca, bob.certificate, other.key))
    for name, file in {"CA": bob.ca, "CERT": bob.certificate, "KEY": bob.key}.items():
        monkeypatch.setenv(f"MENGER_TLS_{name}", str(file))
    with pytest.raises(PermissionError, match="bob"):
        reader = client(server.api)
        reader.protect("t") if program == "mengerd" else reader.set_network(menger.Network([]))


@needs_root
def test_protect_and_watch_by_the_packets_delivered(lab):
    lab.up(TOPOLOGIES / "trap.yaml", "--driver", "netns")
    stacks, tls = stacks_of(lab), lab.status()["tls"]
    ends = stacks["s"], stacks["t"]
    with menger.Daemon(lab.nodes()["s"]["api"],
                       tls=menger.Tls(tls["ca"], tls["certificate"], tls["key"])) as daemon:
        assert not arrives(*ends, socket.AF_INET)
        protection = daemon.protect("t", disjoint="node")
        assert arrives(*ends, socket.AF_INET)
        assert [path.nodes for path in daemon.protections()[0].paths] == [
            path.nodes for path in protection.paths]
        active, backup = sorted(protection.paths, key=lambda path: not path.active)
        with closing(daemon.watch(timeout=60)) as events, Stream(*ends) as stream:
            assert next(events).change == "current"
            lab.command("cut", *active.nodes[1:3])
            event = next(event for event in events if event.change == "failover")
            assert [path.nodes for path in event.protection.paths if path.active] == [backup.nodes]
            stream.expect_progress()
        daemon.unprotect("t")
        assert daemon.protections() == [] and not arrives(*ends, socket.AF_INET)
        lab.command("heal", *active.nodes[1:3])
        assert daemon.protect("t", policy="duplicate").policy == "duplicate"
        assert arrives(*ends, socket.AF_INET)


@needs_root
def test_a_watch_ends_at_its_timeout_and_raises_if_the_daemon_falls_silent(lab, monkeypatch):
    monkeypatch.setattr(connection, "SECONDS_BETWEEN_PINGS", 0.3)
    monkeypatch.setattr(connection, "SECONDS_OF_SILENCE", 1)
    node = lab.up(TOPOLOGIES / "trap.yaml", "--driver", "netns").nodes()["s"]
    tls = lab.status()["tls"]
    daemon = menger.Daemon(node["api"], tls=menger.Tls(tls["ca"], tls["certificate"], tls["key"]))
    assert list(daemon.watch(timeout=0.3)) == []
    events = daemon.watch()
    freeze(node["pid"])
    try:
        with pytest.raises(ConnectionError, match=f"{node['api']} has been silent"):
            next(events)
    finally:
        os.kill(node["pid"], signal.SIGCONT)


def test_the_choices_are_those_of_the_protos(stubs):
    paths, flow = stubs.paths_pb2, stubs.flow_pb2
    for choices, enumeration in [
            (_requests.Disjoint, paths.Disjoint), (_requests.Solver, paths.Solver),
            (_requests.Protocol, paths.Protocol), (_requests.Mode, paths.Mode),
            (_requests.Goal, flow.FlowGoal), (_requests.FlowSolver, flow.FlowSolver),
            (_requests.Variant, flow.PhysarumVariant),
            (_requests.Policy, stubs.protection_pb2.Policy)]:
        prefix = enumeration.Name(0).removesuffix("_UNSPECIFIED")
        assert {connection.wire_name(prefix, choice)
                for choice in (None, *get_args(choices))} == set(enumeration.keys())
