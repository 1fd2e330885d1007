"""What the questions return, whether a Network, a Daemon or a Controller answers them."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Optional

from ._drawing import Drawable

if TYPE_CHECKING:
    from collections.abc import Callable

    from . import _native

Node = Any
"""A graph's own node, or the name of a node in a file or on a server."""

Link = tuple[Any, ...]
"""(u, v) in a graph, (u, v, key) in a multigraph, and (u, v, id) in a file or on a server."""


class Result(Drawable):
    """Prints as the `menger` command would show it, and draws itself in a notebook.

    A copy, or a result that was pickled, keeps its fields but can do neither.
    """

    __slots__ = ("_report", "_fetch_network")
    _report: "_native.Report"
    _fetch_network: "Callable[[], _native.Network]"

    def __str__(self) -> str:
        return self._report.text().rstrip("\n") if hasattr(self, "_report") else repr(self)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), tuple(getattr(self, each.name) for each in fields(self))

    def _subject(self) -> "tuple[Optional[_native.Report], Optional[_native.Network]]":
        fetched = self._fetch_network() if hasattr(self, "_fetch_network") else None
        return getattr(self, "_report", None), fetched


@dataclass(slots=True)
class Path:
    """`links[i]` leads from `nodes[i]` to `nodes[i + 1]`. A cost that is whole is an int."""

    nodes: list[Node]
    links: list[Link]
    cost: float


@dataclass(slots=True)
class Cut:
    """What separates the target from the source. Each link starts on the source's side."""

    links: list[Link]
    nodes: list[Node]


@dataclass(slots=True)
class Shared:
    """What relaxed paths share. Nodes are listed only if the paths were to share none."""

    links: list[Link]
    nodes: list[Node]


@dataclass(slots=True)
class Stats:
    """What a search took. Only protocols send `messages`, and only in lock-step have `steps`.

    The steps end when the paths are found, before they are read out to the source.
    """

    steps: int | None
    messages: int
    micros: float = field(compare=False)


@dataclass(slots=True)
class Answer(Result):
    """Disjoint paths, cheapest first.

    Attributes:
        source, target: A node, or a frozenset if the paths were free to choose among several.
        cost: The sum over the paths.
        maximum: Whether `cut`, being as large as `paths`, proves that there are no more.
            Otherwise the cut is empty.
        shared: Set if `relax` was.
        stopped: The timeout ended a search for risk groups, and this is the best found by then.
        no_risk_groups: The paths were to share no risk group, but the network has none.
        topology_version: Of the controller that answered.
        shared_risks: The risk groups and interfaces that lie on more than one of the paths.
    """

    source: Node
    target: Node
    disjoint: str
    paths: list[Path]
    cost: float
    maximum: bool
    cut: Cut
    shared: Shared | None
    stopped: bool
    no_risk_groups: bool
    stats: Stats
    topology_version: int | None
    shared_risks: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Failure:
    """A "link", "node" or "srlg" whose loss alone cuts `stranded` other nodes off."""

    kind: str
    what: Link | Node | str
    stranded: int


@dataclass(slots=True)
class Audit(Result):
    """The weak points of a network.

    Attributes:
        component_sizes: Largest first. Components, bridges and cut nodes ignore directions.
        bridges: Two opposite one-way links count as one bridge, and one of them is listed.
        single_failures: All that splits the network by itself, worst first.
        ordered: There are one-way links, so (a, b) and (b, a) are two of the `pairs`.
        sample: If set, `pairs_by_paths` and `worst` speak only of this many random pairs.
        pairs_by_paths: For each number of disjoint paths, how many pairs have it.
        worst: Pairs with the fewest paths, no two with the same cut.
        overloaded: Routers that carry no transit, and so were left out.
    """

    disjoint: str
    component_sizes: list[int]
    bridges: list[Link]
    cut_nodes: list[Node]
    single_failures: list[Failure]
    ordered: bool
    pairs: int
    sample: int | None
    pairs_by_paths: dict[int, int]
    worst: list[Answer]
    overloaded: list[Node]
    topology_version: int | None


@dataclass(slots=True)
class Hardening(Result):
    """Two-way `links` to add, with their `costs`. No plan costs less than `lower_bound`."""

    disjoint: str
    links: list[tuple[Node, Node]]
    costs: list[float]
    cost: float
    lower_bound: float
    overloaded: list[Node]


@dataclass(slots=True)
class Flow(Result):
    """A maximum or minimum-cost flow.

    Attributes:
        source, target: None for a problem of supplies.
        flows: The links that carry any, each written in the direction of its flow.
        cut: Full links that separate the target from the source, and so prove `value`.
        potentials: For the goal "min-cost", the nodes' prices that prove `cost`.
        approximate: The variant "printed" has no exact finish, and so no proof.
    """

    goal: str
    source: Node
    target: Node
    value: float
    cost: float
    flows: dict[Link, float]
    cut: list[Link]
    potentials: dict[Node, float]
    approximate: bool
    iterations: int


@dataclass(slots=True)
class Load:
    """One direction of a link. `delay` is its cost at this `flow`, without the queue."""

    flow: float
    capacity: float
    delay: float
    queue_delay: float


@dataclass(slots=True)
class Assignment(Result):
    """A user equilibrium, with Beckmann's `objective`. A two-way link has a load each way."""

    loads: dict[Link, Load]
    objective: float
    gap: float
    converged: bool
    iterations: int


@dataclass(slots=True)
class Message:
    """A simulated protocol's message. In async mode `step` is virtual time, in microseconds."""

    step: int
    link: Link
    kind: str


@dataclass(slots=True)
class Progress:
    """One iteration: the relative `gap` between the bounds, and the `value` so far."""

    iteration: int
    gap: float
    value: float
