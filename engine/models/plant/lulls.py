"""Finds days that are too quiet or too busy to be real, and so point to a fault in the logging.

`counts` always holds the rows of the log, day by day. docs/coverage.md describes each sign and what is done about it.
"""

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.models.overdispersion import two_rate_deviance, winsorized_difference_dispersion

# A thin start is compared with the stretch that follows it, and with all the rest.
_THIN_MOST_SHARE = 0.12  # of all rows
_THIN_FEWEST_DAYS = 14
_THIN_RATIO_TO_STRETCH = 0.1
_THIN_RATIO_TO_REST = 0.2
_THIN_DEVIANCE = 24.0  # far beyond chance, since every day is tried
_STRETCH_ROWS_PER_THIN_ROW = 3
_STRETCH_FEWEST_ROWS = 30
_STRETCH_FEWEST_DAYS = 7
_STRETCH_FEWEST_ACTIVE_DAYS = 5  # fewer could be a batch

# A ramp is a straight climb from a low start to the log's level.
_RAMP_DAYS = (14, 21, 30, 45, 60, 90, 120, 150, 180)
_RAMP_STARTS = (0.03, 0.15, 0.3)  # as shares of the level
_RAMP_DEVIANCE = 8.0  # times the dispersion
_RAMP_LOW_PART = 0.8  # of its length; the remainder is near enough to the level
_RAMP_HIGHEST_RATIO = 0.65  # of the rate in the low part to the level
_FEWEST_LEVEL_DAYS = 120  # after a ramp, to measure the level
_DISPERSION_BLOCK_DAYS = 30
_FEWEST_BLOCKS = 8
# After a ramp the counts level off, unless they rise by this factor and this many standard deviations in two years.
_FURTHER_RISE_DAYS = 730
_FURTHER_RISE_RATIO = 1.4
_FURTHER_RISE_SIGMAS = 2.5

_SHORTEST_SILENCE = 5  # working days
_SILENCE_NEIGHBOURHOOD = 90  # days on each side
_SILENCE_ALPHA = 0.01  # for the whole log
_DAYS_PER_INDEPENDENT_DAY = 1.5  # quiet days come together, so three of them count as two
_HIGHEST_ACTIVE_SHARE = 0.95  # of the days; even the busiest log can have an empty one

_CROWDED_RATIO = 3  # to a busy day
_CROWDED_FEWEST_ROWS = 6
_CROWDED_FEWEST_ACTIVE_DAYS = 12  # in the log, to know what a busy day is
_CROWDED_NEIGHBOURHOOD = 45  # days on each side
_CROWDED_FEWEST_NEIGHBOURS = 5  # active days, to know what a busy day is there

_QUIET_WEEKDAY_RATIO = 0.1  # to the three busiest weekdays
# In a smaller log, a weekday can be empty by chance.
_WEEKDAY_FEWEST_ACTIVE_DAYS = 8
_WEEKDAY_FEWEST_EXPECTED_ROWS = 15


def thin_start_length(counts: Floats) -> int:
    """Return the number of days before the rows abruptly become ten times as dense, or 0 if they never do."""
    total = counts.sum()
    # Each day with rows is tried as the first dense one. The arrays below have an entry for each.
    active_days = np.flatnonzero(counts)
    running_rows = np.cumsum(counts[active_days])
    rows_before = running_rows - counts[active_days]
    days_before = active_days.astype(float)
    rest_rows = total - rows_before
    rest_days = len(counts) - days_before

    wanted_rows = np.maximum(_STRETCH_ROWS_PER_THIN_ROW * rows_before, _STRETCH_FEWEST_ROWS)
    stretch_last = np.minimum(np.searchsorted(running_rows, rows_before + wanted_rows), len(active_days) - 1)
    stretch_rows = running_rows[stretch_last] - rows_before
    stretch_days = np.maximum(active_days[stretch_last] - active_days + 1.0, _STRETCH_FEWEST_DAYS)
    stretch_active_days = stretch_last - np.arange(len(active_days)) + 1

    is_thin = (
        (rows_before <= _THIN_MOST_SHARE * total)
        & (days_before >= _THIN_FEWEST_DAYS)
        & (rows_before * stretch_days <= _THIN_RATIO_TO_STRETCH * stretch_rows * days_before)
        & (rows_before * rest_days <= _THIN_RATIO_TO_REST * rest_rows * days_before)
        & (two_rate_deviance(rows_before, days_before, stretch_rows, stretch_days) >= _THIN_DEVIANCE)
        & (stretch_active_days >= _STRETCH_FEWEST_ACTIVE_DAYS)
    )
    if not is_thin.any():
        return 0
    deviance = np.where(is_thin, two_rate_deviance(rows_before, days_before, rest_rows, rest_days), 0)
    return int(active_days[deviance.argmax()])


def slow_start_length(counts: Floats, longest_days: int, working_share: float = 1.0) -> int:
    """Return the number of entries at the start in which the counts still climb to their level, or 0.

    `counts` may leave out the days off. `working_share` is then the share of the calendar days that it holds.
    """
    best_deviance = _RAMP_DEVIANCE * _block_dispersion(counts, round(_DISPERSION_BLOCK_DAYS * working_share))
    best_low_length = 0
    for days in _RAMP_DAYS:
        length = round(days * working_share)
        if days > longest_days or length > len(counts) / 3:
            break
        level_length = max(2 * length, round(_FEWEST_LEVEL_DAYS * working_share))
        opening = counts[: length + level_length]
        low_length = round(_RAMP_LOW_PART * length)
        if low_length < 2 or opening[:low_length].mean() > _RAMP_HIGHEST_RATIO * opening[length:].mean():
            continue
        deviance = max(_ramp_deviance(opening, length, start) for start in _RAMP_STARTS)
        if deviance > best_deviance:
            best_deviance = deviance
            best_low_length = low_length
    if not best_low_length:
        return 0
    after_ramp = counts[round(best_low_length / _RAMP_LOW_PART) :]
    return 0 if _goes_on_rising(after_ramp[: round(_FURTHER_RISE_DAYS * working_share)]) else best_low_length


