"""A band that holds the whole mean cumulative function at once.

It has equal precision: pointwise bounds at the stricter level that a random walk keeps to over the same range of
variance. The pointwise bounds are gamma quantiles, which are exact for the few failures at the start.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints
from engine.models.inference.intervals import critical_value
from engine.models.inference.roots import root_between
from engine.models.recurrence.bunching import measure_bunching
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.mean_cumulative import mean_cumulative_function, report_times
from engine.progress import SILENT, Progress

_FEWEST_SYSTEMS = 8  # for the variance between them
_OVERSHOOT = 0.583  # a walk in steps crosses a line less often than a Brownian motion does


@dataclass(frozen=True, eq=False)
class SimultaneousBand:
    """From the first failure to the end of observation."""

    confidence: float
    times: Floats
    lower: Floats
    upper: Floats
    has_every_step: bool  # if so, each bound holds until the next time; a large log has only a choice of times


def nelson_aalen_band(histories: Histories, confidence: float, progress: Progress = SILENT) -> SimultaneousBand:
    """The variance is the largest of the Poisson one, that widened for bunching, and that between systems."""
    times = np.union1d(report_times(histories), histories.ends.max())
    curve = mean_cumulative_function(histories, histories.count, times, progress)
    progress.check()
    step, report = 1 / np.maximum(histories.at_risk(histories.time), 1), np.searchsorted(times, histories.time)
    poisson = np.cumsum(np.bincount(report, histories.count * step**2, len(times)))
    reach = equal_precision_reach(np.diff(np.log(poisson)), np.bincount(report, minlength=len(times))[1:], confidence)
    level = 1 - 2 * special.ndtr(-reach)
    progress.check()
    # The trend is taken out by the estimate itself, with few enough knots to leave the bunches in.
    knots = np.unique(np.linspace(0, len(times) - 1, 2 + int(histories.total ** (1 / 3))).round().astype(int)[1:])
    bunching = measure_bunching(
        histories.on_clock(lambda time: np.interp(time, np.append(0, times[knots]), np.append(0, curve.mean[knots])))
    )
    widths = [reach * np.sqrt(poisson)]
    if bunching.factor > 1:
        widths.append(critical_value(level, bunching.degrees_of_freedom) * np.sqrt(bunching.factor * poisson))
    if histories.systems >= _FEWEST_SYSTEMS:
        widths.append(replace(curve, freedom=np.maximum(curve.freedom, _FEWEST_SYSTEMS - 1)).half_width(level))
    scale = (np.max(widths, axis=0) / reach) ** 2 / curve.mean
    shape, tail = curve.mean / scale, (1 - level) / 2
    lower, upper = scale * special.gammaincinv(shape, tail), scale * special.gammainccinv(shape + 1, tail)
    # The truth never falls, so a bound that holds at one time also holds on one side of it.
    lower, upper = np.maximum.accumulate(lower), np.minimum.accumulate(upper[::-1])[::-1]
    return SimultaneousBand(confidence, times, lower, upper, bool((times[report] == histories.time).all()))


def equal_precision_reach(growth: Floats, steps: Ints, confidence: float) -> float:
    """The standard errors within which a random walk stays. Its log variance has each `growth` in so many `steps`."""
    stride = np.sqrt(growth / np.maximum(steps, 1))

    def excess(reach: float) -> float:
        density = np.exp(-(reach**2) / 2) / np.sqrt(2 * np.pi)
        watched = growth @ np.exp(-_OVERSHOOT * reach * stride)
        return float(density * (4 / reach + (reach - 1 / reach) * watched) - (1 - confidence))

    return root_between(excess, 1.0, 10.0, 1e-9)
