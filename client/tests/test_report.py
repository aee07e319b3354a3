"""--html, in headless Chromium. SUREFLOW_SCREENSHOTS=FOLDER saves a picture of each page."""

import csv
import os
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
        headings = self.page.locator("th").all_inner_texts()
        index = headings.index(heading) + 1
        return self.page.locator(f"td:nth-child({index})").all_text_contents()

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
    page.on("request", lambda r: None if r.url.endswith("/report.html") else trouble.append(r.url))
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
    assert report.column("Flow") == [f"{flow['amount']:g}" for flow in answer["flows"]]
    by_amount = [flow["edge"] for flow in sorted(answer["flows"], key=lambda f: abs(f["amount"]))]
    widths = report.state(
        f"{by_amount}.map((id) => page.drawing.widthOf(page.model.edges.get(id)))"
    )
    assert widths == sorted(widths) and widths[-1] > 3 * widths[0]
    assert report.styles()["L23"] == "out"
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
    assert classes.items() <= report.styles().items()
    assert report.column("Class") == list(classes.values())
    looks = report.state("[...'ABC'].map((name) => `${STYLES[name].dash} ${STYLES[name].badge}`)")
    assert len(set(looks)) == 3
    report.page.add_style_tag(content="html { filter: grayscale(1) }")


def test_an_open_class_is_not_drawn_as_settled(report: Report, tmp_path: Path) -> None:
    file = generate(tmp_path, "supply", "--nodes", 200)
    answer = report.open("key-edges", file, "--time-limit", "1s")
    unsettled = {row["edge"] for row in answer["edges"] if not row["class_proven"]}
    assert (
        unsettled == {edge for edge, style in report.styles().items() if style == "open"} != set()
    )
    expect(report.page.locator("#proof")).to_contain_text("Partly proved")


def test_table_and_drawing_are_linked(report: Report) -> None:
    report.open("key-edges", *EXAMPLE, "--time-limit", "1s")
    page = report.page
    heading = page.get_by_role("button", name="Flow lost")
    for descending in (False, True):
        heading.click()
        lost = [float(text) for text in report.column("Flow lost")]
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
    assert report.column("Fail together") == [" + ".join(each["edges"]) for each in sets]
    failing = {edge for edge, style in report.styles().items() if style == "failing"}
    assert failing == {edge for each in sets for edge in each["edges"]}


def test_sampled_reliability_is_not_called_proved(report: Report) -> None:
    answer = report.open("reliability", *EXAMPLE, "--samples", 5000, "--top", 8)
    expect(report.page.locator("#proof")).to_contain_text("Sampled, not proved")
    expect(report.page.locator("#figures")).to_contain_text("95 % interval")
    assert [name.split()[0] for name in report.column("Edge")] == [e["id"] for e in answer["edges"]]


def test_connectivity_marks_bridges(report: Report) -> None:
    answer = report.open("connectivity", *EXAMPLE, "--structure", "--importance")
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
    assert report.column("To") == names[1:]
    report.point_at(names[2])
    expect(report.page.locator("#tip strong")).to_have_text(names[2])
    assert report.page.locator("img, b").count() == 0


def test_three_thousand_buses(report: Report, tmp_path: Path) -> None:
    file = generate(tmp_path, "supply", "--nodes", 3000)
    answer = report.open("solve", file, "--time-limit", "2s")
    page = report.page
    assert report.state("page.model.nodes.size") >= 3000
    assert page.locator("*").count() < 3000
    expect(page.locator("#range")).to_have_text(f"Rows 1 to 100 of {len(answer['flows']):,}")
    page.click("#next")
    assert report.column("Edge")[0].split()[0] == answer["flows"][100]["edge"]
    edge = answer["flows"][500]["edge"]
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
    expect(report.page.locator("#subject")).to_contain_text("3 nodes, 3 edges")


def test_a_path_that_cannot_be_written_is_named(tmp_path: Path) -> None:
    command = [
        str(word) for word in (BUILD / "sureflow", "solve", GRID, "--html", tmp_path / "no/r.html")
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "--html: cannot write" in done.stderr
