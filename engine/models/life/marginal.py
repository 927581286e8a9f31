"""One log-location-scale distribution, fitted to censored lives. Parameters are μ and log σ."""

from dataclasses import replace

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.errors import FitError
from engine.models.inference.maximizing import Maximum, covariance_from
from engine.models.life.climbing import Batch, climb
from engine.models.life.families import Family
from engine.models.life.sample import Sample
from engine.models.recurrence.simulating import batches
from engine.progress import SILENT, Progress

_WARM_UP_SIZE = 20_000
_NO_CONVERGENCE = "The fit did not converge: these failures do not determine a life distribution."


def fit_life(sample: Sample, family: Family) -> Maximum:
    _require_spread(sample)
    batch, stride = Batch.of(sample), len(sample) // _WARM_UP_SIZE
    if stride > 1 and len(sample.failed) + len(sample.intervals) > 50 * stride and not sample.has_late_entry:
        start = climb(family, few := batch.thinned(stride), _exponential_start(few)).at
    else:
        start = _exponential_start(batch)
    top = climb(family, batch, start)
    if not top.converged[0]:
        raise FitError(_NO_CONVERGENCE)
    gamma, rho = top.at[0]
    slopes = np.array([[rho, -gamma], [0, -rho]])  # of (γ, ρ) in (μ, log σ)
    covariance = covariance_from(slopes.T @ top.information[0] @ slopes)
    return Maximum(
        batch.parameters(top)[0], float(top.value[0] - sample.failed_weight.sum() * batch.centre), covariance
    )


def fit_known_shape(sample: Sample, shape: float) -> Maximum:
    """A Weibull distribution whose β is given. With β = 1 it is a constant rate."""
    start = np.array([(log_exposure(sample, shape) - np.log(sample.failures)) / shape, -np.log(shape)])
    batch = Batch.of(sample)
    top = climb(Family.WEIBULL, batch, batch.point(start)[None], holds_shape=True)
    if not top.converged[0] or top.information[0, 0, 0] < 1e-4:
        raise FitError("Every unit had failed when it was first seen, so nothing says how long one lasts.")
    loglik = float(top.value[0] - sample.failed_weight.sum() * batch.centre)
    return Maximum(batch.parameters(top)[0], loglik, np.diag([1 / (top.information[0, 0, 0] * shape**2), 0.0]))


def log_exposure(sample: Sample, shape: float) -> float:
    """The logarithm of Σ t^β over the time that each unit was observed."""
    ages, weights = sample.rough_failures
    ages, weights = np.append(ages, sample.censored), np.append(weights, sample.censored_weight)
    if not (exposure := weights @ (ages / sample.oldest) ** shape) > 0:
        raise FitError("No unit was observed for any length of time, so nothing says how long one lasts.")
    return float(np.log(exposure) + shape * np.log(sample.oldest))


def least_log_scale(log_exposure: float, failures: float, shape: float, confidence: float) -> float:
    """Weibayes (Nelson 1985): the one-sided lower bound on log η, which needs no failure."""
    return float((log_exposure - np.log(special.gammaincinv(failures + 1, confidence))) / shape)


def bootstrap(
    sample: Sample, family: Family, fit: Maximum, replicates: int, rng: np.random.Generator, progress: Progress = SILENT
) -> Floats:
    """Refits with random fractional weights (Xu et al. 2020), so that no resample is left without failures.

    For lives observed from new, since a sample does not say which entry belongs to which life.
    """
    batch, parts = Batch.of(sample), []
    for size in batches(replicates, len(sample), progress, "Bootstrap"):
        weights = tuple(random_weights(np.repeat(own, size, axis=0), rng) for own in batch.weights)
        if not fit.covariance[1, 1]:
            failures = weights[0].sum(axis=1) + weights[2].sum(axis=1)
            parts.append(fit.parameters - np.outer(np.log(failures / sample.failures), [np.exp(fit.parameters[1]), 0]))
            continue
        start = np.tile(batch.point(fit.parameters), (size, 1))
        parts.append(batch.parameters(climb(family, replace(batch, weights=weights), start)))
    return np.concatenate(parts)


def random_weights(weights: Floats, rng: np.random.Generator) -> Floats:
    return np.sign(weights) * rng.standard_gamma(abs(weights))


def _require_spread(sample: Sample) -> None:
    if not sample.failures:
        raise FitError("There is no failure to fit.")
    last_working = max(own.max(initial=0) for own in (sample.failed, sample.censored, sample.intervals.after))
    if sample.first_failure < last_working * (1 - 1e-12):
        return
    where = "could have come at one and the same age" if len(sample.intervals) else "is at the largest age"
    raise FitError(
        f"The likelihood has no maximum: every failure {where}, so the data says nothing about how lives vary. It "
        "needs a failure that some other unit outlived, or an assumed shape (--shape)."
    )


def _exponential_start(batch: Batch) -> Floats:
    failed = np.append(batch.failed, np.logaddexp(batch.after, batch.by) - np.log(2))
    weight, censored_weight = np.append(batch.weights[0], batch.weights[2]), batch.weights[1][0]
    spread = failed.std() + (0.5 if len(batch.by) else 1e-9)
    rho = min(1.0, 3 / max(np.ptp(failed), 1e-9)) if len(failed) < 3 else float(np.clip(1 / spread, 0.05, 20))
    rho = min(rho, 10 / max(batch.censored.max(initial=0), failed.max(), 1e-9))
    exposure = weight @ np.exp(rho * failed) + censored_weight @ np.exp(rho * batch.censored)
    return np.array([[np.log(max(exposure, 1e-300) / weight.sum()), rho]])
