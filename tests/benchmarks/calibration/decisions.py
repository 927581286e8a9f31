from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from engine.analyses.common import require_failures
from engine.analyses.trend.fitting import Trend
from engine.models.decisions.forecasting import choose_forecaster
from engine.models.decisions.overhauling import log_best_interval
from engine.models.recurrence.bunching import measure_bunching
from engine.models.recurrence.kijima import BETA, Stretches, fit_kijima, kijima_bounds
from engine.models.recurrence.poisson import Form, fit_poisson
from tests.benchmarks.calibration import END, Study, covers
from tests.logs import simulate_kijima


def forecast(scenario, rng):
    """A further quarter of the longest observation, at a steady rate."""
    horizon = END / 4
    whole = replace(scenario, failures=1.3 * scenario.failures).log(rng, end=END + horizon).histories()
    now = whole.ends - horizon
    known = replace(whole.keeping(whole.time <= now[whole.system]), windows=replace(whole.windows, end=now))
    require_failures(known.total, 3, "A forecast")
    _, forecaster, _ = choose_forecaster(known, horizon, "best", calendar=False)
    counts = whole.counts - known.counts
    return {
        "90% coverage of the total": covers(forecaster.total(0, horizon, 0.9).bounds(0.9), counts.sum()),
        "90% coverage of one asset": covers(
            [own[0] for own in forecaster.per_system(horizon, 0.9).bounds(0.9)], counts[0]
        ),
    }


def overhaul(scenario, rng):
    """β = 2.5, with costs that make the best interval 60% of the longest observation."""
    histories, form = scenario.log(rng, beta=2.5).histories(), Form.POWER_LAW
    require_failures(histories.total, 3, "A trend")
    fit, best = fit_poisson(histories, form), 0.6 * END
    ratio = 1.5 * scenario.failures / (histories.ends**2.5).sum() * best**2.5
    trend = Trend(
        histories,
        None,
        {form: fit},
        {form: measure_bunching(histories.on_clock(fit.cumulative))},
        form,
        None,
        None,
        0.95,
    )
    if not fit.rises:
        return {}
    return {
        "Coverage": covers(
            trend.bounds(form, lambda own: log_best_interval(own, ratio) if own.rises else 700.0), np.log(best)
        )
    }


@dataclass(frozen=True)
class Machines:
    failures: int
    machines: int

    def __str__(self):
        return f"{'one' if self.machines == 1 else 'fleet'}, {self.failures}"


def repair_effect(scenario, rng):
    """Kijima I with β = 2.5."""

    def fitted(q):
        histories = simulate_kijima(
            rng, scenario.machines, scenario.failures // scenario.machines, 1, 2.5, q
        ).histories()
        stretches = Stretches.of(histories, np.ones(len(histories.time), dtype=bool))
        fit = fit_kijima(stretches, 1)
        p_old = special.chdtrc(1, 2 * max(fit.loglik - fit_kijima(stretches, 1, {0: 1.0}).loglik, 0))
        return stretches, fit, fit.beta > 1 and p_old <= 0.05

    stretches, fit, helps = fitted(0.1)
    return {
        "Coverage of q": covers(kijima_bounds(stretches, fit, 0, 0.95), 0.1),
        "Coverage of β": covers(kijima_bounds(stretches, fit, BETA, 0.95), 2.5),
        "False alarms": fitted(1.0)[2],
        "Power at q = 0.1": helps,
    }


STUDIES = [
    Study("Forecast", forecast),
    Study("Overhaul interval", overhaul),
    Study("Repair effect", repair_effect, tuple(Machines(n, machines) for machines in (1, 5) for n in (10, 30, 100))),
]
