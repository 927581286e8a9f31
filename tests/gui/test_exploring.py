"""Clicks, filters and the search, with real mouse events. The expected rows are selected from the file with pandas."""

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest

from engine.log.scope import EVERYTHING, Scope
from gui.app.driving import click, open_import_dialog, point_on_ranking_bar, point_on_series_bar, report_in_view, settle
from tests.logs import EXAMPLES
from tests.plants import FIRST_DATE, constant_rates, draw_failures
from tests.sheets import write_text

PUMPS = pd.read_csv(EXAMPLES / "pump_station.csv").set_axis(["date", "asset", "group", "mode", "hours", "cost"], axis=1)
PUMPS.index += 2  # numbered like the rows of the sheet, which start under the header
IN_2023 = PUMPS[PUMPS.date.str.startswith("2023")]
IN_2024 = PUMPS[PUMPS.date >= "2024"]


@pytest.fixture
def pumps(window):
    """The window at the size of a small laptop, showing the summary of the pump station."""
    window.showNormal()
    window.resize(1366, 730)
    open_import_dialog(window, EXAMPLES / "pump_station.csv").analyze_button.click()
    settle(window)
    return window


def rows_in_view(window):
    """Return the sheet's row numbers of the rows in the table, without the empty row for typing."""
    model = window.data.events.records
    return [int(model.headerData(row, Qt.Orientation.Vertical)) for row in range(model.rowCount() - 1)]


def assert_drawer_shows(window, expected):
    hours = expected.hours.sum()
    hours_text = f"{hours:,.1f}".removesuffix(".0") if hours < 100 else f"{hours:,.0f}"
    assert window.data.events.isVisible()
    assert rows_in_view(window) == expected.index.tolist()
    assert window.drawer.total.text().startswith(f"{len(expected)} failures, {hours_text} h of downtime")


def test_the_dashboard_has_the_last_year_against_the_one_before(pumps):
    view = report_in_view(pumps)
    failures, downtime, cost, *_ = (tile_view.tile for tile_view in view.tiles.views)
    assert failures.label == "Failures in 2024"
    assert failures.value == f"{len(IN_2024)}"
    assert failures.note == f"worse: up from {len(IN_2023)} in 2023"
    assert downtime.value == f"{IN_2024.hours.sum():.0f} h"
    assert cost.value == f"{IN_2024.cost.sum():,.0f}"
    assert [card.title.text() for card in view.charts] == ["Failures by month", "Where the hours went in 2024"]
    assert view.height() > 0.7 * pumps.height()


def test_a_story_a_tile_a_bar_and_a_month_each_show_their_rows(pumps):
    view = report_in_view(pumps)
    click(pumps, view.findings.cards[0], QPoint(40, 12))
    assert_drawer_shows(pumps, PUMPS[(PUMPS["mode"] == "Seal leak") & (PUMPS.date >= "2024-03-02")])
    click(pumps, view.tiles.views[1])
    assert_drawer_shows(pumps, IN_2024)
    ranking = view.charts[1].area.ranking
    click(pumps, ranking, point_on_ranking_bar(ranking, 1))
    second_worst_asset = IN_2024.groupby("asset").hours.sum().nlargest(2).index[1]
    assert_drawer_shows(pumps, IN_2024[IN_2024.asset == second_worst_asset])
    plot = view.charts[0].area.plot
    click(pumps, plot, point_on_series_bar(plot, plot.chart.layers[0], 17))
    assert_drawer_shows(pumps, PUMPS[PUMPS.date.str.startswith("2023-06")])
    pumps.drawer.links["all"].click()
    assert len(rows_in_view(pumps)) == len(PUMPS)


def test_a_table_row_shows_its_rows_and_its_name_opens_a_page(pumps):
    pumps.run("losses")
    table = report_in_view(pumps).tables[0]
    table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    click(pumps, table.viewport(), table.visualRect(table.model().index(1, 2)).center())
    assert_drawer_shows(pumps, PUMPS[PUMPS.asset == "P-102"])
    click(pumps, table.viewport(), table.visualRect(table.model().index(2, 0)).center())
    assert report_in_view(pumps).heading.text() == "P-103"


