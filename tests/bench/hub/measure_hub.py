"""Prints what a hub with very many links takes, and checks each link with packets."""

import argparse
import os
import re
import shutil
import tempfile
import time
from pathlib import Path

import psutil

from harness.certificates import Authority
from harness.hosts import UNPRIVILEGED_ID, Network, as_the_unit
from harness.hub import Hub, use_default_timers
from harness.programs import BIN, ROOT
from harness.traffic import Stream
from harness.waiting import wait_for
from usage import cpu_seconds, private_bytes

KINDS = ("configured", "discovered")
SETTLING_SECONDS = 10


def wrapper() -> list[str]:
    unit = (ROOT / "deploy/systemd/mengerd.service").read_text()
    (files,) = re.findall(r"(?m)^LimitNOFILE=(\d+)", unit)
    most = min(int(files), psutil.Process().rlimit(psutil.RLIMIT_NOFILE)[1])
    return ["prlimit", f"--nofile={most}", *as_the_unit()]


def certify(net: Network) -> None:
    authority = Authority(net.folder / "authority")
    for host in net.daemons():
        identity = authority.issue(host.name)
        shutil.chown(identity.key, UNPRIVILEGED_ID)
        host.config["tls"] = identity.config()
        use_default_timers(host)
    for variable, file in zip(("CA", "CERT", "KEY"), authority.issue("operator").flags()[1::2]):
        os.environ[f"MENGER_TLS_{variable}"] = file


def await_links(hub: Hub, count: int) -> None:
    def are_all_there() -> bool:
        time.sleep(0.5)  # the status of so many links is itself a load
        return hub.forwarding() == count

    wait_for(are_all_there, "all links", timeout=120)


def measure(net: Network, kind: str, options: argparse.Namespace) -> dict[str, str]:
    hub = Hub(net, options.links, options.spokes, kind == "discovered")
    certify(net)
    for spoke in hub.spokes:
        spoke.start()
    start = time.monotonic()
    hub.host.start()
    await_links(hub, options.links)
    figures = {"Until all links forward": f"{time.monotonic() - start:.1f} s"}
    time.sleep(SETTLING_SECONDS)

    pid = hub.host.process.pid
    logged, sent = len(hub.host.log().splitlines()), sum(hub.host.sent_bytes().values())
    used, start = cpu_seconds([pid]), time.monotonic()
    time.sleep(options.seconds)
    share = (cpu_seconds([pid]) - used) / (time.monotonic() - start)
    rate = (sum(hub.host.sent_bytes().values()) - sent) / (time.monotonic() - start)
    with Stream(*hub.spokes[:2]) as stream:
        stream.expect_progress(5000)
    neighbours = [len(hub.host.ip(version, "neighbour", "show", "nud", "all"))
                  for version in ("-4", "-6")]
    figures |= {
        "CPU while idle, of one core": f"{share:.0%}",
        "Private memory": f"{private_bytes(pid) / 1e6:.0f} MB",
        "Sent on each link while idle": f"{rate * 8 / 1e3 / options.links:.1f} kbit/s",
        "Lines logged while idle": str(len(hub.host.log().splitlines()) - logged),
        "Links that fell silent since the start": str(hub.host.log().count("is silent")),
        "Packets lost in transit": f"{stream.lost} of {stream.sent:,}",
        "Open files": f"{psutil.Process(pid).num_fds():,}",
        "Rules": f"{len(hub.host.rules('-4')) + len(hub.host.rules('-6')):,}",
        "Neighbour entries, IPv4 and IPv6": "{:,} and {:,}".format(*neighbours)}

    with Stream(*hub.spokes[:2]) as stream:
        start = time.monotonic()
        hub.host.restart()
        await_links(hub, options.links)
        took = time.monotonic() - start
        wait_for(lambda: "the restart is complete" in hub.host.log(), "the restart", timeout=120)
    figures["A planned restart"] = f"{took:.1f} s, {stream.lost} packets lost"
    figures["Links that delivered packets"] = f"{len(hub.links_that_deliver()):,}"
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--links", type=int, default=1000)
    parser.add_argument("--spokes", type=int, default=10)
    parser.add_argument("--seconds", type=int, default=60, help="for which the hub is left idle")
    parser.add_argument("--only", choices=KINDS)
    options = parser.parse_args()
    columns = {}
    for kind in [options.only] if options.only else KINDS:
        # The unit's user may be unable to enter the checkout.
        with tempfile.TemporaryDirectory(dir="/tmp") as name:
            folder = Path(name)
            shutil.chown(folder, UNPRIVILEGED_ID)
            shutil.copy(BIN / "mengerd", folder)
            (folder / "menger").symlink_to(BIN / "menger")
            with Network(folder, folder, wrapper()) as net:
                columns[kind.capitalize()] = measure(net, kind, options)
    print(f"| {options.links:,} links | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for row in next(iter(columns.values())):
        print(f"| {row} | {' | '.join(column[row] for column in columns.values())} |")


if __name__ == "__main__":
    main()
