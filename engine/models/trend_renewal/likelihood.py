"""The trend-renewal process of one failure mode, and its likelihood.

    Λ(t) = (t/η)^β                  the trend
    z = Λ(tᵢ) − Λ(tᵢ₋₁)             a gap between failures, on the clock of the trend
    w = (log z − μ)/σ               has the standard distribution of the family
    log L = Σ over complete gaps [log f(z) + log λ(tᵢ)] + Σ over open gaps log S(z)

The gaps z are independent, with a Weibull or lognormal distribution whose density is f and whose survival is S. μ is
set so that their mean is 1. λ is the derivative of Λ. Each window of observation starts as if just after a repair.

η is in the log's unit of time, and β and σ have no unit. β above 1 means that failures come faster with age. A larger
σ means more clustering. Weibull gaps with σ = 1 give a Poisson process.

The code's parameters are log Λ(T), log β and log σ, where T is the largest observed age. The source is Yang et al.
(2012), (5) to (11). See docs/questions/profile.md.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.models.inference.maximizing import LoglikWithDerivatives
from engine.models.life.families import DistributionFamily
from engine.models.recurrence.histories import Histories

# Where each parameter stands in an array. Reported estimates have log η in the place of log Λ(T).
LOG_LEVEL = LOG_ETA = 0
LOG_BETA = 1
LOG_SIGMA = 2
PARAMETER_COUNT = 3

_WIDTH_FROM_ZERO = 1e4  # a finite stand-in for log(t/0)


@dataclass(frozen=True, eq=False)
class RenewalGaps:
    """The gaps between one mode's failures. The complete gaps come first, then those still open at a window's end."""

    scale: float  # T
    log_end: Floats  # per gap: log(end/T)
    log_width: Floats  # per gap: log(end/start)
    complete_count: int
    weight: Floats  # per gap: the units that it stands for
    system: Ints  # per gap
    system_count: int
    windows: Floats  # a row for each distinct window: start/T, end/T and the number of units
    log_rate_factor: Floats | float = 0.0  # per gap: the log of its system's rate, relative to the fleet's

    @classmethod
    def of(cls, histories: Histories) -> RenewalGaps:
        """Return the gaps of histories that have no ties. Gaps of no length are left out."""
        windows = histories.windows
        scale = float(windows.end.max())
        window = windows.locate(histories.system, histories.time)
        is_first_in_window = np.diff(window, prepend=-1) > 0
        complete_starts = np.where(is_first_in_window, windows.start[window], np.roll(histories.time, 1))
        open_starts = windows.start.copy()
        open_starts[window] = histories.time  # the last failure in each window is written last
        units = histories.weight[windows.system]

        # If a system stands for several units, one of them is taken to have had the failures. So there are three kinds
        # of gap: its complete ones, its open one, and a whole window for each of the other units.
        start = np.concatenate([complete_starts, open_starts, windows.start])
        end = np.concatenate([histories.time, windows.end, windows.end])
        weight = np.concatenate([np.ones(len(complete_starts) + len(open_starts)), units - 1])
        system = np.concatenate([histories.system, windows.system, windows.system])
        kept = (end > start) & (weight > 0)
        start = start[kept]
        end = end[kept]
        relative_length = (end - start) / np.maximum(start, end * 1e-300)

        # As complex numbers, the pairs of start and end can be made unique in one step.
        spans, span_index = np.unique(windows.start + 1j * windows.end, return_inverse=True)
        return cls(
            scale=scale,
            log_end=np.log(end / scale),
            log_width=np.log1p(relative_length, where=start > 0, out=np.full(len(end), _WIDTH_FROM_ZERO)),
            complete_count=int(kept[: len(complete_starts)].sum()),
            weight=weight[kept],
            system=system[kept],
            system_count=histories.system_count,
            windows=np.column_stack([spans.real / scale, spans.imag / scale, np.bincount(span_index, units)]),
        )

    @cached_property
    def exposure(self) -> float:
        """Return the observed time of all units together, divided by T."""
        start, end, units = self.windows.T
        return float((end - start) @ units)

    def log_z(self, parameters: Floats) -> Floats:
        """Return the log of each gap's length on the clock of the trend."""
        beta = np.exp(parameters[LOG_BETA])
        log_lambda_at_end = parameters[LOG_LEVEL] + self.log_rate_factor + beta * self.log_end
        return log_lambda_at_end + np.log(-np.expm1(-beta * self.log_width))

    def evaluate(
        self, family: DistributionFamily, parameters: Floats, by_system: bool = False
    ) -> LoglikWithDerivatives:
        """Return the log-likelihood, its gradient and its Hessian.

        With `by_system`, the gradient has a row for each system, as a sandwich variance needs.
        """
        n = self.complete_count
        beta, sigma = np.exp(parameters[LOG_BETA:])
        mu, mu_slope, mu_curvature = family.unit_mean_location(sigma)

        # log z, and its first two derivatives in log β.
        log_z = self.log_z(parameters)
        log_growth = np.minimum(beta * self.log_width, 600)  # of Λ, over the gap
        growth_term = log_growth / np.expm1(log_growth)
        log_z_slope = beta * self.log_end + growth_term
        log_z_curvature = log_z_slope - growth_term * (growth_term + log_growth)

        # Each gap's log density or log survival, with its first two derivatives in w.
        w = (log_z - mu) / sigma
        complete_and_open = zip(family.log_density(w[:n]), family.log_survival(w[n:]), strict=True)
        term, term_slope, term_curvature = (np.concatenate(pair) * self.weight for pair in complete_and_open)
        w_gradient = np.stack([np.full(len(w), 1 / sigma), log_z_slope / sigma, -w - mu_slope])

        # A complete gap also adds log λ(t) − log σ − log z, which turns a density of w into one of t.
        log_end_sum = self.log_end[:n].sum()
        trend_sum = beta * log_end_sum
        per_failure = parameters[LOG_LEVEL] + parameters[LOG_BETA] - parameters[LOG_SIGMA] - np.log(self.scale)
        loglik = term.sum() + n * per_failure
        loglik += trend_sum - log_end_sum - log_z[:n].sum()

        term_gradient = w_gradient @ term_slope
        hessian = (w_gradient * term_curvature) @ w_gradient.T
        hessian[LOG_BETA, LOG_BETA] += term_slope @ log_z_curvature / sigma + trend_sum - log_z_curvature[:n].sum()
        hessian[LOG_SIGMA, :] -= term_gradient
        hessian[:LOG_SIGMA, LOG_SIGMA] -= term_gradient[:LOG_SIGMA]
        hessian[LOG_SIGMA, LOG_SIGMA] -= sigma * mu_curvature * term_slope.sum()

        if by_system:
            per_gap = w_gradient * term_slope
            per_gap[LOG_BETA, :n] += 1 + beta * self.log_end[:n] - log_z_slope[:n]
            per_gap[LOG_SIGMA, :n] -= 1
            system_sums = [np.bincount(self.system, row, self.system_count) for row in per_gap]
            gradient = np.column_stack(system_sums).astype(float)
        else:
            gradient = term_gradient + np.array([0, n + trend_sum - log_z_slope[:n].sum(), -n])
        return float(loglik), gradient, hessian
