"""What docs/tutorial.md says of its own results. test_docs.py only sees that it runs."""

from pathlib import Path
from typing import Any

import pandapower
import pytest
import snippets

from sureflow import Client


def test_pandapower_confirms_the_tutorials_plan(
    client: Client, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    cells: dict[str, Any] = {}
    with Client(client.address):
        for snippet in snippets.read("docs/tutorial.md"):
            exec(snippet.code, cells)
    net, plan = cells["net"], cells["plan"]

    def harmful(answer: Any) -> set[str]:
        return {row.name for row in answer.contingencies if row.overloads and not row.new_islands}

    critical = {outage.name for outage in plan.critical}
    assert not cells["before"].intact.overloads
    assert set() < critical == harmful(cells["after"])
    assert len(critical) < len(harmful(cells["before"]))
    assert plan.reliability > plan.present.reliability

    splits, found = {outage.name for outage in plan.splits}, set()
    for kind in ("line", "trafo"):
        for index in [i for i in net[kind].index if f"{kind}{i}" not in splits]:
            net[kind].loc[index, "in_service"] = False
            pandapower.rundcpp(net)
            if (
                max(net.res_line.loading_percent.max(), net.res_trafo.loading_percent.max())
                > 100.01
            ):
                found.add(f"{kind}{index}")
            net[kind].loc[index, "in_service"] = True
    assert found == critical
    assert {path.name for path in tmp_path.iterdir()} == {"dispatch.html", "overloads.html"}
