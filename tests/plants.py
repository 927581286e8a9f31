"""Dated logs of a simulated plant, as tables that a test can tamper with."""

import numpy as np
import pandas as pd

from engine.log.building import build_log
from engine.log.dataset import EVENT_SCHEMA, Dataset, event_schema, field_column
from engine.log.records import Records

FIRST, DAYS = pd.Timestamp(2022, 1, 1), 730
MODES = ("Seal", "Bearing", "Motor", "Blockage")
DAY = np.arange(DAYS)


def level_rates(assets=30, per_month=1.5):
    """By asset, mode and day."""
    return np.full((assets, len(MODES), DAYS), per_month / 30.44 / len(MODES))


def draw(rates, seed=0):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rates)
    asset, mode, day = np.repeat(np.argwhere(counts), counts[counts > 0], axis=0).T
    hours = rng.lognormal(1, 0.8, len(day)).round(1) + 0.1
    names = [f"PUMP-{number:02}" for number in asset]
    table = {"asset": names, "day": day, "mode": np.array(MODES)[mode], "downtime": hours, "cost": 100 * hours}
    return pd.DataFrame(table).sort_values("day", kind="stable", ignore_index=True)


def day_number(day):
    """Since 1970."""
    return (FIRST - pd.Timestamp(1970, 1, 1)).days + day


def dataset_from(table, **settings):
    """A column that is not one of the event's own becomes a field."""
    fields = [name for name in table if name not in (*EVENT_SCHEMA, "day")]
    columns = {
        field_column(name) if name in fields else name: table[name].to_numpy() for name in table if name != "day"
    }
    events = Records.of(event_schema(fields), len(table), time=day_number(table.day.to_numpy(float)), **columns)
    return Dataset(events, **settings)


def log_from(table, **settings):
    return build_log(dataset_from(table, **settings))
