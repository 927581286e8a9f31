"""Gives each row of a life table its age, its last inspection and its entry."""

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.values import read_count
from engine.importing.life_tables.codes import life_terms
from engine.importing.life_tables.cohorts import batches, role_beside, survivors_by_row
from engine.importing.life_tables.marks import is_open, read_bounds
from engine.importing.mapping import Timing
from engine.log.dataset import EventKind
from engine.log.records import FAULTS, Records, filled
from engine.report import phrases

_FAILURE, _RUNNING = EventKind.FAILURE.value, EventKind.RUNNING.value
_ALL_NINES = [10.0**digits - 1 for digits in range(3, 13)]


def bounds_of_lives(reader: ColumnReader) -> tuple[Floats, Floats]:
    """What the cells say before any status is known. Both are the same for a plain age, and an open end is NaN."""
    lower, upper = read_bounds(reader, reader.captions("age")[0], "time")
    if reader.captions("last_good"):
        lower = np.where(np.isnan(upper) & ~np.isnan(lower), lower, _ages(reader, "last_good"))
        upper[_stands_for_no_end(lower, upper)] = np.nan
        lower[lower == -1] = np.nan
    return lower, upper


def _stands_for_no_end(lower: Floats, upper: Floats) -> Bools:
    """-1, or 99999 far beyond every real age."""
    nines = np.isin(upper, _ALL_NINES) | (upper >= 1e30)
    return (upper == -1) | (nines & (upper > 3 * np.nanmax([0, *lower, *upper[~nines]])))


def as_lives(reader: ColumnReader, rows: Records) -> Records:
    """`rows` hold the bounds in last_good and time, and their kind may still be 'before' or 'between'."""
    reader.faults = {}
    rows = _by_timing(reader, _settled(reader, rows))
    if reader.mapping.running_totals:
        rows = _differences(rows)
    if reader.captions("until"):
        present, unfailed = _ages(reader, "until"), rows.is_blank("time") & rows.is_blank(FAULTS)
        unfailed &= (rows["kind"] != _FAILURE) | (not reader.captions("type"))
        rows = rows.changed(unfailed, time=present[unfailed], kind=_RUNNING)
    if reader.captions("since"):
        rows = rows.changed(slice(None), entry=_ages(reader, "since"))
    if reader.captions("fitted"):
        fitted = _ages(reader, "fitted")
        ages = {name: np.round(rows[name] - fitted, 10) for name in ("time", "last_good", "entry")}
        rows = rows.changed(slice(None), **ages | {"entry": np.maximum(ages["entry"], 0)})
    rows = with_faults(reader, rows)
    _refuse_calendar_years(reader, _counted_ages(rows))
    for caption in reader.table.captions:
        if "right_truncation" in life_terms(caption) and not all(map(is_open, reader.table.distinct(caption)[1])):
            reader.notes.append(
                f"'{caption}' is not used: units that were seen only if they failed early are not allowed for."
            )
    if reader.captions("running_age"):
        count = np.nan_to_num(reader.amounts("running_count", read_whole), nan=1.0)
        return _beside(reader, rows, time=_ages(reader, "running_age"), count=count, entry=np.nan)
    if role_beside(reader):
        return _with_counts_of_survivors(reader, rows)
    if reader.captions("count") and (blank := (reader.names("count") == "") & ~rows.is_blank("time")).any():
        reader.notes.append(f"Counted as one unit each: {phrases.counted(blank.sum(), 'row')} with a blank count.")
    return rows


def _counted_ages(rows: Records) -> Floats:
    return np.where(rows.is_blank("left_out"), rows["time"], np.nan)


def _refuse_calendar_years(reader: ColumnReader, ages: Floats) -> None:
    ages = ages[~np.isnan(ages)]
    if len(ages) and ((ages > 1900) & (ages < 2200)).all() and reader.age_unit == "years":
        raise InputError(
            f"'{reader.captions('age')[0]}' holds years of the calendar, and not ages. Add a column with the year in "
            "which the units were new, as their Reading when fitted (--column fitted=CAPTION)."
        )


def _ages(reader: ColumnReader, role: str) -> Floats:
    return np.fmax(*read_bounds(reader, reader.captions(role)[0], "time"))


