"""Tells the user which value of a life table was read as failed, and which as still running."""

from engine.arrays import Texts
from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.work_types import classify_work_types
from engine.importing.life_tables.censoring_marks import marked_bounds
from engine.importing.life_tables.inspections import second_count_role
from engine.importing.life_tables.strays import type_values
from engine.importing.mapping import Layout, Role
from engine.text import phrases
from engine.text.unifying import unify_spellings

_MEANING_LABELS = {
    "failure": "failed",
    "before": "failed before",
    "between": "failed between",
    "running": "still running",
    "preventive": "taken out unfailed",
    "ignore": "left out",
}
_MAX_VALUE_LENGTH = 20
_MAX_LISTED_VALUES = 3
_MAX_SEARCHED_CELLS = 2000

_ValuesByMeaning = dict[str, list[str]]


def describe_coding(reader: ColumnReader, kinds: Texts) -> str:
    """Return a line such as 'F = failed, C = still running', or "" if the headers say it all.

    `kinds` has the kind that each row was given in the end.
    """
    mapping = reader.mapping
    if mapping.last_row_ends and mapping.layout is not Layout.LIVES:
        return "each asset's last row = its end"
    if mapping.headers(Role.TYPE):
        values = _status_values(reader, kinds)
    elif mapping.headers(Role.AGE):
        values = _examples_of_marks(reader)
    else:
        return ""
    return ", ".join(
        f"{phrases.listing(values[meaning], _MAX_LISTED_VALUES, 'or')} = {label}"
        for meaning, label in _MEANING_LABELS.items()
        if meaning in values
    )


def _status_values(reader: ColumnReader, kinds: Texts) -> _ValuesByMeaning:
    """Return the values of the status column, grouped by their meaning."""
    codes, names = unify_spellings(type_values(reader))
    distinct_values = (*names, "") if (codes < 0).any() else names
    has_dated_lives = reader.mapping.layout is Layout.LIVES and reader.dated
    values: _ValuesByMeaning = {}
    for value, verdict in classify_work_types(distinct_values, reader.mapping).items():
        meaning = verdict.meaning
        if meaning == "running" and has_dated_lives:
            # A date of removal overrules the status, perhaps in every row with this value.
            code = names.index(value) if value else -1
            final_kinds = set(kinds[codes == code])
            if len(final_kinds) == 1:
                meaning = final_kinds.pop()
        values.setdefault(meaning, []).append(phrases.shortened(value, _MAX_VALUE_LENGTH) or "blank")
    return values


def _examples_of_marks(reader: ColumnReader) -> _ValuesByMeaning:
    """Return the first marked age of each meaning, for a table that has no status column."""
    _, cells = reader.table.distinct_cells(reader.headers(Role.AGE)[0])
    examples: _ValuesByMeaning = {}
    for cell in cells[:_MAX_SEARCHED_CELLS]:
        if bounds := marked_bounds(cell):
            examples.setdefault(_meaning_of_bounds(*bounds), [cell.strip()])
    if not examples and reader.mapping.headers(Role.LAST_GOOD) and not second_count_role(reader):
        age_header = reader.mapping.headers(Role.AGE)[0]
        examples["running"] = [f"no {phrases.shortened(age_header, _MAX_VALUE_LENGTH)}"]
    return examples


def _meaning_of_bounds(lower: str, upper: str) -> str:
    if not upper:
        return "running"
    if not lower:
        return "before"
    return "failure" if lower == upper else "between"
