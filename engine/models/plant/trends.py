"""Tests whether the whole plant is changing, by quasi-Poisson regression of its counts by period.

    expected count = exposure · exp(b₀ + b₁·x₁ + b₂·x₂ + …)        variance = φ · expected count

The columns x are a slope or a step, and a yearly wave if the plant has a season. φ is the dispersion. `days` are always
the middles of the periods, in days since 1970. docs/questions/summary.md describes the method.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints
from engine.models.overdispersion import (
    MONTHLY_AUTOCORRELATION_FACTOR,
    autocorrelation_factor_of,
    lag_one_autocorrelation,
    pearson_dispersion,
    pearson_residuals,
    variance_inflation,
)
from engine.models.plant.steps import FEWEST_PERIODS_A_SIDE

_RIDGE = 0.02  # a slight penalty on the coefficients, which keeps them finite where a whole stretch is empty
_MOST_ITERATIONS = 60
_TOLERANCE = 1e-8

_DAYS_PER_YEAR = 365.25
_SEASON_ALPHA = 0.05
# One year cannot tell a season from a change.
_FEWEST_DAYS_FOR_SEASON = 600
_FEWEST_PERIODS_FOR_SEASON = 18

# The factors on the p-values, for trying both shapes. A step that is searched for also fits a run of good or bad
# months, so it has to be far clearer than a slope.
_SLOPE_PENALTY = 1.1
_STEP_PENALTY_PER_CUT = 6
_ABRUPT_GAIN = 6  # a change is a step if that lowers Pearson's χ² by this many times φ, compared with a slope


@dataclass(frozen=True, eq=False)
class QuasiPoissonFit:
    """A fitted regression. The first coefficient is the intercept, and the others follow the columns."""

    coefficients: Floats
    covariance: Floats  # of the coefficients, for Poisson counts
    fitted: Floats  # the expected count of each period
    dispersion: float
    degrees_of_freedom: int
    autocorrelation: float  # of neighbouring residuals

    def inflation(self, least_autocorrelation_factor: float) -> float:
        """Return the factor on the covariance. The residuals' autocorrelation counts if it exceeds the assumed one."""
        factor = max(least_autocorrelation_factor, autocorrelation_factor_of(self.autocorrelation))
        return float(variance_inflation(self.dispersion, factor))

    def p_of_last_column(self, autocorrelation_factor: float) -> float:
        """Return the two-sided p-value of the last coefficient, by a t test."""
        t = self.coefficients[-1] / np.sqrt(self.covariance[-1, -1] * self.inflation(autocorrelation_factor))
        return float(2 * special.stdtr(self.degrees_of_freedom, -abs(t)))


def fit_quasi_poisson(counts: Floats, exposure: Floats, *columns: Floats) -> QuasiPoissonFit:
    """Return the regression of the counts on an intercept and these columns, fitted by Newton's method."""
    design = np.column_stack([np.ones(len(counts)), *columns])
    coefficients = np.zeros(design.shape[1])
    coefficients[0] = np.log(counts.sum() / exposure.sum())
    ridge = np.diag(np.append(0, np.full(len(columns), _RIDGE)))
    for _ in range(_MOST_ITERATIONS):
        fitted = exposure * np.exp(design @ coefficients)
        covariance = np.linalg.pinv(design.T * fitted @ design + ridge)
        gradient = design.T @ (counts - fitted) - ridge @ coefficients
        step = np.clip(covariance @ gradient, -1, 1)
        coefficients += step
        if np.abs(step).max() < _TOLERANCE:
            break
    residuals = pearson_residuals(counts, fitted)
    degrees_of_freedom = max(len(counts) - len(coefficients), 1)
    return QuasiPoissonFit(
        coefficients=coefficients,
        covariance=covariance,
        fitted=fitted,
        dispersion=float(pearson_dispersion(residuals, degrees_of_freedom)),
        degrees_of_freedom=degrees_of_freedom,
        autocorrelation=lag_one_autocorrelation(residuals),
    )


