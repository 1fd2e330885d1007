import subprocess

import yaml

from .ports import accepts_connections
from .programs import BIN
from .waiting import wait_for


class Daemon:
    """One mengerd. `config` is a dict or YAML text; with `api`, start() waits for that address."""

    def __init__(self, folder, config, api=None):
        folder.mkdir(parents=True)
        self.api = api
        self.config_file = folder / "node.yaml"
        self.log_file = folder / "node.log"
        self.process = None
        text = config if isinstance(config, str) else yaml.safe_dump(config)
        self.config_file.write_text(text, encoding="utf-8")

    def start(self):
        with self.log_file.open("ab") as log:
            self.process = subprocess.Popen([BIN / "mengerd", "--config", self.config_file],
                                            stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        if self.api:
            wait_for(self._is_listening, f"a daemon at {self.api}")

    def _is_listening(self):
        assert self.process.poll() is None, f"mengerd ended:\n{self.log()}"
        return accepts_connections(self.api)

    def log(self):
        return self.log_file.read_text(encoding="utf-8", errors="backslashreplace")

    def stop(self):
        """Sends SIGTERM and returns the exit status."""
        self.process.terminate()
        return self.process.wait(timeout=20)

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()