def _ramp_deviance(counts: Floats, length: int, start: float) -> float:
    """Return the Poisson deviance of a ramp against a constant rate. It climbs from `start` to 1 in `length` days."""
    shape = np.minimum(start + (1 - start) * (np.arange(len(counts)) + 0.5) / length, 1)
    return float(2 * counts @ np.log(shape / shape.mean()))


def _block_dispersion(counts: Floats, block_length: int) -> float:
    """Return the dispersion, at least 1, of the sums over blocks of days. A short log gets shorter blocks."""
    block_length = max(min(block_length, len(counts) // _FEWEST_BLOCKS), 1)
    in_whole_blocks = counts[: len(counts) // block_length * block_length]
    sums = in_whole_blocks.reshape(-1, block_length).sum(axis=1)
    return max(winsorized_difference_dispersion(sums), 1.0)


def _goes_on_rising(counts: Floats) -> bool:
    """Return whether the last third has clearly more rows than the first.

    A logging system that has come into use levels off. A plant that is getting worse does not.
    """
    third = len(counts) // 3
    first = counts[:third].sum()
    last = counts[len(counts) - third :].sum()
    return bool(last > _FURTHER_RISE_RATIO * first and last - first > _FURTHER_RISE_SIGMAS * np.sqrt(last + first))


def silences(counts: Floats) -> list[tuple[int, int]]:
    """Return the first and last day of each run of empty days that is too long for chance.

    If a share q of the days around it are active, which means that they have rows, a run of k days has the p-value

        p = (active days in the log) · (1 − q)^(k / 1.5)
    """
    active_days = np.flatnonzero(counts)
    is_long = np.diff(active_days) > _SHORTEST_SILENCE
    starts = active_days[:-1][is_long] + 1
    ends = active_days[1:][is_long]  # the first active day after each run
    active_share = _active_share_around(counts, starts, ends)
    p = len(active_days) * (1 - active_share) ** ((ends - starts) / _DAYS_PER_INDEPENDENT_DAY)
    is_silence = p < _SILENCE_ALPHA
    return [(int(start), int(end) - 1) for start, end in zip(starts[is_silence], ends[is_silence], strict=True)]


def _active_share_around(counts: Floats, starts: Ints, ends: Ints) -> Floats:
    """Return the share of active days to expect in each run, which is that of its quieter side.

    It is at least half that of the busier side, and at most twice that of the whole log.
    """
    running_active = np.append(0, np.cumsum(counts > 0))

    def share_between(first: Ints, after: Ints) -> Floats:
        # The day that borders the run is active by definition, so it is no evidence.
        return (running_active[after] - running_active[first] - 1) / (after - first + 1)

    before = share_between(np.maximum(starts - _SILENCE_NEIGHBOURHOOD, 0), starts)
    after = share_between(ends, np.minimum(ends + _SILENCE_NEIGHBOURHOOD, len(counts)))
    share = np.maximum(np.minimum(before, after), 0.5 * np.maximum(before, after))
    overall = np.count_nonzero(counts) / len(counts)
    return np.minimum(share, min(2 * overall, _HIGHEST_ACTIVE_SHARE))


def crowded_days(counts: Floats) -> Ints:
    """Return the days with three times the rows of a busy day, both in the whole log and in the weeks around them."""
    active_days = np.flatnonzero(counts)
    if len(active_days) < _CROWDED_FEWEST_ACTIVE_DAYS:
        return np.empty(0, dtype=np.int64)
    busy_day = np.quantile(counts[active_days], 0.95, method="lower")
    candidates = np.flatnonzero(counts >= max(_CROWDED_RATIO * busy_day, _CROWDED_FEWEST_ROWS))

    def stands_out_nearby(day: int) -> bool:
        neighbours = active_days[(abs(active_days - day) <= _CROWDED_NEIGHBOURHOOD) & (active_days != day)]
        if len(neighbours) < _CROWDED_FEWEST_NEIGHBOURS:
            return True
        busy_day_nearby = np.quantile(counts[neighbours], 0.9, method="lower")
        return bool(counts[day] >= _CROWDED_RATIO * busy_day_nearby)

    return np.array([day for day in candidates if stands_out_nearby(int(day))], dtype=np.int64)


def quiet_weekdays(counts: Floats, weekday: Ints) -> Bools:
    """Return for each of the seven weekdays whether next to nothing is logged on it. `weekday` is given by day."""
    days = np.maximum(np.bincount(weekday, minlength=7), 1)
    active_days = np.bincount(weekday, counts > 0, 7)
    rows_a_day = np.bincount(weekday, counts, 7) / days
    usual_rows_a_day = np.sort(rows_a_day)[-3:].mean()
    usual_active_days = np.sort(active_days)[-3:].mean()
    return (
        (rows_a_day <= _QUIET_WEEKDAY_RATIO * usual_rows_a_day)
        & (usual_active_days >= _WEEKDAY_FEWEST_ACTIVE_DAYS)
        & (usual_rows_a_day * days >= _WEEKDAY_FEWEST_EXPECTED_ROWS)
    )
