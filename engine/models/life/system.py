"""A series system: a unit that fails by whichever of its failure modes comes first."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Bools, Floats
from engine.models.life.distributions import SINGLE_WEIBULL, DistributionForm, LifeDistribution
from engine.models.life.families import DistributionFamily

_GRID_POINTS = 600  # of a numerical integral over log age
_MOST_NEWTON_STEPS = 30
_LOG_AGE_TOLERANCE = 1e-9
# The search for a quantile covers this range of log ages. Each round cuts the range into sections and keeps one.
_SEARCH_RANGE = 200.0
_SEARCH_ROUNDS = 8
_SEARCH_SECTIONS = 64
_HEAVIEST_TAIL = 1.001  # a survival that falls as t^(−k) has a finite mean only if k is above 1


@dataclass(frozen=True)
class Copula:
    """An assumed dependence between the modes. It joins their cumulative hazards Hⱼ into the system's H.

        independent   H = Σ Hⱼ
        Clayton       H = log(1 + Σ (exp(θ·Hⱼ) − 1)) / θ,   with θ = 2τ/(1 − τ)
        Gumbel        H = (Σ Hⱼ^α)^(1/α),                   with α = 1/(1 − τ)

    So the copula applies to the survival functions. In every array of hazards, the first axis runs over the modes.
    """

    name: str = "clayton"  # or "gumbel"
    tau: float = 0.0  # Kendall's τ between every pair of modes; 0 is independence

    def joint_cumulative_hazard(self, cumulative_hazards: Floats) -> Floats:
        """Return the system's cumulative hazard, from those of its modes."""
        if self.tau == 0:
            return cumulative_hazards.sum(axis=0)
        if self.name == "gumbel":
            logs = np.log(np.maximum(cumulative_hazards, 1e-300))
            return np.exp((1 - self.tau) * special.logsumexp(logs / (1 - self.tau), axis=0))
        theta = self._clayton_theta
        # The largest hazard is taken out of the sum, so that nothing overflows.
        largest = cumulative_hazards.max(axis=0)
        terms = np.exp(theta * (cumulative_hazards - largest)) * -np.expm1(-theta * cumulative_hazards)
        return largest + np.log1p(terms.sum(axis=0) + np.expm1(-theta * largest)) / theta

    def log_hazard_ratios(self, cumulative_hazards: Floats) -> Floats:
        """Return the logarithm of each mode's cause-specific hazard over its marginal hazard."""
        joint = self.joint_cumulative_hazard(cumulative_hazards)
        if self.name == "gumbel":
            shares = np.maximum(cumulative_hazards, 1e-300) / np.maximum(joint, 1e-300)
            return self.tau / (1 - self.tau) * np.log(shares)
        return self._clayton_theta * (cumulative_hazards - joint)

    @property
    def _clayton_theta(self) -> float:
        return 2 * self.tau / (1 - self.tau)