def test_a_double_click_narrows_everything_and_back_undoes_it(pumps):
    view = report_in_view(pumps)
    ranking = view.charts[1].area.ranking
    click(pumps, ranking, point_on_ranking_bar(ranking, 0), twice=True)
    narrowed = IN_2024[IN_2024.asset == "P-203"]
    assert pumps.filters.assets.text == "P-203"
    assert pumps.filters.period.text == "2024"
    assert view.heading.text() == "Summary: P-203 · 2024"
    assert view.tiles.views[0].tile.value == str(len(narrowed))
    assert rows_in_view(pumps) == narrowed.index.tolist()
    assert not pumps.drawer.is_open

    pumps.filters.period.remove_button.click()
    assert report_in_view(pumps).report.figures["failures"] == (PUMPS.asset == "P-203").sum()
    QTest.mouseClick(pumps.windowHandle(), Qt.MouseButton.BackButton, pos=QPoint(600, 400))
    assert report_in_view(pumps).report.figures["failures"] == len(narrowed)
    pumps.activateWindow()
    QTest.keyClick(pumps.windowHandle(), Qt.Key.Key_Left, Qt.KeyboardModifier.AltModifier)
    assert report_in_view(pumps).report.scope == EVERYTHING
    QTest.mouseClick(pumps.windowHandle(), Qt.MouseButton.ForwardButton, pos=QPoint(600, 400))
    assert report_in_view(pumps).report.figures["failures"] == len(narrowed)


def test_a_page_is_one_click_from_the_rows_the_event_plot_and_the_search(pumps, qtbot):
    click(pumps, report_in_view(pumps).findings.cards[0].links["rows"])
    table = pumps.data.events
    first_asset = PUMPS.loc[rows_in_view(pumps)[0]].asset
    click(pumps, table.viewport(), table.visualRect(table.model().index(0, 0)).topLeft() + QPoint(10, 8))
    view = report_in_view(pumps)
    assert view.heading.text() == first_asset
    assert view.tiles.views[0].tile.value == str((IN_2024.asset == first_asset).sum())

    qtbot.keyClicks(pumps.search, "p-203\r")
    view = report_in_view(pumps)
    failures = PUMPS[PUMPS.asset == "P-203"]
    assert "It is 1st of the 4 assets of group South by downtime in 2024" in view.report.findings[1].text
    assert [card.story.kind for card in view.findings.cards] == ["outlier"]
    last_ten_days = failures.date.str[:10].tolist()[-10:]
    assert [str(row[0]) for row in view.report.tables[0].rows] == last_ten_days[::-1]
    assert sum(len(layer.x) for layer in view.charts[0].current_chart.layers) == len(failures)

    pumps.run("data")
    pumps.event_panel.lane_choice.value = True
    settle(pumps)
    plot = pumps.event_panel.plot
    first_lane_y = plot.mapFromScene(plot.view.mapViewToScene(QPointF(0, 0))).y()
    click(pumps, plot, QPoint(20, first_lane_y))
    assert report_in_view(pumps).heading.text() == min(PUMPS["mode"])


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
    filters.modes.tick_list.tick(["Bearing"])
    filters.add_field("Group")
    settle(pumps)
    filters.fields["Group"].tick_list.tick(["North"])
    filters.period.open()
    filters.period_form.preset_buttons["Last year"].click()
    expected = IN_2023[(IN_2023["mode"] == "Bearing") & (IN_2023.group == "North")]
    assert report_in_view(pumps).heading.text() == "Summary: Bearing · Group: North · 2023"
    pumps.run("data")
    settle(pumps)
    assert rows_in_view(pumps) == expected.index.tolist()
    scatters = pumps.event_panel.plot._scatters.values()
    assert sum(len(scatter.getData()[0]) for scatter in scatters) == len(expected)

    filters.period.open()
    filters.period_form.start_edit.clear()
    qtbot.keyClicks(filters.period_form.start_edit, "2022-05-01\t")
    qtbot.keyClicks(filters.period.popup.focusWidget(), "2022-09-30\r")
    assert filters.period.text == "May 2022 to Sep 2022"


def test_a_scope_without_failures_says_so(pumps):
    pumps.navigator.go(scope=Scope(start=1, end=2))
    settle(pumps)
    assert "None of the chosen assets was under observation" in pumps.results.current.message.text()


