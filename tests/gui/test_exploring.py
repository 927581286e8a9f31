"""From any number to its rows, with real mouse events. What is expected is counted from the file with pandas."""

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest

from engine.log.scope import EVERYTHING, Scope
from gui.app.driving import click, on_bar, on_point, open_import_dialog, settle, view_of
from tests.logs import EXAMPLES
from tests.plants import FIRST, draw, level_rates
from tests.sheets import write_text

PUMPS = pd.read_csv(EXAMPLES / "pump_station.csv").set_axis(["date", "asset", "group", "mode", "hours", "cost"], axis=1)
PUMPS.index += 2  # the rows of the sheet
IN_2024 = PUMPS[PUMPS.date >= "2024"]


@pytest.fixture
def pumps(window):
    window.showNormal()
    window.resize(1366, 730)
    open_import_dialog(window, EXAMPLES / "pump_station.csv").analyze_button.click()
    settle(window)
    return window


def rows_in_view(window):
    model = window.data.events.records
    return [int(model.headerData(line, Qt.Orientation.Vertical)) for line in range(model.rowCount() - 1)]


def shows(window, expected):
    total = f"{len(expected)} failures, {expected.hours.sum():,.{int(expected.hours.sum() < 100)}f} h of downtime"
    assert window.data.events.isVisible()
    assert rows_in_view(window) == expected.index.tolist()
    assert window.drawer.total.text().startswith(total.replace(".0 h", " h"))


def test_the_dashboard_has_the_last_year_against_the_one_before(pumps):
    view, before = view_of(pumps), PUMPS[PUMPS.date.str.startswith("2023")]
    failures, downtime, cost, *_ = (own.tile for own in view.tiles.views)
    assert (failures.label, failures.value, failures.note) == (
        "Failures in 2024",
        f"{len(IN_2024)}",
        f"worse: up from {len(before)} in 2023",
    )
    assert (downtime.value, cost.value) == (f"{IN_2024.hours.sum():.0f} h", f"{IN_2024.cost.sum():,.0f}")
    assert [card.title.text() for card in view.charts] == ["Failures by month", "Where the hours went in 2024"]
    assert view.height() > 0.7 * pumps.height()


def test_a_story_a_tile_a_bar_and_a_month_each_show_their_rows(pumps):
    view = view_of(pumps)
    click(pumps, view.findings.cards[0], QPoint(40, 12))
    shows(pumps, PUMPS[(PUMPS["mode"] == "Seal leak") & (PUMPS.date >= "2024-03-02")])
    click(pumps, view.tiles.views[1])
    shows(pumps, IN_2024)
    click(pumps, ranking := view.charts[1].area.ranking, on_bar(ranking, 1))
    shows(pumps, IN_2024[IN_2024.asset == IN_2024.groupby("asset").hours.sum().nlargest(2).index[1]])
    plot = view.charts[0].area.plot
    click(pumps, plot, on_point(plot, plot.shown.layers[0], 17))
    shows(pumps, PUMPS[PUMPS.date.str.startswith("2023-06")])
    pumps.drawer.links["all"].click()
    assert len(rows_in_view(pumps)) == len(PUMPS)


def test_a_table_row_shows_its_rows_and_its_name_opens_a_page(pumps):
    pumps.run("losses")
    table = view_of(pumps).tables[0]
    table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    click(pumps, table.viewport(), table.visualRect(table.model().index(1, 2)).center())
    shows(pumps, PUMPS[PUMPS.asset == "P-102"])
    click(pumps, table.viewport(), table.visualRect(table.model().index(2, 0)).center())
    assert view_of(pumps).heading.text() == "P-103"


