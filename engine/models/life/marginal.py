"""One log-location-scale distribution, fitted to censored lives. Parameters are μ and log σ."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.errors import FitError
from engine.models.inference.maximizing import Maximum, covariance_from
from engine.models.life.families import Family
from engine.models.life.kaplan_meier import KaplanMeier, kaplan_meier
from engine.models.recurrence.simulating import batches
from engine.progress import SILENT, Progress

_WARM_UP_SIZE = 20_000


@dataclass(frozen=True, eq=False)
class Sample:
    """Ages above 0. A unit that entered observation late also has a censored entry at that age, of negative weight."""

    failed: Floats
    failed_weight: Floats
    censored: Floats
    censored_weight: Floats

    @cached_property
    def failures(self) -> float:
        return float(self.failed_weight.sum())

    @cached_property
    def logs(self) -> tuple[float, Floats, Floats]:
        """The mean log age at failure, and the log ages from it."""
        failed = np.log(self.failed)
        centre = float(failed @ self.failed_weight / self.failures)
        return centre, failed - centre, np.log(self.censored) - centre

    def kaplan_meier(self) -> KaplanMeier:
        return kaplan_meier(self.failed, self.failed_weight, self.censored, self.censored_weight)

    def loglik(self, family: Family, parameters: Floats) -> float:
        centre, failed, censored = self.logs
        mu, sigma = parameters[0] - centre, np.exp(parameters[1])
        density = self.failed_weight @ family.log_density((failed - mu) / sigma)[0]
        return float(
            density
            - self.censored_weight @ family.cumulative_hazard((censored - mu) / sigma)
            - self.failures * (parameters[1] + centre)
        )


def fit_life(sample: Sample, family: Family) -> Maximum:
    if not sample.failures:
        raise FitError("There is no failure to fit.")
    centre, failed, censored = sample.logs
    if failed.min() >= max(failed.max(), censored.max(initial=-np.inf)) - 1e-12:
        raise FitError(
            "The likelihood has no maximum: every failure is at the largest age, so the data says nothing about how "
            "lives vary. It needs a failure that some other unit outlived."
        )
    weights = (sample.failed_weight[None], sample.censored_weight[None])
    start = _exponential_start(failed, censored, *weights)
    if (stride := (len(failed) + len(censored)) // _WARM_UP_SIZE) > 1 and len(failed) > 50 * stride:
        start = _climb(
            family, failed[::stride], censored[::stride], weights[0][:, ::stride], weights[1][:, ::stride], start
        )[0]
    ((gamma, rho),), (value,), (information,), (converged,) = _climb(family, failed, censored, *weights, start)
    if not converged:
        raise FitError("The fit did not converge: these failures do not determine a life distribution.")
    slopes = np.array([[rho, -gamma], [0, -rho]])  # of (γ, ρ) in (μ, log σ)
    covariance = covariance_from(slopes.T @ information @ slopes)
    return Maximum(np.array([gamma / rho + centre, -np.log(rho)]), float(value - sample.failures * centre), covariance)


def fit_constant_rate(sample: Sample) -> Maximum:
    """A Weibull distribution with σ = 1."""
    exposure = sample.failed @ sample.failed_weight + sample.censored @ sample.censored_weight
    parameters = np.array([np.log(exposure / sample.failures), 0.0])
    return Maximum(parameters, sample.loglik(Family.WEIBULL, parameters), np.diag([1 / sample.failures, 0.0]))


def bootstrap(
    sample: Sample, family: Family, fit: Maximum, replicates: int, rng: np.random.Generator, progress: Progress = SILENT
) -> Floats:
    """Refits with random fractional weights (Xu et al. 2020), so that no resample is left without failures."""
    centre, failed, censored = sample.logs
    start, parts = np.array([fit.parameters[0] - centre, 1.0]) / np.exp(fit.parameters[1]), []
    for size in batches(replicates, len(failed) + len(censored), progress, "Bootstrap"):
        weights = [
            np.sign(own) * rng.standard_gamma(abs(own), (size, len(own)))
            for own in (sample.failed_weight, sample.censored_weight)
        ]
        if not fit.covariance[1, 1]:
            parts.append(fit.parameters - np.outer(np.log(weights[0].sum(axis=1) / sample.failures), [1, 0]))
            continue
        estimates, _, _, converged = _climb(family, failed, censored, weights[0], weights[1], np.tile(start, (size, 1)))
        gamma, rho = np.where(converged, estimates.T, np.nan)
        parts.append(np.column_stack([gamma / rho + centre, -np.log(rho)]))
    return np.concatenate(parts)


def _exponential_start(failed: Floats, censored: Floats, failed_weight: Floats, censored_weight: Floats) -> Floats:
    rho = (
        min(1.0, 3 / max(np.ptp(failed), 1e-9))
        if len(failed) < 3
        else float(np.clip(1 / (failed.std() + 1e-9), 0.05, 20))
    )
    rho = min(rho, 10 / max(censored.max(initial=0), failed.max(), 1e-9))
    exposure = failed_weight @ np.exp(rho * failed) + censored_weight @ np.exp(rho * censored)
    return np.array([[np.log(max(exposure[0], 1e-300) / failed_weight.sum()), rho]])


def _climb(
    family: Family, failed: Floats, censored: Floats, failed_weight: Floats, censored_weight: Floats, start: Floats
) -> tuple[Floats, Floats, Floats, np.ndarray]:
    """Newton's method on w = ρy − γ, in which the log-likelihood is concave, for each row of weights at once."""
    failures = failed_weight.sum(axis=1)
    groups = [
        (family.log_density, failed, failed**2, failed_weight),
        (family.log_survival, censored, censored**2, censored_weight),
    ]

    def evaluate(at: Floats) -> Floats:
        """Rows: the value, the gradient, and the three entries of the information."""
        gamma, rho = at.T
        sums = np.zeros((6, len(at)))
        for terms, y, y_squared, weight in groups:
            value, first, second = terms(rho[:, None] * y - gamma[:, None])
            first, second = first * weight, second * weight
            sums += [
                np.einsum("ij,ij->i", value, weight),
                -first.sum(axis=1),
                first @ y,
                -second.sum(axis=1),
                second @ y,
                -second @ y_squared,
            ]
        sums[[0, 2, 5]] += failures * np.array([np.log(rho), 1 / rho, rho**-2])
        return sums

    with np.errstate(all="ignore"):
        at, stride = start, np.ones(len(start))
        sums = evaluate(at)
        for _ in range(100):
            value, d_gamma, d_rho, a, b, c = sums
            step = np.column_stack([c * d_gamma - b * d_rho, a * d_rho - b * d_gamma]) / abs(a * c - b * b)[:, None]
            converged = abs(step[:, 0] * d_gamma + step[:, 1] * d_rho) < 1e-11 + 1e-13 * abs(value)
            if converged.all():
                break
            trial = at + step * (stride / np.maximum(-1.25 * step[:, 1] / at[:, 1], 1))[:, None]
            trial_sums = evaluate(trial)
            better = (trial_sums[0] >= value) & ~converged
            at, sums, stride = (
                np.where(better[:, None], trial, at),
                np.where(better, trial_sums, sums),
                np.where(better, 1, stride / 3),
            )
    return at, sums[0], sums[[3, 4, 4, 5]].T.reshape(-1, 2, 2), converged
