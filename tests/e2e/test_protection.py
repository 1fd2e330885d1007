"""Protected routes, with real packets that stay inside the namespaces of a test's lab."""

import json
import os
import random
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from harness.namespaces import needs_root
from harness.ports import free_address
from harness.programs import BIN, menger
from harness.protection import protect, routes_of, standing, unprotect, wait_for_paths
from harness.traffic import PAYLOAD, Transfer, deliver, stacks_of
from harness.waiting import freeze, wait_for

# The two cheapest link-disjoint paths cross at m.
LINKS = {"sa": 1, "am": 1, "mb": 1, "bt": 1, "sc": 2, "cm": 2, "md": 2, "dt": 2,
         "se": 10, "et": 10, "ab": 5}
INTERFACES = {frozenset(ends): f"link{place}" for place, ends in enumerate(LINKS)}
LEAST_COST = {"link": 32, "node": 35}


@pytest.fixture(scope="module")
def topology(tmp_path_factory):
    file = tmp_path_factory.mktemp("topology") / "crossing.csv"
    file.write_text("from,to,cost\n" + "".join(f"{a},{b},{cost}\n"
                                               for (a, b), cost in LINKS.items()))
    return file


@pytest.fixture
def net(lab, topology):
    lab.up(topology, "--driver", "netns")
    lab.stacks = stacks_of(lab)
    return lab


def hops(routes):
    hops = (hop for route in routes for hop in zip(route, route[1:]))
    return {(a, INTERFACES[frozenset((a, b))]) for a, b in hops}


def busy_interfaces(stacks, send, least_packets):
    before = {name: stack.sent_bytes() for name, stack in stacks.items()}
    send()
    return {(name, interface) for name, stack in stacks.items()
            for interface, sent in stack.sent_bytes().items() if interface.startswith("link")
            and sent - before[name][interface] >= least_packets * len(PAYLOAD)}


def kernel_hops(stacks, version):
    """(node, destination's name, from which interface, to which) for all that is installed."""
    names = {address: name for name, stack in stacks.items()
             for address in stack.addresses.values()}
    found = []
    for name, stack in stacks.items():
        routes = stack.routes(version)
        tables = {route["table"]: route["dev"] for route in routes if route["dst"] == "default"}
        rules = stack.rules(version)
        found += [(name, names[rule["dst"]], rule["iif"], tables.get(rule["table"], "nowhere"))
                  for rule in rules if "ipproto" not in rule]  # the others are for ICMP errors
        found += [(name, "nobody", table, "") for table in tables.keys() - {
            rule["table"] for rule in rules}]
        found += [(name, names[route["dst"]], "", hop["dev"]) for route in routes
                  if route["dst"] != "default" for hop in route.get("nexthops", [route])]
    return sorted(found)


def reported_hops(status):
    wanted = []
    for path in status["paths"]:
        for nodes in (path["nodes"], path["nodes"][::-1]):
            ways = [INTERFACES[frozenset(pair)] for pair in zip(nodes, nodes[1:])]
            wanted += [(node, nodes[-1], way_in, way_out)
                       for node, way_in, way_out in zip(nodes[1:], ways, ways[1:])]
            if path["state"] == "active":
                wanted.append((nodes[0], nodes[-1], "", ways[0]))
    return sorted(wanted)


def wait_until_installed(net, status):
    wait_for(lambda: all(kernel_hops(net.stacks, version) == reported_hops(status)
                         for version in ("-4", "-6")))


def nothing_installed(net):
    return not any(stack.entries() for stack in net.stacks.values())


def crash(net, name):
    """A killed daemon's kernel would go on forwarding, which a dead node's does not."""
    os.kill(net.nodes()[name]["pid"], signal.SIGKILL)
    net.stacks[name].run("sh", "-c", "echo 0 > /proc/sys/net/ipv4/ip_forward")
    wait_for(lambda: net.nodes()[name]["pid"] is None)


def revive(net, name):
    net.stacks[name].run("sh", "-c", "echo 1 > /proc/sys/net/ipv4/ip_forward")
    net.command("start", name)


@needs_root
def test_a_stalled_neighbour_loses_its_path_and_keeps_its_connection(net):
    protect(net, "s", "t")
    nodes = net.nodes()
    log = Path(nodes["s"]["log"])
    freeze(nodes["e"]["pid"])
    try:
        wait_for(lambda: "to 'e' is silent" in log.read_text(), "the missed hellos")
    finally:
        os.kill(nodes["e"]["pid"], signal.SIGCONT)
    wait_for(lambda: "backup-lost" in log.read_text(), "the path's loss")
    wait_until_installed(net, wait_for_paths(net, "s", 3, LEAST_COST["link"]))
    assert "is down" not in log.read_text()


