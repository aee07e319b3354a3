"""The requests behind the latest answers, so that a summary or a report can name their edges.

A message takes neither an attribute nor a weak reference, so an answer is known by its content.
"""

import hashlib
from typing import Any

from google.protobuf.message import Message

MOST_ANSWERS = 256
MOST_BYTES = 64 << 20

# The oldest first. Each step on it is atomic, so threads need no lock.
_requests: dict[bytes, tuple[type[Message], bytes]] = {}


def _key(answer: Message) -> bytes:
    content = answer.SerializeToString(deterministic=True)
    return hashlib.blake2b(answer.DESCRIPTOR.name.encode() + content).digest()


def remember(answer: Message, request: Message) -> None:
    _requests[_key(answer)] = type(request), request.SerializeToString()
    size = 0
    for age, (key, (_, content)) in enumerate(reversed(_requests.copy().items())):
        size += len(content)
        if age >= MOST_ANSWERS or (age > 0 and size > MOST_BYTES):
            _requests.pop(key, None)


def request_of(answer: Message) -> Any:
    """None if the answer is old, was changed, or came from another process."""
    found = _requests.get(_key(answer))
    return found and found[0].FromString(found[1])