def test_a_double_click_narrows_everything_and_back_undoes_it(pumps):
    view = view_of(pumps)
    click(pumps, ranking := view.charts[1].area.ranking, on_bar(ranking, 0), twice=True)
    own = IN_2024[IN_2024.asset == "P-203"]
    assert (pumps.filters.assets.text, pumps.filters.period.text) == ("P-203", "2024")
    assert (view.heading.text(), view.tiles.views[0].tile.value) == ("Summary: P-203 · 2024", str(len(own)))
    assert rows_in_view(pumps) == own.index.tolist()
    assert not pumps.drawer.is_open

    pumps.filters.period.cross.click()
    assert view_of(pumps).report.figures["failures"] == (PUMPS.asset == "P-203").sum()
    QTest.mouseClick(pumps.windowHandle(), Qt.MouseButton.BackButton, pos=QPoint(600, 400))
    assert view_of(pumps).report.figures["failures"] == len(own)
    pumps.activateWindow()
    QTest.keyClick(pumps.windowHandle(), Qt.Key.Key_Left, Qt.KeyboardModifier.AltModifier)
    assert view_of(pumps).report.scope == EVERYTHING
    QTest.mouseClick(pumps.windowHandle(), Qt.MouseButton.ForwardButton, pos=QPoint(600, 400))
    assert view_of(pumps).report.figures["failures"] == len(own)


def test_a_page_is_one_click_from_the_rows_the_event_plot_and_the_search(pumps, qtbot):
    click(pumps, view_of(pumps).findings.cards[0].links["rows"])
    table, first = pumps.data.events, PUMPS.loc[rows_in_view(pumps)[0]].asset
    click(pumps, table.viewport(), table.visualRect(table.model().index(0, 0)).topLeft() + QPoint(10, 8))
    view = view_of(pumps)
    assert (view.heading.text(), view.tiles.views[0].tile.value) == (first, str((IN_2024.asset == first).sum()))

    qtbot.keyClicks(pumps.search, "p-203\r")
    view, own = view_of(pumps), PUMPS[PUMPS.asset == "P-203"]
    assert "It is 1st of the 4 assets of group South by downtime in 2024" in view.report.findings[1].text
    assert [card.story.kind for card in view.findings.cards] == ["outlier"]
    assert [str(row[0]) for row in view.report.tables[0].rows] == own.date.str[:10].tolist()[:-11:-1]
    assert sum(len(own.x) for own in view.charts[0].shown.layers) == len(own)

    pumps.run("data")
    pumps.event_panel.lanes.value = True
    settle(pumps)
    plot = pumps.event_panel.plot
    click(pumps, plot, QPoint(20, plot.mapFromScene(plot.view.mapViewToScene(QPointF(0, 0))).y()))
    assert view_of(pumps).heading.text() == min(PUMPS["mode"])


def test_the_search_finds_orders(window, tmp_path, qtbot):
    text = "Order,Date,Description\n4711,2024-01-01,Hose burst\n4712,2024-01-05,worn hose\n5001,2024-01-07,oil leak\n"
    open_import_dialog(window, write_text(tmp_path, text)).analyze_button.click()
    for typed, rows in (("HOSE", [2, 3]), ("5001", [4])):
        settle(window)
        qtbot.keyClicks(window.search, typed + "\r")
        settle(window)
        assert rows_in_view(window) == rows


def test_filters_narrow_the_results_the_table_and_the_event_plot(pumps, qtbot):
    filters = pumps.filters
    filters.modes.open()
    filters.modes.names.tick(["Bearing"])
    filters.add_field("Group")
    settle(pumps)
    filters.fields["Group"].names.tick(["North"])
    filters.period.open()
    filters.period_form.usual["Last year"].click()
    expected = PUMPS[(PUMPS["mode"] == "Bearing") & (PUMPS.group == "North") & PUMPS.date.str.startswith("2023")]
    assert view_of(pumps).heading.text() == "Summary: Bearing · Group: North · 2023"
    pumps.run("data")
    settle(pumps)
    assert rows_in_view(pumps) == expected.index.tolist()
    assert sum(len(own.getData()[0]) for own in pumps.event_panel.plot._scatters.values()) == len(expected)

    filters.period.open()
    filters.period_form.edges["start"].clear()
    qtbot.keyClicks(filters.period_form.edges["start"], "2022-05-01\t")
    qtbot.keyClicks(filters.period.popup.focusWidget(), "2022-09-30\r")
    assert filters.period.text == "May 2022 to Sep 2022"


