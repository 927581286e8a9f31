"""The Excel workbook: its sheets, its handling of a user's text, and what a failed export leaves behind."""

import errno
import os
import re
from dataclasses import replace
from datetime import datetime
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from engine.errors import CancelledError, InputError
from engine.export.sheets import sheet_title
from engine.export.workbook import export_workbook
from engine.progress import Progress
from engine.report.plots import Axis, AxisScale, Band, Plot, Series, SeriesStyle
from engine.report.report import CellFormat, Finding, Report, Table, TableColumn
from tests.logs import answer, make_log
from tests.sheets import HEADERS, ROWS, as_text, log_of

FORMULA_LIKE_TEXTS = ["=1+1", "+cmd", "-2", "@x", "#N/A!"]


@pytest.fixture
def log(tmp_path):
    return log_of(tmp_path, as_text([HEADERS, *ROWS]))


def cell_values(sheet):
    return [value for row in sheet.values for value in row]


def raw_xml(path, name_part):
    """Return the text of all files in a workbook whose names hold `name_part`."""
    with ZipFile(path) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist() if name_part in name)


def test_the_analysis_comes_first_then_the_data_then_the_methods(tmp_path, log):
    report = answer("trend", log)
    export_workbook(tmp_path / "out.xlsx", [report], log, [("Source file", "log.csv")])
    book = load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["Trend", "Events", "Assets", "Chart data", "Methods"]

    trend_values = cell_values(book["Trend"])
    assert report.findings[0].text in trend_values
    assert report.warnings[0] in trend_values
    assert any(value == pytest.approx(report.figures["power_law.beta"]) for value in trend_values)
    assert len(book["Trend"]._charts) == len(report.plots)

    headers, first_event, *_ = book["Events"].values
    event = dict(zip(headers, first_event, strict=True))
    assert event["Asset"] == "Mühle"
    assert event["Date"] == datetime(2024, 1, 23, 14)
    assert event["Cost"] == 310

    method_values = cell_values(book["Methods"])
    assert "log.csv" in method_values
    assert any("Confidence level: 0.95" in str(value) for value in method_values)


def test_users_text_stays_text(tmp_path, log):
    log = replace(log, assets=("=HYPERLINK(1)", "bell\x07"))
    table = Table("=Title", [TableColumn("=A1", CellFormat.TEXT)], [[text] for text in FORMULA_LIKE_TEXTS])
    report = replace(answer("trend", log), findings=[Finding("=2+2")], tables=[table], title="a/b:c?" * 9)
    export_workbook(tmp_path / "out.xlsx", [report, report], log, [("Source file", "=x")])
    cells = [cell for sheet in load_workbook(tmp_path / "out.xlsx") for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type in ("f", "e")]
    assert {*FORMULA_LIKE_TEXTS, "=HYPERLINK(1)", "=2+2", "bell "} <= {cell.value for cell in cells}


def test_awkward_sheet_names():
    assert sheet_title("'a[1]/b'", []) == "a 1 b"
    assert sheet_title("trend", ["Trend"]) == "trend (2)"
    assert len(sheet_title("x" * 50, ["x" * 31])) <= 31


@pytest.mark.parametrize(
    ("os_function", "error", "message"),
    [
        ("replace", PermissionError(errno.EACCES, "denied"), "open in another program"),
        ("fsync", OSError(errno.ENOSPC, "full"), "disk is full"),
    ],
)
def test_a_failed_export_leaves_the_old_file(tmp_path, log, monkeypatch, os_function, error, message):
    def fail(*_):
        raise error

    target = tmp_path / "reports" / "out.xlsx"
    target.parent.mkdir()
    target.write_bytes(b"old")
    monkeypatch.setattr(os, os_function, fail)
    with pytest.raises(InputError, match=message):
        export_workbook(target, [answer("trend", log)], log, [])
    assert [(path.name, path.read_bytes()) for path in target.parent.iterdir()] == [("out.xlsx", b"old")]


def test_a_cancelled_export_writes_nothing(tmp_path, log):
    with pytest.raises(CancelledError):
        export_workbook(tmp_path / "out.xlsx", [answer("trend", log)], log, [], Progress(is_cancelled=lambda: True))
    assert [path.name for path in tmp_path.iterdir()] == ["log.csv"]


def test_error_bars_are_written_in_the_order_of_the_standard(tmp_path):
    layers = (Series("Mean", [0], [2], SeriesStyle.BARS), Band("Bounds", [0], [1], [4]))
    plot = Plot("Whiskers", Axis("Mode", AxisScale.CATEGORY, ("Seal",)), Axis("Share"), layers)
    export_workbook(tmp_path / "w.xlsx", [Report([], plots=[plot], title="Plot")], None, [])
    error_bars = re.search(r"<errBars>.*</errBars>", raw_xml(tmp_path / "w.xlsx", "charts/"))[0]
    tags = re.findall(r"<(errBarType|errValType|plus|minus)\b", error_bars)
    assert tags == ["errBarType", "errValType", "plus", "minus"]


def test_a_name_like_an_escape_stays_as_it_is(tmp_path):
    export_workbook(tmp_path / "w.xlsx", [], replace(make_log([1]), assets=("A_x0041_B",)), [])
    _, first_event = CalamineWorkbook.from_path(tmp_path / "w.xlsx").get_sheet_by_name("Events").to_python()
    assert first_event[0] == "A_x0041_B"
    assert "A_x005F_x0041_B" in raw_xml(tmp_path / "w.xlsx", ".xml")


def test_events_beyond_excels_last_row_go_to_another_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr("engine.export.data_sheets.MOST_DATA_ROWS", 3)
    export_workbook(tmp_path / "w.xlsx", [], make_log([1, 2, 3, 4, 5]), [])
    book = load_workbook(tmp_path / "w.xlsx")
    assert [book[name].max_row for name in ("Events", "Events (2)")] == [4, 3]
