"""Decides what each row of a table is: a failure, other work, or something to leave out, and why."""

import numpy as np

from engine.arrays import Bools, Ints, Texts
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.choice_notes import ChoiceNote
from engine.importing.conversion.work_types import classify_work_types, means_still_running
from engine.importing.life_tables.strays import type_values
from engine.importing.mapping import Layout, QuestionTopic, Role
from engine.importing.table import is_totals_row
from engine.log.dataset import IGNORED_WORK_TYPE, NOTHING_FAILED, Dataset, EventKind
from engine.log.records import FAULTS, Records, constant_column
from engine.text import phrases
from engine.text.unifying import are_among, factorize_values, unify_spellings

TOTALS_ROW_REASON = "a totals row or a ruled line"  # a reason to leave a row out

_MAX_EMPTY_ROWS_TO_SEARCH = 50  # for totals; more are the unused rest of a form, and take long to search
_MAX_LISTED_FILTER_VALUES = 3
_MAX_LISTED_WORK_TYPES = 8
_MAX_WORK_TYPE_LENGTH = 40  # characters, in a note

# For each meaning, the note on the work types that were given it.
_NOTES_ON_REPAIR_LOGS = {
    "failure": "Counted as failures: {rows} whose work type is not plain: {types}. If some are not, say which are.",
    "ignore": "Left out {rows} of the work type {types}.",
}
_NOTES_ON_LIFE_TABLES = {
    "failure": "Counted as failed: {rows} marked {types}. If some were taken out for another reason, say which.",
    "preventive": "Counted as taken out unfailed: {rows} marked {types}. If some had failed, say which.",
    "ignore": "Left out {rows} marked {types}.",
}


def reasons_to_leave_out(reader: ColumnReader, rows: Records, has_one_time_per_row: bool) -> Texts:
    """Return for each row why it is left out, or "" if it is not. It may be filtered out, empty, or a totals row.

    `has_one_time_per_row` is false where a row is a whole machine or shipment, so that its blank time says nothing.
    """
    reasons = _filter_reasons(reader, len(rows))
    # A totals row has no date. Among ages it may have a sum, so there the asset's name gives it away.
    may_be_total = rows.is_blank("time")
    if has_one_time_per_row and not reader.dated:
        may_be_total |= _is_named_like_a_total(reader)
    candidates = np.flatnonzero(may_be_total)

    if has_one_time_per_row and reader.dated and not reader.mapping.as_version_1:
        is_empty = _says_nothing(rows.take(candidates))
        reasons[candidates[is_empty]] = "an empty row of the form"
        if is_empty.sum() > _MAX_EMPTY_ROWS_TO_SEARCH:
            candidates = candidates[~is_empty]

    columns = [reader.table.columns[header] for header in reader.table.headers]
    for row in candidates:
        reader.progress.check()
        if is_totals_row([column[row] for column in columns]):
            reasons[row] = TOTALS_ROW_REASON
    return reasons


def assign_kinds(reader: ColumnReader, rows: Records) -> None:
    """Set each row's kind in place, and leave out the rows that are no maintenance.

    The kind is the meaning of the row's work type, so it may also be "start", "before" or "between".
    """
    mapping = reader.mapping
    if mapping.headers(Role.TYPE):
        _assign_by_work_type(reader, rows)
    elif mapping.failure_types:
        raise InputError(
            "Failure types were given, but no column of work types was found.", flag="--column type=CAPTION"
        )
    if mapping.needs_downtime:
        _leave_out_failures_without_downtime(reader, rows)
    if mapping.layout is Layout.LIVES and mapping.headers(Role.MODE):
        _mark_survivors_by_mode(rows, has_status_column=bool(mapping.headers(Role.TYPE)))