def test_a_scope_without_failures_says_so(pumps):
    pumps.navigator.go(scope=Scope(start=1, end=2))
    settle(pumps)
    assert "None of the chosen assets was under observation" in pumps.results.current.message.text()


def test_edits_under_a_filter_reach_the_right_rows(pumps):
    pumps.navigator.go(tab="data", scope=Scope(("P-203",)))
    settle(pumps)
    table, own = pumps.data.events, PUMPS[PUMPS.asset == "P-203"]
    model, cost = table.records, table.records.columns.index("cost")
    model.setData(model.index(3, cost), "7")
    table.setCurrentIndex(model.index(4, cost))
    table.fill_down()
    table.setCurrentIndex(model.index(1, 0))
    table.delete_rows()
    model.setData(model.index(model.rowCount() - 1, 0), "P-9")
    table.sort_by(cost, False)
    settle(pumps)
    events = pumps.document.dataset.events
    assert events["row"][events["cost"] == 7].tolist() == own.index[3:5].tolist()
    assert sorted(rows_in_view(pumps)) == [*own.index.delete(1), PUMPS.index[-1] + 1]
    assert len(events) == len(PUMPS)


def test_a_question_leads_with_its_verdict_and_keeps_its_tables_under_details(pumps):
    pumps.results.ask.click()
    assert "when the assets were new" in pumps.results.ask.reasons["burn-in"]
    pumps.results.ask.buttons["trend"].click()
    view = view_of(pumps)
    assert (len(view.charts), view.tables, pumps.results.current.options.isVisible()) == (2, [], True)
    view.details_button.click()
    assert len(view_of(pumps).tables) == len(view.report.tables) > 2


def test_a_reopened_project_shows_its_results_in_its_scope(pumps, tmp_path):
    pumps.navigator.go(tab="trend", scope=Scope(("P-101",)))
    pumps.files.save(path := tmp_path / "pumps.repairscope")
    settle(pumps)
    pumps.open_paths([path])
    assert view_of(pumps).report.figures["failures"] == (PUMPS.asset == "P-101").sum()
    assert "trend" in pumps.results.names
    pumps.navigator.go(scope=EVERYTHING)
    assert not pumps.isWindowModified()


def test_hundreds_of_assets_get_the_worst_lanes_and_whole_names(window, tmp_path):
    rates = level_rates(300, 0.2)
    rates[123] *= 20
    table = draw(rates)
    table = pd.DataFrame(
        {"Equipment": table.asset.str[5:].astype(int) + 10_004_000, "Date": FIRST + pd.to_timedelta(table.day, "D")}
    )
    words = np.array(["Crusher", "Screen", "Feeder"])[table.Equipment % 3]
    table["Equipment description"] = [
        f"{word} on the long overland belt {n % 1000}" for word, n in zip(words, table.Equipment, strict=True)
    ]
    table.to_csv(path := tmp_path / "log.csv", index=False)
    open_import_dialog(window, path).import_button.click()
    settle(window)
    lanes, name = (
        window.event_panel.plot.plotItem.getAxis("left").axis.categories,
        table["Equipment description"][table.Equipment == 10_004_123].iloc[0],
    )
    assert (lanes[0], lanes[-1]) == (f"10004123 ({name})", f"{table.Equipment.nunique() - len(lanes) + 1} others")
    window.run("summary")
    ranking = view_of(window).charts[1].area.ranking
    assert ranking.lines[0].bar.name == lanes[0]
    assert all(ranking.rect().contains(line.name.toRect().adjusted(0, 0, -2, 0)) for line in ranking.lines)


def test_the_first_window_has_its_status_bar_on_the_screen(window):
    corner = window.status.mapToGlobal(window.status.rect().bottomRight())
    assert window.isMaximized()
    assert window.screen().availableGeometry().contains(corner)
