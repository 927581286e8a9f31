"""After an import, the results speak of a choice until it is confirmed, and the table names the modes in use."""

from dataclasses import replace

from PySide6.QtCore import Qt

from engine.importing.confirming import confirm_import
from engine.modes.rules import KeywordRule, ModeRules
from engine.progress import SILENT
from engine.project.project import Project
from gui.app.document import ProjectSession
from gui.app.driving import click, settle
from gui.importing.import_dialog import ImportDialog
from tests.importing.test_confirming import LINE, TYPES, rows_of, write_log
from tests.sheets import imported, write_text

MODES = """Date,Machine,Failure mode,Description
2024-01-01,M1,Mechanical,seal leaks
2024-01-10,M1,Mechanical,belt torn
2024-01-20,M2,Electrical,fuse blown
"""


def open_project(window, dataset, source):
    window.document.open(Project(dataset, source), ProjectSession("Log"), saved=True)
    window.navigator.go(tab="overview")
    settle(window)


def test_the_line_leads_to_the_dialog_and_goes_once_confirmed(window, tmp_path):
    result = imported(write_log(tmp_path, rows_of(TYPES)))
    open_project(window, result.dataset, result.source)
    line = window.results.current.caution
    assert line.text.text() == LINE
    click(window, line.link)
    [dialog] = window.findChildren(ImportDialog)
    dialog.imported.emit(confirm_import(dialog.preview.imported, SILENT))
    dialog.reject()
    settle(window)
    assert not line.isVisible()


def test_the_table_names_the_mode_that_its_link_opens(window, tmp_path):
    result = imported(write_text(tmp_path, MODES))
    rules = ModeRules(keywords=(KeywordRule(("leak",), "Leak"),), override=True, renames=(("Electrical", "Power"),))
    open_project(window, replace(result.dataset, rules=rules), result.source)
    table = window.data.events.records
    column = table.columns.index("mode")
    assert [table.text(row, column) for row in range(3)] == ["Leak", "Mechanical", "Power"]
    assert [table.linked_topic(row, column).name for row in range(3)] == ["Leak", "Mechanical", "Power"]
    assert table.index(0, column).data(Qt.ItemDataRole.EditRole) == "Mechanical"
    assert "Mechanical" in table.index(0, column).data(Qt.ItemDataRole.ToolTipRole)
    table.sort(column, Qt.SortOrder.DescendingOrder)
    settle(window)
    assert [table.text(row, column) for row in range(3)] == ["Power", "Mechanical", "Leak"]
