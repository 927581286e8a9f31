"""Tests whether a failure rate changed at a known date, such as that of a fix.

The subject is the part of the plant that is judged, and the rest is everything else. With y failures and the exposure E
on each side of the date,

    ratio = ((y_after + ½) / E_after) / ((y_before + ½) / E_before)
    Var(log ratio) = inflation · (1 / (y_after + ½) + 1 / (y_before + ½))

The inflation allows for overdispersion. The half failures keep both values finite where a side has no failure.
docs/questions/fix.md describes the method.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Bools, Floats
from engine.models.overdispersion import MONTHLY_AUTOCORRELATION_FACTOR, variance_inflation, weighted_dispersion

_FEWEST_REST_FAILURES = 3.0  # per period; with fewer, the rest does not show the plant's good and bad months
# With a rest to compare with, most of the variance is Poisson. That part is known, and not estimated from few periods.
_EXTRA_DEGREES_WITH_REST = 10
_ONE_SIDED_CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False)
class PeriodCounts:
    """The failures of one part of the plant, period by period."""

    counts: Floats
    exposure: Floats  # the failures to expect if every asset kept its average rate

    def rate(self, periods: Bools) -> float:
        """Return the failures per unit of exposure in the chosen periods."""
        return float((self.counts[periods].sum() + 0.5) / max(self.exposure[periods].sum(), 1e-12))

    def ratio(self, is_after: Bools) -> float:
        """Return the rate after the date divided by the rate before it."""
        return self.rate(is_after) / self.rate(~is_after)

    def log_ratio_variance(self, is_after: Bools) -> float:
        """Return the variance that the logarithm of the ratio has for Poisson counts."""
        return 1 / (self.counts[is_after].sum() + 0.5) + 1 / (self.counts[~is_after].sum() + 0.5)

    def fitted(self, is_after: Bools) -> Floats:
        """Return the failures to expect in each period, with one rate before the date and another after it."""
        return self.exposure * np.where(is_after, self.rate(is_after), self.rate(~is_after))


@dataclass(frozen=True)
class RateComparison:
    """How the rates of the subject and of the rest changed. A variance is the Poisson variance of a log ratio."""

    inflation: float  # the factor on those variances
    degrees_of_freedom: int
    subject_ratio: float
    subject_variance: float
    rest_ratio: float | None  # None if the rest has too few failures to compare with
    rest_variance: float

    def interval_factor(self, confidence: float) -> float:
        """Return the factor f for which the confidence interval of the ratio runs from ratio / f to ratio · f."""
        t = special.stdtrit(self.degrees_of_freedom, (1 + confidence) / 2)
        return float(np.exp(t * np.sqrt(self.inflation * self.subject_variance)))

    def one_sided_p(self, falls: bool, luck: float = 1.0) -> float:
        """Return the one-sided p-value of a fall, or else of a rise.

        The subject has to have moved both by itself and against the rest, so the weaker of the two tests counts.
        `luck` is the factor by which chance had raised the rate before the date.
        """
        tests = [(self.subject_ratio, self.subject_variance)]
        if self.rest_ratio is not None:
            tests.append((self.subject_ratio / self.rest_ratio, self.subject_variance + self.rest_variance))
        t_values = [np.log(ratio * luck) / np.sqrt(self.inflation * variance) for ratio, variance in tests]
        weakest = max(t_values) if falls else -min(t_values)
        return float(special.stdtr(self.degrees_of_freedom, weakest))


def compare_before_after(subject: PeriodCounts, rest: PeriodCounts, is_after: Bools) -> RateComparison:
    """Return how the subject and the rest changed. `is_after` marks the periods from the date on."""
    degrees_of_freedom = max(len(is_after) - 2, 1)
    has_rest = min(rest.counts[is_after].mean(), rest.counts[~is_after].mean()) >= _FEWEST_REST_FAILURES
    if has_rest:
        inflation = _inflation_of_share(subject, rest, is_after)
        degrees_of_freedom += _EXTRA_DEGREES_WITH_REST
    else:
        inflation = _inflation_of_counts(subject, is_after)
    return RateComparison(
        inflation=inflation,
        degrees_of_freedom=degrees_of_freedom,
        subject_ratio=subject.ratio(is_after),
        subject_variance=subject.log_ratio_variance(is_after),
        rest_ratio=rest.ratio(is_after) if has_rest else None,
        rest_variance=rest.log_ratio_variance(is_after),
    )


def _inflation_of_counts(subject: PeriodCounts, is_after: Bools) -> float:
    """Return the variance inflation of the subject's counts, which hold the plant's good and bad months."""
    expected = subject.fitted(is_after)
    dispersion = weighted_dispersion(subject.counts, expected, expected, fitted_parameters=2)
    return float(variance_inflation(dispersion, MONTHLY_AUTOCORRELATION_FACTOR))


def _inflation_of_share(subject: PeriodCounts, rest: PeriodCounts, is_after: Bools) -> float:
    """Return the variance inflation of the subject's share of each period's failures.

    The plant's good and bad months cancel in a share, so it has no autocorrelation. By chance it is binomial.
    """
    fitted = subject.fitted(is_after)
    share = fitted / np.maximum(fitted + rest.fitted(is_after), 1e-12)
    expected = (subject.counts + rest.counts) * share
    dispersion = weighted_dispersion(subject.counts, expected, expected * (1 - share), fitted_parameters=2)
    return float(variance_inflation(dispersion, autocorrelation_factor=1))


def shrunk_rate(count: float, exposure: float, peer_counts: Floats, peer_exposures: Floats, inflation: float) -> float:
    """Return an asset's rate, drawn towards the mean rate m of its peers (empirical Bayes).

        rate = m + w · (count / exposure − m)        w = τ² / (τ² + inflation · m / exposure)

    τ² is the variance between the peers' rates beyond chance. An asset that was picked for being the worst was partly
    unlucky, and the shrinking takes that luck out.
    """
    mean_rate = peer_counts.sum() / peer_exposures.sum()
    chance_variances = inflation * mean_rate / peer_exposures
    excess_squares = (peer_counts / peer_exposures - mean_rate) ** 2 - chance_variances
    true_variance = max(float(np.average(excess_squares, weights=peer_exposures)), 0.0)
    weight = true_variance / (true_variance + inflation * mean_rate / exposure) if mean_rate else 1.0
    return float(mean_rate + weight * (count / exposure - mean_rate))


def failures_needed(failures_before: float, ratio: float, inflation: float, power: float = 0.8) -> float:
    """Return how long it takes to show this ratio, as the number of failures that the old rate gives in that time.

    The test is one-sided at 5%. The result is infinite if there were too few failures before for any wait to be enough.
    """
    z_sum = special.ndtri(_ONE_SIDED_CONFIDENCE) + special.ndtri(power)
    allowed_variance = (np.log(ratio) / z_sum) ** 2 / inflation
    variance_after = allowed_variance - 1 / (failures_before + 0.5)
    return float(1 / (ratio * variance_after)) if variance_after > 0 else np.inf
