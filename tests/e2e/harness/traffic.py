"""Real packets between the nodes of a lab, and what their kernels hold. Needs root."""

import ctypes
import json
import os
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

from .waiting import wait_for

CLONE_NEWNET = 0x40000000
PROTOCOL = "74"
PAYLOAD = bytes(1000)


class Stack:
    """One node's network namespace, which stays in reach when its daemon has gone."""

    def __init__(self, node):
        self.addresses = {socket.AF_INET: node["address"], socket.AF_INET6: node["address6"]}
        self.namespace = open(f"/proc/{node['pid']}/ns/net")

    def call(self, function):
        """Runs it on a thread of its own, inside the namespace."""
        def enter_and_call():
            assert ctypes.CDLL(None).setns(self.namespace.fileno(), CLONE_NEWNET) == 0
            return function()

        with ThreadPoolExecutor(1) as thread:
            return thread.submit(enter_and_call).result()

    def socket(self, family=socket.AF_INET, kind=socket.SOCK_DGRAM):
        return self.call(lambda: socket.socket(family, kind))

    def run(self, *command):
        return self.call(lambda: subprocess.run(command, check=True, capture_output=True,
                                                text=True).stdout)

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

    def sent_bytes(self):
        return {link["ifname"]: link["stats64"]["tx"]["bytes"] for link in self.ip("-s", "link")}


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


class Transfer:
    """A TCP stream whose every byte is checked, for as long as the `with` block lasts."""

    BLOCK = os.urandom(4096)

    def __init__(self, source, target):
        with target.socket(kind=socket.SOCK_STREAM) as listener:
            listener.bind((target.addresses[socket.AF_INET], 0))
            listener.listen()
            self.sender = source.socket(kind=socket.SOCK_STREAM)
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
