"""Two competing Weibull modes: the coverage of the intervals, and the test of whether the modes matter."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.life.fitting.model import fit_modes
from engine.analyses.life.fitting.request import ModelRequest
from engine.analyses.life.from_log.lives import extract_lives
from engine.models.life.returns import forecast_returns
from engine.models.life.system import weibull_system
from engine.progress import SILENT
from tests.benchmarks.calibration import CalibrationStudy, covers
from tests.logs import lives_log

TRUTH = weibull_system(np.array([np.log(900), 0, np.log(600), -np.log(3)]))
CENSORED_AT = 550
FRACTION_FAILED = 0.75  # by that age, roughly
HORIZON = 100
QUANTITIES = {
    "B10": lambda system: system.log_quantile(0.1),
    "MTTF": lambda system: [system.log_mttf()],
    "F(300)": lambda system: system.log_cumulative_hazard(np.log([300])),
}


@dataclass(frozen=True)
class TwoModeScenario:
    failures: int

    def __str__(self):
        return f"two modes, a quarter censored, {self.failures}"


def fit_weibull_modes(ages_by_mode):
    lives = extract_lives(lives_log(ages_by_mode, CENSORED_AT), {}, [])
    return fit_modes(lives, ModelRequest("weibull"), {}, 0.95, [], SILENT)


def modes_matter(model):
    return (model.p_modes_matter() or 1) <= 0.05


def trial(scenario, rng):
    size = (round(scenario.failures / FRACTION_FAILED), 2)
    ages_by_mode = rng.weibull([1, 3], size) * [900, 600]
    model = fit_weibull_modes(ages_by_mode)
    common_shape_model = fit_weibull_modes(rng.weibull(2, size) * 660)
    outcomes = {
        f"Coverage of {name}": covers(model.fitted.confidence_interval(quantity), quantity(TRUTH))
        for name, quantity in QUANTITIES.items()
    }
    lives = ages_by_mode.min(axis=1)
    is_running = lives > CENSORED_AT
    if is_running.any():
        units = is_running.sum(keepdims=True)
        _, simulated = forecast_returns(model.fitted, np.array([CENSORED_AT]), units, np.array([0, HORIZON]), rng)
        prediction_interval = np.quantile(simulated.sum(axis=(1, 2)), [0.025, 0.975], method="inverted_cdf")
        returned = (lives[is_running] <= CENSORED_AT + HORIZON).sum()
        outcomes["Coverage of the returns"] = covers(prediction_interval, returned)
    outcomes["False alarms, modes matter"] = modes_matter(common_shape_model)
    outcomes["Power"] = modes_matter(model)
    return outcomes


STUDIES = [CalibrationStudy("Life", trial, tuple(map(TwoModeScenario, (10, 30, 100))))]
