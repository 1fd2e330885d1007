"""Daemons joined by either transport, with or without TLS, and neighbours that a test plays."""

import queue
import signal
import socket
import ssl
import struct

import grpc
import yaml

from .ports import free_address
from .waiting import wait_for


def open_channel(address, identity):
    options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
    if not identity:
        return grpc.insecure_channel(address, options)
    files = (identity.ca, identity.key, identity.certificate)
    credentials = grpc.ssl_channel_credentials(*(file and file.read_bytes() for file in files))
    return grpc.secure_channel(address, credentials, options)


class Network:
    """Starts daemons by name and asks them about their links. An authority turns TLS on."""

    def __init__(self, start_daemon, stubs, transport, authority):
        self.start_daemon, self.stubs = start_daemon, stubs
        self.transport, self.authority = transport, authority
        self.listen = {name: free_address() for name in "abc"}
        self.api = {name: free_address() for name in "abc"}
        self.client = authority and authority.issue("x")
        self.daemons = {}

    def link(self, neighbour, **changes):
        link = {"id": "l", "neighbour": neighbour, "address": self.listen.get(neighbour),
                "transport": self.transport, **changes}
        return {key: value for key, value in link.items() if value is not None}

    def start(self, name, *links, **settings):
        config = {"version": 1, "name": name, "listen": self.listen[name], "api": self.api[name],
                  "links": list(links)}
        if self.transport == "grpc":
            config.update(listen=free_address(), listen_grpc=self.listen[name])
        if self.authority:
            config["tls"] = self.authority.issue(name).config()
        self.daemons[name] = self.start_daemon({**config, **settings}, self.api[name])
        return self.daemons[name]

    def reload(self, name, **settings):
        """Returns once that daemon has taken these settings."""
        daemon = self.daemons[name]
        config = yaml.safe_load(daemon.config_file.read_text())
        reloads = daemon.log().count("reloaded")
        daemon.config_file.write_text(yaml.safe_dump({**config, **settings}))
        daemon.process.send_signal(signal.SIGHUP)
        wait_for(lambda: daemon.log().count("reloaded") > reloads, "the reload")
        assert "not reloaded" not in daemon.log()

    def call(self, name, method, request, collect=lambda reply: reply):
        with open_channel(self.api[name], self.client) as channel:
            stub = self.stubs.node_pb2_grpc.NodeStub(channel)
            return collect(getattr(stub, method)(request, timeout=20))

    def status(self, name, link="l"):
        status = self.call(name, "GetStatus", self.stubs.node_pb2.GetStatusRequest())
        return next(each for each in status.neighbours if each.link == link)

    def paths(self, source, target):
        request = self.stubs.node_pb2.FindPathsRequest(request={"targets": [target]})
        return [list(path.links) for path in self.call(source, "FindPaths", request).paths]

    def is_up(self, name, link="l"):
        return self.status(name, link).state == self.stubs.node_pb2.LINK_STATE_UP

    def wait_up(self, names, link="l"):
        wait_for(lambda: all(self.is_up(name, link) for name in names), f"link {link}")

    def connect(self, name, identity=None):
        kind = GrpcPeer if self.transport == "grpc" else TcpPeer
        return kind(self.listen[name], identity or self.client, self.stubs.peer_pb2)

    def open_socket(self, name):
        return open_socket(self.listen[name])


def open_socket(address):
    host, port = address.split(":")
    return socket.create_connection((host, int(port)), timeout=20)


class Peer:
    """Speaks peer.proto by hand."""

    def __enter__(self):
        return self

    def send(self, packet):
        """Bytes are a packet's body; a dict is the fields of a Packet."""
        if isinstance(packet, dict):
            packet = self.messages.Packet(**packet).SerializeToString()
        try:
            self.write(packet)
        except (ConnectionError, ssl.SSLError):
            pass  # receive() shows it

    def receive(self):
        """The next packet, or None once the daemon has closed the connection."""
        try:
            body = self.read()
        except (ConnectionError, ssl.SSLError, grpc.RpcError):
            return None
        return None if body is None else self.messages.Packet.FromString(body)

    def greet(self, **changes):
        self.send({"greeting": {"version": 2, "name": "x", "neighbour": "a", "link": "fake",
                                "incarnation": 1, "cost_millionths": 10**6, "hold_ms": 60000,
                                **changes}})
        return self.receive()

    def wait_closed(self):
        while self.receive() is not None:
            pass

    def wait_abort(self):
        while (frame := self.receive().frame).kind != self.messages.FRAME_KIND_ABORT:
            pass
        return frame.reason


class TcpPeer(Peer):
    def __init__(self, address, identity, messages):
        self.connection, self.messages = open_socket(address), messages
        if identity:
            context = ssl.create_default_context(cafile=identity.ca)
            if identity.certificate:
                context.load_cert_chain(identity.certificate, identity.key)
            self.connection = context.wrap_socket(self.connection, server_hostname="localhost")
        self.stream = self.connection.makefile("rb")

    def __exit__(self, *_):
        self.stream.close()
        self.connection.close()

    def write(self, body):
        self.connection.sendall(struct.pack(">I", len(body)) + body)

    def read(self):
        prefix = self.stream.read(4)
        return self.stream.read(struct.unpack(">I", prefix)[0]) if prefix else None


class GrpcPeer(Peer):
    def __init__(self, address, identity, messages):
        self.channel, self.messages = open_channel(address, identity), messages
        self.outgoing = queue.SimpleQueue()
        exchange = self.channel.stream_stream("/menger.v1.peer.Link/Exchange")
        self.call = exchange(iter(self.outgoing.get, None), timeout=60)

    def __exit__(self, *_):
        self.call.cancel()
        self.outgoing.put(None)
        self.channel.close()

    def write(self, body):
        self.outgoing.put(body)

    def read(self):
        return next(self.call, None)
