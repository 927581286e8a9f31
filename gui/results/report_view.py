"""Shows any Report: as a dashboard, or as a verdict with its plots, key numbers and details."""

from collections.abc import Iterator, Sequence
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QBoxLayout, QScrollArea, QVBoxLayout, QWidget

from engine.analyses.question import Place
from engine.report.plots import Chart, group_by_slot
from engine.report.report import Report, Table
from gui.exploring.requests import ReportContext
from gui.results.chart_card import ChartCard
from gui.results.findings_view import FindingsView, card, warning_widgets
from gui.results.table_view import ReportTableView
from gui.results.tile_view import TileRow
from gui.widgets.basic import STRETCH, button, clear_layout, column, label, panel, row

_CHARTS_PER_ROW = 2
_FINDINGS_ABOVE_CHARTS = 3  # on a question's tab; more would push the charts off the screen

# In pixels.
_GAP = 10
_STORY_PLOT_WIDTH = 430
_DASHBOARD_STORY_PLOT_WIDTH = 250
_PLOT_HEIGHTS = {Place.DASHBOARD: 180, Place.PAGE: 225, Place.QUESTION: 260}
_MIN_WIDTHS_FOR_TWO_COLUMNS = {Place.DASHBOARD: 1000, Place.PAGE: 820, Place.QUESTION: 760}


