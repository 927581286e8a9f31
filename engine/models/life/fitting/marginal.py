"""Fits one distribution F(t) = Φ((log t − μ)/σ) to censored lives. The parameters of each fit are μ and log σ."""

from dataclasses import replace

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.errors import FitError
from engine.models.inference.maximizing import LikelihoodMaximum, covariance_from_information
from engine.models.life.families import DistributionFamily
from engine.models.life.fitting.newton import NewtonResult, SampleBatch, maximize_likelihood
from engine.models.life.sample import LifeSample
from engine.models.recurrence.simulating import batch_sizes
from engine.progress import SILENT, Progress

# A large sample is first fitted on about this many of its rows, if enough failures are among them.
_WARM_UP_ROWS = 20_000
_FEWEST_WARM_UP_FAILURES = 50
_LEAST_INFORMATION = 1e-4  # with less, the likelihood is flat and the scale is not determined
_AGE_TOLERANCE = 1e-12  # ages whose ratio is so close to 1 count as equal
_FEWEST_AGES_FOR_A_DEVIATION = 3
_NO_CONVERGENCE = "The fit did not converge: these failures do not determine a life distribution."


def fit_single_distribution(sample: LifeSample, family: DistributionFamily) -> LikelihoodMaximum:
    """Return the maximum likelihood fit of one distribution of the family. Raise FitError if there is none."""
    _require_a_maximum(sample)
    batch = SampleBatch.from_sample(sample)
    result = maximize_likelihood(family, batch, _starting_point(sample, family, batch))
    if not result.converged[0]:
        raise FitError(_NO_CONVERGENCE)
    gamma, rho = result.gamma_rho[0]
    jacobian = np.array([[rho, -gamma], [0, -rho]])  # of (γ, ρ) in (μ, log σ)
    covariance = covariance_from_information(jacobian.T @ result.information[0] @ jacobian)
    return LikelihoodMaximum(
        batch.to_parameters(result)[0], _loglik_in_original_unit(sample, batch, result), covariance
    )


def fit_known_shape(sample: LifeSample, shape: float) -> LikelihoodMaximum:
    """Return the fit of a Weibull distribution whose shape β is given. With β = 1 it is a constant failure rate.

    The variance of log σ is 0 in the result.
    """
    mu = (log_exposure(sample, shape) - np.log(sample.failure_count)) / shape  # exact unless there are intervals
    batch = SampleBatch.from_sample(sample)
    start = batch.to_gamma_rho(np.array([mu, -np.log(shape)]))
    result = maximize_likelihood(DistributionFamily.WEIBULL, batch, start[None], fixed_shape=True)
    information = result.information[0, 0, 0]
    if not result.converged[0] or information < _LEAST_INFORMATION:
        raise FitError("Every unit had failed when it was first seen, so nothing says how long one lasts.")
    covariance = np.diag([1 / (information * shape**2), 0.0])
    return LikelihoodMaximum(
        batch.to_parameters(result)[0], _loglik_in_original_unit(sample, batch, result), covariance
    )


def has_fixed_shape(fit: LikelihoodMaximum) -> bool:
    """Return whether the shape of this fit was given, and not estimated."""
    return not fit.covariance[1, 1]


def log_exposure(sample: LifeSample, shape: float) -> float:
    """Return log Σ t^β over all units, where t is the last age observed. A late entry subtracts its own term."""
    ages = np.append(sample.approximate_failure_ages, sample.censored_ages)
    weights = np.append(sample.all_failure_weights, sample.censored_weights)
    relative_exposure = weights @ (ages / sample.oldest_age) ** shape
    if not relative_exposure > 0:
        raise FitError("No unit was observed for any length of time, so nothing says how long one lasts.")
    return float(np.log(relative_exposure) + shape * np.log(sample.oldest_age))


def weibayes_log_scale(log_exposure: float, failures: float, shape: float, confidence: float) -> float:
    """Return the one-sided lower confidence limit of log η, for a Weibull life with a known shape β.

        η ≥ (2 Σ t^β / χ²(confidence; 2r + 2))^(1/β)

    r is the number of failures, and may be 0. η is in the same unit of time as the ages t. Source: Nelson (1985).
    """
    return float((log_exposure - np.log(special.gammaincinv(failures + 1, confidence))) / shape)


