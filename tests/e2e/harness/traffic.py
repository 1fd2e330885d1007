"""Real packets between network namespaces, and what their kernels hold. Needs root."""

import ctypes
import errno
import json
import os
import socket
import struct
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from .waiting import wait_for

CLONE_NEWNET = 0x40000000
PROTOCOL = "74"
PAYLOAD = bytes(1000)

# What Python does not name of ip(7), ipv6(7) and socket(7).
HEADERS = {socket.AF_INET: 28, socket.AF_INET6: 48}
MTU_DISCOVER = {socket.AF_INET: (socket.IPPROTO_IP, 10), socket.AF_INET6: (socket.IPPROTO_IPV6, 23)}
RECVERR = {socket.AF_INET: (socket.IPPROTO_IP, 11), socket.AF_INET6: (socket.IPPROTO_IPV6, 25)}
MTU = {socket.AF_INET: (socket.IPPROTO_IP, 14), socket.AF_INET6: (socket.IPPROTO_IPV6, 24)}
PMTUDISC_DO, PMTUDISC_PROBE = 2, 3
SO_RCVBUFFORCE = 33


def on_a_thread(function):
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(function).result()


def unshare():
    assert ctypes.CDLL(None).unshare(CLONE_NEWNET) == 0
    return open("/proc/thread-self/ns/net")


class Namespace:
    """A network namespace, by its open file. Without one it is new, and ends with the file."""

    def __init__(self, file=None):
        self.namespace = file or on_a_thread(unshare)
        self.path = f"/proc/{os.getpid()}/fd/{self.namespace.fileno()}"

    def call(self, function):
        """Runs it on a thread of its own, inside the namespace."""
        def enter_and_call():
            assert ctypes.CDLL(None).setns(self.namespace.fileno(), CLONE_NEWNET) == 0
            return function()

        return on_a_thread(enter_and_call)

    def socket(self, family=socket.AF_INET, kind=socket.SOCK_DGRAM):
        return self.call(lambda: socket.socket(family, kind))

    def run(self, *command, input=None):
        try:
            return self.call(lambda: subprocess.run(list(map(str, command)), check=True, text=True,
                                                    capture_output=True, input=input).stdout)
        except subprocess.CalledProcessError as error:
            error.add_note(error.stderr)
            raise

    def sysctl(self, name, value):
        self.call(lambda: Path("/proc/sys", *name.split(".")).write_text(str(value)))

    def ip(self, *arguments):
        return json.loads(self.run("ip", "-json", "-N", *arguments) or "[]")

    def rules(self, version="-4"):
        return [rule for rule in self.ip(version, "-details", "rule")
                if rule.get("protocol") == PROTOCOL]

    def routes(self, version="-4"):
        return self.ip(version, "route", "show", "table", "all", "proto", PROTOCOL)

    def entries(self):
        return [entry for version in ("-4", "-6")
                for entry in self.rules(version) + self.routes(version)]

    def hooks(self):
        """The devices, filters and tables that duplicating packets takes."""
        names = [link["ifname"] for link in self.ip("link")]
        lines = "".join(f"filter show dev {name} ingress\n" for name in names)
        filters = self.call(lambda: subprocess.run(["tc", "-force", "-batch", "-"], input=lines,
                                                   text=True, capture_output=True).stdout)
        tables = self.run("nft", "list", "tables").split()
        return ([name for name in names + tables if name.startswith("mngrdup")]
                + [line for line in filters.splitlines() if "pref 65074" in line and "tag" in line])

    def sent_bytes(self):
        return {link["ifname"]: link["stats64"]["tx"]["bytes"] for link in self.ip("-s", "link")}


class Stack(Namespace):
    """The namespace of a lab's node, which stays in reach when its daemon has gone."""

    def __init__(self, node):
        super().__init__(open(f"/proc/{node['pid']}/ns/net"))
        self.addresses = {socket.AF_INET: node["address"], socket.AF_INET6: node["address6"]}


def stacks_of(lab):
    return {name: Stack(node) for name, node in lab.nodes().items()}


def deliver(source, target, family=socket.AF_INET, flows=1, packets=500):
    """Sends from unbound sockets, a packet at a time, and requires each to arrive."""
    with target.socket(family) as receiver:
        receiver.bind((target.addresses[family], 0))
        receiver.settimeout(10)
        for _ in range(flows):
            with source.socket(family) as sender:
                for _ in range(packets):
                    sender.sendto(PAYLOAD, receiver.getsockname())
                    assert receiver.recvfrom(2000)[1][0] == source.addresses[family]


