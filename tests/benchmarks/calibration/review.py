"""The monthly review on simulated plants of 30 machines, with and without good and bad months."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.log.building import build_log
from engine.log.scope import Scope
from tests.benchmarks.calibration import CalibrationStudy, covers
from tests.logs import answer
from tests.plants import ALL_DAYS, FIRST_DATE, constant_rates, dataset_from, draw_failures

MONTH_OF_DAY = (ALL_DAYS // 30.44).astype(int)
FIX_DAY = 547  # 18 months before it, and 6 after
LAST_MONTH_START = 699  # 1 December 2023


@dataclass(frozen=True)
class Plant:
    """A plant whose rates vary from month to month, and from machine to machine, by log-normal factors."""

    name: str
    month_sigma: float = 0.0  # the standard deviation of the log of a month's factor
    autocorrelation: float = 0.0  # of that log, from one month to the next
    asset_sigma: float = 0.0  # the standard deviation of the log of a machine's factor
    failures: int = 1000

    def __str__(self):
        return self.name

    def rates(self, rng):
        """Return the rates by asset, mode and day. Each mode fails about ten times a month."""
        rho = self.autocorrelation
        month_effects = rng.normal(size=MONTH_OF_DAY.max() + 1)
        for month in range(1, len(month_effects)):
            month_effects[month] = rho * month_effects[month - 1] + np.sqrt(1 - rho**2) * month_effects[month]
        month_factors = np.exp(self.month_sigma * month_effects[MONTH_OF_DAY])
        asset_factors = np.exp(self.asset_sigma * rng.normal(size=(30, 1, 1)))
        return constant_rates(30, 4 / 3) * month_factors * asset_factors / asset_factors.mean()


def fix_figures(table, scope):
    at = f"{FIRST_DATE + pd.Timedelta(days=FIX_DAY):%Y-%m-%d}"
    return answer("fix", build_log(dataset_from(table), scope), at=at).figures


def is_called_better(table, scope):
    return fix_figures(table, scope)["verdict"] == "better"


def worst_asset(table, days):
    """Return the scope of the asset with the most failures in so many days before the fix."""
    is_recent = table.day.between(FIX_DAY - days, FIX_DAY - 1)
    return Scope((table.asset[is_recent].value_counts().idxmax(),))


def fix_trial(plant, rng):
    """Return the verdicts on fixes that did nothing, and on one that halved a mode."""
    seals = Scope(modes=("Seal",))
    rates = plant.rates(rng)
    unchanged = draw_failures(rates, rng)
    true_ratio = rates[:, 0, FIX_DAY:].mean() / rates[:, 0, :FIX_DAY].mean()
    rates[:, 0, FIX_DAY:] /= 2
    halved = draw_failures(rates, rng)
    figures = fix_figures(unchanged, seals)
    return {
        "False alarms: a mode better": figures["verdict"] == "better",
        "False alarms: a mode worse": figures["verdict"] == "worse",
        "False alarms: the plant better": is_called_better(unchanged, Scope()),
        "False alarms: the worst of 3 months": is_called_better(unchanged, worst_asset(unchanged, 91)),
        "False alarms: the worst of 12": is_called_better(unchanged, worst_asset(unchanged, 365)),
        "False alarms: the worst of all": is_called_better(unchanged, worst_asset(unchanged, FIX_DAY)),
        "90% coverage of a mode's ratio": covers((figures["ratio.lower"], figures["ratio.upper"]), true_ratio),
        "Power: a mode halved": is_called_better(halved, seals),
    }


def month_trial(plant, rng):
    """Return what the review of the last month signals where nothing has changed, and where something has."""

    def last_month_figures(rates, downtime_factor=1):
        table = draw_failures(rates, rng)
        table.loc[table.day >= LAST_MONTH_START, "downtime"] *= downtime_factor
        return answer("month", build_log(dataset_from(table)), month="2023-12").figures

    rates = plant.rates(rng)
    is_in_last_9_months = MONTH_OF_DAY >= 15
    is_seal = np.arange(4)[:, None] == 0
    unchanged = last_month_figures(rates)
    doubled = last_month_figures(rates * np.where(ALL_DAYS >= LAST_MONTH_START, 2, 1))
    longer_stops = last_month_figures(rates, downtime_factor=4)
    drifting = last_month_figures(rates * np.where(is_in_last_9_months, 1.5, 1))
    seals_doubled = last_month_figures(rates * np.where(is_seal & is_in_last_9_months, 2, 1))
    share_drifts = [value for key, value in unchanged.items() if key.endswith(".drift")]
    return {
        "False alarms: a signal": unchanged["signal"] != "none",
        "False alarms: a signal in hours": unchanged.get("downtime.signal", "none") != "none",
        "False alarms: a drift": unchanged.get("drift", "none") != "none",
        "False alarms: a share drifting up": "up" in share_drifts,
        "Power: a month doubles": doubled["signal"] == "above",
        "Power: four times the hours": longer_stops.get("downtime.signal") == "above",
        "Power: half more for 9 months": drifting.get("drift") == "up",
        "Power: a mode doubles for 9 months": seals_doubled.get("Seal.drift") == "up",
    }


PLANTS = (
    Plant("steady"),
    Plant("months vary by 25%", month_sigma=0.25),
    Plant("and linger", month_sigma=0.25, autocorrelation=0.5),
    Plant("and machines differ by 40%", month_sigma=0.25, autocorrelation=0.5, asset_sigma=0.4),
)
STUDIES = [
    CalibrationStudy("Did the fix work?", fix_trial, PLANTS, most_runs=400),
    CalibrationStudy("How did we do?", month_trial, PLANTS, most_runs=400),
]
