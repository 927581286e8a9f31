"""The ticks and labels of an axis, for every Scale.

Data is transformed before it is drawn (see engine.export.scales). On a log axis, for example, the value 100 is drawn
at the position 2. So pyqtgraph sees only linear axes, and this module labels their positions with the true values.
"""

import html
import math
from datetime import datetime
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetrics

from engine.export.scales import PROBABILITY_SCALES, PROBABILITY_TICKS, axis_positions
from engine.log.clock import from_days, to_days
from engine.report.plots import Axis, AxisScale
from engine.text import phrases

Ticks = list[tuple[float, str]]  # the position and the label of each

_PIXELS_PER_VERTICAL_TICK = 30
_PIXELS_PER_HORIZONTAL_TICK = 75
_MAX_CATEGORIES_MEASURED = 100  # enough to judge how wide the names are
_MAX_CATEGORY_SPACING = 38  # pixels; a longer name is shortened, so that it does not push its neighbours out

# The user can zoom out further than a datetime or a float reaches. Ticks stop at these limits.
_FIRST_DAY = to_days(datetime(1700, 1, 1))
_LAST_DAY = to_days(datetime(9000, 1, 1))
_MAX_EXPONENT = 300

_MIN_DECADES_FOR_LOG_TICKS = 0.9  # a shorter log axis would hold too few of the ticks 1, 2, 5, 10
_DAY_STEPS = (1 / 24, 0.25, 1, 2, 7, 14)  # the possible distances between date ticks
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 600)
_LONGEST_MONTH_STEP = 6000
_DAYS_PER_MONTH = 30.4
_MONTHLY_BAR_DAYS = (14, 31)  # a bar whose width is between these stands for a month


class ScaleAxis(pg.AxisItem):
    """The left or the bottom axis of a plot. It shows as many ticks as there is room for."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation)
        self.axis = Axis("")
        self.max_name_width = 200  # pixels, for the labels of a left axis
        self.min_tick_days = 0.0  # the width of the bars, so that bars by month get no ticks by week
        self._tick_labels: dict[float, str] = {}
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, tickLength=4, hideOverlappingLabels=False)

    def show_axis(self, axis: Axis, colour: str, widest_number: str = "000,000") -> None:
        """Take on the axis's scale and title. A left axis makes room for its names, or else for `widest_number`."""
        self.axis = axis
        self.setPen(colour)
        self.setTextPen(colour)
        self.setLabel(html.escape(axis.label) or None, color=colour)
        if self._is_vertical:
            texts = axis.categories or (widest_number,)
            text_width = max(QFontMetrics(self.font()).horizontalAdvance(text) for text in texts)
            margin = 32 if axis.label else 12
            self.setWidth(min(text_width, self.max_name_width) + margin)
        self.picture = None  # pyqtgraph's cached drawing
        self.update()

    def boundingRect(self) -> QRectF:
        """Return a longer rectangle than pyqtgraph's, which drops the first and last label when there is a grid."""
        if self._is_vertical:
            return super().boundingRect().adjusted(0, -8, 0, 8)
        return super().boundingRect().adjusted(-30, 0, 30, 0)

    def tickValues(self, low: float, high: float, length: float) -> list[tuple[float, list[float]]]:
        """Return the tick positions for pyqtgraph, as one level of ticks. `length` is that of the axis, in pixels."""
        low, high = sorted((low, high))
        self._tick_labels = dict(self._choose_ticks(low, high, length))
        return [(1.0, list(self._tick_labels))]

    def tickStrings(self, values: list[float], *_: Any) -> list[str]:
        """Return the labels of the positions that tickValues() chose."""
        return [self._tick_labels.get(value, "") for value in values]

    @property
    def _is_vertical(self) -> bool:
        return self.orientation == "left"

    def _choose_ticks(self, low: float, high: float, length: float) -> Ticks:
        if not high > low or length <= 0:  # "not >" also catches NaN
            return []
        pixels_per_tick = _PIXELS_PER_VERTICAL_TICK if self._is_vertical else _PIXELS_PER_HORIZONTAL_TICK
        max_ticks = max(length / pixels_per_tick, 2)
        scale = self.axis.scale
        if scale is AxisScale.CATEGORY:
            return self._category_ticks(low, high, length)
        if scale is AxisScale.DATE:
            return _date_ticks(max(low, _FIRST_DAY), min(high, _LAST_DAY), max_ticks, self.min_tick_days)
        if scale is AxisScale.LOG:
            return _log_ticks(max(low, -_MAX_EXPONENT), min(high, _MAX_EXPONENT), max_ticks)
        if scale in PROBABILITY_SCALES:
            return _probability_ticks(scale, low, high, max_ticks * 1.7)  # uneven ticks may stand closer
        return _linear_ticks(low, high, max_ticks, as_percent=scale is AxisScale.PERCENT)

    def _category_ticks(self, low: float, high: float, length: float) -> Ticks:
        """Return a tick for each visible category, or for every n-th if their names would overlap."""
        names = self.axis.categories
        metrics = QFontMetrics(self.font())
        pixels_per_category = length / (high - low)
        visible = range(max(math.ceil(low), 0), min(math.floor(high) + 1, len(names)))
        if self._is_vertical:
            step = math.ceil((metrics.height() - 4) / pixels_per_category)
            max_width = self.max_name_width
        else:
            widths = [metrics.horizontalAdvance(names[index]) for index in visible[:_MAX_CATEGORIES_MEASURED]]
            step = math.ceil(min(max(widths, default=0) + 4, _MAX_CATEGORY_SPACING) / pixels_per_category)
            max_width = int(pixels_per_category * step) - 3
        return [(index, self._fit_name(names[index], max_width, metrics)) for index in visible[::step]]

    def _fit_name(self, name: str, max_width: int, metrics: QFontMetrics) -> str:
        """Return the name, shortened to the width. Under a plot it may take two lines."""
        if self._is_vertical or metrics.horizontalAdvance(name) <= max_width:
            lines = [name]
        else:
            lines = name.replace("_", " ").split(" ", 1)
        return "\n".join(metrics.elidedText(line, Qt.TextElideMode.ElideMiddle, max_width) for line in lines)


