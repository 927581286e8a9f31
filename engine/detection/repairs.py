"""Do repairs take longer? A step in the ranks of downtime, after Pettitt (1979)."""

import numpy as np

from engine.arrays import Bools, Floats
from engine.detection.changes import around
from engine.detection.claims import Claim, Search
from engine.detection.panel import FEWEST_PERIODS, Panel
from engine.models.plant.steps import step_in_means
from engine.report.report import Evidence

_FEWEST = 30


def timed_rows(panel: Panel) -> Bools:
    return panel.is_valid & ~np.isnan(panel.log.failures.downtime)


def hours_each(panel: Panel) -> Floats:
    return panel.log.failures.downtime / panel.log.failures.count


def has_repair_times(panel: Panel) -> bool:
    rows = timed_rows(panel)
    return bool(rows.sum() >= _FEWEST and len(np.unique(panel.period[rows])) >= FEWEST_PERIODS)


def repair_change(panel: Panel) -> Claim | None:
    """Within each mode, so that more of a slow mode is not taken for slower repairs."""
    if not has_repair_times(panel):
        return None
    rows = timed_rows(panel)
    hours, mode, day = hours_each(panel)[rows], panel.mode[rows], panel.day[rows]
    _, value, ties = np.unique(hours, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - ties / 2)[value] / len(hours)
    ranks -= (np.bincount(mode, ranks) / np.maximum(np.bincount(mode), 1))[mode]
    periods, period, sizes = np.unique(panel.period[rows], return_inverse=True, return_counts=True)
    if ranks.var() < 1e-9:
        return None
    cut, p = step_in_means(np.bincount(period, ranks) / sizes, sizes.astype(float), float(ranks.var()), panel.lingering)
    if Evidence.of(p := Search.REPAIRS.adjusted(p)) is Evidence.NONE:
        return None
    low, high = around(panel, int(periods[cut]))
    sums, counts = (np.cumsum(np.bincount(day, own, panel.days))[low - 1 : high] for own in (ranks, np.ones(len(day))))
    since = low + int((sums**2 / np.maximum(counts * (len(day) - counts), 1)).argmax())
    later = day >= since
    if min(later.sum(), (~later).sum()) < 10:
        return None
    before, after = np.median(hours[~later]), np.median(hours[later])
    lately = np.median(hours[day >= np.quantile(day[later], 0.6)])
    if not min(before, after, lately) > 0:
        return None  # most stops are over on the same day, which gives no ratio
    rises = bool(ranks[later].mean() > 0)
    is_plain = min((own / before) ** (1 if rises else -1) for own in (after, lately * (1.1 if rises else 0.9))) >= 1.25
    # Where downtime came to be recorded for more failures, or for fewer, the two stretches cannot be compared.
    recorded = [np.mean(rows[panel.is_valid & own]) for own in (panel.day < since, panel.day >= since)]
    return Claim(Search.REPAIRS, p, rises, since=since) if is_plain and np.ptp(recorded) < 0.2 else None
