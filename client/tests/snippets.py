"""The code blocks of the README and the clients' pages."""

import re
from dataclasses import dataclass
from pathlib import Path

from support import DOCUMENTED_ADDRESS, ROOT, run

PAGES = ("README.md", "docs/clients.md", "docs/python.md", "docs/tutorial.md")

# A block that uses one of these needs more than the two programs.
BUILDS = re.compile(r"(^|[ /])(make|git|pip|apt-get|cmake|go|mvn|npm) ", re.MULTILINE)


@dataclass(frozen=True)
class Snippet:
    page: str
    heading: str
    language: str
    code: str

    def __str__(self) -> str:
        return f"{self.page}#{self.heading}"

    @property
    def builds(self) -> bool:
        return self.language == "sh" and bool(BUILDS.search(self.code))


def read(page: str) -> list[Snippet]:
    found, heading = [], ""
    pattern = r"^#+ ([^\n]*)$|^ *```(\w*)\n(.*?)^ *```$"
    for match in re.finditer(pattern, (ROOT / page).read_text(), re.MULTILINE | re.DOTALL):
        if match[1]:
            heading = match[1]
        else:
            found.append(Snippet(page, heading, match[2], match[3]))
    return found


ALL = [snippet for page in PAGES for snippet in read(page)]


def run_shell(code: str, folder: Path, address: str, **variables: str) -> str:
    """A server that the code starts in the background gets a free port, and is stopped."""
    code = code.replace(f"--listen {DOCUMENTED_ADDRESS}", "--listen 127.0.0.1:0")
    stop = "trap 'for job in $(jobs -p); do kill $job; done' EXIT\n"
    script = stop + code.replace(DOCUMENTED_ADDRESS, address)
    return run("bash", "-eo", "pipefail", "-c", script, cwd=folder, timeout=7200, **variables)