@needs_root
@pytest.mark.parametrize("policy, flows, packets", [("failover", 1, 300), ("spread", 60, 100)])
def test_traffic_takes_exactly_the_reported_paths(net, policy, flows, packets):
    status = protect(net, "s", "t", "--policy", policy)
    assert status["count"] == 3 and sum(path["cost"] for path in status["paths"]) == 32
    active = routes_of(status, "active")
    assert len(active) == (3 if policy == "spread" else 1)
    s, t = net.stacks["s"], net.stacks["t"]
    for family in (socket.AF_INET, socket.AF_INET6):
        for ends, routes in (((s, t), active), ((t, s), [route[::-1] for route in active])):
            assert busy_interfaces(net.stacks, lambda: deliver(*ends, family, flows, packets),
                                   packets) == hops(routes)
    unprotect(net, "s", "t")
    assert nothing_installed(net)


@needs_root
def test_a_transfer_survives_each_link_each_node_and_two_losses_at_once(net):
    (route,) = routes_of(protect(net, "s", "t", "--disjoint", "node"), "active")
    with Transfer(net.stacks["s"], net.stacks["t"]) as transfer:
        def restored():
            assert routes_of(wait_for_paths(net, "s", 3, LEAST_COST["node"]), "active") == [route]
            transfer.expect_progress()

        for place, link in enumerate(zip(route, route[1:])):
            net.command("cut", *link, *["--silent"] * (place % 2))
            transfer.expect_progress()
            net.command("heal", *link)
            restored()
        for node in route[1:-1]:
            crash(net, node)
            transfer.expect_progress()
            revive(net, node)
            restored()
        net.stacks["m"].run("sh", "-c", "ip link set link5 down & nsenter --net=/proc/%d/fd/%d "
                            "ip link set link3 down; wait" % (
                                os.getpid(), net.stacks["b"].namespace.fileno()))
        transfer.expect_progress()
        wait_for(lambda: routes_of(standing(net, "s")[0], "active")[0] != route)


@needs_root
def test_after_200_random_faults_the_kernels_hold_the_reported_paths(net):
    protect(net, "s", "t")
    chooser = random.Random(7)
    cut, dead = set(), set()
    for _ in range(200):
        if chooser.random() < 0.75:
            link = chooser.choice(sorted(cut if len(cut) > 2 else LINKS))
            silent = ["--silent"] * (chooser.random() < 0.3)
            net.command(*(["heal", *link] if link in cut else ["cut", *link, *silent]))
            cut ^= {link}
        else:
            node = chooser.choice(sorted(dead or net.stacks))
            (revive if node in dead else crash)(net, node)
            dead ^= {node}
    for node in dead:
        revive(net, node)
    for link in cut:
        net.command("heal", *link)
    wait_until_installed(net, wait_for_paths(net, "s", 3, LEAST_COST["link"]))
    deliver(net.stacks["s"], net.stacks["t"], packets=10)
    unprotect(net, "s", "t")
    assert nothing_installed(net)


