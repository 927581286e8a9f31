"""Takes in a newer export. The result is that export, with the user's edits and the rows that it does not cover.

The package's docstring explains the names `current`, `base`, `newer`, `origin` and `successor`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Ints
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.converting import convert_table
from engine.importing.files.grid import Grid
from engine.importing.guessing.filling.whole_table import evidence_for_mapping
from engine.importing.guessing.sheets import SheetChoice
from engine.importing.guessing.survey import Survey
from engine.importing.importer import read_as_guessed
from engine.importing.mapping import Layout, Role
from engine.importing.source import ImportResult, Source
from engine.importing.table import SourceTable, make_table, sheet_labels
from engine.importing.updating.changes import Changes, list_changes
from engine.importing.updating.earlier_choices import adapted_mapping, sheets_to_read, with_new_columns_and_exclusions
from engine.importing.updating.edits import edited_rows, follow, same_source_rows, with_edits
from engine.importing.updating.matching import match_rows
from engine.log.dataset import Dataset
from engine.progress import SILENT, Progress
from engine.text.unifying import are_among

_GONE_REASON = "no longer in the export"
_DAYS_OF_TOLERANCE = 1  # an export that ends within a day of the project is not taken for an older one


@dataclass(frozen=True, eq=False)
class Update:
    """The project's data after an update, and what has changed in it."""

    imported: ImportResult
    changes: Changes


def update_from(
    current: Dataset, source: Source, grids: Sequence[Grid], progress: Progress = SILENT, *, keep_missing: bool = False
) -> Update:
    """Return the result of updating a project from the sheets of a newer export.

    Rows that are no longer there stay in the table, but are left out. With `keep_missing` they still count.
    """
    base_table = make_table(source.grids, source.header_row, progress.part(0, 0.05))
    base = convert_table(base_table, source.mapping, progress.part(0.05, 0.25))
    export, export_table = _read_export(source, base_table, grids, progress)
    progress.update(0.6, "Comparing the rows")
    matches = match_rows(base, export.dataset, from_gaps=source.mapping.layout is Layout.GAPS)
    origin = same_source_rows(current.events, source, base.events, source)

    # These arrays go by the rows of `base`. An edited row that is missing is held in the source, so that the edit
    # still applies if a later export has the row again.
    is_missing = matches.successor < 0
    stays = is_missing if keep_missing else matches.out_of_range
    is_edited = np.zeros(len(base.events), dtype=bool)
    is_edited[origin[edited_rows(current, base, origin)]] = True
    is_held = is_edited & is_missing & ~stays
    is_kept = stays | is_held

    newer = export
    successor = matches.successor
    if is_kept.any():
        trimmed_grids = _sheets_with_kept_rows(source, base_table, base, is_kept, export.dataset)
        kept_grids = [grid for grid in trimmed_grids if grid not in source.grids]
        newer = _read_with_kept_rows(kept_grids, export.source, export_table, grids, progress)
        moved_to = same_source_rows(export.dataset.events, export.source, newer.dataset.events, newer.source)
        kept_at = same_source_rows(
            base.events, replace(source, grids=trimmed_grids), newer.dataset.events, newer.source
        )
        successor = np.where(is_kept, kept_at, follow(successor, moved_to))
    progress.update(0.9)

    # These arrays go by the rows of `current`.
    has_no_target = follow(origin, successor) < 0
    is_gone = (origin >= 0) & (has_no_target | np.append(is_held, False)[origin])
    is_back = (current.events["left_out"] == _GONE_REASON) & (follow(origin, matches.successor) >= 0)
    # A row that is gone is carried over like a typed one. One with no time, such as a total, is not worth keeping.
    is_carried_over = is_gone & has_no_target & ~current.events.is_blank("time")
    marked = _with_gone_rows_left_out(current, is_gone, is_back)
    updated = with_edits(marked, base, newer.dataset, np.where(is_carried_over, -1, origin), successor)

    changes = list_changes(
        current, base, newer.dataset, origin, successor, stays=stays, is_gone=is_gone, is_back=is_back
    )
    if changes.changed or changes.gone:
        changes = replace(changes, caution=_caution_if_older(base, export.dataset))
    return Update(ImportResult(updated, _with_history(newer.source, source)), changes)


