"""The client of mengerd."""

from collections.abc import Generator, Iterable
from typing import get_args

from . import _native
from ._requests import (DISJOINTS, MODES, PROTOCOLS, Disjoint, Mode, Naming, Policy, Protocol,
                        Query, choice, optional_count, seconds, several)
from .connection import Connection, Tls, constraints_message, path_request, wire_name
from .protections import Event, Protection, event_from, protection_from
from .results import Answer, Link
from .v1 import (node_pb2, node_pb2_grpc, paths_pb2, protection_pb2, protection_pb2_grpc,
                 routes_pb2, routes_pb2_grpc)


class Daemon(Connection, Naming):
    """One node's mengerd, which is the source of every path that it is asked for.

    Args:
        address: Its `api`, as host:port.
        tls: By default as the environment says, or else none.
        timeout: In seconds, for each call that is not given one.

    Any call raises UnavailableError, with the address, if the daemon cannot be reached.
    """

    _role = "daemon"

    def __init__(self, address: str = "127.0.0.1:7401", *, tls: Tls | None = None,
                 timeout: float = 30) -> None:
        super().__init__(address, tls, timeout)
        self._node = node_pb2_grpc.NodeStub(self.channel)
        self._protections = protection_pb2_grpc.ProtectionsStub(self.channel)
        self._routes = routes_pb2_grpc.RoutesStub(self.channel)

    def paths(self, target: str, *, disjoint: Disjoint = "link", count: int | None = None,
              protocol: Protocol = "cheapest", mode: Mode = "async", complete: bool = False,
              exclude_nodes: Iterable[str] = (), exclude_links: Iterable[Link | str] = (),
              min_capacity: float | None = None, timeout: float | None = None) -> Answer:
        """Has the daemons search for disjoint paths, with the options of `Network.paths`.

        A daemon knows only its neighbours, so an unknown target is one without paths.
        """
        return self.paths_to(
            [target], disjoint=disjoint, count=count, protocol=protocol, mode=mode,
            complete=complete, exclude_nodes=exclude_nodes, exclude_links=exclude_links,
            min_capacity=min_capacity, timeout=timeout)[target]

    def paths_to(self, targets: Iterable[str] | None = None, *, disjoint: Disjoint = "link",
                 count: int | None = None, protocol: Protocol | None = None, mode: Mode = "async",
                 complete: bool = False, exclude_nodes: Iterable[str] = (),
                 exclude_links: Iterable[Link | str] = (), min_capacity: float | None = None,
                 timeout: float | None = None) -> dict[str, Answer]:
        """Answers for each of the targets, or else for each node that this one reaches.

        Only "one-shot" can do the latter, so it is then the default.
        """
        wanted = () if targets is None else several("targets", targets)
        names = list(dict.fromkeys(map(self._name, wanted)))
        if targets is not None and not names:
            return {}
        if protocol is None:
            protocol = "cheapest" if names else "one-shot"
        query = Query(choice("disjoint", disjoint, DISJOINTS), optional_count("count", count),
                      bool(complete), self._constraints(exclude_nodes, exclude_links, min_capacity),
                      timeout)
        request = node_pb2.FindPathsRequest(
            request=path_request(([], names, False), query),
            options=paths_pb2.ProtocolOptions(
                protocol=wire_name("PROTOCOL", choice("protocol", protocol, PROTOCOLS)),
                mode=wire_name("MODE", choice("mode", mode, MODES))),
            constraints=constraints_message(query.constraints))
        with self._stream(self._node.StreamPaths, request, timeout) as stream:
            return {reply.target: _native.answer_from(reply) for reply in stream}

    def protect(self, target: str, *, disjoint: Disjoint = "link", count: int | None = None,
                policy: Policy = "failover", exclude_nodes: Iterable[str] = (),
                exclude_links: Iterable[Link | str] = (), min_capacity: float | None = None,
                timeout: float | None = None) -> Protection:
        """Installs disjoint paths to the target in the kernels, and has the daemons keep them up.

        It returns once they carry the traffic. After an error nothing has changed.

        Args:
            count: How many paths to keep. By default all up to 16, or two for "duplicate".
            policy: Whether traffic takes the cheapest path, is spread over all, or is copied onto
                each.
        """
        constraints = self._constraints(exclude_nodes, exclude_links, min_capacity)
        request = protection_pb2.Protection(
            target=self._name(target), count=optional_count("count", count),
            disjoint=wire_name("DISJOINT", choice("disjoint", disjoint, DISJOINTS)),
            policy=wire_name("POLICY", choice("policy", policy, get_args(Policy))),
            constraints=constraints_message(constraints))
        return protection_from(self._call(self._protections.Protect, request, timeout))

    def unprotect(self, target: str, *, timeout: float | None = None) -> None:
        """Removes a protection, and returns once its routes are gone."""
        request = protection_pb2.UnprotectRequest(target=self._name(target))
        self._call(self._protections.Unprotect, request, timeout)

    def protections(self, *, timeout: float | None = None) -> list[Protection]:
        """Returns the protections that start at this node."""
        request = protection_pb2.WatchRequest(once=True)
        with self._stream(self._protections.Watch, request, timeout) as events:
            return [protection_from(event.status) for event in events]

    def watch(self, *, timeout: float | None = None) -> Generator[Event, None, None]:
        """Yields the state of each protection that starts at this node, and then each change.

        It ends when it is closed, or after `timeout` seconds if that is given. It raises
        UnavailableError if the daemon stops, or falls silent.
        """
        call = self._protections.Watch(protection_pb2.WatchRequest(), timeout=seconds(timeout))
        return (event_from(event) for event in self._follow(call))

    def status(self, *, timeout: float | None = None) -> node_pb2.NodeStatus:
        """Returns the node's neighbours, the state of its links and its counters, as a message."""
        reply: node_pb2.NodeStatus = self._call(self._node.GetStatus, node_pb2.GetStatusRequest(),
                                                timeout)
        return reply

    def routes(self, *, timeout: float | None = None) -> routes_pb2.RouteTable:
        """Returns the node's route and backup to each prefix, as a message."""
        reply: routes_pb2.RouteTable = self._call(self._routes.GetRoutes,
                                                  routes_pb2.GetRoutesRequest(), timeout)
        return reply
