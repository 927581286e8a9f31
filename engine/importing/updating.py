"""Adds to a dataset from further files: a newer export of the log, or a list of assets."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.importing.asset_rows import asset_records, within_the_export
from engine.importing.captions import caption_evidence
from engine.importing.cells.columns import ColumnReader
from engine.importing.converting import convert
from engine.importing.files.grid import Grid
from engine.importing.guessing.sheets import choose_sheets
from engine.importing.mapping import Layout, Mapping
from engine.importing.source import Imported, Source
from engine.importing.table import SHEET_NAME, make_table, sheet_label
from engine.log.dataset import EVENT_SCHEMA, Dataset
from engine.log.names import are_among, fold
from engine.log.records import FAULTS, Records
from engine.progress import Progress

_LIST_ROLES = {"asset": (), "since": ("start",), "until": ("end",), "group": (), "hours_per_week": ()}


def update_from(dataset: Dataset, source: Source, grids: Sequence[Grid], progress: Progress) -> Imported:
    """Adds the rows that the earlier exports did not have. Edits, deletions and rules stay as they are."""
    sheets = choose_sheets(grids).chosen
    earlier = convert(make_table(source.grids, source.header_row), source.mapping, progress.part(0, 0.4))
    newer = convert(make_table(sheets, source.header_row), source.mapping, progress.part(0.4, 0.9))
    known, is_new = Counter(_identities(earlier.events)), np.zeros(len(newer.events), dtype=bool)
    for row, identity in enumerate(_identities(newer.events)):
        is_new[row] = known[identity] == 0
        known[identity] -= not is_new[row]
    added = newer.events.take(is_new)
    kept = tuple(sheets)
    if source.mapping.layout is Layout.EVENTS:
        stale = newer.events.take(~is_new)
        kept = (*source.grids, *(_without_rows(grid, stale, len(sheets) > 1) for grid in sheets))
    label = added["sheet"] if len(sheets) > 1 else sheet_label(sheets[0])
    updated = replace(
        dataset,
        events=dataset.events.joined(added.changed(slice(None), sheet=label)),
        assets=_updated_assets(dataset.assets, earlier.assets, newer.assets),
        notes=dataset.notes if not len(added) else _updated_notes(dataset.notes, newer.notes),
    )
    return Imported(updated, replace(source, grids=kept))


def with_asset_list(dataset: Dataset, grids: Sequence[Grid], date_order: str, progress: Progress) -> Dataset:
    """The list's values replace those of the same assets. Assets that never failed are added."""
    table = make_table(choose_sheets(grids).chosen[:1])
    free, columns = [caption for caption in table.columns if caption != SHEET_NAME], dict[str, tuple[str, ...]]()
    for role, alternatives in reversed(_LIST_ROLES.items()):
        scores = {own: max(caption_evidence(key, own) for key in (role, *alternatives)) for own in free}
        if scores and scores[best := max(scores, key=scores.__getitem__)] > 2:
            columns[role] = (best,)
            free.remove(best)
    if "asset" not in columns:
        raise InputError("An asset list needs a column Asset, and may have Start, End, Group and Hours per week.")
    reader = ColumnReader(table, Mapping(columns=columns, date_order=date_order, age_unit=dataset.unit), progress)
    reader.dated = dataset.dated
    rows = Records.of(EVENT_SCHEMA, len(table), asset=reader.names("asset"), row=table.rows)
    listed = asset_records(reader, rows, list_all=True)
    assets, position = dataset.assets, {fold(name): row for row, name in enumerate(listed["asset"])}
    match = np.array([position.get(fold(name), -1) for name in assets["asset"]], dtype=int)
    for column in ("start", "end", "group", "hours_per_week"):
        given = np.append(~listed.is_blank(column), False)[match]
        assets = assets.changed(given, **{column: listed[column][match[given]]})
    return within_the_export(replace(dataset, assets=assets.joined(listed.without(match[match >= 0]))))


def _identities(events: Records) -> list[tuple[object, ...]]:
    """A cost or a description may be filled in later, so they do not tell rows apart."""
    times = [
        round(time, 6) if time == time else (faults or {}).get("time")
        for time, faults in zip(events["time"].tolist(), events[FAULTS], strict=True)
    ]
    return list(zip(map(fold, events["asset"]), times, events["order"], strict=True))


def _without_rows(grid: Grid, events: Records, labelled: bool) -> Grid:
    """Blanks the rows that are already known, so that the source holds each row once, under its own number."""
    own = (events["sheet"] == grid.name) | (events["sheet"] == sheet_label(grid)) | (not labelled)
    cells = grid.cells.copy()
    cells[events["row"][own] - 1] = ""
    return replace(grid, cells=cells)


def _updated_assets(current: Records, earlier: Records, newer: Records) -> Records:
    """An asset takes the newer export's windows, unless the user has changed its own."""

    def by_asset(records: Records) -> dict[str, list[str]]:
        rows: dict[str, list[str]] = {}
        for name, *values in zip(*records.columns.values(), strict=True):
            rows.setdefault(fold(name), []).append(repr(values))
        return rows

    now, before = by_asset(current), by_asset(earlier)
    untouched = tuple(name for name in by_asset(newer) if now.get(name) == before.get(name))
    return current.take(~are_among(current["asset"], untouched)).joined(
        newer.take(are_among(newer["asset"], untouched))
    )


def _updated_notes(current: tuple[str, ...], newer: tuple[str, ...]) -> tuple[str, ...]:
    return (*current, *(f"In the newer export: {note}" for note in newer if note not in current))
