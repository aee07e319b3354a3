"""--html, in headless Chromium. SUREFLOW_SCREENSHOTS=FOLDER saves a picture of each page."""

import csv
import itertools
import json
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from playwright.sync_api import Browser, Page, expect, sync_playwright
from support import BUILD, EXAMPLES, GRID, cli, generate

EXAMPLE = [GRID, "--nodes", EXAMPLES / "nodes.csv"]


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


class Report:
    def __init__(self, page: Page, folder: Path) -> None:
        self.page, self.folder = page, folder

    def open(self, *arguments: object, **variables: str) -> Any:
        """Shows the command's report, and returns its answer."""
        path = self.folder / "report.html"
        answer = cli(*arguments, "--html", path, **variables)
        self.page.goto(path.as_uri())
        return answer

    def column(self, heading: str) -> list[str]:
        headings = self.page.locator("th").all_text_contents()
        index = headings.index(heading) + 1
        return self.page.locator(f"td:nth-child({index})").all_text_contents()

    def show(self, table: str) -> None:
        self.page.get_by_role("button", name=table, exact=True).click()

    def says(self, part: str, words: str) -> None:
        expect(self.page.locator(f"#{part}")).to_contain_text(words)

    def drawn_as(self, *styles: str) -> set[str]:
        return {edge for edge, style in self.styles().items() if style in styles}

    def saved(self) -> list[dict[str, str]]:
        with self.page.expect_download() as download:
            self.page.click("#save")
        with download.value.path().open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def state(self, expression: str) -> Any:
        self.page.evaluate("new Promise(requestAnimationFrame)")
        return self.page.evaluate(expression)

    def point_at(self, edge: str) -> tuple[float, float]:
        x, y = self.state(f"page.model.edges.get({edge!r}).points[1]")
        box = self.page.locator("#drawing").bounding_box()
        assert box
        self.page.mouse.move(box["x"] + x, box["y"] + y)
        return box["x"] + x, box["y"] + y

    def styles(self) -> dict[str, str]:
        return dict(self.state("page.model.allEdges.map((edge) => [edge.id, edge.style])"))


@pytest.fixture
def report(browser: Browser, tmp_path: Path, request: pytest.FixtureRequest) -> Iterator[Report]:
    """Fails any test whose page raised an error, ran foreign script or asked for another file."""
    page = browser.new_page(viewport={"width": 1400, "height": 900}, offline=True)
    page.set_default_timeout(120_000)
    trouble: list[object] = []
    page.on("pageerror", lambda error: trouble.append(error.stack))
    page.on("console", lambda message: trouble.append(message.text))
    page.on(
        "request",
        lambda r: (
            None
            if r.url.endswith("/report.html") or r.url.startswith("blob:")
            else trouble.append(r.url)
        ),
    )
    yield Report(page, tmp_path)
    if folder := os.environ.get("SUREFLOW_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{request.node.name}.png", full_page=True)
    text = page.inner_text("body")
    page.close()
    assert trouble == []
    assert not [word for word in ("undefined", "NaN", "[object") if word in text]


def test_solve_draws_flow_as_width(report: Report) -> None:
    answer = report.open("solve", *EXAMPLE, "--without", "L23", "--alternatives", 2)
    page = report.page
    expect(page.locator("#proof")).to_contain_text("Proved. No plan that carries 2,300")
    expect(page.locator("#figures")).to_contain_text(f"{answer['reliability']:.6g}")
    expect(page.locator("#assumptions")).to_contain_text("Positions are the file's own")
    report.says("lead", "This plan carries 2,300 MW on")
    with GRID.open() as file:
        edges = {edge["id"]: edge for edge in csv.DictReader(file)}
    answer["flows"] = [flow for flow in answer["flows"] if flow["edge"].startswith("L")]
    rows = report.saved()
    loadings = [float(row["Loading"]) for row in rows]
    assert loadings == sorted(loadings, reverse=True)
    assert {row["Branch"]: (row["From"], float(row["Flow (MW)"])) for row in rows} == {
        flow["edge"]: (
            edges[flow["edge"]]["from" if flow["amount"] > 0 else "to"],
            abs(flow["amount"]),
        )
        for flow in answer["flows"]
    }
    assert any(flow["amount"] < 0 for flow in answer["flows"])
    assert report.column("Where") == [f"{row['From']} → {row['To']}" for row in rows]
    by_amount = [flow["edge"] for flow in sorted(answer["flows"], key=lambda f: abs(f["amount"]))]
    widths = report.state(
        f"{by_amount}.map((id) => page.drawing.widthOf(page.model.edges.get(id)))"
    )
    assert widths == sorted(widths) and widths[-1] > 3 * widths[0]
    assert "L23" not in report.styles()
    report.says("subject", "1 edge out of service")
    page.get_by_role("button", name="Alternatives").click()
    assert report.column("Rank") == ["1", "2"]


