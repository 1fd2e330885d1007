"""The client of menger-controller."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

from . import _native
from ._graphs import COST_UNIT
from ._requests import AssignRequest, AuditRequest, Ends, FlowRequest, Query
from .connection import Connection, Tls, constraints_message, path_request, wire_name
from .errors import InputError, UnavailableError
from .network import Network
from .planner import Planner
from .results import Answer, Assignment, Audit, Flow, Progress, Result
from .v1 import audit_pb2, controller_pb2, controller_pb2_grpc, flow_pb2, node_pb2, paths_pb2

# Even with the longest names, a part then stays below the controller's 16 MiB.
ITEMS_PER_PART = 2000

AnyResult = TypeVar("AnyResult", bound=Result)


class Controller(Connection, Planner):
    """A menger-controller, which answers as a Network does, for the topology that it has now.

    Args:
        address: Its `api`, as host:port.
        tls: By default as the environment says, or else none.
        timeout: In seconds, for each call that is not given one.

    Any call raises UnavailableError, with the address, if the controller cannot be reached.
    """

    _role = "controller"

    def __init__(self, address: str = "127.0.0.1:7500", *, tls: Tls | None = None,
                 timeout: float = 30) -> None:
        super().__init__(address, tls, timeout)
        self._stub = controller_pb2_grpc.ControllerStub(self.channel)

    def network(self, *, timeout: float | None = None) -> Network:
        """Returns a copy of the topology, to harden or to simulate on."""
        return Network._of_names(self._fetch(None, timeout))

    def set_network(self, network: Network, *, timeout: float | None = None) -> int:
        """Replaces the topology, and returns its new version. Nodes become their names."""
        if not isinstance(network, Network):
            raise TypeError(f"a menger.Network is needed, and not a {type(network).__name__}")
        reply = self._call(self._stub.SetTopology, iter([*_parts_of(network)]), timeout)
        return int(reply.topology_version)

    def status(self, *, timeout: float | None = None) -> controller_pb2.ControllerStatus:
        """Returns the topology's size and version, and the daemons that report, as a message."""
        reply: controller_pb2.ControllerStatus = self._call(self._stub.GetStatus,
                                                            node_pb2.GetStatusRequest(), timeout)
        return reply

    def _find(self, ends: list[Ends], query: Query) -> list[Answer]:
        if query.protocol is not None:
            raise InputError("a controller runs solvers, not protocols; ask a daemon, or simulate "
                             "on its network()")
        request = controller_pb2.SolveRequest(
            requests=[path_request(each, query) for each in ends],
            options=paths_pb2.SolverOptions(
                solver=wire_name("SOLVER", query.solver), relax=query.relax,
                constraints=constraints_message(query.constraints)))
        with self._stream(self._stub.StreamPaths, request, query.timeout) as replies:
            return [self._drawable(_native.answer_from(reply), reply) for reply in replies]

    def _audit(self, request: AuditRequest) -> Audit:
        message = audit_pb2.AuditRequest(
            disjoint=wire_name("DISJOINT", request.disjoint), worst=request.worst,
            sample=request.sample, seed=request.seed,
            constraints=constraints_message(request.constraints))
        reply = self._call(self._stub.Audit, message, request.timeout)
        audit = _native.audit_from(reply)
        for answer in audit.worst:
            self._drawable(answer, reply)
        return self._drawable(audit, reply)

    def _flow(self, request: FlowRequest) -> Flow:
        if request.supplies is not None:
            raise InputError("a controller takes supplies only from its file; ask its network()")
        message = flow_pb2.FlowRequest(
            source=request.source, target=request.target, goal=wire_name("FLOW_GOAL", request.goal),
            solver=wire_name("FLOW_SOLVER", request.solver),
            variant=wire_name("PHYSARUM_VARIANT", request.variant), threshold=request.threshold,
            epsilon=request.epsilon, max_iterations=request.max_iterations)
        reply = self._iterate(self._stub.SolveFlow, message, request.progress, request.timeout)
        return self._drawable(_native.flow_from(reply), reply)

    def _assign(self, request: AssignRequest) -> Assignment:
        message = flow_pb2.AssignRequest(
            demands=[flow_pb2.Demand(source=source, target=target, volume=volume)
                     for source, target, volume in request.demands],
            capacitated=request.capacitated, capacity_scale=request.capacity_scale, gap=request.gap,
            distance_weight=request.distance_weight, toll_weight=request.toll_weight,
            max_iterations=request.max_iterations)
        reply = self._iterate(self._stub.AssignTraffic, message, request.progress, request.timeout)
        return self._drawable(_native.assignment_from(reply), reply)

    def _iterate(self, method: Any, request: object, progress: Callable[[Progress], object] | None,
                 timeout: float | None) -> Any:
        """Reads a stream of progress that ends in a result."""
        with self._stream(method, request, timeout) as updates:
            for update in updates:
                if update.HasField("result"):
                    return update.result
                if progress is not None:
                    step = update.progress
                    progress(Progress(step.iteration, step.gap, step.value))
        raise UnavailableError(f"the controller at {self.address} ended the call without a result")

    def _drawable(self, result: AnyResult, reply: Any) -> AnyResult:
        result._fetch_network = partial(self._fetch, reply.topology_version, None)
        return result

    def _fetch(self, version: int | None, timeout: float | None) -> _native.Network:
        builder = _native.Builder()
        request = controller_pb2.GetTopologyRequest()
        with self._stream(self._stub.GetTopology, request, timeout) as parts:
            for part in parts:
                if version not in (None, part.topology_version):
                    raise UnavailableError("the topology changed before it was drawn; ask again")
                _add_part(builder, part)
                if part.last:
                    return builder.build(None, None)
        raise UnavailableError(f"the controller at {self.address} sent only part of its topology")


def _add_part(builder: _native.Builder, part: controller_pb2.TopologyPart) -> None:
    for name in part.nodes:
        builder.node(name)
    for link in part.links:
        cost, capacity, reverse_cost = (
            getattr(link, field) if link.HasField(field) else None
            for field in ("cost_millionths", "capacity", "reverse_cost_millionths"))
        builder.link(builder.node(link.tail), builder.node(link.head),
                     COST_UNIT if cost is None else cost, capacity, link.one_way,
                     list(link.risk_groups), link.id, reverse_cost)
    for place in part.positions:
        builder.place(builder.node(place.node), place.x, place.y, place.geographic)
    for name in part.overloaded:
        builder.overload(builder.node(name))


def _parts_of(network: Network) -> Iterator[controller_pb2.TopologyPart]:
    native = network._native
    names = native.names()
    links = [controller_pb2.TopologyLink(
        id=id, tail=network._name(link[0]), head=network._name(link[1]), cost_millionths=cost,
        reverse_cost_millionths=reverse_cost, capacity=capacity, one_way=one_way,
        risk_groups=groups)
        for link, id, cost, reverse_cost, capacity, one_way, groups in native.links()]
    positions = [controller_pb2.NodePosition(node=names[node], x=x, y=y, geographic=geographic)
                 for node, x, y, geographic in native.positions()]
    fields: dict[str, Any] = {"nodes": names, "links": links, "positions": positions,
                              "overloaded": native.overloaded()}
    for field, items in fields.items():
        for start in range(0, len(items), ITEMS_PER_PART):
            yield controller_pb2.TopologyPart(**{field: items[start:start + ITEMS_PER_PART]})
    yield controller_pb2.TopologyPart(last=True)
