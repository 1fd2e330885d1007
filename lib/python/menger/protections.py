"""The state of protected routes."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from typing import Any

from . import _native
from .results import Path
from .v1 import paths_pb2, protection_pb2


@dataclass(slots=True)
class Copies:
    """One direction of a path under "duplicate". The `first` came before any other path's copy."""

    sent: int
    first: int
    discarded: int
    missing: int


@dataclass(slots=True)
class ProtectedPath(Path):
    """A path that is installed. It is `active` if the source sends over it.

    Attributes:
        mtu: The least of its links'; None if it is not known.
        families: Of "ipv4" and "ipv6", those that get through both ways.
    """

    working: bool
    active: bool
    mtu: int | None
    families: list[str]
    copies_out: Copies | None
    copies_back: Copies | None


@dataclass(slots=True)
class Protection:
    """Traffic between two nodes' prefixes that follows disjoint paths.

    Attributes:
        count: How many paths were asked for; None for the policy's default.
        paths: Cheapest first. A failed one stays listed until the set is replaced.
        problem: What holds a path or a family back, or why paths could not be installed.
        may_share_risks: The paths were to share no risk group, but are not known to.
        shared_risks: The risk groups and interfaces that lie on more than one working path.
    """

    source: str
    target: str
    disjoint: str
    count: int | None
    policy: str
    paths: list[ProtectedPath]
    problem: str | None
    families: list[str]
    may_share_risks: bool
    shared_risks: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Event:
    """A protection after a change.

    Attributes:
        change: "current" for how things stood when the watch began, and then "installed",
            "failover", "backup-lost", "no-path", "refused" or "removed".
        time: By the daemon's clock.
    """

    change: str
    cause: str
    time: datetime
    protection: Protection


def protection_from(status: protection_pb2.ProtectionStatus) -> Protection:
    terms = status.protection
    return Protection(
        terms.source, terms.target,
        _word(paths_pb2.Disjoint, terms.disjoint or paths_pb2.DISJOINT_LINK), terms.count or None,
        _word(protection_pb2.Policy, terms.policy or protection_pb2.POLICY_FAILOVER),
        [_path(path) for path in status.paths], status.problem or None, _families(status),
        status.may_share_risks, list(status.shared_risks))


def event_from(event: protection_pb2.ProtectionEvent) -> Event:
    time = datetime.fromtimestamp(0, timezone.utc) + timedelta(microseconds=event.time_micros)
    return Event(_word(protection_pb2.ProtectionChange, event.change), event.cause, time,
                 protection_from(event.status))


def _word(enumeration: Any, value: int) -> str:
    """As "no-path" for PROTECTION_CHANGE_NO_PATH. A newer daemon may have more values."""
    if value not in enumeration.values():
        return "unknown"
    prefix = enumeration.Name(0).removesuffix("UNSPECIFIED")
    return str(enumeration.Name(value)).removeprefix(prefix).lower().replace("_", "-")


def _families(message: Any) -> list[str]:
    return [_word(protection_pb2.Family, family) for family in message.families]


def _copies(message: Any, field: str) -> Copies | None:
    if not message.HasField(field):
        return None
    counts = getattr(message, field)
    return Copies(counts.sent, counts.first, counts.discarded, counts.missing)


def _path(message: protection_pb2.ProtectedPath) -> ProtectedPath:
    path = _native.path_from(message.path)
    return ProtectedPath(path.nodes, path.links, path.cost, message.working, message.active,
                         message.mtu or None, _families(message), _copies(message, "copies_out"),
                         _copies(message, "copies_back"))
