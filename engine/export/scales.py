"""Where values lie on an axis. The window and the workbook both use this to draw a Plot."""

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.report.plots import AxisScale, Band, Plot, ReferenceLine, Series, SeriesStyle

PROBABILITY_SCALES = (AxisScale.WEIBULL, AxisScale.NORMAL, AxisScale.LOGISTIC)  # the scales of probability paper
# In order of importance: where there is no room for all ticks, the later ones are left out.
PROBABILITY_TICKS = (
    0.5,
    0.1,
    0.01,
    0.9,
    1e-3,
    0.99,
    1e-4,
    1e-5,
    1e-6,
    0.999,
    0.03,
    0.3,
    0.003,
    0.7,
    0.2,
    0.05,
    0.02,
    0.005,
)

# How far a band may widen the y range beyond the curves.
_BAND_MARGIN_IF_TRANSFORMED = 1.0  # in axis positions, so one decade on a log scale
_BAND_MARGIN_IF_LINEAR = 1.5  # times the size of the curves
_NEAR_ZERO_SHARE = 0.6  # an axis starts at 0 if its lowest value is under this share of its highest


def axis_positions(values: ArrayLike, scale: AxisScale) -> Floats:
    """Return the positions of values along an axis, such as their logarithms on a log scale.

    A value that the scale cannot show, such as 0 on a log scale, gets a position that is not finite.
    """
    values = np.asarray(values, dtype=float)
    with np.errstate(all="ignore"):
        if scale is AxisScale.LOG:
            return np.log10(values)
        if scale is AxisScale.WEIBULL:
            return np.log(-np.log1p(-values))
        if scale is AxisScale.LOGISTIC:
            return np.log(values / (1 - values))
    if scale is AxisScale.NORMAL:
        from scipy.special import ndtri  # late: the window opens without SciPy

        return ndtri(values)
    return values


def staircase_corners(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the corners of a staircase in which each y holds until the next x."""
    return np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]


def bar_series(plot: Plot) -> list[Series]:
    """Return the plot's series that are drawn as bars."""
    return [layer for layer in plot.layers if isinstance(layer, Series) and layer.style is SeriesStyle.BARS]


def bars_per_category(plot: Plot) -> int:
    """Return how many bars must fit side by side in one category.

    This is 1 if the series share no category, as with one bar for each mode.
    """
    series_list = bar_series(plot)
    positions = _joined([series.x for series in series_list])
    share_a_category = len(np.unique(positions)) < len(positions)
    return len(series_list) if share_a_category else 1


def bar_spacing(plot: Plot) -> float:
    """Return the smallest distance between two bars, or 1 if there are fewer than two."""
    steps = np.diff(np.unique(_joined([series.x for series in bar_series(plot)])))
    return float(steps.min()) if len(steps) else 1.0


def y_range(plot: Plot) -> tuple[float, float]:
    """Return the lowest and the highest position that the y axis must show."""
    scale = plot.y.scale
    if scale is AxisScale.CATEGORY:
        return 0.0, max(len(plot.y.categories) - 1, 0.01)

    low, high = _range_of_curves_and_bands(plot)
    markers = [
        np.array([layer.position]) for layer in plot.layers if isinstance(layer, ReferenceLine) and layer.horizontal
    ]
    marker_positions = _finite_positions(markers, scale)
    low = min([low, *marker_positions])
    high = max([high, *marker_positions])

    if scale in (AxisScale.LINEAR, AxisScale.PERCENT) and low > 0:
        is_constant = high - low < 1e-9 * high
        if bar_series(plot) or low < _NEAR_ZERO_SHARE * high or is_constant:
            low = 0.0
    has_extent = high - low > 1e-12 * max(abs(high), 1e-290)
    return (low, high) if has_extent else (low - 0.5, high + 0.5)


def _range_of_curves_and_bands(plot: Plot) -> tuple[float, float]:
    """Return the range of the curves, widened by their bands. A very wide band is cut, or it would flatten them."""
    scale = plot.y.scale
    bands = [layer for layer in plot.layers if isinstance(layer, Band)]
    band_positions = _finite_positions([edge for band in bands for edge in (band.lower, band.upper)], scale)
    positions = _finite_positions([layer.y for layer in plot.layers if isinstance(layer, Series)], scale)
    if not len(positions):
        positions = band_positions if len(band_positions) else np.array([0.0, 1.0])
    low = float(positions.min())
    high = float(positions.max())
    if not len(band_positions):
        return low, high

    if scale is AxisScale.LOG or scale in PROBABILITY_SCALES:
        margin = _BAND_MARGIN_IF_TRANSFORMED
    else:
        margin = _BAND_MARGIN_IF_LINEAR * max(high - low, abs(high), abs(low))
    band_low = max(band_positions.min(), low - margin)
    band_high = min(band_positions.max(), high + margin)
    return min(low, band_low), max(high, band_high)


def _finite_positions(arrays: list[Floats], scale: AxisScale) -> Floats:
    positions = axis_positions(_joined(arrays), scale)
    return positions[np.isfinite(positions)]


def _joined(arrays: list[Floats]) -> Floats:
    """Return the arrays end to end. The list may be empty."""
    return np.concatenate([np.empty(0), *arrays])
