"""Fits the three Poisson models to a log, tests for a trend, and chooses the model to show."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.analyses.shared.cautions import failures_after_age_zero, require_failures
from engine.arrays import Floats
from engine.errors import FitError, UnsuitableError
from engine.log.event_log import EventLog
from engine.models.inference.intervals import CovarianceEstimate, EstimateWithLimits, capped_exp, delta_method_interval
from engine.models.recurrence.goodness_of_fit import FitTest, cramer_von_mises_test
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.interval_counts import IntervalCounts, count_intervals
from engine.models.recurrence.overdispersion import (
    Overdispersion,
    measure_overdispersion,
    robust_covariances,
    start_up_bias,
)
from engine.models.recurrence.poisson import PoissonFit, RateModel, fit_poisson
from engine.models.recurrence.renewal_gaps import beta_despite_clustering
from engine.models.recurrence.trend_tests import TrendTest, robust_trend_test, sparse_fleet_rise_test
from engine.progress import Progress
from engine.report.report import Evidence

MODEL_NAMES = {
    RateModel.CONSTANT: "Constant rate",
    RateModel.POWER_LAW: "Crow-AMSAA",
    RateModel.LOG_LINEAR: "Log-linear",
}
_FEWEST_FAILURES = 3
_INTERVAL_ROWS_SHARE = 0.5  # if more of the rows than this have a count other than 1, they count per interval

Quantity = Callable[[PoissonFit], ArrayLike]  # anything that can be worked out from a fit


@dataclass(frozen=True, eq=False)
class TrendAnalysis:
    """The fitted models and the tests of a log, with confidence intervals for what the models predict."""

    histories: Histories
    interval_counts: IntervalCounts | None  # None if the log gives the time of each failure
    fits: dict[RateModel, PoissonFit]  # without the models that could not be fitted
    overdispersion: dict[RateModel, Overdispersion]  # around each fit
    shown_model: RateModel  # the model behind the curves and the present MTBF
    trend_test: TrendTest | None
    fit_test: FitTest | None  # of the power law
    confidence: float
    gap_beta: float | None = None  # the β of the gaps, if clustering may have made the power law's β too low

    @property
    def start(self) -> float:
        """Return the youngest age at which any asset was observed."""
        return float(self.histories.starts.min())

    @property
    def end(self) -> float:
        """Return the oldest age at which any asset was observed."""
        return float(self.histories.ends.max())

    def estimate(self, model: RateModel, quantity: Quantity) -> EstimateWithLimits:
        """Return a quantity of one model, with its confidence interval.

        The interval allows for overdispersion and for assets that differ. It also covers the interval that the
        quantity would have without the extra failures of a fresh start.
        """
        fit = self.fits[model]
        covariances = self._covariances(model)
        unbiased = fit.parameters - start_up_bias(fit, self.histories, self.overdispersion[model])

        def quantity_at(parameters: Floats) -> ArrayLike:
            return quantity(fit.with_parameters(parameters))

        value, lower, upper = delta_method_interval(quantity_at, fit.parameters, covariances, self.confidence)
        _, unbiased_lower, unbiased_upper = delta_method_interval(quantity_at, unbiased, covariances, self.confidence)
        return value, np.minimum(lower, unbiased_lower), np.maximum(upper, unbiased_upper)

    def estimate_positive(self, model: RateModel, log_quantity: Quantity) -> EstimateWithLimits:
        """Return a positive quantity of one model, with a confidence interval that is formed on the log scale."""
        value, lower, upper = self.estimate(model, log_quantity)
        return capped_exp(value), capped_exp(lower), capped_exp(upper)

    def estimate_power_law_parameter(self, log_parameter: Quantity) -> EstimateWithLimits:
        """Return the power law's β or λ, with a confidence interval that also covers one around `gap_beta`.

        The curves need no such widening, because they describe the counts, clusters included.
        """
        value, lower, upper = self.estimate(RateModel.POWER_LAW, log_parameter)
        if self.gap_beta:
            fit = self.fits[RateModel.POWER_LAW]
            # Multiplying β, and not adding to it, makes its standard error grow in step.
            factors = np.array([1, self.gap_beta / fit.slope])
            _, gap_lower, gap_upper = delta_method_interval(
                lambda parameters: log_parameter(fit.with_parameters(parameters * factors)),
                fit.parameters,
                self._covariances(RateModel.POWER_LAW),
                self.confidence,
            )
            lower = np.minimum(lower, gap_lower)
            upper = np.maximum(upper, gap_upper)
        return capped_exp(value), capped_exp(lower), capped_exp(upper)

    def cumulative(self, times: Floats) -> EstimateWithLimits:
        """Return the shown model's failures per asset up to each time, counted from the start of observation."""
        return self.estimate_positive(self.shown_model, lambda fit: fit.log_expected(self.start, times))

    def intensity(self, times: Floats) -> EstimateWithLimits:
        """Return the shown model's failure rate per asset at each time."""
        return self.estimate_positive(self.shown_model, lambda fit: fit.log_intensity(times))

    def mtbf(self, times: Floats) -> EstimateWithLimits:
        """Return the shown model's instantaneous MTBF at each time, which is 1 over the failure rate."""
        return self.estimate_positive(self.shown_model, lambda fit: -fit.log_intensity(times))

    def _covariances(self, model: RateModel) -> tuple[CovarianceEstimate, ...]:
        fit = self.fits[model]
        return robust_covariances(fit.covariance, self.overdispersion[model], fit.scores, self.histories.weight)


