"""The wheels alone are enough: no checkout, no Debian package of ours and nothing on the PATH."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import BUILD, GRID, ROOT, run


@pytest.fixture(scope="module")
def home(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Holds the example grid, and a new virtual environment with the wheels."""
    home = tmp_path_factory.mktemp("home")
    run(
        ROOT / "scripts/build-wheels",
        home / "dist",
        timeout=900,
        PYTHON=sys.executable,
        SUREFLOW_BUILD=str(BUILD),
    )
    run(sys.executable, "-m", "venv", home / "venv")
    wheels = (home / "dist").glob("*.whl")
    run(home / "venv/bin/pip", "install", *wheels, timeout=900, PYTHONPATH="")
    shutil.copy(GRID, home / "grid.csv")
    return home


def as_user(home: Path, *command: object) -> subprocess.CompletedProcess[str]:
    assert not shutil.which("sureflow-server", path=os.defpath), "remove the installed sureflow"
    return subprocess.run(
        list(map(str, command)),
        cwd=home,
        env={"PATH": os.defpath},
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )


def installed(home: Path) -> Path:
    return next(home.resolve().glob("venv/lib/*/site-packages/sureflow_programs"))


def test_python_answers_with_a_server_of_its_own(home: Path) -> None:
    script = "import sureflow; print(sureflow.solve('grid.csv').flow_value)"
    done = as_user(home, "venv/bin/python", "-c", script)
    assert (done.stdout, done.stderr) == ("2300.0\n", "")


def test_the_commands_work(home: Path) -> None:
    done = as_user(home, "venv/bin/sureflow", "solve", "grid.csv", "--json")
    assert json.loads(done.stdout)["flow_value"] == 2300
    assert as_user(home, "venv/bin/sureflow", "solve", "absent.csv").returncode == 2
    assert "--listen" in as_user(home, "venv/bin/sureflow-server", "--help").stdout


@pytest.mark.parametrize("program", ["sureflow", "sureflow-server"])
def test_only_the_c_library_comes_from_the_system(home: Path, program: str) -> None:
    listing = as_user(home, "ldd", installed(home) / "bin" / program).stdout
    loaded = dict(re.findall(r"(\S+) => (\S+)", listing))
    outside = {name for name, path in loaded.items() if not path.startswith(str(installed(home)))}
    assert any(name.startswith("libgrpc") for name in loaded)
    assert outside <= {"libc.so.6", "libm.so.6", "libmvec.so.1"}


def test_every_library_has_its_licence(home: Path) -> None:
    licences = installed(home) / "licences"
    listed = re.findall(r"^(\S+) \(\S+=\S+\): (.*)", (licences / "README.txt").read_text(), re.M)
    covered = {name for _, names in listed for name in names.split(", ")}
    assert {library.name for library in (installed(home) / "lib").iterdir()} <= covered
    assert all((licences / f"{package}.txt").stat().st_size > 0 for package, _ in listed)
    assert (licences / "Apache-2.0").exists()


def test_a_build_from_source_names_the_packages_that_it_lacks(home: Path) -> None:
    """A stand-in for dpkg-query denies two packages."""
    (home / "stand-in").mkdir()
    query = home / "stand-in/dpkg-query"
    query.write_text('#!/bin/sh\ncase "$*" in *libgrpc*|*libclp*) ;; *) echo installed ;; esac\n')
    query.chmod(0o755)
    done = subprocess.run(
        [home / "venv/bin/pip", "wheel", "--wheel-dir", home / "built", ROOT / "client/programs"],
        env=os.environ | {"PATH": f"{query.parent}:{os.environ['PATH']}", "SUREFLOW_BUILD": ""},
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )
    assert done.returncode != 0
    assert "apt-get install libgrpc++-dev coinor-libclp-dev\n" in done.stderr
