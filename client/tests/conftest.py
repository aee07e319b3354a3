import os
from collections.abc import Iterator
from pathlib import Path

import pytest
from support import BUILD, GRID, generate

import sureflow

os.environ["SUREFLOW_SERVER_PROGRAM"] = str(BUILD / "sureflow-server")


@pytest.fixture(scope="session")
def client() -> Iterator[sureflow.Client]:
    server = sureflow.local()
    yield server
    server.close()


@pytest.fixture(scope="session")
def grid(client: sureflow.Client) -> sureflow.v1.ImportNetworkResponse:
    return client.load(GRID)


@pytest.fixture(scope="session")
def hard(
    client: sureflow.Client, tmp_path_factory: pytest.TempPathFactory
) -> sureflow.v1.ImportNetworkResponse:
    """A network whose best flow is not proved in any time that a test would wait."""
    folder = tmp_path_factory.mktemp("hard")
    return client.load(generate(folder, "layered", "--layers", 20, "--width", 20))


@pytest.fixture(scope="session")
def small(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A grid whose key edges are proved at once, so that no answer depends on the clock."""
    return generate(tmp_path_factory.mktemp("small"), "supply", "--nodes", 14)
