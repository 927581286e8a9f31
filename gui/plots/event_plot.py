"""The event plot: a lane per asset or per mode, a marker per event."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QColor

from engine.arrays import Ints
from engine.importing.cells.typed import cell_text, column_labels
from engine.log.clock import Clock
from engine.log.digest import Digest
from engine.report.palette import GREY, Palette
from engine.report.plots import Axis, Scale
from gui.plots.canvas import Canvas
from gui.plots.legend import Entry
from gui.theme import Colours
from gui.widgets import user_conventions

_SYMBOLS = ("o", "t1", "s", "d", "t", "p", "star")
_MOST_STYLES = 20  # rarer modes beyond these are grey
_MOST_MARKERS = 2500


class EventPlot(Canvas):
    row_clicked = Signal(int)

    def __init__(self) -> None:
        super().__init__("Event plot", legend_lines=1)
        self._digest: Digest | None = None
        self._drawn: Ints = np.empty(0, dtype=np.int64)
        self._selected: Ints = np.empty(0, dtype=np.int64)
        self._scatters: dict[int, Any] = {}
        self._lane = np.empty(0)
        self.highlight = pg.ScatterPlotItem(size=15, brush=None)
        self._redraw_soon = QTimer(self, singleShot=True, interval=40)
        self._redraw_soon.timeout.connect(self._draw_markers)
        self.view.sigRangeChanged.connect(lambda: self._redraw_soon.start())
        self.view.sigResized.connect(lambda: self._redraw_soon.start())
        self.view.invertY()
        self.scene().sigMouseClicked.connect(self._click)

    def show_events(self, digest: Digest | None, by_mode: bool, colours: Colours) -> None:
        self._digest, self._scatters, self._drawn = digest, {}, self._drawn[:0]
        if digest is None or not digest.timeline.shown.any():
            self._digest = None
            self.reset(Axis("", Scale.CATEGORY), Axis("", Scale.CATEGORY), colours)
            self.key.show_entries([Entry("Events appear here as they are entered.")], colours.muted)
            return
        line, dataset = digest.timeline, digest.dataset
        others = line.shown & (line.mode < 0)
        other_name = "Still running" if dataset.lives else "Preventive"
        if by_mode or dataset.lives:
            names, chosen, code = (*line.modes, other_name), np.append(line.chosen_modes, others.any()), line.mode
        else:
            names, chosen, code = line.assets, line.chosen_assets, line.asset
        lanes = np.cumsum(chosen) - 1.0
        self._lane = np.where(line.shown, lanes[code], np.nan)
        x_axis = Axis("", Scale.DATE) if dataset.dated else Clock(dataset.unit).axis()
        self.reset(x_axis, Axis("", Scale.CATEGORY, tuple(np.array(names, dtype=object)[chosen])), colours)

        times = [line.time[line.shown]]
        if line.windows is not None and names is line.assets:
            kept = line.chosen_assets[line.windows.system]
            times.append(np.column_stack([line.windows.start, line.windows.end])[kept].ravel())
            thinned = np.repeat(np.arange(kept.sum()) % (1 + kept.sum() // 1000) == 0, 2)
            heights = np.repeat(lanes[line.windows.system[kept]], 2)
            pen = pg.mkPen(colours.line, width=4 if chosen.sum() <= 12 else 1)
            self.addItem(pg.PlotCurveItem(times[1][thinned], heights[thinned], connect="pairs", pen=pen))
        low, high = min(part.min(initial=np.inf) for part in times), max(part.max(initial=-np.inf) for part in times)
        self._shade_outside_period(digest, low, high, colours)
        self.shade(digest.log.coverage.shades if digest.log else (), colours)
        self._make_scatters(digest, other_name if others.any() else "", colours)
        margin = 0.015 * (high - low) or 1.0
        home = ((low - margin, high + margin), (-0.7, chosen.sum() - 0.3))
        self.view.setMouseEnabled(y=chosen.sum() > 8)
        if home != self.home:
            self.home = home
            self.show_all()
        self._draw_markers()
        self.select_rows(self._selected, reveal=False)

    def select_rows(self, rows: Ints, reveal: bool = True) -> None:
        self._selected = rows
        if not self._digest:
            return
        rows = rows[rows < len(self._lane)][:300]
        rows = rows[~np.isnan(self._lane[rows])]
        time, lane = self._digest.timeline.time[rows], self._lane[rows]
        self.highlight.setData(time, lane)
        (left, right), (top, bottom) = self.view.viewRange()
        if reveal and len(rows) == 1:
            across = 0 if left <= time[0] <= right else time[0] - (left + right) / 2
            self.view.translateBy(x=across, y=0 if top <= lane[0] <= bottom else lane[0] - (top + bottom) / 2)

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

    def _shade_outside_period(self, digest: Digest, low: float, high: float, colours: Colours) -> None:
        shade, scope = QColor(colours.base), digest.scope
        shade.setAlpha(190)
        end = None if scope.end is None else scope.end + digest.dataset.dated
        for edge, far in ((scope.start, 2 * low - high - 1), (end, 2 * high - low + 1)):
            if edge is not None:
                region = pg.LinearRegionItem((edge, far), brush=shade, pen=pg.mkPen(colours.muted), movable=False)
                region.setZValue(10)
                self.addItem(region)

    def _make_scatters(self, digest: Digest, other_name: str, colours: Colours) -> None:
        line, palette = digest.timeline, Palette(digest.timeline.modes)
        counts = np.bincount(line.mode[line.shown] + 1, minlength=len(line.modes) + 1)[1:]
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
        self.key.show_entries(list(entries.values()) if len(entries) > 1 else [], colours.text)
        self.highlight.setPen(pg.mkPen(colours.text, width=2))
        self.highlight.setZValue(20)
        self.addItem(self.highlight)

    def _draw_markers(self) -> None:
        """Of the events that would cover each other, one is drawn. Zooming in brings out the rest."""
        if not self._digest:
            return
        time, ((left, right), (top, bottom)) = self._digest.timeline.time, self.view.viewRange()
        rows = np.flatnonzero((time >= left) & (time <= right) & (self._lane >= top) & (self._lane <= bottom))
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
