"""A watch and its daemon each find out when the other has gone without a word."""

import json
import os
import signal
import subprocess
import threading

from harness.hosts import API, IPV4, network  # noqa: F401
from harness.namespaces import needs_root
from harness.programs import BIN
from harness.protection import protect
from harness.traffic import on_a_thread
from harness.waiting import freeze, wait_for

MAX_WATCHERS = 32


def shows(process, change):
    """Reads a watch's lines until one has that change."""
    alarm = threading.Timer(30, process.kill)
    alarm.start()
    found = any(json.loads(line)["change"] == change for line in process.stdout)
    alarm.cancel()
    return found


def watch(net, host, *where):
    """Returns a `menger watch` on that host, or this one, once it has shown its first line."""
    call = host.call if host else on_a_thread
    process = net.enter_context(call(lambda: subprocess.Popen(
        [BIN / "menger", "watch", *where, "--format=json"], text=True,
        stdout=subprocess.PIPE, stderr=subprocess.PIPE)))
    net.callback(process.kill)
    assert shows(process, "current")
    return process


# One test, so that all its cases share the wait for the timers.
@needs_root
def test_silence_ends_a_watch_at_both_ends_and_quiet_does_not(net, lab):
    names = ["cut", "frozen"]
    for name in names:
        net.link(name, "z")
        net[name].config["api"] = "0.0.0.0:7401"
    wires = {name: net.wire("desk", name) for name in names}
    desk = {name: wires[name][name].addresses[IPV4] + ":7401" for name in names}
    net["desk"].config = None
    net.start()
    for name in names:
        net[name].protect("z")

    (net.folder / "pair.csv").write_text("from,to\ns,t\n")
    protect(lab.up(net.folder / "pair.csv", "--driver", "netns"), "s", "t")
    source = lab.nodes()["s"]["pid"]
    patient = watch(net, None, "--lab", lab.folder, "--from=s")
    freeze(source)

    quiet = watch(net, net["cut"], "--daemon", API)
    lost = [watch(net, net["desk"], "--daemon", desk[name])
            for name in ["frozen", *["cut"] * (MAX_WATCHERS - 1)]]
    assert "at most 32 watches" in net["cut"].menger("watch", "--once", status=3).stderr

    freeze(net["frozen"].process.pid)
    for port in wires["cut"].values():
        port.host.drop(port.interface, "meta l4proto tcp")
    for process in lost:
        assert process.wait(timeout=60) == 3 and "has been silent" in process.stderr.read()
    wait_for(lambda: net["cut"].menger("watch", "--once", status=None).returncode == 0, timeout=60)

    os.kill(source, signal.SIGCONT)
    assert shows(patient, "current"), "the lab's watch did not dial again"
    net["cut"].menger("unprotect", "--to=z")
    assert shows(quiet, "removed")
