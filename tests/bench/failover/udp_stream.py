"""A 1 kHz UDP stream, timed by the kernel that receives it."""

import multiprocessing
import socket
import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from lab_network import Network

PERIOD_S = 0.001
SO_RCVBUFFORCE = 33
SO_TIMESTAMPNS = 35
TIMESPEC = struct.Struct("ll")


def send_forever(sender: socket.socket, target: tuple[str, int]) -> None:
    while True:
        time.sleep(PERIOD_S - time.monotonic() % PERIOD_S)
        with suppress(OSError):  # no route is a loss like any other
            sender.sendto(bytes(64), target)


def arrivals(receiver: socket.socket) -> list[float]:
    """When each packet since the last call arrived, by the clock of `time.time`."""
    times = []
    with suppress(BlockingIOError):
        while True:
            ((_, _, stamp),) = receiver.recvmsg(1, socket.CMSG_SPACE(TIMESPEC.size))[1]
            seconds, nanoseconds = TIMESPEC.unpack(stamp)
            times.append(seconds + nanoseconds / 1e9)
    return times


@contextmanager
def streaming(network: Network) -> Iterator[socket.socket]:
    """Sends from a process of its own, and gives the socket in which the packets gather."""
    with (network.stacks[network.source].socket() as sender,
          network.stacks[network.target].socket() as receiver):
        sender.bind((network.address(network.source), 0))
        receiver.bind((network.address(network.target), 0))
        receiver.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 32 << 20)
        receiver.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        receiver.setblocking(False)
        process = multiprocessing.get_context("fork").Process(
            target=send_forever, args=(sender, receiver.getsockname()))
        process.start()
        try:
            yield receiver
        finally:
            process.kill()
            process.join()
