"""A server to ask."""

import os
from typing import TYPE_CHECKING, Any

from google.protobuf.message import Message
from typing_extensions import Self, Unpack

from sureflow import _current, _questions, _report, _tables, options, v1
from sureflow._connection import (
    KEEPALIVE,
    RETRIES,
    Connection,
    Pem,
    Settings,
    is_loopback,
    read_pem,
)
from sureflow._fields import seconds, whole_number
from sureflow.errors import InvalidArgument

if TYPE_CHECKING:
    import pandas


class Client:
    """A connection to a server. Threads may share it, and it can be pickled, secrets included.

    Inside its `with` block, `sureflow.solve` and the like call this server.

    Args:
        address: HOST:PORT, or any gRPC target. Calls take turns among the addresses of a name, or
            of a list such as "ipv4:127.0.0.1:50051,127.0.0.1:50052".
        tls: Use TLS with the system's authorities. `ca` and `cert` imply it.
        ca: The authority that signed the server's certificate: a PEM file's path, or its bytes.
        cert, key: This client's own certificate and private key, likewise.
        token: A bearer token. Without TLS it goes only to this machine, unless
            `allow_plaintext_token` is set.
        retries: How often to repeat a call that found no server or a full queue, or was dropped.
        keepalive: During a call, the seconds between pings, and those that a ping or a new
            connection may go unanswered before the server counts as gone. At least 1.
    """

    solve = _questions.solve
    key_edges = _questions.key_edges
    contingencies = _questions.contingencies
    reliability = _questions.reliability
    connectivity = _questions.connectivity
    design = _questions.design
    overloads = _questions.overloads
    adequacy = _questions.adequacy

    def __init__(
        self,
        address: str = "127.0.0.1:50051",
        *,
        tls: bool = False,
        ca: Pem | None = None,
        cert: Pem | None = None,
        key: Pem | None = None,
        token: str | None = None,
        allow_plaintext_token: bool = False,
        retries: int = RETRIES,
        keepalive: float = KEEPALIVE,
    ) -> None:
        tls = tls or ca is not None or cert is not None
        if (cert is None) != (key is None):
            raise InvalidArgument("cert and key go together; pass both")
        if token is not None:
            token = token.strip()
            if not (token and token.isascii() and token.isprintable()):
                raise InvalidArgument("token is not one line of ASCII text; pass a single token")
            if not (tls or allow_plaintext_token or is_loopback(address)):
                raise InvalidArgument(
                    f"the token would travel to {address} unencrypted; pass tls=True, or accept "
                    "that with allow_plaintext_token=True"
                )
        retries = whole_number("retries", retries, 0, 2**31)
        # The server drops a client that pings more than twice a second.
        if not 1 <= (keepalive := seconds("keepalive", keepalive)) <= 86400:
            raise InvalidArgument(f"keepalive is {keepalive}; use from 1 second to a day")
        pems = read_pem(ca), read_pem(cert), read_pem(key)
        self.address = address
        self._connection = Connection(Settings(address, tls, *pems, token, retries, keepalive))

    def load(self, source: options.Source, **how: Unpack[options.Load]) -> v1.ImportNetworkResponse:
        """Reads a network once, for any number of questions. The result also describes it."""
        return _questions.load_on(self._connection, source, how)

    def table(
        self,
        message: Message,
        field: str | None = None,
        *,
        network: options.Source | None = None,
        **how: Unpack[options.Reading],
    ) -> "pandas.DataFrame":
        """As `sureflow.table`, with this server reading `network`."""
        return _tables.table_on(self._connection, message, field, network, how)

    def report(
        self,
        answer: Message,
        path: str | os.PathLike[str] | None = None,
        *,
        network: options.Source | None = None,
        **asked: Any,
    ) -> _report.Report:
        """As `sureflow.report`, with this server reading `network`."""
        return _report.report_on(self._connection, answer, path, network, asked)

    def close(self) -> None:
        """Cancels the calls that still run."""
        if self._connection in _current.entered:
            _current.entered.remove(self._connection)
        self._connection.close()

    def __enter__(self) -> Self:
        _current.entered.append(self._connection)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"sureflow.Client({self.address!r})"
