"""Turns the rows of a life table into lives.

A life has three ages. `time` is when the unit failed or was last seen. `last_good` is when a unit that was found
failed was last seen working. `entry` is when observation began, if that was not from new (left truncation).
"""

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.values import read_count
from engine.importing.life_tables.censoring_marks import is_open_end, read_ages, read_bounds
from engine.importing.life_tables.codes import life_terms
from engine.importing.life_tables.inspections import rows_by_batch, second_count_role, survivors_by_row
from engine.importing.mapping import Role, Timing
from engine.log.dataset import EventKind
from engine.log.records import FAULTS, Records, constant_column
from engine.text import phrases

_FAILURE = EventKind.FAILURE.value
_RUNNING = EventKind.RUNNING.value

# Packages write -1, 99999 or a huge number where an interval has no end.
_NO_BOUND = -1
_ALL_NINES = [10.0**digits - 1 for digits in range(3, 13)]
_HUGE = 1e30
_MIN_PLACEHOLDER_RATIO = 3  # 999 is a real age, unless it is this many times every other age

_CALENDAR_YEARS = (1900, 2200)
_MAX_LISTED_ROWS = 5


def read_life_bounds(reader: ColumnReader) -> tuple[Floats, Floats]:
    """Return the lower and the upper age of each row, as the cells give them before the status is known.

    They are equal for a plain age, and an open end is NaN.
    """
    lower, upper = read_bounds(reader, reader.headers(Role.AGE)[0], "time")
    if reader.headers(Role.LAST_GOOD):
        is_marked_as_running = np.isnan(upper) & ~np.isnan(lower)
        lower = np.where(is_marked_as_running, lower, read_ages(reader, Role.LAST_GOOD))
        upper[_is_placeholder_for_no_end(lower, upper)] = np.nan
        lower[lower == _NO_BOUND] = np.nan
    return lower, upper


def rows_as_lives(reader: ColumnReader, rows: Records) -> Records:
    """Return the rows as lives.

    The rows come with their lower age in last_good and their upper age in time. Their kind may still be "before" or
    "between".
    """
    reader.faults = {}
    rows = _with_censoring_resolved(reader, rows)
    rows = _with_previous_inspections(reader, rows)
    if reader.mapping.running_totals:
        rows = _with_totals_as_counts(rows)
    if reader.headers(Role.UNTIL):
        rows = _with_present_ages(reader, rows)
    if reader.headers(Role.SINCE):
        rows = rows.changed(slice(None), entry=read_ages(reader, Role.SINCE))
    if reader.headers(Role.FITTED):
        rows = _with_readings_as_ages(reader, rows)
    rows = with_unreadable_cells(reader, rows)
    _refuse_calendar_years(reader, rows)
    _note_right_truncation(reader)
    if reader.headers(Role.RUNNING_AGE):
        count = np.nan_to_num(reader.summed_numbers(Role.RUNNING_COUNT, read_count_or_blank), nan=1.0)
        return _with_survivor_rows(reader, rows, time=read_ages(reader, Role.RUNNING_AGE), count=count, entry=np.nan)
    if role := second_count_role(reader):
        return _with_counted_survivors(reader, rows, role)
    _note_blank_counts(reader, rows)
    return rows


def with_unreadable_cells(reader: ColumnReader, rows: Records) -> Records:
    """Return the rows with the unreadable cells that the reader has collected, and clear the reader's list.

    Such a row loses its age too. Otherwise a life with an unreadable entry would pass for one observed from new.
    """
    cells_by_row = reader.faults
    reader.faults = {}
    if not cells_by_row:
        return rows
    merged = [cells | (rows[FAULTS][row] or {}) for row, cells in cells_by_row.items()]
    return rows.changed(list(cells_by_row), time=np.nan, **{FAULTS: merged})


def has_unreadable_time(rows: Records) -> Bools:
    """Return which rows have a date or an age that could not be read."""
    return np.array(["time" in (cells or ()) for cells in rows[FAULTS]], dtype=bool)


def read_count_or_blank(cell: object, decimal_mark: str) -> float:
    """Return the count in a cell, or NaN for a blank or a placeholder such as *."""
    return np.nan if is_open_end(cell) else read_count(cell, decimal_mark)


def refuse_rows(rows: Records, is_wrong: np.ndarray | np.bool, problem: str) -> None:
    """Raise an InputError that states the problem and lists the wrong rows, if there are any."""
    if is_wrong.any():
        row_numbers = phrases.listing(map(str, rows["row"][is_wrong].tolist()), _MAX_LISTED_ROWS)
        raise InputError(f"{problem} in {'rows' if is_wrong.sum() > 1 else 'row'} {row_numbers}.")


