"""The import dialog's plain questions, its confirmation, and what it remembers."""

from openpyxl import Workbook
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from engine.importing.mapping import Role
from engine.importing.offers.cards import Card, CardKind
from gui.app.driving import open_import_dialog, settle
from gui.importing.breakdown_table import PLANNED
from gui.importing.column_question import CardView
from gui.importing.import_dialog import ImportDialog
from gui.modes.editor import ModeProposalDialog
from tests.gui.driving import cards, click_card, mark, pick
from tests.sheets import write_text

_FAULTS = ("bearing noisy", "hose leaking", "belt torn")
_HEADERS = "Failure date,Reported,Machine,Line,Order type,Failure mode,Description,Downtime (h),Repair time (min)"
# Each of the 36 rows has 2 hours of downtime and 30 minutes of repair. A quarter is of the type Z2.
_ROWS = [
    f"2024-{1 + row // 12:02}-{13 + row % 12},2024-{2 + row // 12:02}-{13 + row % 12},M{row % 6},L{row % 2},"
    f"{'Z2' if row % 4 == 3 else 'Z1'},{'Mechanical' if row % 5 else 'Electrical'},{_FAULTS[row % 3]},"
    f"{1 + 2 * (row % 2)},{20 + 20 * (row % 2)}"
    for row in range(36)
]
LOG = "\n".join([_HEADERS, *_ROWS])


def visible(window, dialog_class):
    return next(dialog for dialog in window.findChildren(dialog_class) if dialog.isVisible())


def chosen_card(dialog, question):
    (title,) = [title for title, view in cards(dialog, question).items() if view.is_chosen]
    return title


def test_each_card_promises_what_the_strip_then_shows_and_stays_in_its_place(window, tmp_path):
    dialog = open_import_dialog(window, write_text(tmp_path, LOG))
    pick(window, dialog.reading.column_questions["start"].column_link, "Reported")
    pick(window, dialog.reading.column_questions["asset"].column_link, "Line")
    pick(window, dialog.reading.column_questions["downtime"].column_link, "Repair time")
    for question, title, promise, total, text in [
        ("start", "Failure date", "13 Jan to 24 Mar 2024\nno time of day", "Period", "13 Jan to 24 Mar 2024"),
        ("start", "Reported", "13 Feb to 24 Apr 2024\nno time of day", "Period", "13 Feb to 24 Apr 2024"),
        ("asset", "Machine", "6 machines", "Machines", "6"),
        ("asset", "Line", "2 machines", "Machines", "2"),
        ("downtime", "Downtime (h)", "72 hours in all", "Downtime", "72 h"),
        ("downtime", "Repair time (min)", "18 hours in all", "Downtime", "18 h"),
        ("downtime", "No downtime", "", "Downtime", "–"),
        ("mode", "No mode", "", "Modes", "–"),
        ("mode", "Failure mode", "2 modes", "Modes", "2"),
    ]:
        order = list(cards(dialog, question))
        assert cards(dialog, question)[title].effect.text() == promise
        click_card(window, dialog, question, title)
        assert dialog.totals.figures[total] == text
        assert chosen_card(dialog, question) == title
        assert list(cards(dialog, question)) == order


def test_the_unit_the_lines_and_several_columns_are_chosen_beside_the_questions(window, tmp_path):
    dialog = open_import_dialog(window, write_text(tmp_path, LOG))
    click_card(window, dialog, "downtime", "Downtime (h)")
    pick(window, dialog.reading.column_questions["downtime"].unit_link, "Plain numbers are minutes")
    assert dialog.totals.figures["Downtime"] == "1.2 h"
    link = dialog.reading.column_questions["asset"].column_link
    pick(window, link, "Several columns")
    link.tick_list.tick(["Line", "Order type"])
    settle(window)
    assert dialog.totals.figures["Machines"] == "3"
    pick(window, dialog.reading.line_question.column_link, "Line")
    assert dialog.preview.imported.dataset.line_fields == ("Line",)
    assert dialog.reading.line_question.several.isChecked()
    pick(window, dialog.reading.breakdowns.column_link, "Every row is a breakdown")
    assert [group.rows for group in dialog.reading.breakdowns.table.groups] == [36]


