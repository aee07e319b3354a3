"""The client for sureflow, which answers questions about networks whose parts can fail.

    with sureflow.local():
        plan = sureflow.solve("grid.csv", time_limit=0.25)

Answers are the API's own messages, which `sureflow.v1` holds.
"""

from sureflow import options, v1
from sureflow._client import Client
from sureflow._local import local
from sureflow._questions import (
    connectivity,
    contingencies,
    design,
    key_edges,
    load,
    reliability,
    solve,
)
from sureflow._stream import Stream
from sureflow._tables import table
from sureflow.errors import (
    Cancelled,
    DeadlineExceeded,
    InvalidArgument,
    ResourceExhausted,
    SureflowError,
    Unauthenticated,
    Unavailable,
)

__version__ = "0.1.0"

__all__ = [
    "Cancelled",
    "Client",
    "DeadlineExceeded",
    "InvalidArgument",
    "ResourceExhausted",
    "Stream",
    "SureflowError",
    "Unauthenticated",
    "Unavailable",
    "connectivity",
    "contingencies",
    "design",
    "key_edges",
    "load",
    "local",
    "options",
    "reliability",
    "solve",
    "table",
    "v1",
]