def meanings_in_use(reader: ColumnReader, dataset: Dataset) -> dict[str, str]:
    """Return the meaning with which each work type of the table was read into the dataset."""
    _, work_types, meanings, _ = _classify_rows(reader)
    if _may_running_be_a_state(reader, meanings):
        is_running = meanings == "running"
        reasons = tuple(map(_reason_to_ignore, work_types[is_running]))
        if reasons and are_among(dataset.events["left_out"], reasons).any():
            meanings[is_running] = "ignore"
    return dict(zip(work_types.tolist(), meanings.tolist(), strict=True))


def _filter_reasons(reader: ColumnReader, row_count: int) -> Texts:
    """Return for each row the filter of the mapping that leaves it out, in words, or "" if none does."""
    reasons = constant_column("", row_count)
    for header, excluded_values in reader.mapping.excluded.items():
        texts = reader.text(reader.table.require_header(header))
        is_excluded = are_among(texts, excluded_values)
        excluded_texts = texts[is_excluded]
        reasons[is_excluded] = f"filtered: {header} is " + np.where(excluded_texts == "", "blank", excluded_texts)
        if is_excluded.any():
            listed = phrases.listing([value or "blank" for value in excluded_values], _MAX_LISTED_FILTER_VALUES, "or")
            note = f"Left out {phrases.counted(is_excluded.sum(), 'row')} in which {header} is {listed}."
            reader.notes.append(ChoiceNote(note, QuestionTopic.FILTERS))
    return reasons


def _is_named_like_a_total(reader: ColumnReader) -> Bools:
    """Return for each row whether its asset has a name such as 'Total', which no other row has."""
    headers = reader.headers(Role.ASSET)
    if not headers:
        return np.zeros(len(reader.table), dtype=bool)
    codes, names = reader.table.distinct_cells(headers[0])
    row_counts = np.bincount(codes).tolist()
    is_total = [
        name != "" and row_count == 1 and is_totals_row([name])
        for name, row_count in zip(names, row_counts, strict=True)
    ]
    return np.array(is_total)[codes]


def _says_nothing(rows: Records) -> Bools:
    """Return for each row whether it has no asset, mode, description, downtime, cost or unreadable cell."""
    has_no_text = rows.is_blank("asset") & rows.is_blank("mode") & rows.is_blank("description")
    has_amount = (rows["downtime"] > 0) | (rows["cost"] > 0)
    return has_no_text & ~has_amount & rows.is_blank(FAULTS)


def _leave_out_failures_without_downtime(reader: ColumnReader, rows: Records) -> None:
    """Leave out each failure that has no downtime. In a register of shifts, nothing happened in such a row."""
    is_failure = (rows["kind"] == EventKind.FAILURE.value) & rows.is_blank("left_out")
    nothing_failed = is_failure & ~(rows["downtime"] > 0) & rows.is_blank(FAULTS)
    rows["left_out"][nothing_failed] = NOTHING_FAILED
    counted_rows = phrases.counted(nothing_failed.sum(), "row")
    note = f"Left out {counted_rows} with no downtime, in which nothing failed."
    reader.notes.append(ChoiceNote(note, QuestionTopic.IDLE))


def _mark_survivors_by_mode(rows: Records, has_status_column: bool) -> None:
    """Mark each life as still running whose mode is a word such as 'censored', or is blank."""
    codes, modes = factorize_values(rows["mode"])
    marks_survivor = np.array([means_still_running(mode) for mode in modes], dtype=bool)
    if has_status_column:
        marks_survivor &= modes != ""  # then a failure may simply have no mode
    is_survivor = marks_survivor[codes]
    rows["kind"][is_survivor] = EventKind.RUNNING.value
    rows["mode"][is_survivor] = ""


def _classify_rows(reader: ColumnReader) -> tuple[Ints, Texts, Texts, Bools]:
    """Return each row's index into the work types, and for each type its name, its meaning and whether that is sure."""
    mapping = reader.mapping
    codes, names = unify_spellings(type_values(reader))
    work_types = np.array(names, dtype=object)
    if (codes < 0).any():  # a blank is a work type too
        work_types = np.array([*names, ""], dtype=object)
        codes = np.where(codes < 0, len(names), codes)
    classified = classify_work_types(work_types, mapping)
    meanings = np.array([classified[work_type].meaning for work_type in work_types], dtype=object)
    is_sure = np.array([classified[work_type].is_sure for work_type in work_types], dtype=bool)
    return codes, work_types, meanings, is_sure


