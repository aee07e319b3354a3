"""The HTML report. The command line makes the page."""

import html
import os
import subprocess
import tempfile
import uuid
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from google.protobuf.message import Message

from sureflow import _asked, _programs, options, v1
from sureflow._connection import Connection, Deadline
from sureflow._current import current
from sureflow._job import Job, is_answer, wrapped
from sureflow.errors import InvalidArgument, SureflowError

FRAME_HEIGHT = 800


class Report(str):
    """The text of the page, which a notebook shows as a page."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the page whole or not at all, and replaces no file but another page."""
        target = Path(path).resolve()
        if target.exists() and not _may_be_replaced(target):
            raise InvalidArgument(f"{path} exists and is no HTML page; choose another name")
        if not target.parent.is_dir():
            raise InvalidArgument(f"the folder of {path} does not exist; make it first")
        draft = target.with_name(f".sureflow-{uuid.uuid4().hex}")
        try:
            draft.write_text(self, encoding="utf-8")
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)

    def __repr__(self) -> str:
        return f"<sureflow.Report of {len(self):,} characters; save(path) writes it>"

    def _repr_html_(self) -> str:
        # In a frame, the page's styles and scripts cannot touch the notebook's.
        return (
            f'<iframe title="sureflow report" sandbox="allow-scripts allow-downloads" '
            f'style="width:100%;height:{FRAME_HEIGHT}px;border:0" '
            f'srcdoc="{html.escape(self)}"></iframe>'
        )


def _may_be_replaced(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(256).lstrip().lower()
    return not start or start.startswith((b"<!doctype html", b"<html"))


def _make_page(request: Any, answer: Any) -> Report:
    with tempfile.TemporaryDirectory() as folder:
        asked, answered, page = (Path(folder, name) for name in ("request", "answer", "page.html"))
        asked.write_bytes(wrapped(v1.StreamProgressRequest, request).SerializeToString())
        answered.write_bytes(wrapped(v1.StreamProgressResponse, answer).SerializeToString())
        done = subprocess.run(
            [_programs.command_line(), "report", asked, answered, "--html", page],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
        )
        if done.returncode != 0:
            raise SureflowError(f"cannot make the report: {done.stderr.strip()}")
        if done.stderr.strip():
            warnings.warn(done.stderr.strip(), stacklevel=4)
        return Report(page.read_text(encoding="utf-8"))


def report_on(
    connection: Connection | None,
    answer: Message,
    path: str | os.PathLike[str] | None,
    network: options.Source | None,
    asked: Mapping[str, Any],
) -> Report:
    if not is_answer(answer):
        raise TypeError(f"report() takes the answer to a question, not a {type(answer).__name__}")
    request = _asked.request_of(answer)
    # An input without the options that it was read with would be drawn as another network.
    if request is None or asked or isinstance(network, v1.Network | v1.ImportNetworkResponse):
        if network is None:
            raise InvalidArgument(
                "network is missing; pass it, and the options that the question was asked with"
            )
        job = Job(type(answer), network, asked)
        request = job.prepare(connection or current(), Deadline(asked.get("deadline"))).request
    page = _make_page(request, answer)
    if path is not None:
        page.save(path)
    return page


def report(
    answer: Message,
    path: str | os.PathLike[str] | None = None,
    *,
    network: options.Source | None = None,
    **asked: Any,
) -> Report:
    """The HTML page of an answer. It holds the whole network, so share it as you would that.

    Args:
        answer: Of any question.
        path: Also writes the page there.
        network, asked: The question's input and options. They are needed only for an answer that
            is not among this process's latest, such as one that was saved and read again.
    """
    return report_on(None, answer, path, network, asked)