def arrives(source, target, family, size=None, flows=1, patience=0.6):
    """Whether a packet of each flow gets there unfragmented, and `size` bytes long in all.

    Without a size it is as long as the sender's kernel allows, which ICMP errors may correct.
    """
    def flow_arrives():
        with target.socket(family) as receiver, source.socket(family) as sender:
            receiver.bind((target.addresses[family], 0))
            receiver.settimeout(patience / 6)
            sender.setsockopt(*MTU_DISCOVER[family], PMTUDISC_PROBE if size else PMTUDISC_DO)
            for _ in range(6):
                try:
                    sender.connect(receiver.getsockname())
                    payload = bytes((size or sender.getsockopt(*MTU[family])) - HEADERS[family])
                    sender.send(payload)
                    return receiver.recv(65536) == payload
                except TimeoutError:
                    continue
                except OSError as error:
                    if error.errno != errno.EMSGSIZE:
                        return False
            return False

    return all(flow_arrives() for _ in range(flows))


def too_big(source, target, family, size):
    """Sends past the MTU of the sender's route. Returns who objects by ICMP, and to which MTU."""
    with source.socket(family) as sender:
        sender.setsockopt(*MTU_DISCOVER[family], PMTUDISC_PROBE)
        sender.setsockopt(*RECVERR[family], 1)
        sender.sendto(bytes(size - HEADERS[family]), (target.addresses[family], 9))
        sender.setblocking(False)

        def error():
            with suppress(BlockingIOError):
                return sender.recvmsg(1, 1024, socket.MSG_ERRQUEUE)[1][0][2]

        report = wait_for(error, "an ICMP error", timeout=5)
    number, mtu = struct.unpack_from("I4xI", report)
    assert number == errno.EMSGSIZE, os.strerror(number)
    offender = report[20:24] if family == socket.AF_INET else report[24:40]
    return socket.inet_ntop(family, offender), mtu


class Stream:
    """Numbered datagrams while the `with` block lasts. Then see `lost` and `repeated`."""

    def __init__(self, source, target, family=socket.AF_INET, per_ms=1, size=8):
        self.size = size
        self.sender, self.receiver = source.socket(family), target.socket(family)
        self.receiver.bind((target.addresses[family], 0))
        self.receiver.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 32 << 20)
        self.receiver.setblocking(False)
        self.sent, self.received, self.arrivals, self.per_ms = 0, set(), 0, per_ms
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self.pump)

    def pump(self):
        while not self.stopping.wait(0.001 - time.monotonic() % 0.001):
            for _ in range(self.per_ms):
                self.send()
            self.receive()

    def send(self):
        with suppress(OSError):  # no route is a loss like any other
            self.sender.sendto(struct.pack("Q", self.sent).ljust(self.size),
                               self.receiver.getsockname())
        self.sent += 1

    def receive(self):
        with suppress(BlockingIOError):
            while True:
                self.received.add(*struct.unpack("Q", self.receiver.recv(8)))
                self.arrivals += 1

    def expect_progress(self, packets=50):
        goal = len(self.received) + packets
        wait_for(lambda: len(self.received) >= goal, "the stream", timeout=20 + packets / 100)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, failure, *_):
        counted = self.sent
        try:
            if not failure:
                self.expect_progress(100 * self.per_ms)  # what is still under way is not lost
        finally:
            self.stopping.set()
            self.thread.join()
            self.sender.close()
            self.receiver.close()
        self.lost = len(set(range(counted)) - self.received)
        self.repeated = self.arrivals - len(self.received)


class Transfer:
    """A TCP stream whose every byte is checked, for as long as the `with` block lasts."""

    BLOCK = os.urandom(4096)

    def __init__(self, source, target, family=socket.AF_INET):
        with target.socket(family, socket.SOCK_STREAM) as listener:
            listener.bind((target.addresses[family], 0))
            listener.listen()
            self.sender = source.socket(family, socket.SOCK_STREAM)
            self.sender.settimeout(60)
            self.sender.connect(listener.getsockname())
            self.receiver = listener.accept()[0]
        self.blocks = 0
        self.stopping = threading.Event()
        self.thread = ThreadPoolExecutor(1)
        self.outcome = self.thread.submit(self.pump)

    def pump(self):
        self.receiver.settimeout(60)
        with self.receiver.makefile("rb") as stream:
            while not self.stopping.wait(0.002):
                self.sender.sendall(self.BLOCK)
                assert stream.read(len(self.BLOCK)) == self.BLOCK
                self.blocks += 1

    def expect_progress(self):
        goal = self.blocks + 20
        wait_for(lambda: self.blocks >= goal or self.outcome.done())
        assert not self.outcome.done(), self.outcome.exception()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stopping.set()
        with self.sender, self.receiver, self.thread:
            self.outcome.result()
