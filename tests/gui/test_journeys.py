"""From a file to a report, through the real widgets."""

import pytest
from openpyxl import load_workbook
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication
from PySide6.QtWidgets import QLabel, QMessageBox

from engine.analyses.catalog import QUESTIONS
from engine.examples import list_examples
from gui.app.driving import SelfTestError, open_import_dialog, report_in_view, settle
from gui.importing.import_dialog import ImportDialog
from gui.widgets import prompts
from tests.gui.driving import answer, choose, figures
from tests.logs import EXAMPLES, shared_file
from tests.sheets import HEADERS, ROWS, as_text, write_text


def drop_file(window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    )


def pixel_at(plot, x, y):
    return plot.mapFromScene(plot.view.mapViewToScene(QPointF(x, y)))


def test_a_dropped_log_becomes_a_workbook_and_a_pdf(window, tmp_path, monkeypatch):
    drop_file(window, EXAMPLES / "pump_station.csv")
    settle(window)
    dialog = window.findChild(ImportDialog)
    assert dialog.headline.text() == "236 failures on 8 assets, January 2022 to December 2024"
    dialog.import_button.click()
    window.menus.analyze.trigger()
    settle(window)
    findings = " ".join(finding.text for finding in window.outcomes.get("summary").report.findings)
    assert "P-203" in findings
    assert "Seal leak" in findings

    monkeypatch.setattr(prompts, "choose_save_path", lambda parent, title, name, kind: tmp_path / name)
    window.menus.export.trigger()
    window.menus.report.trigger()
    settle(window)
    book = load_workbook(tmp_path / "pump_station report.xlsx")
    assert book.sheetnames[:5] == ["Dashboard", "Summary", "Month", "Losses", "Actions"]
    assert "P-203" in str(list(book["Dashboard"].values))
    assert book["Events"].max_row == 237
    assert b"/Subtype /Image" in (tmp_path / "pump_station review.pdf").read_bytes()


@pytest.mark.parametrize("example", list_examples(), ids=lambda example: example.path.stem)
def test_each_example_opens_from_the_menu_and_draws_every_plot(window, example):
    next(item for item in window.menus.examples.actions() if item.text() == example.title).trigger()
    settle(window)
    assert window.navigator.view.tab == example.analysis
    for card in report_in_view(window).charts:
        pictures = (card.area.plot or card.area.ranking).pictures
        assert pictures.as_bytes(".svg").count(b"<text") > 1
        assert pictures.as_bytes(".png").startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("name", "extent"),
    [
        ("excavators.csv", "5,485 failures on 5 assets, July 2001 to December 2012"),
        ("wind_turbines_2016.xlsx", "16 failures on 5 assets, March 2016 to October 2016"),
        ("pump_work_orders.csv", "18 failures on 1 asset, October 2012 to"),
        ("lanl_computers.csv", "23,739 failures on 23 assets, May 1995 to September 2005"),
    ],
)
def test_real_logs_import_with_one_click(window, name, extent):
    open_import_dialog(window, shared_file(f"logs/{name}")).import_button.click()
    settle(window)
    assert window.status.extent.text().startswith(extent)


def test_corrections_in_the_dialog_are_remembered_for_the_next_export(window, tmp_path):
    text = "Thing,Date,Order Type,Shift\nA,03/04/2024,Z1,day\nB,05/04/2024,Z1,day\n"
    text += "B,06/04/2024,Z2,day\nB,07/04/2024,Z1,test\n"
    dialog = open_import_dialog(window, write_text(tmp_path, text))
    assert not dialog.import_button.isEnabled()
    row_filter = dialog.sheet_page.row_filter
    answer(dialog, "date_order", "Day first")
    settle(window)
    choose(dialog.reading.roles.column_choices["asset"], ("Thing",))
    settle(window)
    choose(dialog.reading.work_types.meaning_choices["Z2"], "preventive")
    settle(window)
    choose(row_filter.column_choice, "Shift")
    settle(window)
    row_filter.value_list.tick(["day"])
    settle(window)
    assert dialog.headline.text() == "2 failures on 2 assets, April 2024"
    assert dialog.totals.figures["Planned rows"] == "1"
    assert dialog.totals.figures["Rows left out"] == "1"
    dialog.import_button.click()
    settle(window)
    next_dialog = open_import_dialog(window, write_text(tmp_path, text + "C,01/05/2024,Z1,day\n", "may.csv"))
    assert next_dialog.headline.text() == "3 failures on 3 assets, April 2024 to May 2024"


def test_a_bad_file_is_explained_and_the_data_stays(loaded, tmp_path):
    loaded.open_paths([write_text(tmp_path, "", "empty.csv")])
    with pytest.raises(SelfTestError, match=r"empty\.csv is empty"):
        settle(loaded)
    assert len(loaded.document.dataset.events) == 5


def test_a_table_pasted_into_an_empty_log_goes_through_the_dialog(window):
    QGuiApplication.clipboard().setText(as_text([HEADERS, *ROWS], "\t"))
    window.start_typing()
    window.data.events.paste()
    settle(window)
    assert window.findChild(ImportDialog).headline.text().startswith("5 failures on 2 assets")


