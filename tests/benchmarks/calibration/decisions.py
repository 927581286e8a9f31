"""Calibration of the forecast, the overhaul interval and the repair effect."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from engine.analyses.shared.cautions import require_failures
from engine.analyses.trend.fitting import TrendAnalysis
from engine.models.decisions.back_testing import choose_forecaster
from engine.models.decisions.overhaul import log_best_interval
from engine.models.recurrence.kijima import LOG_BETA_KEY, RunningTimes, fit_kijima, kijima_interval
from engine.models.recurrence.overdispersion import measure_overdispersion
from engine.models.recurrence.poisson import RateModel, fit_poisson
from tests.benchmarks.calibration import END, CalibrationStudy, covers
from tests.logs import simulate_kijima

TRUE_BETA = 2.5  # of the overhaul and repair effect trials


def forecast_trial(scenario, rng):
    """Forecast a further quarter of the longest observation, at a steady rate."""
    horizon = END / 4
    whole = replace(scenario, failures=1.3 * scenario.failures).log(rng, end=END + horizon).histories()
    now = whole.ends - horizon
    known = replace(whole.with_failures(whole.time <= now[whole.system]), windows=replace(whole.windows, end=now))
    require_failures(known.total_failures, 3, "A forecast")
    _, forecaster, _ = choose_forecaster(known, horizon, "best", calendar=False)
    future_counts = whole.failures_per_system - known.failures_per_system
    total_interval = forecaster.predict_total(0, horizon, 0.9).prediction_interval(0.9)
    lower, upper = forecaster.predict_per_system(horizon, 0.9).prediction_interval(0.9)
    return {
        "90% coverage of the total": covers(total_interval, future_counts.sum()),
        "90% coverage of one asset": covers((lower[0], upper[0]), future_counts[0]),
    }


def overhaul_trial(scenario, rng):
    """Estimate the best interval, with costs that put it at 60% of the longest observation."""
    histories = scenario.log(rng, beta=TRUE_BETA).histories()
    require_failures(histories.total_failures, 3, "A trend")
    form = RateModel.POWER_LAW
    fit = fit_poisson(histories, form)
    if not fit.rises:
        return {}
    true_interval = 0.6 * END
    cost_ratio = (TRUE_BETA - 1) * scenario.failures / (histories.ends**TRUE_BETA).sum() * true_interval**TRUE_BETA
    overdispersion = measure_overdispersion(histories.on_clock(fit.cumulative))
    trend = TrendAnalysis(histories, None, {form: fit}, {form: overdispersion}, form, None, None, 0.95)
    log_limits = trend.estimate(form, lambda varied_fit: log_best_interval(varied_fit, cost_ratio))
    return {"Coverage": covers(log_limits, np.log(true_interval))}


@dataclass(frozen=True)
class RepairScenario:
    """Machines under Kijima's type I, with this many failures in all."""

    failures: int
    machines: int

    def __str__(self):
        return f"{'one' if self.machines == 1 else 'fleet'}, {self.failures}"

    def simulate_and_fit(self, rng, q):
        log = simulate_kijima(rng, self.machines, self.failures // self.machines, 1, TRUE_BETA, q)
        histories = log.histories()
        stretches = RunningTimes.of(histories, np.ones(len(histories.time), dtype=bool))
        return stretches, fit_kijima(stretches, 1)


def finds_that_repairs_help(stretches, fit):
    as_bad_as_old = fit_kijima(stretches, 1, {0: 1.0})
    p = special.chdtrc(1, 2 * max(fit.loglik - as_bad_as_old.loglik, 0))
    return fit.beta > 1 and p <= 0.05


def repair_effect_trial(scenario, rng):
    stretches, fit = scenario.simulate_and_fit(rng, q=0.1)
    return {
        "Coverage of q": covers(kijima_interval(stretches, fit, 0, 0.95), 0.1),
        "Coverage of β": covers(kijima_interval(stretches, fit, LOG_BETA_KEY, 0.95), TRUE_BETA),
        "False alarms": finds_that_repairs_help(*scenario.simulate_and_fit(rng, q=1.0)),
        "Power at q = 0.1": finds_that_repairs_help(stretches, fit),
    }


REPAIR_SCENARIOS = tuple(RepairScenario(failures, machines) for machines in (1, 5) for failures in (10, 30, 100))
STUDIES = [
    CalibrationStudy("Forecast", forecast_trial),
    CalibrationStudy("Overhaul interval", overhaul_trial),
    CalibrationStudy("Repair effect", repair_effect_trial, REPAIR_SCENARIOS),
]
