"""Overdispersion of counts: how much more they vary than Poisson counts, and how a test allows for that.

The dispersion φ is the observed variance divided by the variance that chance alone would give. It has no unit. It is 1
for Poisson counts, and above 1 in a plant with good and bad months. A test uses this module in three steps:

1. It estimates φ. The first two estimates need a fitted model. The others compare each period with the next, so a
   lasting change of the level hardly affects them.

       pearson_dispersion                  the usual estimate
       weighted_dispersion                 where many expected counts are very small
       successive_difference_dispersion    for many series at once, with unequal periods
       winsorized_difference_dispersion    where a few periods may be wildly wrong
       moving_range_sigma                  √φ, as control charts estimate it

2. If the series is short, it steadies φ with that of similar series: `pooled_dispersion` and `shrunk_dispersion`.
3. It multiplies its Poisson variance by `variance_inflation`, which also allows for autocorrelation.

An estimate can be below 1 by chance. recurrence/overdispersion.py estimates φ from the gaps between failures instead.
The Method sections of docs/questions/summary.md and docs/questions/month.md describe the tests.
"""

import numpy as np

from engine.arrays import Floats, Ints

# See `autocorrelation_factor_of`. In real plants, neighbouring months have a correlation of about 0.5.
MONTHLY_AUTOCORRELATION_FACTOR = 3.0
WEEKLY_AUTOCORRELATION_FACTOR = 4.0
CHANCE_EXCESS = 0.3  # an estimate of φ often exceeds 1 by this much, even for Poisson counts

_HIGHEST_AUTOCORRELATION = 0.85  # the factor grows without limit near 1
_MEAN_NORMAL_RANGE = 1.128  # the mean distance between two standard normal values
_WINSORIZING_QUANTILE = 0.9
_WINSORIZED_POISSON_MEAN = 0.82  # about what is left of a mean of 1 after that winsorizing


def pearson_residuals(observed: Floats, expected: Floats, variance: Floats | None = None) -> Floats:
    """Return (observed − expected) / √variance. The default variance is that of Poisson counts: `expected`."""
    return (observed - expected) / np.sqrt(expected if variance is None else variance)


def anscombe_residuals(counts: Floats, expected: Floats) -> Floats:
    """Return 2·(√(count + 3/8) − √(expected + 1/8)), the residuals on Anscombe's square-root scale.

    For Poisson counts their variance is about 1. They are less skewed than Pearson residuals when the counts are small.
    """
    return 2 * (np.sqrt(counts + 0.375) - np.sqrt(expected + 0.125))


def two_rate_deviance(
    first_count: Floats, first_exposure: Floats, second_count: Floats, second_exposure: Floats
) -> Floats:
    """Return twice the log likelihood ratio of two Poisson rates against one: 2 Σ count · log(count / expected)."""
    common_rate = np.maximum(
        (first_count + second_count) / np.maximum(first_exposure + second_exposure, 1e-300), 1e-300
    )

    def term(count: Floats, exposure: Floats) -> Floats:
        return count * np.log(np.maximum(count, 1e-100) / np.maximum(common_rate * exposure, 1e-100))

    return 2 * (term(first_count, first_exposure) + term(second_count, second_exposure))


def pearson_dispersion(residuals: Floats, degrees_of_freedom: Ints | int) -> Floats:
    """Return φ = Σ residual² / degrees of freedom, for one series or for each row of a table.

    The residuals are those of `pearson_residuals` or `anscombe_residuals`. The degrees of freedom are their number less
    the number of fitted parameters.
    """
    return np.vecdot(residuals, residuals) / degrees_of_freedom


def weighted_dispersion(
    observed: Floats, expected: Floats, variance: Floats, *, fitted_parameters: int = 0, least_variance: float = 1e-12
) -> float:
    """Return one φ for all n values, in which each counts in proportion to its variance by chance.

        φ = Σ(observed − expected)² / Σ variance · n / (n − fitted_parameters)

    One failure where hardly any was expected would dominate the Pearson estimate, but not this one. Σ variance is taken
    to be at least `least_variance`.
    """
    ratio = ((observed - expected) ** 2).sum() / max(variance.sum(), least_variance)
    degrees_of_freedom = max(observed.size - fitted_parameters, 1)
    return float(ratio * observed.size / degrees_of_freedom)


