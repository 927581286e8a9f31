"""Reads the downtime of each row in hours, and works out the unit of its bare numbers.

Throughout, `elapsed` holds the hours from each row's start to its end, or NaN where either is not known.
"""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats, Texts
from engine.importing.cells import values
from engine.importing.cells.columns import ColumnReader
from engine.importing.choice_notes import ChoiceNote
from engine.importing.mapping import Layout, Role
from engine.log.dataset import HOURS_PER_UNIT
from engine.text import phrases
from engine.text.unifying import factorize_values

_USUAL_UNITS = ("hours", "minutes", "days", "seconds")

# When a column of durations equals end minus start.
_MIN_MATCHING_SHARE = 0.7  # of the rows; people correct some durations by hand
_RELATIVE_TOLERANCE = 0.05
_ROUNDING_TOLERANCE = 0.02  # hours, or about one minute
_MAX_VERY_SHORT_STOP = 0.1  # hours; with a minute's tolerance, such a stop would match in too many units

# The median of elapsed time over written downtime points to a unit if it is this close to that unit's length.
_MIN_RATIO_TO_UNIT = 0.8
_MAX_RATIO_TO_UNIT = 1.25


def read_downtime_hours(reader: ColumnReader, elapsed: Floats) -> Floats:
    """Return each row's downtime in hours. Where it is blank or 0, the elapsed time stands in."""
    hours, _ = _written_hours_and_unit(reader, elapsed)
    takes_elapsed = ~(hours > 0) & (elapsed > 0)
    if takes_elapsed.any() and (hours > 0).any():
        rows = phrases.counted(takes_elapsed.sum(), "row")
        header = reader.headers(Role.DOWNTIME)[0]
        note = f"In {rows} '{header}' is blank or 0, so the downtime is from the start to the end."
        reader.notes.append(ChoiceNote(note, Role.END))
    is_in_whole_days = not (elapsed[elapsed > 0] % 24).any()
    if is_in_whole_days:
        takes_elapsed |= np.isnan(hours) & (elapsed == 0)  # the stop ended on the same day
    return np.where(takes_elapsed, elapsed, hours)


def read_elapsed_hours(reader: ColumnReader, start: Floats) -> Floats:
    """Return the hours from these starts to each row's end. They are all NaN if the table has no such end."""
    return reader.elapsed_hours(start) if has_ends(reader) else np.full(len(reader.table), np.nan)


def unit_in_use(reader: ColumnReader) -> str:
    """Return the unit in which the bare numbers of the downtime are read, or "" if each row names its own."""
    if reader.mapping.downtime_unit:
        return reader.mapping.downtime_unit
    elapsed = np.full(len(reader.table), np.nan)
    if has_ends(reader):
        elapsed = reader.elapsed_hours(reader.dates_with_times(Role.START, "time"))
    return _written_hours_and_unit(reader, elapsed)[1]


def longest_cause(reader: ColumnReader) -> Texts:
    """Return for each row the header of the downtime column with most hours, or "" if none has any.

    This is the failure mode in a log that has a column of hours for each cause.
    """

    def read_hours(cell: object, decimal_mark: str) -> float:
        return values.read_downtime(cell, "hours", decimal_mark)

    headers = reader.headers(Role.DOWNTIME)
    hours_by_cause = np.nan_to_num([reader.numbers(header, read_hours, "downtime") for header in headers])
    causes_per_row = (hours_by_cause > 0).sum(axis=0)
    if mixed_rows := int(np.count_nonzero(causes_per_row > 1)):
        rows = phrases.counted(mixed_rows, "row")
        reader.notes.append(f"Where several causes have hours, in {rows}, all the hours go to the longest.")
    by_name = np.argsort(headers)  # so that a tie does not depend on the order of the columns
    causes = np.array(headers, dtype=object)[by_name]
    longest = hours_by_cause[by_name].argmax(axis=0)
    return np.where(causes_per_row > 0, causes[longest], "")


def time_unit_in_headers(headers: Sequence[str]) -> str:
    """Return the first unit that the headers name, if it is a unit of time. Otherwise return ""."""
    for header in headers:
        if unit := values.unit_named_in(header):
            return unit if unit in HOURS_PER_UNIT else ""
    return ""


