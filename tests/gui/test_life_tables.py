"""Life tables in the import dialog and in the table."""

import pandas as pd
import pytest

from gui.app.driving import open_import_dialog, report_in_view, settle
from tests.gui.driving import choose
from tests.importing.life_tables import CHARTS, LIVES
from tests.logs import EXAMPLES
from tests.sheets import lives_in, write_text


def open_dialog_on(window, folder, table):
    return open_import_dialog(window, write_text(folder, table.replace("|", "\n")))


def choose_and_wait(window, choice, value):
    choose(choice, value)
    settle(window)


def type_into(window, view, row, column, text):
    model = view.records
    model.setData(model.index(row, model.columns.index(column)), text)
    settle(window)


def lives_of(window):
    settle(window)
    return lives_in(window.document.digest.log)


def test_the_meaning_of_0_and_1_is_asked_and_answered(window, tmp_path):
    dialog = open_dialog_on(window, tmp_path, LIVES["jmp_censor_code"][0])
    assert dialog.totals.figures["Units"] == "3 failed, 2 still running"
    dialog.reading.questions.buttons["type"][1].click()
    settle(window)
    assert dialog.totals.figures["Units"] == "2 failed, 3 still running"
    assert dialog.totals.figures["Read as"] == "1 = failed, 0 = still running"
    assert not dialog.reading.questions.buttons


def test_lives_or_repairs_is_asked_and_the_layout_can_be_changed_back(window, tmp_path):
    dialog = open_dialog_on(window, tmp_path, "Hours|10|20|30")
    dialog.reading.questions.buttons["layout"][1].click()
    settle(window)
    assert dialog.totals.figures["Units"] == "3 failed, 0 still running"
    choose_and_wait(window, dialog.reading.roles.layout_choice, "events")
    assert dialog.totals.figures["Failures"] == "3"
    assert dialog.reading.questions.buttons == {}


def test_an_entry_is_corrected_to_a_last_inspection(window, tmp_path):
    dialog = open_dialog_on(window, tmp_path, LIVES["r_counting"][0])
    choose_and_wait(window, dialog.reading.roles.column_choices["last_good"], ("start",))
    dialog.import_button.click()
    assert lives_of(window) == sorted(["5-30", "0-10", "50+", "0-20", "40+"])


def test_a_chart_of_returns_is_imported(window, tmp_path):
    open_dialog_on(window, tmp_path, CHARTS["nevada"]).analyze_button.click()
    settle(window)
    assert window.status.extent.text() == "21 failures among 390 units, up to 3 months"


def test_a_life_table_is_typed(window):
    window.menus.new.trigger()
    events = window.data.events
    assert "last_good" not in events.records.columns
    for row, text in enumerate(("500+", "<100", "100-200", "350")):
        type_into(window, events, row, "time", text)
    type_into(window, events, 3, "entry", "40")
    assert lives_of(window) == ["0-100", "100-200", "40>350", "500+"]
    type_into(window, events, 2, "last_good", "250")
    assert "last seen working after it had failed in row 3" in window.data.problem.text()


def test_an_entry_is_given_under_assets(window, tmp_path):
    open_dialog_on(window, tmp_path, "Serial,Hours,Status|A,30,F|B,50,S").import_button.click()
    settle(window)
    type_into(window, window.data.assets, 1, "start", "20")
    assert lives_of(window) == ["20>50+", "30"]


def test_a_table_without_failures_is_imported(window, tmp_path):
    open_dialog_on(window, tmp_path, LIVES["no_failures"][0]).import_button.click()
    assert lives_of(window) == ["10+", "20+"]
    assert window.status.extent.text() == "0 failures among 2 units, up to 20 hours"


def test_an_inspection_table_in_excel_gives_a_replacement_interval(window, tmp_path):
    """The example's true lives are Weibull(2.8, 9000), for which these costs give 3,750 hours."""
    table = pd.read_csv(EXAMPLES / "bearing_inspections.csv")
    table.to_excel(tmp_path / "bearings.xlsx", index=False)
    open_import_dialog(window, tmp_path / "bearings.xlsx").analyze_button.click()
    settle(window)
    window.run("replacement")
    settle(window)
    editors = window.results.current.options.form.editors
    editors["planned_cost"].widget.setText("400")
    editors["failure_cost"].widget.setText("3000")
    window.run()
    figures = report_in_view(window).report.figures
    assert figures["interval.lower"] < 3750 < figures["interval.upper"] < 5000


def test_several_factors_are_ticked_in_the_panel(window):
    open_import_dialog(window, EXAMPLES / "bottling_plant.csv").analyze_button.click()
    settle(window)
    window.run("drivers")
    settle(window)
    window.results.current.options.form.editors["factors"].widget.tick(["Line", "Shift"])
    window.run()
    failures = pd.read_csv(EXAMPLES / "bottling_plant.csv").query("`Work type` != 'Preventive'")
    by_shift = failures.Shift.value_counts()
    report = report_in_view(window).report
    assert ("Factors", "Line; Shift") in report.settings
    assert report.figures["Shift.Night.ratio"] == pytest.approx(by_shift["Night"] / by_shift["Early"], rel=0.01)


def test_the_count_inspected_can_be_chosen_by_hand(window, tmp_path):
    dialog = open_dialog_on(window, tmp_path, "Years,Alpha,Beta|1,20,1|2,19,2|3,17,4")
    choose_and_wait(window, dialog.reading.roles.layout_choice, "lives")
    for role, header in (("age", "Years"), ("inspected", "Alpha"), ("count", "Beta")):
        assert dialog.reading.roles.column_choices[role].isVisibleTo(dialog.reading)
        choose_and_wait(window, dialog.reading.roles.column_choices[role], (header,))
    assert dialog.totals.figures["Units"] == "7 failed, 13 still running"
