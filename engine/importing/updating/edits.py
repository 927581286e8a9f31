"""Carries the user's edits over to another reading of the source, or to a newer export.

Nothing records the edits. They are whatever differs between the dataset and a fresh conversion of its source.
The package's docstring explains the names `current`, `base`, `newer`, `origin` and `successor`.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Ints
from engine.importing.conversion.converting import convert_table
from engine.importing.files.grid import Grid
from engine.importing.source import ImportResult, Source
from engine.importing.table import make_table, sheet_label, sheet_labels
from engine.log.dataset import Dataset
from engine.log.quality.stoppages import merge_reason
from engine.log.records import FAULTS, Records
from engine.progress import Progress
from engine.text import phrases
from engine.text.normalizing import fold_name
from engine.text.unifying import are_among

_BOOKKEEPING_COLUMNS = ("row", "sheet", "lacks_end", FAULTS)  # the user does not edit these
_EDITABLE_SETTINGS = ("unit", "lives", "age_from_service", "downtime_off_clock", "line_fields", "one_line")


def reread_with_edits(current: Dataset, source: Source, newer: ImportResult, progress: Progress) -> ImportResult:
    """Return `newer` with the user's edits. It is another reading of the same sheets, or of some of them."""
    base = _without_edits(source, progress.part(0, 0.8))
    successor = same_source_rows(base.events, source, newer.dataset.events, newer.source)
    origin = same_source_rows(current.events, source, base.events, source)
    return replace(newer, dataset=with_edits(current, base, newer.dataset, origin, successor))


def describe_edits(current: Dataset, source: Source, progress: Progress) -> str:
    """Return a text such as '2 rows changed and 1 row added', or "". A report's reader may compare it with the file."""
    base = _without_edits(source, progress)
    origin = same_source_rows(current.events, source, base.events, source)
    counts = {
        "changed": len(edited_rows(current, base, origin)),
        "added": int(np.count_nonzero((origin < 0) & current.usable)),
        "deleted": len(base.events) - int(np.count_nonzero(origin >= 0)),
    }
    return phrases.listing(f"{phrases.counted(count, 'row')} {edit}" for edit, count in counts.items() if count)


def follow(positions: Ints, links: Ints) -> Ints:
    """Return `links[positions]`, where a position of -1 gives -1."""
    return np.append(links, -1)[positions]


def same_source_rows(events: Records, source: Source, others: Records, other_source: Source) -> Ints:
    """Return for each event the position among `others` of the one from the same row of the same sheet, or -1.

    One row of a sheet may give several events. They are paired in their order.
    """
    other_grid_of = dict(zip(sheet_labels(other_source.grids), other_source.grids, strict=True))
    other_places = list(zip(others["sheet"], others["row"].tolist(), strict=True))
    unpaired: dict[tuple[Grid, int], list[int]] = defaultdict(list)  # the last in each list is the next to be paired
    for position in reversed(range(len(other_places))):
        label, row = other_places[position]
        unpaired[other_grid_of[label], row].append(position)
    grids_of = _grids_by_label(source, set(events["sheet"]))
    positions = np.full(len(events), -1)
    for index, (label, row) in enumerate(zip(events["sheet"], events["row"].tolist(), strict=True)):
        for grid in grids_of[label]:
            if candidates := unpaired.get((grid, row)):
                positions[index] = candidates.pop()
                break
    return positions


def with_edits(current: Dataset, base: Dataset, newer: Dataset, origin: Ints, successor: Ints) -> Dataset:
    """Return `newer` with the user's edits: changed cells, deleted and typed rows, assets and settings."""
    target = follow(origin, successor)
    events = _with_edited_cells(current, base, newer, origin, target)
    typed_rows = current.events.take(origin < 0).conformed(events.schema)
    # Their numbers lie past every row of the source, so that they are never mistaken for one.
    row_numbers = events["row"].max(initial=0) + 1 + np.arange(len(typed_rows))
    typed_rows = typed_rows.changed(slice(None), row=row_numbers, sheet="")
    deleted_rows = np.setdiff1d(successor, target)
    events = events.without(deleted_rows[deleted_rows >= 0]).joined(typed_rows)
    has_same_clock = newer.dated == current.dated
    edited_settings = {
        name: getattr(current, name) for name in _EDITABLE_SETTINGS if getattr(current, name) != getattr(base, name)
    }
    return replace(
        newer,
        events=_with_merge_reasons_renewed(replace(newer, events=events)),
        assets=_assets_with_edits(current.assets, base.assets, newer.assets) if has_same_clock else newer.assets,
        rules=current.rules,
        first_day=current.first_day if newer.dated else None,
        overruled=current.overruled,
        **edited_settings,
    )


def edited_rows(current: Dataset, base: Dataset, origin: Ints) -> Ints:
    """Return the positions of the rows of `current` in which the user has changed a cell."""
    rows = np.flatnonzero(origin >= 0)
    now = current.events.take(rows)
    before = base.events.take(origin[rows])
    return rows[np.logical_or.reduce([cells_differ(now, before, column) for column in _editable_columns(now, before)])]


