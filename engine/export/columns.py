"""Excel draws bars only over categories, so bars along time or age get a category each."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.export.scales import bar_spacing, y_range
from engine.log.periods import as_date, short_day
from engine.report import phrases
from engine.report.plots import SHADE_LABEL, Axis, Layer, Marker, Plot, Scale, Series, Style, Tone


def as_columns(plot: Plot) -> Plot:
    """A doubtful stretch becomes a pale column behind the others, and a marker a point above its column."""
    bars = [own for own in plot.layers if isinstance(own, Series) and own.style is Style.BARS and len(own.x)]
    if not bars or plot.x.scale is Scale.CATEGORY:
        return plot
    known, top = np.unique(np.concatenate([own.x for own in bars])), y_range(plot)[1]
    step = float(np.median(steps[steps < 1.5 * bar_spacing(plot)])) if len(steps := np.diff(known)) else 1.0
    count = round((known[-1] - known[0]) / step) + 1
    middles = np.linspace(known[0], known[-1], count)

    def place(x: Floats) -> Floats:
        return np.abs(np.subtract.outer(x, middles)).argmin(axis=1).astype(float)

    def moved(layer: Layer) -> Layer:
        if isinstance(layer, Series):
            return Series(layer.label, place(layer.x), layer.y, layer.style, layer.colour)
        is_upright = isinstance(layer, Marker) and not layer.horizontal
        return (
            Series(layer.label, place(np.array([layer.position])), top, Style.POINTS, None)
            if is_upright and isinstance(layer, Marker)
            else layer
        )

    doubtful = [index for index, x in enumerate(middles) if any(own.start <= x < own.end for own in plot.shades)]
    pale = [Series(SHADE_LABEL, doubtful, [top] * len(doubtful), Style.BARS, Tone.PALE)] if doubtful else []
    names = tuple(_name(float(x), step, plot.x.scale) for x in middles)
    return replace(
        plot, x=Axis(plot.x.label, Scale.CATEGORY, names), layers=(*pale, *map(moved, plot.layers)), shades=()
    )


def _name(middle: float, step: float, scale: Scale) -> str:
    if scale is not Scale.DATE:
        return f"{phrases.number(middle - step / 2)} to {phrases.number(middle + step / 2)}"
    if step < 25:
        return short_day(round(middle - step / 2))
    return short_day(middle).partition(" ")[2] if step < 300 else str(as_date(middle).year)