def test_an_unproved_plan_says_so_and_charts_its_gap(report: Report, tmp_path: Path) -> None:
    file = generate(tmp_path, "layered", "--layers", 16, "--width", 16)
    answer = report.open("solve", file, "--time-limit", "1s")
    assert answer["termination"] == "TERMINATION_TIME_LIMIT"
    expect(report.page.locator("#proof")).to_contain_text("Not proved best")
    expect(report.page.locator("#assumptions")).to_contain_text("Laid out by Graphviz")
    best, bound = (
        float(report.page.locator(f"circle.{kind}").last.get_attribute("cy") or "")
        for kind in ("best", "bound")
    )
    assert bound < best  # Higher on the page.


def test_key_edges_differ_by_more_than_colour(report: Report, small: Path) -> None:
    answer = report.open("key-edges", small)
    classes = {row["edge"]: row["edge_class"][-1] for row in answer["edges"]}
    assert set(classes.values()) == set("ABC")
    assert report.drawn_as("A") == {edge for edge, name in classes.items() if name == "A"}
    assert {classes[edge] for edge in report.drawn_as("B")} == {"B"}
    assert report.column("Class") == list(classes.values())
    looks = report.state(
        "['A', 'B', 'plain'].map((name) => `${STYLES[name].dash} ${STYLES[name].sample}`)"
    )
    assert len(set(looks)) == 3
    report.page.add_style_tag(content="html { filter: grayscale(1) }")


def test_an_open_class_is_not_drawn_as_settled(report: Report, tmp_path: Path) -> None:
    file = generate(tmp_path, "supply", "--nodes", 200)
    answer = report.open("key-edges", file, "--time-limit", "1s")
    unsettled = {row["edge"] for row in answer["edges"] if not row["class_proven"]}
    assert unsettled and not unsettled & report.drawn_as("A", "B")
    assert {
        row["Edge"].split()[0] for row in report.saved() if row["Class"] == "B or C"
    } == unsettled
    assert len(report.drawn_as("A", "B")) <= 10
    expect(report.page.locator("#proof")).to_contain_text("Partly proved")


def test_table_and_drawing_are_linked(report: Report) -> None:
    report.open("key-edges", *EXAMPLE, "--time-limit", "1s")
    page = report.page
    heading = page.get_by_role("button", name="Flow lost")
    for descending in (False, True):
        heading.click()
        lost = [float(text) for text in report.column("Flow lost (MW)") if text]
        assert lost == sorted(lost, reverse=descending) and len(set(lost)) > 2

    at = report.point_at("L7")
    expect(page.locator("#tip")).to_contain_text("L7")
    expect(page.locator("#tip")).to_contain_text("Reliability after")
    page.mouse.click(*at)
    expect(page.locator("tr[aria-current=true] td").nth(1)).to_have_text("L7")

    whole = report.state("page.drawing.scale")
    page.mouse.wheel(0, -400)
    page.wait_for_function(f"() => page.drawing.scale > {2 * whole}")
    assert report.point_at("L7") == pytest.approx(at, abs=3)
    page.click("#fit")
    assert report.state("page.drawing.scale") == whole

    page.get_by_role("cell", name="L12", exact=True).click()
    assert report.state("page.drawing.selected.map((item) => item.id)") == ["L12"]
    page.fill("#search", "skerry")
    assert "Skerry" in report.state("page.drawing.selected.map((item) => item.id)")
    assert 0 < len(report.column("Edge")) < 6


def test_contingencies(report: Report) -> None:
    sets = report.open("contingencies", *EXAMPLE, "--top", 6)["contingencies"]
    cells = report.column("Fail together")
    assert [re.findall(r"(\w+) \(.+\)", cell) for cell in cells] == [each["edges"] for each in sets]
    assert report.drawn_as("failing") == {edge for each in sets[:5] for edge in each["edges"]}
    report.says("lead", f"It would lose {sets[0]['flow_lost']} MW of 2,300 MW")


