"""A move from another routing daemon at its default settings, node by node and back."""

import subprocess
from contextlib import ExitStack

import pytest

from harness.hosts import BOTH, FLAG, IPV4, IPV6, exchange, network  # noqa: F401
from harness.namespaces import needs_root
from harness.sites import reaches
from harness.traffic import Stream
from harness.waiting import wait_for

pytestmark = needs_root

BIRD = """router id {router};
protocol device {{}}
protocol kernel {{ ipv4 {{ export all; }}; }}
protocol kernel {{ ipv6 {{ export all; }}; }}
protocol ospf v2 {{ area 0 {{ interface "eth*"; }}; }}
protocol ospf v3 {{ area 0 {{ interface "eth*"; }}; }}
"""
# OSPF waits 40 s before it elects a designated router.
PATIENCE_S = 120


class Others:
    def __init__(self, net, kind):
        self.net, self.kind, self.processes = net, kind, {}

    def start(self, host):
        stem = self.net.folder / f"{host.name}.{self.kind}"
        if self.kind == "bird":
            stem.write_text(BIRD.format(router=host.addresses[IPV4]))
            command = ["bird", "-f", "-c", stem, "-s", f"{stem}.ctl"]
        else:
            links = [link.ports[host.name].interface for link in self.net.links.values()
                     if host.name in link.ports]
            command = ["babeld", "-I", "", "-S", stem, "-C", "redistribute proto 2 allow", *links]
        process = self.processes[host.name] = host.call(lambda: subprocess.Popen(command))
        self.net.callback(lambda: (process.kill(), process.wait()))

    def stop(self, host):
        self.processes[host.name].terminate()
        self.processes[host.name].wait(timeout=20)

    def wait_for_routes(self, hosts, ends):
        """Until it has converged, so that the neighbours of an end's gateway go straight there."""
        def has_route(host, end, family):
            routes = host.ip(FLAG[family], "route", "show", "match", end.addresses[family])
            link = self.net.links.get(frozenset((host.name, end.gateway)))
            return any(route.get("type", "1") == "1" and route["protocol"] in ("2", "12", "42")
                       and (not link or route.get("dev") == link.ports[host.name].interface)
                       for route in routes)

        wait_for(lambda: all(has_route(host, end, family) for host in hosts for end in ends
                             for family in BOTH), f"the routes of {self.kind}", timeout=PATIENCE_S)


def ring(net):
    for pair in ("ab", "bc", "cd", "da"):
        net.link(*pair, cost=None)
    ends = net.behind("a", "g"), net.behind("c", "h")
    net.route_all()
    return net.daemons(), ends


@pytest.mark.parametrize("kind", ["babel", "bird"])
def test_there_and_back_with_nothing_lost(net, kind):
    routers, (g, h) = ring(net)
    others = Others(net, kind)
    for router in routers:
        others.start(router)
    others.wait_for_routes(routers, (g, h))
    exchange(g, h)
    with ExitStack() as stack:
        streams = [stack.enter_context(Stream(*way, family))
                   for way in ((g, h), (h, g)) for family in (IPV4, IPV6)]

        def in_turn(step):
            for router in routers:
                step(router)
                streams[0].expect_progress(1000)
            print(step.__name__, [stream.sent - len(stream.received) for stream in streams])

        def start_menger(router):
            router.start()

        def stop_menger(router):
            router.menger("drain", status=None)
            router.stop()

        in_turn(start_menger)
        wait_for(lambda: all(len(router.route_table()) == 12 for router in routers), "all routes")
        in_turn(others.stop)
        wait_for(lambda: all(route["working"] for router in routers
                             for route in router.route_table().values()), "Menger to take over")
        in_turn(others.start)
        others.wait_for_routes(routers, (g, h))
        in_turn(stop_menger)
    assert [stream.lost for stream in streams] == [0] * 4
    for router in routers:
        others.stop(router)
    assert not reaches(g, h), "the control"


def test_a_node_that_goes_by_babels_route_has_no_detour_and_is_a_last_resort(net):
    """Toward `z`, Babel takes a-b-z. Menger's cheapest way from `b` and `c` is by `a` and `d`."""
    dear = {"bz": 100, "cz": 50}
    for pair in ("ab", "bz", "ad", "dz", "ca", "cz"):
        net.link(*pair, cost=None)
    near, other, far = net.behind("a", "g"), net.behind("c", "o"), net.behind("z", "h")
    net.route_all()
    for pair, cost in dear.items():
        interface = net[tuple(pair)].ports["z"].interface
        net[pair[0]].config["discover"].insert(0, {"interface": interface, "cost": cost})
    others = Others(net, "babel")
    for name in "abz":
        others.start(net[name])
    others.wait_for_routes([net[name] for name in "abz"], (near, far))
    net.start(wait=False)
    prefix = net["z"].config["forwarding"]["prefixes"][2]
    wait_for(lambda: "another wins" in net["a"].route_table().get(prefix, {}).get("problem", ""))
    net["c"].wait_for_route(prefix, "z", "a")
    wait_for(lambda: reaches(other, far) and reaches(far, other))
    exchange(near, far)
    assert not [route for route in net["b"].routes() if route["dst"] == prefix and "table" in route]
    for name in "abz":
        others.stop(net[name])
    net["c"].wait_for_route(prefix, "a", "z")
    exchange(near, far)
