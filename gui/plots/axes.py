"""Axes for every Scale. Data is placed before it is drawn, so these only label it."""

import html
import math
from datetime import datetime
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetrics

from engine.export.scales import PAPER_TICKS, PAPERS, placed
from engine.log.clock import from_days, to_days
from engine.report import phrases
from engine.report.plots import Axis, Scale

Ticks = list[tuple[float, str]]
_FIRST_DAY, _LAST_DAY = to_days(datetime(1700, 1, 1)), to_days(datetime(9000, 1, 1))


class ScaleAxis(pg.AxisItem):
    def __init__(self, orientation: str) -> None:
        super().__init__(orientation)
        self.axis = Axis("")
        self.name_room = 200
        self.finest_days = 0.0  # bars by month get no ticks by week
        self._labels: dict[float, str] = {}
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, tickLength=4, hideOverlappingLabels=False)

    def show_axis(self, axis: Axis, colour: str, widest_number: str = "000,000") -> None:
        self.axis = axis
        self.setPen(colour)
        self.setTextPen(colour)
        self.setLabel(html.escape(axis.label) or None, color=colour)
        if self.orientation == "left":
            names = axis.categories or (widest_number,)
            widest = max(QFontMetrics(self.font()).horizontalAdvance(name) for name in names)
            self.setWidth(min(widest, self.name_room) + (32 if axis.label else 12))
        self.picture = None
        self.update()

    def boundingRect(self) -> QRectF:
        """With a grid, pyqtgraph leaves no room for the first and last label, and drops them."""
        across, down = (0, 8) if self.orientation == "left" else (30, 0)
        return super().boundingRect().adjusted(-across, -down, across, down)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        vertical = self.orientation == "left"
        most = max(size / (30 if vertical else 75), 2)
        if not high > low or size <= 0:
            ticks = []
        elif self.axis.scale is Scale.CATEGORY:
            ticks = self._category_ticks(low, high, size, vertical)
        elif self.axis.scale is Scale.DATE:
            ticks = _date_ticks(max(low, _FIRST_DAY), min(high, _LAST_DAY), most, self.finest_days)
        elif self.axis.scale is Scale.LOG:
            ticks = _log_ticks(max(low, -300), min(high, 300), most)
        elif self.axis.scale in PAPERS:
            ticks = _paper_ticks(self.axis.scale, low, high, most * 1.7)
        else:
            ticks = _even_ticks(low, high, most, self.axis.scale is Scale.PERCENT)
        self._labels = dict(ticks)
        return [(1.0, list(self._labels))]

    def tickStrings(self, values: list[float], *_: Any) -> list[str]:
        return [self._labels.get(value, "") for value in values]

    def _category_ticks(self, low: float, high: float, size: float, vertical: bool) -> Ticks:
        metrics, each = QFontMetrics(self.font()), size / (high - low)
        visible = range(max(math.ceil(low), 0), min(math.floor(high) + 1, len(self.axis.categories)))
        widest = max((metrics.horizontalAdvance(self.axis.categories[index]) for index in visible[:100]), default=0)
        step = math.ceil((metrics.height() - 4 if vertical else min(widest + 4, 38)) / each)
        room = self.name_room if vertical else int(each * step) - 3

        def fitted(name: str) -> str:
            words = (
                [name] if vertical or metrics.horizontalAdvance(name) <= room else name.replace("_", " ").split(" ", 1)
            )
            return "\n".join(metrics.elidedText(word, Qt.TextElideMode.ElideMiddle, room) for word in words)

        return [(index, fitted(self.axis.categories[index])) for index in visible[::step]]


def describe(value: float, axis: Axis) -> str:
    """An unplaced value, for hovering."""
    if axis.scale is Scale.CATEGORY and 0 <= round(value) < len(axis.categories):
        return axis.categories[round(value)]
    if axis.scale is Scale.DATE:
        return phrases.day(from_days(value))
    return f"{phrases.number(100 * value)}%" if axis.scale in (Scale.PERCENT, *PAPERS) else phrases.number(value, 4)


def _even_ticks(low: float, high: float, most: float, as_percent: bool = False) -> Ticks:
    rough = (high - low) / most
    step = min(step for k in (1, 2, 5, 10, 20) if (step := k * 10.0 ** math.floor(math.log10(rough))) >= rough)
    values = [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
    digits = max(math.ceil(math.log10(max(abs(low), abs(high)) / step)) + 1, 2)
    return [(v, f"{phrases.number(100 * v, digits)}%" if as_percent else phrases.number(v, digits)) for v in values]


def _log_ticks(low: float, high: float, most: float) -> Ticks:
    if not high > low:
        return []
    if high - low < 0.9:
        return [(math.log10(value), text) for value, text in _even_ticks(10**low, 10**high, most * 0.8)]
    factors = (1, 2, 5) if 3 * (high - low) <= most * 1.3 else (1, 3) if 2 * (high - low) <= most * 1.3 else (1,)
    powers = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / most))
    values = [factor * 10.0**power for power in powers for factor in factors]
    return [(math.log10(value), phrases.number(value)) for value in values if low <= math.log10(value) <= high]


def _paper_ticks(scale: Scale, low: float, high: float, most: float) -> Ticks:
    ticks: Ticks = []
    for probability, height in zip(PAPER_TICKS, placed(PAPER_TICKS, scale).tolist(), strict=True):
        if low <= height <= high and all(abs(height - other) > (high - low) / most for other, _ in ticks):
            ticks.append((height, f"{100 * probability:g}%"))
    return ticks


def _date_ticks(low: float, high: float, most: float, finest: float) -> Ticks:
    if high <= low:
        return []
    days = max((high - low) / most, finest)
    if days <= 14:
        step = next(step for step in (1 / 24, 0.25, 1, 2, 7, 14) if step >= days)
        times = [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
        return [
            (t, f"{(at := from_days(t)).day} {_month(at)} " + (f"{at:%H:%M}" if step < 1 else f"{at:%y}"))
            for t in times
        ]
    months = next((step for step in (1, 2, 3, 6, 12, 24, 60, 120, 600) if step * 30.4 >= days), 6000)
    first, last = from_days(low), from_days(high)
    counts = range((12 * first.year + first.month - 1) // months * months, 12 * last.year + last.month, months)
    moments = [datetime(count // 12, count % 12 + 1, 1) for count in counts if count >= 12]
    middle = 15 if months < 12 and 14 < finest < 31 else 0  # under that month's bar
    return [
        (to_days(at) + middle, f"{_month(at)} {at.year}" if months < 12 else str(at.year))
        for at in moments
        if low <= to_days(at) + middle <= high
    ]


def _month(moment: datetime) -> str:
    return phrases.MONTHS[moment.month - 1][:3]
