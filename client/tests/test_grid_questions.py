"""Overloads, Adequacy and the questions under DC, on a triangle that can be worked out by hand.

    G1 - north ---- A (100 MW) ---- city - D (90 MW)
             \\                     /    \\
              B (60) - mill - C (60)      G2 (30 MW, idle)

A and the way through the mill have equal reactances, so each carries 45 MW.
"""

import io
import re
from pathlib import Path
from typing import Any

import pandas
import pytest
from support import ROOT, cli

import sureflow
from sureflow import Client, v1

TRIANGLE = pandas.read_csv(
    io.StringIO(
        """id,from,to,capacity,probability,directed,reactance,scheduled
G1,GEN,north,200,0.9,true,,90
G2,GEN,city,30,1,true,,0
A,north,city,100,0.99,false,0.2,
B,north,mill,60,0.98,false,0.1,
C,mill,city,60,0.97,false,0.1,
D,city,LOAD,90,1,true,,
"""
    )
)


def test_overloads_and_their_tables(client: Client) -> None:
    answer = client.overloads(TRIANGLE, branches_only=True)
    flows = sureflow.table(answer, "flows").set_index("edge").amount
    assert list(flows[["A", "B", "C"]]) == pytest.approx([45, 45, 45])
    outages = client.table(answer, network=TRIANGLE)
    assert list(outages.outage) == ["A (north - city)"]
    assert (outages.severity[0], outages.most_loaded_loading[0]) == pytest.approx((60, 1.5))
    lines = client.table(answer, "overloads", network=TRIANGLE).set_index("edge")
    assert tuple(lines.loc["C", ["outage", "from", "to"]]) == ("A", "mill", "city")
    assert tuple(lines.loc["C", ["loading_before", "loading"]]) == pytest.approx((0.75, 1.5))
    assert "75.0 % to 150.0 %" in repr(answer) and "1 of 3 do harm" in repr(answer)
    assert answer.contingencies[0].changed_flows and "changed_flows" in sureflow.report(answer)
    streamed = client.overloads.stream(TRIANGLE, branches_only=True).answer()
    assert streamed.contingencies == answer.contingencies


def test_a_threshold_may_be_a_percentage(client: Client) -> None:
    for threshold in ("70%", 0.7):
        now = client.overloads(TRIANGLE, order=0, threshold=threshold, monitor=["A", "north-mill"])
        assert {row.edge: row.excess for row in now.intact.overloads} == pytest.approx({"B": 3})
    with pytest.raises(sureflow.InvalidArgument, match="threshold is 'most'"):
        client.overloads(TRIANGLE, threshold="most")


def test_a_list_in_every_form(client: Client, tmp_path: Path) -> None:
    frame = pandas.DataFrame({"name": ["both", "both", "spur"], "id": ["A", "B", "C"]})
    frame.to_csv(tmp_path / "list.csv", index=False)
    messages = [
        v1.ListedContingency(name="both", edges=["A", "B"]),
        v1.ListedContingency(name="spur", edges=["C"]),
    ]

    def rows(source: Any, **options: Any) -> list[tuple[str, float]]:
        answer = client.overloads(source, **options)
        return [(row.name, row.load_lost) for row in answer.contingencies]

    expected = [("both", pytest.approx(60)), ("spur", 0)]
    for form in (frame, tmp_path / "list.csv", {"both": ["A", "B"], "spur": "mill-city"}, messages):
        assert rows(TRIANGLE, list=form) == expected
    assert rows(client.load(TRIANGLE, list=frame), probability=0.9) == expected
    assert rows(TRIANGLE, list=[("A", "B"), "C"]) == [("A + B", pytest.approx(60)), ("C", 0)]
    with pytest.raises(sureflow.InvalidArgument, match="at least one outage"):
        rows(TRIANGLE, list=[])
    with pytest.raises(sureflow.InvalidArgument, match="Z"):
        rows(TRIANGLE, list=["A", "Z"])
    with pytest.raises(FileNotFoundError, match="in a Python list.*'A'"):
        rows(TRIANGLE, list="A")


def test_the_best_dispatch_says_what_to_do(client: Client) -> None:
    # Without A, B and C take all that G1 gives, so G2 must take over 30 MW.
    plan = client.solve(TRIANGLE, physics="dc")
    assert (plan.present.reliability, plan.reliability) == pytest.approx((0.99, 1))
    points = client.table(plan, network=TRIANGLE).set_index("edge")
    assert tuple(points.loc["G2", ["scheduled", "output"]]) == pytest.approx((0, 30))
    assert re.search(r"G1 \(at north\) +90 +60\n", repr(plan))
    assert re.search(r"Reliability now +0.99\n", repr(plan))

    held = client.solve.stream(TRIANGLE, physics="dc", most_moved=10).answer()
    critical = client.table(held, "critical", network=TRIANGLE)
    assert list(critical.outage) == ["A (north - city)"]
    assert critical.worst_loading[0] == pytest.approx(1.5)
    assert re.search(r"Still critical\n.*\n +A \(north - city\).*150.0 %", repr(held))
    assert client.solve(TRIANGLE, physics="dc", list=["B"]).moved == 0


