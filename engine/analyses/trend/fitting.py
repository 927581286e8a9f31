"""Fits the three models to a log, and chooses the one to show."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.analyses.common import failures_after_age_zero, require_failures
from engine.arrays import Floats
from engine.errors import FitError, UnsuitableError
from engine.log.event_log import EventLog
from engine.models.inference.intervals import Bounded, bounded_exp, delta_bounds
from engine.models.recurrence.bunching import Bunching, measure_bunching, robust_spreads, start_up_bias
from engine.models.recurrence.goodness_of_fit import FitTest, cramer_von_mises
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.interval_counts import IntervalCounts, count_intervals
from engine.models.recurrence.poisson import Form, PoissonFit, fit_poisson
from engine.models.recurrence.renewal_gaps import beta_despite_bunches
from engine.models.recurrence.trend_tests import TrendTest, rise_in_sparse_fleet, robust_trend
from engine.progress import Progress
from engine.report.report import Evidence

MODEL_NAMES = {Form.CONSTANT: "Constant rate", Form.POWER_LAW: "Crow-AMSAA", Form.LOG_LINEAR: "Log-linear"}


@dataclass(frozen=True, eq=False)
class Trend:
    histories: Histories
    intervals: IntervalCounts | None
    fits: dict[Form, PoissonFit]
    bunching: dict[Form, Bunching]
    shown: Form
    test: TrendTest | None
    fit_test: FitTest | None
    confidence: float
    gap_beta: float | None = None  # where bunches may have made the power law's β too low

    @property
    def start(self) -> float:
        return float(self.histories.starts.min())

    @property
    def end(self) -> float:
        return float(self.histories.ends.max())

    def bounds(self, form: Form, function: Callable[[PoissonFit], ArrayLike]) -> Bounded:
        fit = self.fits[form]
        spreads = robust_spreads(fit.covariance, self.bunching[form], fit.scores, self.histories.weight)
        start_up = start_up_bias(fit, self.histories, self.bunching[form])
        (value, lower, upper), (_, other_lower, other_upper) = (
            delta_bounds(lambda parameters: function(fit.at(parameters)), centre, spreads, self.confidence)
            for centre in (fit.parameters, fit.parameters - start_up)
        )
        return value, np.minimum(lower, other_lower), np.maximum(upper, other_upper)

    def positive_bounds(self, form: Form, logarithm: Callable[[PoissonFit], ArrayLike]) -> Bounded:
        value, lower, upper = self.bounds(form, logarithm)
        return bounded_exp(value), bounded_exp(lower), bounded_exp(upper)

    def power_law_bounds(self, logarithm: Callable[[PoissonFit], ArrayLike]) -> Bounded:
        """Of β or λ. They also reach round the β of the gaps, which the curves need not: those follow the counts."""
        value, lower, upper = self.bounds(Form.POWER_LAW, logarithm)
        if self.gap_beta:
            fit = self.fits[Form.POWER_LAW]
            spreads = robust_spreads(fit.covariance, self.bunching[fit.form], fit.scores, self.histories.weight)
            # The error of β grows in step with β.
            stretch = np.array([1, self.gap_beta / fit.slope])
            _, low, high = delta_bounds(
                lambda at: logarithm(fit.at(at * stretch)), fit.parameters, spreads, self.confidence
            )
            lower, upper = np.minimum(lower, low), np.maximum(upper, high)
        return bounded_exp(value), bounded_exp(lower), bounded_exp(upper)

    def cumulative(self, times: Floats) -> Bounded:
        """Counted from the start of observation, like the observed failures."""
        return self.positive_bounds(self.shown, lambda fit: fit.log_expected(self.start, times))

    def intensity(self, times: Floats) -> Bounded:
        return self.positive_bounds(self.shown, lambda fit: fit.log_intensity(times))

    def mtbf(self, times: Floats) -> Bounded:
        return self.positive_bounds(self.shown, lambda fit: -fit.log_intensity(times))


def fit_trend(
    log: EventLog, warnings: list[str], progress: Progress, *, model: str, counts: str, confidence: float, seed: int
) -> Trend:
    histories = failures_after_age_zero(log, warnings)
    require_failures(histories.total, 3, "A trend")
    intervals = _interval_counts(log, counts, warnings)
    fitted, since = (intervals.histories, intervals.since) if intervals else (histories, None)
    fits, bunching = {}, {}
    for done, form in enumerate(Form):
        progress.update(done / 4, f"Fitting {MODEL_NAMES[form]}")
        try:
            fit = fits[form] = fit_poisson(fitted, form, counted_since=since)
        except FitError as error:
            if form in (Form.CONSTANT, model):
                raise
            warnings.append(f"{MODEL_NAMES[form]} could not be fitted. {error}")
            continue
        bunching[form] = intervals.bunching(fit) if intervals else measure_bunching(histories.on_clock(fit.cumulative))
    if len(fits) == 1:
        raise FitError("No trend can be fitted: the failures crowd at the very start or end of observation.")

    trending = min((fit for form, fit in fits.items() if form is not Form.CONSTANT), key=lambda fit: fit.aic)
    power_law = fits.get(Form.POWER_LAW)
    if intervals:
        tested = power_law or trending
        test: TrendTest | None = intervals.trend_test(fits[Form.CONSTANT], tested, tested.rises)
        fit_test = intervals.goodness_of_fit(power_law) if power_law else None
    else:
        test, rng = robust_trend(histories), np.random.default_rng(seed)
        if power_law and (pooled := rise_in_sparse_fleet(histories, power_law)) and (not test or pooled.p < test.p):
            test = pooled
        fit_test = cramer_von_mises(histories, power_law, rng, progress.part(0.75, 1)) if power_law else None

    # AIC alone assumes Poisson failures, and would draw a trend that the finding denies.
    has_trend = test is not None and Evidence.of(test.p) is not Evidence.NONE
    best = trending.form if has_trend and trending.aic < fits[Form.CONSTANT].aic else Form.CONSTANT
    shown = best if model == "best" else Form(model)
    if test and has_trend and shown is not Form.CONSTANT and fits[shown].rises != test.worsening:
        warnings.append(
            "The fleet's curve and the assets' own histories point in opposite directions, because assets with "
            "different rates were observed at different times. The finding compares each asset with itself."
        )
    gap_beta = None
    # A calendar log does not open just after a repair, as a machine's life does.
    if power_law and not intervals and not log.clock.dated:
        gap_beta = beta_despite_bunches(histories, power_law, bunching[Form.POWER_LAW], progress)
    return Trend(histories, intervals, fits, bunching, shown, test, fit_test, confidence, gap_beta)


def _interval_counts(log: EventLog, counts: str, warnings: list[str]) -> IntervalCounts | None:
    counted = log.events.is_failure & (log.events.age > 0)
    if counts == "exact" or (counts == "auto" and np.mean(log.events.count[counted] != 1) <= 0.5):
        return None
    rows = log.events.take(counted)
    intervals = count_intervals(rows.asset, rows.age, rows.count, log.windows, log.weights)
    if intervals.histories.total < rows.count.sum():
        raise UnsuitableError(
            "A count stands at the very start of observation. Give the time at which its interval ends."
        )
    if counts == "auto":
        warnings.append(
            "Each row is read as the count of failures since the asset's previous row. If they happened at the row's "
            "own time, change 'Counts are'."
        )
    return intervals
