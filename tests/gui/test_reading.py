"""The import dialog says how a file is read and asks what it cannot know, at first and at any later time."""

from datetime import date
from itertools import pairwise

import pytest
from openpyxl import load_workbook

from gui.app.driving import open_import_dialog, settle
from gui.importing.breakdown_table import ONLY
from gui.importing.import_dialog import ImportDialog
from tests.gui.driving import choose, click_card, figures, mark
from tests.logs import shared_file
from tests.sheets import write_text

LOG = """Date,Machine,Shift,Order type,Description,Downtime (h),Wait (min),Cost
2024-01-01,M1,Day,Z1,monthly check,1,30,10
2024-01-10,M1,Night,Z2,belt torn,2,60,20
2024-01-20,M2,Day,Z2,belt torn,4,90,40
2024-01-31,M3,Night,Z2,no start,8,120,80
2024-02-09,M3,Day,Z1,monthly check,16,150,160
"""


def reopen_import_dialog(window):
    window.data.reading_button.click()
    settle(window)
    return next(dialog for dialog in window.findChildren(ImportDialog) if dialog.isVisible())


def overview_totals(workbook_path):
    rows = load_workbook(workbook_path, read_only=True)["Overview"].values
    headers, values = next((row, below) for row, below in pairwise(rows) if row[:2] == ("Failures", "Assets"))
    return dict(zip(headers, values, strict=False))


def test_a_mark_changes_the_totals_and_can_be_taken_back(window, tmp_path):
    dialog = open_import_dialog(window, write_text(tmp_path, LOG))
    breakdowns = dialog.reading.breakdowns
    assert dialog.totals.figures["Failures"] == "5"
    assert breakdowns.mark.isVisible()
    assert dialog.reading.questions.buttons == {}
    listed = [(group.work_type, group.rows, group.hours, group.descriptions[0]) for group in breakdowns.table.groups]
    assert listed[:2] == [("Z2", 3, 14, "belt torn"), ("Z1", 2, 17, "monthly check")]
    mark(window, dialog, 0, ONLY)
    assert dialog.totals.figures["Downtime"] == "14 h"
    assert dialog.chart.months == ((date(2024, 1, 1), 3),)
    assert not breakdowns.mark.isVisible()
    dialog.undo_button.click()
    settle(window)
    assert dialog.totals.figures["Downtime"] == "31 h"


def test_reading_it_again_keeps_the_edits_and_the_narrowing(window, tmp_path):
    open_import_dialog(window, write_text(tmp_path, LOG)).import_button.click()
    settle(window)
    table = window.data.events.records
    table.type_into([1], {"cost": ["25"]}, "Typing")
    table.type_into([2], {"field:Shift": ["Night"]}, "Typing")
    table.type_into([5], {"asset": ["M1"], "time": ["2024-02-02"], "cost": ["1"], "field:Shift": ["Night"]}, "Typing")
    table.delete_rows([3])
    table.sort(table.columns.index("cost"))
    settle(window)
    window.filters.add_field("Shift")
    settle(window)
    window.filters.fields["Shift"].tick_list.tick(["Night"])
    dialog = reopen_import_dialog(window)
    choose(dialog.reading.roles.column_choices["downtime"], ("Wait (min)",))
    settle(window)
    dialog.import_button.click()
    settle(window)
    overview = figures(window, "overview")
    assert overview["failures"] == 3
    assert overview["cost"] == 25 + 40 + 1
    assert overview["downtime_hours"] == 2.5
    provenance = dict(window.document.project().provenance())
    assert provenance["Edited since"] == "2 rows changed, 1 row added and 1 row deleted"
    window.menus.undo.trigger()
    assert figures(window, "overview")["downtime_hours"] == 6


def test_naming_the_date_after_a_refusal_guesses_the_rest(window, tmp_path):
    dialog = open_import_dialog(window, write_text(tmp_path, LOG.replace("Date", "Installed")))
    assert "No column of dates" in dialog.headline.text()
    click_card(window, dialog, "start", "Installed")
    assert dialog.totals.figures["Machines"] == "3"
    assert dialog.totals.figures["Downtime"] == "31 h"


# Counted in the sheets with pandas: the rows of the failure types, less the cancelled ones.
@pytest.mark.parametrize(
    ("name", "failures", "hours", "cost"),
    [
        ("ivara_downtime", 494, 538.47, 7_316_332),
        ("corim_fr", 2443, 13_412, 0),
        ("sap_iw39_mining", 9191, 0, 3_488_823),
        ("es_technician_log", 807, 434, 0),
    ],
)
def test_real_logs_go_from_the_file_to_a_workbook(window, tmp_path, name, failures, hours, cost):
    open_import_dialog(window, shared_file(f"field/{name}.xlsx")).import_button.click()
    figures(window, "overview")
    window.exporter.export_all(tmp_path / "report.xlsx")
    settle(window)
    totals = overview_totals(tmp_path / "report.xlsx")
    assert totals.get("Failures", 0) == pytest.approx(failures, rel=1e-3)
    assert totals.get("Downtime (h)", 0) == pytest.approx(hours, rel=1e-3)
    assert totals.get("Cost", 0) == pytest.approx(cost, rel=1e-3)
