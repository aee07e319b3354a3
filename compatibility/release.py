"""The released commit, and how today's tree is compared with it.

Each other module here lists the facts of one surface, such as the flags. A fact is worded so that
additions leave it alone, so a promise is kept if each released fact is also one of today's.

`python3 release.py FOLDER PATH...` unpacks those paths of the released commit into FOLDER.
"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASED = ROOT / "compatibility/released"
COMMIT = (RELEASED / "COMMIT").read_text().strip()

Facts = dict[str, str]


def broken(released: Facts, today: Facts) -> list[str]:
    if not released:
        raise ValueError("the release has no facts here, so nothing would be checked")
    return [
        f"{name}: was {fact}, is {today.get(name, 'gone')}"
        for name, fact in released.items()
        if today.get(name) != fact
    ]


def output_of(*command: object, cwd: Path = ROOT) -> str:
    words = list(map(str, command))
    done = subprocess.run(words, cwd=cwd, capture_output=True, text=True, timeout=600, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(words)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def unpack(folder: Path, *paths: str) -> Path:
    try:
        output_of("git", "cat-file", "-e", COMMIT)
    except RuntimeError:
        raise SystemExit(
            f"this clone lacks the released commit {COMMIT}; run: git fetch --unshallow"
        ) from None
    archive = folder / "released.tar"
    output_of("git", "archive", "--output", archive, COMMIT, *paths)
    output_of("tar", "-xf", archive, cwd=folder)
    archive.unlink()
    return folder


if __name__ == "__main__":
    unpack(Path(sys.argv[1]).resolve(), *sys.argv[2:])
