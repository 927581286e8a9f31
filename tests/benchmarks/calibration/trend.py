import numpy as np

from engine.analyses.common import require_failures
from engine.analyses.trend.fitting import Trend
from engine.models.bunching import measure_bunching
from engine.models.poisson import Form, fit_poisson
from engine.models.trend_tests import robust_trend
from tests.benchmarks.calibration import Study

END = 1000.0


def trial(scenario, rng):
    steady, rising = scenario.log(rng).histories(), scenario.log(rng, beta=1.5).histories()
    require_failures(min(steady.total, rising.total), 3, "A trend")
    form = Form.POWER_LAW
    fit = fit_poisson(rising, form)
    trend = Trend(
        rising, None, {form: fit}, {form: measure_bunching(rising.on_clock(fit.cumulative))}, form, None, None, 0.95
    )
    rate = scenario.failures / (rising.ends**1.5).sum()

    def covers(bounded, truth):
        return bounded[1].item() <= truth <= bounded[2].item()

    return {
        "Coverage of β": covers(trend.positive_bounds(form, lambda fit: np.log(fit.slope)), 1.5),
        "Coverage of Λ": covers(trend.cumulative(np.array([END])), rate * END**1.5),
        "Coverage of MTBF": covers(trend.mtbf(np.array([END])), 1 / (1.5 * rate * END**0.5)),
        "False alarms": robust_trend(steady).p <= 0.05,
        "Power at β = 1.5": robust_trend(rising).p <= 0.05,
    }


STUDIES = [Study("Trend", trial)]
