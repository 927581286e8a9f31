"""The least-squares fit of the piecewise power law, which Guo et al. (2010) compare with maximum likelihood.

    log N(t) = log λⱼ + βⱼ log t in stage j

This is their (3), as one continuous broken line. N(t) is the observed number of failures per unit up to the age t.
The regression treats the values of N as independent, though each includes the earlier ones. So its standard errors
are far too small.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from engine.arrays import Floats
from engine.models.inference.intervals import log_scale_interval, standard_errors

_MOST_POINTS = 400  # a larger log is thinned evenly, for speed
_MOST_SEARCH_ROUNDS = 3
_SPARE_POINTS = 2  # beyond one for each parameter, so that there are residuals


@dataclass(frozen=True, eq=False)
class BrokenLine:
    """A continuous broken line through log N against log t."""

    change_ages: Floats
    log_lambda: float  # of the first stage
    beta: Floats  # the slope in each stage
    covariance: Floats  # of log λ and each β, if the points were independent

    @property
    def standard_errors(self) -> Floats:
        """Return the standard errors of log λ and of each β."""
        return np.sqrt(np.diag(self.covariance))

    def cumulative(self, time: Floats) -> Floats:
        """Return the fitted N at each time."""
        design = _design_matrix(np.log(time), np.log(self.change_ages))
        return np.exp(design @ np.append(self.log_lambda, self.beta))

    def confidence_interval(self, time: Floats, confidence: float) -> tuple[Floats, Floats]:
        """Return the limits of N at each time, with the change points taken as known.

        They are those of the paper's Figure 4, by (26) and (27). In (26) the root covers only the variance.
        """
        value = self.cumulative(time)
        log_errors = standard_errors(_design_matrix(np.log(time), np.log(self.change_ages)), self.covariance)
        return log_scale_interval(value, value * log_errors, confidence)


def fit_broken_line(times: Floats, cumulative: Floats, change_ages: Floats, *, search: bool) -> BrokenLine | None:
    """Return the least-squares line, or None if the points do not determine it.

    With `search`, the change points are fitted too, starting from `change_ages`.
    """
    kept = np.unique(np.linspace(0, len(times) - 1, _MOST_POINTS).round().astype(int))
    x = np.log(times[kept])
    y = np.log(cumulative[kept])
    knots = np.log(change_ages)
    parameter_count = 2 + 2 * len(knots)
    if len(x) < parameter_count + _SPARE_POINTS:
        return None
    if search:
        for _ in range(min(len(knots), _MOST_SEARCH_ROUNDS)):
            for index in range(len(knots)):
                knots[index] = _best_extra_knot(x, y, np.delete(knots, index))

    knots = np.sort(knots)
    design = _design_matrix(x, knots)
    if np.linalg.matrix_rank(design) < design.shape[1]:
        return None
    estimates = np.linalg.lstsq(design, y, rcond=None)[0]
    residual_variance = _sum_of_squares(x, y, knots) / (len(x) - len(estimates))
    inverse = np.linalg.pinv(design)
    return BrokenLine(np.exp(knots), float(estimates[0]), estimates[1:], residual_variance * inverse @ inverse.T)


def _best_extra_knot(x: Floats, y: Floats, other_knots: Floats) -> float:
    """Return the best place for one more knot. It is sought at the points, and then on both sides of the best one."""

    def cost(knot: float) -> float:
        return _sum_of_squares(x, y, np.append(other_knots, knot))

    best = 1 + int(np.argmin([cost(knot) for knot in x[1:-1]]))
    left = optimize.minimize_scalar(cost, bounds=(x[best - 1], x[best]), method="bounded")
    right = optimize.minimize_scalar(cost, bounds=(x[best], x[best + 1]), method="bounded")
    return right.x if right.fun < left.fun else left.x


def _sum_of_squares(x: Floats, y: Floats, knots: Floats) -> float:
    """Return the residual sum of squares of the best line with these knots."""
    design = _design_matrix(x, np.sort(knots))
    return float(((y - design @ np.linalg.lstsq(design, y, rcond=None)[0]) ** 2).sum())


def _design_matrix(x: Floats, knots: Floats) -> Floats:
    """Return a column of ones, and a column for each stage that says how far x has come within that stage."""
    within_stages = np.clip(x[:, None], np.append(-np.inf, knots), np.append(knots, np.inf)) - np.append(0, knots)
    return np.column_stack([np.ones(len(x)), within_stages])