def slope_column(days: Floats) -> Floats:
    """Return the column for a steady trend. Its coefficient is the change in the log rate over the whole time."""
    return (days - days.mean()) / np.ptp(days)


def _season_columns(days: Floats) -> list[Floats]:
    """Return the cosine and the sine of the time of year."""
    angle = 2 * np.pi * days / _DAYS_PER_YEAR
    return [np.cos(angle), np.sin(angle)]


@dataclass(frozen=True, eq=False)
class Season:
    """A yearly wave. It multiplies the rate by exp(a·cos θ + b·sin θ), where θ is the time of year as an angle."""

    coefficients: Floats  # a and b
    p: float  # allows for the usual autocorrelation of months

    def factor(self, days: Floats) -> Floats:
        """Return the factor on the rate on these days."""
        return np.exp(self.coefficients @ _season_columns(days))


def find_season(counts: Floats, exposure: Floats, days: Floats) -> Season | None:
    """Return the yearly wave, or None if the log is too short or an F test does not show one.

    That test allows only for the autocorrelation that the residuals show. The season's `p` is more cautious.
    """
    if np.ptp(days) < _FEWEST_DAYS_FOR_SEASON or len(days) < _FEWEST_PERIODS_FOR_SEASON:
        return None
    fit = fit_quasi_poisson(counts, exposure, slope_column(days), *_season_columns(days))
    wave = fit.coefficients[-2:]
    inflation = fit.inflation(least_autocorrelation_factor=1)
    f_statistic = wave @ np.linalg.solve(fit.covariance[-2:, -2:], wave) / 2 / inflation
    if special.fdtrc(2, fit.degrees_of_freedom, f_statistic) > _SEASON_ALPHA:
        return None
    cautious_f = f_statistic * inflation / fit.inflation(MONTHLY_AUTOCORRELATION_FACTOR)
    # Chance alone gives an F of about 1, so the wave is shrunk by that part.
    return Season(wave * (1 - 1 / f_statistic), float(special.fdtrc(2, fit.degrees_of_freedom, cautious_f)))


@dataclass(frozen=True)
class RateChange:
    """The change that fits the counts best, and its p-value against no change."""

    p: float
    rises: bool
    cut: int | None  # the first period after a step; None for a gradual change


def best_rate_change(counts: Floats, exposure: Floats, days: Floats, autocorrelation_factor: float) -> RateChange:
    """Return a steady slope or a single step, whichever fits the counts better. A season is allowed for."""
    season_columns = _season_columns(days) if find_season(counts, exposure, days) else []
    slope = fit_quasi_poisson(counts, exposure, *season_columns, slope_column(days))
    slope_p = min(_SLOPE_PENALTY * slope.p_of_last_column(autocorrelation_factor), 1.0)

    cuts = np.arange(FEWEST_PERIODS_A_SIDE, len(counts) - FEWEST_PERIODS_A_SIDE + 1)
    cut = _clearest_cut(counts, fit_quasi_poisson(counts, exposure, *season_columns).fitted, cuts)
    step_column = (np.arange(len(counts)) >= cut).astype(float)
    step = fit_quasi_poisson(counts, exposure, *season_columns, step_column)
    step_p = min(step.p_of_last_column(autocorrelation_factor) * _STEP_PENALTY_PER_CUT * len(cuts), 1.0)

    gain = (slope.dispersion - step.dispersion) * step.degrees_of_freedom
    if step_p < slope_p or gain > _ABRUPT_GAIN * max(step.dispersion, 1):
        return RateChange(min(step_p, slope_p), bool(step.coefficients[-1] > 0), cut)
    return RateChange(slope_p, bool(slope.coefficients[-1] > 0), None)


def _clearest_cut(counts: Floats, expected: Floats, cuts: Ints) -> int:
    """Return the cut before which the counts differ most from those expected, in standard deviations."""
    excess_before = np.cumsum(counts - expected)[cuts - 1]
    share_before = np.cumsum(expected)[cuts - 1] / expected.sum()
    return int(cuts[(np.abs(excess_before) / np.sqrt(share_before * (1 - share_before))).argmax()])
