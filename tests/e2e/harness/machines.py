"""Debian machines on one LAN, each a container that boots systemd. Needs root.

A machine sees this one's /usr and list of packages through an overlay, so it is made at once. Its
/etc, /var and users are its own, and nothing that it does reaches this machine's.
"""

import hashlib
import os
import shutil
import signal
import subprocess
import uuid
from contextlib import ExitStack
from pathlib import Path

import psutil

from .traffic import Namespace
from .waiting import wait_for

FROM_ETC = ["alternatives", "debian_version", "ld.so.cache", "login.defs", "os-release", "pam.d",
            "protocols", "security", "services", "ssl/openssl.cnf"]
FOLDERS = ["etc/apt/apt.conf.d", "etc/apt/preferences.d", "etc/apt/sources.list.d", "etc/ssl",
           "etc/sysctl.d", "etc/systemd/network", "etc/systemd/system/multi-user.target.wants",
           "root", "usr", "var/cache/apt/archives/partial", "var/lib/apt/lists/partial",
           "var/log/apt"]
# These take time at boot and serve no test.
MASKED = ["console-getty", "ldconfig", "systemd-journal-catalog-update", "systemd-logind"]
ENVIRONMENT = {"PATH": "/usr/sbin:/usr/bin", "HOME": "/root", "LANG": "C.UTF-8"}


def make_cgroups(name, cleanup):
    """A group below our own in each hierarchy that systemd uses, for one systemd to fill."""
    own = dict(line.split(":", 2)[1:] for line in Path("/proc/self/cgroup").read_text().split())
    top = Path("/sys/fs/cgroup")
    for mount, controller in ((top, ""), (top / "unified", ""), (top / "systemd", "name=systemd")):
        if (mount / "cgroup.procs").exists():
            group = mount / own[controller].lstrip("/") / name
            group.mkdir()
            cleanup.callback(remove_cgroup, group)
            yield group


def remove_cgroup(group):
    for folder, _, _ in os.walk(group, topdown=False):
        os.rmdir(folder)


