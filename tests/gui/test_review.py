"""The monthly loop: a log up to some month, an action, an update, and the report."""

import re
from datetime import date

import pandas as pd
from openpyxl import load_workbook
from PySide6.QtWidgets import QTableWidgetItem

from engine.analyses.review import reports_for_meeting
from engine.log.figure import Figure
from engine.log.scope import Scope
from engine.report.plots import ReferenceLine
from engine.report.report import Report
from gui.app.driving import open_import_dialog, report_in_view, settle
from gui.importing.update_dialog import UpdateDialog
from gui.review.action_dialog import ActionDialog
from tests.logs import EXAMPLES, run
from tests.plants import FIRST_DATE, constant_rates, draw_failures


def write_exports(folder):
    """Return a plant's log, after writing it as it was exported in February and in December 2023.

    Seals fail three times as often from day 200. After their fix on 1 March 2023, they fail half as often as at first.
    """
    fix_day = 424
    rates = constant_rates()
    seal_rates = rates[:, 0]
    seal_rates[:, 200:fix_day] *= 3
    seal_rates[:, fix_day:] *= 0.5
    failures = draw_failures(rates)
    table = pd.DataFrame(
        {
            "Asset": failures.asset,
            "Date": FIRST_DATE + pd.to_timedelta(failures.day, "D"),
            "Mode": failures["mode"],
            "Downtime (h)": failures.downtime,
        }
    )
    table[table.Date < "2023-03-01"].to_csv(folder / "february.csv", index=False)
    table.to_csv(folder / "december.csv", index=False)
    return table


def page_count(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def type_plant_target(dialog, figure, text):
    dialog.table.setItem(0, list(Figure).index(figure), QTableWidgetItem(text))


def test_an_action_from_a_story_is_judged_after_the_update_and_reported(window, tmp_path):
    table = write_exports(tmp_path)
    open_import_dialog(window, tmp_path / "february.csv").analyze_button.click()
    report_in_view(window).findings.cards[0].links["action"].click()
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
    assert action.scope == Scope(modes=("Seal",))
    assert action.day == date(2023, 3, 1)
    assert action.cost == 900
    assert "Not judged yet" in report_in_view(window).findings.cards[0].story.detail

    window.sources.update_from_export([tmp_path / "december.csv"])
    settle(window)
    window.findChild(UpdateDialog).accept()
    figures = report_in_view(window).report.figures
    new_rows = table[table.Date >= "2023-03-01"]
    assert figures["action_1.verdict"] == "better"
    assert figures["action_1.after.failures"] == (new_rows.Mode == "Seal").sum()
    window.run("month")
    view = report_in_view(window)
    assert f"{len(new_rows)} failures" in view.report.findings[-1].text
    markers = [layer for layer in view.charts[0].current_chart.layers if isinstance(layer, ReferenceLine)]
    assert [marker.label for marker in markers] == ["New seal supplier"]

    window.exporter.export_review(tmp_path / "review.pdf")
    settle(window)
    assert page_count(tmp_path / "review.pdf") == 4
    window.edit_action(0).delete_button.click()
    assert report_in_view(window).report.figures["actions"] == 0


def test_a_missed_target_is_red_and_the_options_act_at_once(window, tmp_path):
    table = write_exports(tmp_path)
    open_import_dialog(window, tmp_path / "december.csv").analyze_button.click()
    settle(window)
    dialog = window.edit_targets()
    dialog.plant.setText("Mill 2")
    type_plant_target(dialog, Figure.FAILURES, "5")
    type_plant_target(dialog, Figure.AVAILABILITY, "0.9")
    dialog.save_button.click()
    assert "from 1 to 100 per cent" in dialog.problem.text()
    type_plant_target(dialog, Figure.AVAILABILITY, "90%")
    dialog.save_button.click()
    window.run("month")
    tiles = {tile_view.tile.label: tile_view.tile for tile_view in report_in_view(window).tiles.views}
    assert tiles["Failures in December 2023"].is_alarming
    assert not tiles["Availability"].is_alarming
    assert tiles["Availability"].note.startswith("target 90.0% met")
    window.results.current.options.form.editors["month"].widget.value = "2022-09"
    assert report_in_view(window).report.figures["failures"] == (table.Date.dt.strftime("%Y-%m") == "2022-09").sum()

    window.exporter.export_all(tmp_path / "book.xlsx")
    settle(window)
    book = load_workbook(tmp_path / "book.xlsx")
    dashboard = book.worksheets[0]
    assert dashboard["A1"].value == "Mill 2"
    assert dashboard["A3"].value == str((table.Date >= "2023").sum())
    assert dashboard.page_setup.fitToHeight == 1
    assert len(dashboard._charts) >= 3
    assert book.sheetnames[-1] == "Methods"


def test_the_command_line_makes_the_review_or_one_result(qapp, tmp_path):
    for name, min_pages, max_pages in (("month", 4, 4), ("trend", 1, 8)):
        path = tmp_path / f"{name}.pdf"
        assert run([name, str(EXAMPLES / "pump_station.csv"), "--pdf", str(path)]) == 0
        assert min_pages <= page_count(path) <= max_pages


def test_an_action_is_given_its_machine_in_the_dialog(window, tmp_path):
    asset = write_exports(tmp_path).Asset[0]
    open_import_dialog(window, tmp_path / "december.csv").analyze_button.click()
    settle(window)
    dialog = window.edit_action()
    dialog.assets.tick([asset])
    dialog.save_button.click()
    assert window.document.state.plan.actions[0].scope == Scope((asset,))


def test_the_report_on_a_life_table_holds_the_questions_asked():
    reports = [Report((), analysis=name) for name in ("summary", "losses", "life", "replacement")]
    assert [report.analysis for report in reports_for_meeting(reports)] == ["summary", "life", "replacement"]
