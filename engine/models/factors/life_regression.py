"""Lives whose logarithm is xβ + σ·w, with w from one of the families. Factors stretch or shrink every life alike."""

from dataclasses import dataclass, fields

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import FitError
from engine.models.factors.estimates import Estimate, with_intercept
from engine.models.inference.intervals import Spread
from engine.models.inference.maximizing import newton
from engine.models.life.families import Family
from engine.progress import SILENT, Progress

_SPARE_FAILURES = 2  # beyond one for each coefficient


@dataclass(frozen=True, eq=False)
class Spans:
    """Each life ended in (lower, upper]: exactly if the two are equal, and not yet if `upper` is infinite."""

    entry: Floats
    lower: Floats
    upper: Floats
    weight: Floats

    def take(self, which: Bools) -> "Spans":
        return Spans(*(getattr(self, item.name)[which] for item in fields(self)))


@dataclass(frozen=True, eq=False)
class LifeFit:
    estimate: Estimate  # its last coefficient is the intercept
    family: Family
    sigma: float
    loglik: float


def fit_life_regression(spans: Spans, design: Floats, family: Family, progress: Progress = SILENT) -> LifeFit:
    """`design` has centred columns of order 1."""
    design, failed = with_intercept(design), np.isfinite(spans.upper)
    failures, size = float(spans.weight[failed].sum()), design.shape[1]
    if failures < size + _SPARE_FAILURES:
        raise FitError(f"These factors need at least {size + _SPARE_FAILURES} failures, and there are {failures:.0f}.")
    with np.errstate(divide="ignore"):
        entry, lower, upper = np.log([spans.entry, spans.lower, spans.upper])
    exact = lower == upper
    between = failed & ~exact
    parts = (
        (exact, lower, 1, family.log_density),
        (~failed & (spans.lower > 0), lower, 1, family.log_survival),
        (spans.entry > 0, entry, -1, family.log_survival),
    )

    def evaluate(parameters: Floats) -> tuple[float, Floats, Floats]:
        progress.check()
        mu, sigma = design @ parameters[:-1], np.exp(parameters[-1])
        # By row: the value, then the slopes and curvatures of moving w by 1 and by w, which μ and log σ do.
        sums = np.zeros((6, len(mu)))
        for rows, ages, sign, function in parts:
            w = (ages[rows] - mu[rows]) / sigma
            value, slope, curve = function(w)
            sums[:, rows] += sign * np.array([value, slope, slope * w, curve, curve * w, curve * w * w])
        sums[:, between] += _interval_terms(family, *((own[between] - mu[between]) / sigma for own in (lower, upper)))
        value, by_one, by_w, one_one, one_w, w_w = sums * spans.weight
        seen, hessian = spans.weight[exact].sum(), np.empty((size + 1, size + 1))
        hessian[:-1, :-1] = design.T @ (design * one_one[:, None]) / sigma**2
        hessian[-1, :-1] = hessian[:-1, -1] = design.T @ (one_w + by_one) / sigma
        hessian[-1, -1] = (w_w + by_w).sum()
        gradient = np.append(-design.T @ by_one / sigma, -by_w.sum() - seen)
        return float(value.sum() - seen * parameters[-1]), gradient, hessian

    last_seen = np.where(failed, spans.upper, spans.lower)
    start = np.zeros(size + 1)
    start[-2:] = np.log(spans.weight @ last_seen / failures), np.log(max(upper[failed].std(), 1.0))
    best = newton(evaluate, start)
    covariance, freedom = best.covariance[:-1, :-1], failures - size
    # This makes the bounds exact for complete lognormal lives, and close for the rest.
    estimate = Estimate(best.parameters[:-1], covariance, (Spread(covariance * failures / freedom, freedom),))
    loglik = best.loglik - float(spans.weight[exact] @ lower[exact])
    return LifeFit(estimate, family, float(np.exp(best.parameters[-1])), loglik)


def _interval_terms(family: Family, low: Floats, high: Floats) -> Floats:
    """Of log(S(low) − S(high)), where `low` may be −∞."""
    is_open = np.isinf(low)
    low = np.where(is_open, 0, low)
    before = np.where(is_open, 0, family.cumulative_hazard(low))
    value = np.log(-np.expm1(before - family.cumulative_hazard(high))) - before
    sums = np.zeros((5, len(low)))
    for w, sign in ((low, is_open - 1.0), (high, 1.0)):
        log_density, bend, _ = family.log_density(w)
        slope = sign * np.exp(np.minimum(log_density - value, 300))
        sums += [slope, slope * w, slope * bend, slope * bend * w, slope * bend * w * w]
    sums[2:] -= [sums[0] ** 2, sums[0] * sums[1], sums[1] ** 2]
    return np.vstack([value, sums])
