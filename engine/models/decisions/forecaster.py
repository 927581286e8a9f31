"""Forecasts future failures from a fitted rate, with a multiplier for each system.

The rate is a Poisson model of the whole log, or a constant rate over its recent part. Each system's multiplier has a
gamma distribution, which shrinks that system's record towards the fleet's. A future count with the mean μ has

    variance = φ·μ + μ²·(relative variance of the estimates + drift)

φ is the overdispersion: 1 for Poisson failures, and more for clustered ones. The drift is the relative variance of
changes in the rate that the model does not foresee. Times are in the unit of the histories.
docs/questions/forecast.md describes the method.

`calendar` says whether all systems share one calendar. If not, each is on a clock of its age.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats
from engine.models.decisions.prediction import PredictedCounts
from engine.models.inference.intervals import capped_exp, critical_value
from engine.models.inference.maximizing import jacobian
from engine.models.recurrence.histories import Histories, Windows
from engine.models.recurrence.overdispersion import measure_overdispersion
from engine.models.recurrence.poisson import PoissonFit, RateModel, fit_poisson
from engine.models.recurrence.silences import without_silent_ends

CONSTANT = RateModel.CONSTANT.value
RECENT = "recent"
TREND_MODELS = (RateModel.POWER_LAW.value, RateModel.LOG_LINEAR.value)
FORECAST_MODELS = (CONSTANT, RECENT, *TREND_MODELS)  # the simplest first

_RECENT_SHARE = 0.2  # of the log
_FEWEST_RECENT_FAILURES = 10
_MOST_EXPECTED_FAILURES = 1e12  # per unit; keeps the arithmetic finite when a trend explodes


@dataclass(frozen=True, eq=False)
class Forecaster:
    """A fitted model that can be carried forward.

    Its methods take times ahead. Each system's future starts at the end of its observation.
    """

    fit: PoissonFit
    observation_ends: Floats  # per system
    system_factors: Floats  # per system: its units times its multiplier, or 0 if it has left service
    multiplier_shapes: Floats  # per system: the shape of its multiplier's gamma distribution
    overdispersion: float  # φ
    degrees_of_freedom: float  # of the estimate of φ
    drift: float = 0.0
    to_fit_clock: Callable[[Floats | float], Floats] = np.asarray  # turns a time ahead into one on the clock of the fit

    def expected(self, start: Floats | float, end: Floats | float, fit: PoissonFit | None = None) -> Floats:
        """Return each system's expected failures between two times ahead. `fit` replaces the fitted rate."""
        start = self.to_fit_clock(start)
        end = self.to_fit_clock(end)
        end = np.where(end > start, end, start + 1e-6)  # a shutdown can fill a whole period
        log_expected = (fit or self.fit).log_expected(self.observation_ends + start, self.observation_ends + end)
        return self.system_factors * np.minimum(capped_exp(log_expected), _MOST_EXPECTED_FAILURES)

    def predict_per_system(self, horizon: float, confidence: float) -> PredictedCounts:
        """Return the distribution of each system's failures from now to the horizon."""
        relative_variance = 1 / self.multiplier_shapes + self._relative_variance(0, horizon)
        return self._distribution(self.expected(0, horizon), relative_variance, confidence)

    def predict_total(
        self, start: float, end: float, confidence: float, shares: Floats | None = None, sample_size: float = np.inf
    ) -> PredictedCounts:
        """Return the distribution of all failures between two times ahead.

        With `shares`, there is one count for each mode. The shares were estimated from `sample_size` failures, which
        adds to the variance.
        """
        if shares is None:
            shares = np.ones(1)
        variance_of_shares = self.overdispersion * (1 - shares) / (sample_size * shares)
        relative_variance = self._relative_variance(start, end) + variance_of_shares
        return self._distribution(self.expected(start, end).sum() * shares, relative_variance, confidence)

    def _relative_variance(self, start: float, end: float) -> float:
        """Return the variance of the expected total over its square, with the drift."""
        means = self.expected(start, end)
        total = max(means.sum(), 1e-300)

        def relative_total(parameters: Floats) -> float:
            return self.expected(start, end, self.fit.with_parameters(parameters)).sum() / total

        gradient = jacobian(relative_total, self.fit.parameters)
        from_level, from_trend = gradient**2 * np.diag(self.fit.covariance) * self.overdispersion
        from_multipliers = ((means / total) ** 2 / self.multiplier_shapes).sum()
        # The multipliers and the fitted level are two views of one uncertainty, so only the larger counts.
        return float(max(from_level, from_multipliers) + from_trend + self.drift)

    def _distribution(self, mean: Floats, relative_variance: Floats, confidence: float) -> PredictedCounts:
        variance = self.overdispersion * mean + mean**2 * relative_variance
        if self.overdispersion > 1:
            # φ is itself an estimate, so the interval widens as Student's t does against the normal distribution.
            widening = critical_value(confidence, self.degrees_of_freedom) / critical_value(confidence)
            variance = variance * widening**2
        return PredictedCounts(mean, variance)


