"""The monthly review on simulated plants of 30 machines, with and without good and bad months."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.log.building import build_log
from engine.log.scope import Scope
from tests.benchmarks.calibration import Study, covers
from tests.logs import answer
from tests.plants import DAY, FIRST, dataset_from, draw, level_rates

MONTH = (DAY // 30.44).astype(int)
FIX = 547  # 18 months before it, and 6 after


@dataclass(frozen=True)
class Plant:
    name: str
    months_vary: float = 0.0
    lingering: float = 0.0
    assets_vary: float = 0.0
    failures: int = 1000

    def __str__(self):
        return self.name

    def rates(self, rng):
        """Each mode fails ten times a month."""
        level = rng.normal(size=MONTH.max() + 1)
        for month in range(1, len(level)):
            level[month] = self.lingering * level[month - 1] + np.sqrt(1 - self.lingering**2) * level[month]
        sizes = np.exp(self.assets_vary * rng.normal(size=(30, 1, 1)))
        return level_rates(30, 4 / 3) * np.exp(self.months_vary * level[MONTH]) * sizes / sizes.mean()


def fixed(table, scope):
    at = f"{FIRST + pd.Timedelta(days=FIX):%Y-%m-%d}"
    return answer("fix", build_log(dataset_from(table), scope), at=at).figures


def fixes(plant, rng):
    rates, mode = plant.rates(rng), Scope(modes=("Seal",))
    idle = draw(rates, rng)

    def worst(days):
        return Scope((idle.asset[idle.day.between(FIX - days, FIX - 1)].value_counts().idxmax(),))

    ratio = rates[:, 0, FIX:].mean() / rates[:, 0, :FIX].mean()
    rates[:, 0, FIX:] /= 2
    of_mode = fixed(idle, mode)
    return {
        "False alarms: a mode better": of_mode["verdict"] == "better",
        "False alarms: a mode worse": of_mode["verdict"] == "worse",
        "False alarms: the plant better": fixed(idle, Scope())["verdict"] == "better",
        "False alarms: the worst of 3 months": fixed(idle, worst(91))["verdict"] == "better",
        "False alarms: the worst of 12": fixed(idle, worst(365))["verdict"] == "better",
        "False alarms: the worst of all": fixed(idle, worst(FIX))["verdict"] == "better",
        "90% coverage of a mode's ratio": covers((of_mode["ratio.lower"], of_mode["ratio.upper"]), ratio),
        "Power: a mode halved": fixed(draw(rates, rng), mode)["verdict"] == "better",
    }


def months(plant, rng):
    def last_month(rates, longer=1):
        table = draw(rates, rng)
        table.loc[table.day >= 699, "downtime"] *= longer
        return answer("month", build_log(dataset_from(table)), month="2023-12").figures

    rates = plant.rates(rng)
    idle, one_mode = last_month(rates), np.arange(4)[:, None] == 0
    return {
        "False alarms: a signal": idle["signal"] != "none",
        "False alarms: a signal in hours": idle.get("downtime.signal", "none") != "none",
        "False alarms: a drift": idle.get("drift", "none") != "none",
        "False alarms: a share drifting up": any(v == "up" for key, v in idle.items() if key.endswith(".drift")),
        "Power: a month doubles": last_month(rates * (1 + (DAY >= 699)))["signal"] == "above",
        "Power: four times the hours": last_month(rates, longer=4).get("downtime.signal") == "above",
        "Power: half more for 9 months": last_month(rates * (1 + 0.5 * (MONTH >= 15))).get("drift") == "up",
        "Power: a mode doubles for 9 months": last_month(rates * (1 + one_mode * (MONTH >= 15))).get("Seal.drift")
        == "up",
    }


PLANTS = (
    Plant("steady"),
    Plant("months vary by 25%", 0.25),
    Plant("and linger", 0.25, 0.5),
    Plant("and machines differ by 40%", 0.25, 0.5, 0.4),
)
STUDIES = [Study("Did the fix work?", fixes, PLANTS, 400), Study("How did we do?", months, PLANTS, 400)]
