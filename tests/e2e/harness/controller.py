"""A real menger-controller, with a grpcio client."""

import queue
import signal
import subprocess

import grpc
import yaml

from .ports import accepts_connections, free_address
from .programs import BIN
from .waiting import wait_for


class Controller:
    def __init__(self, stubs, folder, cleanup, settings):
        self.messages, self.cleanup = stubs.controller_pb2, cleanup
        self.empty_request = stubs.node_pb2.GetStatusRequest()
        self.api = free_address()
        config, self.log_file = folder / "controller.yaml", folder / "controller.log"
        config.write_text(yaml.safe_dump({"version": 1, "api": self.api, **settings}))
        with self.log_file.open("wb") as log:
            self.process = subprocess.Popen([BIN / "menger-controller", "--config", config],
                                            stderr=log)
        cleanup.callback(self.process.wait)
        cleanup.callback(self.process.kill)
        wait_for(lambda: accepts_connections(self.api), "the controller")
        self.channel = cleanup.enter_context(
            grpc.insecure_channel(self.api, [("grpc.enable_http_proxy", 0)]))
        self.stub = stubs.controller_pb2_grpc.ControllerStub(self.channel)

    def find(self, source="s", target="t", **options):
        request = self.messages.SolveRequest(requests=[{"source": source, "targets": [target]}],
                                             options=options)
        return self.stub.FindPaths(request, timeout=20)

    def stream(self, *requests, timeout=60):
        return self.stub.StreamPaths(self.messages.SolveRequest(requests=requests), timeout=timeout)

    def status(self):
        return self.stub.GetStatus(self.empty_request, timeout=20)

    def set(self, links, last=True):
        part = self.messages.TopologyPart(links=links, last=last)
        return self.stub.SetTopology(iter([part]), timeout=20).topology_version

    def report(self, name, *neighbours):
        """Opens a stream that stays open, and returns the call."""
        links = [{"id": "-".join(sorted([name, other])), "neighbour": other, "up": True}
                 for other in neighbours]
        reports = queue.SimpleQueue()
        reports.put(self.messages.LinkReport(name=name, links=links))
        call = self.stub.ReportLinks.future(iter(reports.get, None))
        self.cleanup.callback(reports.put, None)
        self.cleanup.callback(call.cancel)
        return call

    def reload(self, until):
        self.process.send_signal(signal.SIGHUP)
        wait_for(lambda: until(self.status()), "the reload")