def _settled(reader: ColumnReader, rows: Records) -> Records:
    lower, upper, kind = rows["last_good"], rows["time"], rows["kind"]
    has_status, two_columns = bool(reader.captions("type")), bool(reader.captions("last_good"))
    before, between, failed = kind == "before", kind == "between", kind == _FAILURE
    open_ended = np.isnan(upper) & ~np.isnan(lower)
    if has_status and two_columns:
        # R gives the second time only for an interval.
        in_first = (open_ended | (between.any() & ~np.isnan(lower) & ~(before & (lower <= 0)))) & ~between
        in_first &= ~(before & (upper > lower))
        # Where exact failures have the same age twice, a blank cannot mean one too.
        before = before | (failed & np.isnan(lower) & (failed & (lower == upper)).any())
        if (alone := failed & ~before & np.isnan(lower) & (upper > 0)).any() and (upper > lower)[failed].any():
            reader.notes.append(
                f"Taken to have failed at exactly their age, since {reader.captions('last_good')[0]} is blank: "
                f"{phrases.counted(alone.sum(), 'row')}. Write 0 there if they were only found failed."
            )
        time, running = np.where(in_first, lower, upper), between & open_ended
        if not between.any() and (upper > lower)[failed].any():
            running = running | (failed & open_ended)
    else:
        running = open_ended & (failed | between)
        before = before | (failed & np.isnan(lower))
        time = upper
    time = np.where(open_ended, lower, time)
    failed = (failed | before | between) & ~running
    last_good = np.where(before | (between & np.isnan(lower)), 0.0, np.where(lower == time, np.nan, lower))
    if len(vague := np.flatnonzero(between & (lower == upper) & rows.is_blank("left_out"))) and not two_columns:
        raise InputError(
            f"Row {rows['row'][vague[0]]} failed within an interval, but has only one age. Say which column has the "
            "age at which it was last seen working (--column last_good=CAPTION)."
        )
    return rows.changed(
        slice(None),
        time=np.where([bool(own) and "time" in own for own in rows[FAULTS]], np.nan, time),
        last_good=np.where(failed & ~np.isnan(time), last_good, np.nan),
        kind=np.where(failed, _FAILURE, np.where(running, _RUNNING, kind)),
    )


def _by_timing(reader: ColumnReader, rows: Records) -> Records:
    """Where the ages are those of inspections, at which the failures were only found."""
    if reader.mapping.timing is Timing.EXACT:
        return rows
    found = (rows["kind"] == _FAILURE) & rows.is_blank("last_good") & (rows["time"] > 0)
    ages, previous = _counted_ages(rows), np.zeros(len(rows))
    for own in batches(reader, ages) if role_beside(reader) else [np.flatnonzero(~np.isnan(ages))]:
        inspections = np.unique(np.append(np.maximum(ages[own], 0), 0.0))
        previous[own] = inspections[np.searchsorted(inspections, ages[own]) - 1]
    if reader.captions("fitted"):  # which is taken off later
        previous = np.fmax(previous, _ages(reader, "fitted"))
    return rows.changed(found, last_good=previous[found] if reader.mapping.timing is Timing.BETWEEN else 0.0)


def _differences(rows: Records) -> Records:
    failed = np.flatnonzero((rows["kind"] == _FAILURE) & rows.is_blank("left_out") & ~rows.is_blank("time"))
    failed = failed[np.argsort(rows["time"][failed], kind="stable")]
    counts = np.diff(rows["count"][failed], prepend=0)
    if (counts < 0).any():
        raise InputError(f"Row {rows['row'][failed[counts < 0][0]]}: the total of failures to date falls.")
    return rows.changed(failed, count=counts)


def with_faults(reader: ColumnReader, rows: Records) -> Records:
    """A life with an unreadable entry is no life observed from new."""
    faulty, reader.faults = reader.faults, {}
    faults = [own | (rows[FAULTS][index] or {}) for index, own in faulty.items()]
    return rows.changed(list(faulty), time=np.nan, **{FAULTS: faults}) if faulty else rows


def _with_counts_of_survivors(reader: ColumnReader, rows: Records) -> Records:
    """A blank among counts that stand side by side is none."""
    failed = rows["count"] * (reader.names("count") != "") * (rows["kind"] == _FAILURE)
    role = role_beside(reader)
    others = np.nan_to_num(reader.numbers(reader.captions(role)[0], read_whole, "count"))
    survivors = survivors_by_row(reader, _counted_ages(rows), failed, others)
    if len(wrong := np.flatnonzero((survivors < 0) & rows.is_blank("left_out"))):
        listed = phrases.listing(map(str, rows["row"][wrong].tolist()), 5)
        were, place = "left" if role == "at_risk" else "inspected", "rows" if len(wrong) > 1 else "row"
        raise InputError(f"More units failed than were {were} in {place} {listed}.")
    rows = rows.changed(slice(None), count=np.where(rows["kind"] == _FAILURE, failed, rows["count"]))
    return _beside(reader, rows, time=np.where(survivors > 0, rows["time"], np.nan), count=survivors)


def read_whole(cell: object, mark: str) -> float:
    return np.nan if is_open(cell) else read_count(cell, mark)


def _beside(reader: ColumnReader, rows: Records, **survivors: Floats | float) -> Records:
    """Adds a row of survivors after each row of the table that has some."""
    blank = {"last_good": np.nan, "downtime": np.nan, "cost": np.nan, FAULTS: filled(None, len(rows))}
    beside = with_faults(reader, rows.changed(slice(None), kind=_RUNNING, mode="", **blank | survivors))
    kept = [np.flatnonzero(~own.is_blank("time") | ~own.is_blank(FAULTS)) for own in (rows, beside)]
    return rows.take(kept[0]).joined(beside.take(kept[1])).take(np.argsort(np.concatenate(kept), kind="stable"))
