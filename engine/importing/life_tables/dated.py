"""Reads lives that are given by two dates: when the unit was fitted, and when it failed or was last seen."""

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.life_tables.codes import life_terms
from engine.importing.life_tables.removals import says_in_service
from engine.importing.life_tables.rows import has_unreadable_time, with_unreadable_cells
from engine.importing.mapping import Role
from engine.log.clock import from_days
from engine.log.dataset import EventKind
from engine.log.records import Records
from engine.text import phrases


def lives_between_dates(reader: ColumnReader, rows: Records) -> Records:
    """Return the rows as lives in days. They come with the date of Role.START as their time."""
    reader.faults = {}
    fitted, ended, entry = _read_dates(reader, rows)
    until = reader.dates_with_times(Role.UNTIL, "time")
    last_good = reader.dates_with_times(Role.LAST_GOOD, "time")
    rows = with_unreadable_cells(reader, rows)
    is_unreadable = has_unreadable_time(rows)

    is_running = np.zeros(len(rows), dtype=bool)
    if not reader.mapping.as_version_1:
        is_running = np.isnan(ended) & ~np.isnan(fitted) & ~is_unreadable
        if reader.headers(Role.TYPE):
            is_running &= (rows["kind"] == EventKind.RUNNING.value) | (reader.joined_text(Role.TYPE) == "")
        # Some tables give their survivors a date too. A date shows a removal only if the survivors have none.
        if reader.headers(Role.END) and is_running.any():
            rows = _with_removed_units_out_of_service(reader, rows, has_end_date=~np.isnan(ended))

    ended = np.where(is_running, until, ended)
    is_undated = is_running & np.isnan(ended)
    if is_undated.any():
        latest = np.nanmax([fitted, ended, last_good])
        ended[is_undated] = latest
        reader.notes.append(
            f"Taken to be still running on the table's latest date, {phrases.day(from_days(latest))}: "
            f"{phrases.counted(rows['count'][is_undated].sum(), 'unit')} with no date of removal. If the table was "
            "made later, add that date as a column Observed until."
        )
    return rows.changed(
        slice(None),
        time=np.where(is_unreadable, np.nan, ended - fitted),
        entry=np.where(entry > 0, entry, np.nan),
        last_good=np.where(rows["kind"] == "before", 0.0, last_good - fitted),
        kind=np.where(is_running, EventKind.RUNNING.value, rows["kind"]),
    )


def _read_dates(reader: ColumnReader, rows: Records) -> tuple[Floats, Floats, Floats]:
    """Return each life's first date, its last date, and its age in days when observation began."""
    if reader.headers(Role.END):
        fitted = rows["time"]
        ended = reader.dates_with_times(Role.END, "time")
        if not reader.mapping.as_version_1:
            _accept_words_for_in_service(reader)
        return fitted, ended, np.maximum(reader.dates_with_times(Role.SINCE, "time") - fitted, 0)
    if reader.headers(Role.SINCE):
        return reader.dates_with_times(Role.SINCE, "time"), rows["time"], np.full(len(rows), np.nan)
    raise InputError(
        "A unit's life needs an age, or two dates: when it was installed, and when it failed or was last seen."
    )


def _accept_words_for_in_service(reader: ColumnReader) -> None:
    """Treat words such as 'still fitted' as a blank date of removal, and not as an unreadable one."""
    for row, unreadable_cells in list(reader.faults.items()):
        text, _ = unreadable_cells["time"]
        if says_in_service(text):
            del reader.faults[row]


def _with_removed_units_out_of_service(reader: ColumnReader, rows: Records, has_end_date: Bools) -> Records:
    """Return the rows, where a survivor with a date of removal counts as taken out unfailed.

    If the column is a date of failure and the row gives no reason, the unit counts as failed.
    """
    is_removed = has_end_date & (rows["kind"] == EventKind.RUNNING.value) & rows.is_blank("left_out")
    if not is_removed.any():
        return rows
    header = reader.headers(Role.END)[0]
    is_failure_date = "failed" in life_terms(header) and "removed" not in life_terms(header)
    reasons = reader.joined_text(Role.TYPE if reader.headers(Role.TYPE) else Role.MODE)
    is_unexplained = is_removed & (reasons == "")
    if is_unexplained.any():
        reader.notes.append(
            f"Counted as {'failed' if is_failure_date else 'taken out unfailed'}: "
            f"{phrases.counted(rows['count'][is_unexplained].sum(), 'unit')} with a date in '{header}' and no reason."
        )
    rows = rows.changed(is_removed, kind=EventKind.PREVENTIVE.value)
    return rows.changed(is_unexplained, kind=EventKind.FAILURE.value) if is_failure_date else rows
