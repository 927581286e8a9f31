"""Recognises planned work by its descriptions and its dates, where no work type says that it is planned."""

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.importing.conversion.work_words import work_topic
from engine.importing.guessing.survey import ColumnProfile, Headers, Survey, without_nan

AT_REGULAR_INTERVALS = "it comes at regular intervals"

_PLANNED_TOPICS = ("preventive", "upkeep")
_FEWEST_ROWS = 8  # fewer show no pattern
_DESCRIPTIONS_READ = 300
_LEAST_PLANNED_SHARE = 0.4  # of the descriptions; many of those of planned work name only the part

# A batch is a day with far more rows than chance gives: 4, plus 4 times the daily mean.
_SMALLEST_BATCH = 4
_BATCH_TIMES_THE_MEAN = 4
_SHORTEST_SPAN_DAYS = 14  # so that a single busy day does not become the mean
_LEAST_BATCHED_SHARE = 0.6
_MOST_BATCHED_SHARE_OF_THE_REST = 0.3  # above this, the site enters all of its work in batches

_SHORTEST_INTERVAL_DAYS = 5  # shorter gaps, in whole days, are often equal by chance
_INTERVAL_TOLERANCE = 0.15
_FEWEST_INTERVALS = 6
_LEAST_REGULAR_SHARE = 0.6


def planned_sign(survey: Survey, rows: Bools, start: Headers, asset: Headers = (), description: Headers = ()) -> str:
    """Return a clause that says why these rows of the sample look like planned work, or ""."""
    if rows.sum() < _FEWEST_ROWS:
        return ""
    if description and planned_share(survey[description[0]], rows) >= _LEAST_PLANNED_SHARE:
        return "its descriptions speak of planned work"
    days = np.floor(survey.moments(start))
    are_batched = _batched_share(days[rows]) >= _LEAST_BATCHED_SHARE
    if are_batched and _batched_share(days[~rows]) < _MOST_BATCHED_SHARE_OF_THE_REST:
        return "it comes in batches"
    has_every_row = survey.row_count == len(survey.sample)  # a sample would break up the intervals
    if asset and has_every_row and _is_regular(days[rows], survey[asset[0]].codes[rows]):
        return AT_REGULAR_INTERVALS
    return ""


def planned_share(descriptions: ColumnProfile, rows: Bools, topics: tuple[str, ...] = _PLANNED_TOPICS) -> float:
    """Return the share of these rows' descriptions that speak of planned work, which is any of these topics."""
    codes = descriptions.codes[rows & (descriptions.codes >= 0)][:_DESCRIPTIONS_READ]
    if not len(codes):
        return 0.0
    return float(np.mean([work_topic(descriptions.values[code]) in topics for code in codes]))


def _batched_share(days: Floats) -> float:
    """Return the share of rows that lie on the day of a batch."""
    days = without_nan(days)
    if not len(days):
        return 0.0
    _, rows_per_day = np.unique(days, return_counts=True)
    daily_mean = len(days) / max(np.ptp(days) + 1, _SHORTEST_SPAN_DAYS)
    is_batch = rows_per_day >= _SMALLEST_BATCH + _BATCH_TIMES_THE_MEAN * daily_mean
    return float(rows_per_day[is_batch].sum() / len(days))


def _is_regular(days: Floats, asset_codes: Ints) -> bool:
    """Return whether most intervals between an asset's rows are about as long as the interval before."""
    order = np.lexsort((days, asset_codes))
    gaps = np.diff(days[order])
    is_interval = (np.diff(asset_codes[order]) == 0) & (gaps > 0)
    intervals = gaps[is_interval]
    interval_assets = asset_codes[order][1:][is_interval]

    is_comparable = (np.diff(interval_assets) == 0) & (intervals[1:] >= _SHORTEST_INTERVAL_DAYS)
    changes = np.abs(np.diff(intervals))[is_comparable]
    is_steady = changes <= _INTERVAL_TOLERANCE * intervals[1:][is_comparable]
    return len(is_steady) >= _FEWEST_INTERVALS and bool(is_steady.mean() >= _LEAST_REGULAR_SHARE)
