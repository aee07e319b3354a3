"""The files in deploy/ against their published schemas, and against the server's own flags."""

import re
import subprocess
import sys

from processes import ROOT, run

DEPLOY = ROOT / "deploy"


def test_kubernetes_manifests_fit_the_schema() -> None:
    manifests = sorted(DEPLOY.glob("kubernetes/*.yaml"))
    assert manifests
    validate = "import sys, kubernetes_validate.__main__ as v; sys.exit(v.main())"
    subprocess.run([sys.executable, "-c", validate, "--strict", *manifests], check=True)


def test_compose_file_fits_the_schema() -> None:
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*command, DEPLOY / "compose/compose.yaml"], check=True)


def test_every_variable_that_is_set_is_one_that_the_server_reads() -> None:
    pattern = r"\bSUREFLOW_[A-Z_]+"
    known = set(re.findall(pattern, run("sureflow-server", "--help").stdout))
    used = {
        name for path in DEPLOY.rglob("*.yaml") for name in re.findall(pattern, path.read_text())
    }
    assert used
    assert used <= known
