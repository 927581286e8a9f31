"""A simultaneous confidence band, which holds the whole mean cumulative function at once.

It is an equal-precision band: it joins pointwise intervals that all have the same, stricter confidence level. That
level is the one that a random walk keeps to over the same range of variance. The pointwise limits are gamma quantiles,
which are exact for the few failures at the start. See docs/questions/burn-in.md.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints
from engine.models.inference.intervals import critical_value
from engine.models.inference.roots import root_between
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.mean_cumulative import MeanCumulative, choose_mcf_times, mean_cumulative_function
from engine.models.recurrence.overdispersion import FEWEST_SYSTEMS_FOR_SANDWICH, Overdispersion, measure_overdispersion
from engine.progress import SILENT, Progress

_OVERSHOOT = 0.583  # a walk in steps crosses a line less often than a Brownian motion does


@dataclass(frozen=True, eq=False)
class SimultaneousBand:
    """Limits on the failures per unit, from the first failure to the end of observation."""

    confidence: float
    times: Floats
    lower: Floats
    upper: Floats
    has_every_step: bool  # if so, each limit holds until the next time; a large log has only a choice of times


def nelson_aalen_band(histories: Histories, confidence: float, progress: Progress = SILENT) -> SimultaneousBand:
    """Return the band around the Nelson-Aalen estimate of the mean cumulative failures.

    At each time it takes the largest of three variances: the Poisson one, the same widened for overdispersion, and the
    one between systems.
    """
    times = np.union1d(choose_mcf_times(histories), histories.ends.max())
    curve = mean_cumulative_function(histories, histories.count, times, progress)
    progress.check()
    step = 1 / np.maximum(histories.at_risk(histories.time), 1)
    time_index = np.searchsorted(times, histories.time)
    poisson_variance = np.cumsum(np.bincount(time_index, histories.count * step**2, len(times)))
    steps_between_times = np.bincount(time_index, minlength=len(times))[1:]
    z = equal_precision_z(np.diff(np.log(poisson_variance)), steps_between_times, confidence)
    pointwise_confidence = 1 - 2 * special.ndtr(-z)
    progress.check()

    half_widths = [z * np.sqrt(poisson_variance)]
    overdispersion = _overdispersion_around(curve, histories)
    if overdispersion.factor > 1:
        t = critical_value(pointwise_confidence, overdispersion.degrees_of_freedom)
        half_widths.append(t * np.sqrt(overdispersion.factor * poisson_variance))
    if histories.system_count >= FEWEST_SYSTEMS_FOR_SANDWICH:
        degrees_of_freedom = np.maximum(curve.degrees_of_freedom, FEWEST_SYSTEMS_FOR_SANDWICH - 1)
        between_systems = MeanCumulative(times, curve.mean, curve.se, degrees_of_freedom)
        half_widths.append(between_systems.half_width(pointwise_confidence))

    variance = (np.max(half_widths, axis=0) / z) ** 2
    lower, upper = _gamma_limits(curve.mean, variance, pointwise_confidence)
    # The true curve never falls. So a lower limit also holds at later times, and an upper limit at earlier ones.
    return SimultaneousBand(
        confidence=confidence,
        times=times,
        lower=np.maximum.accumulate(lower),
        upper=np.minimum.accumulate(upper[::-1])[::-1],
        has_every_step=bool((times[time_index] == histories.time).all()),
    )


def _overdispersion_around(curve: MeanCumulative, histories: Histories) -> Overdispersion:
    """Return the overdispersion after the curve's trend is taken out.

    The trend is a broken line through the curve. It has few knots, so that it does not follow the clusters.
    """
    knot_count = 2 + int(histories.total_failures ** (1 / 3))
    knots = np.unique(np.linspace(0, len(curve.times) - 1, knot_count).round().astype(int)[1:])
    knot_times = np.append(0, curve.times[knots])
    knot_means = np.append(0, curve.mean[knots])
    return measure_overdispersion(histories.on_clock(lambda time: np.interp(time, knot_times, knot_means)))


def _gamma_limits(mean: Floats, variance: Floats, confidence: float) -> tuple[Floats, Floats]:
    """Return the exact limits for a Poisson count that is scaled to have this mean and variance."""
    scale = variance / mean
    shape = mean / scale
    tail = (1 - confidence) / 2
    return scale * special.gammaincinv(shape, tail), scale * special.gammainccinv(shape + 1, tail)


def equal_precision_z(log_variance_growth: Floats, steps: Ints, confidence: float) -> float:
    """Return the number of standard errors z within which a random walk stays, with the given probability.

    The walk has several parts. In each, the log of its variance grows by g, in n `steps`. z solves

        φ(z) · (4/z + (z − 1/z) Σ g·exp(−0.583 z √(g/n))) = 1 − confidence

    where φ is the normal density.
    """
    step_size = np.sqrt(log_variance_growth / np.maximum(steps, 1))

    def excess_probability(z: float) -> float:
        density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
        effective_growth = log_variance_growth @ np.exp(-_OVERSHOOT * z * step_size)
        return float(density * (4 / z + (z - 1 / z) * effective_growth) - (1 - confidence))

    return root_between(excess_probability, 1.0, 10.0, 1e-9)
