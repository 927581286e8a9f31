"""Repeats: failures that follow another of the same asset and mode within a week.

Throughout, `pair` numbers each row's pair of asset and mode, and `days` holds each row's day.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.quality.issues import DataIssue, IssueKind
from engine.text import phrases

_WEEK = 7  # days
_SHORTEST_MONTH = 28  # days
_CONTROL_LAGS = (21, 28, 35)  # days; a week this far back shows what chance gives at the same rate
_DAYS_BETWEEN_PAIRS = 100  # on one common time line; more than any lag and its week
_MOST_ROWS = 50_000  # a larger log is judged by its busiest pairs, to save time
_FEWEST_ROWS = 40  # fewer give no useful share
_LEAST_EXCESS = 0.07  # of the failures; fewer repeats beyond chance do not matter
_LEAST_STANDARD_ERRORS = 4
_LONGEST_SHARE_OF_MEAN_GAP = 0.25  # a failure that follows later than this is no repeat


@dataclass(frozen=True)
class RepeatShares:
    """The share of the failures that are repeats, beside the share that chance gives."""

    observed: float
    by_chance: float
    count: int  # the failures that were judged

    @property
    def is_beyond_chance(self) -> bool:
        """Return whether repeats exceed chance by enough to matter, and by several standard errors."""
        standard_error = np.sqrt(self.observed * (1 - self.by_chance) / self.count)
        return bool(self.observed - self.by_chance >= max(_LEAST_EXCESS, _LEAST_STANDARD_ERRORS * standard_error))


def repeat_shares(pair: Ints, days: Ints) -> RepeatShares | None:
    """Return the share of repeats and the share that chance gives, or None if too few failures can be judged.

    For chance, the week before each failure is replaced by a week about a month earlier. So the failures in the first
    weeks of the log cannot be judged. Nor can a log that gives only the month of each failure.
    """
    steps_between_days = np.diff(np.unique(days))
    if len(steps_between_days) and steps_between_days.min() >= _SHORTEST_MONTH:
        return None
    if len(days) > _MOST_ROWS:
        is_sampled = _is_of_busiest_pairs(pair)
        pair = pair[is_sampled]
        days = days[is_sampled]
    # All pairs go on one time line, one after the other, so that one sorted array serves them all.
    days = days - days.min()
    stride = days.max() + _DAYS_BETWEEN_PAIRS
    times = np.sort(pair * stride + days)
    is_judged = times % stride >= max(_CONTROL_LAGS) + _WEEK
    judged_times = times[is_judged]
    if len(judged_times) < _FEWEST_ROWS:
        return None

    def has_failure_in_week_before(ends: Ints) -> Bools:
        return np.searchsorted(times, ends, "right") > np.searchsorted(times, ends - _WEEK)

    follows_within_week = np.diff(times, prepend=-stride) <= _WEEK
    observed_share = float(np.mean(follows_within_week[is_judged]))
    expected_share = float(np.mean([has_failure_in_week_before(judged_times - lag) for lag in _CONTROL_LAGS]))
    return RepeatShares(observed_share, expected_share, len(judged_times))


def _is_of_busiest_pairs(pair: Ints) -> Bools:
    """Return for each row whether its pair is among the busiest, which together have at least _MOST_ROWS rows."""
    rows_per_pair = np.bincount(pair)
    descending = np.sort(rows_per_pair)[::-1]
    fewest_rows = descending[np.searchsorted(np.cumsum(descending), _MOST_ROWS)]
    return rows_per_pair[pair] >= fewest_rows


def find_repeat_issues(pair: Ints, days: Ints, *, has_modes: bool) -> list[DataIssue]:
    """Return the issue of repeat orders if there are clearly more repeats than chance gives, or else no issue."""
    shares = repeat_shares(pair, days)
    if shares is None or not shares.is_beyond_chance:
        return []
    noun = "asset and mode" if has_modes else "asset"
    issue = DataIssue(
        IssueKind.REPEATS,
        f"{phrases.percent(shares.observed)} of failures follow another of the same {noun} within a week, "
        f"where chance gives {phrases.percent(shares.by_chance)}",
        "These may be several rows for one job, or repairs that did not hold. The summary's tests count such a "
        "run once.",
        "Read a few of those runs. The data checks can merge the rows of one job.",
    )
    return [issue]


def is_repeat(pair: Ints, days: Ints) -> Bools:
    """Return for each row whether it repeats the one before it of the same pair.

    The week is shortened for a pair that fails often, because it would otherwise take in unrelated failures.
    """
    order = np.lexsort((days, pair))
    pair = pair[order]
    days = days[order]
    longest_gap = np.minimum(_WEEK, _LONGEST_SHARE_OF_MEAN_GAP * (np.ptp(days) + 1) / np.bincount(pair)[pair])
    repeats = np.zeros(len(order), dtype=bool)
    repeats[order[1:]] = (np.diff(pair) == 0) & (np.diff(days) <= longest_gap[1:])
    return repeats
