"""Takes in a newer export. The result is that export, with the user's edits and the rows that it does not cover."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Ints
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.converting import convert
from engine.importing.files.grid import Grid
from engine.importing.guessing.guess import weigh_mapping
from engine.importing.guessing.sheets import SheetChoice
from engine.importing.guessing.survey import Survey
from engine.importing.importer import read_as_guessed
from engine.importing.mapping import Layout
from engine.importing.source import Imported, Source
from engine.importing.table import SourceTable, make_table, sheet_labels
from engine.importing.updating.changes import Changes, list_changes
from engine.importing.updating.edits import edited_rows, same_rows, with_edits
from engine.importing.updating.matching import match_rows
from engine.importing.updating.same_choices import same_mapping, same_sheets
from engine.log.dataset import Dataset
from engine.progress import SILENT, Progress
from engine.text.names import are_among

GONE = "no longer in the export"


@dataclass(frozen=True, eq=False)
class Update:
    imported: Imported
    changes: Changes


def update_from(
    dataset: Dataset, source: Source, grids: Sequence[Grid], progress: Progress = SILENT, *, keep_missing: bool = False
) -> Update:
    """Rows that are no longer there stay in the table, left out. With `keep_missing` they still count."""
    table = make_table(source.grids, source.header_row, progress.part(0, 0.05))
    base = convert(table, source.mapping, progress.part(0.05, 0.25))
    sheets = same_sheets(source, table, grids, progress.part(0.25, 0.3))
    survey = Survey(make_table(sheets, source.header_row, progress.part(0.3, 0.35)), progress)
    alone = replace(source, grids=sheets, mapping=same_mapping(source.mapping, table, survey))
    fresh = _read(alone, survey, grids, progress.part(0.35, 0.6))
    if not fresh.dataset.usable.any():
        unreadable = np.flatnonzero(fresh.dataset.unreadable)[:1]
        reasons = [f"In row {fresh.dataset.row_name(row)}, {fresh.dataset.why_unreadable(row)}." for row in unreadable]
        raise InputError(" ".join([f"No row of {sheets[0].file} can be read as the project's log was.", *reasons]))
    progress.update(0.6, "Comparing the rows")
    matches = match_rows(base, fresh.dataset, from_gaps=source.mapping.layout is Layout.GAPS)
    stays = (matches.successor < 0) if keep_missing else matches.out_of_range
    origin = same_rows(dataset.events, source, base.events, source)
    # An edited row keeps its place in the source, so that the edit still holds if a later export has it again.
    waits = np.zeros(len(stays), dtype=bool)
    waits[origin[edited_rows(dataset, base, origin)]] = True
    waits &= (matches.successor < 0) & ~stays
    newer, successor = fresh, matches.successor
    if (stays | waits).any():
        remnants = _remnants(source, table, base, stays | waits, fresh.dataset)
        kept = tuple(grid for grid, own in zip(remnants, source.grids, strict=True) if grid is not own)
        whole = Survey(make_table((*kept, *sheets), source.header_row), progress)
        mapping = same_mapping(fresh.source.mapping, survey.whole, whole, only_spelling=True)
        newer = _read(
            replace(fresh.source, grids=(*kept, *sheets), mapping=mapping), whole, grids, progress.part(0.65, 0.85)
        )
        moved = same_rows(fresh.dataset.events, fresh.source, newer.dataset.events, newer.source)
        stayed = same_rows(base.events, replace(source, grids=remnants), newer.dataset.events, newer.source)
        successor = np.where(stays | waits, stayed, np.append(moved, -1)[successor])
    progress.update(0.9)
    target = np.append(successor, -1)[origin]
    is_gone = (origin >= 0) & ((target < 0) | np.append(waits, False)[origin])
    is_back = (dataset.events["left_out"] == GONE) & (np.append(matches.successor, -1)[origin] >= 0)
    events = dataset.events.changed(is_gone & dataset.events.is_blank("left_out"), left_out=GONE)
    marked = replace(dataset, events=events.changed(is_back, left_out=""))
    # A row with no time, such as a total, has nothing worth keeping.
    worth_keeping = is_gone & (target < 0) & ~dataset.events.is_blank("time")
    updated = with_edits(marked, base, newer.dataset, np.where(worth_keeping, -1, origin), successor)
    changes = list_changes(dataset, base, newer.dataset, origin, successor, stays=stays, gone=is_gone, back=is_back)
    changes = replace(changes, caution=_age_caution(base, fresh.dataset) if changes.changed or changes.gone else "")
    return Update(Imported(updated, _remembering(newer.source, source)), changes)


def _age_caution(base: Dataset, newer: Dataset) -> str:
    before, now = (own.events["time"][own.usable].max(initial=-np.inf) for own in (base, newer))
    if not base.dated or now >= before - 1:
        return ""
    return (
        f"This export ends on {base.show_time(now)}, and the project on {base.show_time(before)}. Is it an older one?"
    )


def _read(source: Source, survey: Survey, grids: Sequence[Grid], progress: Progress) -> Imported:
    choice = SheetChoice((), logs=tuple(grid for grid in grids if grid.name in {own.name for own in source.spare}))
    return read_as_guessed(weigh_mapping(survey, source.mapping), source, choice, grids, progress)


def _remembering(newer: Source, source: Source) -> Source:
    files = (name for name in dict.fromkeys((*source.earlier_files, *source.files)) if name not in newer.files)
    passed_over = tuple(dict.fromkeys((*source.passed_over, *newer.passed_over)))
    return replace(newer, earlier_files=tuple(files), passed_over=passed_over)


def _remnants(source: Source, table: SourceTable, base: Dataset, stays: Bools, newer: Dataset) -> tuple[Grid, ...]:
    """Each sheet with only the rows that stay, under their own numbers. One with no such rows is returned as it is."""
    # Rows that only open or close a window are no events. They stay if the newer export does not know their asset.
    names = ColumnReader(table, source.mapping, SILENT).names("asset")
    is_unknown = ~are_among(names, newer.named_assets[2]) & (names != "")
    remnants = []
    for grid, label in zip(source.grids, sheet_labels(source.grids), strict=True):
        own, of_table = base.events["sheet"] == label, table.sheets == label
        kept: Ints = base.events["row"][own & stays]
        if len(kept):
            edges = np.setdiff1d(table.rows[of_table & is_unknown], base.events["row"][own])
            cells = grid.cells.copy()
            cells[np.setdiff1d(table.rows[of_table], np.append(kept, edges)) - 1] = ""
            grid = replace(grid, cells=cells[: max(kept.max(), edges.max(initial=0))])
        remnants.append(grid)
    return tuple(remnants)
