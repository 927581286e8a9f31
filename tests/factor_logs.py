"""Simulated fleets and life tests whose assets have fields."""

from dataclasses import replace

import numpy as np

from engine.log.building import build_log
from engine.log.dataset import ASSET_SCHEMA, Dataset, event_schema, field_column
from engine.log.records import Records
from tests.logs import renewal_times

END = 1000.0
SHIFTS = np.array(["Early", "Late", "Night"])


def records_with(fields, length, **columns):
    texts = {field_column(name): [str(own) for own in values] for name, values in fields.items()}
    return Records.of(event_schema(fields), length, row=np.arange(length) + 2, **columns, **texts)


def spread_evenly(rng, levels, assets):
    return rng.permutation(np.resize(list(levels), assets))


def fleet_log(rng, fields, rates=1.0, *, each=10, sigma=1.6, of_events=None, slow=1.0, mixed=True):
    """Bunched failures on assets whose own rates (CV 0.5) and ends differ. `fields` and `rates` go by asset.

    `of_events(asset, time)` gives further fields. Downtime is lognormal, differs by asset, and is multiplied by `slow`.
    """
    size = len(next(iter(fields.values())))
    ends = rng.permutation(np.linspace(END, END / 2 if mixed else END, size))
    rates = each / ends.mean() * rates * (rng.gamma(4, 1 / 4, size) if mixed else np.ones(size))
    # Each process has run for a while, so that it does not begin with a bunch.
    times = [(renewal_times(rng, 20 + rate * end, sigma) - 20) / rate for rate, end in zip(rates, ends, strict=True)]
    times = [np.append(own[own > 0], end) for own, end in zip(times, ends, strict=True)]
    asset, time = np.repeat(np.arange(size), list(map(len, times))), np.concatenate(times)
    names = np.array([f"P-{own}" for own in range(size)], dtype=object)
    events = records_with(
        {name: np.asarray(own)[asset] for name, own in fields.items()} | (of_events(asset, time) if of_events else {}),
        len(time),
        asset=names[asset],
        time=time,
        kind=np.where(time == ends[asset], "running", "failure"),
        downtime=(slow * rng.lognormal(0, 0.4, size))[asset] * rng.lognormal(1, 0.8, len(time)),
    )
    return build_log(Dataset(events, Records.of(ASSET_SCHEMA, size, asset=names, end=ends), dated=False))


def bunched_shifts(rng, chances=(1, 1, 1)):
    """For `of_events`: a failure that follows closely on another is in the same shift, and assets have their habits."""

    def shifts(asset, time):
        habits = np.cumsum(rng.dirichlet(30 * np.array(chances) / sum(chances), asset.max() + 1), axis=1)
        drawn = (rng.random(len(time))[:, None] > habits[asset]).sum(axis=1)
        opens = (np.diff(asset, prepend=-1) > 0) | (np.diff(time, prepend=0) > 10)
        return {"Shift": SHIFTS[drawn[np.flatnonzero(opens)][np.cumsum(opens) - 1]]}

    return shifts


def life_log(fields, lives, until=np.inf, *, every=None, **columns):
    """Units are watched up to an age, or only inspected at intervals."""
    found = lives if every is None else np.ceil(lives / every) * every
    failed = found <= until
    columns |= {} if every is None else {"last_good": np.where(failed, found - every, np.nan)}
    kind = np.where(failed, "failure", "running")
    events = records_with(fields, len(lives), time=np.minimum(found, until), kind=kind, **columns)
    return build_log(replace(Dataset(events), dated=False, lives=True))