class Machine(Namespace):
    """`root` is its file system, but for /usr. systemd-networkd gives eth0 the addresses."""

    def __init__(self, name, folder, switch, addresses):
        self.name, self.folder, self.switch, self.root = name, folder, switch, folder / "root"
        self.id, self.running, self.nspawn_options = f"menger-{uuid.uuid4().hex}", ExitStack(), []
        self.cables = {}
        self.mac = (b"\2" + hashlib.sha256(name.encode()).digest()[:5]).hex(":")
        for each in FOLDERS:
            (self.root / each).mkdir(parents=True)
        for each in ("bin", "sbin", "lib", "lib64"):
            (self.root / each).symlink_to(f"usr/{each}")
        etc = self.root / "etc"
        for each in FROM_ETC:
            if (source := Path("/etc", each)).is_dir():
                shutil.copytree(source, etc / each, symlinks=True)
            else:
                shutil.copy(source, etc / each)
        for each in ("passwd", "group"):
            shutil.copy(f"/usr/share/base-passwd/{each}.master", etc / each)
        # With an id this is no first boot, which would enable every service under /usr.
        (etc / "machine-id").write_text(uuid.uuid4().hex + "\n")
        for unit in MASKED:
            (etc / f"systemd/system/{unit}.service").symlink_to("/dev/null")
        (etc / "systemd/system/multi-user.target.wants/systemd-networkd.service").symlink_to(
            "/lib/systemd/system/systemd-networkd.service")
        (etc / "systemd/network/lan.network").write_text(
            "[Match]\nName=eth0\n[Network]\nIPv6AcceptRA=no\nIPv6DuplicateAddressDetection=0\n"
            + "".join(f"Address={address}\n" for address in addresses))
        # These name users and caches that the machine lacks, so its overlay has them empty.
        (folder / "dpkg/triggers").mkdir(parents=True)
        for each in ("statoverride", "triggers/File"):
            (folder / "dpkg" / each).touch()

    def boot(self):
        """Each boot has a new network stack, as a real machine's has."""
        super().__init__()
        self.running.callback(self.namespace.close)
        self.switch.run("ip", "link", "add", "name", self.name, "up", "master", "switch",
                        "type", "veth", "peer", "name", "eth0", "address", self.mac,
                        "netns", self.path)
        self.running.callback(self.switch.run, "ip", "link", "delete", self.name)
        for interface, bridge in self.cables.items():
            port = f"{self.name}-{interface}"
            self.switch.run("ip", "link", "add", "name", port, "up", "master", bridge,
                            "type", "veth", "peer", "name", interface, "netns", self.path)
            self.running.callback(self.switch.run, "ip", "link", "delete", port)
        overlays = []
        for lower in ("/usr", "/var/lib/dpkg"):
            upper = self.folder / Path(lower).name
            upper.mkdir(exist_ok=True)
            overlays.append(f"--overlay={lower}:{upper}:{lower}")
        join = "".join(f"echo $$ >{group}/cgroup.procs; "
                       for group in make_cgroups(self.id, self.running))
        with (self.folder / "console").open("ab") as console:
            self.nspawn = subprocess.Popen(
                ["sh", "-ec", join + 'exec "$@"', "sh", "systemd-nspawn", "--boot", "--register=no",
                 "--keep-unit", "--settings=no", "--link-journal=no", "--resolv-conf=off",
                 "--timezone=off", "--console=pipe", "--private-network",
                 "--capability=CAP_BPF", "--system-call-filter=bpf",
                 f"--directory={self.root}", f"--machine={self.id}", f"--hostname={self.name}",
                 f"--network-namespace-path={self.path}",
                 *overlays, *self.nspawn_options],
                stdin=subprocess.DEVNULL, stdout=console, stderr=console, env=ENVIRONMENT)
        self.running.callback(self._end)
        self.init = wait_for(self._find_init, f"the systemd of {self.name}", timeout=60)
        wait_for(lambda: self.shell("systemctl is-active multi-user.target", check=False)
                 == "active\n", f"{self.name} to boot", timeout=60)
        self.wait_until_online()

    def wait_until_online(self, interface="eth0"):
        self.shell(f"/lib/systemd/systemd-networkd-wait-online --interface={interface}:routable "
                   "--timeout=60")

    def _find_init(self):
        assert self.nspawn.poll() is None, (self.folder / "console").read_text()
        try:
            return next((child for child in psutil.Process(self.nspawn.pid).children()
                         if child.name() == "systemd"), None)
        except psutil.NoSuchProcess:
            return None

    def _end(self):
        if self.nspawn.poll() is None:
            for child in psutil.Process(self.nspawn.pid).children():
                child.kill()
        self.nspawn.wait()

    def reboot(self):
        self.init.send_signal(signal.SIGRTMIN + 4)  # systemd powers off
        self.nspawn.wait(timeout=60)
        self.running.close()
        self.boot()

    def shell(self, script, check=True):
        """Runs it as the machine's root, and returns its output."""
        done = subprocess.run(["nsenter", "--all", "--root", "--wd", f"--target={self.init.pid}",
                               "bash", "-euo", "pipefail", "-c", script], env=ENVIRONMENT,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120)
        assert not check or done.returncode == 0, (
            f"on {self.name}:\n{script}\n{done.stdout}{done.stderr}")
        return done.stdout


class Lan(ExitStack):
    """A switch, and the machines on it, which end with the `with` block."""

    def __init__(self, folder):
        super().__init__()
        self.folder, self.switch = folder, Namespace()
        self.callback(self.switch.namespace.close)
        self.switch.run("ip", "link", "add", "switch", "up", "type", "bridge", "mcast_snooping", 0)

    def add(self, name, *addresses):
        """Returns a Machine that has not booted yet."""
        machine = Machine(name, self.folder / name, self.switch, addresses)
        self.callback(machine.running.close)
        return machine

    def cable(self, *ends):
        """Each end is a machine that has not booted yet, an interface and its address."""
        bridge = "-".join(machine.name for machine, _, _ in ends)
        self.switch.run("ip", "link", "add", bridge, "up", "type", "bridge", "mcast_snooping", 0)
        for machine, interface, address in ends:
            machine.cables[interface] = bridge
            (machine.root / f"etc/systemd/network/{interface}.network").write_text(
                f"[Match]\nName={interface}\n[Network]\nIPv6AcceptRA=no\nAddress={address}\n")