def format_value(value: float, axis: Axis) -> str:
    """Return the text of a value for a tooltip. The value is the true one, and not its position on the axis."""
    if axis.scale is AxisScale.CATEGORY and 0 <= round(value) < len(axis.categories):
        return axis.categories[round(value)]
    if axis.scale is AxisScale.DATE:
        return phrases.day(from_days(value))
    if axis.scale in (AxisScale.PERCENT, *PROBABILITY_SCALES):
        return f"{phrases.number(100 * value)}%"
    return phrases.number(value, 4)


def _multiples(step: float, low: float, high: float) -> list[float]:
    """Return the multiples of `step` from `low` to `high`."""
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _linear_ticks(low: float, high: float, max_ticks: float, *, as_percent: bool = False) -> Ticks:
    """Return evenly spaced ticks. Their step is 1, 2 or 5 times a power of ten."""
    min_step = (high - low) / max_ticks
    power_of_ten = 10.0 ** math.floor(math.log10(min_step))
    round_steps = [factor * power_of_ten for factor in (1, 2, 5, 10, 20)]
    step = min(step for step in round_steps if step >= min_step)
    digits = max(math.ceil(math.log10(max(abs(low), abs(high)) / step)) + 1, 2)  # enough to tell neighbours apart
    values = _multiples(step, low, high)
    if as_percent:
        return [(value, f"{phrases.number(100 * value, digits)}%") for value in values]
    return [(value, phrases.number(value, digits)) for value in values]


def _log_ticks(low: float, high: float, max_ticks: float) -> Ticks:
    """Return ticks at powers of ten, and between them if there is room. `low` and `high` are exponents."""
    if not high > low:
        return []
    decades = high - low
    if decades < _MIN_DECADES_FOR_LOG_TICKS:
        return [(math.log10(value), text) for value, text in _linear_ticks(10**low, 10**high, max_ticks * 0.8)]
    tick_allowance = max_ticks * 1.3  # a little crowding is better than a bare axis
    factors: tuple[int, ...] = (1,)
    if 3 * decades <= tick_allowance:
        factors = (1, 2, 5)
    elif 2 * decades <= tick_allowance:
        factors = (1, 3)
    exponents = range(math.floor(low), math.ceil(high) + 1, math.ceil(decades / max_ticks))
    values = [factor * 10.0**exponent for exponent in exponents for factor in factors]
    return [(math.log10(value), phrases.number(value)) for value in values if low <= math.log10(value) <= high]


def _probability_ticks(scale: AxisScale, low: float, high: float, max_ticks: float) -> Ticks:
    """Return the ticks of probability paper. They are tried in order of importance, and kept if there is room."""
    min_distance = (high - low) / max_ticks
    ticks: Ticks = []
    for probability, position in zip(PROBABILITY_TICKS, axis_positions(PROBABILITY_TICKS, scale).tolist(), strict=True):
        has_room = all(abs(position - taken) > min_distance for taken, _ in ticks)
        if low <= position <= high and has_room:
            ticks.append((position, f"{100 * probability:g}%"))
    return ticks


def _date_ticks(low: float, high: float, max_ticks: float, bar_days: float) -> Ticks:
    """Return ticks at round hours, days, months or years. They are at least one bar's width apart."""
    if high <= low:
        return []
    min_step_days = max((high - low) / max_ticks, bar_days)
    if min_step_days <= _DAY_STEPS[-1]:
        return _day_ticks(low, high, next(step for step in _DAY_STEPS if step >= min_step_days))
    months = next((step for step in _MONTH_STEPS if step * _DAYS_PER_MONTH >= min_step_days), _LONGEST_MONTH_STEP)
    has_monthly_bars = _MONTHLY_BAR_DAYS[0] < bar_days < _MONTHLY_BAR_DAYS[1]
    return _month_ticks(low, high, months, has_monthly_bars)


def _day_ticks(low: float, high: float, step_days: float) -> Ticks:
    """Return ticks such as "5 Mar 24", or such as "5 Mar 06:00" if they are less than a day apart."""
    ticks = []
    for position in _multiples(step_days, low, high):
        moment = from_days(position)
        ending = f"{moment:%H:%M}" if step_days < 1 else f"{moment:%y}"
        ticks.append((position, f"{moment.day} {_short_month(moment)} {ending}"))
    return ticks


def _month_ticks(low: float, high: float, step_months: int, has_monthly_bars: bool) -> Ticks:
    """Return ticks such as "Mar 2024", or such as "2024" if they are a year or more apart."""
    names_months = step_months < 12
    shift_days = 15 if names_months and has_monthly_bars else 0  # puts the tick under the middle of the month's bar
    first_month = _month_number(from_days(low)) // step_months * step_months
    ticks = []
    for month_number in range(first_month, _month_number(from_days(high)) + 1, step_months):
        year, month_index = divmod(month_number, 12)
        if year == 0:  # there is no such year
            continue
        moment = datetime(year, month_index + 1, 1)
        position = to_days(moment) + shift_days
        if low <= position <= high:
            ticks.append((position, f"{_short_month(moment)} {year}" if names_months else str(year)))
    return ticks


def _month_number(moment: datetime) -> int:
    """Return the number of months since January of the year 0."""
    return 12 * moment.year + moment.month - 1


def _short_month(moment: datetime) -> str:
    return phrases.MONTHS[moment.month - 1][:3]
