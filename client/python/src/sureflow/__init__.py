"""The client for sureflow, which answers questions about networks whose parts can fail.

    plan = sureflow.solve("grid.csv", time_limit=0.25)

Answers are the API's own messages, which `sureflow.v1` holds.
"""

from sureflow import _summary, options, v1
from sureflow._client import Client
from sureflow._local import local
from sureflow._questions import (
    adequacy,
    connectivity,
    contingencies,
    design,
    key_edges,
    load,
    overloads,
    reliability,
    solve,
)
from sureflow._report import Report, report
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
    "Report",
    "ResourceExhausted",
    "Stream",
    "SureflowError",
    "Unauthenticated",
    "Unavailable",
    "adequacy",
    "connectivity",
    "contingencies",
    "design",
    "key_edges",
    "load",
    "local",
    "options",
    "overloads",
    "reliability",
    "report",
    "solve",
    "table",
    "v1",
]

_summary.install()
