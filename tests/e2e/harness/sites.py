"""What surrounds routers in real life: plain hosts, uplinks, and settings that others have made."""

from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import psutil
import pytest

from .host import BOTH, FLAG, IPV4, IPV6
from .hosts import passing
from .traffic import PAYLOAD, arrives, deliver
from .waiting import freeze, wait_for

DEFAULTS = ["0.0.0.0/0", "::/0"]
WORLD = ("192.0.2.9", "2001:db8::9")
both_ways = pytest.mark.parametrize("routed", [True, False], ids=["routes", "protections"])


def known_as(host, addresses):
    """The host under other addresses of its own, as something to send to."""
    return SimpleNamespace(socket=host.socket, addresses=addresses)


def service(host, *addresses):
    """Gives the host more addresses, and returns something to send to them."""
    host.batch(*(f"address add {address} dev lo" for address in addresses))
    return known_as(host, dict(zip(BOTH, addresses)))


def announce(host, *prefixes):
    host.config["forwarding"]["prefixes"] += prefixes


def subnets(port):
    return [port.addresses[IPV4].rpartition(".")[0] + ".0/24",
            port.addresses[IPV6].rpartition(":")[0] + ":/64"]


def route_by(host, port, *prefixes):
    """Gives the host static routes, by default the default ones, over a port of its neighbour."""
    host.batch(*(f"route add {prefix} via {port.addresses[IPV6 if ':' in prefix else IPV4]}"
                 for prefix in prefixes or DEFAULTS))


def plain_host(port, gateway=None):
    """Makes that port's host one without a daemon."""
    host = port.host
    host.config, host.addresses = None, port.addresses
    host.sysctl("net.ipv4.ip_forward", 0)
    host.sysctl("net.ipv6.conf.all.forwarding", 0)
    if gateway:
        route_by(host, gateway)
    return host


def uplink(net, name, provider="i"):
    """Gives a host default routes of its own. Returns its port, with the provider's as `far`."""
    ports = net.wire(name, provider)
    net[provider].config = None
    route_by(net[name], ports[provider])
    ports[name].far = ports[provider]
    return ports[name]


def start(net, routed, *paths):
    """With routes to every prefix, or else with a protection along each path."""
    for host in net.daemons() if routed else ():
        host.config["forwarding"]["routes"] = "all"
    net.start_routing() if routed else net.start()
    for path in () if routed else paths:
        net.protect(path, flags=["--count=1"])


def make_gateway(net, name):
    """Returns what lies beyond it."""
    port = uplink(net, name, "w")
    route_by(net["w"], port)
    announce(net[name], *DEFAULTS)
    for host in net.daemons():
        host.config["forwarding"]["accept_default"] = True
    return service(net["w"], *WORLD)


def reaches(source, target, families=BOTH):
    return all(arrives(source, target, family) for family in families)


def reaches_none(source, target):
    return not any(arrives(source, target, family, patience=0.1) for family in BOTH)


def wait_until_passing(one, other, families=BOTH):
    wait_for(lambda: passing(one, other) == set(families), f"just {families} to pass")


def leaves_by(port, source, target):
    """The families in which the port sends the packets from one to the other. They must arrive."""
    def sent(family):
        before = port.host.sent_bytes()[port.interface]
        deliver(source, target, family, packets=50)
        return port.host.sent_bytes()[port.interface] - before >= 25 * len(PAYLOAD)

    return set(filter(sent, BOTH))


@contextmanager
def frozen(*hosts):
    """The kernels are on their own meanwhile."""
    with ExitStack() as stack:
        for host in hosts:
            freeze(host.process.pid)
            stack.callback(psutil.Process(host.process.pid).resume)
        yield


def sysctls(host):
    return host.run("sysctl", "--all", "--pattern", r"^net\.ipv.\.conf\.")


def settings_of(host):
    """All that a daemon may change, as lines."""
    text = "".join(host.run("ip", flag, *what) for flag in FLAG.values()
                   for what in (["rule"], ["route", "show", "table", "all"]))
    return set((text + sysctls(host) + host.run("nft", "list", "ruleset")).splitlines())