def fit_trend(
    log: EventLog, warnings: list[str], progress: Progress, *, model: str, counts: str, confidence: float, seed: int
) -> TrendAnalysis:
    """Return the fits and tests of a log, and add to `warnings`. The keywords are the options of the analysis."""
    histories = failures_after_age_zero(log, warnings)
    require_failures(histories.total_failures, _FEWEST_FAILURES, "A trend")
    intervals = _read_interval_counts(log, counts, warnings)
    fits, overdispersion = _fit_models(histories, intervals, model, warnings, progress)
    constant = fits[RateModel.CONSTANT]
    power_law = fits.get(RateModel.POWER_LAW)
    best_curve = min((fit for fit in fits.values() if fit is not constant), key=lambda fit: fit.aic)

    test: TrendTest | None
    if intervals:
        test = intervals.trend_test(constant, power_law or best_curve)
        fit_test = intervals.goodness_of_fit(power_law) if power_law else None
    else:
        test = _test_failure_times(histories, power_law)
        rng = np.random.default_rng(seed)
        fit_test = cramer_von_mises_test(histories, power_law, rng, progress.part(0.75, 1)) if power_law else None

    # AIC alone assumes Poisson failures, and would draw a trend that the finding denies.
    has_trend = test is not None and Evidence.from_p_value(test.p) is not Evidence.NONE
    best = best_curve.model if has_trend and best_curve.aic < constant.aic else RateModel.CONSTANT
    shown = best if model == "best" else RateModel(model)
    if test and has_trend and shown is not RateModel.CONSTANT and fits[shown].rises != test.worsening:
        warnings.append(
            "The fleet's curve and the assets' own histories point in opposite directions, because assets with "
            "different rates were observed at different times. The finding compares each asset with itself."
        )

    gap_beta = None
    # A calendar log does not open just after a repair, as a machine's life does.
    if power_law and not intervals and not log.clock.dated:
        gap_beta = beta_despite_clustering(histories, power_law, overdispersion[RateModel.POWER_LAW], progress)
    return TrendAnalysis(histories, intervals, fits, overdispersion, shown, test, fit_test, confidence, gap_beta)


def _fit_models(
    histories: Histories, intervals: IntervalCounts | None, chosen_model: str, warnings: list[str], progress: Progress
) -> tuple[dict[RateModel, PoissonFit], dict[RateModel, Overdispersion]]:
    """Return each model's fit, and the overdispersion around it.

    A curve that cannot be fitted gets a warning. It is an error if the user chose that curve, or if none is left.
    """
    fits = {}
    overdispersion = {}
    for done, model in enumerate(RateModel):
        progress.update(done / 4, f"Fitting {MODEL_NAMES[model]}")  # the last quarter is for the test of the fit
        try:
            if intervals:
                fit = fit_poisson(intervals.histories, model, counted_since=intervals.since)
            else:
                fit = fit_poisson(histories, model)
        except FitError as error:
            if model in (RateModel.CONSTANT, chosen_model):
                raise
            warnings.append(f"{MODEL_NAMES[model]} could not be fitted. {error}")
            continue
        fits[model] = fit
        if intervals:
            overdispersion[model] = intervals.overdispersion(fit)
        else:
            overdispersion[model] = measure_overdispersion(histories.on_clock(fit.cumulative))
    if len(fits) == 1:
        raise FitError("No trend can be fitted: the failures crowd at the very start or end of observation.")
    return fits, overdispersion


def _test_failure_times(histories: Histories, power_law: PoissonFit | None) -> TrendTest | None:
    """Return the robust trend test. In a sparse fleet, the test of the pooled β replaces it if its p is smaller."""
    robust_test = robust_trend_test(histories)
    pooled_test = sparse_fleet_rise_test(histories, power_law) if power_law else None
    if pooled_test and (robust_test is None or pooled_test.p < robust_test.p):
        return pooled_test
    return robust_test


def _read_interval_counts(log: EventLog, counts: str, warnings: list[str]) -> IntervalCounts | None:
    """Return the log's counts per interval, or None if each row's failures happened at the row's time."""
    if counts == "exact":
        return None
    is_counted = log.events.is_failure & (log.events.age > 0)
    if counts == "auto" and np.mean(log.events.count[is_counted] != 1) <= _INTERVAL_ROWS_SHARE:
        return None
    rows = log.events.take(is_counted)
    intervals = count_intervals(rows.asset, rows.age, rows.count, log.windows, log.weights)
    if intervals.histories.total_failures < rows.count.sum():
        raise UnsuitableError(
            "A count stands at the very start of observation. Give the time at which its interval ends."
        )
    if counts == "auto":
        warnings.append(
            "Each row is read as the count of failures since the asset's previous row. If they happened at the row's "
            "own time, change 'Counts are'."
        )
    return intervals
