"""From when to when each asset, mode or work type occurs in a log, and for how much of the log it is silent."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.models.plant.lulls import thin_start_length
from engine.models.recurrence.silences import is_improbable_silence

_SHORTEST_SILENCE = 0.03  # of the log; no search takes a shorter one for an issue
# The search for stray last rows cuts the log into parts with equally many rows, and looks only at the busiest names.
_PART_COUNT = 200
_FEWEST_ROWS_FOR_STRAYS = 40
_MOST_NAMES_FOR_STRAYS = 200


@dataclass(frozen=True, eq=False)
class Activity:
    """When each name is in use. A name is that of an asset, a mode or a work type. Days count from 1970.

    A silence is the share of the log that lies before a name's first day, or after its last.
    """

    names: tuple[str, ...]
    name_of_row: Ints  # index into `names`
    day_of_row: Ints
    # The others have one entry per name.
    row_count: Floats
    first_day: Ints
    last_day: Ints
    silence_before: Floats
    silence_after: Floats

    @classmethod
    def measure(cls, names: tuple[str, ...], name_of_row: Ints, day_of_row: Ints) -> Activity:
        """Return the activity of each name in these rows. A name without rows has no silence.

        A silence is its share of the other names' rows, but no more than its share of the time. So a few crowded days
        do not make it long. The time is counted in days with rows or in calendar days, whichever gives more.
        """
        row_count = np.bincount(name_of_row, minlength=len(names)).astype(float)
        log_start = day_of_row.min()
        first_day = np.full(len(names), day_of_row.max())
        np.minimum.at(first_day, name_of_row, day_of_row)
        last_day = np.full(len(names), log_start)
        np.maximum.at(last_day, name_of_row, day_of_row)

        # From here on, days count from the start of the log.
        start = first_day - log_start
        end = last_day - log_start + 1
        rows_per_day = np.bincount(day_of_row - log_start)
        rows_before = np.append(0, np.cumsum(rows_per_day))
        logged_days_before = np.append(0, np.cumsum(rows_per_day > 0))
        logged_share_before = logged_days_before / logged_days_before[-1]
        time_before = np.maximum(logged_share_before[start], start / len(rows_per_day))
        time_after = np.maximum(1 - logged_share_before[end], 1 - end / len(rows_per_day))
        other_rows = np.maximum(len(day_of_row) - row_count, 1)
        silence_before = np.minimum(rows_before[start] / other_rows, time_before)
        silence_after = np.minimum((len(day_of_row) - rows_before[end]) / other_rows, time_after)
        return cls(
            names,
            name_of_row,
            day_of_row,
            row_count,
            first_day,
            last_day,
            silence_before=np.where(row_count > 0, silence_before, 0.0),
            silence_after=np.where(row_count > 0, silence_after, 0.0),
        )

    def rows_before(self, days: Ints) -> Ints:
        """Return the number of rows, of any name, before each day. The days may reach one past the last row."""
        log_start = self.day_of_row.min()
        return np.append(0, np.cumsum(np.bincount(self.day_of_row - log_start)))[days - log_start]

    def is_improbable(self, silence: Floats) -> Bools:
        """Return for each name whether its silence is too long to be chance."""
        return is_improbable_silence(silence, self.row_count, len(self.names))

    def without_stray_last_rows(self) -> Activity:
        """Return the activity with each busy name ending before its last few scattered rows.

        A retired asset often gets a few more rows, booked to it by mistake or for its removal.
        """
        busy_count = min(int(np.count_nonzero(self.row_count >= _FEWEST_ROWS_FOR_STRAYS)), _MOST_NAMES_FOR_STRAYS)
        busiest = np.argsort(-self.row_count, kind="stable")[:busy_count]
        rank = np.full(len(self.names), busy_count)  # all other names share the last rank
        rank[busiest] = np.arange(busy_count)
        part_of_row = (self.rows_before(self.day_of_row + 1) - 1) * _PART_COUNT // len(self.day_of_row)
        cell_of_row = rank[self.name_of_row] * _PART_COUNT + part_of_row
        rows_by_rank = np.bincount(cell_of_row, minlength=(busy_count + 1) * _PART_COUNT).reshape(-1, _PART_COUNT)

        last_day = self.last_day.copy()
        silence_after = self.silence_after.copy()
        for name, rows_per_part in zip(busiest, rows_by_rank[:busy_count], strict=True):
            first_part = np.argmax(rows_per_part > 0)
            stray_parts = thin_start_length(rows_per_part[first_part:][::-1].astype(float))
            if stray_parts:
                is_kept = (self.name_of_row == name) & (part_of_row < _PART_COUNT - stray_parts)
                last_day[name] = self.day_of_row[is_kept].max()
                silence_after[name] = max(silence_after[name], stray_parts / _PART_COUNT)
        return replace(self, last_day=last_day, silence_after=silence_after)

    def extended_through_stops(self, last_day_down: Ints) -> Activity:
        """Return the activity with each asset's last stop included. A machine that is down has not left service.

        `last_day_down` is the day on which each row's stop ended.
        """
        is_active = self.day_of_row <= self.last_day[self.name_of_row]
        stop_end = np.minimum(last_day_down, self.day_of_row.max())
        last_day = self.last_day.copy()
        np.maximum.at(last_day, self.name_of_row[is_active], stop_end[is_active])
        rows_after_failure = len(self.day_of_row) - self.rows_before(self.last_day + 1)
        rows_after_stop = len(self.day_of_row) - self.rows_before(last_day + 1)
        share_still_silent = rows_after_stop / np.maximum(rows_after_failure, 1)
        return replace(self, last_day=last_day, silence_after=self.silence_after * share_still_silent)

    def with_one_row_per_day(self) -> Activity:
        """Return the activity with a name's rows of one day counted once.

        Many rows of one day, such as the lines of one visit, say no more than one. To save time, only the names with a
        long silence are counted again.
        """
        has_silence = (self.silence_before > _SHORTEST_SILENCE) | (self.silence_after > _SHORTEST_SILENCE)
        rows = has_silence[self.name_of_row]
        day_count = np.ptp(self.day_of_row) + 1
        pairs = np.unique(self.name_of_row[rows] * day_count + self.day_of_row[rows] - self.day_of_row.min())
        days_with_rows = np.bincount(pairs // day_count, minlength=len(self.names))
        return replace(self, row_count=np.where(has_silence, days_with_rows, self.row_count))
