"""Excel draws bars only over categories. So a plot with bars along time or age gets a category for each bar."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.export.scales import bar_series, bar_spacing, y_range
from engine.log.periods import day_to_date, short_day_name
from engine.report.plots import SHADE_LABEL, Axis, AxisScale, Layer, Plot, ReferenceLine, Series, SeriesStyle, Tone
from engine.text import phrases

_LONGEST_SINGLE_STEP = 1.5  # times the smallest step between bars; a longer step skips a bar
# In days. A bar at least this wide is named by its month, or by its year.
_SHORTEST_MONTH = 25
_SHORTEST_YEAR = 300


def with_category_axis(plot: Plot) -> Plot:
    """Return the plot on an axis of categories. It stays unchanged if it has no bars, or already has such an axis.

    A shaded period becomes pale bars behind the others. A vertical marker becomes a point above its bar.
    """
    bar_positions = [series.x for series in bar_series(plot) if len(series.x)]
    if not bar_positions or plot.x.scale is AxisScale.CATEGORY:
        return plot
    positions = np.unique(np.concatenate(bar_positions))
    step = _usual_step(positions, bar_spacing(plot))
    category_count = round((positions[-1] - positions[0]) / step) + 1
    centres = np.linspace(positions[0], positions[-1], category_count)
    _, top = y_range(plot)

    layers: list[Layer] = []
    shaded = [
        category
        for category, centre in enumerate(centres)
        if any(shade.start <= centre < shade.end for shade in plot.shades)
    ]
    if shaded:
        layers.append(Series(SHADE_LABEL, shaded, [top] * len(shaded), SeriesStyle.BARS, Tone.PALE))
    layers += [_layer_on_categories(layer, centres, top) for layer in plot.layers]
    names = tuple(_category_name(float(centre), step, plot.x.scale) for centre in centres)
    return replace(plot, x=Axis(plot.x.label, AxisScale.CATEGORY, names), layers=tuple(layers), shades=())


def _usual_step(positions: Floats, smallest_step: float) -> float:
    """Return the median distance between neighbouring bars. The distances can differ, as months do."""
    steps = np.diff(positions)
    if not len(steps):
        return 1.0
    return float(np.median(steps[steps < _LONGEST_SINGLE_STEP * smallest_step]))


def _layer_on_categories(layer: Layer, centres: Floats, top: float) -> Layer:
    """Return the layer with each x replaced by the number of the nearest category."""
    if isinstance(layer, Series):
        return Series(layer.label, _nearest_categories(layer.x, centres), layer.y, layer.style, layer.colour)
    if isinstance(layer, ReferenceLine) and not layer.horizontal:
        return Series(
            layer.label, _nearest_categories(np.array([layer.position]), centres), top, SeriesStyle.POINTS, None
        )
    return layer


def _nearest_categories(x: Floats, centres: Floats) -> Floats:
    return np.abs(np.subtract.outer(x, centres)).argmin(axis=1).astype(float)


def _category_name(centre: float, step: float, scale: AxisScale) -> str:
    """Return a bar's range of ages, or its first day, its month or its year."""
    start = centre - step / 2
    if scale is not AxisScale.DATE:
        return f"{phrases.number(start)} to {phrases.number(centre + step / 2)}"
    if step < _SHORTEST_MONTH:
        return short_day_name(round(start))
    if step < _SHORTEST_YEAR:
        _, _, month_and_year = short_day_name(centre).partition(" ")
        return month_and_year
    return str(day_to_date(centre).year)
