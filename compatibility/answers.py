"""The facts of the JSON that the command line prints, and of the networks that it reads back."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from release import RELEASED, ROOT, Facts, output_of, unpack

SAVED = RELEASED / "saved"
# Each ends by itself, and leaves all that it can to the defaults.
QUESTIONS = [
    "solve plain.json",
    "solve plain.json --alternatives 2",
    "solve plain.json --algorithm spea-p",
    "key-edges plain.json",
    "key-edges plain.json --model capacity --compare-with a,b,c,d,e,f,g,h",
    "contingencies plain.json",
    "contingencies plain.json --by risk --include-nodes",
    "reliability plain.json",
    "reliability plain.json --method exact --importance",
    "reliability plain.json --method plain-sample --samples 1000",
    "connectivity plain.json --importance --structure",
    "connectivity plain.json --root s",
    "connectivity examples/candidates.csv --probability 0.9 --polynomial",
    "design plain.json --candidate-probability 0.9",
    "solve examples/grid.csv",
    "contingencies examples/grid.csv",
    "info examples/grid.csv --nodes examples/nodes.csv",
    "health",
]
# Effort and prose: these keep their names and types, but may hold anything.
FREE = {"history", "work", "warnings", "assumptions"}
# These also keep their values, or as lists their lengths, which the defaults decide.
HELD = {"termination", "model", "method", "flow_value", "demand", "log_reliability", "cost"}
HELD |= {"nodes", "edges", "generators", "load", "generation", "contingencies", "alternatives"}


def leaves(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    yield path, value
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from leaves(inner, f"{path}.{name}")
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            yield from leaves(inner, f"{path}[{index}]")


def type_of(value: Any) -> str:
    names = {dict: "an object", list: "a list", str: "a string", bool: "a boolean"}
    return names.get(type(value), "a number")


def names_in(value: Any, path: str) -> Facts:
    found = {path: type_of(value)}
    if isinstance(value, dict):
        for name, inner in value.items():
            found |= names_in(
                [] if name in FREE and isinstance(inner, list) else inner, f"{path}.{name}"
            )
    elif isinstance(value, list):
        for inner in value:
            found |= names_in(inner, f"{path}[]")
    return found


def ask_all(build: Path) -> dict[str, Any]:
    """The examples are the released ones, since today's may change."""
    with tempfile.TemporaryDirectory() as name:
        folder = unpack(Path(name), "examples")
        shutil.copy(ROOT / "compatibility/plain.json", folder)
        return {
            question: json.loads(
                output_of(build / "sureflow", *question.split(), "--json", cwd=folder)
            )
            for question in QUESTIONS
        }


def facts(answers: dict[str, Any]) -> Facts:
    found: Facts = {}
    for question, answer in answers.items():
        found |= names_in(answer, f"{question} ")
        for name in HELD & answer.keys():
            value = answer[name]
            if isinstance(value, list):
                value = f"{len(value)} long"
            found[f"{question} .{name} value"] = (
                f"{value:.9g}" if type_of(value) == "a number" else str(value)
            )
    return found


def save(build: Path, folder: Path) -> None:
    """Writes a network that has every released field in each native format."""
    convert = [build / "sureflow", "convert", ROOT / "compatibility/whole.json", "--output"]
    output_of(*convert, folder / "network.csv", "--nodes-output", folder / "nodes.csv")
    output_of(*convert, folder / "network.json")
    output_of(*convert, folder / "network.graphml")


def saved_facts(build: Path, folder: Path) -> Facts:
    """Every value of the networks that the saved files open as."""
    found: Facts = {}
    for files in ["network.csv --nodes nodes.csv", "network.json", "network.graphml"]:
        read = output_of(build / "sureflow", "convert", *files.split(), "--to", "json", cwd=folder)
        network = json.loads(read)
        for path, value in leaves(network, f"{files} "):
            if not isinstance(value, dict):
                found[path] = f"{len(value)} long" if isinstance(value, list) else repr(value)
        # A flag that has turned true would otherwise count as an addition.
        for kind, flag in [
            ("edges", "undirected"),
            ("edges", "out_of_service"),
            ("nodes", "out_of_service"),
            ("nodes", "no_transit"),
        ]:
            for index, part in enumerate(network.get(kind, [])):
                found[f"{files} .{kind}[{index}].{flag}"] = repr(part.get(flag, False))
    return found
