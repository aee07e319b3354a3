"""Generates the package sureflow.v1 from the protos whenever a wheel is built."""

import re
import shutil
from importlib import metadata, resources
from pathlib import Path
from typing import Any

from grpc_tools import protoc
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def generate(protos: Path, source: Path) -> None:
    package = source / "sureflow/v1"
    shutil.rmtree(package, ignore_errors=True)
    files = sorted(protos.glob("sureflow/v1/*.proto"))
    common = ["protoc", f"-I{protos}", f"-I{resources.files('grpc_tools') / '_proto'}"]
    messages = [f"--python_out={source}", f"--pyi_out={source}", *map(str, files)]
    service = [f"--grpc_python_out={source}", str(protos / "sureflow/v1/service.proto")]
    if protoc.main(common + messages) or protoc.main(common + service):
        raise RuntimeError(f"protoc failed on {protos}")
    (package / "__init__.py").write_text(
        '"""Every message and enum of the API."""\n\n'
        + "".join(f"from .{file.stem}_pb2 import *\n" for file in files)
    )


def runtime_requirements(source: Path) -> list[str]:
    """Generated code refuses to load on a runtime older than its generator."""
    code = (source / "sureflow/v1/service_pb2.py").read_text()
    protobuf = re.findall(r"Protobuf Python Version: ([\d.]+)", code)[0]
    return [f"grpcio>={metadata.version('grpcio-tools')}", f"protobuf>={protobuf}"]


class StubHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        # A source distribution carries its own copy.
        protos = root / "proto" if (root / "proto").is_dir() else root.parents[1] / "proto"
        if self.target_name == "sdist":
            build_data["force_include"][str(protos)] = "proto"
        else:
            generate(protos, root / "src")
            build_data["dependencies"] += runtime_requirements(root / "src")
