"""The stages between given change points, and how sure they and the change points are."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.errors import FitError, UnsuitableError
from engine.models.inference.intervals import Bounded, bounded_exp, critical_value, standard_errors
from engine.models.inference.maximizing import jacobian
from engine.models.piecewise.likelihood import Cuts, PiecewiseFit, fit_piecewise
from engine.models.piecewise.search import Scan, Search
from engine.models.piecewise.step import Step, best_step
from engine.models.recurrence.bunching import Bunching, measure_bunching
from engine.models.recurrence.histories import Histories
from engine.progress import Progress

_RIVALS_PER_CHANGE = 20
_SEARCH_ALLOWANCE = 1.5  # added to χ², because the best of many change points fits too well
_CLEARLY_BETTER = 2.0  # in AIC


@dataclass(frozen=True, eq=False)
class Stages:
    fit: PiecewiseFit
    scans: list[Scan]  # one per change point
    searched: bool
    bunching: Bunching
    confidence: float
    rivals: list[PiecewiseFit]  # with change points that fit almost as well
    first_u: float  # of the earliest failure
    step: Step | None  # only if it fits clearly better than the searched stages

    @property
    def cutoff(self) -> float:
        """Of the likelihood region for a change point, after Siegmund (1988). It is not χ², and bunching widens it."""
        return float(-np.log(1 - np.sqrt(self.confidence)) * max(self.bunching.factor, 1))

    def change_bounds(self, index: int) -> tuple[float, float]:
        scan, own = self.scans[index], self.fit.cuts.u
        neighbours = np.concatenate([[-np.inf], own, [0]])[[index, index + 2]]
        inside = np.flatnonzero(
            (scan.loglik >= self.fit.loglik - self.cutoff) & (scan.u > neighbours[0]) & (scan.u < neighbours[1])
        )
        # The region reaches into the gaps beside its outermost candidates, and beyond the last to the end.
        beside = np.concatenate([[max(neighbours[0], self.first_u)], scan.u, [neighbours[1]]])
        ends = beside[[inside[0], inside[-1] + 2]] if len(inside) else own[[index] * 2]
        return self.fit.scale * np.exp(min(ends[0], own[index])), self.fit.scale * np.exp(max(ends[1], own[index]))

    def bounds(self, logarithm: Callable[[PiecewiseFit], ArrayLike]) -> Bounded:
        """Guo (26) and (27), widened for bunching, and joined over the change points that the data leaves open."""
        factor = max(self.bunching.factor, 1)
        reach = (
            critical_value(self.confidence, self.bunching.degrees_of_freedom if factor > 1 else np.inf) ** 2 * factor
        )
        reach += _SEARCH_ALLOWANCE * factor * bool(self.rivals)
        lower, upper = [], []
        for fit in (self.fit, *self.rivals):
            if (left := reach - 2 * max(self.fit.loglik - fit.loglik, 0)) > 0:
                half_width = np.sqrt(left) * log_errors(fit, logarithm)
                lower.append(logarithm(fit) - half_width)
                upper.append(logarithm(fit) + half_width)
        return bounded_exp(logarithm(self.fit)), bounded_exp(np.min(lower, axis=0)), bounded_exp(np.max(upper, axis=0))


def log_errors(fit: PiecewiseFit, logarithm: Callable[[PiecewiseFit], ArrayLike]) -> Floats:
    return standard_errors(jacobian(lambda parameters: logarithm(fit.at(parameters)), fit.parameters), fit.covariance)


def fit_stages(
    histories: Histories, search: Search, cuts: Cuts, *, searched: bool, confidence: float, progress: Progress
) -> Stages:
    fit = fit_piecewise(search.pooled, cuts)
    bunching = measure_bunching(histories.on_clock(fit.cumulative))
    scans, rivals = [], []
    progress.check()
    # With no change, or with typed ones, the scan only feeds the plot.
    for index in range(max(len(cuts), 1)):
        with suppress(UnsuitableError):
            scans.append(search.scan(cuts[np.arange(len(cuts)) != index], progress))
    for scan in scans if searched and len(cuts) else ():
        reach = (critical_value(confidence) ** 2 + _SEARCH_ALLOWANCE) * max(bunching.factor, 1)
        near = np.flatnonzero(2 * (fit.loglik - scan.loglik) < reach)
        for index in (
            np.unique(near[np.linspace(0, len(near) - 1, _RIVALS_PER_CHANGE).astype(int)]) if len(near) else ()
        ):
            progress.check()
            with suppress(FitError):
                rivals.append(fit_piecewise(search.pooled, scan.cuts[index]))
    step = (
        best_step(search.pooled, search.candidates.u, search.candidates.before, search.fewest)
        if searched and len(cuts)
        else None
    )
    if step and step.aic > 4 + 4 * len(cuts) - 2 * fit.loglik - _CLEARLY_BETTER:
        step = None
    return Stages(fit, scans, searched, bunching, confidence, rivals, float(search.pooled.u[0]), step)
