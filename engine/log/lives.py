"""The ages of a life table: when each unit came under observation, what contradicts itself, and where it can be cut."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.log.dataset import Dataset
from engine.text import phrases


@dataclass(frozen=True, eq=False)
class Contradiction:
    """The rows of a life table whose ages are impossible in the same way."""

    rows: Ints  # positions in Dataset.events
    clause: str  # such as "the age is negative"


def entry_ages_of(dataset: Dataset) -> Floats:
    """Return the age at which each row came under observation: its own entry, or else its asset's start, or else 0."""
    assets = dataset.named_assets
    start_of_asset = np.full(len(assets.names) + 1, np.nan)  # the last entry serves the rows that name no asset
    np.fmin.at(start_of_asset, assets.listed, dataset.assets["start"][assets.of_asset_rows >= 0])
    entry = dataset.events["entry"]
    return np.nan_to_num(np.where(np.isnan(entry), start_of_asset[assets.of_events], entry))


def last_seen_working(dataset: Dataset) -> Floats:
    """Return the age at which each interval-censored failure was last seen working, and NaN for the other rows.

    That is never before its entry, because a unit was working when it came under observation.
    """
    if not dataset.lives:
        return np.full(len(dataset.events), np.nan)
    last_good = np.maximum(dataset.events["last_good"], entry_ages_of(dataset))
    return np.where(dataset.is_failure & (last_good < dataset.events["time"]), last_good, np.nan)


def find_contradictions(dataset: Dataset) -> list[Contradiction]:
    """Return each way in which usable rows of a life table have impossible ages. Other logs give none."""
    if not dataset.lives:
        return []
    age = dataset.events["time"]
    last_good = dataset.events["last_good"]
    entry = entry_ages_of(dataset)
    is_wrong_by_clause = {
        "the age is negative": age < 0,
        "the age when last seen working is negative": last_good < 0,
        "the age at which observation began is negative": entry < 0,
        "the unit was last seen working after it had failed": (last_good > age) & dataset.is_failure & (age >= 0),
        "observation begins after the age at which it ends": (entry > age) & (age >= 0),
    }
    contradictions = []
    for clause, is_wrong in is_wrong_by_clause.items():
        rows = np.flatnonzero(is_wrong & dataset.usable)
        if len(rows):
            contradictions.append(Contradiction(rows, clause))
    return contradictions


def refuse_contradictions(dataset: Dataset) -> None:
    """Raise an InputError that names the rows with impossible ages, if there are any."""
    sentences = [
        f"{contradiction.clause.capitalize()} in {dataset.rows_named(contradiction.rows)}."
        for contradiction in find_contradictions(dataset)
    ]
    if sentences:
        raise InputError(" ".join(sentences))


def period_between_inspections(last_good: Floats, age: Floats, start: float, end: float) -> tuple[float, float]:
    """Return the widest part of a period whose edges cut no interval in which a unit failed.

    Nobody knows on which side of such an edge the unit failed. To drop or censor only those units would keep their
    luckier peers, and make the life look too long. Raises InputError if nothing of the period is left.
    """
    lower, upper = _joined_intervals(last_good, age)
    new_start = float(upper[(lower < start) & (start < upper)].max(initial=start))
    new_end = float(lower[(lower < end) & (end < upper)].min(initial=end))
    if new_end <= max(new_start, 0) and (new_start, new_end) != (start, end):
        raise InputError(
            "These failures are known only to lie between inspections, and the chosen period cuts through them. Choose "
            "a period from one inspection of all units to another, or all ages."
        )
    return new_start, new_end


def _joined_intervals(last_good: Floats, age: Floats) -> tuple[Floats, Floats]:
    """Return the lower and upper ends of the intervals in which units failed. Those that overlap become one."""
    interval_count = np.count_nonzero(~np.isnan(last_good))
    if not interval_count:
        return np.zeros(0), np.zeros(0)
    order = np.argsort(last_good)[:interval_count]  # NaN sorts last
    lower = last_good[order]
    highest_so_far = np.maximum.accumulate(age[order])
    is_first = lower >= np.append(-np.inf, highest_so_far[:-1])
    is_last = np.roll(is_first, -1)
    return lower[is_first], highest_so_far[is_last]


def missing_unit_warnings(dataset: Dataset) -> list[str]:
    """Return a warning about the units that are listed under Assets but have no row, if there are any."""
    assets = dataset.named_assets
    missing = np.setdiff1d(assets.listed, assets.of_events)
    if not len(missing):
        return []
    names = phrases.listing(assets.names[asset] for asset in missing)
    return [f"Left out for having no row with an age under Events: {names}."]
