"""One mode's trend-renewal process: a power-law trend with a unit-mean renewal distribution, Yang (5) to (11).

The parameters are log Λ(T), log β and log σ. Each window of observation starts as if just after a repair.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import FitError
from engine.models.inference.intervals import critical_value, profile_bounds, standard_errors
from engine.models.inference.maximizing import Maximum, newton
from engine.models.life.families import Family
from engine.models.life.kaplan_meier import KaplanMeier, kaplan_meier
from engine.models.recurrence.histories import Histories
from engine.models.trend_renewal.renewal_function import renewal_function
from engine.progress import SILENT, Progress

LOG_BETA, LOG_SIGMA = 1, 2
_FAR = 1e4  # stands for log(t/0)
_LOG_RANGE = 40.0
_PRIOR_FAILURES = 4.0  # pull the pace of a system with few failures towards the fleet's


@dataclass(frozen=True, eq=False)
class Gaps:
    """The complete gaps come first, then the unfinished ones."""

    scale: float
    u: Floats  # log of each gap's end over `scale`
    width: Floats  # log of its end over its start
    complete: int
    weight: Floats
    system: Ints
    systems: int
    windows: Floats  # distinct rows of start, end and units, over `scale`
    log_pace: Floats | float = 0.0  # of each gap's system, relative to the fleet

    @classmethod
    def of(cls, histories: Histories) -> Gaps:
        """From histories without ties."""
        windows, scale = histories.windows, float(histories.windows.end.max())
        window = windows.locate(histories.system, histories.time)
        previous = np.where(np.diff(window, prepend=-1) > 0, windows.start[window], np.roll(histories.time, 1))
        last = windows.start.copy()
        last[window] = histories.time
        units = histories.weight[windows.system]
        # Of an asset that stands for several units, one is taken to have had the failures.
        start = np.concatenate([previous, last, windows.start])
        end = np.concatenate([histories.time, windows.end, windows.end])
        weight = np.concatenate([np.ones(len(previous) + len(last)), units - 1])
        system = np.concatenate([histories.system, windows.system, windows.system])
        kept = (end > start) & (weight > 0)
        start, end = start[kept], end[kept]
        width = np.log1p((end - start) / np.maximum(start, end * 1e-300), where=start > 0, out=np.full(len(end), _FAR))
        spans, which = np.unique(windows.start + 1j * windows.end, return_inverse=True)
        distinct = np.column_stack([spans.real / scale, spans.imag / scale, np.bincount(which, units)])
        return cls(
            scale,
            np.log(end / scale),
            width,
            int(kept[: len(previous)].sum()),
            weight[kept],
            system[kept],
            histories.systems,
            distinct,
        )

    @cached_property
    def exposure(self) -> float:
        return float((self.windows[:, 1] - self.windows[:, 0]) @ self.windows[:, 2])

    def log_transformed(self, parameters: Floats) -> Floats:
        beta = np.exp(parameters[LOG_BETA])
        return parameters[0] + self.log_pace + beta * self.u + np.log(-np.expm1(-beta * self.width))

    def evaluate(self, family: Family, parameters: Floats, by_system: bool = False) -> tuple[float, Floats, Floats]:
        """The logarithm of (10), its gradient (in all, or a row per system) and its Hessian."""
        n, (beta, sigma) = self.complete, np.exp(parameters[1:])
        mu, mu_1, mu_2 = family.unit_mean_location(sigma)
        log_z, x = self.log_transformed(parameters), np.minimum(beta * self.width, 600)
        ratio = x / np.expm1(x)
        z_1 = beta * self.u + ratio  # derivatives of log z in log β
        z_2 = z_1 - ratio * (ratio + x)
        w = (log_z - mu) / sigma
        parts = zip(family.log_density(w[:n]), family.log_survival(w[n:]), strict=True)
        term, first, second = (np.concatenate(pair) * self.weight for pair in parts)
        slopes = np.stack([np.full(len(w), 1 / sigma), z_1 / sigma, -w - mu_1])
        trend = beta * self.u[:n].sum()
        value = term.sum() + n * (parameters[0] + parameters[1] - parameters[2] - np.log(self.scale))
        value += trend - self.u[:n].sum() - log_z[:n].sum()
        pull = slopes @ first
        hessian = (slopes * second) @ slopes.T
        hessian[1, 1] += first @ z_2 / sigma + trend - z_2[:n].sum()
        hessian[2, :] -= pull
        hessian[:2, 2] -= pull[:2]
        hessian[2, 2] -= sigma * mu_2 * first.sum()
        if by_system:
            each = slopes * first
            each[1, :n] += 1 + beta * self.u[:n] - z_1[:n]
            each[2, :n] -= 1
            return float(value), np.column_stack([np.bincount(self.system, own, self.systems) for own in each]), hessian
        return float(value), pull + np.array([0, n + trend - z_1[:n].sum(), -n]), hessian


@dataclass(frozen=True, eq=False)
class Process:
    gaps: Gaps
    family: Family
    maximum: Maximum
    fixed: tuple[int, ...]

    @property
    def aic(self) -> float:
        return 2 * (3 - len(self.fixed)) - 2 * self.maximum.loglik

    def expected(self, times: Floats, parameters: Floats | None = None) -> Floats:
        """Γ(0, t) over all windows: M(Λ(t)), which is not Λ(t)."""
        level, beta, sigma = np.exp(self.maximum.parameters if parameters is None else parameters)
        start, end, units = self.gaps.windows.T
        reached = np.clip(times[:, None] / self.gaps.scale, start, end)
        return renewal_function(self.family, float(sigma))(level * (reached**beta - start**beta)) @ units

    def estimates(self) -> tuple[Floats, Floats]:
        """The logarithms of η, β and σ, and their standard errors."""
        level, log_beta, log_sigma = self.maximum.parameters
        log_eta = -level / np.exp(log_beta)
        slopes = np.array([[-np.exp(-log_beta), -log_eta, 0], [0, 1, 0], [0, 0, 1]])
        return np.array([log_eta + np.log(self.gaps.scale), log_beta, log_sigma]), standard_errors(
            slopes, self.maximum.covariance
        )

    def wald_bounds(self, confidence: float) -> Floats:
        """Of the three logarithms; a row each."""
        values, errors = self.estimates()
        return values[:, None] + np.outer(errors, [-1, 1]) * critical_value(confidence)

    def likelihood_bounds(self, confidence: float, progress: Progress = SILENT) -> Floats:
        shift = np.array([np.log(self.gaps.scale), 0, 0])
        values, errors = self.estimates()
        bounds = self.wald_bounds(confidence)
        for index in set(range(3)) - set(self.fixed):
            known = {values[index] - shift[index]: values - shift}

            def profile(value: float, index: int = index, known: dict[float, Floats] = known) -> float:
                progress.check()
                start = known[min(known, key=lambda other: abs(other - value))].copy()
                start[index] = value
                try:
                    best = newton(self._evaluate_in_eta, start, (index, *self.fixed))
                except FitError:
                    return -1e300
                known[value] = best.parameters
                return best.loglik

            centre, reach = values[index] - shift[index], _LOG_RANGE if index == 0 else 4.0
            bounds[index] = np.add(
                profile_bounds(profile, centre, errors[index], (centre - reach, centre + reach), confidence),
                shift[index],
            )
        return bounds

    def at_own_paces(self, progress: Progress = SILENT) -> Process:
        """The same model with each system's clock scaled by its count, so unequal rates do not pass for bunches."""
        gaps, top = self.gaps, self.maximum.parameters
        counts = np.bincount(gaps.system[: gaps.complete], minlength=gaps.systems)
        clocks = np.bincount(gaps.system, gaps.weight * np.exp(gaps.log_transformed(top)), gaps.systems)
        paces = (counts + _PRIOR_FAILURES) / (clocks * gaps.complete / clocks.sum() + _PRIOR_FAILURES)
        return fit_process(replace(gaps, log_pace=np.log(paces)[gaps.system]), self.family, self.fixed, progress)

    def transformed_gaps(self) -> KaplanMeier:
        gaps, n = self.gaps, self.gaps.complete
        z = np.exp(gaps.log_transformed(self.maximum.parameters))
        return kaplan_meier(z[:n], gaps.weight[:n], z[n:], gaps.weight[n:])

    def _evaluate_in_eta(self, parameters: Floats) -> tuple[float, Floats, Floats]:
        beta = np.exp(parameters[LOG_BETA])
        level = -beta * parameters[0]
        value, gradient, hessian = self.gaps.evaluate(self.family, np.append(level, parameters[1:]))
        slopes = np.array([[-beta, level, 0], [0, 1, 0], [0, 0, 1]])
        bends = np.array([[0, -beta, 0], [-beta, level, 0], [0, 0, 0]])
        return value, gradient @ slopes, slopes.T @ hessian @ slopes + gradient[0] * bends


def fit_process(gaps: Gaps, family: Family, fixed: tuple[int, ...] = (), progress: Progress = SILENT) -> Process:
    """A fixed β or σ is 1: a renewal process, a Poisson process, or with both a constant rate."""

    def evaluate(parameters: Floats) -> tuple[float, Floats, Floats]:
        progress.check()
        return gaps.evaluate(family, parameters)

    if not gaps.complete:
        raise FitError("There are no gaps between failures to fit.")
    start = np.array([np.log(gaps.complete / gaps.exposure), 0, 0])
    if not fixed:
        with suppress(FitError):
            start = newton(lambda at: gaps.evaluate(Family.WEIBULL, at), start, (LOG_SIGMA,)).parameters
    return Process(gaps, family, newton(evaluate, start, fixed), fixed)