def test_sampled_reliability_is_not_called_proved(report: Report) -> None:
    answer = report.open("reliability", *EXAMPLE, "--samples", 5000, "--top", 8)
    expect(report.page.locator("#proof")).to_contain_text("Sampled, not proved")
    expect(report.page.locator("#figures")).to_contain_text("95 % interval")
    assert [name.split()[0] for name in report.column("Edge")] == [e["id"] for e in answer["edges"]]


def test_connectivity_marks_bridges(report: Report) -> None:
    answer = report.open("connectivity", *EXAMPLE, "--structure")
    bridges = {edge for edge, style in report.styles().items() if style == "bridge"}
    assert bridges == set(answer["structure"]["bridges"]) != set()


def test_design_marks_proposed_edges(report: Report) -> None:
    answer = report.open("design", *EXAMPLE, "--candidates", EXAMPLES / "candidates.csv")
    proposed = [edge for edge, style in report.styles().items() if style == "proposed"]
    assert proposed == [edge["id"] for edge in answer["edges"]] != []
    expect(report.page.locator("#legend")).to_contain_text("proposed")


def test_names_stay_text(report: Report, tmp_path: Path) -> None:
    names = [
        "</script><script>console.log(1)</script>",
        "<!--<script>",
        '<img src=x onerror="console.log(2)">',
        "__proto__",
        "Infinity",
        "{/*data*/} 北京 \\ &amp;",
    ]
    file = tmp_path / "<b>.csv"
    with file.open("w", newline="") as table:
        rows = [
            [a, a, b, "inf" if i else 1, 0.9]
            for i, (a, b) in enumerate(zip(names, names[1:], strict=False))
        ]
        csv.writer(table).writerows([["id", "from", "to", "capacity", "probability"], *rows])
    report.open("solve", file, "--source", names[0], "--sink", names[-1])
    assert report.column("Edge") == names[:-1]
    assert report.column("Where") == [f"{a} → {b}" for a, b in itertools.pairwise(names)]
    report.point_at(names[2])
    expect(report.page.locator("#tip strong")).to_have_text(names[2])
    assert report.page.locator("img, b").count() == 0


