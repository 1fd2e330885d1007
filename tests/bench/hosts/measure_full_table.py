"""Prints what a 1 kHz stream loses when its transit node, full of routes, gains an address."""

import argparse
import socket
import struct
import tempfile
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from harness.hosts import Network
from harness.traffic import Stream

PACKETS_BEFORE_CHANGE, PACKETS_AFTER_CHANGE = 1000, 1500
HELLO_MS = (100, 50)
SO_TIMESTAMPNS = 35
TIMESPEC = struct.Struct("ll")


def restart(net: Network, hello_ms: int) -> None:
    """Every other timer has its default, where the tests have their own."""
    for host in net.daemons():
        if host.running:
            host.stop()
        host.config.pop("timers", None)
        host.config["forwarding"] = {key: host.config["forwarding"][key]
                                     for key in ("prefixes", "state_file")}
        host.config["forwarding"]["hello_ms"] = hello_ms
    net.start()
    net.protect("abc")


def longest_pause_ms(listener: socket.socket) -> float:
    times = []
    with suppress(BlockingIOError):
        while True:
            ((_, _, stamp),) = listener.recvmsg(1, 64, socket.MSG_DONTWAIT)[1]
            seconds, nanoseconds = TIMESPEC.unpack(stamp)
            times.append(seconds * 1e3 + nanoseconds / 1e6)
    return max(later - earlier for earlier, later in pairwise(times))


def add_address(net: Network, number: int) -> tuple[int, float]:
    """The packets lost, and the longest pause in b's hellos, which are all the UDP that a gets."""
    hellos = net["a"].call(lambda: socket.socket(type=socket.SOCK_RAW, proto=socket.IPPROTO_UDP))
    hellos.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
    with hellos, Stream(net["a"], net["c"]) as stream:
        stream.expect_progress(PACKETS_BEFORE_CHANGE + number * 37 % 100)  # anywhere between hellos
        net["b"].batch(f"address add 192.0.2.{number} dev lo")
        stream.expect_progress(PACKETS_AFTER_CHANGE)
        pause = longest_pause_ms(hellos)
    return stream.lost, pause


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routes", type=int, default=950_000)
    parser.add_argument("--trials", type=int, default=10, choices=range(1, 51), metavar="1..50")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Network(Path(folder)) as net:
        net.chain("abc")
        net["b"].add_foreign_routes(options.routes)
        print(f"| Hellos | Packets lost in each trial, beside {options.routes:,} routes "
              "| Longest pause between hellos |\n|--:|---|--:|")
        for place, hello_ms in enumerate(HELLO_MS):
            restart(net, hello_ms)
            losses, pauses = zip(*(add_address(net, place * options.trials + trial + 1)
                                   for trial in range(options.trials)))
            print(f"| {hello_ms} ms | {', '.join(map(str, losses))} "
                  f"| {max(pauses):.0f} ms |", flush=True)


if __name__ == "__main__":
    main()
