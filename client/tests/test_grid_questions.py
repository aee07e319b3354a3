"""Overloads, Adequacy and the questions under DC, on a triangle that can be worked out by hand.

    G1 - north ---- A (100 MW) ---- city - D (90 MW)
             \\                     /    \\
              B (60) - mill - C (60)      G2 (30 MW, idle)

A and the way through the mill have equal reactances, so each carries 45 MW.
"""

import io

import pandas
import pytest

import sureflow
from sureflow import Client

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
        assert [(row.edge, row.excess) for row in now.intact.overloads] == [("B", pytest.approx(3))]
    with pytest.raises(sureflow.InvalidArgument, match="threshold is 'most'"):
        client.overloads(TRIANGLE, threshold="most")
