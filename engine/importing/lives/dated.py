"""Lives that are given by two dates: when the unit was fitted, and when it failed or was last seen."""

import numpy as np

from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.lives.rows import with_faults
from engine.log.clock import from_days
from engine.log.dataset import EventKind
from engine.log.records import FAULTS, Records
from engine.report import phrases


def lives_between_dates(reader: ColumnReader, rows: Records) -> Records:
    """In days. `rows` have the date of the role Date or time as their time."""
    reader.faults, entry = {}, np.full(len(rows), np.nan)
    if reader.captions("end"):
        fitted, ended = rows["time"], reader.moments("end", "time")
        entry = np.maximum(reader.moments("since", "time") - fitted, 0)
    elif reader.captions("since"):
        fitted, ended = reader.moments("since", "time"), rows["time"]
    else:
        raise InputError(
            "A unit's life needs an age, or two dates: when it was installed, and when it failed or was last seen."
        )
    until, last_good = (reader.moments(role, "time") for role in ("until", "last_good"))
    rows = with_faults(reader, rows)
    is_faulty = np.array(["time" in (own or ()) for own in rows[FAULTS]], dtype=bool)
    running = np.isnan(ended) & ~np.isnan(fitted) & ~is_faulty & (not reader.mapping.as_version_1)
    if reader.captions("type"):
        running &= rows["kind"] == EventKind.RUNNING.value
    ended = np.where(running, until, ended)
    if (undated := running & np.isnan(ended)).any():
        ended[undated] = latest = np.nanmax([fitted, ended, last_good])
        reader.notes.append(
            f"Taken to be still running on the table's latest date, {phrases.day(from_days(latest))}: "
            f"{phrases.counted(rows['count'][undated].sum(), 'unit')} with no date of removal. If the table was made "
            "later, add that date as a column Observed until."
        )
    return rows.changed(
        slice(None),
        time=np.where(is_faulty, np.nan, ended - fitted),
        entry=np.where(entry > 0, entry, np.nan),
        last_good=np.where(rows["kind"] == "before", 0.0, last_good - fitted),
        kind=np.where(running, EventKind.RUNNING.value, rows["kind"]),
    )
