"""Does one distribution describe the lives? Likelihood ratios against a line that bends, and one that levels off."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from engine.arrays import Floats
from engine.errors import FitError
from engine.models.inference.maximizing import Maximum
from engine.models.life.families import Family
from engine.models.life.laws import Form, Law
from engine.models.life.populations import fit_form, law_loglik
from engine.models.life.sample import Sample
from engine.progress import SILENT, Progress

_KNOTS = np.array([0.05, 0.35, 0.65, 0.95])  # shares of the failures


@dataclass(frozen=True)
class Adequacy:
    p: float
    gap: float  # the most by which the better curve differs, over the share that has failed by the oldest age
    levels_off: bool


def adequacy(sample: Sample, family: Family, fit: Maximum, progress: Progress = SILENT) -> Adequacy:
    sample, one = sample.condensed, Law(family)
    floor = law_loglik(sample, one, fit.parameters)
    y = np.linspace(np.log(sample.first_failure), np.log(sample.oldest), 60)
    fitted = -np.expm1(-one.cumulative_hazard(fit.parameters, y))
    knots = np.log(np.unique(sample.failure_ages(_KNOTS)))
    loglik, hazard = _bent_line(sample, family, fit.parameters, knots, y, progress)
    p, levels_off = special.chdtrc(max(len(knots) - 1, 1), max(2 * (loglik - floor), 0)), False
    if (sample.censored_weight[sample.censored >= np.exp(knots[-1])] > 0).any():
        with suppress(FitError):
            law, limited = fit_form(sample, family, Form.LIMITED, fit, progress)
            # A share of 1 lies on the edge, which halves the p-value.
            if levels_off := (own := special.chdtrc(1, 2 * (limited.loglik - floor)) / 2) < p:
                p, hazard = own, law.cumulative_hazard(limited.parameters, y)
    gap = abs(-np.expm1(-hazard) - fitted).max() / fitted[-1]
    return Adequacy(float(min(2 * p, 1)), float(gap), bool(levels_off))


def _bent_line(
    sample: Sample, family: Family, plain: Floats, knots: Floats, at: Floats, progress: Progress
) -> tuple[float, Floats]:
    """The log-likelihood and cumulative hazard of a line on probability paper whose slope changes between knots."""
    size, sigma = max(sample.failures / 30, 1), np.exp(plain[1])

    def line(shifts: Floats, y: Floats) -> tuple[Floats, Floats]:
        slopes = np.exp(shifts[1:]) / sigma
        heights = np.append(0, np.cumsum(np.diff(knots) * (slopes[1:] + slopes[:-1]) / 2))
        slope, knot = np.interp(y, knots, slopes), np.maximum(np.searchsorted(knots, y) - 1, 0)
        start = shifts[0] + (knots[0] - plain[0]) / sigma
        return start + heights[knot] + (y - knots[knot]) * (slope + slopes[knot]) / 2, slope

    def cost(shifts: Floats) -> float:
        progress.check()

        def log_hazard(y: Floats) -> Floats:
            w, slope = line(shifts, y)
            return family.log_hazard(w) + np.log(slope) - y

        value = sample.loglik(log_hazard, lambda y: family.cumulative_hazard(line(shifts, y)[0]))
        # Without the unit of time, which would blur the differences that the search takes.
        return min(-(value + offset) / size, 1e12) if np.isfinite(value) else 1e12

    offset = -law_loglik(sample, Law(family), plain)
    with np.errstate(all="ignore"):
        limits = [(-8, 8), *[(-8, 4)] * len(knots)]
        best = optimize.minimize(cost, np.zeros(len(knots) + 1), method="SLSQP", bounds=limits, options={"eps": 1e-6})
    return float(-best.fun * size - offset), family.cumulative_hazard(line(best.x, at)[0])