def _read_export(
    source: Source, base_table: SourceTable, grids: Sequence[Grid], progress: Progress
) -> tuple[ImportResult, SourceTable]:
    """Return the newer export by itself, read with the project's choices, and its table."""
    sheets = sheets_to_read(source, base_table, grids, progress.part(0.25, 0.3))
    table = make_table(sheets, source.header_row, progress.part(0.3, 0.35))
    survey = Survey(table, progress)
    mapping = with_new_columns_and_exclusions(adapted_mapping(source.mapping, base_table, survey), base_table, survey)
    export = _read(replace(source, grids=sheets, mapping=mapping), survey, grids, progress.part(0.35, 0.6))
    dataset = export.dataset
    if not dataset.usable.any():
        message = f"No row of {sheets[0].file} can be read as the project's log was."
        if dataset.unreadable.any():
            row = int(dataset.unreadable.argmax())
            message += f" In row {dataset.row_name(row)}, {dataset.why_unreadable(row)}."
        raise InputError(message)
    return export, table


def _read_with_kept_rows(
    kept_grids: list[Grid], export: Source, export_table: SourceTable, grids: Sequence[Grid], progress: Progress
) -> ImportResult:
    """Return the kept rows of the earlier sheets and the newer export, read as one table."""
    sheets = (*kept_grids, *export.grids)
    survey = Survey(make_table(sheets, export.header_row), progress)
    mapping = adapted_mapping(export.mapping, export_table, survey)
    return _read(replace(export, grids=sheets, mapping=mapping), survey, grids, progress.part(0.65, 0.85))


def _read(source: Source, survey: Survey, grids: Sequence[Grid], progress: Progress) -> ImportResult:
    """Return the source's sheets, read with its mapping. `grids` are all the sheets of the newer export."""
    spare_names = {grid.name for grid in source.spare_grids}
    choice = SheetChoice((), logs=tuple(grid for grid in grids if grid.name in spare_names))
    return read_as_guessed(evidence_for_mapping(survey, source.mapping), source, choice, grids, progress)


def _sheets_with_kept_rows(
    source: Source, table: SourceTable, base: Dataset, is_kept: Bools, export: Dataset
) -> tuple[Grid, ...]:
    """Return a copy of each earlier sheet in which the other rows are blank, so that the kept rows keep their numbers.

    A sheet with no kept rows is returned as it is.
    """
    names = ColumnReader(table, source.mapping, SILENT).joined_text(Role.ASSET)
    _, _, exported_names = export.named_assets
    is_of_absent_asset = ~are_among(names, exported_names) & (names != "")
    grids = []
    for grid, label in zip(source.grids, sheet_labels(source.grids), strict=True):
        is_event_of_sheet = base.events["sheet"] == label
        is_row_of_sheet = table.sheets == label
        kept_events: Ints = base.events["row"][is_event_of_sheet & is_kept]
        if not len(kept_events):
            grids.append(grid)
            continue
        # Rows that only open or close a window are no events. They stay if the newer export lacks their asset.
        window_rows = np.setdiff1d(
            table.row_numbers[is_row_of_sheet & is_of_absent_asset], base.events["row"][is_event_of_sheet]
        )
        kept_rows = np.append(kept_events, window_rows)
        cells = grid.cells.copy()
        cells[np.setdiff1d(table.row_numbers[is_row_of_sheet], kept_rows) - 1] = ""
        grids.append(replace(grid, cells=cells[: kept_rows.max()]))
    return tuple(grids)


def _with_gone_rows_left_out(current: Dataset, is_gone: Bools, is_back: Bools) -> Dataset:
    events = current.events.changed(is_gone & current.events.is_blank("left_out"), left_out=_GONE_REASON)
    return replace(current, events=events.changed(is_back, left_out=""))


def _caution_if_older(base: Dataset, export: Dataset) -> str:
    """Return a question for the user if the export ends before the project does, and otherwise ""."""
    project_end = base.events["time"][base.usable].max(initial=-np.inf)
    export_end = export.events["time"][export.usable].max(initial=-np.inf)
    if not base.dated or export_end >= project_end - _DAYS_OF_TOLERANCE:
        return ""
    return (
        f"This export ends on {base.show_time(export_end)}, and the project on {base.show_time(project_end)}. "
        "Is it an older one?"
    )


def _with_history(newer: Source, earlier: Source) -> Source:
    """Return the newer source, with the files that it replaces and every sheet that was ever passed over."""
    files = dict.fromkeys((*earlier.earlier_files, *earlier.files))
    return replace(
        newer,
        earlier_files=tuple(name for name in files if name not in newer.files),
        passed_over=tuple(dict.fromkeys((*earlier.passed_over, *newer.passed_over))),
    )
