"""Works out what the import dialog shows for one set of choices."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.errors import InputError
from engine.importing.cells.values import as_text, read_text
from engine.importing.files.grid import Grid
from engine.importing.guessing.choices import ColumnChoice, best_choices
from engine.importing.guessing.filling.whole_table import evidence_for_mapping, guess_mapping, revised_guess
from engine.importing.guessing.guess import Guess
from engine.importing.guessing.questions.unsure_types import WorkType, list_work_types
from engine.importing.guessing.sheets import SheetChoice, choose_sheets
from engine.importing.guessing.survey import Survey
from engine.importing.header_rows import find_header_row
from engine.importing.importer import read_as_guessed
from engine.importing.mapping import Layout, Mapping, QuestionTopic, Role
from engine.importing.offers.cards import Card, offer_cards
from engine.importing.offers.examples import examples_by_role, unit_of_bare_downtime
from engine.importing.offers.row_groups import RowGroup, list_row_groups
from engine.importing.offers.sheets import SheetOption, sheet_options
from engine.importing.reading import ImportQuestion, describe_totals
from engine.importing.source import ImportResult, Source
from engine.importing.table import SourceTable, make_table
from engine.importing.totals import ImportTotals, import_totals
from engine.importing.updating.memory import MappingMemory
from engine.log.building import build_log
from engine.log.dataset import Dataset
from engine.progress import Progress
from engine.text.unifying import unify_spellings

_SHOWN_ROWS = 200
_MAX_FILTER_VALUES = 500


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
    wants_proposal: bool = False  # failure modes are to be proposed from the descriptions, after the import
    # These are kept from the last preview, so that only what the user has changed is worked out again.
    sheet_choice: SheetChoice | None = None
    table: SourceTable | None = None
    previous_mapping: Mapping | None = None  # the mapping before the user's latest change
    sheet_options: tuple[SheetOption, ...] | None = None
    remembered: bool = False
    cards: tuple[Card, ...] = ()


@dataclass(frozen=True, eq=False)
class ImportPreview:
    """What the import dialog shows. After an error, the parts that could not be worked out are empty."""

    sheet_choice: SheetChoice  # the importer's choice, whatever the user has chosen
    sheet_options: tuple[SheetOption, ...]
    sheets: tuple[Grid, ...]  # those that are read
    header_row: int
    table: SourceTable | None = None
    mapping: Mapping | None = None
    remembered: bool = False  # the mapping began as that of an earlier file with the same headers
    rows: tuple[tuple[str, ...], ...] = ()  # the table's first rows, as text
    samples: dict[Role, str] = field(default_factory=dict)  # a few of each role's values, as one text
    cards: tuple[Card, ...] = ()  # life tables and logs of ages have none
    downtime_unit: str = ""  # in which bare numbers are read, if the downtime has them
    type_choices: tuple[ColumnChoice, ...] = ()  # the columns that could say which rows are breakdowns
    work_types: tuple[WorkType, ...] = ()
    row_groups: tuple[RowGroup, ...] = ()  # of a dated log
    imported: ImportResult | None = None
    error: InputError | None = None  # if there is a dataset too, it can be imported and mended in the table
    totals: ImportTotals | None = None
    described_totals: tuple[tuple[str, str], ...] = ()  # each has a label and a text; for a table without cards
    extent: str = ""  # the extent of the log, in one line of text
    remarks: tuple[str, ...] = ()  # the importer's notes, and why rows cannot be read

    @property
    def headers(self) -> list[str]:
        """Return the headers to choose from. With several sheets, the column of the sheet's name is among them."""
        if not self.table:
            return []
        return list(self.table.columns) if len(self.sheets) > 1 else self.table.headers

    @property
    def open_questions(self) -> tuple[ImportQuestion, ...]:
        """Return the questions that the file cannot settle, once it has been read."""
        return self.imported.source.open_questions if self.imported else ()


