"""Lives that are given by two dates: when the unit was fitted, and when it failed or was last seen."""

import numpy as np

from engine.arrays import Bools
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.life_tables.codes import life_terms
from engine.importing.life_tables.removals import says_in_service
from engine.importing.life_tables.rows import with_faults
from engine.log.clock import from_days
from engine.log.dataset import EventKind
from engine.log.records import FAULTS, Records
from engine.report import phrases


def lives_between_dates(reader: ColumnReader, rows: Records) -> Records:
    """In days. `rows` have the date of the role Date or time as their time."""
    reader.faults, entry = {}, np.full(len(rows), np.nan)
    if reader.captions("end"):
        fitted, ended = rows["time"], reader.moments("end", "time")
        for index in list(reader.faults) if not reader.mapping.as_version_1 else ():
            if says_in_service(reader.faults[index]["time"][0]):
                del reader.faults[index]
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
        running &= (rows["kind"] == EventKind.RUNNING.value) | (reader.names("type") == "")
    if reader.captions("end") and not reader.mapping.as_version_1:
        rows = _ended_by_their_dates(reader, rows, ~np.isnan(ended), running.any())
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


def _ended_by_their_dates(reader: ColumnReader, rows: Records, has_end: Bools, survivors_have_none: bool) -> Records:
    """A unit with a date of removal is not in service, unless the table gives its survivors a date there too."""
    ended = has_end & (rows["kind"] == EventKind.RUNNING.value) & rows.is_blank("left_out")
    terms = life_terms(caption := reader.captions("end")[0])
    if not survivors_have_none or not ended.any():
        return rows
    unexplained = ended & (reader.names("type" if reader.captions("type") else "mode") == "")
    has_failed = "failed" in terms and "removed" not in terms
    if unexplained.any():
        reader.notes.append(
            f"Counted as {'failed' if has_failed else 'taken out unfailed'}: "
            f"{phrases.counted(rows['count'][unexplained].sum(), 'unit')} with a date in '{caption}' and no reason."
        )
    rows = rows.changed(ended, kind=EventKind.PREVENTIVE.value)
    return rows.changed(unexplained & has_failed, kind=EventKind.FAILURE.value)