def _is_placeholder_for_no_end(lower: Floats, upper: Floats) -> Bools:
    """Return which upper ages are -1, or a number such as 99999 far beyond every real age."""
    looks_like_placeholder = np.isin(upper, _ALL_NINES) | (upper >= _HUGE)
    greatest_real_age = np.nanmax([0, *lower, *upper[~looks_like_placeholder]])
    return (upper == _NO_BOUND) | (looks_like_placeholder & (upper > _MIN_PLACEHOLDER_RATIO * greatest_real_age))


def _ages_in_use(rows: Records) -> Floats:
    """Return each row's age, or NaN if the row is left out."""
    return np.where(rows.is_blank("left_out"), rows["time"], np.nan)


def _with_censoring_resolved(reader: ColumnReader, rows: Records) -> Records:
    """Return the rows with their two ages and their status combined into a time, a last_good and a kind."""
    lower, upper, kind = rows["last_good"], rows["time"], rows["kind"]
    is_failure = kind == _FAILURE
    is_interval = kind == "between"
    has_no_end = np.isnan(upper) & ~np.isnan(lower)
    if reader.headers(Role.TYPE) and reader.headers(Role.LAST_GOOD):
        time, is_running, is_left_censored = _resolve_two_ages_and_status(reader, rows, has_no_end)
    else:
        time = upper
        is_running = has_no_end & (is_failure | is_interval)
        is_left_censored = (kind == "before") | (is_failure & np.isnan(lower))
    if not reader.headers(Role.LAST_GOOD):
        _refuse_intervals_with_one_age(rows)
    time = np.where(has_no_end, lower, time)
    has_failed = (is_failure | is_left_censored | is_interval) & ~is_running
    last_good = np.where(lower == time, np.nan, lower)
    last_good[is_left_censored | (is_interval & np.isnan(lower))] = 0.0
    return rows.changed(
        slice(None),
        time=np.where(has_unreadable_time(rows), np.nan, time),
        last_good=np.where(has_failed & ~np.isnan(time), last_good, np.nan),
        kind=np.where(has_failed, _FAILURE, np.where(is_running, _RUNNING, kind)),
    )


def _resolve_two_ages_and_status(reader: ColumnReader, rows: Records, has_no_end: Bools) -> tuple[Floats, Bools, Bools]:
    """Return each row's age, which rows are running despite their status, and which are left censored."""
    lower, upper, kind = rows["last_good"], rows["time"], rows["kind"]
    is_failure = kind == _FAILURE
    is_interval = kind == "between"
    is_before = kind == "before"

    # In R's layout the status marks the intervals. Every other row has its age in the first column.
    has_age_first = has_no_end
    if is_interval.any():
        has_age_first = has_no_end | (~np.isnan(lower) & ~(is_before & (lower <= 0)))
    has_age_first = has_age_first & ~is_interval & ~(is_before & (upper > lower))

    # Where exact failures have the same age twice, a blank first age cannot mean an exact failure too.
    is_left_censored = is_before
    if (is_failure & (lower == upper)).any():
        is_left_censored = is_before | (is_failure & np.isnan(lower))

    failures_have_intervals = (upper > lower)[is_failure].any()
    is_taken_as_exact = is_failure & ~is_left_censored & np.isnan(lower) & (upper > 0)
    if is_taken_as_exact.any() and failures_have_intervals:
        reader.notes.append(
            f"Taken to have failed at exactly their age, since {reader.headers(Role.LAST_GOOD)[0]} is blank: "
            f"{phrases.counted(is_taken_as_exact.sum(), 'row')}. Write 0 there if they were only found failed."
        )

    is_running = is_interval & has_no_end
    if failures_have_intervals and not is_interval.any():
        is_running |= is_failure & has_no_end
    return np.where(has_age_first, lower, upper), is_running, is_left_censored


def _refuse_intervals_with_one_age(rows: Records) -> None:
    has_one_age = (rows["kind"] == "between") & (rows["last_good"] == rows["time"]) & rows.is_blank("left_out")
    if has_one_age.any():
        raise InputError(
            f"Row {rows['row'][has_one_age][0]} failed within an interval, but has only one age. Say which column has "
            "the age at which it was last seen working.",
            flag="--column last_good=CAPTION",
        )


def _with_previous_inspections(reader: ColumnReader, rows: Records) -> Records:
    """Return the rows with a last_good for each failure, if the ages are those of the inspections that found them."""
    timing = reader.mapping.timing
    if timing is Timing.EXACT:
        return rows
    is_found_failed = (rows["kind"] == _FAILURE) & rows.is_blank("last_good") & (rows["time"] > 0)
    ages = _ages_in_use(rows)
    batches = rows_by_batch(reader, ages) if second_count_role(reader) else [np.flatnonzero(~np.isnan(ages))]
    previous = np.zeros(len(rows))
    for batch in batches:
        inspection_ages = np.unique(np.append(np.maximum(ages[batch], 0), 0.0))
        previous[batch] = inspection_ages[np.searchsorted(inspection_ages, ages[batch]) - 1]
    if reader.headers(Role.FITTED):  # the ages are still readings of a meter
        previous = np.fmax(previous, read_ages(reader, Role.FITTED))
    return rows.changed(is_found_failed, last_good=previous[is_found_failed] if timing is Timing.BETWEEN else 0.0)


