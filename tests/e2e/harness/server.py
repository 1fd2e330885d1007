"""Either server, run as a service manager runs it: by NOTIFY_SOCKET and signals."""

import os
import signal
import socket
import subprocess
import urllib.request
import uuid

import yaml

from .ports import free_address
from .programs import BIN, menger_json

PROGRAMS = ("mengerd", "menger-controller")


class Server:
    """Is ready once made. `cleanup`, an ExitStack, ends it. `stderr` replaces the log file."""

    def __init__(self, program, folder, cleanup, settings, stderr=None):
        self.program = program
        self.config = {"version": 1, "api": free_address(), "metrics": free_address()}
        if program == "mengerd":
            self.config.update(name="server", listen=free_address())
        self.config.update(settings)
        self.api = self.config["api"]
        self.where = ["--daemon" if program == "mengerd" else "--controller", self.api]
        self.config_file, self.log_file = folder / "server.yaml", folder / "server.log"
        self.config_file.write_text(yaml.safe_dump(self.config))

        name = f"menger-test-{uuid.uuid4()}"
        self.notices = cleanup.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        self.notices.bind("\0" + name)
        self.notices.settimeout(20)
        with self.log_file.open("wb") as log:
            self.process = subprocess.Popen([BIN / program, "--config", self.config_file],
                                            env={**os.environ, "NOTIFY_SOCKET": "@" + name},
                                            stdout=log, stderr=stderr or log)
        cleanup.callback(self.process.wait)
        cleanup.callback(self.process.kill)
        self.expect_notice("READY=1")

    def expect_notice(self, line):
        try:
            assert line in self.notices.recv(4096).decode().split("\n")
        except TimeoutError:
            raise AssertionError(f"no {line} from {self.program}:\n{self.log()}") from None

    def reload(self, **changes):
        """Returns once the server has taken or refused its configuration with these changes."""
        self.reload_text(yaml.safe_dump({**self.config, **changes}))

    def reload_text(self, text):
        self.config_file.write_text(text)
        self.process.send_signal(signal.SIGHUP)
        self.expect_notice("RELOADING=1")
        self.expect_notice("READY=1")

    def status(self, *flags):
        return menger_json("status", *self.where, *flags)

    def log(self):
        return self.log_file.read_text(encoding="utf-8")

    def metrics_page(self):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://{self.config['metrics']}/metrics", timeout=20) as page:
            return page.read().decode()

    def metrics(self):
        """Each value, by its name and labels as the page writes them."""
        samples = (line.rsplit(" ", 1) for line in self.metrics_page().split("\n")
                   if line and not line.startswith("#"))
        return {name: float(value) for name, value in samples}