def successive_difference_dispersion(counts: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """Return φ for each row of `counts`, and the weight of that estimate. A row has one count for each period.

    Two neighbouring periods have n failures together, of which y are in the later one. By chance y is binomial, and its
    probability q is the later period's share of their exposure. Summed over all such pairs,

        φ = Σ (y − n·q)² / (q·(1 − q)) / Σ n

    The weight is Σ n. A row without failures has a φ and a weight of 0.
    """
    later = counts[:, 1:]
    pair_totals = counts[:, :-1] + later
    later_share = exposure[1:] / (exposure[1:] + exposure[:-1])
    squares = (later - pair_totals * later_share) ** 2 / (later_share * (1 - later_share))
    weights = pair_totals.sum(axis=1)
    return squares.sum(axis=1) / np.maximum(weights, 1e-12), weights


def winsorized_difference_dispersion(counts: Floats) -> float:
    """Return φ for the counts of equally long periods, or 1 if there are fewer than two.

    For Poisson neighbours a and b, (a − b)² / (a + b) is 1 on average. φ is the mean of these values, after the largest
    tenth have been cut down to the 90% point. So a gap or a batch in the log hardly raises it.
    """
    if len(counts) < 2:
        return 1.0
    squares = np.diff(counts) ** 2 / np.maximum(counts[1:] + counts[:-1], 1)
    winsorized = np.minimum(squares, np.quantile(squares, _WINSORIZING_QUANTILE))
    return float(winsorized.mean()) / _WINSORIZED_POISSON_MEAN


def moving_range_sigma(values: Floats) -> float:
    """Return the standard deviation of a series, estimated as the mean distance between neighbours over 1.128.

    For Pearson residuals this is √φ, which Laney (2002) calls σz.
    """
    return float(np.abs(np.diff(values)).mean()) / _MEAN_NORMAL_RANGE


def pooled_dispersion(dispersions: Floats, weights: Floats) -> float:
    """Return the weighted mean of several estimates of φ, or 0 if they have no weight.

    A weight says how much data an estimate rests on, in degrees of freedom or in failures.
    """
    return float(dispersions @ weights / max(weights.sum(), 1))


def shrunk_dispersion(
    dispersion: Floats | float, weight: Floats | Ints | float, *, pooled: float, pooled_weight: float
) -> Floats:
    """Return φ drawn towards the pooled value of similar series. The less weight it has, the further it moves.

    The result is (weight·φ + pooled_weight·pooled) / (weight + pooled_weight). Both weights have the same unit.
    """
    return np.divide(weight * dispersion + pooled_weight * pooled, weight + pooled_weight)


def lag_one_autocorrelation(residuals: Floats) -> float:
    """Return the correlation ρ between each residual and the next."""
    return float(residuals[1:] @ residuals[:-1]) / max(float(residuals @ residuals), 1e-12)


def autocorrelation_factor_of(autocorrelation: float) -> float:
    """Return (1 + ρ) / (1 − ρ), the factor by which autocorrelation multiplies the variance of a long sum.

    This holds for a first-order autoregressive series, in which periods k apart have the correlation ρ^k.
    """
    rho = min(autocorrelation, _HIGHEST_AUTOCORRELATION)
    return (1 + rho) / (1 - rho)


def variance_inflation(
    dispersion: Floats | float, autocorrelation_factor: float, *, independent_excess: float = 0.0
) -> Floats:
    """Return the factor by which to multiply the Poisson variance of a sum over many periods. It is at least 1.

        inflation = 1 + autocorrelation_factor · (φ − 1)

    Poisson noise is independent from one period to the next. The excess φ − 1 is not, because a bad month tends to
    follow a bad month. The first `independent_excess` of it is taken to be independent too, and is not multiplied.
    """
    excess = np.maximum(dispersion - 1, 0)
    independent = np.minimum(excess, independent_excess)
    return 1 + independent + autocorrelation_factor * (excess - independent)


def relative_rate_variance(dispersion: float, mean_count: float, *, ignored_excess: float = 0.0) -> float:
    """Return the variance of the true rate from period to period, divided by the square of its mean.

    A count with the mean μ has the variance φ·μ = μ + μ²·v, so v = (φ − 1) / μ. The first `ignored_excess` of φ − 1 is
    put down to chance. The result is never negative.
    """
    return max(dispersion - (1 + ignored_excess), 0) / mean_count
