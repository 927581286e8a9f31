"""The event plot: a lane per asset or per mode, a marker per event."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, QTimer, Signal

from engine.arrays import Bools, Floats, Ints
from engine.importing.cells.typed import cell_text, column_labels
from engine.log.clock import Clock
from engine.log.periods import as_day
from engine.log.plan import Action
from engine.log.views.digest import Digest
from engine.models.recurrence.histories import Windows
from engine.report import phrases
from engine.report.leads import Noun, Topic
from engine.report.palette import GREY, Palette
from engine.report.plots import Axis, Scale
from gui.plots.canvas import Canvas
from gui.plots.heat import heat_cells
from gui.plots.lanes import Lanes, choose_lanes
from gui.plots.legend import Entry
from gui.widgets.basic import user_conventions
from gui.widgets.theme import DARK, Colours

_SYMBOLS = ("o", "t1", "s", "d", "t", "p", "star")
_MOST_STYLES = 8  # rarer modes beyond these are grey
_MOST_MARKERS, _PIXELS_A_MARKER = 2500, 3


class EventPlot(Canvas):
    row_clicked = Signal(int)
    topic_clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__("Event plot", legend_lines=1)
        self._digest: Digest | None = None
        self._drawn: Ints = np.empty(0, dtype=np.int64)
        self._selected: Ints = np.empty(0, dtype=np.int64)
        self._scatters: dict[int, Any] = {}
        self._lane = np.empty(0)
        self._heat: Any = None
        self._topics: list[Topic | None] = []
        self.highlight = pg.ScatterPlotItem(size=15, brush=None)
        self._redraw_soon = QTimer(self, singleShot=True, interval=40)
        self._redraw_soon.timeout.connect(self._draw_markers)
        self.view.sigRangeChanged.connect(lambda: self._redraw_soon.start())
        self.view.sigResized.connect(lambda: self._redraw_soon.start())
        self.view.invertY()
        self.scene().sigMouseClicked.connect(self._click)

    def show_events(
        self,
        digest: Digest | None,
        by_mode: bool,
        colours: Colours,
        rows: Bools | None = None,
        actions: Sequence[Action] = (),
    ) -> None:
        """`rows` are those to show, if not the scope's."""
        self._digest, self._scatters, self._drawn, self._topics = digest, {}, self._drawn[:0], []
        shown = None if not digest else digest.timeline.shown if rows is None else rows & digest.dataset.usable
        if digest is None or shown is None or not shown.any():
            self._digest = None
            self.reset(Axis("", Scale.CATEGORY), Axis("", Scale.CATEGORY), colours)
            text = (
                "No events here."
                if digest and len(digest.dataset.events)
                else "Events appear here as they are entered."
            )
            self.key.show_entries([Entry(text)], colours.muted)
            return
        line, dataset, self._colours, self._heat = digest.timeline, digest.dataset, colours, None
        has_others, other_name = (shown & (line.mode < 0)).any(), "Not failed" if dataset.lives else "Preventive"
        noun = Noun.MODE if by_mode or dataset.lives else Noun.ASSET
        lanes = choose_lanes(
            digest, shown, noun, other_name, max((self.height() - 52) // self.fontMetrics().height(), 3), rows is None
        )
        self._lane, self._topics = lanes.of_rows, lanes.topics
        self.plotItem.getAxis("left").name_room = int(0.38 * self.width())
        x_axis = Axis("", Scale.DATE) if dataset.dated else Clock(dataset.unit).axis()
        self.reset(x_axis, Axis("", Scale.CATEGORY, lanes.names), colours)
        times = line.time[shown]
        if line.windows is not None and noun is Noun.ASSET and rows is None:
            times = np.append(times, self._draw_windows(line.windows, lanes, digest, colours))
        self.shade(digest.whole.coverage.shades if digest.whole else (), colours)
        for own in (own for own in actions if dataset.dated and own.scope.overlaps(digest.scope)):
            self.mark(
                phrases.shortened(own.title, 24), as_day(own.day), pg.mkPen(colours.muted, style=Qt.PenStyle.DashLine)
            )
        self._make_scatters(digest, shown, other_name if has_others else "", colours)
        margin = 0.015 * np.ptp(times) or 1.0
        home = ((times.min() - margin, times.max() + margin), (-0.7, len(lanes.names) - 0.3))
        self.view.setMouseEnabled(y=False)
        if home != self.home:
            self.home = home
            self.show_all()
        self._draw_markers()
        self.select_rows(self._selected, reveal=False)

    def mousePressEvent(self, event: Any) -> None:
        """A click on the name of a lane opens its page."""
        place = self.view.mapSceneToView(self.mapToScene(event.position().toPoint()))
        is_on_name = place.x() < self.view.viewRange()[0][0] and 0 <= round(place.y()) < len(self._topics)
        if is_on_name and event.button() == Qt.MouseButton.LeftButton and (topic := self._topics[round(place.y())]):
            self.topic_clicked.emit(topic)
        else:
            super().mousePressEvent(event)

    def select_rows(self, rows: Ints, reveal: bool = True) -> None:
        self._selected = rows
        if not self._digest:
            return
        rows = rows[rows < len(self._lane)][:300]
        rows = rows[~np.isnan(self._lane[rows])]
        time, lane = self._digest.timeline.time[rows], self._lane[rows]
        self.highlight.setData(time, lane)
        left, right = self.view.viewRange()[0]
        if reveal and len(rows) == 1:
            across = 0 if left <= time[0] <= right else time[0] - (left + right) / 2
            self.view.translateBy(x=across)

    def row_at(self, position: QPointF) -> int | None:
        if not self._digest:
            return None
        found = self.nearest(self._digest.timeline.time[self._drawn], self._lane[self._drawn], position)
        return None if found is None else int(self._drawn[found])

    def hover_text(self, position: QPointF) -> str:
        if (row := self.row_at(position)) is None or not self._digest:
            return ""
        dataset, line = self._digest.dataset, self._digest.timeline
        labels = column_labels(dataset, "events")
        cells = {name: cell_text(dataset.events, row, name, dataset.dated, user_conventions()) for name in labels}
        cells |= {"mode": line.modes[line.mode[row]] if line.mode[row] >= 0 else ""}
        lines = [
            f"{labels[name]}: {text[:200]}" for name, text in cells.items() if text and (name, text) != ("count", "1")
        ]
        return "\n".join([f"Row {dataset.row_name(row)}", *lines])

    def _draw_windows(self, windows: Windows, lanes: Lanes, digest: Digest, colours: Colours) -> Floats:
        """Returns their edges."""
        scope, kept = digest.scope, lanes.has_own[windows.system]
        end = None if scope.end is None else scope.end + digest.dataset.dated
        edges = np.column_stack([windows.start, windows.end])[kept].ravel()
        edges = np.clip(edges, -np.inf if scope.start is None else scope.start, np.inf if end is None else end)
        heights = np.repeat(lanes.of_names[windows.system[kept]], 2)
        self.addItem(pg.PlotCurveItem(edges, heights, connect="pairs", pen=pg.mkPen(colours.line, width=3)))
        return edges

    def _make_scatters(self, digest: Digest, shown: Bools, other_name: str, colours: Colours) -> None:
        line, palette = digest.timeline, Palette(digest.timeline.modes, is_dark=colours is DARK)
        counts = np.bincount(line.mode[shown] + 1, minlength=len(line.modes) + 1)[1:]
        common = [mode for mode in np.argsort(-counts, kind="stable")[:_MOST_STYLES].tolist() if counts[mode]]
        entries = {
            mode: Entry(
                line.modes[mode], None, pg.mkBrush(palette.colour(line.modes[mode])), _SYMBOLS[mode % len(_SYMBOLS)]
            )
            for mode in common
        }
        if len(common) < np.count_nonzero(counts):
            entries[len(line.modes)] = Entry("Rarer modes", None, pg.mkBrush(GREY), "o")
        if other_name:
            entries[-1] = Entry(other_name, pg.mkPen(colours.muted), pg.mkBrush(None), "o")
        self._style = np.where(np.isin(line.mode, [*common, -1]), line.mode, len(line.modes))
        for style, entry in entries.items():
            self._scatters[style] = pg.ScatterPlotItem(pen=entry.pen, brush=entry.brush, symbol=entry.symbol)
            self.addItem(self._scatters[style])
        self._entries = list(entries.values()) if len(entries) > 1 else []
        self.highlight.setPen(pg.mkPen(colours.text, width=2))
        self.highlight.setZValue(20)
        self.addItem(self.highlight)

    def _draw_markers(self) -> None:
        """Of the events that would cover each other, one is drawn. Zooming in brings out the rest."""
        if not self._digest:
            return
        time, ((left, right), (top, bottom)) = self._digest.timeline.time, self.view.viewRange()
        rows = np.flatnonzero((time >= left) & (time <= right) & (self._lane >= top) & (self._lane <= bottom))
        lanes = self._lane[rows].astype(int)
        is_full = np.bincount(lanes) > self.view.width() / _PIXELS_A_MARKER
        is_crowded = is_full[lanes] | (is_full.sum() > len(is_full) / 2)  # a few dotted lanes would look the worst
        if self._heat is not None:
            self.removeItem(self._heat)
        crowd, rows, self._heat = rows[is_crowded], rows[~is_crowded], None
        if len(crowd):
            dated = self._digest.dataset.dated
            self._heat = heat_cells(
                time[crowd], self._lane[crowd], (left, right), dated, len(self._topics), self._colours.accent
            )
            self.addItem(self._heat, ignoreBounds=True)
        heat = [Entry("Stronger colour for more", brush=pg.mkBrush(self._colours.accent))] * bool(len(crowd))
        self.key.show_entries([*heat, *self._entries * bool(len(rows))], self._colours.text)
        if len(rows) > _MOST_MARKERS:
            down = int(min(bottom - top + 1, 25))
            across = min(_MOST_MARKERS // down, max(int(self.view.width()) // 2, 50))
            columns = ((time[rows] - left) / (right - left) * (across - 1)).astype(int)
            lanes = ((self._lane[rows] - top) / (bottom - top) * (down - 1e-9)).astype(int)
            cells = np.full(across * down, -1)
            cells[lanes * across + columns] = rows
            rows = cells[cells >= 0]
        self._drawn = rows
        size = float(np.clip(0.7 * self.view.height() / (bottom - top), 4, 8).round())
        for style, scatter in self._scatters.items():
            own = rows[self._style[rows] == style]
            scatter.setData(time[own], self._lane[own], size=size)

    def _click(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            row = self.row_at(self.view.mapSceneToView(event.scenePos()))
            if row is not None:
                self.row_clicked.emit(row)