@dataclass(frozen=True, eq=False)
class SeriesSystem:
    """A series system, with a life distribution Fⱼ for each mode and the values of their parameters.

    With independent modes, the fraction failed by age t and the fraction failed by mode j are:

        F(t) = 1 − Π (1 − Fⱼ(t))
        Fⱼ*(t) = ∫ from 0 to t of fⱼ · Π over l ≠ j (1 − Fₗ)      (the subdistribution function)

    Methods with a plural name, such as `log_hazards`, return a row for each mode.

    Source: Meeker, Escobar and Pascual (2021), chapter 16.
    """

    distributions: tuple[LifeDistribution, ...]
    parameters: Floats  # those of each mode's distribution in turn
    copula: Copula = field(default_factory=Copula)

    def with_parameters(self, parameters: Floats) -> SeriesSystem:
        """Return the same system with other values of its parameters."""
        return replace(self, parameters=parameters)

    def with_modes(self, mode_mask: Bools) -> SeriesSystem:
        """Return the system that has only the marked modes."""
        distributions = tuple(
            distribution for distribution, is_kept in zip(self.distributions, mode_mask, strict=True) if is_kept
        )
        return SeriesSystem(distributions, self.parameters[self.parameter_mask(mode_mask)], self.copula)

    def parameter_mask(self, mode_mask: Bools) -> Bools:
        """Return which parameters belong to the marked modes."""
        return np.repeat(mode_mask, [distribution.parameter_count for distribution in self.distributions])

    @cached_property
    def modes(self) -> list[tuple[LifeDistribution, Floats]]:
        """Return each mode's distribution with its parameters."""
        modes = []
        start = 0
        for distribution in self.distributions:
            end = start + distribution.parameter_count
            modes.append((distribution, self.parameters[start:end]))
            start = end
        return modes

    @property
    def has_single_distributions(self) -> bool:
        """Return whether no mode has a limited population, a mixture or a failure-free period."""
        return all(distribution.is_single for distribution in self.distributions)

    def cumulative_hazards(self, log_ages: ArrayLike) -> Floats:
        """Return each mode's marginal cumulative hazard, which it would have without the other modes."""
        log_ages = np.asarray(log_ages)
        return np.array([mode.cumulative_hazard(parameters, log_ages) for mode, parameters in self.modes])

    def log_hazards(self, log_ages: Floats) -> Floats:
        """Return the logarithm of each mode's cause-specific hazard, which is per unit of time."""
        marginal = np.array([mode.log_hazard(parameters, log_ages) for mode, parameters in self.modes])
        if not self.copula.tau:
            return marginal
        return marginal + self.copula.log_hazard_ratios(self.cumulative_hazards(log_ages))

    def log_hazard(self, log_ages: Floats) -> Floats:
        """Return the logarithm of the system's hazard, which is the sum of the cause-specific hazards."""
        return np.logaddexp.reduce(self.log_hazards(log_ages), axis=0)

    def cumulative_hazard(self, log_ages: ArrayLike) -> Floats:
        """Return the system's cumulative hazard H(t) = −log(1 − F(t))."""
        return self.copula.joint_cumulative_hazard(self.cumulative_hazards(log_ages))

    def log_cumulative_hazard(self, log_ages: ArrayLike) -> Floats:
        """Return log H(t). It has no upper or lower limit, so confidence intervals for F(t) are formed on it."""
        return np.log(np.maximum(self.cumulative_hazard(log_ages), 1e-300))

    def log_quantile(self, fractions: ArrayLike) -> Floats:
        """Return the log age by which each fraction of the units has failed, or infinity if so many never fail."""
        fractions = np.atleast_1d(fractions)
        # The system reaches a fraction no later than any of its modes would alone.
        upper_limits = np.min([mode.log_quantile(parameters, fractions) for mode, parameters in self.modes], axis=0)
        targets = np.log(-np.log1p(-fractions))
        if len(self.distributions) == 1 and self.distributions[0].form is not DistributionForm.MIXTURE:
            return upper_limits  # they are exact
        if self.has_single_distributions:
            return self._solve_by_newton(targets, upper_limits)
        return self._solve_by_search(targets, upper_limits)

    def _solve_by_newton(self, targets: Floats, start: Floats) -> Floats:
        """Return the log ages at which the log cumulative hazard equals the targets."""
        log_ages = start
        for _ in range(_MOST_NEWTON_STEPS):
            reached = self.log_cumulative_hazard(log_ages)
            step = (reached - targets) / np.exp(self.log_hazard(log_ages) + log_ages - reached)
            log_ages = log_ages - step
            if abs(step).max() < _LOG_AGE_TOLERANCE:
                break
        return log_ages

    def _solve_by_search(self, targets: Floats, upper_limits: Floats) -> Floats:
        """Return the same as `_solve_by_newton`, for a curve whose flat parts would mislead Newton's method."""
        far_log_age = max(parameters[0] for _, parameters in self.modes) + _SEARCH_RANGE / 2
        log_ages = np.where(np.isfinite(upper_limits), upper_limits, far_log_age)
        is_reached = np.isfinite(upper_limits) | (self.log_cumulative_hazard(log_ages) >= targets)
        width = _SEARCH_RANGE
        for _ in range(_SEARCH_ROUNDS):
            width /= _SEARCH_SECTIONS
            earlier = log_ages - width * np.arange(1, _SEARCH_SECTIONS)[:, None]
            sections_beyond_target = (self.log_cumulative_hazard(earlier) >= targets).sum(axis=0)
            log_ages = log_ages - width * sections_beyond_target
        return np.where(is_reached, log_ages, np.inf)

    def log_mttf(self) -> float:
        """Return the logarithm of the mean time to failure, which is the integral of the survival function.

        It is infinite if some units never fail, or if only heavy loglogistic tails remain.
        """
        lowest, highest = self.log_quantile([1e-7, 1 - 1e-15])
        if np.isinf(highest):
            return np.inf
        highest += self._lognormal_tail_margin()
        lowest = max(lowest, self.log_quantile(0.5)[0] - 25)  # ages so far below the median add nothing
        log_ages = np.linspace(lowest, highest, _GRID_POINTS)
        log_terms = log_ages - self.cumulative_hazard(log_ages)
        # Beyond the grid, the survival falls as t^(−tail_exponent).
        tail_exponent = float(np.exp(min(self.log_hazard(log_ages[-1:])[0] + log_ages[-1], 700)))
        if tail_exponent <= _HEAVIEST_TAIL:
            return np.inf
        # The trapezium rule. The two end weights also hold the tails, in closed form.
        step = log_ages[1] - log_ages[0]
        weights = np.full(_GRID_POINTS, step)
        weights[0] = step / 2 / np.tanh(step / 2) + step / 2
        weights[-1] = step / 2 + 1 / (tail_exponent - 1)
        return float(log_terms.max() + np.log(weights @ np.exp(log_terms - log_terms.max())))

    def _lognormal_tail_margin(self) -> float:
        """Return how much further, in log age, the integral for the mean must go to cover a lognormal tail."""
        margins = []
        for distribution, parameters in self.modes:
            if distribution.family is DistributionFamily.LOGNORMAL:
                largest_sigma = np.exp(parameters[1:-1:2].max(initial=parameters[1]))  # a mixture has two
                margins.append(largest_sigma**2 + 2 * largest_sigma)
        return max(margins, default=0)

    def subdistributions(self, log_ages: ArrayLike) -> Floats:
        """Return the probability of having failed by each mode, with the other modes present.

        At an infinite age, this is the mode's eventual share of the units. The modes must be independent.
        """
        grid = self.log_quantile(-np.expm1(-np.geomspace(1e-10, 30, 4 * _GRID_POINTS)))
        if np.isinf(grid[-1]):  # some units never fail
            grid = grid[np.isfinite(grid)]
            grid = np.append(grid, grid[-1] + np.geomspace(1e-3, _SEARCH_RANGE, _GRID_POINTS))
        steps_by_mode = self.failure_probabilities(np.append(-np.inf, grid))
        log_ages = np.asarray(log_ages, dtype=float)
        return np.array([np.interp(log_ages, grid, np.cumsum(steps), left=0) for steps in steps_by_mode])

    def failure_probabilities(self, log_ages: Floats) -> Floats:
        """Return the probability of failing by each mode between each age and the next, along the last axis.

        They are for a unit that is working at the first age. The modes must be independent.
        """
        cumulative_hazards = np.minimum(self.cumulative_hazards(np.maximum(log_ages, -600)), 1e200)
        mode_steps = np.diff(cumulative_hazards, axis=-1)
        system_steps = mode_steps.sum(axis=0)
        survival_before = np.exp(system_steps - np.cumsum(system_steps, axis=-1))
        return mode_steps * special.exprel(-system_steps) * survival_before


def weibull_system(parameters: Floats) -> SeriesSystem:
    """Return a system of independent Weibull modes, with one mode for each pair of μ and log σ."""
    return SeriesSystem((SINGLE_WEIBULL,) * (len(parameters) // 2), parameters)
