"""A fitted trend-renewal process: its estimates, their confidence intervals, and the failures that it expects.

The model and its parameters are described in likelihood.py.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.errors import FitError
from engine.models.inference.intervals import critical_value, profile_likelihood_interval, standard_errors
from engine.models.inference.maximizing import LikelihoodMaximum, LoglikWithDerivatives, maximize_by_newton
from engine.models.life.families import DistributionFamily
from engine.models.life.kaplan_meier import KaplanMeier, kaplan_meier
from engine.models.trend_renewal.likelihood import LOG_BETA, LOG_ETA, LOG_SIGMA, PARAMETER_COUNT, RenewalGaps
from engine.models.trend_renewal.renewal_function import renewal_function
from engine.progress import SILENT, Progress

# How far from its estimate a profile-likelihood limit is sought. A small β makes log η very uncertain.
_SEARCH_RANGE = {LOG_ETA: 40.0, LOG_BETA: 4.0, LOG_SIGMA: 4.0}
_LOGLIK_WITHOUT_FIT = -1e300  # lower than any real one, but finite for the root finder
_PRIOR_FAILURES = 4.0  # these pull the rate of a system with few failures towards the fleet's


@dataclass(frozen=True, eq=False)
class TrendRenewalFit:
    """A trend-renewal process that was fitted to one mode's gaps."""

    gaps: RenewalGaps
    family: DistributionFamily
    maximum: LikelihoodMaximum  # its parameters are log Λ(T), log β and log σ
    fixed: tuple[int, ...]  # LOG_BETA if β is held at 1, and LOG_SIGMA if σ is

    @property
    def aic(self) -> float:
        """Return Akaike's information criterion. The lower it is, the better the model."""
        return 2 * (PARAMETER_COUNT - len(self.fixed)) - 2 * self.maximum.loglik

    @property
    def sigma(self) -> float:
        """Return the estimate of σ."""
        return np.exp(self.maximum.parameters[LOG_SIGMA])

    def expected(self, times: Floats, parameters: Floats | None = None) -> Floats:
        """Return the failures expected up to each time, over all windows and units.

        For one unit that is M(Λ(t)), where M is the renewal function. It equals Λ(t) only for a Poisson process.
        """
        lambda_at_end, beta, sigma = np.exp(self.maximum.parameters if parameters is None else parameters)
        start, end, units = self.gaps.windows.T
        observed_until = np.clip(times[:, None] / self.gaps.scale, start, end)
        z = lambda_at_end * (observed_until**beta - start**beta)
        return renewal_function(self.family, float(sigma))(z) @ units

    def log_estimates(self) -> tuple[Floats, Floats]:
        """Return the logarithms of η, β and σ, and their standard errors."""
        log_level, log_beta, log_sigma = self.maximum.parameters
        log_scaled_eta = -log_level / np.exp(log_beta)  # log(η/T), since Λ(T) = (T/η)^β
        gradient = np.array([[-np.exp(-log_beta), -log_scaled_eta, 0], [0, 1, 0], [0, 0, 1]])
        estimates = np.array([log_scaled_eta + np.log(self.gaps.scale), log_beta, log_sigma])
        return estimates, standard_errors(gradient, self.maximum.covariance)

    def wald_intervals(self, confidence: float) -> Floats:
        """Return the Wald intervals of log η, log β and log σ, each as a row with its lower and upper limit."""
        estimates, errors = self.log_estimates()
        return estimates[:, None] + np.outer(errors, [-1, 1]) * critical_value(confidence)

    def likelihood_intervals(self, confidence: float, progress: Progress = SILENT) -> Floats:
        """Return the profile-likelihood intervals of log η, log β and log σ, each as a row with its two limits."""
        estimates, errors = self.log_estimates()
        offset = np.array([np.log(self.gaps.scale), 0, 0])  # the search works with log(η/T)
        intervals = self.wald_intervals(confidence)
        for index in range(PARAMETER_COUNT):
            if index not in self.fixed:
                limits = self._likelihood_interval(index, estimates - offset, errors[index], confidence, progress)
                intervals[index] = np.add(limits, offset[index])
        return intervals

    def with_rate_per_system(self, progress: Progress = SILENT) -> TrendRenewalFit:
        """Return the same model, fitted again with each system's clock scaled by its observed over expected failures.

        Systems with unequal rates then do not look like clustered failures.
        """
        gaps = self.gaps
        observed = np.bincount(gaps.system[: gaps.complete_count], minlength=gaps.system_count)
        z = np.exp(gaps.log_z(self.maximum.parameters))
        clock_times = np.bincount(gaps.system, gaps.weight * z, gaps.system_count)
        expected = clock_times * gaps.complete_count / clock_times.sum()
        rate_factors = (observed + _PRIOR_FAILURES) / (expected + _PRIOR_FAILURES)
        rescaled = replace(gaps, log_rate_factor=np.log(rate_factors)[gaps.system])
        return fit_trend_renewal(rescaled, self.family, self.fixed, progress)

    def gap_distribution(self) -> KaplanMeier:
        """Return the Kaplan-Meier estimate of the gaps on the clock of the trend. Open gaps are censored."""
        n = self.gaps.complete_count
        z = np.exp(self.gaps.log_z(self.maximum.parameters))
        return kaplan_meier(z[:n], self.gaps.weight[:n], z[n:], self.gaps.weight[n:])

    def _likelihood_interval(
        self, index: int, estimates: Floats, error: float, confidence: float, progress: Progress
    ) -> tuple[float, float]:
        """Return the profile-likelihood interval of one of the `estimates`: log(η/T), log β or log σ."""
        estimate = estimates[index]
        solutions = {estimate: estimates}  # each fit starts from the nearest earlier one

        def profile_loglik(value: float) -> float:
            progress.check()
            nearest = min(solutions, key=lambda solved: abs(solved - value))
            start = solutions[nearest].copy()
            start[index] = value
            try:
                best = maximize_by_newton(self._evaluate_in_eta, start, (index, *self.fixed))
            except FitError:
                return _LOGLIK_WITHOUT_FIT
            solutions[value] = best.parameters
            return best.loglik

        search_range = estimate - _SEARCH_RANGE[index], estimate + _SEARCH_RANGE[index]
        return profile_likelihood_interval(profile_loglik, estimate, error, search_range, confidence)

    def _evaluate_in_eta(self, parameters: Floats) -> LoglikWithDerivatives:
        """Return the log-likelihood and its derivatives in log(η/T), log β and log σ, by the chain rule."""
        beta = np.exp(parameters[LOG_BETA])
        log_level = -beta * parameters[LOG_ETA]
        loglik, gradient, hessian = self.gaps.evaluate(self.family, np.append(log_level, parameters[LOG_BETA:]))
        derivatives = np.array([[-beta, log_level, 0], [0, 1, 0], [0, 0, 1]])
        log_level_hessian = np.array([[0, -beta, 0], [-beta, log_level, 0], [0, 0, 0]])
        return loglik, gradient @ derivatives, derivatives.T @ hessian @ derivatives + gradient[0] * log_level_hessian


def fit_trend_renewal(
    gaps: RenewalGaps, family: DistributionFamily, fixed: tuple[int, ...] = (), progress: Progress = SILENT
) -> TrendRenewalFit:
    """Return the maximum-likelihood fit. Raise FitError if there is none.

    A `fixed` parameter is held at 1. β = 1 gives a renewal process. With Weibull gaps, σ = 1 gives a Poisson process,
    and both together give a constant rate.
    """

    def evaluate(parameters: Floats) -> LoglikWithDerivatives:
        progress.check()
        return gaps.evaluate(family, parameters)

    if not gaps.complete_count:
        raise FitError("There are no gaps between failures to fit.")
    start = np.array([np.log(gaps.complete_count / gaps.exposure), 0, 0])  # a constant rate
    if not fixed:
        # The Poisson fit is a closer start.
        with suppress(FitError):
            start = maximize_by_newton(
                lambda parameters: gaps.evaluate(DistributionFamily.WEIBULL, parameters), start, (LOG_SIGMA,)
            ).parameters
    return TrendRenewalFit(gaps, family, maximize_by_newton(evaluate, start, fixed), fixed)