def _assign_by_work_type(reader: ColumnReader, rows: Records) -> None:
    """Set each row's kind from its work type, and leave out the rows whose work type is to be ignored."""
    codes, work_types, meanings, is_sure = _classify_rows(reader)
    is_running = (meanings == "running")[codes]
    if _may_running_be_a_state(reader, meanings) and is_running.sum() > len(set(rows["asset"][is_running])):
        meanings[meanings == "running"] = "ignore"

    is_kept = rows.is_blank("left_out")
    row_counts = np.bincount(codes[is_kept], minlength=len(work_types))
    _note_absent_failure_types(reader, work_types)
    _note_assumed_meanings(reader, work_types, meanings, is_sure, row_counts)

    is_ignored = (meanings == "ignore")[codes] & is_kept
    reasons = np.array([_reason_to_ignore(work_type) for work_type in work_types], dtype=object)
    rows["left_out"][is_ignored] = reasons[codes[is_ignored]]
    # An ignored row is a failure if the user includes it again.
    rows["kind"][:] = np.where(meanings == "ignore", EventKind.FAILURE.value, meanings)[codes]


def _reason_to_ignore(work_type: str) -> str:
    return f"{IGNORED_WORK_TYPE} {work_type or '(blank)'}"


def _may_running_be_a_state(reader: ColumnReader, meanings: Texts) -> bool:
    """Return whether 'Running' may be a mere state, as in a dated log. It is one if it comes more than once per asset.

    Where it comes once, it ends the asset's observation.
    """
    mapping = reader.mapping
    if not reader.dated or mapping.layout is not Layout.EVENTS or mapping.as_version_1:
        return False
    is_decided = "running" in mapping.work_types.values()
    return not is_decided and "start" not in meanings


def _note_absent_failure_types(reader: ColumnReader, work_types: Texts) -> None:
    """Add a note on the failure types that the user named, but that no row has. They may be typing mistakes."""
    known_types = np.append(work_types, "")  # a blank is never reported
    absent = [name for name in reader.mapping.failure_types if not are_among(known_types, (name,)).any()]
    if absent:
        reader.notes.append(f"No row has the work type {phrases.listing(absent, joiner='or')}.")


def _note_assumed_meanings(
    reader: ColumnReader, work_types: Texts, meanings: Texts, is_sure: Bools, row_counts: Ints
) -> None:
    """Add notes on the work types whose meaning is not sure, and on those that are ignored without the user's word.

    Each array has one entry per work type. The commonest types are named first.
    """
    mapping = reader.mapping
    if mapping.failure_types:
        return  # the user has decided on every type
    notes = _NOTES_ON_LIFE_TABLES if mapping.layout is Layout.LIVES else _NOTES_ON_REPAIR_LOGS
    is_decided = are_among(work_types, tuple(mapping.work_types))
    is_worth_noting = (~is_sure | (meanings == "ignore")) & ~is_decided & (row_counts > 0)
    for meaning, note in notes.items():
        noted = np.flatnonzero(is_worth_noting & (meanings == meaning))
        if not len(noted):
            continue
        commonest_first = work_types[noted[np.argsort(-row_counts[noted], kind="stable")]]
        names = [phrases.shortened(work_type, _MAX_WORK_TYPE_LENGTH) or "(blank)" for work_type in commonest_first]
        listed = phrases.listing(names, _MAX_LISTED_WORK_TYPES, "or")
        text = note.format(rows=phrases.counted(row_counts[noted].sum(), "row"), types=listed)
        reader.notes.append(ChoiceNote(text, QuestionTopic.CODING))
