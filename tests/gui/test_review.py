"""The monthly loop: a log up to some month, an action, an update, and the report."""

import re
from datetime import date

import pandas as pd
from openpyxl import load_workbook
from PySide6.QtWidgets import QTableWidgetItem

from engine.analyses.review import for_the_meeting
from engine.log.scope import Scope
from engine.report.plots import Marker
from engine.report.report import Report
from gui.app.driving import open_import_dialog, settle, view_of
from gui.importing.update_dialog import UpdateDialog
from gui.review.action_dialog import ActionDialog
from tests.logs import EXAMPLES, run
from tests.plants import DAY, FIRST, draw, level_rates


def exports(folder):
    """Seals fail three times as often from day 200, until they are fixed on 1 March 2023."""
    rates = level_rates()
    rates[:, 0] *= 1 + 2 * ((DAY >= 200) & (DAY < 424))
    rates[:, 0] *= 1 - 0.5 * (DAY >= 424)
    table = draw(rates)
    table = pd.DataFrame(
        {
            "Asset": table.asset,
            "Date": FIRST + pd.to_timedelta(table.day, "D"),
            "Mode": table["mode"],
            "Downtime (h)": table.downtime,
        }
    )
    table[table.Date < "2023-03-01"].to_csv(folder / "february.csv", index=False)
    table.to_csv(folder / "december.csv", index=False)
    return table


def pages_of(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def test_an_action_from_a_story_is_judged_after_the_update_and_reported(window, tmp_path):
    table = exports(tmp_path)
    open_import_dialog(window, tmp_path / "february.csv").analyze_button.click()
    view_of(window).findings.cards[0].links["action"].click()
    dialog = window.findChild(ActionDialog)
    dialog.title.setText("New seal supplier")
    for text in ("", "soon", "2023-02-30"):
        dialog.day.setText(text)
        dialog.save_button.click()
        assert dialog.problem.text().startswith("In place from")
    dialog.day.setText("2023-03-01")
    dialog.cost.setText("much")
    dialog.save_button.click()
    assert dialog.problem.text().startswith("Cost")
    dialog.cost.setText("900")
    dialog.save_button.click()
    (action,) = window.document.state.plan.actions
    assert (action.scope, action.day, action.cost) == (Scope(modes=("Seal",)), date(2023, 3, 1), 900)
    assert "Not judged yet" in view_of(window).findings.cards[0].story.detail

    window.sources.update_from_export([tmp_path / "december.csv"])
    settle(window)
    window.findChild(UpdateDialog).accept()
    figures, new = view_of(window).report.figures, table[table.Date >= "2023-03-01"]
    assert (figures["action_1.verdict"], figures["action_1.after.failures"]) == ("better", (new.Mode == "Seal").sum())
    window.run("month")
    view = view_of(window)
    assert f"{len(new)} failures" in view.report.findings[-1].text
    assert [own.label for own in view.charts[0].shown.layers if isinstance(own, Marker)] == ["New seal supplier"]

    window.exporter.export_review(tmp_path / "review.pdf")
    settle(window)
    assert pages_of(tmp_path / "review.pdf") == 4
    window.edit_action(0).delete_button.click()
    assert view_of(window).report.figures["actions"] == 0


def test_a_missed_target_is_red_and_the_options_act_at_once(window, tmp_path):
    table = exports(tmp_path)
    open_import_dialog(window, tmp_path / "december.csv").analyze_button.click()
    settle(window)
    dialog = window.edit_targets()
    dialog.plant.setText("Mill 2")
    dialog.table.setItem(0, 0, QTableWidgetItem("5"))
    dialog.table.setItem(0, 5, QTableWidgetItem("0.9"))
    dialog.save_button.click()
    assert "from 1 to 100 per cent" in dialog.problem.text()
    dialog.table.setItem(0, 5, QTableWidgetItem("90%"))
    dialog.save_button.click()
    window.run("month")
    tiles = {own.tile.label: own.tile for own in view_of(window).tiles.views}
    assert (tiles["Failures in December 2023"].is_alarming, tiles["Availability"].is_alarming) == (True, False)
    assert tiles["Availability"].note.startswith("target 90.0% met")
    window.results.current.options.form.editors["month"].widget.value = "2022-09"
    assert view_of(window).report.figures["failures"] == (table.Date.dt.strftime("%Y-%m") == "2022-09").sum()

    window.exporter.export_all(tmp_path / "book.xlsx")
    settle(window)
    book = load_workbook(tmp_path / "book.xlsx")
    first = book.worksheets[0]
    assert (first["A1"].value, book.sheetnames[-1], first.page_setup.fitToHeight) == ("Mill 2", "Methods", 1)
    assert (first["A3"].value, len(first._charts) >= 3) == (str((table.Date >= "2023").sum()), True)


def test_the_command_line_makes_the_review_or_one_result(qapp, tmp_path):
    for name, pages in (("month", range(4, 5)), ("trend", range(1, 9))):
        assert run([name, str(EXAMPLES / "pump_station.csv"), "--pdf", str(path := tmp_path / f"{name}.pdf")]) == 0
        assert pages_of(path) in pages


def test_an_action_is_given_its_machine_in_the_dialog(window, tmp_path):
    asset = exports(tmp_path).Asset[0]
    open_import_dialog(window, tmp_path / "december.csv").analyze_button.click()
    settle(window)
    dialog = window.edit_action()
    dialog.assets.tick([asset])
    dialog.save_button.click()
    assert window.document.state.plan.actions[0].scope == Scope((asset,))


def test_the_report_on_a_life_table_holds_the_questions_asked():
    made = [Report((), analysis=name) for name in ("summary", "losses", "life", "replacement")]
    assert [own.analysis for own in for_the_meeting(made)] == ["summary", "life", "replacement"]
