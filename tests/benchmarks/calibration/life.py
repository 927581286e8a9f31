from dataclasses import dataclass

import numpy as np

from engine.analyses.life.fitting import Wanted, fit_modes
from engine.analyses.life.lives import take_lives
from engine.models.life.families import Family
from engine.models.life.laws import Law
from engine.models.life.returns import forecast_returns
from engine.models.life.system import System
from engine.progress import SILENT
from tests.benchmarks.calibration import Study, covers
from tests.logs import lives_log

TRUTH = System((Law(Family.WEIBULL),) * 2, np.array([np.log(900), 0, np.log(600), -np.log(3)]))
CENSORED_AT = 550


@dataclass(frozen=True)
class Units:
    failures: int

    def __str__(self):
        return f"two modes, a quarter censored, {self.failures}"


def model_of(ages):
    return fit_modes(take_lives(lives_log(ages, CENSORED_AT), {}, []), Wanted("weibull"), {}, 0.95, [], SILENT)


def trial(units, rng):
    size = (round(units.failures / 0.75), 2)
    ages = rng.weibull([1, 3], size) * [900, 600]
    model, alike = model_of(ages), model_of(rng.weibull(2, size) * 660)
    quantities = {
        "B10": lambda own: own.log_quantile(0.1),
        "MTTF": lambda own: [own.log_mttf()],
        "F(300)": lambda own: own.log_cumulative_hazard(np.log([300])),
    }
    result = {f"Coverage of {name}": covers(model.fitted.bounds(own), own(TRUTH)) for name, own in quantities.items()}
    if (running := ages.min(axis=1) > CENSORED_AT).any():
        _, simulated = forecast_returns(
            model.fitted, np.array([CENSORED_AT]), running.sum(keepdims=True), np.array([0, 100]), rng
        )
        bounds = np.quantile(simulated.sum(axis=(1, 2)), [0.025, 0.975], method="inverted_cdf")
        result["Coverage of the returns"] = covers(bounds, (ages.min(axis=1)[running] <= CENSORED_AT + 100).sum())
    return result | {
        "False alarms, modes matter": (alike.p_modes_matter() or 1) <= 0.05,
        "Power": (model.p_modes_matter() or 1) <= 0.05,
    }


STUDIES = [Study("Life", trial, tuple(map(Units, (10, 30, 100))))]
