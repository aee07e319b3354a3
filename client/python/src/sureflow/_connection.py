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
from sureflow.v1.service_pb2_grpc import SureflowServiceStub

T = TypeVar("T")
Pem = str | os.PathLike[str] | bytes

FIRST_PAUSE = 0.1
LONGEST_PAUSE = 2.0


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
    tls: bool
    ca: bytes | None = field(repr=False)
    cert: bytes | None = field(repr=False)
    key: bytes | None = field(repr=False)
    token: str | None = field(repr=False)
    retries: int


class Deadline:
    """The moment by which a call must end, with its file's import and its retries."""

    def __init__(self, seconds: float | None) -> None:
        if seconds is not None and not 0 < seconds < 1e9:
            raise errors.InvalidArgument(f"deadline is {seconds}; use a positive number of seconds")
        self._end = None if seconds is None else time.monotonic() + seconds

    def left(self) -> float | None:
        return None if self._end is None else max(0.0, self._end - time.monotonic())


class Connection:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        options: list[tuple[str, int | str]] = [
            ("grpc.max_receive_message_length", -1),
            ("grpc.service_config", '{"loadBalancingConfig":[{"round_robin":{}}]}'),
            ("grpc.initial_reconnect_backoff_ms", int(FIRST_PAUSE * 1000)),
            ("grpc.max_reconnect_backoff_ms", int(LONGEST_PAUSE * 500)),
            ("grpc.enable_http_proxy", int(not is_loopback(settings.address))),
        ]
        if settings.tls:
            credentials = grpc.ssl_channel_credentials(settings.ca, settings.key, settings.cert)
            self._channel = grpc.secure_channel(settings.address, credentials, options)
        else:
            self._channel = grpc.insecure_channel(settings.address, options)
        self._stub = SureflowServiceStub(self._channel)  # type: ignore[no-untyped-call]

    def __reduce__(self) -> tuple[type["Connection"], tuple[Settings]]:
        return Connection, (self.settings,)

    def close(self) -> None:
        self._channel.close()

    def start(self, rpc: str, request: object, deadline: Deadline) -> Any:
        """One attempt. Returns the response, or for a streaming RPC the call."""
        token = self.settings.token
        metadata = [("authorization", f"Bearer {token}")] if token else []
        return getattr(self._stub, rpc)(request, timeout=deadline.left(), metadata=metadata)

    def call(self, rpc: str, request: object, deadline: Deadline) -> Any:
        return self.retrying(lambda: self.start(rpc, request, deadline), deadline)

    def retrying(
        self, attempt: Callable[[], T], deadline: Deadline, stop: threading.Event | None = None
    ) -> T:
        """Repeats an attempt that found no server or a full queue, while time is left."""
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
                or failures > self.settings.retries
                or (left is not None and pause >= left)
                or (stop or threading.Event()).wait(pause)
            ):
                raise failure


def _pause_after(error: grpc.RpcError, failures: int) -> float | None:
    """None if the same call would only fail again."""
    backoff = min(FIRST_PAUSE * 2.0 ** min(failures, 10), LONGEST_PAUSE) * random.uniform(0.8, 1.2)
    pushback = errors.trailer(error, "grpc-retry-pushback-ms")
    if pushback.isdigit():
        return max(int(pushback) / 1000, backoff)
    return backoff if error.code() == grpc.StatusCode.UNAVAILABLE else None
