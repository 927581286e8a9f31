"""Fitted coefficients, and comparisons between them.

A fit has several estimates of its variance, each for another way in which the model can be wrong. Every test and
confidence interval uses the most cautious one.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.models.factors.clustering import SandwichVariance
from engine.models.inference.intervals import CovarianceEstimate, capped_exp, critical_value


@dataclass(frozen=True)
class Comparison:
    """An estimated ratio, such as the failure rate of supplier B over that of supplier A."""

    log_ratio: float  # the natural logarithm of the ratio
    se: float  # of the logarithm, as textbooks give it: with no correction for a small sample
    standard_errors: tuple[tuple[float, float], ...]  # for tests and intervals, each with its degrees of freedom

    @property
    def ratio(self) -> float:
        """Return the ratio itself."""
        return float(capped_exp(self.log_ratio))

    @property
    def p(self) -> float:
        """Return the two-sided p-value for a true ratio of 1: the largest that any standard error gives."""
        return max(
            float(2 * special.stdtr(degrees_of_freedom, -abs(self.log_ratio) / max(se, 1e-300)))
            for se, degrees_of_freedom in self.standard_errors
        )

    def half_width(self, confidence: float) -> float:
        """Return half the width of the widest confidence interval, on the log scale."""
        return max(
            se * critical_value(confidence, degrees_of_freedom) for se, degrees_of_freedom in self.standard_errors
        )

    def confidence_interval(self, confidence: float) -> tuple[float, float]:
        """Return the lower and upper confidence limits of the ratio."""
        lower, upper = capped_exp(self.log_ratio + np.array([-1, 1]) * self.half_width(confidence))
        return float(lower), float(upper)

    def for_step(self, step: float) -> "Comparison":
        """Return the comparison for `step` units along a slope, given that this one is for one unit."""
        standard_errors = tuple((se * abs(step), degrees_of_freedom) for se, degrees_of_freedom in self.standard_errors)
        return Comparison(self.log_ratio * step, self.se * abs(step), standard_errors)


@dataclass(frozen=True, eq=False)
class RegressionEstimate:
    """The coefficients of a regression on the log scale, with all estimates of their variance."""

    coefficients: Floats
    covariance: Floats  # as textbooks give it; only the reported standard error uses it
    covariance_estimates: tuple[CovarianceEstimate, ...]  # the first holds if the model is exactly right
    sandwiches: tuple[SandwichVariance, ...] = ()

    def compare(self, contrast: Floats) -> Comparison:
        """Return the comparison whose log ratio is contrast·coefficients. A short contrast is filled up with zeros."""
        contrast = np.append(contrast, np.zeros(len(self.coefficients) - len(contrast)))
        variances = [
            (float(contrast @ estimate.covariance @ contrast), estimate.degrees_of_freedom)
            for estimate in self.covariance_estimates
        ]
        variances += [sandwich.of_contrast(contrast) for sandwich in self.sandwiches]
        standard_errors = tuple(
            (float(np.sqrt(max(variance, 0))), degrees_of_freedom) for variance, degrees_of_freedom in variances
        )
        textbook_se = float(np.sqrt(np.maximum(contrast @ self.covariance @ contrast, 0)))
        return Comparison(float(contrast @ self.coefficients), textbook_se, standard_errors)
