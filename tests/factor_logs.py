"""Simulated fleets and life tests whose assets have fields."""

from dataclasses import replace

import numpy as np

from engine.log.building import build_log
from engine.log.dataset import ASSET_SCHEMA, Dataset, event_schema, field_column
from engine.log.records import Records
from tests.logs import renewal_times

SHIFTS = np.array(["Early", "Late", "Night"])
LONGEST_OBSERVATION = 1000.0
WARM_UP_FAILURES = 20  # before observation starts, so that a history does not begin with a burst
LONGEST_GAP_IN_BURST = 10


def event_records(fields, length, **columns):
    """Return records with these standard columns, and with each field as a column of text."""
    field_columns = {field_column(name): [str(value) for value in values] for name, values in fields.items()}
    return Records.of(event_schema(fields), length, row=np.arange(length) + 2, **columns, **field_columns)


def balanced_levels(rng, levels, assets):
    """Return a level for each asset, in random order and with all levels equally common."""
    return rng.permutation(np.resize(list(levels), assets))


def fleet_log(
    rng, fields, rate_ratios=1.0, *, failures_each=10, sigma=1.6, event_fields=None, downtime_ratios=1.0, mixed=True
):
    """Return the log of a fleet whose failures come in bursts if `sigma` is above 1.

    `fields`, `rate_ratios` and `downtime_ratios` have an entry for each asset. In a `mixed` fleet, the assets also
    differ at random in their rates (CV 0.5) and in how long they are observed. Downtime is lognormal, and differs by
    asset. `event_fields(asset, time)` returns further fields, with an entry for each row.
    """
    size = len(next(iter(fields.values())))
    shortest_observation = LONGEST_OBSERVATION / 2 if mixed else LONGEST_OBSERVATION
    ends = rng.permutation(np.linspace(LONGEST_OBSERVATION, shortest_observation, size))
    frailties = rng.gamma(4, 1 / 4, size) if mixed else np.ones(size)
    rates = failures_each / ends.mean() * rate_ratios * frailties

    times_by_asset = []
    for rate, end in zip(rates, ends, strict=True):
        failure_times = (renewal_times(rng, WARM_UP_FAILURES + rate * end, sigma) - WARM_UP_FAILURES) / rate
        times_by_asset.append(np.append(failure_times[failure_times > 0], end))
    asset = np.repeat(np.arange(size), [len(times) for times in times_by_asset])
    time = np.concatenate(times_by_asset)

    row_fields = {name: np.asarray(values)[asset] for name, values in fields.items()}
    if event_fields:
        row_fields |= event_fields(asset, time)
    asset_downtime = downtime_ratios * rng.lognormal(0, 0.4, size)
    names = np.array([f"P-{number}" for number in range(size)], dtype=object)
    events = event_records(
        row_fields,
        len(time),
        asset=names[asset],
        time=time,
        kind=np.where(time == ends[asset], "running", "failure"),
        downtime=asset_downtime[asset] * rng.lognormal(1, 0.8, len(time)),
    )
    return build_log(Dataset(events, Records.of(ASSET_SCHEMA, size, asset=names, end=ends), dated=False))


def clustered_shifts(rng, weights=(1, 1, 1)):
    """Return a function for `event_fields` that gives each failure a shift, with these overall weights.

    The shifts are not independent. A burst of failures stays in one shift, and each asset has its own mix of shifts.
    """

    def shifts(asset, time):
        asset_mix = rng.dirichlet(30 * np.array(weights) / sum(weights), asset.max() + 1)
        drawn_shift = (rng.random(len(time))[:, None] > np.cumsum(asset_mix, axis=1)[asset]).sum(axis=1)
        starts_burst = (np.diff(asset, prepend=-1) > 0) | (np.diff(time, prepend=0) > LONGEST_GAP_IN_BURST)
        first_row_of_burst = np.flatnonzero(starts_burst)[np.cumsum(starts_burst) - 1]
        return {"Shift": SHIFTS[drawn_shift[first_row_of_burst]]}

    return shifts


def life_log(fields, lives, until=np.inf, *, inspection_interval=None, **columns):
    """Return life data of units that are observed up to the age `until`, all the time or only at inspections."""
    if inspection_interval is None:
        detection_age = lives
    else:
        detection_age = np.ceil(lives / inspection_interval) * inspection_interval
        columns["last_good"] = np.where(detection_age <= until, detection_age - inspection_interval, np.nan)
    kind = np.where(detection_age <= until, "failure", "running")
    events = event_records(fields, len(lives), time=np.minimum(detection_age, until), kind=kind, **columns)
    return build_log(replace(Dataset(events), dated=False, lives=True))