def make_preview(choices: ImportChoices, memory: MappingMemory, progress: Progress) -> ImportPreview:
    """Return the preview for these choices.

    It is filled in step by step. If a step fails, the user still sees the earlier ones, and can correct the choices.
    """
    sheet_choice = choices.sheet_choice or choose_sheets(choices.grids, progress.part(0, 0.1))
    options = sheet_options(sheet_choice) if choices.sheet_options is None else choices.sheet_options
    sheets = choices.sheets or sheet_choice.chosen
    header_row = find_header_row(sheets[0]) if choices.header_row is None else choices.header_row
    preview = ImportPreview(sheet_choice, options, sheets, header_row)
    try:
        table = choices.table or make_table(sheets, choices.header_row, progress.part(0.1, 0.2))
        preview = replace(preview, table=table, rows=_first_rows(table))

        remembered = None
        if choices.recall and not choices.mapping:
            remembered = memory.recall(sheets, choices.header_row, table)
        guess = _guess_for(Survey(table, progress), choices, remembered)
        is_remembered = choices.remembered if choices.mapping else bool(remembered)
        preview = replace(preview, mapping=guess.mapping, remembered=is_remembered)
        preview = _with_cards(preview, guess, choices)
        preview = replace(preview, samples=examples_by_role(guess), work_types=tuple(list_work_types(guess)))

        source = Source(sheets, guess.mapping, choices.header_row, encoding=choices.encoding)
        imported = read_as_guessed(guess, source, sheet_choice, choices.grids, progress.part(0.3, 0.9))
        dataset = imported.dataset
        preview = replace(preview, imported=imported, totals=import_totals(dataset), remarks=_remarks(dataset))
        if guess.is_dated_log:
            preview = replace(preview, row_groups=list_row_groups(guess, preview.work_types, dataset))
        else:
            preview = replace(preview, described_totals=tuple(describe_totals(dataset)))

        return replace(preview, extent=build_log(dataset).extent())
    except InputError as error:
        return replace(preview, error=error.with_traceback(None))


def choices_after(choices: ImportChoices, preview: ImportPreview) -> ImportChoices:
    """Return the choices with all that their preview has worked out, for the next preview to build on."""
    return replace(
        choices,
        sheet_choice=preview.sheet_choice,
        sheet_options=preview.sheet_options,
        sheets=preview.sheets,
        table=preview.table,
        mapping=preview.mapping,
        previous_mapping=preview.mapping,
        remembered=preview.remembered,
        cards=preview.cards,
    )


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


def _with_cards(preview: ImportPreview, guess: Guess, choices: ImportChoices) -> ImportPreview:
    """Return the preview with the cards of a dated log, or of a table in which no time was found."""
    mapping = guess.mapping
    has_times = mapping.headers(Role.START) or mapping.headers(Role.AGE) or mapping.layout is Layout.RETURNS
    is_told_another_layout = QuestionTopic.LAYOUT in mapping.settled and mapping.layout is not Layout.EVENTS
    if not guess.is_dated_log and (has_times or is_told_another_layout):
        return preview
    earlier_cards = choices.cards if choices.mapping and choices.table else ()
    has_new_evidence = not earlier_cards or _counts_other_rows(choices.previous_mapping or Mapping(), mapping)
    return replace(
        preview,
        cards=offer_cards(guess, earlier_cards, has_new_evidence),
        downtime_unit=unit_of_bare_downtime(guess),
        type_choices=tuple(best_choices(guess, Role.TYPE)),
    )


def _counts_other_rows(before: Mapping, after: Mapping) -> bool:
    """Return whether a change gives the guess other failures to judge the columns on: a first date, or other types."""
    return (
        not before.headers(Role.START)
        or before.headers(Role.TYPE) != after.headers(Role.TYPE)
        or (before.work_types, before.failure_types) != (after.work_types, after.failure_types)
    )


def _guess_for(survey: Survey, choices: ImportChoices, remembered: Mapping | None) -> Guess:
    """Return the guess that goes with a mapping. It starts afresh if there is none, or a changed one no longer fits."""
    mapping = choices.mapping
    if remembered:
        return evidence_for_mapping(survey, remembered)
    if mapping and not choices.previous_mapping:
        return evidence_for_mapping(survey, mapping)
    if mapping and choices.previous_mapping and mapping.fits_table(survey.whole_table.spelling_of):
        return revised_guess(survey, choices.previous_mapping, mapping)
    told = Mapping().with_settled(QuestionTopic.LAYOUT) if choices.layout else Mapping()
    return guess_mapping(survey, told, choices.layout)