def bootstrap_refits(
    sample: LifeSample,
    family: DistributionFamily,
    fit: LikelihoodMaximum,
    replicates: int,
    rng: np.random.Generator,
    progress: Progress = SILENT,
) -> Floats:
    """Return a row of μ and log σ for each bootstrap refit. It is NaN where the refit did not converge.

    The refits use random fractional weights (Xu et al. 2020), so no resample is left without failures. The units must
    have been observed from new, because a sample does not say which entry belongs to which life.
    """
    batch = SampleBatch.from_sample(sample)
    refits = []
    for size in batch_sizes(replicates, len(sample), progress, "Bootstrap"):
        resampled = replace(
            batch,
            failed_weights=random_weights(np.repeat(batch.failed_weights, size, axis=0), rng),
            censored_weights=random_weights(np.repeat(batch.censored_weights, size, axis=0), rng),
            interval_weights=random_weights(np.repeat(batch.interval_weights, size, axis=0), rng),
        )
        if has_fixed_shape(fit):
            # η^β is the exposure over the number of failures, and only that number is varied.
            failures = resampled.failed_weights.sum(axis=1) + resampled.interval_weights.sum(axis=1)
            sigma = np.exp(fit.parameters[1])
            refits.append(fit.parameters - np.outer(np.log(failures / sample.failure_count), [sigma, 0]))
        else:
            start = np.tile(batch.to_gamma_rho(fit.parameters), (size, 1))
            refits.append(batch.to_parameters(maximize_likelihood(family, resampled, start)))
    return np.concatenate(refits)


def random_weights(weights: Floats, rng: np.random.Generator) -> Floats:
    """Return bootstrap weights with the same signs. A row of n units gets the sum of n exponential draws."""
    return np.sign(weights) * rng.standard_gamma(abs(weights))


def reweighted_sample(sample: LifeSample, rng: np.random.Generator) -> LifeSample:
    """Return one bootstrap resample: the same ages with random fractional weights."""
    failed_weights = random_weights(sample.failed_weights, rng)
    censored_weights = random_weights(sample.censored_weights, rng)
    intervals = replace(sample.intervals, weights=random_weights(sample.intervals.weights, rng))
    return LifeSample(sample.failed_ages, failed_weights, sample.censored_ages, censored_weights, intervals)


def _loglik_in_original_unit(sample: LifeSample, batch: SampleBatch, result: NewtonResult) -> float:
    """Return the log-likelihood of the first fit, without the rescaling of time that centring the batch did."""
    return float(result.loglik[0] - sample.failed_weights.sum() * batch.centre)


def _require_a_maximum(sample: LifeSample) -> None:
    """Raise FitError unless some unit outlived the first failure. Otherwise the likelihood grows as σ goes to 0."""
    if not sample.failure_count:
        raise FitError("There is no failure to fit.")
    ages_seen_working = (sample.failed_ages, sample.censored_ages, sample.intervals.after)
    last_working = max(ages.max(initial=0) for ages in ages_seen_working)
    if sample.first_failure_age < last_working * (1 - _AGE_TOLERANCE):
        return
    where = "could have come at one and the same age" if len(sample.intervals) else "is at the largest age"
    raise FitError(
        f"The likelihood has no maximum: every failure {where}, so the data says nothing about how lives vary. It "
        "needs a failure that some other unit outlived, or an assumed shape.",
        flag="--shape",
    )


def _starting_point(sample: LifeSample, family: DistributionFamily, batch: SampleBatch) -> Floats:
    """Return a row of γ and ρ to start from. For a large sample it is the fit of a small part, which saves steps."""
    stride = len(sample) // _WARM_UP_ROWS
    failure_rows = len(sample.failed_ages) + len(sample.intervals)
    if stride > 1 and failure_rows > _FEWEST_WARM_UP_FAILURES * stride and not sample.has_late_entry:
        thinned = batch.thinned(stride)
        return maximize_likelihood(family, thinned, _rough_estimate(thinned)).gamma_rho
    return _rough_estimate(batch)


def _rough_estimate(batch: SampleBatch) -> Floats:
    """Return a row of γ and ρ: ρ from the spread of the failures, and the γ of a Weibull life with that shape."""
    interval_midpoints = np.logaddexp(batch.after, batch.by) - np.log(2)
    failed = np.append(batch.failed, interval_midpoints)
    failed_weights = np.append(batch.failed_weights, batch.interval_weights)
    if len(failed) < _FEWEST_AGES_FOR_A_DEVIATION:
        rho = min(1.0, 3 / max(np.ptp(failed), 1e-9))
    else:
        deviation = failed.std() + (0.5 if len(batch.by) else 1e-9)  # midpoints vary less than the true ages
        rho = float(np.clip(1 / deviation, 0.05, 20))
    rho = min(rho, 10 / max(batch.censored.max(initial=0), failed.max(), 1e-9))  # keeps exp(ρ·y) moderate
    exposure = failed_weights @ np.exp(rho * failed) + batch.censored_weights[0] @ np.exp(rho * batch.censored)
    return np.array([[np.log(max(exposure, 1e-300) / failed_weights.sum()), rho]])
