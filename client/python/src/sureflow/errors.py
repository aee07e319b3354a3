"""The service's errors, as exceptions."""

import grpc

from sureflow._wording import respelt


class SureflowError(Exception):
    """A call failed. `request_id` finds it in the server's log, and is empty if none saw it."""

    def __init__(self, message: str, request_id: str = "") -> None:
        super().__init__(message)
        self.request_id = request_id


class InvalidArgument(SureflowError, ValueError):
    """The message names the field or the line, its value and the remedy."""


class DeadlineExceeded(SureflowError, TimeoutError):
    """Time ran out before there was any valid answer."""


class ResourceExhausted(SureflowError):
    """The server's queue is full, or the request is beyond one of its limits."""


class Unavailable(SureflowError, ConnectionError):
    """No server could be reached or started."""


class Unauthenticated(SureflowError):
    """The token is missing or wrong."""


class Cancelled(SureflowError):
    """The caller gave up, or the server dropped the call at every try."""


_BY_CODE: dict[grpc.StatusCode, type[SureflowError]] = {
    grpc.StatusCode.INVALID_ARGUMENT: InvalidArgument,
    grpc.StatusCode.DEADLINE_EXCEEDED: DeadlineExceeded,
    grpc.StatusCode.RESOURCE_EXHAUSTED: ResourceExhausted,
    grpc.StatusCode.UNAVAILABLE: Unavailable,
    grpc.StatusCode.UNAUTHENTICATED: Unauthenticated,
    grpc.StatusCode.CANCELLED: Cancelled,
}


def trailer(error: grpc.RpcError, name: str) -> str:
    pairs: tuple[tuple[str, object], ...] = tuple(error.trailing_metadata() or ())  # type: ignore[arg-type]
    return next((str(value) for key, value in pairs if key == name), "")


def from_rpc(error: grpc.RpcError) -> SureflowError:
    code, message = error.code(), respelt(error.details() or "")
    if code not in _BY_CODE:
        message = f"{code.name}: {message}"
    return _BY_CODE.get(code, SureflowError)(message, trailer(error, "x-request-id"))
