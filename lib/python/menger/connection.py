"""What the clients share: the channel, TLS, and the meaning of a failed call."""

import os
import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import grpc

from ._requests import Constraints, Ends, Query, real, seconds
from .errors import (DeadlineError, DeniedError, Error, InfeasibleError, InputError, LimitError,
                     NotFoundError, UnavailableError)
from .files import FilePath
from .v1 import paths_pb2

CHANNEL_OPTIONS = [
    ("grpc.max_receive_message_length", 256 << 20),
    ("grpc.enable_http_proxy", 0),
    ("grpc.service_config_disable_resolution", 1),
    # A server that restarts is found again within a second, and at once by a new client.
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.use_local_subchannel_pool", 1),
]
ERRORS: dict[Any, type[Error]] = {
    grpc.StatusCode.INVALID_ARGUMENT: InputError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.FAILED_PRECONDITION: InfeasibleError,
    grpc.StatusCode.DEADLINE_EXCEEDED: DeadlineError,
    grpc.StatusCode.RESOURCE_EXHAUSTED: LimitError,
    grpc.StatusCode.PERMISSION_DENIED: DeniedError,
}
SECONDS_BETWEEN_PINGS = 5.0
SECONDS_OF_SILENCE = 10.0
# How gRPC's versions, and the kernel, say that a ping went unanswered.
SILENCE = re.compile("keepalive (watchdog )?timeout|ping timeout|Connection timed out")

Self = TypeVar("Self", bound="Connection")


@dataclass(frozen=True)
class Tls:
    """The PEM files of the network's authority, of your certificate and of its key."""

    ca: FilePath
    cert: FilePath
    key: FilePath

    @staticmethod
    def from_environment() -> "Tls | None":
        """As $MENGER_TLS_CA, $MENGER_TLS_CERT and $MENGER_TLS_KEY say, if they are set."""
        names = ["MENGER_TLS_CA", "MENGER_TLS_CERT", "MENGER_TLS_KEY"]
        files = [os.environ.get(name, "") for name in names]
        if any(files) and not all(files):
            raise InputError(f"TLS needs all three of {', '.join(names)}")
        return Tls(*files) if all(files) else None

    def _credentials(self) -> Any:
        ca, cert, key = (Path(file).read_bytes() for file in (self.ca, self.cert, self.key))
        # gRPC would only say that it cannot connect.
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        try:
            context.load_verify_locations(self.ca)
        except ssl.SSLError:
            raise InputError(f"{self.ca} holds no certificate in PEM") from None
        try:
            context.load_cert_chain(self.cert, self.key, password="")
        except ssl.SSLError:
            raise InputError(f"{self.cert} and {self.key} are not a certificate and its key, in "
                             "PEM and without a password") from None
        return grpc.ssl_channel_credentials(ca, key, cert)


class Connection:
    """A server's address. It is dialled at the first call, and again after a failure.

    Attributes:
        channel: The grpc.Channel, for any call of the stubs in `menger.v1`.
    """

    _role: str

    def __init__(self, address: str, tls: Tls | None, timeout: float) -> None:
        parts = re.fullmatch(r"(\[[^\s\]]+\]|[^\s:/]+):(\d{1,5})", address, re.ASCII)
        if not parts or not 0 < int(parts[2]) < 1 << 16:
            raise InputError(f"the address {address!r} is not host:port, or [IPv6 address]:port")
        self.address = address
        self.timeout = real("timeout", timeout)
        self._tls = tls or Tls.from_environment()
        target = "dns:///" + address.replace("%", "%25")
        options = CHANNEL_OPTIONS + _keepalive_options()
        self.channel = (grpc.secure_channel(target, self._tls._credentials(), options)
                        if self._tls else grpc.insecure_channel(target, options))

    def close(self) -> None:
        """Hangs up, which ends any open call. A `with` block does so at its end."""
        self.channel.close()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"menger.{type(self).__name__}({self.address!r})"

    def _seconds(self, timeout: float | None) -> float | None:
        return seconds(self.timeout if timeout is None else timeout)

    def _call(self, method: Any, request: object, timeout: float | None) -> Any:
        try:
            return method(request, timeout=self._seconds(timeout))
        except grpc.RpcError as failure:
            raise self._error(failure) from None

    @contextmanager
    def _stream(self, method: Any, request: object, timeout: float | None) -> Iterator[Any]:
        """Cancels the call if it is left early, so that the server stops too."""
        call = method(request, timeout=self._seconds(timeout))
        try:
            yield call
        except grpc.RpcError as failure:
            raise self._error(failure) from None
        finally:
            call.cancel()

    def _follow(self, call: Any) -> Iterator[Any]:
        """Reads a stream that may be quiet for ever, until its deadline."""
        try:
            yield from call
        except grpc.RpcError as failure:
            if failure.code() != grpc.StatusCode.DEADLINE_EXCEEDED:
                raise self._error(failure) from None
        finally:
            call.cancel()

    def _error(self, failure: Any) -> Error:
        code, text = failure.code(), failure.details() or ""
        server = f"{self._role} at {self.address}"
        if code == grpc.StatusCode.UNIMPLEMENTED:
            text = f"the server at {self.address} is no {self._role}"
        elif text == "Deadline Exceeded":  # gRPC's own words; a server's say more
            text = f"the {server} did not answer in time"
        elif text.startswith("failed to connect"):
            text = f"cannot reach a {server}: {text.partition('last error: ')[2] or text}"
            if "closed" in text:  # as a server does to turn a caller away
                text += "; does it accept this certificate?" if self._tls else "; does it need TLS?"
        elif code not in ERRORS and SILENCE.search(text):
            text = f"the {server} has been silent for {SECONDS_OF_SILENCE:g} s"
        elif code not in ERRORS:
            text = f"the call to the {server} failed: {text}"
        return ERRORS.get(code, UnavailableError)(text)


def _keepalive_options() -> list[tuple[str, int]]:
    """Pings while a call is open. Which of the two timeouts counts depends on gRPC's version."""
    return [("grpc.keepalive_time_ms", round(SECONDS_BETWEEN_PINGS * 1000)),
            ("grpc.keepalive_timeout_ms", round(SECONDS_OF_SILENCE * 1000)),
            ("grpc.http2.ping_timeout_ms", round(SECONDS_OF_SILENCE * 1000)),
            ("grpc.http2.max_pings_without_data", 0)]


def wire_name(enumeration: str, choice: str | None) -> Any:
    """As "PROTOCOL_ONE_SHOT" for "one-shot". Protobuf takes a value's name for the value."""
    return f"{enumeration}_{re.sub('[-+]', '_', choice or 'unspecified').upper()}"


def constraints_message(constraints: Constraints) -> paths_pb2.Constraints:
    return paths_pb2.Constraints(**constraints._asdict())


def path_request(ends: Ends, query: Query) -> paths_pb2.PathRequest:
    sources, targets, any_target = ends
    request = paths_pb2.PathRequest(disjoint=wire_name("DISJOINT", query.disjoint),
                                    count=query.count, complete=query.complete, to_all=not targets)
    if len(sources) == 1:
        request.source = sources[0]
    else:
        request.source_set.extend(sources)
    (request.target_set if any_target else request.targets).extend(targets)
    return request