def unit_matching_elapsed(durations: Floats, elapsed: Floats, units: Sequence[str] = _USUAL_UNITS) -> str:
    """Return the first of the units in which most durations equal the elapsed time, or "" if there is none."""
    has_both = (durations > 0) & (elapsed > 0)
    if not has_both.any():
        return ""
    durations = durations[has_both]
    elapsed = elapsed[has_both]
    tolerance = _RELATIVE_TOLERANCE * elapsed + np.where(elapsed > _MAX_VERY_SHORT_STOP, _ROUNDING_TOLERANCE, 0.0)
    for unit in units:
        difference = np.abs(durations * HOURS_PER_UNIT[unit] - elapsed)
        if np.mean(difference <= tolerance) >= _MIN_MATCHING_SHARE:
            return unit
    return ""


def has_ends(reader: ColumnReader) -> bool:
    """Return whether each row has one date, and a column says when its stop ended."""
    return reader.dated and reader.mapping.layout not in (Layout.LIVES, Layout.WIDE) and bool(reader.headers(Role.END))


def _written_hours_and_unit(reader: ColumnReader, elapsed: Floats) -> tuple[Floats, str]:
    """Return the hours in the downtime columns, and the unit of their bare numbers. That is "" if it varies by row.

    The unit of bare numbers comes from the user, else a column of units, else the elapsed time, else the header.
    """
    mapping = reader.mapping
    unit = mapping.downtime_unit or time_unit_in_headers(reader.headers(Role.DOWNTIME))
    hours = _read_in_unit(reader, unit or "hours")
    has_unit_column = bool(reader.headers(Role.UNIT))
    if mapping.downtime_unit:
        return hours, unit
    if has_unit_column:
        return _with_unit_of_each_row(reader, hours), ""
    if not unit:
        true_unit = _inferred_unit(reader, hours, elapsed)
    else:
        true_unit = unit if mapping.as_version_1 else _corrected_unit(reader, hours, unit, elapsed)
    return hours if true_unit == (unit or "hours") else _read_in_unit(reader, true_unit), true_unit


def _read_in_unit(reader: ColumnReader, unit: str) -> Floats:
    """Return the hours in the downtime columns, if their bare numbers are in this unit."""

    def read_hours(cell: object, decimal_mark: str) -> float:
        return values.read_downtime(cell, unit, decimal_mark)

    return reader.summed_numbers(Role.DOWNTIME, read_hours, HOURS_PER_UNIT[unit])


def _with_unit_of_each_row(reader: ColumnReader, hours: Floats) -> Floats:
    """Return the hours, read again in each row whose cell of the unit column names a unit of time."""
    codes, unit_cells = factorize_values(reader.joined_text(Role.UNIT))
    units = [values.unit_named_in(cell) for cell in unit_cells]
    for unit in set(units) & HOURS_PER_UNIT.keys():
        has_unit = (np.array(units) == unit)[codes]
        hours = np.where(has_unit, _read_in_unit(reader, unit), hours)
    return hours


def _corrected_unit(reader: ColumnReader, hours: Floats, header_unit: str, elapsed: Floats) -> str:
    """Return the unit that the header names, unless the elapsed time shows another."""
    true_unit = unit_matching_elapsed(hours / HOURS_PER_UNIT[header_unit], elapsed)
    if not true_unit or unit_matching_elapsed(hours, elapsed, ["hours"]):
        return header_unit
    header = reader.headers(Role.DOWNTIME)[0]
    note = f"'{header}' is read as {true_unit}, since that is what its starts and ends give."
    reader.notes.append(ChoiceNote(note, Role.UNIT))
    return true_unit


def _inferred_unit(reader: ColumnReader, hours: Floats, elapsed: Floats) -> str:
    """Return the unit of a column that names none. It is hours, unless the elapsed time points to another."""
    has_both = (hours > 0) & (elapsed > 0)
    if has_both.any():
        ratio = np.median(elapsed[has_both] / hours[has_both])
        for unit, hours_per_unit in HOURS_PER_UNIT.items():
            if _MIN_RATIO_TO_UNIT < ratio / hours_per_unit < _MAX_RATIO_TO_UNIT:
                return unit
    elif (hours > 0).any():
        has_bare_numbers = not np.allclose(hours, _read_in_unit(reader, "minutes"), equal_nan=True)
        if has_bare_numbers:
            header = reader.headers(Role.DOWNTIME)[0]
            note = f"'{header}' names no unit that is known here, so its numbers are read as hours."
            reader.notes.append(ChoiceNote(note, Role.UNIT))
    return "hours"
