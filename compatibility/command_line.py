"""The facts of both programs' commands, flags, choices and defaults, as their help gives them."""

import re
from pathlib import Path

from release import Facts, output_of

# A flag or a positional argument, then the form of its value, then its description.
ENTRY = re.compile(r"^  (\S+)((?: \S+)*)(.*(?:\n {4,}.*)*)", re.MULTILINE)
DEFAULT = re.compile(r"[Dd]efault:? ([^\s,;)]+)")


def help_pages(build: Path) -> dict[str, str]:
    pages = {name: output_of(build / name, "--help") for name in ("sureflow", "sureflow-server")}
    listing = pages["sureflow"].partition("Subcommands:")[2].partition("\n\n")[0]
    for command in re.findall(r"^  (\S+)", listing, re.MULTILINE):
        pages[f"sureflow {command}"] = output_of(build / "sureflow", command, "--help")
    return pages


def facts(pages: dict[str, str]) -> Facts:
    found: Facts = {}
    for command, page in pages.items():
        for names, form, description in ENTRY.findall(re.split(r"\nExamples?:", page)[0]):
            variables = re.findall(r"\(Env:(\w+)\)", form)
            value = next((word for word in form.split() if not word.startswith("(")), "")
            choices = [word for word in value.split("|") if word.islower()]
            kind = "a list" if value.endswith(",...") else "one value" if value else "no value"
            for name in [*names.split(","), *variables]:
                found[f"{command} {name}"] = f"taking {kind}"
                found |= {f"{command} {name} {choice}": "a choice" for choice in choices}
                # A default that is given in prose is held by the recorded answers instead.
                default = DEFAULT.search(description)
                if default and (default[1] in choices or default[1][0].isdigit()):
                    found[f"{command} {name} default"] = default[1]
    return found
