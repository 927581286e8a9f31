"""Decides what each row of a table is: a failure, other work, or something to leave out, and why."""

import numpy as np

from engine.arrays import Bools, Texts
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.work_types import classify_work_types, means_still_running
from engine.importing.life_tables.strays import type_values
from engine.importing.mapping import Layout
from engine.importing.table import is_totals_row
from engine.log.dataset import NOTHING_FAILED, EventKind
from engine.log.records import FAULTS, Records, filled
from engine.text import phrases
from engine.text.unifying import are_among, factorize_values, unify_spellings

TOTALS = "a totals row or a ruled line"
_NOTES = {
    "failure": "Counted as failures: {} whose work type is not plain: {}. If some are not, say which are.",
    "ignore": "Left out {} of the work type {}.",
}
_NOTES_ON_LIVES = {
    "failure": "Counted as failed: {} marked {}. If some were taken out for another reason, say which.",
    "preventive": "Counted as taken out unfailed: {} marked {}. If some had failed, say which.",
    "ignore": "Left out {} marked {}.",
}


def reasons_to_leave_out(reader: ColumnReader, rows: Records, has_own_time: bool) -> Texts:
    table, reasons = reader.table, filled("", len(rows))
    for caption, values in reader.mapping.excluded.items():
        text = reader.text(table.require_header(caption))
        matched = are_among(text, values)
        reasons[matched] = f"filtered: {caption} is " + np.where(text[matched] == "", "blank", text[matched])
        if matched.any():
            shown = phrases.listing([value or "blank" for value in values], 3, "or")
            reader.notes.append(f"Left out {phrases.counted(matched.sum(), 'row')} in which {caption} is {shown}.")
    # A totals row has no date. Among ages it may have a sum, so there the asset's name gives it away.
    suspects = np.flatnonzero(rows.is_blank("time") | (has_own_time and not reader.dated and _named_total(reader)))
    if reader.dated and has_own_time and not reader.mapping.as_version_1:
        own = rows.take(suspects)
        says_nothing = [own.is_blank(name) for name in ("asset", "mode", "description", FAULTS)]
        empty = np.logical_and.reduce([*says_nothing, ~(own["downtime"] > 0), ~(own["cost"] > 0)])
        reasons[suspects[empty]] = "an empty row of the form"
        suspects = suspects[~empty] if empty.sum() > 50 else suspects
    columns = [table.columns[caption] for caption in table.headers]
    for index in suspects:
        reader.progress.check()
        if is_totals_row([column[index] for column in columns]):
            reasons[index] = TOTALS
    return reasons


def assign_kinds(reader: ColumnReader, rows: Records) -> None:
    """Sets each row's kind, which may be 'start', and leaves out the rows that are no maintenance."""
    mapping = reader.mapping
    if mapping.captions("type"):
        _assign_by_type(reader, rows)
    elif mapping.failure_types:
        raise InputError(
            "Failure types were given, but no column of work types was found.", flag="--column type=CAPTION"
        )
    if mapping.needs_downtime:
        idle = ~(rows["downtime"] > 0) & rows.is_blank("left_out") & rows.is_blank(FAULTS)
        idle &= rows["kind"] == EventKind.FAILURE.value
        rows["left_out"][idle] = NOTHING_FAILED
        reader.notes.append(f"Left out {phrases.counted(idle.sum(), 'row')} with no downtime, in which nothing failed.")
    if mapping.layout is Layout.LIVES and mapping.captions("mode"):
        codes, modes = factorize_values(rows["mode"])
        # With a status column, a failure may simply have no mode.
        running = np.array([means_still_running(mode) and bool(mode or not mapping.captions("type")) for mode in modes])
        rows["kind"][running[codes]] = EventKind.RUNNING.value
        rows["mode"][running[codes]] = ""


def _assign_by_type(reader: ColumnReader, rows: Records) -> None:
    mapping = reader.mapping
    codes, names = unify_spellings(type_values(reader))
    values = np.array([*names, ""], dtype=object)
    verdicts = classify_work_types(values if (codes < 0).any() else names, mapping)
    meaning = np.array([verdicts[value].meaning if value in verdicts else "" for value in values], dtype=object)
    unsure = np.array([value in verdicts and not verdicts[value].is_sure for value in values])
    if _is_status_log(reader, rows, (meaning == "running")[codes], "start" in meaning):
        meaning[meaning == "running"] = "ignore"
    if absent := [value for value in mapping.failure_types if not are_among(values, (value,)).any()]:
        reader.notes.append(f"No row has the work type {phrases.listing(absent, joiner='or')}.")
    wanted = rows.is_blank("left_out")
    uses = np.bincount(codes[wanted] % len(values), minlength=len(values))
    notes = _NOTES_ON_LIVES if mapping.layout is Layout.LIVES else _NOTES
    for own, note in notes.items():
        which = (meaning == own) & (unsure | (own == "ignore"))
        if uses[which].any():
            commonest = sorted(np.flatnonzero(which & (uses > 0)), key=lambda code: -uses[code])
            listed = phrases.listing([phrases.shortened(values[code], 40) or "(blank)" for code in commonest], 8, "or")
            reader.notes.append(note.format(phrases.counted(uses[which].sum(), "row"), listed))
    ignored = (meaning == "ignore")[codes] & wanted
    rows["left_out"][ignored] = np.array([f"work type {own or '(blank)'}" for own in values], dtype=object)[
        codes[ignored]
    ]
    rows["kind"][:] = np.where(meaning == "ignore", EventKind.FAILURE.value, meaning)[codes]


def _is_status_log(reader: ColumnReader, rows: Records, running: Bools, has_starts: bool) -> bool:
    """'Running' ends an asset's observation where it comes once. Where it comes again and again, it is a mere state."""
    if not reader.dated or reader.mapping.layout is not Layout.EVENTS or has_starts or reader.mapping.as_version_1:
        return False
    return "running" not in reader.mapping.work_types.values() and running.sum() > len(set(rows["asset"][running]))


def _named_total(reader: ColumnReader) -> Bools:
    if not reader.captions("asset"):
        return np.zeros(len(reader.table), dtype=bool)
    codes, names = reader.table.distinct_cells(reader.captions("asset")[0])
    uses = np.bincount(codes).tolist()
    return np.array([name != "" and n == 1 and is_totals_row([name]) for name, n in zip(names, uses, strict=True)])[
        codes
    ]
