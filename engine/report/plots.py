"""Charts as plain data. The window, the PDF and the workbook each draw them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, StrEnum, auto

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.report.drill_down import DrillDown, Topic

MOST_POINTS = 1500  # in one series; a screen cannot show more
SHADE_LABEL = "Records may be incomplete"  # what a legend calls the shades


class AxisScale(StrEnum):
    """How an axis places its values. The last three are probability papers.

    Values are always given untransformed: plain ages on LOG, and plain probabilities on a probability paper.
    """

    LINEAR = "linear"
    LOG = "log"
    PERCENT = "percent"  # fractions, labelled as per cent
    DATE = "date"  # days since 1970, see Clock.position
    CATEGORY = "category"  # 0, 1, 2... stand for Axis.categories
    WEIBULL = "weibull"
    NORMAL = "normal"
    LOGISTIC = "logistic"


class SeriesStyle(StrEnum):
    """How a series is drawn."""

    LINE = "line"
    DASHED = "dashed"
    STEPS = "steps"  # each y holds until the next x
    POINTS = "points"
    NAMED_POINTS = "named points"  # the earlier ones get their names, as far as there is room
    BARS = "bars"  # on a CATEGORY axis several bar series stand side by side; on others the later one is in front


@dataclass(frozen=True)
class Axis:
    """The x axis or the y axis of a plot."""

    label: str
    scale: AxisScale = AxisScale.LINEAR
    categories: tuple[str, ...] = ()  # the names along a CATEGORY axis


class Tone(Enum):
    """A colour with a fixed meaning."""

    PALE = auto()  # a background
    QUIET = auto()  # what a story is compared with
    ALERT = auto()  # only for a tested claim


# A number picks from the palette, a text is a mode (which keeps its colour everywhere), None is neutral ink.
ColourKey = int | str | Tone | None


def drawable_points(*columns: ArrayLike) -> list[Floats]:
    """Return the columns with only the points that are finite in all of them, thinned evenly to MOST_POINTS."""
    arrays = [np.atleast_1d(np.asarray(column, dtype=float)) for column in columns]
    is_finite = np.logical_and.reduce([np.isfinite(array) for array in arrays])
    kept = np.flatnonzero(is_finite)
    if len(kept) > MOST_POINTS:
        kept = kept[np.linspace(0, len(kept) - 1, MOST_POINTS).round().astype(int)]
    return [array[kept] for array in arrays]


class Series:
    """A curve, points or bars. With an empty label it stays out of the legend.

    Drill-downs and names are optional. If they are given, there is one for each point.
    """

    def __init__(
        self,
        label: str,
        x: ArrayLike,
        y: ArrayLike,
        style: SeriesStyle = SeriesStyle.LINE,
        colour: ColourKey = 0,
        *,
        drill_downs: Sequence[DrillDown] = (),
        names: Sequence[str] = (),
    ) -> None:
        self.label = label
        self.style = style
        self.colour = colour
        self.x, self.y, kept_indices = drawable_points(x, y, np.arange(np.size(x)))
        self.drill_downs = [drill_downs[int(index)] for index in kept_indices] if drill_downs else []
        self.names = [names[int(index)] for index in kept_indices] if names else []


class Band:
    """A lower and an upper limit for each x, such as a confidence interval. It is drawn as a shaded area.

    On a CATEGORY axis it is drawn as whiskers. They stand on the bars of the same colour, if there are any.
    """

    def __init__(
        self,
        label: str,
        x: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        colour: ColourKey = 0,
        *,
        steps: bool = False,
    ) -> None:
        self.label = label
        self.colour = colour
        self.steps = steps  # each pair of limits holds until the next x
        self.x, self.lower, self.upper = drawable_points(x, lower, upper)


@dataclass(frozen=True)
class ReferenceLine:
    """A straight line across a plot, such as a limit or the time of a change.

    The user can drag a line that names an option. The option is then set to the positions of all its lines.
    """

    label: str
    position: float
    horizontal: bool = False
    option: str = ""  # the name of an option of the kind TIMES


@dataclass(frozen=True)
class Shade:
    """A stretch of the time axis in which the log cannot be relied on."""

    label: str
    start: float
    end: float


Layer = Series | Band | ReferenceLine


@dataclass(frozen=True)
class Plot:
    """A chart with two axes, on which series, bands and reference lines are drawn."""

    title: str
    x: Axis
    y: Axis
    layers: tuple[Layer, ...]
    note: str = ""  # one sentence on how to read it
    shades: tuple[Shade, ...] = ()
    slot: str = ""  # charts with the same slot share one place in the window, which shows one of them at a time
    choice: str = ""  # the text of the button that shows this chart in its slot


@dataclass(frozen=True)
class Bar:
    """One bar of a ranking."""

    name: str
    value: float
    text: str  # its value and its share, as the user reads them
    colour: ColourKey = 0
    drill_down: DrillDown | None = None  # what a click on the bar shows
    topic: Topic | None = None  # whose page a click on the name opens
    confidence_interval: tuple[float, float] | None = None  # the lower and the upper confidence limit of the value


@dataclass(frozen=True)
class Ranking:
    """A chart of horizontal bars, which leaves room for their names."""

    title: str
    measure: str  # what the bars' values are, such as "Stops"
    bars: tuple[Bar, ...]
    note: str = ""
    slot: str = ""  # see Plot
    choice: str = ""  # see Plot
    reference: float | None = None  # if given, the values are ratios, drawn as points with whiskers on a log scale


Chart = Plot | Ranking


def with_distinct_titles(charts: Sequence[Chart]) -> list[Chart]:
    """Return the charts, with the `choice` added to each title that occurs more than once.

    The window shows the charts of a slot one at a time. On paper they stand side by side, and need different titles.
    """
    titles = [chart.title for chart in charts]
    retitled = []
    for chart in charts:
        if titles.count(chart.title) > 1 and chart.choice:
            chart = replace(chart, title=f"{chart.title}, {chart.choice.lower()}")
        retitled.append(chart)
    return retitled


def without_axis_label(plot: Plot, *, is_small: bool = False) -> Plot:
    """Return the plot without the label of its y axis, if the plot is small or its title says the same."""
    if is_small or plot.title.startswith(f"{plot.y.label} "):
        return replace(plot, y=replace(plot.y, label=""))
    return plot


def group_by_slot(charts: Sequence[Chart]) -> list[list[Chart]]:
    """Return the charts in groups that share a slot. A chart without a slot is a group by itself."""
    groups: dict[str | int, list[Chart]] = {}
    for index, chart in enumerate(charts):
        key = chart.slot if chart.slot else index
        groups.setdefault(key, []).append(chart)
    return list(groups.values())
