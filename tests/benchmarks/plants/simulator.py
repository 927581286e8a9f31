"""A simulated plant of pumps, and the work orders that it gives.

The failures of one asset and mode on one day are Poisson, with the mean in `Plant.rates`. Downtime and cost are
lognormal. The pumps are alike and the two commonest modes are level, so there is no lemon and no bottleneck until a
scenario makes one.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

HORIZON_DAYS = 180  # simulated beyond the end of the log, to judge the forecast
MODES = ("Seal leak", "Bearing", "Electrical", "Blockage", "Coupling")
MODE_SHARES = np.array([0.25, 0.25, 0.2, 0.18, 0.12])

_MONTH_DAYS = 30.44
_MEAN_DAYS_TO_REPEAT = 3.5
_COST_PER_HOUR = 150


@dataclass(frozen=True)
class PlantSize:
    """How much a plant's log holds."""

    assets: int = 40
    months: int = 24
    failures_per_month: float = 1.0  # of each asset


class Plant:
    """A plant in which nothing changes. A scenario alters its attributes before the log is drawn.

    Days are numbered from 0. The first `log_days` are in the log, and HORIZON_DAYS more follow.
    """

    def __init__(self, rng, size):
        self.rng = rng
        first_date = pd.Timestamp(2021, rng.integers(1, 13), 1)
        self.log_days = (first_date + pd.DateOffset(months=size.months) - first_date).days
        self.dates = pd.date_range(first_date, periods=self.log_days + HORIZON_DAYS)
        self.days = np.arange(len(self.dates))
        self.month_of_day = np.cumsum(self.dates.day == 1)  # from 1
        self.assets = [f"PUMP-{number:02}" for number in range(1, size.assets + 1)]
        # The expected failures, by asset, mode and day.
        shares = np.ones((size.assets, 1, len(self.days))) * MODE_SHARES[:, None]
        self.rates = shares * size.failures_per_month / _MONTH_DAYS
        self.logged_share = np.ones(len(self.days))  # by day: the probability that a failure reaches the log
        self.median_repair_hours = np.full(len(self.days), 3.0)  # by day
        self.repeats_per_order = 0.0  # the mean number of further orders that each order causes
        self.edit_log = None  # a function that returns the log as the office changes it

    def draw(self):
        """Return the log as a table, and the number of failures in the HORIZON_DAYS after it."""
        asset, mode, day = self._draw_failures().T
        hours = (self.median_repair_hours[day] * self.rng.lognormal(0, 0.9, len(day))).round(1) + 0.1
        cost_of_parts = self.rng.lognormal(5.5, 1, len(day))
        orders = pd.DataFrame(
            {
                "Asset": np.array(self.assets)[asset],
                "Date": self.dates[day],
                "Mode": np.array(MODES)[mode],
                "Downtime (h)": hours,
                "Cost": (_COST_PER_HOUR * hours + cost_of_parts).round(),
            }
        )
        is_past = day < self.log_days
        is_logged = self.rng.random(len(day)) < self.logged_share[day]
        log = orders[is_past & is_logged].reset_index(drop=True)
        if self.edit_log:
            log = self.edit_log(log)
        return log, np.count_nonzero(~is_past)

    def _draw_failures(self):
        """Return a row of (asset, mode, day) for each failure, in the order of the days.

        Each order can cause repeat orders of the same asset and mode, and so can those (a Hawkes process). The rate of
        first orders is lowered, so that the total stays that of `rates`.
        """
        counts = self.rng.poisson(self.rates * (1 - self.repeats_per_order))
        latest = np.repeat(np.argwhere(counts), counts[counts > 0], axis=0)
        generations = [latest]
        while len(latest):
            repeats = np.repeat(latest, self.rng.poisson(self.repeats_per_order, len(latest)), axis=0)
            repeats[:, 2] += self.rng.exponential(_MEAN_DAYS_TO_REPEAT, len(repeats)).astype(int)
            latest = repeats[repeats[:, 2] < len(self.days)]
            generations.append(latest)
        failures = np.concatenate(generations)
        return failures[np.argsort(failures[:, 2], kind="stable")]