def test_saved_names_stay_text_as_with_csv(report: Report, tmp_path: Path) -> None:
    names = [
        "=1+2",
        "@x",
        "-a",
        "1-2",
        "007",
        "1E5",
        "MARCH1",
        "true",
        "101",
        "L1",
        "北京",
        'a,"b"',
    ]
    edges = [
        {"id": name, "from": name, "to": to, "capacity": 1, "probability": 0.9}
        for name, to in itertools.pairwise([*names, "t"])
    ]
    file = tmp_path / "names.json"
    file.write_text(json.dumps({"edges": edges, "sources": names[:1], "sinks": ["t"]}))
    report.open("solve", file, "--csv", tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as table:
        cells = [row["edge"] for row in csv.DictReader(table)]
    assert [row["Edge"] for row in report.saved()] == cells
    assert cells[0] == "'=1+2"


@pytest.mark.parametrize("question", ["solve", "contingencies", "reliability", "connectivity"])
def test_unserved_load_leads_and_stands_beside_the_figure(report: Report, question: str) -> None:
    report.open(question, *EXAMPLE, "--without", "L26,L35", "--time-limit", "500ms")
    report.says("lead", "75 MW of load cannot be served even with everything working, at Heronsey")
    expect(report.page.locator("#figures dd").nth(1)).to_have_text("75 MWof 2,300 MW")


def test_bounds_that_print_alike_are_one_figure(report: Report) -> None:
    answer = report.open(
        "reliability", *EXAMPLE, "--method", "bounds", "--relative-error", 1e-8, "--skip-shortfall"
    )
    assert answer["method"] == "METHOD_BOUNDS"
    report.says("figures", "proved to the digits shown")
    expect(report.page.locator("#figures")).not_to_contain_text("between")


@pytest.fixture
def triangle(tmp_path: Path) -> Path:
    """90 MW from a to c: 60 go straight, and 30 round by b. The unit H at c stands idle."""
    line = {"undirected": True, "reactance": 0.1, "probability": 0.99}
    edges = [
        {"id": "ab", "from": "a", "to": "b", "capacity": 50} | line,
        {"id": "cb", "from": "c", "to": "b", "capacity": 100} | line,
        {"id": "ac", "from": "a", "to": "c", "capacity": 80} | line,
        {
            "id": "G",
            "from": "GEN",
            "to": "a",
            "capacity": 200,
            "scheduled": 90,
            "probability": 0.98,
        },
        {"id": "H", "from": "GEN", "to": "c", "capacity": 20, "probability": 0.9},
        {"id": "D", "from": "c", "to": "LOAD", "capacity": 90},
    ]
    nodes = [{"id": "a", "label": "Abel", "reference": True}, {"id": "b", "label": "Bach"}]
    path = tmp_path / "triangle.json"
    path.write_text(json.dumps({"nodes": nodes, "edges": edges}))
    return path


def test_choosing_an_outage_draws_the_flows_after_it(report: Report, triangle: Path) -> None:
    def flows() -> list[float]:
        return report.state("['ab', 'cb', 'ac'].map((id) => page.model.edges.get(id).flow)")

    report.open("overloads", triangle, "--branches-only")
    report.says("lead", "of ac (a Abel – c), would load ab (a Abel → b Bach) to 180 %")
    assert (report.column("Now")[0], report.column("After")[0]) == ("60 %", "180 %")
    assert flows() == pytest.approx([90, -90, 0])
    assert (report.drawn_as("lost"), report.drawn_as("over")) == ({"ac"}, {"ab"})

    report.page.get_by_role("cell", name="ab (a Abel – b Bach)").click()
    report.says("caption", "After the loss of ab")
    assert flows() == pytest.approx([0, 0, 90])
    assert (report.drawn_as("lost"), report.drawn_as("over")) == ({"ab"}, {"ac"})
    report.show("Flows after")
    assert (report.column("Branch")[0], report.column("Now")[0]) == ("ac", "75 %")

    report.show("Flows now")
    report.page.get_by_role("cell", name="b Bach → c").click()
    assert flows() == pytest.approx([30, -30, 60])
    assert not report.drawn_as("lost", "over")


def test_an_outage_is_not_blamed_for_load_that_is_dark_already(report: Report) -> None:
    report.open("overloads", *EXAMPLE, "--without", "L26,L35", "--edges", "L45")
    assert report.column("Effect") == ["load lost at Larkhill"]
    assert report.column("More load lost (MW)") == ["35"]


def test_a_dispatch_leads_with_what_to_move(report: Report, triangle: Path) -> None:
    """Without ab or cb, ac takes all of G's output and holds 80. Without ac, ab holds only 50."""
    report.open("solve", triangle, "--physics", "dc")
    report.says("lead", "Raise 1 generator and lower 1, by 20 MW in all.")
    report.says("lead", "Then 1 outage would overload the grid, against 3 now.")
    moves = dict(zip(report.column("Unit"), report.column("Change (MW)"), strict=True))
    assert moves == {"G": "\N{MINUS SIGN}10", "H": "+10"}
    assert [report.drawn_as(name) for name in ("lowered", "raised", "critical")] == [
        {"G"},
        {"H"},
        {"ac"},
    ]
    report.show("Still critical")
    assert (report.column("Overloads"), report.column("To")) == (
        ["ab (a Abel → b Bach)"],
        ["160 %"],
    )


def test_a_transport_plan_shows_what_dc_would_overload(report: Report, triangle: Path) -> None:
    triangle.write_text(triangle.read_text().replace('"capacity": 50', '"capacity": 20'))
    report.open("solve", triangle)
    report.says("lead", "these outputs would load ab (a Abel → b Bach) to 150 %")
    assert report.drawn_as("overDc") == {"ab"}


@pytest.mark.parametrize("question", ["key-edges", "contingencies"])
def test_the_rating_that_binds_is_named(report: Report, triangle: Path, question: str) -> None:
    report.open(question, triangle, "--physics", "dc", "--edges", "ac")
    report.says("subject", "DC power flow")
    assert report.column("Flow lost (MW)") == ["20"]
    assert report.column("Held back by") == ["ab (a Abel – b Bach)"]
    assert report.drawn_as("binding") == {"ab"}


def test_reliability_shows_its_causes_and_its_riskiest_group(
    report: Report, triangle: Path
) -> None:
    groups = triangle.with_name("groups.csv")
    groups.write_text("group,id,failure_probability\ntower,ab,0.05\ntower,ac,0.05\n")
    answer = report.open(
        "reliability", triangle, "--physics", "dc", "--groups", groups, "--importance"
    )
    report.says("lead", "The riskiest group is tower.")
    report.show("Groups")
    assert [float(row["Gain if it never failed"]) for row in report.saved()] == [
        answer["groups"][0]["gain"]["value"]
    ]
    report.show("Causes")
    causes = {row["Cause"]: float(row["Unreliability"]) for row in report.saved()}
    assert list(causes) == ["Lack of generation", "Islanding and ratings", "Loop flow"]
    assert causes["Lack of generation"] == pytest.approx(0.02)
    assert sum(causes.values()) == pytest.approx(answer["unreliability"]["value"])


@pytest.mark.parametrize(
    ("rows", "days"),
    [
        (
            "2030-03-01 22:00,1,0.1\n2030-03-01 23:00,3,1\n2030-03-02 02:00,1,0.1",
            ["2030-03-02", "2030-03-01"],
        ),
        ("night,23,0\npeak,3,1\nlate,1,0.1", ["day 2", "day 1"]),
    ],
    ids=["times", "names"],
)
def test_adequacy_by_hour_and_day(
    report: Report, triangle: Path, rows: str, days: list[str]
) -> None:
    """G's loss, at 0.02, sheds load at the peak, which lasts from 23:00 to 02:00."""
    periods = triangle.with_name("periods.csv")
    periods.write_text(f"period,hours,load_factor\n{rows}\n")
    answer = report.open("adequacy", triangle, "--periods", periods, "--physics", "copper-plate")
    peak = answer["periods"][1]["name"]
    report.says("lead", f"The riskiest period is {peak}, with a probability of 0.02 (1 in 50)")
    report.show("By day")
    assert report.column("Day") == days
    report.show("By hour")
    lost = [float(row["Hours of lost load"]) for row in report.saved()]
    assert [hour for hour in range(24) if lost[hour] == pytest.approx(0.02)] == [0, 1, 23]
    assert sum(lost) == pytest.approx(answer["loss_of_load_hours"]["value"])
    left, top, across, down = report.state("page.calendar.grid")
    report.page.hover("#hours", position={"x": left + 1.5 * across, "y": top + 1.5 * down})
    report.says("reading", f"{peak}: load is lost with probability 0.02")


def test_three_thousand_buses(report: Report, tmp_path: Path) -> None:
    file = generate(tmp_path, "supply", "--nodes", 3000)
    answer = report.open("solve", file, "--time-limit", "2s")
    page = report.page
    assert report.state("page.model.nodes.size") >= 3000
    assert page.locator("*").count() < 3000
    rows = report.saved()
    assert {row["Branch"] for row in rows} == {
        f["edge"] for f in answer["flows"] if f["edge"][0] == "L"
    }
    expect(page.locator("#range")).to_have_text(f"Rows 1 to 100 of {len(rows):,}")
    page.click("#next")
    assert report.column("Branch")[0] == rows[100]["Branch"]
    edge = rows[500]["Branch"]
    page.fill("#search", edge)
    report.point_at(edge)
    expect(page.locator("#tip strong")).to_contain_text(edge)


def test_missing_positions_and_missing_graphviz(report: Report, tmp_path: Path) -> None:
    nodes = tmp_path / "nodes.csv"
    nodes.write_text("".join((EXAMPLES / "nodes.csv").read_text().splitlines(True)[:-3]))
    report.open("solve", GRID, "--nodes", nodes)
    expect(report.page.locator("#assumptions")).to_contain_text("none for 3 of the 30 nodes")
    report.open("solve", GRID, PATH=str(tmp_path))
    expect(report.page.locator("#assumptions")).to_contain_text("Graphviz is not installed")
    assert len(set(report.state("page.drawing.nodes.map((node) => `${node.at}`)"))) == 30


@pytest.mark.parametrize(
    "question", ["solve", "key-edges", "contingencies", "reliability", "connectivity"]
)
def test_a_network_that_carries_nothing(report: Report, tmp_path: Path, question: str) -> None:
    file = tmp_path / "apart.csv"
    file.write_text("from,to,capacity,probability\na,a,1,1\nb,c,1,0.5\nb,c,1,0\n")
    report.open(question, file, "--source", "a", "--sink", "c")
    expect(report.page.locator("#subject")).to_contain_text("3 nodes, 2 edges")


def test_a_path_that_cannot_be_written_is_named(tmp_path: Path) -> None:
    command = [
        str(word) for word in (BUILD / "sureflow", "solve", GRID, "--html", tmp_path / "no/r.html")
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "--html: cannot write" in done.stderr
