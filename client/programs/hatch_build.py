"""Puts both programs into the wheel, with the libraries that they load and their licences.

The programs are those in the folder SUREFLOW_BUILD. Without it they are built from this checkout.
"""

import os
import platform
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CHECKOUT = Path(__file__).resolve().parents[2]
PROGRAMS = ["sureflow", "sureflow-server"]
# The C library must be the system's own; the wheel's tag says how new.
GLIBC = re.compile(r"lib(c|m|mvec|dl|rt|pthread|resolv)\.so|.*ld-linux")
# Debian packages whose code is compiled into the programs.
HEADER_ONLY = ["libcli11-dev", "nlohmann-json3-dev", "libboost-dev"]


def output_of(*command: object) -> str:
    return subprocess.check_output(list(map(str, command)), text=True)


def compile_programs(build: Path) -> None:
    lacking = output_of(CHECKOUT / "scripts/install-packages", "--list-missing", "programs").split()
    if lacking:
        raise SystemExit(
            "sureflow's programs are built from source, and this machine lacks some packages. "
            f"Install them, and try again:\n\n  sudo apt-get install {' '.join(lacking)}\n"
        )
    options = ["-DSUREFLOW_TESTS=OFF", "-DSUREFLOW_BENCH=OFF"]
    subprocess.check_call(["cmake", "-S", str(CHECKOUT), "-B", str(build), "-G", "Ninja", *options])
    jobs = str(len(os.sched_getaffinity(0)))
    subprocess.check_call(["cmake", "--build", str(build), "-j", jobs, "--target", *PROGRAMS])


def libraries_of(program: Path) -> dict[str, Path]:
    """All but the C library's, by the names that they are loaded under."""
    listing = output_of("ldd", program)
    if "not found" in listing:
        raise SystemExit(f"{program} lacks a library:\n{listing}")
    found = re.findall(r"(\S+) => (.+) \(0x", listing)
    return {name: Path(path).resolve() for name, path in found if not GLIBC.match(name)}


def package_of(library: Path) -> str:
    # /lib is a link to /usr/lib, and a package may know its files under either.
    for path in (str(library), str(library).removeprefix("/usr")):
        done = subprocess.run(
            ["dpkg-query", "-S", path], capture_output=True, text=True, check=False
        )
        if done.returncode == 0:
            return done.stdout.splitlines()[-1].split(":")[0]
    raise SystemExit(f"{library} is from no Debian package, so its licence is not known")


def copy_licences(libraries: dict[str, Path], folder: Path) -> None:
    folder.mkdir()
    files: dict[str, list[str]] = {package: ["compiled in"] for package in HEADER_ONLY}
    for name, path in sorted(libraries.items()):
        files.setdefault(package_of(path), []).append(name)
    lines = [
        "The libraries are unchanged files of these Debian packages. Each package's licence is in",
        "this folder, and `apt-get source` with the name and version in brackets gets its source.",
        "",
    ]
    for package, names in sorted(files.items()):
        notice = Path("/usr/share/doc", package, "copyright").read_text(errors="replace")
        (folder / f"{package}.txt").write_text(notice)
        # Debian's notices refer to the common licences, and do not repeat them.
        for common in Path("/usr/share/common-licenses").iterdir():
            if f"common-licenses/{common.name}" in notice:
                shutil.copyfile(common, folder / common.name)
        source = output_of(
            "dpkg-query", "-W", "-f", "${source:Package}=${source:Version}\n", package
        )
        lines.append(f"{package} ({source.split()[0]}): {', '.join(names)}")
    (folder / "README.txt").write_text("\n".join(lines) + "\n")


def bundle(build: Path, folder: Path) -> None:
    (folder / "bin").mkdir(parents=True)
    (folder / "lib").mkdir()
    libraries: dict[str, Path] = {}
    for program in PROGRAMS:
        libraries |= libraries_of(build / program)
        copy = folder / "bin" / program
        output_of("strip", "-o", copy, build / program)
        # Unlike RUNPATH, RPATH also serves the libraries' own needs, and beats LD_LIBRARY_PATH.
        output_of("patchelf", "--force-rpath", "--set-rpath", "$ORIGIN/../lib", copy)
    for name, path in libraries.items():
        shutil.copyfile(path, folder / "lib" / name)
    # Elsewhere than on Debian, the wheel serves only the machine that builds it.
    if shutil.which("dpkg-query"):
        copy_licences(libraries, folder / "licences")


class ProgramsHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        library, glibc = platform.libc_ver()
        if library != "glibc":
            raise SystemExit("sureflow's programs need Linux with glibc; call a server from here")
        self._scratch = tempfile.TemporaryDirectory()
        scratch = Path(self._scratch.name).resolve()
        build = Path(os.environ.get("SUREFLOW_BUILD") or scratch / "build")
        if not os.environ.get("SUREFLOW_BUILD"):
            compile_programs(build)
        bundle(build, scratch / "bundle")
        build_data["force_include"][str(scratch / "bundle")] = "sureflow_programs"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-manylinux_{glibc.replace('.', '_')}_{platform.machine()}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
