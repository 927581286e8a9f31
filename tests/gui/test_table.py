"""The table works like Excel."""

import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QLocale, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication

from gui.app.driving import settle
from gui.widgets.basic import locale_conventions

CONTROL = Qt.KeyboardModifier.ControlModifier
KEYS = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return}


@pytest.fixture
def type_keys(qtbot):
    def type_keys(text):
        for character in text:
            receiver = QApplication.activePopupWidget() or QApplication.focusWidget()
            qtbot.keyClick(receiver, KEYS.get(character, character))
            qtbot.wait(1)

    return type_keys


def select(view, top, left, bottom, right):
    view.window().activateWindow()
    view.setFocus()
    QApplication.processEvents()
    view.go_to(top, left)
    block = QItemSelection(view.model().index(top, left), view.model().index(bottom, right))
    view.selectionModel().select(block, QItemSelectionModel.SelectionFlag.ClearAndSelect)


def cells(window, column):
    return window.document.dataset.events[column].tolist()


def test_a_whole_log_is_typed_by_keyboard(window, type_keys):
    window.menus.new.trigger()
    type_keys("P-10\t120\tSeal\n")
    settle(window)
    type_keys("P-1\t340 \tSe\nP-1\t400\tBelt\n")
    settle(window)
    assert cells(window, "asset") == ["P-10", "P-1", "P-1"]
    assert cells(window, "time") == [120, 340, 400]
    assert cells(window, "mode") == ["Seal", "Se", "Belt"]
    assert window.status.extent.text() == "3 failures on 2 assets, up to age 400"
    assert list(window.data.events.records.completions(0)) == ["P-1", "P-10"]


def test_a_bad_cell_is_kept_marked_and_explained(loaded):
    model = loaded.data.events.records
    date_cell = model.index(1, 1)
    model.setData(date_cell, "next week")
    settle(loaded)
    assert model.data(date_cell) == "next week"
    assert model.data(date_cell, Qt.ItemDataRole.BackgroundRole).name().upper() == loaded.theme.colours.error
    assert "is not a date" in model.data(date_cell, Qt.ItemDataRole.ToolTipRole)
    assert loaded.document.digest.log.failure_count == 4
    model.setData(date_cell, "23 Jan 2024")
    settle(loaded)
    assert model.data(date_cell) == "2024-01-23"
    assert loaded.document.digest.log.failure_count == 5


@pytest.mark.parametrize(("locale", "date", "cost"), [("de_DE", "2024-04-03", 1.5), ("en_US", "2024-03-04", 1500)])
def test_typing_follows_the_users_locale(loaded, locale, date, cost):
    model = loaded.data.events.records
    usual_locale = QLocale()
    QLocale.setDefault(QLocale(locale))
    model.conventions = locale_conventions()
    QLocale.setDefault(usual_locale)
    model.type_into([0], {"time": ["03/04/2024"], "cost": ["1,500"]}, "Typing")
    assert model.text(0, 1) == date
    assert cells(loaded, "cost")[0] == cost


def test_blocks_copy_paste_and_grow_the_table(loaded, qtbot):
    view = loaded.data.events
    select(view, 0, 0, 1, 2)
    qtbot.keyClick(view, Qt.Key.Key_C, CONTROL)
    assert QGuiApplication.clipboard().text() == "P-1\t2024-01-05 08:30\tSeal leak\nMühle\t2024-01-23 14:00\tÜberlast\n"
    select(view, 5, 0, 5, 0)
    qtbot.keyClick(view, Qt.Key.Key_V, CONTROL)
    assert cells(loaded, "time")[5:] == cells(loaded, "time")[:2]
    assert view.model().rowCount() == 8


def test_a_large_paste_runs_in_the_background(loaded):
    QGuiApplication.clipboard().setText("X\t2024-05-01\n" * 4000)
    select(loaded.data.events, 5, 0, 5, 0)
    loaded.data.events.paste()
    assert len(cells(loaded, "asset")) == 5
    settle(loaded)
    assert loaded.document.digest.log.failure_count == 4005


@pytest.mark.parametrize(
    ("key", "modifier", "column", "expected"),
    [
        (Qt.Key.Key_D, CONTROL, "asset", ["P-1", "Mühle", "Mühle", "Mühle", "P-1"]),
        (Qt.Key.Key_Delete, Qt.KeyboardModifier.NoModifier, "asset", ["P-1", "", "", "Mühle", "P-1"]),
        (Qt.Key.Key_Minus, CONTROL, "row", [2, 5, 6]),
        (Qt.Key.Key_Plus, CONTROL, "row", [2, 7, 8, 3, 4, 5, 6]),
        (Qt.Key.Key_L, CONTROL, "left_out", ["", "left out by you", "left out by you", "", ""]),
    ],
    ids=["fill down", "clear", "delete", "insert", "leave out"],
)
def test_edits_by_shortcut_can_be_undone_and_redone(loaded, qtbot, key, modifier, column, expected):
    view = loaded.data.events
    before = cells(loaded, column)
    select(view, 1, 0, 2, 0)
    qtbot.keyClick(view, key, modifier)
    assert cells(loaded, column) == expected
    qtbot.keyClick(view, Qt.Key.Key_Z, CONTROL)
    assert cells(loaded, column) == before
    qtbot.keyClick(view, Qt.Key.Key_Y, CONTROL)
    assert cells(loaded, column) == expected


def test_an_import_can_be_undone(loaded):
    loaded.menus.undo.trigger()
    assert loaded.document.is_empty
    loaded.menus.redo.trigger()
    assert len(cells(loaded, "asset")) == 5


def test_a_click_on_a_header_sorts(loaded, qtbot):
    header = loaded.data.events.horizontalHeader()
    position = header.rect().center()
    position.setX(header.sectionViewportPosition(1) + 30)
    for rows in ([2, 3, 4, 5, 6], [6, 5, 4, 3, 2]):
        qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=position)
        settle(loaded)
        assert cells(loaded, "row") == rows


def test_find_goes_from_match_to_match(loaded):
    loaded.data.find_bar.search_box.setText("uberl")
    for row in (1, 2, 1):
        loaded.data.find_bar.find_next()
        settle(loaded)
        assert loaded.data.events.currentIndex().row() == row


def test_assets_are_listed_and_their_windows_edited(loaded):
    model = loaded.data.assets.records
    assert [model.text(row, 0) for row in range(model.rowCount())] == ["Mühle", "P-1", ""]
    end_of_p1 = model.index(1, 2)
    model.setData(end_of_p1, "2024-03-31")
    settle(loaded)
    problem = "Row 6: the failure at 30 April 2024 is after the end of observation of P-1 (31 March 2024)"
    assert problem in loaded.data.problem.text()
    model.setData(end_of_p1, "2024-05-31")
    model.setData(model.index(2, 0), "Spare")
    settle(loaded)
    assert loaded.document.digest.log.assets == ("Mühle", "P-1", "Spare")
    assert loaded.document.dataset.assets["asset"].tolist() == ["P-1", "Spare"]