def make_forecaster(histories: Histories, model: str, *, calendar: bool) -> Forecaster:
    """Return the forecaster of one model, given by its name."""
    in_service: Bools = np.ones(histories.system_count, dtype=bool)
    if calendar:
        histories, in_service = _find_systems_in_service(histories)
    if model == RECENT:
        fitted_histories = recent_part(histories, calendar=calendar)
        fit = fit_poisson(fitted_histories, RateModel.CONSTANT)
    else:
        fitted_histories = histories
        fit = fit_poisson(histories, RateModel(model))
    measured = measure_overdispersion(histories.on_clock(fit.cumulative))
    overdispersion = max(measured.factor, 1.0)
    multipliers, shapes = _system_multipliers(fitted_histories, fit, overdispersion)
    scale = np.where(in_service, histories.weight * multipliers, 0.0)
    return Forecaster(fit, histories.ends, scale, shapes, overdispersion, measured.degrees_of_freedom)


def _find_systems_in_service(histories: Histories) -> tuple[Histories, Bools]:
    """Return the histories of a calendar without their silent ends, and which systems are still in service.

    A system has left service if its observation ended early, or if it has been silent for improbably long.
    """
    today = histories.ends.max()
    trimmed = without_silent_ends(histories)
    # If all have gone silent, it is the rate that has fallen.
    if (trimmed.ends >= today).any():
        histories = trimmed
    return histories, histories.ends >= today


def _system_multipliers(histories: Histories, fit: PoissonFit, overdispersion: float) -> tuple[Floats, Floats]:
    """Return the mean and the gamma shape of each system's multiplier, given its failures (empirical Bayes)."""
    counts = histories.failures_per_system
    expected = counts - fit.scores[:, 0]
    # The variance of the multipliers over the fleet, by the method of moments.
    excess_variance = ((counts - expected) ** 2 - overdispersion * expected).sum()
    prior_shape = 1 / max(excess_variance / (expected @ expected), 1e-9)
    shapes = prior_shape + counts / overdispersion
    multipliers = shapes / (prior_shape + expected / overdispersion)
    multipliers *= counts.sum() / (multipliers @ expected)  # keeps the fleet's total
    return multipliers, shapes


def present_times(histories: Histories, *, calendar: bool) -> Floats:
    """Return the present on each system's clock: the last end of observation on a calendar, and otherwise its end."""
    return np.full(histories.system_count, histories.ends.max()) if calendar else histories.ends


def recent_part(histories: Histories, *, calendar: bool) -> Histories:
    """Return the last fifth of the histories, or as much more as it takes to hold over ten failures."""
    now = present_times(histories, calendar=calendar)
    times_ago = np.sort(now[histories.system] - histories.time)
    length_by_time = _RECENT_SHARE * (now - histories.starts).max()
    length_by_failures = times_ago[min(_FEWEST_RECENT_FAILURES, len(times_ago) - 1)] * (1 + 1e-9)
    return clip_histories(histories, now - max(length_by_time, length_by_failures), now)


def clip_histories(histories: Histories, start: Floats, end: Floats) -> Histories:
    """Return the histories within (start, end], where each system has its start and its end.

    Systems keep their numbers, even if nothing is left of their windows.
    """
    windows = histories.windows
    earliest = start[windows.system]
    latest = np.maximum(end, start)[windows.system]
    clipped = Windows(windows.system, np.clip(windows.start, earliest, latest), np.clip(windows.end, earliest, latest))
    # A failure at the very start of observation stays, unless that start is cut off.
    keeps_beginning = start <= histories.starts
    is_after_start = (histories.time > start[histories.system]) | keeps_beginning[histories.system]
    is_inside = is_after_start & (histories.time <= end[histories.system])
    return replace(histories.with_failures(is_inside), windows=clipped)
