"""A host's own rules and tables, beside Menger's."""

import pytest

from harness.hosts import FLAG, IPV4, crosses, network  # noqa: F401
from harness.namespaces import needs_root
from harness.sites import (DEFAULTS, announce, both_ways, make_gateway, reaches, reaches_none,
                           start, uplink, wait_until_passing)
from harness.waiting import wait_for

pytestmark = needs_root


@both_ways
@pytest.mark.parametrize("priority, is_early", [(None, True), (20000, True), (32765, False)])
def test_the_operators_rules_come_first(net, routed, priority, is_early):
    net.chain("abc")
    near, far = net.behind("a", "n"), net.behind("c", "f")
    announce(net["c"], "10.0.0.0/12", "fd00::/20")

    def rule(verb):
        for family, address in far.addresses.items():
            net["b"].run("ip", FLAG[family], "rule", verb, "to", address, "prohibit",
                         *(["priority", priority] if priority else []))

    if is_early:
        rule("add")
    start(net, routed, "abc")
    if not is_early:
        rule("add")
    wait_for(lambda: reaches(near, net["c"]) and reaches_none(near, far))
    rule("delete")
    wait_until_passing(near, far)


def test_a_rule_for_the_main_table_hides_no_protected_path(net):
    net.chain("abc")
    for flag in FLAG.values():
        net["b"].run("ip", flag, "rule", "add", "lookup", "main", "suppress_prefixlength", 0)
    net.chain("bdc")
    start(net, True)
    net["b"].wait_for_route(net["c"], "c", "d")
    net.protect("abdc", flags=["--exclude-link=b-c"])
    assert crosses(net["d"], net["a"], net["c"])


def test_another_table_is_for_those_whom_the_operators_rule_sends_there(net):
    net.plug("abcda")
    inside = net.behind("a", "h")
    net.route_all()
    world = make_gateway(net, "c")
    a = net["a"]
    a.config["forwarding"]["kernel"] = {"table": 100}
    net.start(wait=False)
    wait_for(lambda: "no rule looks up table 100" in a.route_table().get("::/0", {}).get("problem",
                                                                                         ""))
    assert all("table" in route for route in a.routes() + a.routes("-6"))
    assert reaches_none(inside, world)
    for flag in FLAG.values():
        a.run("ip", flag, "rule", "add", "lookup", 100, "priority", 1000)
    wait_until_passing(inside, world)
    wait_for(lambda: all(a.route_table()[prefix]["backup"] for prefix in DEFAULTS), "the backups")
    assert reaches(world, inside)
    a.restart()
    assert reaches(world, inside) and reaches(inside, world)
    a.stop()
    assert not a.entries()


def test_a_rule_that_passes_over_defaults_leaves_the_later_ones_their_say(net):
    net.chain("ag")
    guest, inside = net.behind("a", "v"), net.behind("a", "h")
    world = make_gateway(net, "g")
    for flag in FLAG.values():
        net["a"].run("ip", flag, "rule", "add", "priority", 100, "lookup", "main",
                     "suppress_prefixlength", 0)
        net["a"].run("ip", flag, "rule", "add", "priority", 210, "iif", "eth2", "prohibit")
    start(net, True)
    wait_until_passing(inside, world)
    assert reaches_none(guest, world)


@pytest.mark.parametrize("vpn", [
    ["route add 0.0.0.0/1 via {}", "route add 128.0.0.0/1 via {}"],
    ["route add default via {} table 51820", "rule add not fwmark 51820 lookup 51820",
     "rule add lookup main suppress_prefixlength 0"]], ids=["halves", "rules"])
def test_a_node_whose_vpn_takes_all_is_a_last_resort_toward_the_gateway(net, vpn):
    net.chain("atg")
    net.link("a", "g", cost=9)
    inside = net.behind("a", "h")
    world = make_gateway(net, "g")
    port = uplink(net, "t")
    start(net, True)
    net["a"].wait_for_route("0.0.0.0/0", "t", "g")
    net["t"].batch(*(command.format(port.far.addresses[IPV4]) for command in vpn))
    net["a"].wait_for_route("0.0.0.0/0", "g", "t")
    assert reaches(inside,
                   world) and "another wins" in net["t"].route_table()["0.0.0.0/0"]["problem"]
