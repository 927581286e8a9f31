"""The stages between given change points, with confidence intervals for them and for the change points."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.errors import FitError, UnsuitableError
from engine.models.inference.intervals import EstimateWithLimits, capped_exp, critical_value, standard_errors
from engine.models.inference.maximizing import jacobian
from engine.models.piecewise.likelihood import ChangePoints, PiecewiseFit, PooledFailures, fit_piecewise
from engine.models.piecewise.search import ChangePointSearch, LikelihoodScan
from engine.models.piecewise.step import RateStep, best_step
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.overdispersion import Overdispersion, measure_overdispersion
from engine.progress import Progress

_ALTERNATIVES_PER_CHANGE = 20
_SEARCH_ALLOWANCE = 1.5  # added to χ², because the best of many change points fits too well
_CLEARLY_BETTER_AIC = 2.0  # the difference by which a plain step must beat the stages

LogQuantity = Callable[[PiecewiseFit], ArrayLike]  # returns the logarithm of something positive


@dataclass(frozen=True, eq=False)
class FittedStages:
    """A piecewise power law, with what its confidence intervals need."""

    fit: PiecewiseFit
    scans: list[LikelihoodScan]  # one per change point; with no change, that of adding one
    searched: bool  # False if the user gave the change points
    overdispersion: Overdispersion
    confidence: float
    alternatives: list[PiecewiseFit]  # with other change points that fit almost as well
    first_failure_u: float  # log(t/T) of the earliest failure
    step: RateStep | None  # only if it fits clearly better than the searched stages

    @property
    def loglik_cutoff(self) -> float:
        """Return how far below the best log-likelihood a change point may be, and still lie in its interval.

        It is −log(1 − √confidence), after Siegmund (1988), and not from χ². Overdispersion makes it larger.
        """
        return float(-np.log(1 - np.sqrt(self.confidence)) * max(self.overdispersion.factor, 1))

    def change_interval(self, index: int) -> tuple[float, float]:
        """Return the confidence interval of one searched change point, as ages. It never passes a neighbouring one."""
        scan = self.scans[index]
        boundaries = np.concatenate([[-np.inf], self.fit.points.u, [0]])
        previous, estimate, following = boundaries[index : index + 3]
        is_likely = scan.loglik >= self.fit.loglik - self.loglik_cutoff
        inside = np.flatnonzero(is_likely & (scan.u > previous) & (scan.u < following))
        lower = upper = estimate
        if len(inside):
            # The interval includes the gaps beside its outermost candidates, so it ends at the next ones.
            padded_u = np.concatenate([[max(previous, self.first_failure_u)], scan.u, [following]])
            lower = min(padded_u[inside[0]], estimate)
            upper = max(padded_u[inside[-1] + 2], estimate)
        return self.fit.scale * np.exp(lower), self.fit.scale * np.exp(upper)

    def estimate(self, log_quantity: LogQuantity) -> EstimateWithLimits:
        """Return a positive quantity, with a confidence interval that is formed on the log scale.

        That follows (26) and (27) in Guo et al. (2010), widened for overdispersion. The change points are uncertain
        too, so the interval also covers one for each alternative fit. The worse that fits, the narrower its interval.
        """
        factor = max(self.overdispersion.factor, 1)
        degrees_of_freedom = self.overdispersion.degrees_of_freedom if factor > 1 else np.inf
        largest_deviance = critical_value(self.confidence, degrees_of_freedom) ** 2 * factor
        if self.alternatives:
            largest_deviance += _SEARCH_ALLOWANCE * factor
        lower_limits = []
        upper_limits = []
        for fit in (self.fit, *self.alternatives):
            deviance_left = largest_deviance - 2 * max(self.fit.loglik - fit.loglik, 0)
            if deviance_left > 0:
                half_width = np.sqrt(deviance_left) * log_standard_errors(fit, log_quantity)
                lower_limits.append(log_quantity(fit) - half_width)
                upper_limits.append(log_quantity(fit) + half_width)
        return (
            capped_exp(log_quantity(self.fit)),
            capped_exp(np.min(lower_limits, axis=0)),
            capped_exp(np.max(upper_limits, axis=0)),
        )


def log_standard_errors(fit: PiecewiseFit, log_quantity: LogQuantity) -> Floats:
    """Return the standard errors of a quantity's logarithm, for known change points and Poisson failures."""
    gradient = jacobian(lambda parameters: log_quantity(fit.with_parameters(parameters)), fit.parameters)
    return standard_errors(gradient, fit.covariance)


def fit_stages(
    histories: Histories,
    search: ChangePointSearch,
    points: ChangePoints,
    *,
    searched: bool,
    confidence: float,
    progress: Progress,
) -> FittedStages:
    """Return the stages between these change points, which were either `searched` for or given by the user."""
    fit = fit_piecewise(search.pooled, points)
    overdispersion = measure_overdispersion(histories.on_clock(fit.cumulative))
    progress.check()
    # With no change, or with given ones, the scans only feed the plot.
    scans = []
    for index in range(max(len(points), 1)):
        with suppress(UnsuitableError):
            scans.append(search.scan(points.without(index), progress))

    alternatives = []
    step = None
    if searched and len(points):
        largest_deviance = (critical_value(confidence) ** 2 + _SEARCH_ALLOWANCE) * max(overdispersion.factor, 1)
        for scan in scans:
            alternatives += _fit_alternatives(search.pooled, scan, fit.loglik, largest_deviance, progress)
        step = _clearly_better_step(search, fit)
    return FittedStages(fit, scans, searched, overdispersion, confidence, alternatives, float(search.pooled.u[0]), step)


def _fit_alternatives(
    pooled: PooledFailures, scan: LikelihoodScan, best_loglik: float, largest_deviance: float, progress: Progress
) -> list[PiecewiseFit]:
    """Return the fits at an even choice of the scanned change points that are almost as likely as the best."""
    likely = np.flatnonzero(2 * (best_loglik - scan.loglik) < largest_deviance)
    if not len(likely):
        return []
    fits = []
    for index in np.unique(likely[np.linspace(0, len(likely) - 1, _ALTERNATIVES_PER_CHANGE).astype(int)]):
        progress.check()
        with suppress(FitError):
            fits.append(fit_piecewise(pooled, scan.sets[index]))
    return fits


def _clearly_better_step(search: ChangePointSearch, fit: PiecewiseFit) -> RateStep | None:
    """Return the best plain step in the rate, if its AIC is clearly lower than that of the stages."""
    step = best_step(search)
    parameter_count = 2 + 2 * len(fit.points)  # λ and β, and then a time and a β for each change
    stages_aic = 2 * parameter_count - 2 * fit.loglik
    if step is None or step.aic > stages_aic - _CLEARLY_BETTER_AIC:
        return None
    return step