def _with_totals_as_counts(rows: Records) -> Records:
    """Return the rows with each total of failures to date replaced by the row's new failures."""
    failures = np.flatnonzero((rows["kind"] == _FAILURE) & rows.is_blank("left_out") & ~rows.is_blank("time"))
    failures = failures[np.argsort(rows["time"][failures], kind="stable")]
    counts = np.diff(rows["count"][failures], prepend=0)
    if (counts < 0).any():
        raise InputError(f"Row {rows['row'][failures[counts < 0][0]]}: the total of failures to date falls.")
    return rows.changed(failures, count=counts)


def _with_present_ages(reader: ColumnReader, rows: Records) -> Records:
    """Return the rows, where a unit without an age at failure is running at its present age."""
    present_ages = read_ages(reader, Role.UNTIL)
    is_running = rows.is_blank("time") & rows.is_blank(FAULTS)
    if reader.headers(Role.TYPE):
        is_running &= rows["kind"] != _FAILURE
    return rows.changed(is_running, time=present_ages[is_running], kind=_RUNNING)


def _with_readings_as_ages(reader: ColumnReader, rows: Records) -> Records:
    """Return the rows with the meter's reading at fitting subtracted from every age."""
    fitted = read_ages(reader, Role.FITTED)
    time, last_good, entry = (np.round(rows[name] - fitted, 10) for name in ("time", "last_good", "entry"))
    return rows.changed(slice(None), time=time, last_good=last_good, entry=np.maximum(entry, 0))


def _refuse_calendar_years(reader: ColumnReader, rows: Records) -> None:
    ages = _ages_in_use(rows)
    ages = ages[~np.isnan(ages)]
    earliest, latest = _CALENDAR_YEARS
    if len(ages) and ((ages > earliest) & (ages < latest)).all() and reader.age_unit == "years":
        raise InputError(
            f"'{reader.headers(Role.AGE)[0]}' holds years of the calendar, and not ages. Add a column with the year "
            "in which the units were new, as their Reading when fitted.",
            flag="--column fitted=CAPTION",
        )


def _note_right_truncation(reader: ColumnReader) -> None:
    for header in reader.table.headers:
        if "right_truncation" in life_terms(header) and not all(
            map(is_open_end, reader.table.distinct_cells(header)[1])
        ):
            reader.notes.append(
                f"'{header}' is not used: units that were seen only if they failed early are not allowed for."
            )


def _note_blank_counts(reader: ColumnReader, rows: Records) -> None:
    if not reader.headers(Role.COUNT):
        return
    blank_counts = np.sum((reader.joined_text(Role.COUNT) == "") & ~rows.is_blank("time"))
    if blank_counts:
        reader.notes.append(
            f"Counted as one unit each: {phrases.counted(int(blank_counts), 'row')} with a blank count."
        )


def _with_counted_survivors(reader: ColumnReader, rows: Records, role: Role) -> Records:
    """Return the rows with the survivors that follow from this role's count. Here a blank count is 0, and not 1."""
    is_failure = rows["kind"] == _FAILURE
    failed = np.where(is_failure & (reader.joined_text(Role.COUNT) != ""), rows["count"], 0.0)
    second_count = np.nan_to_num(reader.numbers(reader.headers(role)[0], read_count_or_blank, "count"))
    survivors = survivors_by_row(reader, role, _ages_in_use(rows), failed, second_count)
    problem = f"More units failed than were {'left' if role == Role.AT_RISK else 'inspected'}"
    refuse_rows(rows, (survivors < 0) & rows.is_blank("left_out"), problem)
    rows = rows.changed(slice(None), count=np.where(is_failure, failed, rows["count"]))
    return _with_survivor_rows(reader, rows, time=np.where(survivors > 0, rows["time"], np.nan), count=survivors)


def _with_survivor_rows(reader: ColumnReader, rows: Records, **survivor_values: Floats | float) -> Records:
    """Return the rows, each followed by a row for its survivors. Rows with no age at all are dropped."""
    blanks = {"last_good": np.nan, "downtime": np.nan, "cost": np.nan, FAULTS: constant_column(None, len(rows))}
    survivors = rows.changed(slice(None), kind=_RUNNING, mode="", **blanks, **survivor_values)
    survivors = with_unreadable_cells(reader, survivors)
    kept_rows = np.flatnonzero(~rows.is_blank("time") | ~rows.is_blank(FAULTS))
    kept_survivors = np.flatnonzero(~survivors.is_blank("time") | ~survivors.is_blank(FAULTS))
    table_order = np.argsort(np.concatenate([kept_rows, kept_survivors]), kind="stable")
    return rows.take(kept_rows).joined(survivors.take(kept_survivors)).take(table_order)
