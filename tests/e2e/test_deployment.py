"""docs/deployment.md, followed word for word: the real package, under real systemd."""

import json
import re
import shutil
from collections import namedtuple
from socket import AF_INET, AF_INET6

import pytest

from harness.machines import Lan
from harness.namespaces import needs_root
from harness.programs import ROOT
from harness.traffic import Stream, Transfer
from harness.waiting import wait_for

HOSTS = ["oslo", "riga", "bern"]
PLACES = {"each host": HOSTS, "your workstation": ["workstation"]}
# The `packages` fixture stands for this block.
BUILDING = "# In a checkout on your workstation"

# Closed to all that the guide does not open, but for the services on the protected addresses.
FIREWALL = """
table inet filter {
  chain input {
    type filter hook input priority filter; policy drop;
    iif lo accept
    ct state established,related accept
    meta l4proto { icmp, ipv6-icmp } accept
    ip daddr 10.255.0.0/24 accept
    ip6 daddr fd00:255::/64 accept
  }
  chain forward { type filter hook forward priority filter; policy drop; }
}"""
# The one stand-in: the machines run no sshd, so the workstation has their files under /hosts.
SCP = '#!/bin/bash\nto=${*: -1}\ncp "${@:1:$#-1}" "/hosts/${to/:/}"\n'

Block = namedtuple("Block", "heading places file text")


class Guide:
    """Does what the page's blocks say, in their order, with one lasting shell on each machine."""

    def __init__(self, machines):
        self.machines, self.blocks = machines, []
        for section in (ROOT / "docs/deployment.md").read_text().split("\n## "):
            for text in re.findall(r"```\w*\n(.*?)```", section, re.DOTALL):
                if not text.startswith(BUILDING):
                    where, file = re.match(r"# On ([^:\n]+)(?:: /(.+))?\n", text).groups()
                    self.blocks.append(Block(section.partition("\n")[0],
                                             PLACES.get(where, where.split(" and ")), file, text))

    def follow(self, heading, after_each=lambda: None):
        """Returns what the section's commands print, by machine."""
        assert self.blocks[0].heading == heading
        printed = dict.fromkeys(self.machines, "")
        while self.blocks and self.blocks[0].heading == heading:
            block = self.blocks.pop(0)
            for name in block.places:
                if block.file:
                    (self.machines[name].root / block.file).write_text(block.text)
                else:
                    printed[name] += self.type(name, block.text)
                after_each()
        print(heading, *(f"{name}:\n{text[-1500:]}" for name, text in printed.items() if text),
              sep="\n")
        return printed

    def type(self, name, commands):
        return self.machines[name].shell(
            f"cd; [[ ! -f .shell ]] || source .shell\n{commands}\n"
            "{ export -p; printf 'cd %q\\n' \"$PWD\"; } >~/.shell")


@pytest.fixture
def machines(packages, tmp_path):
    with Lan(tmp_path) as lan:
        made = {name: lan.add(name, f"192.0.2.{number}/24", f"2001:db8::{number}/64")
                for number, name in enumerate([*HOSTS, "workstation"], 1)}
        for first, ends in enumerate([{"oslo": "eth1", "riga": "eth1"},
                                      {"oslo": "eth2", "bern": "eth1"},
                                      {"riga": "eth2", "bern": "eth2"}]):
            lan.cable(*((made[name], interface, f"203.0.113.{number}/31")
                        for number, (name, interface) in enumerate(ends.items(), 2 * first)))
        workstation = made["workstation"]
        workstation.nspawn_options = [f"--bind={made[name].root}:/hosts/{name}" for name in HOSTS]
        (workstation.root / "root/build").mkdir()
        shutil.copy(packages["menger"], workstation.root / "root/build")
        for machine in made.values():
            machine.boot()
        workstation.shell(f"cat >/usr/bin/scp <<'END'\n{SCP}END\nchmod +x /usr/bin/scp")
        for number, name in enumerate(HOSTS, 1):
            host = made[name]
            host.addresses = {AF_INET: f"10.255.0.{number}", AF_INET6: f"fd00:255::{number}"}
            host.run("nft", "-f", "-", input=FIREWALL)
            host.sysctl("net.ipv4.ip_forward", 0)
            host.sysctl("net.ipv4.conf.all.rp_filter", 1)
        yield made
        for name in HOSTS:
            print(made[name].shell("journalctl --unit 'menger*' --lines 60", check=False))


def plug_in(host, interface):
    """Has networkd configure one more interface, which is when it deletes foreign rules."""
    host.wait_until_online()
    (host.root / f"etc/systemd/network/{interface}.network").write_text(
        f"[Match]\nName={interface}\n[Network]\nLinkLocalAddressing=no\nAddress=198.51.100.1/32\n")
    host.shell(f"networkctl reload; ip link add far-{interface} up type veth peer {interface}")
    host.wait_until_online(interface)


def has_put_back_rules(host):
    return re.search(r"put back \d+ rule", host.shell("journalctl --unit mengerd"))


