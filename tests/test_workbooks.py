"""Workbooks and packed files, written by other programs' libraries."""

import datetime
import gzip
import io
import shutil
import zipfile
from pathlib import Path
from typing import Any

import openpyxl
import pytest
from test_files import EXAMPLES, FIXTURES, answer, run

GRID = EXAMPLES / "grid.csv"
LINES: list[list[Any]] = [
    ["From", "To", "Rating (MW)", "Availability (%)"],
    ["a", "b", 1.234, 99.5],
]


def workbook(**sheets: list[list[Any]]) -> Any:
    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book: Any, folder: Path) -> Path:
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def zipped(files: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def refusal(*arguments: object) -> str:
    done = run("info", *arguments)
    assert done.returncode != 0
    return done.stderr


def test_reads_cells_as_a_workbook_stores_them(tmp_path: Path) -> None:
    rows: list[list[Any]] = [["Lines, from and to"], [], [*LINES[0], "directed"]]
    rows += [["a;b", 7, 1.234, 0.995, False, "a remark"], [None, "北", "1,5", 99.5, True]]
    book = workbook(Notes=[["Read me"]], Lines=rows)
    book["Lines"]["B4"].number_format = "000"
    book["Lines"]["D4"].number_format = "0.0%"
    book["Lines"].merge_cells("A4:A5")
    edges = answer("convert", saved(book, tmp_path))["edges"]
    assert [(e["from"], e["to"], e["capacity"], e["probability"]) for e in edges] == [
        ("a;b", "007", 1.234, 0.995),
        ("a;b", "北", 1.5, 0.995),
    ]
    assert edges[0]["undirected"]


def test_reads_shared_strings_and_saved_formulas() -> None:
    edges = answer("convert", FIXTURES / "xlsx" / "valley.xlsx")["edges"]
    assert [(e["from"], e["to"], e["capacity"]) for e in edges] == [("東京", "Old mill", 12.5)]


def test_one_workbook_holds_every_table(tmp_path: Path) -> None:
    book = workbook(
        Fair=[["id", "FOR"], ["e1", 0.125]],
        Storm=[["id", "FOR"], ["e1", 0.5]],
        Edges=LINES,
        Towers=[["group", "id", "FOR"], ["t", "a-b", 0.25]],
        States=[["id", "capacity", "probability"], ["e1", 1, 0.25]],
        Nodes=[["id", "label"], ["a", "Abel"]],
    )
    path = saved(book, tmp_path)
    tables = [x for flag in ("nodes", "outages", "groups", "states") for x in (f"--{flag}", path)]
    network = answer("convert", path, *tables, "--sheet", "outages=storm")
    assert network["edges"][0]["probability"] == 0.5
    assert network["edges"][0]["states"] == [{"capacity": 1, "probability": 0.25}]
    assert network["groups"][0]["edges"] == ["e1"]
    assert network["nodes"][0]["label"] == "Abel"
    assert 'only the sheet "Fair"' in " ".join(answer("info", path, "--outages", path)["warnings"])


def test_a_sheet_is_chosen_by_name_or_position(tmp_path: Path) -> None:
    path = saved(workbook(Summer=LINES, Winter=[LINES[0], ["a", "b", 9]]), tmp_path)
    for sheet in ("Winter", 2):
        assert answer("info", path, "--sheet", sheet)["total_capacity"] == 9
    assert 'the sheets are "Summer", "Winter"' in refusal(path, "--sheet", "Spring")
    assert "no file is a workbook" in refusal(GRID, "--sheet", "Winter")


def test_an_error_names_the_sheet_and_the_row(tmp_path: Path) -> None:
    path = saved(workbook(Lines=[[], *LINES, ["b", "c", "=C3*2"]]), tmp_path)
    assert 'sheet "Lines", row 4: "Rating (MW)" is "=C3*2"' in refusal(path)


@pytest.mark.parametrize("from_1904", [False, True])
def test_periods_keep_their_dates(tmp_path: Path, from_1904: bool) -> None:
    hours = [[datetime.datetime(2026, 1, 12, hour), 0.875] for hour in (0, 1, 2, 4)]
    book = workbook(Week=[["time", "load_factor"], *hours])
    if from_1904:
        book.epoch = datetime.datetime(1904, 1, 1)
    periods = ["--periods", saved(book, tmp_path), "--physics", "copper-plate"]
    year = answer("adequacy", GRID, *periods)
    assert year["periods"][0]["name"] == "2026-01-12 00:00"
    assert "2026-01-12 03:00" in " ".join(year["warnings"])


@pytest.mark.parametrize("name", ["matpower/valley.m", "csv/typed.csv", "xlsx/valley.xlsx"])
def test_any_file_may_be_packed(tmp_path: Path, name: str) -> None:
    plain = (FIXTURES / name).read_bytes()
    extras = {"__MACOSX/._grid": b"\0", "data/README.txt": b"A grid"}
    for packed in (
        gzip.compress(plain[:50]) + gzip.compress(plain[50:]),
        zipped({"data/grid": plain, **extras}),
        gzip.compress(zipped({"grid": plain})),
    ):
        (tmp_path / "packed").write_bytes(packed)
        edges = answer("convert", tmp_path / "packed")["edges"]
        assert edges == answer("convert", FIXTURES / name)["edges"]


@pytest.mark.parametrize("kind", ["zip", "gztar", "each"])
def test_a_pypsa_folder_may_be_packed(tmp_path: Path, kind: str) -> None:
    folder = FIXTURES / "pypsa" / "valley"
    packed = str(tmp_path)
    if kind == "each":
        for table in folder.iterdir():
            (tmp_path / f"{table.name}.gz").write_bytes(gzip.compress(table.read_bytes()))
    else:
        shutil.copytree(folder, tmp_path / "in" / ("long" * 30))
        packed = shutil.make_archive(str(tmp_path / "out"), kind, tmp_path / "in")
    assert answer("convert", packed)["edges"] == answer("convert", folder)["edges"]


def test_the_unpacked_size_is_limited(tmp_path: Path) -> None:
    (tmp_path / "large.gz").write_bytes(gzip.compress(b"a" * (1 << 20)) * 257)
    assert "unpacked bytes are more than the limit" in refusal(tmp_path / "large.gz")
    nested = b"from,to\na,b\n"
    for _ in range(5):
        nested = gzip.compress(nested)
    (tmp_path / "nested.gz").write_bytes(nested)
    assert "archives inside each other" in refusal(tmp_path / "nested.gz")


CGMES = b'<?xml version="1.0"?><rdf:RDF xmlns:cim="http://iec.ch/TC57/CIM100#"></rdf:RDF>'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"from,to\na,b\n" * 9)[:-9], "gzip file is damaged"),
        (zipped({"a.csv": b"from,to"})[:-9], "damaged or cut short"),
        (zipped({"a.csv": b"", "b.csv": b""}), 'holds 2 files ("a.csv", "b.csv")'),
        (zipped({"content.xml": b"", "mimetype": b""}), "save it as .xlsx"),
        (CGMES, "this is CGMES, which comes in through Python"),
        (zipped({"x_EQ.xml": CGMES, "x_TP.xml": CGMES}), "this is CGMES"),
        (b'<n:network xmlns:n="http://www.powsybl.org/schema/iidm/1_12"/>', "this is XIIDM"),
        (b"##C 2007.05.01\nA grid\n##N\n##ZFR\n", "this is UCTE"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_says_what_to_do_with_other_files(tmp_path: Path, content: bytes, message: str) -> None:
    (tmp_path / "file").write_bytes(content)
    assert message in refusal(tmp_path / "file")
