"""Costs that change, links that keep flapping, and a network that is left alone."""

from harness.hosts import crosses, exchange, network  # noqa: F401
from harness.namespaces import needs_root
from harness.traffic import Stream
from harness.waiting import wait_for

pytestmark = needs_root


def with_default_searches(net):
    for host in net.daemons():
        del host.config["forwarding"]["recheck_ms"]


def set_cost(net, end, other, cost):
    net[end, other].configs[end]["cost"] = cost
    net[end].reload()


def test_a_change_of_cost_on_an_only_path_loses_nothing(net):
    net.chain("abz")
    net.start()
    net.protect("abz")

    def lost_until_it_costs(cost):
        with Stream(net["a"], net["z"]) as stream:
            stream.expect_progress()
            set_cost(net, "b", "z", cost - 1)
            wait_for(lambda: [(path["cost"], path["state"])
                              for path in net["a"].protection("z")["paths"]] == [(cost, "active")])
            stream.expect_progress(500)
        return stream.lost

    assert lost_until_it_costs(8) == 0
    there, back = (net[source].lines("paths", "--to", target)[0]["cost"]
                   for source, target in ("az", "za"))
    assert (there, back) == (8, 2)
    assert net["z"].neighbour("b")["reverse_cost"] == 7
    assert "1 out, 7 in" in net["z"].menger("status").stdout

    # The control: other next hops take a new connection.
    net["b", "z"].configs["b"]["next_hops"].reverse()
    assert lost_until_it_costs(9) > 0


def test_traffic_follows_a_cost_far_from_its_source_with_no_gap(net):
    net.chain("abyz")
    net.chain("acz", cost=2)
    with_default_searches(net)
    net.start()
    net.protect("abyz", flags=["--count=1"])
    with Stream(net["a"], net["z"]) as stream:
        for cost, route in ((9, "acz"), (1, "abyz")):
            set_cost(net, "y", "z", cost)
            net["a"].wait_for_paths("z", route)
            stream.expect_progress(500)
            assert crosses(net[route[1]], net["a"], net["z"])
    assert stream.lost == 0


def test_a_quiet_source_takes_up_a_link_that_returns_far_away(net):
    net.chain("abyz")
    net.chain("acz", cost=2)
    with_default_searches(net)
    net.start()
    net.protect("abyz", flags=["--count=1"])
    net["b", "y"].cut()
    net["a"].wait_for_paths("z", "acz")
    with Stream(net["a"], net["z"]) as stream:
        stream.expect_progress(1500)
        searches = net["a"].metric("menger_runs_started_total")
        stream.expect_progress(2500)
    assert net["a"].metric("menger_runs_started_total") == searches
    net["b", "y"].heal()
    net["a"].wait_for_paths("z", "abyz")
    assert crosses(net["b"], net["a"], net["z"])


def test_a_link_that_keeps_flapping_is_held_out_of_queries_but_may_carry_an_only_path(net):
    net.chain("abz")
    for host in net.daemons():
        host.config["timers"].update(hold_out_min_ms=4000, hold_out_max_ms=4000)
    net.start()
    net.protect("abz")
    a, b = net["a"], net["b"]

    def flap():
        net["b", "z"].cut()
        wait_for(lambda: b.neighbour("z")["state"] != "up")
        net["b", "z"].heal()
        wait_for(lambda: b.neighbour("z")["state"] == net["z"].neighbour("b")["state"] == "up")
        return b.neighbour("z")["held_out"], a.lines("paths", "--to=z")[0]["count"]

    assert [flap(), flap(), flap()] == [(False, 1), (False, 1), (True, 0)]
    assert "keeps flapping, so it is held out of searches" in b.menger("status").stdout
    a.wait_for_paths("z", "abz")
    exchange(a, net["z"])
    assert b.metric("menger_link_held_out", neighbour="z") == 1
    wait_for(lambda: a.lines("paths", "--to=z")[0]["count"] == 1, "the end of the wait")
    assert not b.neighbour("z")["held_out"]