def test_options_are_typed_checked_and_need_no_log(window, qtbot):
    window.run("warranty")
    settle(window)
    panel = window.results.current.options
    typed = {
        "lambda_0": "2",
        "lambda_a": "6",
        "beta": "2",
        "omega": "10%",
        "warranty": "4",
        "repair_cost": "1",
        "replacement_cost": "x",
    }
    for name, text in typed.items():
        qtbot.keyClicks(panel.form.editors[name].widget, text)
    panel.run_button.click()
    settle(window)
    assert "must be a number" in window.outcomes.get("warranty").message
    panel.form.editors["replacement_cost"].widget.setText("64")
    assert figures(window, "warranty")["best_k"] == 10  # Table 3 of Wang, Kvam and Lu


def test_dragging_a_change_point_refits_there(window, qtbot):
    examples = {example.path.stem: example for example in list_examples()}
    window.sources.open_example(examples["design_change"])
    settle(window)
    plot = report_in_view(window).charts[0].area.plot
    height = sum(plot.view.viewRange()[1]) / 2
    start = pixel_at(plot, 125.61, height)  # the fitted change point
    end = pixel_at(plot, 100, height)
    qtbot.mouseMove(plot.viewport(), start)
    qtbot.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=start)
    for position in (start - QPoint(10, 0), start - QPoint(30, 0), end):
        qtbot.wait(30)
        qtbot.mouseMove(plot.viewport(), position)
    qtbot.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton, pos=end)
    settle(window)
    assert window.outcomes.get("change-points").report.figures["change_1"] == pytest.approx(100, abs=1)


def test_another_log_does_not_inherit_the_highlight(loaded):
    loaded.data.events.go_to(3)
    open_import_dialog(loaded, EXAMPLES / "design_change.csv").import_button.click()
    settle(loaded)
    assert len(loaded.document.dataset.events) > 20
    highlighted_times, _ = loaded.event_panel.plot.highlight.getData()
    assert len(highlighted_times) == 0


def test_a_marker_selects_its_row_and_the_reverse(loaded, qtbot):
    plot = loaded.event_panel.plot
    table = loaded.data.events
    table.go_to(3)
    (time,), (lane,) = plot.highlight.getData()
    assert time == loaded.document.dataset.events["time"][3]
    assert lane == 0
    table.go_to(0)
    qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=pixel_at(plot, time, lane))
    assert table.selected_rows().tolist() == [3]
    assert "Mode: Seal leak" in plot.hover_text(QPointF(time, lane))


def test_keyword_rules_and_merges_from_the_editor(window, tmp_path):
    text = "Date,Description\n2024-01-01,hose burst\n2024-01-05,Hose worn\n2024-01-07,oil leak\n2024-01-09,flat tyre\n"
    open_import_dialog(window, write_text(tmp_path, text)).import_button.click()
    editor = window.data.edit_modes()
    settle(window)
    page = editor.keyword_page
    assert page.word_list.item(0).text() == "hose  (2)"
    page.word_list.setCurrentRow(0)
    page.new_rule_from_words()
    page.table.item(0, 0).setText("hose, leak")
    page.table.item(0, 1).setText("Hydraulics")
    settle(window)
    assert page.table.item(0, 2).text() == "3"
    editor.accept()
    settle(window)
    assert window.document.digest.log.modes == ("Hydraulics", "Other")
    assert window.document.state.source.mapping.rules == window.document.dataset.rules


def test_modes_merge_and_the_merge_can_be_undone(loaded):
    editor = loaded.data.edit_modes()
    settle(loaded)
    editor.names_page.table.selectAll()
    editor.names_page.merge_selected()
    editor.accept()
    assert figures(loaded, "overview")["modes"] == 1
    loaded.menus.undo.trigger()
    assert figures(loaded, "overview")["modes"] == 2


def test_a_data_check_is_mended_in_one_click(window, tmp_path):
    open_import_dialog(window, write_text(tmp_path, as_text([HEADERS, *ROWS, ROWS[0]]))).import_button.click()
    settle(window)
    window.data.checks_button.click()
    dialog = window.data.checks_dialog
    assert "1 row identical" in dialog.titles.item(0).text()
    dialog.row_list.setCurrentRow(0)
    assert window.data.events.selected_rows().tolist() == [5]
    dialog.apply(dialog.checks[0].remedies[0])
    assert not window.findChild(QMessageBox)
    settle(window)
    assert window.document.digest.log.failure_count == 5


def test_users_text_is_never_html(window, tmp_path):
    rows = [["<h1>A</h1>", date, "<img src=x> and a long tail", *rest] for _asset, date, _mode, *rest in ROWS]
    open_import_dialog(window, write_text(tmp_path, as_text([HEADERS, *rows]))).import_button.click()
    figures(window, "overview")
    assert {label.textFormat() for label in window.results.findChildren(QLabel)} == {Qt.TextFormat.PlainText}
    model = window.data.events.records
    mode_cell = model.index(0, model.columns.index("mode"))
    assert "&lt;img src=x&gt;" in model.data(mode_cell, Qt.ItemDataRole.ToolTipRole)


def test_help_opens_on_the_current_question(window):
    for name, question in QUESTIONS.items():
        window.navigator.go(tab=name)
        window.show_help()
        assert window.help.browser.toPlainText().startswith(question.question)


def test_help_says_when_a_page_is_missing(window):
    window.show_help()
    window.help.browser.anchorClicked.emit(QUrl("no-such-page.md"))
    assert window.help.browser.toPlainText() == "The manual has no page no-such-page.md."
