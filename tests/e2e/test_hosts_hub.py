"""A node with very many links, and a table that is large for its link."""

import pytest
import yaml

from harness.hosts import IPV4, exchange, shipped_network  # noqa: F401
from harness.hub import Hub, send_table
from harness.namespaces import needs_root
from harness.programs import run
from harness.traffic import Stream, arrives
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
    queues = send_table(net, sources=32, kbits=128)
    assert 0 < max(queue["backlog"] for queue in queues) < 8000
    assert not any(queue["drops"] for queue in queues)
    wait_for(lambda: arrives(net["b"], net["s31"], IPV4) and arrives(net["s31"], net["b"], IPV4))
    assert "is silent" not in net["b"].log() and net["b"].metric("menger_link_ups_total") == 1
