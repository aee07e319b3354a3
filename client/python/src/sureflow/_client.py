"""A server to ask."""

from typing_extensions import Self, Unpack

from sureflow import _questions, options, v1
from sureflow._connection import Connection, Pem, Settings, is_loopback, read_pem
from sureflow.errors import InvalidArgument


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
        retries: How often to repeat a call that found no server, or a full queue.
    """

    solve = _questions.solve
    key_edges = _questions.key_edges
    contingencies = _questions.contingencies
    reliability = _questions.reliability
    connectivity = _questions.connectivity
    design = _questions.design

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
        retries: int = 4,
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
        self.address = address
        self._connection = Connection(
            Settings(address, tls, read_pem(ca), read_pem(cert), read_pem(key), token, retries)
        )

    def load(self, source: options.Source, **how: Unpack[options.Load]) -> v1.ImportNetworkResponse:
        """Reads a network once, for any number of questions. The result also describes it."""
        return _questions.load_on(self._connection, source, how)

    def close(self) -> None:
        """Cancels the calls that still run."""
        if self._connection in _questions.entered:
            _questions.entered.remove(self._connection)
        self._connection.close()

    def __enter__(self) -> Self:
        _questions.entered.append(self._connection)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"sureflow.Client({self.address!r})"
