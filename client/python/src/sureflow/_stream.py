"""A running question."""

import queue
import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from typing_extensions import Self

from sureflow import errors, v1
from sureflow._connection import Connection, Deadline

R = TypeVar("R")


class Stream(Generic[R]):
    """Iterates over a job's progress; `answer()` waits for its end.

    Leaving a `with` block cancels a job that still runs. After a retry the progress starts again.
    """

    def __init__(
        self,
        connection: Connection,
        request: v1.StreamProgressRequest,
        deadline: Deadline,
        finish: Callable[[Any], R],
    ) -> None:
        self._updates: queue.SimpleQueue[v1.Progress | None] = queue.SimpleQueue()
        self._cancelled = threading.Event()
        self._call: Any = None
        self._outcome: R | Exception = errors.SureflowError("the stream ended without an answer")

        def attempt() -> None:
            self._call = connection.start("StreamProgress", request, deadline)
            if self._cancelled.is_set():
                self._call.cancel()
            for message in self._call:
                if message.HasField("progress"):
                    self._updates.put(message.progress)
                elif event := message.WhichOneof("event"):
                    self._outcome = finish(getattr(message, event))

        def read() -> None:
            try:
                connection.retrying(attempt, deadline, self._cancelled)
            except Exception as error:
                self._outcome = error
            self._updates.put(None)

        # gRPC drops what is unread at the deadline, so reading must not wait for the caller's loop.
        self._reader = threading.Thread(target=read, daemon=True)
        self._reader.start()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> v1.Progress:
        update = self._updates.get()
        if update is not None:
            return update
        self._updates.put(None)
        if not self._cancelled.is_set():
            self.answer()
        raise StopIteration

    def answer(self) -> R:
        """The response that the plain call gives. Raises what that would raise."""
        self._reader.join()
        if isinstance(self._outcome, Exception):
            raise self._outcome
        return self._outcome

    def cancel(self) -> None:
        """Stops the job on the server. It then has no answer."""
        self._cancelled.set()
        if self._call is not None:
            self._call.cancel()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.cancel()
