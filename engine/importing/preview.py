"""Works out what the import dialog shows for one set of choices."""

from dataclasses import dataclass, field, replace
from datetime import datetime, time

import numpy as np

from engine.errors import InputError
from engine.importing.cells.typed import LocaleConventions, value_text
from engine.importing.cells.values import as_text, read_text
from engine.importing.files.grid import Grid
from engine.importing.guessing.guess import Guess, evidence_for_mapping, guess_mapping, revised_guess
from engine.importing.guessing.questions.unsure_types import WorkType, list_work_types
from engine.importing.guessing.roles.downtime_hours import stated_unit
from engine.importing.guessing.sheets import SheetChoice, choose_sheets
from engine.importing.guessing.survey import MOST, Survey, without_nan
from engine.importing.header_rows import find_header_row
from engine.importing.importer import read_as_guessed
from engine.importing.mapping import Layout, Mapping, QuestionTopic, Role
from engine.importing.reading import describe_totals
from engine.importing.source import ImportResult, Source
from engine.importing.table import SourceTable, make_table
from engine.importing.updating.memory import MappingMemory
from engine.log.building import build_log
from engine.log.dataset import Dataset
from engine.progress import Progress
from engine.text import phrases
from engine.text.unifying import unify_spellings

_SHOWN_ROWS = 200
_MAX_FILTER_VALUES = 500
_MINUTES_PER_DAY = 24 * 60

# The examples beside each role have to fit on one line.
_EXAMPLES_SHOWN = 4
_MAX_EXAMPLE_LENGTH = 40  # characters
_MAX_COLUMNS_IN_AN_EXAMPLE = 3
_ROWS_SEARCHED_FOR_EXAMPLES = 400


@dataclass(frozen=True, eq=False)
class ImportChoices:
    """What the user has chosen in the import dialog. Whatever is None is guessed."""

    grids: tuple[Grid, ...]  # all sheets of the files
    sheets: tuple[Grid, ...] | None = None  # those to read
    header_row: int | None = None
    layout: Layout | None = None
    mapping: Mapping | None = None
    encoding: str = ""
    recall: bool = True  # use a remembered mapping, if there is one
    # These are kept from the last preview, so that only what the user has changed is worked out again.
    sheet_choice: SheetChoice | None = None
    table: SourceTable | None = None
    previous_mapping: Mapping | None = None  # the mapping before the user's latest change


@dataclass(frozen=True, eq=False)
class ImportPreview:
    """What the import dialog shows. After an error, the parts that could not be worked out are empty."""

    sheet_choice: SheetChoice  # the importer's choice, whatever the user has chosen
    sheets: tuple[Grid, ...]  # those that are read
    header_row: int
    table: SourceTable | None = None
    mapping: Mapping | None = None
    remembered: bool = False  # the mapping is that of an earlier file with the same headers
    rows: tuple[tuple[str, ...], ...] = ()  # the table's first rows, as text
    samples: dict[Role, str] = field(default_factory=dict)  # a few of each role's values, as one text
    work_types: tuple[WorkType, ...] = ()
    imported: ImportResult | None = None
    error: InputError | None = None  # if there is a dataset too, it can be imported and mended in the table
    totals: tuple[tuple[str, str], ...] = ()  # each has a label and a text
    extent: str = ""  # the extent of the log, in one line of text
    remarks: tuple[str, ...] = ()  # the importer's notes, and why rows cannot be read


def make_preview(choices: ImportChoices, memory: MappingMemory, progress: Progress) -> ImportPreview:
    """Return the preview for these choices.

    It is filled in step by step. If a step fails, the user still sees the earlier ones, and can correct the choices.
    """
    sheet_choice = choices.sheet_choice or choose_sheets(choices.grids, progress.part(0, 0.1))
    sheets = choices.sheets or sheet_choice.chosen
    header_row = find_header_row(sheets[0]) if choices.header_row is None else choices.header_row
    preview = ImportPreview(sheet_choice, sheets, header_row)
    try:
        table = choices.table or make_table(sheets, choices.header_row, progress.part(0.1, 0.2))
        preview = replace(preview, table=table, rows=_first_rows(table))

        remembered = None
        if choices.recall and not choices.mapping:
            remembered = memory.recall(sheets, choices.header_row, table)
        guess = _guess_for(Survey(table, progress), choices, choices.mapping or remembered)
        preview = replace(preview, mapping=guess.mapping, remembered=bool(remembered), samples=_examples_by_role(guess))
        preview = replace(preview, work_types=tuple(list_work_types(guess)))

        source = Source(sheets, guess.mapping, choices.header_row, encoding=choices.encoding)
        imported = read_as_guessed(guess, source, sheet_choice, choices.grids, progress.part(0.3, 0.9))
        dataset = imported.dataset
        preview = replace(preview, imported=imported, totals=tuple(describe_totals(dataset)), remarks=_remarks(dataset))

        return replace(preview, extent=build_log(dataset).extent())
    except InputError as error:
        return replace(preview, error=error.with_traceback(None))


