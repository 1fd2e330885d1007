"""docs/certificates.md, followed word for word while plain hosts send through the daemons."""

import os
import re
import select
import shutil
import subprocess
from itertools import permutations

import pytest
import yaml

from harness.hosts import API, IPV4, network  # noqa: F401
from harness.namespaces import needs_root
from harness.programs import BIN, ROOT, menger
from harness.traffic import Stream, arrives
from harness.waiting import wait_for

pytestmark = needs_root

HOSTS = ("oslo", "riga", "bern")
# A host's /etc/menger is a folder of its name, and `systemctl reload` does what the units say.
STAND_INS = """
scp() { local to=${@: -1}; cp "${@:1:$#-1}" "$HOSTS/${to%%:*}"; }
ssh() {
  local -n server=${1}_${4//-/_}
  local before=$(grep -c reloaded "$server.log")
  "$4" --config "$server.yaml" --check
  kill -HUP "$(cat "$server.pid")"
  until (($(grep -c reloaded "$server.log") > before)); do sleep 0.02; done
}
"""


class Guide:
    """The deployment guide's network, and the workstation's shell."""

    def __init__(self, net, folder, monkeypatch):
        self.net, self.folder, self.monkeypatch = net, folder, monkeypatch
        self.desk, self.servers = folder / "desk", {}
        page = (ROOT / "docs/certificates.md").read_text()
        self.functions, *self.steps = re.findall(r"```sh\n(.*?)```", page, re.DOTALL)
        menger("cert", "init", "--dir", self.desk)
        for name in (*HOSTS, "controller", "alice"):
            menger("cert", "issue", name, cwd=self.desk)
        for variable, file in (("CA", "ca.pem"), ("CERT", "alice.pem"), ("KEY", "alice.key")):
            monkeypatch.setenv(f"MENGER_TLS_{variable}", str(self.desk / file))
        for name in HOSTS:
            net[name].config["tls"] = self.install(name, name)
        net["oslo"].config["controller"] = "127.0.0.1:7500"

    def install(self, name, host):
        files = {"ca": "ca.pem", "certificate": f"{name}.pem", "key": f"{name}.key",
                 "crl": "ca.crl"}
        (self.folder / host).mkdir(exist_ok=True)
        return {key: shutil.copy(self.desk / file, self.folder / host)
                for key, file in files.items()}

    def start(self):
        config = self.folder / "controller.yaml"
        config.write_text(yaml.safe_dump({"version": 1, "tls": self.install("controller", "oslo")}))
        with config.with_suffix(".log").open("w") as log:
            controller = self.spawn(BIN / "menger-controller", "--config", config, stderr=log)
        self.net.start_routing()
        wait_for(lambda: "'oslo' reports" in self.controller_log())
        self.note("oslo_menger_controller", "controller", controller)
        for name in HOSTS:
            self.note(f"{name}_mengerd", name, self.net[name].process)

    def spawn(self, *command, **options):
        process = self.net["oslo"].call(lambda: subprocess.Popen(command, text=True, **options))
        self.net.enter_context(process)
        self.net.callback(process.kill)
        return process

    def note(self, variable, stem, process):
        self.servers[variable] = str(self.folder / stem)
        (self.folder / f"{stem}.pid").write_text(str(process.pid))

    def controller_log(self):
        return (self.folder / "controller.log").read_text()

    def follow(self, words):
        """Runs the next step, which must have these words in it, and keeps what it exports."""
        step = self.steps.pop(0)
        assert words in step
        done = subprocess.run(
            ["bash", "-euc", STAND_INS + self.functions + step + "env"], cwd=self.desk, text=True,
            capture_output=True, timeout=60,
            env={**os.environ, **self.servers, "HOSTS": self.folder, "PWD": self.desk,
                 "PATH": f"{BIN}:{os.environ['PATH']}"})
        assert done.returncode == 0, step + done.stderr
        # A daemon would wait for room to tell of its next reload.
        while unread := select.select([self.net[name].notices for name in HOSTS], [], [], 0)[0]:
            unread[0].recv(4096)
        for variable, value in re.findall(r"(?m)^(MENGER_TLS_\w+)=(.*)", done.stdout):
            self.monkeypatch.setenv(variable, value)


def wait_for_triangle(net):
    for one, other, third in permutations(HOSTS):
        net[one].wait_for_route(net[other], other, third)
        wait_for(lambda: arrives(net[f"{one}-pc"], net[f"{other}-pc"], IPV4))


@pytest.fixture
def guide(net, tmp_path, monkeypatch):
    """One of bern's links is configured, and the other discovered. Each has a plain host."""
    net.link("oslo", "riga")
    net.link("oslo", "bern")
    net.plug(["riga", "bern"])
    net.route_all()
    for name in HOSTS:
        net.behind(name, f"{name}-pc")
    guide = Guide(net, tmp_path, monkeypatch)
    guide.start()
    wait_for_triangle(net)
    return guide


def test_the_steps_lose_no_packet_but_those_of_the_node_that_is_shut_out(net, guide):
    oslo, riga, bern = (net[f"{name}-pc"] for name in HOSTS)
    with Stream(oslo, riga) as bystander:
        with Stream(oslo, bern) as renewing:
            guide.follow("cert crl")
            guide.follow("cert issue oslo")
            guide.follow("--file oslo.pem.old")
        assert renewing.lost == 0 and "is down" not in net["oslo"].log()

        watch = guide.spawn(BIN / "menger", "watch", "--daemon", API, "--tls-cert",
                            guide.desk / "bern.pem", "--tls-key", guide.desk / "bern.key",
                            stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        wait_for(lambda: ":7401" in net["oslo"].run("ss", "-Htn", "state", "established"))
        guide.follow("revoke bern")
        assert "'bern' is revoked" in watch.communicate(timeout=20)[1]
        for other in (oslo, riga):
            wait_for(lambda: not arrives(other, bern, IPV4) and not arrives(bern, other, IPV4))

        guide.follow("cert issue bern")
        wait_for_triangle(net)
        downs = [net[name].log().count("is down") for name in HOSTS]
        with Stream(oslo, bern) as replacing:
            guide.follow("cert init --dir new")
            guide.follow("cert issue alice")
            guide.follow("give new/ca.pem")
        assert replacing.lost == 0
        assert [net[name].log().count("is down") for name in HOSTS] == downs
    assert bystander.lost == 0 and not guide.steps
    assert "no longer reports" not in guide.controller_log()
    assert net["oslo"].status()
    net["oslo"].menger("status", "--tls-cert", guide.desk / "alice.pem",
                       "--tls-key", guide.desk / "alice.key", status=3)


def test_a_node_that_is_awaited_after_a_restart_is_shut_out_too(net, guide):
    oslo, bern = net["oslo-pc"], net["bern-pc"]
    net["bern"].leave()
    assert arrives(oslo, bern, IPV4)
    guide.steps = [step for step in guide.steps if "revoke bern" in step]
    guide.follow("revoke bern")
    wait_for(lambda: not arrives(oslo, bern, IPV4), "the end of the wait", timeout=10)
