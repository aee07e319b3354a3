"""The examples in --help, and the completion scripts that read it."""

import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest
from support import BUILD, DOCUMENTED_ADDRESS, EXAMPLES, ROOT, run

from sureflow import Client

PATH = f"{BUILD}:{os.environ['PATH']}"
COMMANDS = re.findall(
    r"^  ([a-z-]+)  ", run(BUILD / "sureflow", "--help").split("Subcommands:")[1], re.M
)


def examples(*command: str) -> list[list[str]]:
    text = run(*command, "--help", PATH=PATH).partition("Example:\n")[2]
    lines = [shlex.split(line) for line in text.replace("\\\n", "").strip().splitlines()]
    assert lines and all(words[: len(command)] == list(command) for words in lines)
    return lines


@pytest.mark.parametrize("command", COMMANDS)
def test_each_commands_examples_run(client: Client, tmp_path: Path, command: str) -> None:
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    for example in examples("sureflow", command):
        words = [word.replace(DOCUMENTED_ADDRESS, client.address) for word in example]
        assert run(*words, cwd=tmp_path, PATH=PATH) or (tmp_path / words[-1]).stat().st_size


def test_the_servers_example_runs() -> None:
    words = [word.replace(":50051", ":0") for word in examples("sureflow-server")[0]]
    with subprocess.Popen(words, env={"PATH": PATH}, stderr=subprocess.PIPE, text=True) as server:
        assert server.stderr
        listening = any("listening" in line for line in server.stderr)
        server.kill()
    assert listening


def bash(words: list[str]) -> list[str]:
    script = """
        source "$0"
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        _sureflow "$1" "${@: -1}" "${@: -2:1}"
        echo "${COMPREPLY[@]}"
    """
    return run(
        "bash", "-c", script, ROOT / "client/completion/sureflow.bash", *words, PATH=PATH
    ).split()


def zsh(words: list[str]) -> list[str]:
    """Stands in for the three functions through which the script offers its choices."""
    script = """
        compadd() { shift; print -l -- ${(M)@:#$PREFIX*} }
        _describe() { compadd -- ${${(P)2}%%:*} }
        _files() { }
        complete() { source $1 }
        words=("$@") CURRENT=$# PREFIX=$@[-1] service=$1
        complete $0
    """
    return run(
        "zsh", "-fc", script, ROOT / "client/completion/_sureflow", *words, PATH=PATH
    ).split()


@pytest.mark.parametrize("shell", [bash, zsh])
@pytest.mark.parametrize(
    ("line", "choices"),
    [
        ("sureflow con", ["contingencies", "connectivity", "convert"]),
        ("sureflow solve grid.csv --al", ["--algorithm", "--all", "--alternatives"]),
        ("sureflow convert --outp", ["--output"]),
        ("sureflow solve --algorithm spe", ["spea-p", "spea-t"]),
        ("sureflow solve --html ", []),
        ("sureflow overloads --csv ", []),
        ("sureflow overloads --e", ["--edges", "--emergency-ratings", "--encoding"]),
        ("sureflow reliability --demand ", ["load"]),
        ("sureflow reliability --physics ", ["copper-plate", "dc", "transport"]),
        ("sureflow-server --log-format ", ["json", "text"]),
    ],
)
def test_completion(shell: Callable[[list[str]], list[str]], line: str, choices: list[str]) -> None:
    assert sorted(shell(line.split(" "))) == sorted(choices)
