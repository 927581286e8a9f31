"""Where values lie on an axis, for anything that draws a Plot."""

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.report.plots import Band, Marker, Plot, Scale, Series, Style

PAPERS = (Scale.WEIBULL, Scale.NORMAL, Scale.LOGISTIC)
# In order of importance: where there is no room for all, the later ones go.
PAPER_TICKS = (0.5, 0.1, 0.01, 0.9, 1e-3, 0.99, 1e-4, 1e-5, 1e-6, 0.999, 0.03, 0.3, 0.003, 0.7, 0.2, 0.05, 0.02, 0.005)


def placed(values: ArrayLike, scale: Scale) -> Floats:
    """Values that a scale cannot show, such as 0 on a log axis, are not finite."""
    values = np.asarray(values, dtype=float)
    with np.errstate(all="ignore"):
        if scale is Scale.LOG:
            return np.log10(values)
        if scale is Scale.WEIBULL:
            return np.log(-np.log1p(-values))
        if scale is Scale.LOGISTIC:
            return np.log(values / (1 - values))
    if scale is Scale.NORMAL:
        from scipy.special import ndtri  # late: the window opens without SciPy

        return ndtri(values)
    return values


def stepped(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The corners of a staircase in which each y holds until the next x."""
    return np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]


def bars_abreast(plot: Plot) -> int:
    """Series that share no category, such as one bar per mode, need no room beside each other."""
    bars = [layer.x for layer in plot.layers if isinstance(layer, Series) and layer.style is Style.BARS]
    return len(bars) if bars and len(np.unique(np.concatenate(bars))) < sum(map(len, bars)) else 1


def bar_spacing(plot: Plot) -> float:
    bars = [layer.x for layer in plot.layers if isinstance(layer, Series) and layer.style is Style.BARS]
    steps = np.diff(np.unique(np.concatenate([np.empty(0), *bars])))
    return float(steps.min()) if len(steps) else 1.0


def y_range(plot: Plot) -> tuple[float, float]:
    """Placed. Bounds may widen it only so far, lest they flatten the curve itself."""
    scale = plot.y.scale
    if scale is Scale.CATEGORY:
        return 0.0, max(len(plot.y.categories) - 1, 0.01)

    def finite(arrays: list[Floats]) -> Floats:
        values = placed(np.concatenate([np.empty(0), *arrays]), scale)
        return values[np.isfinite(values)]

    own = finite([layer.y for layer in plot.layers if isinstance(layer, Series)])
    bounds = finite([edge for layer in plot.layers if isinstance(layer, Band) for edge in (layer.lower, layer.upper)])
    own = own if len(own) else bounds if len(bounds) else np.array([0.0, 1.0])
    low, high = float(own.min()), float(own.max())
    reach = {Scale.LOG: 1.0, **dict.fromkeys(PAPERS, 1.0)}.get(scale, 1.5 * max(high - low, abs(high), abs(low)))
    if len(bounds):
        low, high = min(low, max(bounds.min(), low - reach)), max(high, min(bounds.max(), high + reach))
    lines = finite([np.array([m.position]) for m in plot.layers if isinstance(m, Marker) and m.horizontal])
    low, high = min([low, *lines]), max([high, *lines])
    has_bars = any(isinstance(layer, Series) and layer.style is Style.BARS for layer in plot.layers)
    if (
        scale in (Scale.LINEAR, Scale.PERCENT)
        and low > 0
        and (has_bars or low < 0.6 * high or high - low < 1e-9 * high)
    ):
        low = 0.0
    return (low, high) if high - low > 1e-12 * max(abs(high), 1e-290) else (low - 0.5, high + 0.5)
