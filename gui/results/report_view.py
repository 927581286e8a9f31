"""Shows any Report: as a dashboard, or as a verdict with its plots, key numbers and details."""

from collections.abc import Iterator, Sequence
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QBoxLayout, QScrollArea, QVBoxLayout, QWidget

from engine.analyses.catalog import Place
from engine.report.plots import Chart, by_slot
from engine.report.report import Report, Table
from gui.exploring.requests import Setting
from gui.results.chart_card import ChartCard
from gui.results.findings_view import FindingsView, card, warning_labels
from gui.results.table_view import TableView
from gui.results.tile_view import TileRow
from gui.widgets.basic import STRETCH, button, clear, column, label, panel, row

_GAP, _ABREAST, _LEADING_FINDINGS = 10, 2, 3
_PLOT_HEIGHTS = {Place.DASHBOARD: 180, Place.PAGE: 225, Place.QUESTION: 260}
_NARROW = {Place.DASHBOARD: 1000, Place.PAGE: 820, Place.QUESTION: 760}


class ReportView(QScrollArea):
    """It stays while its report is replaced, and builds one part in each turn of the event loop."""

    def __init__(self, place: Place) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.report, self._place = Report(()), place
        self.heading, self.tiles = label(role="headline"), TileRow()
        self.findings, self._later_findings = FindingsView(250 if place is Place.DASHBOARD else 430), FindingsView(430)
        self.charts: list[ChartCard] = []
        self.tables: list[TableView] = []
        self.offers, self.notes, self._warnings, self._key_tables, self._details = (column() for _ in range(5))
        self.details_button = button("", self._toggle_details, role="handle")
        self._shows_details = False
        self._steps: Iterator[None] | None = None
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._step)
        ending = (row(self.details_button, STRETCH), self._details, STRETCH)
        if place is Place.DASHBOARD:
            self._chart_box: QBoxLayout = column()
            left = column(self.offers, self.findings, self._key_tables, self.notes, self._warnings, *ending)
            self._halves: QBoxLayout = row(left, column(self._chart_box, STRETCH))
            self._halves.setStretch(0, 3)
            self._halves.setStretch(1, 2)
            page, boxes = column(self.heading, self.tiles, self._halves), [left]
            page.setStretch(2, 1)
        else:
            self._chart_box = self._halves = row()
            order = (
                (self.tiles, self.findings, self._chart_box)
                if place is Place.PAGE
                else (self.findings, self._chart_box, self.tiles)
            )
            page, boxes = (
                column(self.heading, *order, self._later_findings, self._warnings, self._key_tables, *ending),
                [],
            )
        for box in (page, self._chart_box, self._halves, self._key_tables, self._details, *boxes):
            box.setSpacing(_GAP)
        page.setContentsMargins(12, _GAP, 12, _GAP)
        self.setWidget(panel(page))

    @property
    def is_building(self) -> bool:
        return self._steps is not None

    def show_report(self, report: Report, setting: Setting, heading: str) -> None:
        if report.scope != self.report.scope:
            self.verticalScrollBar().setValue(0)
        self.report, self._setting = report, setting
        self.setAccessibleName(f"Result: {report.question}")
        self.heading.setText(heading)
        self.heading.setVisible(bool(heading))
        self.tiles.show_tiles(report.tiles, setting)
        self._start(self._build())

    def resizeEvent(self, event: Any) -> None:
        is_narrow = self.width() < _NARROW[self._place]
        self._halves.setDirection(QBoxLayout.Direction.TopToBottom if is_narrow else QBoxLayout.Direction.LeftToRight)
        super().resizeEvent(event)

    def _start(self, steps: Iterator[None]) -> None:
        self._steps = steps
        self._timer.start()

    def _step(self) -> None:
        if self._steps is None or next(self._steps, self) is self:
            self._steps = None
            self._timer.stop()

    def _build(self) -> Iterator[None]:
        report, setting, slots = self.report, self._setting, self._slots()[0]
        split = _LEADING_FINDINGS if self._place is Place.QUESTION else len(report.findings)
        for box in (self._warnings, self._key_tables, self._details):
            clear(box)
        self.tables = []
        leading = self.findings.steps(report.findings[:split], setting)
        next(leading, None)
        clear(self._chart_box, len(slots))
        del self.charts[len(slots) :]
        for index, charts in enumerate(slots):
            if index == len(self.charts):
                self.charts.append(ChartCard(_PLOT_HEIGHTS[self._place]))
                self._chart_box.addWidget(self.charts[-1], int(self._place is not Place.DASHBOARD))
            self.charts[index].show_charts(charts, setting)
            yield
        yield from leading
        yield from self._later_findings.steps(report.findings[split:], setting, has_verdict=False)
        for warning in warning_labels(report.warnings):
            self._warnings.addWidget(warning)
        yield from self._add_tables([own for own in report.tables if not own.is_detail], self._key_tables)
        yield from self._build_details()

    def _slots(self) -> tuple[list[list[Chart]], list[list[Chart]]]:
        """Those that lead, and those that go under Details."""
        slots = by_slot(self.report.plots)
        return (slots, []) if self._place is Place.DASHBOARD else (slots[:_ABREAST], slots[_ABREAST:])

    def _toggle_details(self) -> None:
        self._shows_details = not self._shows_details
        self._start(self._build() if self.is_building else self._build_details())

    def _build_details(self) -> Iterator[None]:
        slots, tables = self._slots()[1], [own for own in self.report.tables if own.is_detail]
        titles = [own.title for own in (*(slot[0] for slot in slots), *tables)]
        self.details_button.setText("▾ Details" if self._shows_details else "▸ Details")
        self.details_button.setToolTip("\n".join(map(str.strip, titles)).replace("<", "‹"))
        self.details_button.setVisible(bool(titles))
        clear(self._details)
        self.tables = [own for own in self.tables if not own.table_model.table.is_detail]
        if not self._shows_details:
            return
        for start in range(0, len(slots), _ABREAST):
            self._details.addWidget(panel(line := row()))
            line.setSpacing(_GAP)
            for charts in slots[start : start + _ABREAST]:
                line.addWidget(own := ChartCard(_PLOT_HEIGHTS[self._place]), 1)
                own.show_charts(charts, self._setting)
                yield
        yield from self._add_tables(tables, self._details)

    def _add_tables(self, tables: Sequence[Table], box: QVBoxLayout) -> Iterator[None]:
        for table in tables:
            self.tables.append(view := TableView(table, self._setting, self.report.labels))
            box.addWidget(_table_card(view, table))
            yield


def _table_card(view: TableView, table: Table) -> QWidget:
    copy = button("Copy", lambda: view.copy(everything=True), "Copy the table, for Word or Excel", "link")
    heading = row(label(table.title, "heading"), copy)
    heading.setStretch(0, 1)
    return card(column(heading, view, *([label(table.note, "muted")] if table.note else [])))
