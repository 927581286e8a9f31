"""What the import dialog shows for one set of choices."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.errors import InputError
from engine.importing.cells.typed import Conventions, value_text
from engine.importing.cells.values import as_text, read_text
from engine.importing.files.grid import Grid
from engine.importing.guessing.guess import Guess, evidence_for_mapping, guess_mapping, revised_guess
from engine.importing.guessing.questions.unsure_types import WorkType, list_work_types
from engine.importing.guessing.roles.downtime_hours import stated_unit
from engine.importing.guessing.sheets import SheetChoice, choose_sheets
from engine.importing.guessing.survey import Survey
from engine.importing.header_rows import find_header_row
from engine.importing.importer import read_as_guessed
from engine.importing.mapping import Layout, Mapping
from engine.importing.reading import totals
from engine.importing.source import Imported, Source
from engine.importing.table import SourceTable, make_table
from engine.importing.updating.memory import MappingMemory
from engine.log.building import build_log
from engine.progress import Progress
from engine.text import phrases
from engine.text.unifying import unify_spellings

SHOWN_ROWS = 200
_MOST_VALUES = 500


@dataclass(frozen=True, eq=False)
class Choices:
    """None is: find it out."""

    grids: tuple[Grid, ...]
    sheets: tuple[Grid, ...] | None = None
    header_row: int | None = None
    layout: Layout | None = None
    mapping: Mapping | None = None
    encoding: str = ""
    recall: bool = True  # use a remembered mapping, if there is one
    # Kept from the last preview:
    sheet_choice: SheetChoice | None = None
    table: SourceTable | None = None
    shown: Mapping | None = None


@dataclass(frozen=True, eq=False)
class Preview:
    sheet_choice: SheetChoice
    sheets: tuple[Grid, ...]
    header_row: int
    table: SourceTable | None = None
    mapping: Mapping | None = None
    remembered: bool = False
    rows: tuple[tuple[str, ...], ...] = ()
    samples: dict[str, str] = field(default_factory=dict)  # by role
    work_types: tuple[WorkType, ...] = ()
    imported: Imported | None = None
    error: InputError | None = None  # if there is a dataset too, it can be imported and mended in the table
    totals: tuple[tuple[str, str], ...] = ()
    line: str = ""
    remarks: tuple[str, ...] = ()


def make_preview(choices: Choices, memory: MappingMemory, progress: Progress) -> Preview:
    choice = choices.sheet_choice or choose_sheets(choices.grids, progress.part(0, 0.1))
    sheets, header_row = choices.sheets or choice.chosen, choices.header_row
    preview = Preview(choice, sheets, find_header_row(sheets[0]) if header_row is None else header_row)
    try:
        table = choices.table or make_table(sheets, header_row, progress.part(0.1, 0.2))
        rows = zip(*(map(as_text, column[:SHOWN_ROWS]) for column in table.columns.values()), strict=True)
        preview = replace(preview, table=table, rows=tuple(rows))
        remembered = memory.recall(sheets, header_row, table) if choices.recall and not choices.mapping else None
        guess = _guess(Survey(table, progress), choices, choices.mapping or remembered)
        preview = replace(preview, mapping=guess.mapping, remembered=bool(remembered), samples=_samples(guess))
        preview = replace(preview, work_types=tuple(list_work_types(guess)))
        source = Source(sheets, guess.mapping, header_row, encoding=choices.encoding)
        imported = read_as_guessed(guess, source, choice, choices.grids, progress.part(0.3, 0.9))
        dataset = imported.dataset
        unreadable = np.flatnonzero(dataset.unreadable)[:SHOWN_ROWS].tolist()
        remarks = (*dataset.notes, *(f"Row {dataset.row_name(n)}: {dataset.why_unreadable(n)}." for n in unreadable))
        preview = replace(preview, imported=imported, totals=tuple(totals(dataset)), remarks=remarks)
        return replace(preview, line=build_log(dataset).extent())
    except InputError as error:
        return replace(preview, error=error.with_traceback(None))


def column_values(table: SourceTable, caption: str) -> list[tuple[str, int]]:
    """For the filter: a column's commonest values, with their numbers of rows."""
    codes, written = table.distinct_cells(caption)
    folded, names = unify_spellings(np.array([read_text(cell) for cell in written], dtype=object))
    rows = np.bincount(folded[codes] + 1).tolist()
    counted = ((name, count) for name, count in zip(("", *names), rows, strict=False) if count)
    return sorted(counted, key=lambda pair: -pair[1])[:_MOST_VALUES]


def _guess(survey: Survey, choices: Choices, mapping: Mapping | None) -> Guess:
    if mapping is None or (choices.shown and not mapping.fits(survey.whole_table.spelling_of)):
        return guess_mapping(survey, Mapping(settled=("layout",) * bool(choices.layout)), choices.layout)
    return revised_guess(survey, choices.shown, mapping) if choices.shown else evidence_for_mapping(survey, mapping)


def _samples(guess: Guess) -> dict[str, str]:
    """From the rows that count as failures."""
    samples = {}
    for role, captions in guess.mapping.columns.items():
        survey = guess.survey if role == "type" else guess.failures
        cells = zip(*(survey.sample.columns[caption][:400] for caption in captions[:3]), strict=True)
        texts = [" ".join(filter(None, (read_text(_rounded(cell)) for cell in row))) for row in cells]
        if role in ("start", "end") and guess.mapping.layout is Layout.EVENTS and guess.headers("start"):
            moments = survey.moments(start := guess.headers("start"))
            moments = moments + (survey.elapsed_hours(start, captions) / 24 if role == "end" else 0)
            texts = [
                value_text(round(own * 1440) / 1440, True, Conventions()) for own in moments[~np.isnan(moments)][:400]
            ]
        samples[role] = ";  ".join(phrases.shortened(text, 40) for text in list(filter(None, dict.fromkeys(texts)))[:4])
    if (start := guess.headers("start")) and (downtime := guess.headers("downtime")) and "end" in guess.candidates:
        unit = guess.mapping.downtime_unit or stated_unit(
            guess.failures, downtime, start, guess.candidates["end"], set()
        )
        is_bare = guess.failures[downtime[0]].kinds.numbers > 0.5
        samples["downtime"] = f"In {unit or 'hours'}: " * is_bare + samples["downtime"]
    return samples


def _rounded(cell: object) -> object:
    if isinstance(cell, float):
        return round(cell, 2)
    return cell.replace(microsecond=0) if hasattr(cell, "microsecond") else cell  # type: ignore[attr-defined]
