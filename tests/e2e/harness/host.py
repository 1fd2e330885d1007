"""A network namespace with a daemon in it, and the ways to ask that daemon."""

import json
import os
import signal
import socket
import subprocess
import urllib.request
from ipaddress import IPv4Address

import yaml

from .programs import BIN
from .traffic import Namespace
from .waiting import wait_for

IPV4, IPV6 = socket.AF_INET, socket.AF_INET6
FAMILIES = {"ipv4": IPV4, "ipv6": IPV6}
BOTH = (IPV4, IPV6)
FLAG = {IPV4: "-4", IPV6: "-6"}
PORT, API, METRICS = 7400, "127.0.0.1:7401", "127.0.0.1:7402"

SYSCTLS = {"net.ipv4.ip_forward": 1, "net.ipv6.conf.all.forwarding": 1,
           "net.ipv4.conf.all.rp_filter": 0, "net.ipv4.conf.default.rp_filter": 0,
           "net.ipv4.fib_multipath_hash_policy": 1, "net.ipv6.fib_multipath_hash_policy": 1,
           "net.ipv6.conf.default.accept_dad": 0, "net.ipv6.conf.default.keep_addr_on_down": 1,
           # Tests provoke ICMP errors faster than a kernel sends them by default.
           "net.ipv4.icmp_ratemask": 0, "net.ipv6.icmp.ratemask": "\n"}
# Hellos are patient, so that a busy machine raises no false alarm, and all else is quick.
FORWARDING = {"hello_ms": 100, "multiplier": 5, "recheck_ms": 200, "first_wait_ms": 200,
              "longest_wait_ms": 400}
if "MENGER_EMULATED" in os.environ:
    FORWARDING.update(hello_ms=500, multiplier=6)


def carried(protection):
    """The families that a protection claims to carry."""
    return {FAMILIES[name] for path in protection["paths"] if path["state"] == "active"
            for name in path["families"]}


