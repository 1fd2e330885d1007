"""A node with very many links, and a table that is large for its link."""

import pytest
import yaml

from harness.hosts import IPV4, exchange, shipped_network  # noqa: F401
from harness.hub import Hub, use_default_timers
from harness.namespaces import needs_root
from harness.programs import run
from harness.traffic import Stream
from harness.waiting import wait_for

MOST_LINKS = 1024


@needs_root
@pytest.mark.alone
@pytest.mark.parametrize("discovered, links", [(True, 400), (False, 300)],
                         ids=["discovered", "configured"])
def test_every_link_of_a_hub_forwards_and_is_quiet(net, discovered, links):
    hub = Hub(net, links, 4, discovered)
    hub.host.sysctl("net.ipv4.ip_forward", 0)
    hub.host.sysctl("net.ipv4.conf.all.rp_filter", 1)
    net.start(wait=False)
    wait_for(lambda: hub.forwarding() == links, "all links", timeout=60)
    wait_for(lambda: not hub.host.lines("routes")[0]["problems"], "the hub's sysctls")

    def is_quiet():
        before = hub.activity()
        with Stream(*hub.spokes[:2]) as stream:
            stream.expect_progress(2000)
        return stream.lost == 0 and hub.activity() == before

    wait_for(is_quiet, "two quiet seconds")
    assert "is silent" not in hub.host.log()
    assert hub.links_that_deliver() == set(range(links))


@needs_root
@pytest.mark.alone
def test_discovery_stops_at_the_limit_and_tells_both_ends(net):
    ports = net.wire("a", "b", link_local=True), net.wire("a", "c", link_local=True)
    net.route_all()
    a, b, c = net["a"], net["b"], net["c"]
    a.config["links"] = [{"id": f"l{number}", "neighbour": "absent"}
                         for number in range(MOST_LINKS - 1)]
    a.start()
    b.start()
    b.wait_for_route(a, "a")
    c.start()
    refusal = f"'a' discovers no more links, since a node has at most {MOST_LINKS}"
    wait_for(lambda: refusal in a.log() and refusal in c.log(), "the refusal")
    assert not c.status()["neighbours"]
    exchange(a, b)

    a.run("ip", "link", "delete", ports[0]["a"].interface)
    c.wait_for_route(a, "a")
    a.wait_for_route(c, "c")
    exchange(a, c)


def test_a_node_that_forwards_refuses_more_links_than_it_can_watch(tmp_path):
    def check(links, status, **more):
        file = tmp_path / "node.yaml"
        file.write_text(yaml.safe_dump({"version": 1, "name": "a", **more, "links": [
            {"id": f"l{number}", "neighbour": "b"} for number in range(links)]}))
        return run("mengerd", "--config", file, "--check", status=status).stderr

    check(MOST_LINKS, 0, forwarding={"routes": "all"})
    check(MOST_LINKS + 1, 0)
    assert f"at most {MOST_LINKS} links" in check(MOST_LINKS + 1, 2, forwarding={"routes": "all"})


@needs_root
@pytest.mark.alone
def test_a_large_table_leaves_the_queue_of_a_slow_link_short(net):
    slow = net.link("a", "b")
    a, b = net["a"], net["b"]
    prefixes = set()
    for number in range(125):
        net.link("a", f"s{number}", link_local=True, cost=None)
        source = net[f"s{number}"]
        own = [f"172.16.{number}.{host}" for host in range(1, 17)]
        source.batch(*(f"address add {address} dev lo" for address in own))
        source.addresses = {IPV4: own[0]}
        source.config["forwarding"].update(prefixes=own, accept=[b.addresses[IPV4]])
        prefixes.update(own)
    net.route_all()
    for host in a, b:
        use_default_timers(host)
        # Its queue is a plain FIFO, which holds a second's worth.
        host.run("tc", "qdisc", "add", "dev", slow.ports[host.name].interface, "root", "tbf",
                 "rate", "256kbit", "burst", 3000, "limit", 32000)

    def has_table(host):
        return prefixes <= {route["dst"] for route in host.ip("route", "show", "proto", 74)}

    for host in net.daemons():
        if host is not b:
            host.start()
    wait_for(lambda: has_table(a), "the table", timeout=60)
    queues = []

    def has_crossed():
        for host in a, b:
            queues.extend(yaml.safe_load(host.run("tc", "-json", "-s", "qdisc", "show", "dev",
                                                  slow.ports[host.name].interface)))
        return has_table(b)

    b.start()
    wait_for(has_crossed, "the table to cross", timeout=60)
    assert 0 < max(queue["backlog"] for queue in queues) < 8000
    assert not any(queue["drops"] for queue in queues)
    wait_for(lambda: b.addresses[IPV4] in str(net["s124"].routes()), "the way back")
    exchange(b, net["s124"], [IPV4], packets=3)
    assert "is silent" not in b.log() and b.metric("menger_link_ups_total") == 1
