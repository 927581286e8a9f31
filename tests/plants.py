"""Dated logs of a simulated plant, as tables that a test can change before it builds the log."""

import numpy as np
import pandas as pd

from engine.log.building import build_log
from engine.log.dataset import EVENT_SCHEMA, Dataset, event_schema, field_column
from engine.log.records import Records

FIRST_DATE = pd.Timestamp(2022, 1, 1)
DAY_COUNT = 730
ALL_DAYS = np.arange(DAY_COUNT)  # a table counts its days from the first one
MODES = ("Seal", "Bearing", "Motor", "Blockage")


def constant_rates(assets=30, per_month=1.5):
    """Return equal daily failure rates by asset, mode and day. Each asset fails `per_month` times a month in all."""
    return np.full((assets, len(MODES), DAY_COUNT), per_month / 30.44 / len(MODES))


def draw_failures(rates, seed=0):
    """Return a table with a row for each failure, drawn from Poisson distributions with these rates."""
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rates)
    asset, mode, day = np.repeat(np.argwhere(counts), counts[counts > 0], axis=0).T
    hours = rng.lognormal(1, 0.8, len(day)).round(1) + 0.1
    names = [f"PUMP-{number:02}" for number in asset]
    table = {"asset": names, "day": day, "mode": np.array(MODES)[mode], "downtime": hours, "cost": 100 * hours}
    return pd.DataFrame(table).sort_values("day", kind="stable", ignore_index=True)


def day_number(day):
    """Return a table's day as days since 1970."""
    return (FIRST_DATE - pd.Timestamp(1970, 1, 1)).days + day


def dataset_from(table, **settings):
    """Return the table as a Dataset with these settings. A column that events do not have becomes a field."""
    names = [name for name in table if name != "day"]
    fields = [name for name in names if name not in EVENT_SCHEMA]
    columns = {field_column(name) if name in fields else name: table[name].to_numpy() for name in names}
    events = Records.of(event_schema(fields), len(table), time=day_number(table.day.to_numpy(float)), **columns)
    return Dataset(events, **settings)


def log_from(table, **settings):
    """Return the table as a log. The settings are those of Dataset."""
    return build_log(dataset_from(table, **settings))
