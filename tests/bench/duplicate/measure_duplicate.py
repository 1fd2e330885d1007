"""Prints the figures of docs/benchmarks/duplicate.md."""

import argparse
import itertools
import json
import os
import re
import signal
import statistics
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

from harness.lab import Lab
from harness.ordeal import ordeal
from harness.programs import BIN
from harness.protection import protect, standing, unprotect
from harness.traffic import Stream
from harness.waiting import wait_for
from lab_network import Network
from measure_failover import positive, running_lab
from menger_routing import LINK_LOST, stop_daemons

POLICIES = ["duplicate", "failover"]
RUN_S = 3


def measure_ordeal(failures: int) -> None:
    with running_lab("ring") as lab:
        for policy, count in zip(POLICIES, (failures, 8)):
            stream = ordeal(lab, "n0", "n3", policy, count)
            print(f"{policy}: {count} failures; of {stream.sent} packets, {stream.lost} lost and "
                  f"{stream.repeated} repeated", flush=True)


def loss_of(network: Network) -> float:
    with Stream(network.stacks["n0"], network.stacks["n3"], per_ms=10) as stream:
        stream.expect_progress(100_000)
    return float(100 * stream.lost / stream.sent)


def measure_loss() -> None:
    with running_lab("ring") as lab:
        network = Network(lab)
        first = protect(lab, "n0", "n3")["paths"][0]["nodes"]
        lab.command("impair", *first[1:3], "--loss", 5)
        began = time.monotonic()
        wait_for(lambda: network.trace()[0].head != first[1], "the traffic to leave", timeout=60)
        print(f"failover: left the lossy link after {time.monotonic() - began:.1f} s, and then "
              f"lost {max(loss_of(network) for _ in range(3)):.2f}%")
        lab.command("impair", *(f"n{6 - int(node[1])}" for node in first[1:3]), "--loss", 5)
        for policy in POLICIES:
            protect(lab, "n0", "n3", "--policy", policy)
            losses = ", ".join(f"{loss_of(network):.2f}%" for _ in range(3))
            print(f"{policy}: {losses} lost with 5% on both paths", flush=True)


def iperf(network: Network, *flags: str) -> dict[str, float]:
    with network.start(network.target, "iperf3", "--server", "--one-off", "--forceflush",
                       stdout=subprocess.PIPE) as server:
        assert server.stdout
        while b"listening" not in server.stdout.readline():
            assert server.poll() is None
        output = network.stacks[network.source].run(
            "iperf3", "--client", network.address(network.target), "--json", "--time", RUN_S,
            *flags)
    return dict(json.loads(output)["end"]["sum_received"])


def packets_per_second(network: Network) -> float:
    return statistics.median(iperf(network, "--udp", "--bitrate=0", "--length=64")["bytes"]
                             for _ in range(3)) / 64 / RUN_S


def round_trip_us(network: Network) -> float:
    output = network.stacks[network.source].run("ping", "-c", 1000, "-i", 0.001,
                                                network.address(network.target))
    return 1000 * statistics.median(map(float, re.findall(r"time=(\S+)", output)))


def measure_speed() -> None:
    with running_lab("ring") as lab:
        network = Network(lab)
        for node, interfaces in network.neighbours.items():
            for interface in interfaces:
                network.stacks[node].run("ethtool", "--offload", interface, "tso", "off")
        print("| Policy | TCP, Gbit/s | UDP, packets/s | Round trip, µs |\n|---|--:|--:|--:|")
        for policy in POLICIES:
            protect(lab, network.source, network.target, "--policy", policy)
            tcp = statistics.median(iperf(network)["bits_per_second"] for _ in range(3))
            print(f"| {policy} | {tcp / 1e9:.2f} | {packets_per_second(network):,.0f} "
                  f"| {round_trip_us(network):.0f} |", flush=True)
        unprotect(lab, network.source, network.target)


def measure_scale() -> None:
    with running_lab("backbone") as lab:
        network = Network(lab)
        ends = (network.source, network.target)
        protect(lab, *ends, "--policy", "duplicate")
        print(f"1 protection: {packets_per_second(network):,.0f} packets/s", flush=True)
        others = (pair for pair in itertools.combinations(network.nodes, 2)
                  if set(pair) != set(ends))
        for pair in itertools.islice(others, 999):
            protect(lab, *pair, "--policy", "duplicate")
        count = sum(len(standing(lab, node)) for node in network.nodes)
        print(f"{count} protections: {packets_per_second(network):,.0f} packets/s", flush=True)
        # The daemons share the sender's processors. Frozen, they leave only the kernels' part.
        with ExitStack() as frozen:
            for node in network.nodes.values():
                os.kill(node["pid"], signal.SIGSTOP)
                frozen.callback(os.kill, node["pid"], signal.SIGCONT)
            print(f"with the daemons frozen: {packets_per_second(network):,.0f} packets/s")


def hello_cost(lab: Lab, network: Network, hello_ms: int, seconds: int) -> str:
    logs, daemons = lab.folder.parent / "hellos.log", []
    with logs.open("w") as log:
        try:
            for name, node in network.nodes.items():
                file = Path(node["config"])
                text = re.sub(r"(?m)^(controller:|  hello_ms:).*\n", "", file.read_text())
                section = "\nforwarding:\n"
                file.write_text(text.replace(section, f"{section}  hello_ms: {hello_ms}\n"))
                daemons.append(network.start(name, str(BIN / "mengerd"), "--config", str(file),
                                             stdout=log, stderr=log))
                time.sleep(0.1)  # lest handshakes starve the hellos
            time.sleep(5)

            def totals() -> tuple[float, int, int]:
                used = sum(int(task.read_text().split()[0]) for daemon in daemons
                           for task in Path(f"/proc/{daemon.pid}/task").glob("*/schedstat"))
                return time.monotonic(), used, len(LINK_LOST.findall(logs.read_text()))

            before = totals()
            time.sleep(seconds)
            span, used, alarms = (after - first for after, first in zip(totals(), before))
            return f"{100 * used / 1e9 / span:.0f}% | {alarms} in {seconds} s"
        finally:
            for daemon in daemons:
                daemon.terminate()
            for daemon in daemons:
                daemon.wait()


def measure_hellos() -> None:
    with running_lab("backbone") as lab:
        network = Network(lab)
        stop_daemons(lab, network)
        print("| Hellos | CPU, of one core | False alarms |\n|---|--:|--:|")
        for hello_ms, seconds in ((50, 10), (10, 30)):
            cost = hello_cost(lab, network, hello_ms, seconds)
            print(f"| {hello_ms} ms × 3 | {cost} |", flush=True)


def main() -> None:
    parts = {"ordeal": lambda: measure_ordeal(options.failures), "loss": measure_loss,
             "speed": measure_speed, "scale": measure_scale, "hellos": measure_hellos}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(parts), default=list(parts))
    parser.add_argument("--failures", type=positive, default=200)
    options: argparse.Namespace = parser.parse_args()
    for part in options.only:
        parts[part]()


if __name__ == "__main__":
    main()
