"""The channel to a server: security, deadlines and retries."""

import ipaddress
import os
import random
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import grpc

from sureflow import errors
from sureflow._fields import seconds
from sureflow.v1.service_pb2_grpc import SureflowServiceStub

T = TypeVar("T")
Pem = str | os.PathLike[str] | bytes

FIRST_PAUSE = 0.1
LONGEST_PAUSE = 2.0
RETRIES = 4
KEEPALIVE = 10.0


def read_pem(pem: Pem | None) -> bytes | None:
    return pem if pem is None or isinstance(pem, bytes) else Path(pem).read_bytes()


def is_loopback(address: str) -> bool:
    """Whether every host that a gRPC target names is this machine."""
    if address.startswith("unix:"):
        return True
    for part in address.removeprefix("ipv4:").removeprefix("ipv6:").split(","):
        host = part.rpartition(":")[0].strip("[]")
        try:
            if host != "localhost" and not ipaddress.ip_address(host).is_loopback:
                return False
        except ValueError:
            return False
    return True


@dataclass(frozen=True)
class Settings:
    address: str
    tls: bool = False
    ca: bytes | None = field(default=None, repr=False)
    cert: bytes | None = field(default=None, repr=False)
    key: bytes | None = field(default=None, repr=False)
    token: str | None = field(default=None, repr=False)
    retries: int = RETRIES
    keepalive: float = KEEPALIVE


class Deadline:
    """The moment by which a call must end, with its file's import and its retries."""

    def __init__(self, span: object) -> None:
        self._end = None if span is None else time.monotonic() + seconds("deadline", span)

    def left(self) -> float | None:
        return None if self._end is None else max(0.0, self._end - time.monotonic())


def _open(settings: Settings) -> grpc.Channel:
    patience = round(settings.keepalive * 1000)
    options: list[tuple[str, int | str]] = [
        ("grpc.max_receive_message_length", -1),
        ("grpc.service_config", '{"loadBalancingConfig":[{"round_robin":{}}]}'),
        ("grpc.initial_reconnect_backoff_ms", int(FIRST_PAUSE * 1000)),
        ("grpc.max_reconnect_backoff_ms", int(LONGEST_PAUSE * 500)),
        ("grpc.enable_http_proxy", int(not is_loopback(settings.address))),
        # A job may be silent for minutes, so only pings tell it from a frozen server.
        ("grpc.keepalive_time_ms", patience),
        ("grpc.keepalive_timeout_ms", patience),
        ("grpc.http2.ping_timeout_ms", patience),
        ("grpc.http2.max_pings_without_data", 0),
        # Despite its name, the time that a new connection waits for the server's first word.
        ("grpc.min_reconnect_backoff_ms", patience),
        # A forked child must not find its parent's sockets.
        ("grpc.use_local_subchannel_pool", 1),
    ]
    if not settings.tls:
        return grpc.insecure_channel(settings.address, options)
    credentials = grpc.ssl_channel_credentials(settings.ca, settings.key, settings.cert)
    return grpc.secure_channel(settings.address, credentials, options)


class Connection:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._closed = False
        self._connect()

    def _connect(self) -> None:
        self._channel = _open(self.settings)
        self._stub = SureflowServiceStub(self._channel)  # type: ignore[no-untyped-call]
        self._owner = os.getpid()

    def __reduce__(self) -> tuple[type["Connection"], tuple[Settings]]:
        return Connection, (self.settings,)

    def close(self) -> None:
        self._closed = True
        if self._owner == os.getpid():
            self._channel.close()

    def start(self, rpc: str, request: object, deadline: Deadline) -> Any:
        """One attempt. Returns the response, or for a streaming RPC the call."""
        if self._closed:
            raise errors.InvalidArgument("the client is closed; open another")
        if self._owner != os.getpid():
            self._connect()
        token = self.settings.token
        metadata = [("authorization", f"Bearer {token}")] if token else []
        return getattr(self._stub, rpc)(request, timeout=deadline.left(), metadata=metadata)

    def call(self, rpc: str, request: object, deadline: Deadline) -> Any:
        return self.retrying(lambda: self.start(rpc, request, deadline), deadline)

    def retrying(
        self, attempt: Callable[[], T], deadline: Deadline, stop: threading.Event | None = None
    ) -> T:
        """Repeats an attempt that found no server or a full queue, or that the server dropped.

        It ends with the deadline, or when the caller sets `stop` or closes the connection.
        """
        failures = 0
        while True:
            try:
                return attempt()
            except grpc.RpcError as error:
                failure, pause = errors.from_rpc(error), _pause_after(error, failures)
            # Raised out here, as gRPC's error in its context could not be pickled for Dask.
            failures += 1
            left = deadline.left()
            if (
                pause is None
                or self._closed
                or failures > self.settings.retries
                or (left is not None and pause >= left)
            ):
                raise failure
            if (stop or threading.Event()).wait(pause) or self._closed:
                raise errors.Cancelled("the caller gave up", failure.request_id)


def _pause_after(error: grpc.RpcError, failures: int) -> float | None:
    """None if the same call would only fail again."""
    backoff = min(FIRST_PAUSE * 2.0 ** min(failures, 10), LONGEST_PAUSE) * random.uniform(0.8, 1.2)
    if pushback := errors.trailer(error, "grpc-retry-pushback-ms"):
        return max(int(pushback) / 1000, backoff) if pushback.isdigit() else None
    # A server that stops cancels the calls that reach it in its last moment.
    passing = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)
    return backoff if error.code() in passing else None
