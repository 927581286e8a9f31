"""Is the whole plant changing? Quasi-Poisson regression of counts by period, with a season where there is one."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats

LINGERING = 3.0  # neighbouring months correlate at about 0.5, which triples the variance of a slow movement
_SEASON_CHANCE = 0.05


@dataclass(frozen=True, eq=False)
class Regression:
    coefficients: Floats
    covariance: Floats  # were the counts Poisson
    fitted: Floats
    dispersion: float
    freedom: int
    correlation: float  # of neighbouring residuals

    def inflation(self, lingering: float = LINGERING) -> float:
        """Of the variance of a slow movement."""
        own = min(self.correlation, 0.85)
        return 1 + max(lingering, (1 + own) / (1 - own)) * max(self.dispersion - 1, 0)

    def p_of_last(self, lingering: float = LINGERING) -> float:
        t = self.coefficients[-1] / np.sqrt(self.covariance[-1, -1] * self.inflation(lingering))
        return float(2 * special.stdtr(self.freedom, -abs(t)))


def regress(counts: Floats, exposure: Floats, *columns: Floats) -> Regression:
    design = np.column_stack([np.ones(len(counts)), *columns])
    coefficients = np.zeros(design.shape[1])
    coefficients[0] = np.log(counts.sum() / exposure.sum())
    # The slight ridge keeps a fit finite where a whole stretch is empty.
    ridge = np.diag(np.append(0, np.full(design.shape[1] - 1, 0.02)))
    for _ in range(60):
        fitted = exposure * np.exp(design @ coefficients)
        covariance = np.linalg.pinv(design.T * fitted @ design + ridge)
        step = np.clip(covariance @ (design.T @ (counts - fitted) - ridge @ coefficients), -1, 1)
        coefficients += step
        if np.abs(step).max() < 1e-8:
            break
    residuals, freedom = (counts - fitted) / np.sqrt(fitted), max(len(counts) - design.shape[1], 1)
    squares = max(float(residuals @ residuals), 1e-12)
    correlation = float(residuals[1:] @ residuals[:-1]) / squares
    return Regression(coefficients, covariance, fitted, squares / freedom, freedom, correlation)


def harmonics(days: Floats, count: int = 1) -> list[Floats]:
    angle = 2 * np.pi * days / 365.25
    return [wave(order * angle) for order in range(1, count + 1) for wave in (np.cos, np.sin)]


def slope_column(days: Floats) -> Floats:
    return (days - days.mean()) / np.ptp(days)


@dataclass(frozen=True, eq=False)
class Season:
    coefficients: Floats
    p: float

    def factor(self, days: Floats) -> Floats:
        return np.exp(self.coefficients @ harmonics(days, len(self.coefficients) // 2))


def find_season(counts: Floats, exposure: Floats, days: Floats) -> Season | None:
    """`days` are the middles of the periods. One year cannot tell a season from a change."""
    if np.ptp(days) < 600 or len(days) < 18:
        return None
    fit = regress(counts, exposure, slope_column(days), *harmonics(days))
    own = fit.coefficients[-2:]
    ratio = own @ np.linalg.solve(fit.covariance[-2:, -2:], own) / 2 / fit.inflation(1)
    p = float(special.fdtrc(2, fit.freedom, ratio))
    if p > _SEASON_CHANCE:
        return None
    # Shrunk by as much as chance alone would give.
    return Season(
        own * (1 - 1 / ratio), float(special.fdtrc(2, fit.freedom, ratio * fit.inflation(1) / fit.inflation()))
    )


@dataclass(frozen=True)
class Movement:
    p: float
    rises: bool
    cut: int | None  # the first period after a step; None for a gradual change


def movement(counts: Floats, exposure: Floats, days: Floats, lingering: float = LINGERING) -> Movement:
    """A steady slope or a single step, whichever the counts speak for."""
    seasonal = harmonics(days) if find_season(counts, exposure, days) else []
    slope = regress(counts, exposure, *seasonal, slope_column(days))
    best = Movement(min(1.1 * slope.p_of_last(lingering), 1.0), bool(slope.coefficients[-1] > 0), None)
    level = regress(counts, exposure, *seasonal).fitted
    cuts = np.arange(3, len(counts) - 2)
    share = np.cumsum(level)[cuts - 1] / level.sum()
    cut = int(cuts[(np.abs(np.cumsum(counts - level)[cuts - 1]) / np.sqrt(share * (1 - share))).argmax()])
    step = regress(counts, exposure, *seasonal, (np.arange(len(counts)) >= cut).astype(float))
    # A step that is searched for soaks up lingering spells, so it has to be far clearer.
    p = min(step.p_of_last(lingering) * 6 * len(cuts), 1.0)
    is_abrupt = (slope.dispersion - step.dispersion) * step.freedom > 6 * max(step.dispersion, 1)
    if p < best.p or is_abrupt:
        return Movement(min(p, best.p), bool(step.coefficients[-1] > 0), cut)
    return best