def test_served_load_under_dc(client: Client) -> None:
    # With A at 20 MW, the other way may carry no more than that either.
    weak = TRIANGLE.assign(capacity=TRIANGLE.capacity.where(TRIANGLE.id != "A", 20))
    assert client.contingencies(weak).flow_value == 90
    for question in (client.contingencies, client.key_edges):
        answer = question(weak, physics="dc")
        assert answer.flow_value == pytest.approx(70)
        assert re.search(r"under DC power flow\n.*\n +Unserved load +20 ", repr(answer))
    # All 90 MW are served only once A has failed.
    risk = client.reliability(weak, physics="dc", demand="load")
    assert risk.reliability.value == pytest.approx(0.9 * 0.01 * 0.98 * 0.97)
    assert "RISK_CAUSE_LOOP_FLOW" in list(sureflow.table(risk, "causes").cause)
    assert "Risk from loop flow" in repr(risk)


def test_a_group_is_a_row_of_a_ranking(client: Client) -> None:
    tower = pandas.DataFrame({"group": "tower", "id": ["A", "B"], "failure_probability": 0.01})
    ranking = client.key_edges(TRIANGLE, groups=tower)
    rows = client.table(ranking, network=TRIANGLE).set_index("edge")
    assert rows.flow_lost["tower"] == 60 and pandas.isna(rows["from"]["tower"])
    assert "group tower" in repr(ranking)


def test_a_limit_on_delay(client: Client) -> None:
    timed = TRIANGLE.assign(delay=[0, 0, 5, 1, 2, 0])
    answer = client.connectivity(timed, terminals=["north", "city"], max_delay=3)
    assert answer.reliability.value == pytest.approx(0.98 * 0.97)


# Without G1, 30 MW is left: enough for the first period only.
FACTORS = [0.25, 0.5, 1.0]
TIMES = pandas.date_range("2030-03-31 00:00", periods=3, freq="h", tz="UTC")


@pytest.mark.parametrize(
    "periods",
    [
        pandas.DataFrame({"load_factor": FACTORS}),
        pandas.DataFrame({"load_factor": FACTORS}, index=TIMES),
        pandas.DataFrame({"load_factor": FACTORS}, index=TIMES.tz_convert("Europe/Berlin")),
        pandas.DataFrame({"when": TIMES, "load_factor": FACTORS}),
        pandas.DataFrame({"hour": [1, 2, 3], "D": [90 * factor for factor in FACTORS]}),
        pandas.Series(FACTORS, index=TIMES, name="load_factor"),
        v1.Periods(names=["night", "dawn", "day"], load_factors=FACTORS),
    ],
)
def test_adequacy_over_periods_in_every_form(client: Client, periods: Any) -> None:
    answer = client.adequacy(TRIANGLE, periods=periods, physics="copper-plate")
    assert answer.loss_of_load_hours.value == pytest.approx(0.2)
    assert answer.unserved_energy.value == pytest.approx(0.1 * (15 + 60))
    assert list(sureflow.table(answer).unreliability_value) == pytest.approx([0, 0.1, 0.1])
    assert "on a copper plate" in repr(answer) and "0.2 (exact)" in repr(answer)


def test_adequacy_of_a_loaded_network_streams_and_reports(client: Client) -> None:
    file = client.load(TRIANGLE, periods=pandas.DataFrame({"load_factor": FACTORS}, index=TIMES))
    answer = client.adequacy.stream(file, without="G2", physics="copper-plate").answer()
    assert answer.loss_of_load_hours.value == pytest.approx(0.3)
    assert "AdequacyRequest" in sureflow.report(answer)
    with pytest.raises(sureflow.InvalidArgument, match="periods"):
        client.adequacy(TRIANGLE)


def test_a_pypsa_folder_has_its_own_periods(client: Client) -> None:
    folder = ROOT / "core/formats/testdata/pypsa/valley"
    answer = client.adequacy(folder, outages="ieee-rts", physics="copper-plate")
    printed = cli("adequacy", folder, "--outages", "ieee-rts", "--physics", "copper-plate")
    assert len(answer.periods) == len(printed["periods"]) > 1
    assert answer.unserved_energy.value == printed["unserved_energy"]["value"]
