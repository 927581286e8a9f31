"""Failures that follow another of the same asset and mode within a week."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.quality.flaws import Flaw, Kind
from engine.text import phrases

WEEK = 7
_CONTROL_LAGS = (21, 28, 35)  # a week this far back shows what chance gives at the same rate
_MOST_ROWS = 50_000


@dataclass(frozen=True)
class RepeatShares:
    seen: float
    chance: float
    count: int

    @property
    def is_clear(self) -> bool:
        return bool(self.seen - self.chance >= max(0.07, 4 * np.sqrt(self.seen * (1 - self.chance) / self.count)))


def repeat_shares(unit: Ints, days: Ints) -> RepeatShares | None:
    """`unit` numbers each pair of asset and mode."""
    if len(days) > _MOST_ROWS:
        rows = np.bincount(unit)
        sample = rows[unit] >= np.sort(rows)[::-1][np.searchsorted(np.cumsum(np.sort(rows)[::-1]), _MOST_ROWS)]
        unit, days = unit[sample], days[sample]
    days = days - days.min()
    stride = days.max() + 100
    key = np.sort(unit * stride + days)
    judged = key % stride >= _CONTROL_LAGS[-1] + WEEK
    if (count := judged.sum()) < 40:
        return None
    seen = float(np.mean((np.diff(key, prepend=-stride) <= WEEK)[judged]))
    own = key[judged]
    chance = float(
        np.mean(
            [np.searchsorted(key, own - lag, "right") > np.searchsorted(key, own - lag - WEEK) for lag in _CONTROL_LAGS]
        )
    )
    return RepeatShares(seen, chance, int(count))


def repeat_orders(unit: Ints, days: Ints, has_modes: bool) -> Iterator[Flaw]:
    if (shares := repeat_shares(unit, days)) and shares.is_clear:
        what = "asset and mode" if has_modes else "asset"
        yield Flaw(
            Kind.REPEATS,
            f"{phrases.percent(shares.seen)} of failures follow another of the same {what} within a week, "
            f"where chance gives {phrases.percent(shares.chance)}",
            "These may be several rows for one job, or repairs that did not hold. The summary's tests count such a "
            "run once.",
            "Read a few of those runs. The data checks can merge the rows of one job.",
        )


def is_repeat(unit: Ints, days: Ints) -> Bools:
    """Per row. The week shrinks for a unit that fails so often that it would swallow unrelated failures."""
    order = np.lexsort((days, unit))
    unit, days = unit[order], days[order]
    reach = np.minimum(WEEK, 0.25 * (np.ptp(days) + 1) / np.bincount(unit)[unit])
    repeats = np.zeros(len(order), dtype=bool)
    repeats[order[1:]] = (np.diff(unit) == 0) & (np.diff(days) <= reach[1:])
    return repeats