class ReportView(QScrollArea):
    """A scrolling page for a report. `place` chooses the layout.

    The view stays when its report is replaced, so that it can use its slow widgets again. It builds one part in each
    turn of the event loop, so that the window never freezes. For this, the building methods yield after each part.
    """

    def __init__(self, place: Place) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.report = Report(())
        self._place = place
        is_dashboard = place is Place.DASHBOARD
        self.heading = label(role="headline")
        self.tiles = TileRow()
        self.findings = FindingsView(_DASHBOARD_STORY_PLOT_WIDTH if is_dashboard else _STORY_PLOT_WIDTH)
        self._findings_below_charts = FindingsView(_STORY_PLOT_WIDTH)
        self.charts: list[ChartCard] = []  # without those under Details
        self.tables: list[ReportTableView] = []  # with those under Details, while it is open
        self.offers = column()  # the tab fills this, above a dashboard's findings
        self.notes = column()  # and this, below them
        self._charts_layout: QBoxLayout = column() if is_dashboard else row()
        self._warnings_layout = column()
        self._key_tables_layout = column()
        self._details_layout = column()
        self.details_button = button("", self._toggle_details, role="handle")
        self._shows_details = False
        self._build_steps: Iterator[None] | None = None
        self._build_timer = QTimer(self, interval=0)
        self._build_timer.timeout.connect(self._build_next_part)

        # The row that turns into a column in a narrow window.
        self._two_columns: QBoxLayout = self._dashboard_columns() if is_dashboard else self._charts_layout
        page = self._dashboard_page() if is_dashboard else self._verdict_page()
        for layout in (page, self._charts_layout, self._two_columns, self._key_tables_layout, self._details_layout):
            layout.setSpacing(_GAP)
        page.setContentsMargins(12, _GAP, 12, _GAP)
        self.setWidget(panel(page))

    @property
    def is_building(self) -> bool:
        """Return whether parts of the page are still to be built."""
        return self._build_steps is not None

    def show_report(self, report: Report, context: ReportContext, heading: str) -> None:
        """Show the heading and the tiles at once, and start to build the rest."""
        if report.scope != self.report.scope:
            self.verticalScrollBar().setValue(0)
        self.report = report
        self._context = context
        self.setAccessibleName(f"Result: {report.question}")
        self.heading.setText(heading)
        self.heading.setVisible(bool(heading))
        self.tiles.show_tiles(report.tiles, context)
        self._start_building(self._build_page())

    def resizeEvent(self, event: Any) -> None:
        is_narrow = self.width() < _MIN_WIDTHS_FOR_TWO_COLUMNS[self._place]
        direction = QBoxLayout.Direction.TopToBottom if is_narrow else QBoxLayout.Direction.LeftToRight
        self._two_columns.setDirection(direction)
        super().resizeEvent(event)

    def _dashboard_columns(self) -> QBoxLayout:
        """Return the findings at the left and the charts at the right."""
        left = column(
            self.offers,
            self.findings,
            self._key_tables_layout,
            self.notes,
            self._warnings_layout,
            row(self.details_button, STRETCH),
            self._details_layout,
            STRETCH,
        )
        left.setSpacing(_GAP)
        columns = row(left, column(self._charts_layout, STRETCH))
        columns.setStretch(0, 3)
        columns.setStretch(1, 2)
        return columns

    def _dashboard_page(self) -> QVBoxLayout:
        page = column(self.heading, self.tiles)
        page.addLayout(self._two_columns, stretch=1)
        return page

    def _verdict_page(self) -> QVBoxLayout:
        """Return one column. A page of the review starts with its tiles, and a question with its verdict."""
        top_parts: list[QWidget | QBoxLayout]
        if self._place is Place.PAGE:
            top_parts = [self.tiles, self.findings, self._charts_layout]
        else:
            top_parts = [self.findings, self._charts_layout, self.tiles]
        return column(
            self.heading,
            *top_parts,
            self._findings_below_charts,
            self._warnings_layout,
            self._key_tables_layout,
            row(self.details_button, STRETCH),
            self._details_layout,
            STRETCH,
        )

    def _start_building(self, steps: Iterator[None]) -> None:
        """Start on these steps, and drop any that were not finished."""
        self._build_steps = steps
        self._build_timer.start()

    def _build_next_part(self) -> None:
        finished = object()
        if self._build_steps is None or next(self._build_steps, finished) is finished:
            self._build_steps = None
            self._build_timer.stop()

    def _build_page(self) -> Iterator[None]:
        """Build the parts in the order in which the reader needs them. The first finding and the charts come first."""
        report = self.report
        context = self._context
        count_above = _FINDINGS_ABOVE_CHARTS if self._place is Place.QUESTION else len(report.findings)
        for layout in (self._warnings_layout, self._key_tables_layout, self._details_layout):
            clear_layout(layout)
        self.tables = []
        finding_steps = self.findings.build(report.findings[:count_above], context)
        next(finding_steps, None)  # only the first card
        yield from self._build_main_charts()
        yield from finding_steps
        yield from self._findings_below_charts.build(report.findings[count_above:], context, has_verdict=False)
        for widget in warning_widgets(report.warnings):
            self._warnings_layout.addWidget(widget)
        key_tables = [table for table in report.tables if not table.is_detail]
        yield from self._build_tables(key_tables, self._key_tables_layout)
        yield from self._build_details()

    def _split_chart_slots(self) -> tuple[list[list[Chart]], list[list[Chart]]]:
        """Return the slots that are always shown, and those under Details. The charts of a slot share one card."""
        slots = group_by_slot(self.report.plots)
        if self._place is Place.DASHBOARD:
            return slots, []
        return slots[:_CHARTS_PER_ROW], slots[_CHARTS_PER_ROW:]

    def _build_main_charts(self) -> Iterator[None]:
        """Show the charts that are always in view. The cards of the last report are used again."""
        slots, _ = self._split_chart_slots()
        clear_layout(self._charts_layout, keep_first=len(slots))
        del self.charts[len(slots) :]
        stretch = 0 if self._place is Place.DASHBOARD else 1
        for index, charts in enumerate(slots):
            if index == len(self.charts):
                self.charts.append(ChartCard(_PLOT_HEIGHTS[self._place]))
                self._charts_layout.addWidget(self.charts[index], stretch)
            self.charts[index].show_charts(charts, self._context)
            yield

    def _toggle_details(self) -> None:
        self._shows_details = not self._shows_details
        # New steps replace the unfinished ones, so a page that is still being built must start again.
        self._start_building(self._build_page() if self.is_building else self._build_details())

    def _build_details(self) -> Iterator[None]:
        """Update the Details button. If Details is open, build the charts and tables under it."""
        _, slots = self._split_chart_slots()
        tables = [table for table in self.report.tables if table.is_detail]
        titles = [charts[0].title for charts in slots] + [table.title for table in tables]
        tooltip = "\n".join(title.strip() for title in titles)
        self.details_button.setText("▾ Details" if self._shows_details else "▸ Details")
        self.details_button.setToolTip(tooltip.replace("<", "‹"))  # so that Qt never takes it for HTML
        self.details_button.setVisible(bool(titles))
        clear_layout(self._details_layout)
        self.tables = [view for view in self.tables if not view.table_model.table.is_detail]
        if not self._shows_details:
            return
        for start in range(0, len(slots), _CHARTS_PER_ROW):
            chart_row = row()
            self._details_layout.addWidget(panel(chart_row))
            chart_row.setSpacing(_GAP)
            for charts in slots[start : start + _CHARTS_PER_ROW]:
                chart_card = ChartCard(_PLOT_HEIGHTS[self._place])
                chart_row.addWidget(chart_card, stretch=1)
                chart_card.show_charts(charts, self._context)
                yield
        yield from self._build_tables(tables, self._details_layout)

    def _build_tables(self, tables: Sequence[Table], layout: QVBoxLayout) -> Iterator[None]:
        for table in tables:
            view = ReportTableView(table, self._context, self.report.labels)
            self.tables.append(view)
            layout.addWidget(_table_card(view, table))
            yield


def _table_card(view: ReportTableView, table: Table) -> QWidget:
    """Return a card with the table's title, a Copy link, the table itself and its note."""
    copy_link = button("Copy", lambda: view.copy(all_rows=True), "Copy the table, for Word or Excel", "link")
    header = row(label(table.title, "heading"), copy_link)
    header.setStretch(0, 1)
    content = column(header, view)
    if table.note:
        content.addWidget(label(table.note, "muted"))
    return card(content)
