"""Servers whose log is not read, or whose file descriptors have run out."""

import fcntl
import os
import re
import resource
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

import psutil
import pytest

from harness.ports import free_address
from harness.programs import menger_json
from harness.server import PROGRAMS, Server
from harness.waiting import wait_for

both_servers = pytest.mark.parametrize("program", PROGRAMS)
DROPPED = "menger_log_lines_dropped_total"


@pytest.fixture
def unread(program: str, tmp_path: Path) -> Iterator[tuple[Server, BinaryIO]]:
    """A server whose standard error is a pipe of one page, and that pipe's other end."""
    reading, writing = os.pipe()
    fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, 4096)
    # A long path makes long lines, and so few of them fill the queue.
    folder = tmp_path.joinpath(*["x" * 250] * 14)
    folder.mkdir(parents=True)
    with open(reading, "rb") as log, ExitStack() as cleanup:
        with open(writing, "wb") as stderr:
            server = Server(program, folder, cleanup, {}, stderr)
        yield server, log


def log_until_lines_are_dropped(server: Server) -> int:
    """Returns how many reloads were refused, each with a line that names the configuration."""
    refusals = 0
    while not server.metrics()[DROPPED]:
        assert refusals < 1000, "no line was dropped"
        for _ in range(20):
            server.reload_text("")
            refusals += 1
    return refusals


@both_servers
def test_lines_that_nobody_reads_are_dropped_and_counted(unread: tuple[Server, BinaryIO]) -> None:
    server, log = unread
    refusals = log_until_lines_are_dropped(server)
    assert server.status()["version"]
    dropped = server.metrics()[DROPPED]

    lines: list[bytes] = []
    reader = threading.Thread(target=lambda: lines.extend(log), daemon=True)
    reader.start()
    report = wait_for(lambda: re.search(rb"dropped (\d+) log line", b"".join(lines)), "the report")
    server.process.terminate()
    assert server.process.wait(timeout=20) == 0
    reader.join()
    assert int(report[1]) == dropped == refusals - sum(b"not reloaded" in line for line in lines)


@both_servers
def test_a_server_stops_though_nobody_reads_its_log(unread: tuple[Server, BinaryIO]) -> None:
    server, _ = unread
    log_until_lines_are_dropped(server)
    server.process.terminate()
    assert server.process.wait(timeout=20) == 0


def run_out_of_descriptors(server: Server, address: str) -> None:
    """Holds connections open until the server says that it can take no more, and closes them."""
    process = psutil.Process(server.process.pid)
    limit = process.num_fds() + 20
    process.rlimit(resource.RLIMIT_NOFILE, (limit, limit))
    host, port = address.split(":")
    with ExitStack() as connections:
        for _ in range(2 * limit):
            connections.enter_context(socket.create_connection((host, int(port)), timeout=20))
        wait_for(lambda: re.search(f"cannot accept connections for .* on {address}: Too many open",
                                   server.log()), "the complaint")


@both_servers
def test_the_api_returns_once_descriptors_are_free(start_server: Callable[..., Server],
                                                   program: str) -> None:
    server = start_server(program)
    run_out_of_descriptors(server, server.api)
    assert server.status()["version"]
    assert server.log().count("cannot accept connections") == 1


def test_a_link_over_grpc_comes_up_once_descriptors_are_free(
        start_server: Callable[..., Server]) -> None:
    address = free_address()
    b = start_server("mengerd", name="b", listen_grpc=address,
                     links=[{"id": "x", "neighbour": "a"}])
    run_out_of_descriptors(b, address)
    a = start_server("mengerd", name="a", links=[
        {"id": "x", "neighbour": "b", "address": address, "transport": "grpc"}])
    wait_for(lambda: a.status()["neighbours"][0]["state"] == "up", "the link")
    assert menger_json("paths", *a.where, "--to=b")["count"] == 1
