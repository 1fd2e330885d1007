"""The floor: bare Asio processes, joined as the daemons are, that only pass frames on."""

import os
import socket
import struct
import subprocess
from contextlib import ExitStack

from harness.oracle import Network
from harness.programs import BIN

from usage import cpu_seconds


def relay_cpu_per_frame(network: Network, frames: int, frame_bytes: int, in_flight: int) -> float:
    """CPU seconds per frame when `in_flight` frames walk at random for `frames` hops in all."""
    with ExitStack() as cleanup:
        listener = cleanup.enter_context(socket.create_server(("127.0.0.1", 0)))
        ends: dict[str, list[int]] = {node: [] for node in network.nodes}
        entrances = []
        for link in network.links:
            near = cleanup.enter_context(socket.create_connection(listener.getsockname()))
            far = cleanup.enter_context(listener.accept()[0])
            ends[link.source].append(near.fileno())
            ends[link.target].append(far.fileno())
            entrances.append(near)

        reader, writer = os.pipe()
        reports = cleanup.enter_context(open(reader, "rb"))
        pids = []
        with open(writer, "wb") as output:
            for sockets in ends.values():
                command = [BIN / "bench-asio-relay", str(frame_bytes), *map(str, sockets)]
                relay = cleanup.enter_context(
                    subprocess.Popen(command, pass_fds=sockets, stdout=output))
                cleanup.callback(relay.kill)
                pids.append(relay.pid)
        assert len(reports.read(len(pids))) == len(pids)

        hops = max(frames // in_flight, 1)
        before = cpu_seconds(pids)
        for walker in range(in_flight):
            entrances[walker % len(entrances)].sendall(struct.pack("=I", hops).ljust(frame_bytes))
        assert len(reports.read(in_flight)) == in_flight
        cpu = cpu_seconds(pids) - before
    return cpu / (hops * in_flight)