def test_a_card_shows_its_objection(qtbot):
    view = CardView()
    qtbot.addWidget(view)
    view.show_card(Card(Role.DOWNTIME, CardKind.COLUMNS, Role.END, ("Closed",), "the order only stayed open"), False)
    assert view.title.full_text == "Until Closed"
    assert view.objection.isVisibleTo(view)
    assert view.objection.text() == "But the order only stayed open."


def test_the_keyboard_chooses_a_card_marks_rows_and_confirms(window, tmp_path):
    dialog = open_import_dialog(window, write_text(tmp_path, LOG))
    QTest.keyClick(cards(dialog, "asset")["All one machine"], Qt.Key.Key_Space)
    settle(window)
    table = dialog.reading.breakdowns.table
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Right, Qt.Key.Key_Space):
        QTest.keyClick(table, key)
    settle(window)
    QTest.keyClick(table, Qt.Key.Key_Return)
    settle(window)
    assert window.status.extent.text().startswith("27 failures")
    assert window.document.dataset.named_assets.names == ("System",)
    assert window.document.state.source.open_questions == ()
    assert window.navigator.view.tab == "summary"


def test_a_remembered_proposal_is_the_chosen_card_and_a_column_drops_it(window, tmp_path):
    dialog = open_import_dialog(window, write_text(tmp_path, LOG))
    assert not dialog.footer.guess_afresh_button.isVisible()
    click_card(window, dialog, "mode", "Propose from the text")
    dialog.analyze_button.click()
    settle(window)
    visible(window, ModeProposalDialog).apply_button.click()
    settle(window)

    dialog = open_import_dialog(window, write_text(tmp_path, LOG, "next.csv"))
    assert "last file with these headers" in dialog.footer.origin.text()
    assert chosen_card(dialog, "mode") == "Proposed earlier"
    assert cards(dialog, "mode")["Proposed earlier"].effect.text() == "3 modes"
    dialog.reject()

    window.sources.show_reading()
    settle(window)
    dialog = visible(window, ImportDialog)
    click_card(window, dialog, "mode", "Failure mode")
    assert cards(dialog, "mode")["Proposed earlier"].effect.text() == "3 modes"
    assert dialog.analyze_button.text() == "These are right: apply"
    dialog.analyze_button.click()
    settle(window)
    assert window.document.dataset.named_modes[1] == ("Electrical", "Mechanical")


def test_the_chosen_sheet_and_its_marks_are_remembered(window, tmp_path):
    workbook = Workbook()
    workbook.active.title = "Orders"
    for line in LOG.splitlines():
        workbook.active.append(line.split(","))
    stops = workbook.create_sheet("Stops")
    stops.append(["Start", "Equipment", "Work type", "Cause", "Duration (min)", "Notes"])
    for row in range(20):
        stops.append([f"2023-05-{row + 10}", f"E{row % 3}", f"N{row % 2}", _FAULTS[row % 2], row + 1, "stopped"])
    workbook.save(tmp_path / "plant.xlsx")

    dialog = open_import_dialog(window, tmp_path / "plant.xlsx")
    options = {option.name: option for option in dialog.preview.sheet_options}
    assert {name: option.rows for name, option in options.items()} == {"Orders": 36, "Stops": 20}
    dialog.sheet_question.sheets_chosen.emit(options["Stops"].sheets)
    settle(window)
    mark(window, dialog, 0, PLANNED)
    dialog.import_button.click()
    settle(window)

    dialog = open_import_dialog(window, tmp_path / "plant.xlsx")
    assert dialog.totals.figures["Failures"] == "10"
    dialog.footer.guess_afresh_button.click()
    settle(window)
    assert dialog.totals.figures["Failures"] == "20"
    assert dialog.footer.origin.text() == ""
