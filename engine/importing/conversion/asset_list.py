"""Adds a list of assets to a dataset."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.typed import new_rows
from engine.importing.conversion.asset_rows import asset_records, within_the_export
from engine.importing.files.grid import Grid
from engine.importing.guessing.headers import KNOWN_HEADER_POINTS, header_evidence
from engine.importing.guessing.sheets import choose_sheets
from engine.importing.life_tables.codes import life_terms
from engine.importing.mapping import Mapping
from engine.importing.table import make_table
from engine.log.dataset import EVENT_SCHEMA, Dataset, EventKind
from engine.log.records import Records
from engine.progress import Progress
from engine.text.normalizing import fold_name

_LIST_ROLES = {"asset": (), "since": ("start",), "until": ("end",), "group": (), "hours_per_week": ()}
_LIFE_TERMS = {"since": "entry", "until": "present"}


def with_asset_list(dataset: Dataset, grids: Sequence[Grid], date_order: str, progress: Progress) -> Dataset:
    """The list's values replace those of the same assets. Assets that never failed are added."""
    table = make_table(choose_sheets(grids).chosen[:1])
    free, columns = table.headers, dict[str, tuple[str, ...]]()
    for role, alternatives in reversed(_LIST_ROLES.items()):
        scores = {own: max(header_evidence(key, own) for key in (role, *alternatives)) for own in free}
        scores |= {
            own: KNOWN_HEADER_POINTS for own in free if _LIFE_TERMS.get(role) in life_terms(own) and not dataset.dated
        }
        if scores and scores[best := max(scores, key=scores.__getitem__)] > 2:
            columns[role] = (best,)
            free.remove(best)
    if "asset" not in columns:
        raise InputError("An asset list needs a column Asset, and may have Start, End, Group and Hours per week.")
    reader = ColumnReader(table, Mapping(columns=columns, date_order=date_order, age_unit=dataset.unit), progress)
    reader.dated = dataset.dated
    rows = Records.of(EVENT_SCHEMA, len(table), asset=reader.names("asset"), row=table.row_numbers)
    listed = asset_records(reader, rows, list_all=True)
    assets, position = dataset.assets, {fold_name(name): row for row, name in enumerate(listed["asset"])}
    match = np.array([position.get(fold_name(name), -1) for name in assets["asset"]], dtype=int)
    for column in ("start", "end", "group", "hours_per_week"):
        given = np.append(~listed.is_blank(column), False)[match]
        assets = assets.changed(given, **{column: listed[column][match[given]]})
    dataset = replace(dataset, assets=assets.joined(listed.without(match[match >= 0])))
    return _with_survivors(dataset) if dataset.lives else within_the_export(dataset)


def _with_survivors(dataset: Dataset) -> Dataset:
    """A listed unit that the life table lacks has not failed by its end."""
    of_events, of_rows, _ = dataset.named_assets
    units = dataset.assets.take(~np.isin(of_rows, of_events) & ~dataset.assets.is_blank("end"))
    cells = {"asset": units["asset"], "time": units["end"], "kind": EventKind.RUNNING.value}
    return replace(
        dataset, events=dataset.events.joined(new_rows(dataset.events, len(units)).changed(slice(None), **cells))
    )
