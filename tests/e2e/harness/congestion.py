"""Links that TCP flows fill, and what becomes of the routes over them. Needs root."""

import json
import selectors
import socket
import subprocess
import threading
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass

from .host import IPV4
from .hosts import Network, Port, exchange
from .hub import use_default_timers
from .waiting import wait_for


class Flows:
    """TCP flows that start together and send all they can, while the `with` block lasts.

    Half use CUBIC, which fills any queue, and half the kernel's default, which may be BBR.
    """

    BLOCK = bytes(16384)

    def __init__(self, source, target, address=None, count=30):
        self.received, self.selector = 0, selectors.DefaultSelector()
        with target.socket(IPV4, socket.SOCK_STREAM) as listener:
            listener.bind((address or target.addresses[IPV4], 0))
            listener.listen()
            for number in range(count):
                sender = source.socket(IPV4, socket.SOCK_STREAM)
                sender.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, len(self.BLOCK))
                if number % 2 == 0:
                    sender.setsockopt(socket.IPPROTO_TCP, socket.TCP_CONGESTION, b"cubic")
                sender.settimeout(20)
                sender.connect(listener.getsockname())
                for end, event in ((sender, selectors.EVENT_WRITE),
                                   (listener.accept()[0], selectors.EVENT_READ)):
                    end.setblocking(False)
                    self.selector.register(end, event)
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self.pump)

    def pump(self):
        while not self.stopping.wait(0.02):
            for key, _ in self.selector.select(0):
                with suppress(BlockingIOError):
                    if key.events == selectors.EVENT_WRITE:
                        key.fileobj.send(self.BLOCK)
                    else:
                        self.received += len(key.fileobj.recv(1 << 18))

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.stopping.set()
        self.thread.join()
        for key in self.selector.get_map().values():
            key.fileobj.close()
        self.selector.close()


class RouteLog:
    """Follows a kernel's best route to a prefix. `changes` has each new interface, or None."""

    def __init__(self, host, prefix):
        route = min(host.ip("route", "show", prefix), key=lambda each: each["metric"])
        self.metric = f" metric {route['metric']} "
        self.prefix, self.interface, self.changes, self.changed_at = prefix, route["dev"], [], None
        self.process = host.call(lambda: subprocess.Popen(
            ["ip", "-4", "monitor", "route"], stdout=subprocess.PIPE, text=True))
        self.thread = threading.Thread(target=self.follow)

    def follow(self):
        for line in self.process.stdout:
            words = line.split()
            if self.prefix not in words[:2] or "table" in words or self.metric not in line:
                continue
            interface = None if words[0] == "Deleted" else words[words.index("dev") + 1]
            if interface != self.interface:
                self.interface, self.changed_at = interface, time.monotonic()
                self.changes.append(interface)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        with self.process:
            self.process.terminate()
            self.thread.join()


def throttle(port, queue, rate):
    for words in (f"root handle 1: tbf rate {rate} burst 5000 limit 5000", f"parent 1:1 {queue}"):
        port.host.run("tc", "qdisc", "add", "dev", port.interface, *words.split())


def vxlan(net, underlay):
    """A tunnel over the ports of a wire. Give it to link()."""
    net.segments += 1
    ports = {name: Port(net[name], net.segments) for name in underlay}
    for (name, port), far in zip(ports.items(), reversed(underlay.values())):
        port.host.run("ip", "link", "add", port.interface, "type", "vxlan", "id", net.segments,
                      "dstport", 4789, "remote", far.addresses[IPV4],
                      "dev", underlay[name].interface)
        port.bring_up(1450)
    return ports


@dataclass(frozen=True)
class Case:
    queue: str
    ways: int
    # The flows go "inside" a tunnel, or "beside" it over its uplink.
    tunnel: str = ""
    protected: bool = False
    rate: str = "10mbit"

    def __str__(self):
        return ", ".join([self.queue, *[f"{self.tunnel} VXLAN"] * bool(self.tunnel),
                          "one way" if self.ways == 1 else "two ways",
                          *["protected"] * self.protected])


class Bottleneck(ExitStack):
    """Plain hosts x and y behind the daemons a and z, which are joined directly, and for a second
    way by c. Each way has the case's queue, and the daemons have the default timers."""

    def __init__(self, folder, case):
        super().__init__()
        folder.mkdir()
        self.case, self.net, self.wires = case, self.enter_context(Network(folder)), []
        net = self.net
        for far in "zc"[:case.ways]:
            wire = net.wire("a", far)
            for port in wire.values():
                throttle(port, case.queue, case.rate)
            net.link("a", far, over=vxlan(net, wire) if case.tunnel else wire)
            self.wires.append(wire)
        if case.ways == 2:
            net.link("c", "z")
        net.behind("a", "x")
        net.behind("z", "y")
        for host in net.daemons():
            use_default_timers(host)
            host.config["forwarding"]["routes"] = "none" if case.protected else "all"

    def start(self):
        net = self.net
        if self.case.protected:
            net.start()
            net.protect(*["az", "acz"][:self.case.ways])
        else:
            net.start_routing()
            for near, far in ("az", "za"):
                net[near].wait_for_route(net[far], far, "c" if self.case.ways == 2 else None)
        exchange(net["x"], net["y"], [IPV4], packets=1)
        self.logs = [
            self.enter_context(RouteLog(net[near], net[far].config["forwarding"]["prefixes"][2]))
            for near, far in ("az", "za")]

    def saturate(self):
        ends = [self.net["y"]]
        if self.case.tunnel == "beside":
            ends = [self.net["z"], self.wires[0]["z"].addresses[IPV4]]
        self.flows = self.enter_context(Flows(self.net["x"], *ends))

    def withdrawals(self):
        return max(log.changes.count(None) for log in self.logs)

    def moves(self):
        return max(len(log.changes) - log.changes.count(None) for log in self.logs)

    def queue(self, way=0):
        """The counters of that way's queue, toward y."""
        port = self.wires[way]["a"]
        return json.loads(port.host.run("tc", "-json", "-s", "qdisc", "show", "dev",
                                        port.interface))[0]

    def cut(self):
        """Silences the way in use, and returns the seconds until a's route has left it."""
        log = self.logs[0]
        changes = len(log.changes)
        way = 0 if log.interface == self.net["a", "z"].ports["a"].interface else 1
        for port in self.wires[way].values():
            port.host.drop(port.interface, "meta length > 0")
        start = time.monotonic()
        wait_for(lambda: len(log.changes) > changes, "the cut to be noticed", timeout=10)
        return log.changed_at - start