class Host(Namespace):
    """A machine. Change `config`, `bin` and `wrapper` freely: start() and reload() go by them."""

    def __init__(self, name, number, folder):
        super().__init__()
        self.name, self.number, self.bin, self.process = name, number, BIN, None
        self.addresses = {IPV4: f"10.255.{number}.1", IPV6: f"fd00:255:{number}::1"}
        self.config_file, self.log_file = folder / f"{name}.yaml", folder / f"{name}.log"
        self.config = {"version": 1, "name": name, "listen": f"[::]:{PORT}", "api": API,
                       "metrics": METRICS, "insecure": True, "timers": {"reconnect_max_ms": 200},
                       "links": [], "forwarding": {
                           "prefixes": list(self.addresses.values()), **FORWARDING,
                           "state_file": str(folder / f"{name}.state")}}
        for setting in SYSCTLS.items():
            self.sysctl(*setting)
        self.batch("link set lo up", *(f"address add {address} dev lo"
                                       for address in self.addresses.values()))
        self.notices = self.socket(socket.AF_UNIX)
        self.notices.bind("\0notices")
        self.notices.settimeout(30)
        self.filters, self.wrapper = {}, []

    def batch(self, *commands):
        self.run("ip", "-batch", "-", input="\n".join(commands) + "\n")

    def add_foreign_routes(self, count):
        """Fills the main table, as a BGP daemon does."""
        self.batch(*(f"route add blackhole {IPv4Address('16.0.0.0') + (number << 8)}/24 proto bgp"
                     for number in range(count)))

    def drop(self, interface, match, dropping=True):
        """Begins or ends dropping what arrives on the interface and meets an nftables match."""
        matches = self.filters.setdefault(interface, set())
        (matches.add if dropping else matches.discard)(match)
        chain = f"netdev filter {interface}"
        self.run("nft", "-f", "-", input="\n".join([
            "add table netdev filter",
            f"add chain {chain} {{ type filter hook ingress device {interface} priority 0; }}",
            f"flush chain {chain}", *(f"add rule {chain} {each} drop" for each in matches), ""]))

    def start(self):
        """Returns once the daemon listens. Its links may still be down."""
        assert not self.running
        self.config_file.write_text(yaml.safe_dump(self.config))
        with self.log_file.open("ab") as log:
            self.process = self.call(lambda: subprocess.Popen(
                [*self.wrapper, self.bin / "mengerd", "--config", self.config_file],
                stdin=subprocess.DEVNULL,
                stdout=log, stderr=log, env={**os.environ, "NOTIFY_SOCKET": "@notices"}))
        self._await_ready()

    def reload(self):
        """Returns once the daemon has taken `config`."""
        self.config_file.write_text(yaml.safe_dump(self.config))
        refusals = self.log().count("not reloaded")
        self.process.send_signal(signal.SIGHUP)
        self._await_ready()
        assert self.log().count("not reloaded") == refusals, self.log()

    def _await_ready(self):
        try:
            while "READY=1" not in self.notices.recv(4096).decode().split("\n"):
                pass
        except TimeoutError:
            raise AssertionError(f"'{self.name}' is not ready:\n{self.log()}") from None

    def stop(self):
        self.process.terminate()
        assert self.process.wait(timeout=20) == 0, self.log()

    def leave(self):
        """The first half of a planned restart."""
        self.process.send_signal(signal.SIGUSR1)
        assert self.process.wait(timeout=20) == 0, self.log()

    def restart(self):
        self.leave()
        self.start()

    def kill(self):
        """Leaves the daemon's rules and routes in the kernel, which goes on forwarding."""
        if self.process:
            self.process.kill()
            self.process.wait()

    def close(self):
        self.kill()
        self.notices.close()
        self.namespace.close()

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    def log(self):
        return self.log_file.read_text(errors="backslashreplace") if self.process else ""

    def menger(self, *arguments, status=0):
        """Runs the host's own `menger` on its daemon, to end with `status` (None allows any)."""
        command = [self.bin / "menger", *map(str, arguments), "--daemon", API]
        result = self.call(lambda: subprocess.run(command, capture_output=True, text=True,
                                                  timeout=60))
        assert status in (None, result.returncode), (
            f"{arguments} on '{self.name}' ended with {result.returncode}, not {status}\n"
            f"{result.stdout}{result.stderr}")
        return result

    def lines(self, *arguments):
        output = self.menger(*arguments, "--format", "json").stdout
        return [json.loads(line) for line in output.splitlines()]

    def status(self):
        return self.lines("status")[0]

    def neighbour(self, name):
        """What `status` says of the one link to that neighbour."""
        (only,) = (link for link in self.status()["neighbours"] if link["name"] == name)
        return only

    def route_table(self):
        """What `routes` says, by prefix."""
        return {route["prefix"]: route for route in self.lines("routes")[0]["routes"]}

    def wait_for_route(self, prefix, primary, backup=None):
        """Returns the route once it works over these neighbours. A host stands for its IPv4 one."""
        if isinstance(prefix, Host):
            prefix = prefix.addresses[IPV4] + "/32"

        def settled():
            route = self.route_table().get(prefix)
            hops = route and [route[hop] and route[hop]["neighbour"]
                              for hop in ("primary", "backup")]
            return route if route and route["working"] and hops == [primary, backup] else None

        return wait_for(settled, f"'{self.name}' to route {prefix} by {primary} and {backup}")

    def protect(self, target, *flags):
        return self.lines("protect", "--to", target, *flags)[0]

    def protection(self, target):
        """How the protection to that node stands, or None."""
        return next((each for each in self.lines("watch", "--once") if each["to"] == target), None)

    def wait_for_paths(self, target, *routes):
        """Returns the protection once just these paths work, each given as in "abc"."""
        def settled():
            protection = self.protection(target)
            working = protection and ["".join(path["nodes"]) for path in protection["paths"]
                                      if path["state"] != "failed"]
            return protection if protection and sorted(working) == sorted(routes) else None

        return wait_for(settled, f"the paths {routes}")

    def wait_for_families(self, target, *families):
        """Returns the protection once it claims to carry just these."""
        def settled():
            protection = self.protection(target)
            return protection if protection and carried(protection) == set(families) else None

        return wait_for(settled, f"a protection that carries {families}")

    def metric(self, name, **labels):
        (value,) = (value for sample, value in self.metrics().items()
                    if sample.partition("{")[0] == name
                    and all(f'{label}="{text}"' in sample for label, text in labels.items()))
        return value

    def metrics(self):
        """Each value, by its name and labels as the page writes them."""
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with self.call(lambda: direct.open(f"http://{METRICS}/metrics", timeout=20)) as page:
            samples = [line.rsplit(" ", 1) for line in page.read().decode().splitlines()
                       if line and not line.startswith("#")]
        return {name: float(value) for name, value in samples}