@needs_root
def test_the_guide_carries_protected_tcp_through_a_failure(machines):
    guide = Guide(machines)
    oslo, riga, bern = (machines[name] for name in HOSTS)

    def ask(*words, at="--daemon 192.0.2.1:7401"):
        return json.loads(guide.type("workstation", f"menger {' '.join(words)} {at} --format json"))

    def wait_for_paths(**wanted):
        def paths():
            return {path["state"]: " ".join(path["nodes"]) for path in ask("watch --once")["paths"]
                    if path["state"] != "failed"}

        wait_for(lambda: paths() == wanted, f"the paths {wanted}", timeout=60)

    def settle():
        wait_for_paths(active="oslo bern", backup="oslo riga bern")

    def through_riga(*transfers):
        """Whether the connections' bytes cross riga. They must arrive in either case."""
        crossed = set()
        for transfer in transfers:
            transfer.expect_progress()
            before = riga.sent_bytes()["eth2"]
            transfer.expect_progress()
            crossed.add(riga.sent_bytes()["eth2"] - before > 15 * len(transfer.BLOCK))
        (only,) = crossed
        return only

    def reaches(address):
        return " 1 received" in oslo.shell(f"ping -c 1 -W 1 {address}", check=False)

    for heading in ("Install the package", "Make the certificates", "Let the kernels forward",
                    "Open the firewall", "Give the nodes their addresses", "Configure the nodes"):
        guide.follow(heading)
    assert not reaches("10.255.0.3")
    guide.follow("Start them")
    process = oslo.shell("cat /proc/$(systemctl show --property MainPID --value mengerd)/status")
    assert "CapEff:\t0000008000001000" in process and "Uid:\t0\t" not in process

    wait_for(lambda: all(sum(bool(route["backup"]) for route in ask(
        "routes", at=f"--daemon 192.0.2.{number}:7401")["routes"]) == 4 for number in "123"),
        "the routes")
    printed = guide.follow("Check the links")
    for name in HOSTS:
        assert printed[name].startswith(name) and "2 of 2 links up, 2 forwarding" in printed[name]
        assert "4 routes, 4 with a backup" in printed[name] and "Problem" not in printed[name]
    wait_for(lambda: ask("status", at="--controller 192.0.2.1:7500")["links"] == 3, "the reports")
    answers = guide.follow("Ask for paths")["workstation"]
    assert answers.count("total cost 3:") == 2 and "Shared risk" not in answers

    guide.follow("Protect the traffic")
    settle()
    with Transfer(oslo, bern, AF_INET) as four, Transfer(oslo, bern, AF_INET6) as six:
        assert not through_riga(four, six) and reaches("203.0.113.3")

        def fail_over():
            wait_for_paths(active="oslo riga bern")
            assert through_riga(four, six)

        traces = guide.follow("Try a failure", after_each=fail_over)["oslo"]
        assert re.findall(r"(?m)^ +\d+ +(?:\* )*(\S+)", traces) == [
            "10.255.0.2", "10.255.0.3", "fd00:255::2", "fd00:255::3"]
        assert not reaches("203.0.113.3"), "the control: unprotected traffic is lost"
        guide.follow("End the failure", after_each=settle)
        assert not through_riga(four, six)

        guide.follow("MTU")
        guide.follow("Change a cost")
        wait_for(lambda: ask("paths --to bern")["cost"] == 30, "the new cost")
        settle()
        samples = guide.follow("Watch it")["oslo"].splitlines()
        assert sorted(sample.split()[-1] for sample in samples) == ["1", "1", "2"]

        with Stream(oslo, bern) as there, Stream(bern, oslo, AF_INET6) as back:
            guide.follow("Upgrade", after_each=settle)
            assert "no traffic passes" in guide.follow("Take a host out of service")["riga"]
        assert there.lost == back.lost == 0 and not through_riga(four, six)
        assert "adopting the routes" in bern.shell("journalctl --unit mengerd")

        guide.follow("Beside systemd-networkd")
        plug_in(riga, "eth3")
        assert not through_riga(four, six) and not has_put_back_rules(riga)

        # The control: without the package's file, networkd deletes the backup's rules.
        riga.shell("rm /usr/lib/systemd/networkd.conf.d/*menger*; "
                   "systemctl restart systemd-networkd")
        plug_in(riga, "eth4")
        wait_for(lambda: has_put_back_rules(riga), "networkd to delete the rules")

    # The unit grants what copies need.
    assert ask("protect --to riga --policy duplicate")["count"] == 2
    with Transfer(oslo, riga, AF_INET) as transfer:
        transfer.expect_progress()
    guide.type("workstation", "menger unprotect --to riga --daemon 192.0.2.1:7401")

    # A daemon that does not come back leaves nothing behind, once its neighbours have given up.
    riga.shell("cp /etc/menger/node.yaml /root; echo nonsense: 1 >>/etc/menger/node.yaml; "
               "! systemctl restart mengerd")
    assert riga.entries()
    wait_for(lambda: not riga.entries(), "the unit to clear up", timeout=60)
    riga.shell("cp /root/node.yaml /etc/menger; systemctl reset-failed; systemctl start mengerd")

    oslo.reboot()
    settle()
    with Transfer(oslo, bern, AF_INET) as four, Transfer(oslo, bern, AF_INET6) as six:
        assert not through_riga(four, six)
    assert oslo.shell("ls /var/lib/menger") and not list(oslo.root.glob("etc/menger/*.state"))

    guide.follow("What one LAN gives")
    wait_for(lambda: ask("watch --once")["shared_risks"] == ["bern:eth0", "oslo:eth0"], "the risks")
    assert "Shared risks: bern:eth0, oslo:eth0" in guide.follow("Ask again")["workstation"]
    assert not guide.blocks
