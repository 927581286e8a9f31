"""Plots as data. The window and the workbook each draw them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, StrEnum, auto

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.report.leads import Lead, Topic

MOST_POINTS = 1500
SHADE_LABEL = "Log in doubt"


class Scale(StrEnum):
    """Values are always given untransformed: ages on LOG, probabilities on the three papers."""

    LINEAR = "linear"
    LOG = "log"
    PERCENT = "percent"  # fractions, labelled as per cent
    DATE = "date"  # days since 1970, see Clock.position
    CATEGORY = "category"  # 0, 1, 2... stand for Axis.categories
    WEIBULL = "weibull"
    NORMAL = "normal"
    LOGISTIC = "logistic"


class Style(StrEnum):
    LINE = "line"
    DASHED = "dashed"
    STEPS = "steps"  # each y holds until the next x
    POINTS = "points"
    NAMED_POINTS = "named points"  # the earlier ones get their names, as far as there is room
    BARS = "bars"  # on a CATEGORY axis several bar series stand side by side; on others the later one is in front


@dataclass(frozen=True)
class Axis:
    label: str
    scale: Scale = Scale.LINEAR
    categories: tuple[str, ...] = ()


class Tone(Enum):
    PALE = auto()  # a background
    QUIET = auto()  # what a story is compared with
    ALERT = auto()  # only for a tested claim


# A number picks from the palette, a text is a mode (which keeps its colour everywhere), None is neutral ink.
Colour = int | str | Tone | None


def drawable(*columns: ArrayLike) -> list[Floats]:
    """The points that are finite in every column, thinned evenly to what a screen can show."""
    arrays = [np.atleast_1d(np.asarray(column, dtype=float)) for column in columns]
    kept = np.flatnonzero(np.logical_and.reduce([np.isfinite(array) for array in arrays]))
    if len(kept) > MOST_POINTS:
        kept = kept[np.linspace(0, len(kept) - 1, MOST_POINTS).round().astype(int)]
    return [array[kept] for array in arrays]


class Series:
    """A curve, points or bars. With an empty label it stays out of the legend. `leads` and `names` go by point."""

    def __init__(
        self,
        label: str,
        x: ArrayLike,
        y: ArrayLike,
        style: Style = Style.LINE,
        colour: Colour = 0,
        *,
        leads: Sequence[Lead] = (),
        names: Sequence[str] = (),
    ) -> None:
        self.label, self.style, self.colour = label, style, colour
        self.x, self.y, kept = drawable(x, y, np.arange(np.size(x)))
        self.leads = [leads[int(index)] for index in kept] if leads else []
        self.names = [names[int(index)] for index in kept] if names else []


class Band:
    """Bounds: shaded, or whiskers on a CATEGORY axis (on the bars of the same colour, if there are any)."""

    def __init__(
        self, label: str, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, colour: Colour = 0, *, steps: bool = False
    ) -> None:
        self.label, self.colour, self.steps = label, colour, steps
        self.x, self.lower, self.upper = drawable(x, lower, upper)


@dataclass(frozen=True)
class Marker:
    """A reference line. Dragging one that names a TIMES option sets it to all of that option's markers."""

    label: str
    position: float
    horizontal: bool = False
    option: str = ""


@dataclass(frozen=True)
class Shade:
    """A stretch of the time axis in which the log is not believed."""

    label: str
    start: float
    end: float


Layer = Series | Band | Marker


@dataclass(frozen=True)
class Plot:
    title: str
    x: Axis
    y: Axis
    layers: tuple[Layer, ...]
    note: str = ""  # one sentence on how to read it
    shades: tuple[Shade, ...] = ()
    slot: str = ""  # charts that share a slot take turns in one place
    choice: str = ""  # the word that brings it to the front there


@dataclass(frozen=True)
class Bar:
    name: str
    value: float
    text: str  # its value and share, as they are read
    colour: Colour = 0
    lead: Lead | None = None
    topic: Topic | None = None
    bounds: tuple[float, float] | None = None


@dataclass(frozen=True)
class Ranking:
    """Bars that lie on their side, so that their names can be read."""

    title: str
    measure: str
    bars: tuple[Bar, ...]
    note: str = ""
    slot: str = ""
    choice: str = ""
    reference: float | None = None  # with one, the values are ratios: points with whiskers, on a log scale


Chart = Plot | Ranking


def told_apart(charts: Sequence[Chart]) -> list[Chart]:
    """For paper, where charts that take turns on the screen stand side by side."""
    titles = [chart.title for chart in charts]
    return [
        replace(own, title=f"{own.title}, {own.choice.lower()}") if titles.count(own.title) > 1 and own.choice else own
        for own in charts
    ]


def without_axis_label(plot: Plot, *, is_small: bool = False) -> Plot:
    """Where its title says the same, or there is no room."""
    return replace(plot, y=replace(plot.y, label="")) if is_small or plot.title.startswith(f"{plot.y.label} ") else plot


def by_slot(charts: Sequence[Chart]) -> list[list[Chart]]:
    slots: dict[object, list[Chart]] = {}
    for index, chart in enumerate(charts):
        slots.setdefault(chart.slot or index, []).append(chart)
    return list(slots.values())
