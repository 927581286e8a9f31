"""Tests whether a single distribution describes the lives."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from engine.arrays import Floats
from engine.errors import FitError
from engine.models.inference.maximizing import LikelihoodMaximum
from engine.models.life.distributions import DistributionForm, LifeDistribution
from engine.models.life.families import DistributionFamily
from engine.models.life.fitting.populations import distribution_loglik, fit_form, loglik_scale
from engine.models.life.sample import LifeSample
from engine.progress import SILENT, Progress

_KNOT_SHARES = np.array([0.05, 0.35, 0.65, 0.95])  # the knots are the ages by which these shares of the failures came
_COMPARED_AGES = 60
_HIGHEST_COST = 1e12  # stands for an impossible line, because the search needs finite values


@dataclass(frozen=True)
class GoodnessOfFit:
    """The result of two likelihood ratio tests of a single distribution.

    One alternative is a line that bends on probability paper. The other is a limited failure population.
    """

    p: float  # twice the smaller of the two p-values (Bonferroni)
    relative_gap: float  # the largest difference in F(t) from the better alternative, over F at the oldest age
    levels_off: bool  # the limited population is the better alternative


def goodness_of_fit(
    sample: LifeSample, family: DistributionFamily, fit: LikelihoodMaximum, progress: Progress = SILENT
) -> GoodnessOfFit:
    """Return how well `fit`, a single distribution of the family, describes the sample."""
    sample = sample.condensed
    single = LifeDistribution(family)
    single_loglik = distribution_loglik(sample, single, fit.parameters)
    log_ages = np.linspace(np.log(sample.first_failure_age), np.log(sample.oldest_age), _COMPARED_AGES)

    knots = np.log(np.unique(sample.failure_age_quantiles(_KNOT_SHARES)))
    bent_loglik, alternative_hazard = _fit_bent_line(sample, family, fit.parameters, knots, log_ages, progress)
    degrees_of_freedom = max(len(knots) - 1, 1)
    p = special.chdtrc(degrees_of_freedom, max(2 * (bent_loglik - single_loglik), 0))

    levels_off = False
    has_old_survivors = (sample.censored_weights[sample.censored_ages >= np.exp(knots[-1])] > 0).any()
    if has_old_survivors:
        with suppress(FitError):
            limited, limited_fit = fit_form(sample, family, DistributionForm.LIMITED, fit, progress)
            # The single distribution has a share of 1. That is the edge of the range, which halves the p-value.
            limited_p = special.chdtrc(1, 2 * (limited_fit.loglik - single_loglik)) / 2
            if limited_p < p:
                levels_off = True
                p = limited_p
                alternative_hazard = limited.cumulative_hazard(limited_fit.parameters, log_ages)

    single_failed = -np.expm1(-single.cumulative_hazard(fit.parameters, log_ages))
    alternative_failed = -np.expm1(-alternative_hazard)
    relative_gap = abs(alternative_failed - single_failed).max() / single_failed[-1]
    return GoodnessOfFit(float(min(2 * p, 1)), float(relative_gap), levels_off)


def _fit_bent_line(
    sample: LifeSample,
    family: DistributionFamily,
    straight: Floats,
    knots: Floats,
    log_ages: Floats,
    progress: Progress,
) -> tuple[float, Floats]:
    """Return the log-likelihood of the best bent line on probability paper, and its cumulative hazard at `log_ages`.

    The line's slope changes linearly from one knot to the next. Its parameters are shifts from the straight line
    with the given μ and log σ: one of the height at the first knot, and one of the log slope at each knot.
    """
    mu = straight[0]
    sigma = np.exp(straight[1])
    scale = loglik_scale(sample.failure_count)
    straight_loglik = distribution_loglik(sample, LifeDistribution(family), straight)

    def height_and_slope(shifts: Floats, at: Floats) -> tuple[Floats, Floats]:
        knot_slopes = np.exp(shifts[1:]) / sigma
        knot_rises = np.append(0, np.cumsum(np.diff(knots) * (knot_slopes[1:] + knot_slopes[:-1]) / 2))
        first_height = shifts[0] + (knots[0] - mu) / sigma
        slope = np.interp(at, knots, knot_slopes)
        previous = np.maximum(np.searchsorted(knots, at) - 1, 0)
        rise_since_knot = (at - knots[previous]) * (slope + knot_slopes[previous]) / 2
        return first_height + knot_rises[previous] + rise_since_knot, slope

    def log_hazard(shifts: Floats, at: Floats) -> Floats:
        height, slope = height_and_slope(shifts, at)
        return family.log_hazard(height) + np.log(slope) - at

    def cumulative_hazard(shifts: Floats, at: Floats) -> Floats:
        return family.cumulative_hazard(height_and_slope(shifts, at)[0])

    def cost(shifts: Floats) -> float:
        progress.check()
        loglik = sample.loglik(lambda at: log_hazard(shifts, at), lambda at: cumulative_hazard(shifts, at))
        if not np.isfinite(loglik):
            return _HIGHEST_COST
        # The gain has no unit of time. A large constant would blur the small differences that the search takes.
        gain = loglik - straight_loglik
        return min(-gain / scale, _HIGHEST_COST)

    limits = [(-8, 8), *[(-8, 4)] * len(knots)]
    with np.errstate(all="ignore"):
        best = optimize.minimize(cost, np.zeros(len(knots) + 1), method="SLSQP", bounds=limits, options={"eps": 1e-6})
    return float(-best.fun * scale + straight_loglik), cumulative_hazard(best.x, log_ages)