def cells_differ(events: Records, others: Records, column: str) -> Bools:
    """Return for each pair of rows whether they differ in a column. Unreadable cells are compared by their text."""
    if events[column].dtype == float:
        differs = ~np.isclose(events[column], others[column], rtol=1e-12, atol=1e-7, equal_nan=True)
    else:
        differs = events[column] != others[column]
    if column == "downtime":
        differs &= ~(np.isnan(events[column]) & (others[column] == 0))  # earlier releases left a stop of 0 days blank
    for row in np.union1d(events.faulty_rows(), others.faulty_rows()).tolist():
        differs[row] |= _unreadable_text(events, row, column) != _unreadable_text(others, row, column)
    return differs


def _unreadable_text(events: Records, row: int, column: str) -> str:
    unreadable_cells = events[FAULTS][row] or {}
    return unreadable_cells[column][0] if column in unreadable_cells else ""


def _without_edits(source: Source, progress: Progress) -> Dataset:
    table = make_table(source.grids, source.header_row, progress.part(0, 0.2))
    return convert_table(table, source.mapping, progress.part(0.2, 1))


def _editable_columns(events: Records, base_events: Records) -> list[str]:
    return [column for column in events.schema if column in base_events.schema and column not in _BOOKKEEPING_COLUMNS]


def _grids_by_label(source: Source, labels: set[str]) -> dict[str, list[Grid]]:
    """Return the sheets that each label of a row may mean, in the order in which to try them.

    Projects of version 1 label the rows of a later export by its file, and those of the first export not at all.
    """
    grids_of = {
        label: [grid for grid in reversed(source.grids) if label in (grid.name, sheet_label(grid))] for label in labels
    }
    for label, grid in (*zip(sheet_labels(source.grids), source.grids, strict=True), ("", source.grids[0])):
        tried_first = grids_of.get(label, []) if source.mapping.as_version_1 else []
        grids_of[label] = [*tried_first, grid]
    return grids_of


def _with_edited_cells(current: Dataset, base: Dataset, newer: Dataset, origin: Ints, target: Ints) -> Records:
    """Return the newer events with the cells that the user has changed. `target` leads from `current` to `newer`."""
    linked = np.flatnonzero(target >= 0)
    events = newer.events
    unreadable = events[FAULTS].copy()
    for column in _editable_columns(events, base.events):
        if column == "time" and newer.dated != current.dated:
            continue  # a date is no use as an age
        is_edited = cells_differ(current.events.take(linked, column), base.events.take(origin[linked], column), column)
        rows = linked[is_edited]
        if not len(rows):
            continue
        values = current.events[column][rows]
        if column == "merge":
            # The user's merges are numbered after those of the newer export, so that no two share a number.
            values = values + np.sign(values) * np.abs(events["merge"]).max(initial=0)
        events = events.changed(target[rows], **{column: values})
        # An edit may have mended an unreadable cell, or typed one.
        for row, newer_row in zip(rows.tolist(), target[rows].tolist(), strict=True):
            other_cells = {name: cell for name, cell in (unreadable[newer_row] or {}).items() if name != column}
            typed_cell = {name: cell for name, cell in (current.events[FAULTS][row] or {}).items() if name == column}
            unreadable[newer_row] = (other_cells | typed_cell) or None
    return events.changed(slice(None), **{FAULTS: unreadable})


def _with_merge_reasons_renewed(dataset: Dataset) -> Records:
    """Return the events with each reason 'merged into row N' written anew, since that row may have moved.

    In the column "merge", the row that others were merged into has a positive number, and they have its negative.
    """
    events = dataset.events
    merge = events["merge"]
    leader_of = {merge[row]: row for row in np.flatnonzero(merge > 0).tolist()}
    merged_rows = np.flatnonzero((merge < 0) & ~events.is_blank("left_out")).tolist()
    merged_rows = [row for row in merged_rows if -merge[row] in leader_of]
    return events.changed(merged_rows, left_out=[merge_reason(dataset, leader_of[-merge[row]]) for row in merged_rows])


def _assets_with_edits(current: Records, base: Records, newer: Records) -> Records:
    """Return the newer records of the assets. An asset that the user has edited keeps its current records."""
    now = _rows_by_asset(current)
    before = _rows_by_asset(base)
    edited = tuple(name for name in {*now, *before} if now.get(name) != before.get(name))
    return current.take(are_among(current["asset"], edited)).joined(newer.take(~are_among(newer["asset"], edited)))


def _rows_by_asset(assets: Records) -> dict[str, list[str]]:
    """Return each asset's rows as texts. Texts can be compared although the rows hold NaN."""
    rows: dict[str, list[str]] = defaultdict(list)
    for name, *values in zip(*(column.tolist() for column in assets.columns.values()), strict=True):
        rows[fold_name(name)].append(repr(values))
    return rows
