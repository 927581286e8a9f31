"""The event plot: time runs from left to right, with a lane for each asset or mode and a marker for each event."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, QTimer, Signal

from engine.arrays import Bools, Floats, Ints
from engine.importing.cells.typed import cell_text, column_labels
from engine.log.clock import Clock
from engine.log.periods import date_to_day
from engine.log.plan import Action
from engine.log.scope import Noun
from engine.models.recurrence.histories import Windows
from engine.report.axes import age_axis, coverage_shades
from engine.report.drill_down import Topic
from engine.report.palette import GREY, Palette
from engine.report.plots import Axis, AxisScale
from engine.text import phrases
from engine.views.digest import Digest
from gui.plots.canvas import Canvas
from gui.plots.lanes import Lanes, choose_lanes, heat_strips
from gui.plots.legend import LegendEntry
from gui.widgets.basic import locale_conventions
from gui.widgets.theme import DARK, ThemeColours

_SYMBOLS = ("o", "t1", "s", "d", "t", "p", "star")  # pyqtgraph's names of the marker shapes
_NOT_A_FAILURE = -1  # in place of a mode's index, as in Timeline.mode
_MAX_COLOURED_MODES = 8  # rarer modes are grey
_MAX_MARKERS = 2500  # more would make zooming slow
_MAX_HIGHLIGHTS = 300  # the same, for the rings around selected rows
_MIN_PIXELS_PER_MARKER = 3  # with less room, the markers of a lane run together
_MIN_LANES = 3
_AXIS_AND_LEGEND_HEIGHT = 52  # pixels
_MAX_NAME_WIDTH_SHARE = 0.38  # of the plot's width, for the names of the lanes
_MAX_TOOLTIP_CHARACTERS = 200  # for each cell of the row


class EventPlot(Canvas):
    """Shows the rows of the log over time. A click on a marker selects its row, and one on a name opens its page."""

    row_clicked = Signal(int)  # a row of the dataset
    topic_clicked = Signal(object)  # the Topic of a lane

    def __init__(self) -> None:
        super().__init__("Event plot", legend_lines=1)
        self._digest: Digest | None = None  # None while the plot is empty
        self._drawn_rows: Ints = np.empty(0, dtype=np.int64)  # those that have a marker now
        self._selected_rows: Ints = np.empty(0, dtype=np.int64)
        self._lane_of_row: Floats = np.empty(0)  # NaN for a row that is not shown
        self._lane_topics: list[Topic | None] = []
        # A marker's style is the index of its mode, or _NOT_A_FAILURE, or one further number for all the rare modes.
        self._style_of_row: Ints = np.empty(0, dtype=np.int64)
        self._scatters: dict[int, Any] = {}  # by style
        self._marker_entries: list[LegendEntry] = []
        self._heat_strips: Any = None
        self.highlight = pg.ScatterPlotItem(size=15, brush=None)  # the rings around the selected rows
        self._redraw_timer = QTimer(self, singleShot=True, interval=40)
        self._redraw_timer.timeout.connect(self._draw_visible_events)
        self.view.sigRangeChanged.connect(lambda: self._redraw_timer.start())
        self.view.sigResized.connect(lambda: self._redraw_timer.start())
        self.view.invertY()  # the first lane is at the top
        self.scene().sigMouseClicked.connect(self._on_click)

    def show_events(
        self,
        digest: Digest | None,
        by_mode: bool,
        colours: ThemeColours,
        picked_rows: Bools | None = None,
        actions: Sequence[Action] = (),
    ) -> None:
        """Draw the picked rows, or else all rows in the scope. Each action gets a vertical line at its date."""
        self._digest = None
        self._scatters = {}
        self._drawn_rows = np.empty(0, dtype=np.int64)
        self._lane_topics = []
        if digest is None:
            self._show_empty(colours, has_events=False)
            return
        dataset = digest.dataset
        is_shown = digest.timeline.shown if picked_rows is None else picked_rows & dataset.usable
        if not is_shown.any():
            self._show_empty(colours, has_events=len(dataset.events) > 0)
            return

        self._digest = digest
        self._colours = colours
        self._heat_strips = None
        lane_kind = Noun.MODE if by_mode or dataset.lives else Noun.ASSET
        non_failure_name = "Not failed" if dataset.lives else "Preventive"
        max_lanes = max((self.height() - _AXIS_AND_LEGEND_HEIGHT) // self.fontMetrics().height(), _MIN_LANES)
        lanes = choose_lanes(digest, is_shown, lane_kind, non_failure_name, max_lanes, with_idle=picked_rows is None)
        self._lane_of_row = lanes.lane_of_row
        self._lane_topics = lanes.topics
        self.plotItem.getAxis("left").max_name_width = int(_MAX_NAME_WIDTH_SHARE * self.width())
        x_axis = Axis("", AxisScale.DATE) if dataset.dated else age_axis(Clock(dataset.unit))
        self.reset(x_axis, Axis("", AxisScale.CATEGORY, lanes.labels), colours)

        times = digest.timeline.time[is_shown]
        windows = digest.timeline.windows
        if windows is not None and lane_kind is Noun.ASSET and picked_rows is None:
            times = np.append(times, self._draw_observation_windows(windows, lanes, digest))
        self.draw_shades(coverage_shades(digest.whole.coverage) if digest.whole else (), colours)
        if dataset.dated:
            self._draw_actions(actions, digest)
        self._make_scatters(digest, is_shown, non_failure_name)
        self._fit_range(times, len(lanes.labels))
        self._draw_visible_events()
        self.select_rows(self._selected_rows, reveal=False)

    def select_rows(self, rows: Ints, reveal: bool = True) -> None:
        """Put rings around the markers of these rows. With `reveal`, move the view to a single row if it is outside."""
        self._selected_rows = rows
        if not self._digest:
            return
        rows = rows[rows < len(self._lane_of_row)][:_MAX_HIGHLIGHTS]
        rows = rows[~np.isnan(self._lane_of_row[rows])]
        times = self._digest.timeline.time[rows]
        self.highlight.setData(times, self._lane_of_row[rows])
        if reveal and len(rows) == 1:
            left, right = self.view.viewRange()[0]
            shift = 0 if left <= times[0] <= right else times[0] - (left + right) / 2
            self.view.translateBy(x=shift)

    def row_at(self, position: QPointF) -> int | None:
        """Return the row whose marker is at a position in plot coordinates, or None."""
        if not self._digest:
            return None
        rows = self._drawn_rows
        index = self.nearest_point(self._digest.timeline.time[rows], self._lane_of_row[rows], position)
        return None if index is None else int(rows[index])

    def hover_text(self, position: QPointF) -> str:
        """Return the filled cells of the row under the mouse, one on each line."""
        row = self.row_at(position)
        if row is None or not self._digest:
            return ""
        dataset = self._digest.dataset
        timeline = self._digest.timeline
        headers = column_labels(dataset, "events")
        cells = {
            column: cell_text(dataset.events, row, column, dataset.dated, locale_conventions()) for column in headers
        }
        mode = timeline.mode[row]
        cells["mode"] = timeline.modes[mode] if mode >= 0 else ""
        lines = [f"Row {dataset.row_name(row)}"]
        for column, text in cells.items():
            is_usual_count = column == "count" and text == "1"
            if text and not is_usual_count:
                lines.append(f"{headers[column]}: {text[:_MAX_TOOLTIP_CHARACTERS]}")
        return "\n".join(lines)

    def mousePressEvent(self, event: Any) -> None:
        """Open the page of a lane on a click on its name."""
        topic = self._topic_at(self.view.mapSceneToView(self.mapToScene(event.position().toPoint())))
        if topic and event.button() == Qt.MouseButton.LeftButton:
            self.topic_clicked.emit(topic)
        else:
            super().mousePressEvent(event)

    def _topic_at(self, position: QPointF) -> Topic | None:
        """Return the topic of the lane whose name is at the position. The names are to the left of the view."""
        left, _ = self.view.viewRange()[0]
        if position.x() < left and 0 <= round(position.y()) < len(self._lane_topics):
            return self._lane_topics[round(position.y())]
        return None

    def _on_click(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            row = self.row_at(self.view.mapSceneToView(event.scenePos()))
            if row is not None:
                self.row_clicked.emit(row)

    def _show_empty(self, colours: ThemeColours, *, has_events: bool) -> None:
        self.reset(Axis("", AxisScale.CATEGORY), Axis("", AxisScale.CATEGORY), colours)
        text = "No events here." if has_events else "Events appear here as they are entered."
        self.legend.show_entries([LegendEntry(text)], colours.muted)

    def _draw_observation_windows(self, windows: Windows, lanes: Lanes, digest: Digest) -> Floats:
        """Return the starts and ends of the times in which the assets were observed, after drawing them as lines."""
        scope = digest.scope
        earliest = -np.inf if scope.start is None else scope.start
        latest = np.inf if scope.end is None else scope.end
        if digest.dataset.dated:
            latest += 1  # the scope includes the whole of its last day
        is_drawn = lanes.has_separate_lane[windows.system]
        starts_and_ends = np.column_stack([windows.start, windows.end])[is_drawn].ravel()
        starts_and_ends = np.clip(starts_and_ends, earliest, latest)
        heights = np.repeat(lanes.lane_of_name[windows.system[is_drawn]], 2)
        pen = pg.mkPen(self._colours.line, width=3)
        self.addItem(pg.PlotCurveItem(starts_and_ends, heights, connect="pairs", pen=pen))
        return starts_and_ends

    def _draw_actions(self, actions: Sequence[Action], digest: Digest) -> None:
        for action in actions:
            if action.scope.overlaps(digest.scope):
                pen = pg.mkPen(self._colours.muted, style=Qt.PenStyle.DashLine)
                self.draw_reference_line(phrases.shortened(action.title, 24), date_to_day(action.day), pen)

    def _make_scatters(self, digest: Digest, is_shown: Bools, non_failure_name: str) -> None:
        """Add an empty set of markers for each style. _draw_visible_events() fills them."""
        timeline = digest.timeline
        colours = self._colours
        palette = Palette(timeline.modes, is_dark=colours is DARK)
        shown_modes = timeline.mode[is_shown]
        failure_counts = np.bincount(shown_modes[shown_modes >= 0], minlength=len(timeline.modes))
        most_common_first = np.argsort(-failure_counts, kind="stable")
        coloured_modes = [mode for mode in most_common_first[:_MAX_COLOURED_MODES].tolist() if failure_counts[mode]]
        rare_style = len(timeline.modes)

        entries: dict[int, LegendEntry] = {}
        for mode in coloured_modes:
            name = timeline.modes[mode]
            entries[mode] = LegendEntry(name, None, pg.mkBrush(palette.colour(name)), _SYMBOLS[mode % len(_SYMBOLS)])
        if len(coloured_modes) < np.count_nonzero(failure_counts):
            entries[rare_style] = LegendEntry("Rarer modes", None, pg.mkBrush(GREY), "o")
        if (shown_modes < 0).any():
            entries[_NOT_A_FAILURE] = LegendEntry(non_failure_name, pg.mkPen(colours.muted), pg.mkBrush(None), "o")

        has_separate_style = np.isin(timeline.mode, [*coloured_modes, _NOT_A_FAILURE])
        self._style_of_row = np.where(has_separate_style, timeline.mode, rare_style)
        for style, entry in entries.items():
            self._scatters[style] = pg.ScatterPlotItem(pen=entry.pen, brush=entry.brush, symbol=entry.symbol)
            self.addItem(self._scatters[style])
        self._marker_entries = list(entries.values()) if len(entries) > 1 else []
        self.highlight.setPen(pg.mkPen(colours.text, width=2))
        self.highlight.setZValue(20)
        self.addItem(self.highlight)

    def _fit_range(self, times: Floats, lane_count: int) -> None:
        """Show all the times and lanes. If their range is as before, the user's zoom stays."""
        margin = 0.015 * np.ptp(times) or 1.0
        full_range = ((times.min() - margin, times.max() + margin), (-0.7, lane_count - 0.3))
        self.view.setMouseEnabled(y=False)
        if full_range != self.full_range:
            self.full_range = full_range
            self.show_all()

    def _draw_visible_events(self) -> None:
        """Draw the events in view: crowded lanes as heat strips, and the others as markers. Runs after each zoom."""
        if not self._digest:
            return
        times = self._digest.timeline.time
        lanes = self._lane_of_row
        (left, right), (top, bottom) = self.view.viewRange()
        visible_rows = np.flatnonzero((times >= left) & (times <= right) & (lanes >= top) & (lanes <= bottom))
        is_crowded = self._is_in_crowded_lane(visible_rows)
        crowded_rows = visible_rows[is_crowded]
        marker_rows = visible_rows[~is_crowded]

        entries = []
        if self._heat_strips is not None:
            self.removeItem(self._heat_strips)
            self._heat_strips = None
        if len(crowded_rows):
            self._heat_strips = heat_strips(
                times[crowded_rows],
                lanes[crowded_rows],
                (left, right),
                is_dated=self._digest.dataset.dated,
                shared_lane=len(self._lane_topics),
                colour=self._colours.accent,
            )
            self.addItem(self._heat_strips, ignoreBounds=True)
            entries.append(LegendEntry("Stronger colour for more", brush=pg.mkBrush(self._colours.accent)))
        if len(marker_rows):
            entries += self._marker_entries
        self.legend.show_entries(entries, self._colours.text)

        if len(marker_rows) > _MAX_MARKERS:
            marker_rows = self._thin_out(marker_rows, times)
        self._drawn_rows = marker_rows
        marker_size = float(np.clip(0.7 * self.view.height() / (bottom - top), 4, 8).round())
        for style, scatter in self._scatters.items():
            rows = marker_rows[self._style_of_row[marker_rows] == style]
            scatter.setData(times[rows], lanes[rows], size=marker_size)

    def _is_in_crowded_lane(self, rows: Ints) -> Bools:
        """Return for each row whether its lane has too many rows for markers.

        If most lanes are crowded, all count as crowded. A few lanes with markers among the strips would look the worst.
        """
        lanes = self._lane_of_row[rows].astype(int)
        is_lane_full = np.bincount(lanes) > self.view.width() / _MIN_PIXELS_PER_MARKER
        are_most_lanes_full = is_lane_full.sum() > len(is_lane_full) / 2
        return is_lane_full[lanes] | are_most_lanes_full

    def _thin_out(self, rows: Ints, times: Floats) -> Ints:
        """Return one of the rows for each cell of a grid over the view. Zooming in brings out the others."""
        (left, right), (top, bottom) = self.view.viewRange()
        grid_height = int(min(bottom - top + 1, 25))
        grid_width = min(_MAX_MARKERS // grid_height, max(int(self.view.width()) // 2, 50))
        cell_x = ((times[rows] - left) / (right - left) * (grid_width - 1)).astype(int)
        cell_y = ((self._lane_of_row[rows] - top) / (bottom - top) * (grid_height - 1e-9)).astype(int)
        row_in_cell = np.full(grid_width * grid_height, -1)
        row_in_cell[cell_y * grid_width + cell_x] = rows
        return row_in_cell[row_in_cell >= 0]
