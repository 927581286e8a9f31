"""Searches for a change in the time to repair: a step in the ranks of downtime, after Pettitt (1979)."""

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.detection.claims import Claim, Search
from engine.detection.panel import FEWEST_PERIODS, Panel
from engine.models.plant.steps import step_in_means
from engine.report.report import Evidence

_FEWEST_ROWS = 30  # with a downtime
_FEWEST_ROWS_A_SIDE = 10
_LEAST_MEDIAN_RATIO = 1.25  # a smaller change is not worth telling
_LATEST_QUANTILE = 0.6  # the rows after this part of those since the step show whether it has lasted
_LATEST_TOLERANCE = 0.1  # they are fewer, so their median may fall short by this share
_MOST_RECORDING_CHANGE = 0.2  # in the share of the failures that have a downtime


def rows_with_downtime(panel: Panel) -> Bools:
    """Return by row whether it is valid and has a downtime."""
    return panel.is_valid & ~np.isnan(panel.log.failures.downtime)


def downtime_per_failure(panel: Panel) -> Floats:
    """Return by row the hours of downtime for each of its failures."""
    return panel.log.failures.downtime / panel.log.failures.count


def has_repair_times(panel: Panel) -> bool:
    """Return whether enough rows, in enough periods, have a downtime to search for a change."""
    rows = rows_with_downtime(panel)
    return bool(rows.sum() >= _FEWEST_ROWS and len(np.unique(panel.period[rows])) >= FEWEST_PERIODS)


def find_repair_time_change(panel: Panel) -> Claim | None:
    """Return the clearest step in the downtime per failure, or None if there is no plain and lasting one."""
    if not has_repair_times(panel):
        return None
    rows = rows_with_downtime(panel)
    hours = downtime_per_failure(panel)[rows]
    day = panel.day[rows]
    ranks = _centred_ranks(hours, panel.mode[rows])
    if ranks.var() < 1e-9:
        return None

    periods, period_of_row, sizes = np.unique(panel.period[rows], return_inverse=True, return_counts=True)
    mean_ranks = np.bincount(period_of_row, ranks) / sizes
    cut, p = step_in_means(mean_ranks, sizes.astype(float), float(ranks.var()), panel.autocorrelation_factor)
    adjusted_p = Search.REPAIRS.adjusted(p)
    if Evidence.from_p_value(adjusted_p) is Evidence.NONE:
        return None

    since = _day_of_step_in_ranks(panel, ranks, day, int(periods[cut]))
    is_later = day >= since
    if min(is_later.sum(), (~is_later).sum()) < _FEWEST_ROWS_A_SIDE:
        return None
    rises = bool(ranks[is_later].mean() > 0)
    if _has_median_moved(hours, day, since, rises=rises) and _is_recorded_alike(panel, since):
        return Claim(Search.REPAIRS, adjusted_p, rises, since=since)
    return None


def _centred_ranks(hours: Floats, mode: Ints) -> Floats:
    """Return each row's rank, between 0 and 1, less the mean rank of its mode. Tied rows share their mean rank.

    Because of the centring, more failures of a slow mode are not taken for slower repairs.
    """
    _, value_of_row, ties = np.unique(hours, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - ties / 2)[value_of_row] / len(hours)
    mean_rank_by_mode = np.bincount(mode, ranks) / np.maximum(np.bincount(mode), 1)
    return ranks - mean_rank_by_mode[mode]


def _day_of_step_in_ranks(panel: Panel, ranks: Floats, day: Ints, period: int) -> int:
    """Return the day, near the start of this period, that best divides the low ranks from the high ones."""
    earliest, latest = panel.days_around(period)
    sums_before = np.cumsum(np.bincount(day, ranks, panel.days))[earliest - 1 : latest]
    rows_before = np.cumsum(np.bincount(day, minlength=panel.days))[earliest - 1 : latest]
    clarity = sums_before**2 / np.maximum(rows_before * (len(day) - rows_before), 1)
    return earliest + int(clarity.argmax())


def _has_median_moved(hours: Floats, day: Ints, since: int, *, rises: bool) -> bool:
    """Return whether the median downtime has plainly moved since this day, and is still there in the latest rows."""
    is_later = day >= since
    before = np.median(hours[~is_later])
    after = np.median(hours[is_later])
    latest = np.median(hours[day >= np.quantile(day[is_later], _LATEST_QUANTILE)])
    if not min(before, after, latest) > 0:
        return False  # most stops are over on the same day, which gives no ratio
    if rises:
        smallest_move = min(after, latest * (1 + _LATEST_TOLERANCE)) / before
    else:
        smallest_move = (max(after, latest * (1 - _LATEST_TOLERANCE)) / before) ** -1
    return bool(smallest_move >= _LEAST_MEDIAN_RATIO)


def _is_recorded_alike(panel: Panel, since: int) -> bool:
    """Return whether about as many failures have a downtime since this day as before. If not, it is no fair test."""
    has_downtime = rows_with_downtime(panel)
    share_before = has_downtime[panel.is_valid & (panel.day < since)].mean()
    share_after = has_downtime[panel.is_valid & (panel.day >= since)].mean()
    return bool(abs(share_after - share_before) < _MOST_RECORDING_CHANGE)