def column_values(table: SourceTable, header: str) -> list[tuple[str, int]]:
    """Return a column's commonest values with their numbers of rows, for the filter. A blank is the value ""."""
    cell_codes, cells = table.distinct_cells(header)
    name_codes, names = unify_spellings(np.array([read_text(cell) for cell in cells], dtype=object))
    row_counts = np.bincount(name_codes[cell_codes] + 1).tolist()  # a blank has the code -1
    rows_by_value = {value: rows for value, rows in zip(("", *names), row_counts, strict=False) if rows}
    commonest = sorted(rows_by_value, key=lambda value: -rows_by_value[value])[:_MAX_FILTER_VALUES]
    return [(value, rows_by_value[value]) for value in commonest]


def _first_rows(table: SourceTable) -> tuple[tuple[str, ...], ...]:
    columns = [map(as_text, cells[:_SHOWN_ROWS]) for cells in table.columns.values()]
    return tuple(zip(*columns, strict=True))


def _remarks(dataset: Dataset) -> tuple[str, ...]:
    unreadable_rows = np.flatnonzero(dataset.unreadable)[:_SHOWN_ROWS].tolist()
    reasons = [f"Row {dataset.row_name(row)}: {dataset.why_unreadable(row)}." for row in unreadable_rows]
    return (*dataset.notes, *reasons)


def _guess_for(survey: Survey, choices: ImportChoices, mapping: Mapping | None) -> Guess:
    """Return the guess that goes with a mapping. It starts afresh if there is none, or a changed one no longer fits."""
    if mapping and not choices.previous_mapping:
        return evidence_for_mapping(survey, mapping)
    if mapping and choices.previous_mapping and mapping.fits_table(survey.whole_table.spelling_of):
        return revised_guess(survey, choices.previous_mapping, mapping)
    told = Mapping().with_settled(QuestionTopic.LAYOUT) if choices.layout else Mapping()
    return guess_mapping(survey, told, choices.layout)


def _examples_by_role(guess: Guess) -> dict[Role, str]:
    """Return a few different values of each role, as one text. They show whether the right column was chosen."""
    examples = {}
    for role in guess.mapping.columns:
        is_moment = role in (Role.START, Role.END) and guess.is_dated_log
        texts = _moments_as_read(guess, role) if is_moment else _cells_as_written(guess, role)
        different_texts = [text for text in dict.fromkeys(texts) if text][:_EXAMPLES_SHOWN]
        examples[role] = ";  ".join(phrases.shortened(text, _MAX_EXAMPLE_LENGTH) for text in different_texts)
    if unit := _unit_of_bare_downtime(guess):
        examples[Role.DOWNTIME] = f"In {unit}: {examples[Role.DOWNTIME]}"
    return examples


def _moments_as_read(guess: Guess, role: Role) -> list[str]:
    """Return the first starts or ends of the failures, to the minute. A swapped day and month would show here."""
    start = guess.headers(Role.START)
    moments = guess.failures.moments(start)
    if role == Role.END:
        moments = moments + guess.failures.elapsed_hours(start, guess.headers(Role.END)) / 24
    moments = without_nan(moments)[:_ROWS_SEARCHED_FOR_EXAMPLES]
    return [
        value_text(round(moment * _MINUTES_PER_DAY) / _MINUTES_PER_DAY, True, LocaleConventions()) for moment in moments
    ]


def _cells_as_written(guess: Guess, role: Role) -> list[str]:
    """Return the role's cells in the first failures, with one text for each row. The work type takes all rows."""
    survey = guess.survey if role == Role.TYPE else guess.failures
    headers = guess.headers(role)[:_MAX_COLUMNS_IN_AN_EXAMPLE]
    columns = [survey.sample.columns[header][:_ROWS_SEARCHED_FOR_EXAMPLES] for header in headers]
    texts = []
    for row in zip(*columns, strict=True):
        cell_texts = [read_text(_rounded(cell)) for cell in row]
        texts.append(" ".join(text for text in cell_texts if text))
    return texts


def _unit_of_bare_downtime(guess: Guess) -> str:
    """Return the unit in which a dated log's downtime is read if its cells are bare numbers, and otherwise ""."""
    start = guess.headers(Role.START)
    downtime = guess.headers(Role.DOWNTIME)
    if not start or not downtime or Role.END not in guess.candidates:
        return ""
    ends = guess.candidates[Role.END]
    unit = guess.mapping.downtime_unit or stated_unit(guess.failures, downtime, start, ends, set()) or "hours"
    return unit if guess.failures[downtime[0]].kinds.numbers > MOST else ""


def _rounded(cell: object) -> object:
    """Return a number with two decimals, a date or a time without fractions of a second, and other cells unchanged."""
    if isinstance(cell, float):
        return round(cell, 2)
    return cell.replace(microsecond=0) if isinstance(cell, datetime | time) else cell
