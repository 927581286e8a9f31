"""Did a rate move at a known date, beyond chance, good and bad months, and what the rest of the plant did?"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Bools, Floats
from engine.models.plant.trends import LINGERING

_FEWEST_OTHERS = 3.0  # failures a period, for the rest of the plant to show its good and bad months


@dataclass(frozen=True, eq=False)
class Course:
    """By period. The exposure is what each would have had at steady rates."""

    counts: Floats
    exposure: Floats

    def rate(self, periods: Bools) -> float:
        return float((self.counts[periods].sum() + 0.5) / max(self.exposure[periods].sum(), 1e-12))

    def ratio(self, is_after: Bools) -> float:
        return self.rate(is_after) / self.rate(~is_after)

    def variance(self, is_after: Bools) -> float:
        """Of the log of that ratio, were the counts Poisson."""
        return sum(1 / (self.counts[own].sum() + 0.5) for own in (is_after, ~is_after))


@dataclass(frozen=True)
class Comparison:
    inflation: float  # of the Poisson variance
    freedom: int
    own_ratio: float
    own_variance: float
    rest_ratio: float | None  # None if there is no rest to speak of
    rest_variance: float

    def reach(self, confidence: float) -> float:
        """The factor by which the observed ratio may be out, either way."""
        t = special.stdtrit(self.freedom, (1 + confidence) / 2)
        return float(np.exp(t * np.sqrt(self.inflation * self.own_variance)))

    def p(self, falls: bool, luck: float = 1.0) -> float:
        """One-sided. It has to hold by itself, and against the rest. `luck` is how far chance had raised the start."""
        tests = [(self.own_ratio, self.own_variance)]
        if self.rest_ratio is not None:
            tests.append((self.own_ratio / self.rest_ratio, self.own_variance + self.rest_variance))
        scores = [np.log(ratio * luck) / np.sqrt(self.inflation * variance) for ratio, variance in tests]
        return float(special.stdtr(self.freedom, max(scores) if falls else -min(scores)))


def compare(own: Course, rest: Course, is_after: Bools) -> Comparison:
    freedom = max(len(is_after) - 2, 1)
    has_rest = min(rest.counts[side].mean() for side in (is_after, ~is_after)) >= _FEWEST_OTHERS
    expected = own.exposure * np.where(is_after, own.rate(is_after), own.rate(~is_after))
    variance = expected
    if has_rest:
        others = rest.exposure * np.where(is_after, rest.rate(is_after), rest.rate(~is_after))
        share, both = expected / np.maximum(expected + others, 1e-12), own.counts + rest.counts
        expected, variance = both * share, both * share * (1 - share)
    dispersion = float(((own.counts - expected) ** 2).sum() / max(variance.sum(), 1e-12)) * len(is_after) / freedom
    inflation = 1 + max(dispersion - 1, 0) * (1 if has_rest else LINGERING)
    return Comparison(
        inflation,
        # With a rest, the floor of 1 carries most of the variance, so few periods cost less.
        freedom + 10 * has_rest,
        own.ratio(is_after),
        own.variance(is_after),
        rest.ratio(is_after) if has_rest else None,
        rest.variance(is_after),
    )


def shrunk_rate(count: float, exposure: float, counts: Floats, exposures: Floats, inflation: float) -> float:
    """Towards its peers', as far as their differences look like chance. That is what undoes picking the worst."""
    mean = counts.sum() / exposures.sum()
    noise = inflation * mean / exposures
    spread = max(float(np.average((counts / exposures - mean) ** 2 - noise, weights=exposures)), 0.0)
    weight = spread / (spread + inflation * mean / exposure) if mean else 1.0
    return float(mean + weight * (count / exposure - mean))


def failures_needed(before: float, ratio: float, inflation: float, power: float = 0.8) -> float:
    """How many the old rate would give in the time that it takes to show this ratio. Infinite if no time will."""
    allowed = (np.log(ratio) / (special.ndtri(0.95) + special.ndtri(power))) ** 2 / inflation - 1 / (before + 0.5)
    return float(1 / (ratio * allowed)) if allowed > 0 else np.inf