def test_edits_under_a_filter_reach_the_right_rows(pumps):
    pumps.navigator.go(tab="data", scope=Scope(("P-203",)))
    settle(pumps)
    filtered = PUMPS[PUMPS.asset == "P-203"]
    table = pumps.data.events
    model = table.records
    cost_column = model.columns.index("cost")
    model.setData(model.index(3, cost_column), "7")
    table.setCurrentIndex(model.index(4, cost_column))
    table.fill_down()
    table.setCurrentIndex(model.index(1, 0))
    table.delete_rows()
    model.setData(model.index(model.rowCount() - 1, 0), "P-9")
    table.sort_by(cost_column, False)
    settle(pumps)
    events = pumps.document.dataset.events
    assert events["row"][events["cost"] == 7].tolist() == filtered.index[3:5].tolist()
    assert sorted(rows_in_view(pumps)) == [*filtered.index.delete(1), PUMPS.index[-1] + 1]
    assert len(events) == len(PUMPS)


def test_a_question_leads_with_its_verdict_and_keeps_its_tables_under_details(pumps):
    pumps.results.ask_button.click()
    assert "when the assets were new" in pumps.results.ask_button.reasons["burn-in"]
    pumps.results.ask_button.buttons["trend"].click()
    view = report_in_view(pumps)
    assert len(view.charts) == 2
    assert view.tables == []
    assert pumps.results.current.options.isVisible()
    view.details_button.click()
    assert len(report_in_view(pumps).tables) == len(view.report.tables)
    assert len(view.report.tables) > 2


def test_a_click_on_a_tab_opens_it_after_an_earlier_tab_was_closed(pumps):
    results = pumps.results
    for name in ("trend", "overview", "summary"):
        pumps.run(name)
    results.close_tab("trend")
    settle(pumps)
    click(pumps, results.bar, results.bar.tabRect(results.tab_names.index("overview")).center())
    assert "trend" not in results.tab_names
    assert results.current.name == "overview"


def test_a_reopened_project_shows_its_results_in_its_scope(pumps, tmp_path):
    pumps.navigator.go(tab="trend", scope=Scope(("P-101",)))
    path = tmp_path / "pumps.repairscope"
    pumps.files.save(path)
    settle(pumps)
    pumps.open_paths([path])
    assert report_in_view(pumps).report.figures["failures"] == (PUMPS.asset == "P-101").sum()
    assert "trend" in pumps.results.tab_names
    pumps.navigator.go(scope=EVERYTHING)
    assert not pumps.isWindowModified()


def test_hundreds_of_assets_get_the_worst_lanes_and_whole_names(window, tmp_path):
    rates = constant_rates(300, 0.2)
    rates[123] *= 20
    failures = draw_failures(rates)
    codes = failures.asset.str[5:].astype(int) + 10_004_000
    table = pd.DataFrame({"Equipment": codes, "Date": FIRST_DATE + pd.to_timedelta(failures.day, "D")})
    kinds = np.array(["Crusher", "Screen", "Feeder"])[table.Equipment % 3]
    table["Equipment description"] = [
        f"{kind} on the long overland belt {code % 1000}" for kind, code in zip(kinds, table.Equipment, strict=True)
    ]
    path = tmp_path / "log.csv"
    table.to_csv(path, index=False)
    open_import_dialog(window, path).import_button.click()
    settle(window)
    lanes = window.event_panel.plot.plotItem.getAxis("left").axis.categories
    worst_name = table["Equipment description"][table.Equipment == 10_004_123].iloc[0]
    assert lanes[0] == f"10004123 ({worst_name})"
    assert lanes[-1] == f"{table.Equipment.nunique() - len(lanes) + 1} others"
    window.run("summary")
    ranking = report_in_view(window).charts[1].area.ranking
    assert ranking.bar_layouts[0].bar.name == lanes[0]
    for layout in ranking.bar_layouts:
        assert ranking.rect().contains(layout.name_box.toRect().adjusted(0, 0, -2, 0))


def test_the_first_window_has_its_status_bar_on_the_screen(window):
    corner = window.status.mapToGlobal(window.status.rect().bottomRight())
    assert window.isMaximized()
    assert window.screen().availableGeometry().contains(corner)