@needs_root
def test_watch_tells_each_change_with_its_cause(net):
    protect(net, "s", "e", "--count", 1)
    command = [BIN / "menger", "watch", "--lab", net.folder, "--format", "json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watch:
        try:
            def next_event():
                event = json.loads(watch.stdout.readline())
                assert event["time"].endswith("Z")
                return event["change"], routes_of(event, "active"), event["cause"]

            assert next_event() == ("current", ["se"], "")
            net.command("cut", "s", "e", "--silent")
            change, active, cause = next_event()
            assert (change, active) == ("no-path", []) and "link 's-e'" in cause
            assert next_event() == ("installed", ["sambte"], cause)
            unprotect(net, "s", "e")
            assert next_event()[:2] == ("removed", [])
        finally:
            watch.kill()


@needs_root
def test_routes_are_repaired_and_foreign_ones_left_alone(net):
    s, m = net.stacks["s"], net.stacks["m"]
    m.run("ip", "rule", "add", "priority", "7400", "to", "192.0.2.1", "lookup", "100")
    s.run("ip", "route", "add", "blackhole", net.stacks["t"].addresses[socket.AF_INET],
          "metric", "10")
    refusal = menger("protect", "--lab", net.folder, "--from=s", "--to=t", status=1).stderr
    assert "File exists" in refusal
    wait_for(lambda: nothing_installed(net))
    s.run("ip", "route", "del", "blackhole", net.stacks["t"].addresses[socket.AF_INET])

    status = protect(net, "s", "t")
    s.run("ip", "route", "flush", "proto", "74")
    m.run("ip", "-6", "route", "flush", "table", "all", "proto", "74")
    m.run("ip", "rule", "del", "protocol", "74")
    wait_until_installed(net, status)
    net.command("stop", "m")
    assert not m.entries() and any(rule.get("dst") == "192.0.2.1" for rule in m.ip("rule"))


@needs_root
def test_protections_survive_a_restart_and_a_damaged_state_is_set_aside(net):
    protect(net, "s", "t")
    protect(net, "s", "t", "--count", 2, "--policy", "spread")
    assert "already covers both directions" in menger(
        "protect", "--lab", net.folder, "--from=t", "--to=s", status=2).stderr
    crash(net, "s")
    revive(net, "s")
    status = wait_for_paths(net, "s", 2)
    assert status["policy"] == "spread"
    wait_until_installed(net, wait_for_paths(net, "s", 2, 12))

    crash(net, "s")
    state = net.folder / "node-0.yaml.state"
    damaged = state.read_text().rpartition("end:")[0]
    state.write_text(damaged)
    revive(net, "s")
    assert standing(net, "s") == []
    assert (net.folder / "node-0.yaml.state.damaged").read_text() == damaged
    assert "keeping the file as" in (net.folder / "node-0.log").read_text()
    wait_for(lambda: nothing_installed(net))


@needs_root
def test_the_configuration_adds_and_ends_protections_on_reload(net):
    config = net.folder / "node-0.yaml"
    plain = config.read_text()
    config.write_text(plain + "  protections: [{to: t, count: 2}]\n")
    os.kill(net.nodes()["s"]["pid"], signal.SIGHUP)
    wait_for(lambda: standing(net, "s"))
    wait_until_installed(net, wait_for_paths(net, "s", 2))
    assert "remove it there" in menger("unprotect", "--lab", net.folder, "--from=s", "--to=t",
                                       status=2).stderr
    config.write_text(plain)
    os.kill(net.nodes()["s"]["pid"], signal.SIGHUP)
    wait_for(lambda: nothing_installed(net))


def test_a_daemon_that_does_not_forward_says_so(lab, topology):
    lab.up(topology)
    refusal = menger("protect", "--lab", lab.folder, "--from=s", "--to=t", status=2).stderr
    assert "'s' does not forward" in refusal


def test_without_the_capability_queries_work_and_protect_explains(tmp_path):
    listen, api = free_address(), free_address()
    config = tmp_path / "node.yaml"
    config.write_text(f"version: 1\nname: s\nlisten: {listen}\napi: {api}\n"
                      "forwarding: {prefixes: [192.0.2.1]}\n")
    drop = ["setpriv", "--bounding-set=-net_admin"] if os.geteuid() == 0 else []
    with subprocess.Popen([*drop, BIN / "mengerd", "--config", config]) as daemon:
        try:
            query = ("paths", "--daemon", api, "--to=t")
            wait_for(lambda: menger(*query, status=None).returncode == 0)
            assert "CAP_NET_ADMIN" in menger("protect", "--daemon", api, "--to=t", status=2).stderr
        finally:
            daemon.terminate()


@pytest.mark.parametrize("section, cause", [
    ("{prefixes: [10.0.0.1/24]}", "did you mean 10.0.0.0/24"),
    ("{prefixes: [10.0.0.0/8, 10.0.0.0/8]}", "10.0.0.0/8 is listed twice"),
    ("{protections: [{to: t}]}", "need this node's 'prefixes'"),
    ("{prefixes: [10.0.0.1], protections: [{to: s}]}", "both 's'"),
    ("{prefixes: [10.0.0.1], protections: [{to: t}, {to: t}]}", "protected twice")])
def test_a_wrong_forwarding_section_is_refused_by_line(tmp_path, section, cause):
    config = tmp_path / "node.yaml"
    config.write_text(f"version: 1\nname: s\nforwarding: {section}\n")
    refusal = subprocess.run([BIN / "mengerd", "--config", config, "--check"],
                             capture_output=True, text=True)
    assert refusal.returncode == 2 and "node.yaml:3: " in refusal.stderr and cause in refusal.stderr
