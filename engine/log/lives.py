"""The ages of a life table: when each unit came under observation, what contradicts itself, and where it can be cut."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.log.dataset import Dataset
from engine.text import phrases


@dataclass(frozen=True, eq=False)
class Contradiction:
    rows: Ints
    clause: str

    def reason(self, row: int) -> str:
        return self.clause


def entries(dataset: Dataset) -> Floats:
    """Per row: its own entry, else its asset's start, else 0."""
    of_events, of_rows, names = dataset.named_assets
    starts = np.full(len(names) + 1, np.nan)
    np.fmin.at(starts, of_rows[of_rows >= 0], dataset.assets["start"][of_rows >= 0])
    own = dataset.events["entry"]
    return np.nan_to_num(np.where(np.isnan(own), starts[of_events], own))


def last_seen_working(dataset: Dataset) -> Floats:
    """Per row: NaN unless it failed within an interval. A unit that came under observation was working then."""
    if not dataset.lives:
        return np.full(len(dataset.events), np.nan)
    last_good = np.maximum(dataset.events["last_good"], entries(dataset))
    return np.where(dataset.is_failure & (last_good < dataset.events["time"]), last_good, np.nan)


def contradictions(dataset: Dataset) -> list[Contradiction]:
    age, last_good, entry = dataset.events["time"], dataset.events["last_good"], entries(dataset)
    kinds = (
        (age < 0, "the age is negative"),
        (last_good < 0, "the age when last seen working is negative"),
        (entry < 0, "the age at which observation began is negative"),
        ((last_good > age) & dataset.is_failure & (age >= 0), "the unit was last seen working after it had failed"),
        ((entry > age) & (age >= 0), "observation begins after the age at which it ends"),
    )
    return [Contradiction(rows, text) for wrong, text in kinds if len(rows := np.flatnonzero(wrong & dataset.usable))]


def refuse_contradictions(dataset: Dataset) -> None:
    if found := contradictions(dataset):
        raise InputError(" ".join(f"{own.clause.capitalize()} in {dataset.rows_named(own.rows)}." for own in found))


def between_inspections(last_good: Floats, age: Floats, start: float, end: float) -> tuple[float, float]:
    """The widest part of a period whose edges cut no interval. Dropping or censoring only the units that failed across
    an edge would keep their luckier peers, and flatter the fit."""
    order = np.argsort(last_good)[: np.count_nonzero(~np.isnan(last_good))]
    lower, reach = last_good[order], np.maximum.accumulate(age[order])
    opens = lower >= np.append(-np.inf, reach[:-1]) if len(order) else np.zeros(0, dtype=bool)
    lower, upper = lower[opens], reach[np.roll(opens, -1)]
    first = float(upper[(lower < start) & (start < upper)].max(initial=start))
    last = float(lower[(lower < end) & (end < upper)].min(initial=end))
    if last <= max(first, 0) and (first, last) != (start, end):
        raise InputError(
            "These failures are known only to lie between inspections, and the chosen period cuts through them. Choose "
            "a period from one inspection of all units to another, or all ages."
        )
    return first, last


def unlisted_units(dataset: Dataset) -> list[str]:
    """A warning about units that the asset list has, and the table has not."""
    of_events, of_rows, names = dataset.named_assets
    missing = np.setdiff1d(of_rows[of_rows >= 0], of_events)
    listed = phrases.listing(names[index] for index in missing)
    return [f"Left out for having no row with an age under Events: {listed}."] if len(missing) else []
