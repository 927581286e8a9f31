"""Adds a separate list of assets to a dataset. It gives their starts, ends, groups and operating hours."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.typed import new_rows
from engine.importing.conversion.asset_rows import asset_records, with_starts_within_export
from engine.importing.files.grid import Grid
from engine.importing.guessing.headers import KNOWN_HEADER_POINTS, header_evidence
from engine.importing.guessing.sheets import choose_sheets
from engine.importing.life_tables.codes import life_terms
from engine.importing.mapping import Mapping, Role
from engine.importing.table import SourceTable, make_table
from engine.log.dataset import EVENT_SCHEMA, Dataset, EventKind
from engine.log.records import Records
from engine.progress import Progress
from engine.text.normalizing import fold_name

# The roles choose their columns in this order. The asset is last, because a header such as 'Asset group' fits it too.
_ROLES_OF_A_LIST = (Role.HOURS_PER_WEEK, Role.GROUP, Role.UNTIL, Role.SINCE, Role.ASSET)
_SIMILAR_ROLE = {Role.SINCE: Role.START, Role.UNTIL: Role.END}  # in a list, 'Start' is the start of observation
_LIFE_TERM_OF_ROLE = {Role.SINCE: "entry", Role.UNTIL: "present"}
_WEAK_HEADER_POINTS = 2  # a header needs more than this to take a role


def with_asset_list(dataset: Dataset, grids: Sequence[Grid], date_order: str, progress: Progress) -> Dataset:
    """Return the dataset with the list in `grids` added.

    The list's values replace those of the same assets. Assets that never failed are added.
    """
    table = make_table(choose_sheets(grids).chosen[:1])
    listed = _read_list(table, dataset, date_order, progress)
    dataset = replace(dataset, assets=_updated_assets(dataset.assets, listed))
    return _with_survivors(dataset) if dataset.lives else with_starts_within_export(dataset)


def _read_list(table: SourceTable, dataset: Dataset, date_order: str, progress: Progress) -> Records:
    """Return the assets in the list. Its times are read like the dataset's: as dates, or as ages in the same unit."""
    header_of_role = _choose_headers(table.headers, dataset.dated)
    if Role.ASSET not in header_of_role:
        raise InputError("An asset list needs a column Asset, and may have Start, End, Group and Hours per week.")
    mapping = Mapping(
        columns={role: (header,) for role, header in header_of_role.items()},
        date_order=date_order,
        age_unit=dataset.unit,
    )
    reader = ColumnReader(table, mapping, progress)
    reader.dated = dataset.dated
    rows = Records.of(EVENT_SCHEMA, len(table), asset=reader.joined_text(Role.ASSET), row=table.row_numbers)
    return asset_records(reader, rows, list_all=True)


def _choose_headers(headers: list[str], dated: bool) -> dict[Role, str]:
    """Return the best header for each role that the list has. No header takes two roles."""
    free_headers = list(headers)
    header_of_role = {}
    for role in _ROLES_OF_A_LIST:
        points = [_header_points(role, header, dated) for header in free_headers]
        if points and max(points) > _WEAK_HEADER_POINTS:
            header_of_role[role] = free_headers.pop(points.index(max(points)))
    return header_of_role


def _header_points(role: Role, header: str, dated: bool) -> float:
    """Return how strongly a header of the list speaks for a role."""
    if not dated and _LIFE_TERM_OF_ROLE.get(role) in life_terms(header):
        return KNOWN_HEADER_POINTS
    points = header_evidence(role, header)
    if role in _SIMILAR_ROLE:
        return max(points, header_evidence(_SIMILAR_ROLE[role], header))
    return points


def _updated_assets(assets: Records, listed: Records) -> Records:
    """Return the assets with each value that the list gives for them, followed by the assets that only the list has."""
    list_row_of_name = {fold_name(name): row for row, name in enumerate(listed["asset"])}
    list_rows = np.array([list_row_of_name.get(fold_name(name), -1) for name in assets["asset"]], dtype=int)
    is_in_list = list_rows >= 0
    asset_rows = np.flatnonzero(is_in_list)
    matches = listed.take(list_rows[is_in_list])
    for column in ("start", "end", "group", "hours_per_week"):
        is_given = ~matches.is_blank(column)
        assets = assets.changed(asset_rows[is_given], **{column: matches[column][is_given]})
    return assets.joined(listed.without(list_rows[is_in_list]))


def _with_survivors(dataset: Dataset) -> Dataset:
    """Return life data with a survivor for each listed unit that has an end, but no row in the life table."""
    asset_of_event, listed_assets, _ = dataset.named_assets
    is_survivor = ~np.isin(listed_assets, asset_of_event) & ~dataset.assets.is_blank("end")
    units = dataset.assets.take(is_survivor)
    survivors = new_rows(dataset.events, len(units)).changed(
        slice(None), asset=units["asset"], time=units["end"], kind=EventKind.RUNNING.value
    )
    return replace(dataset, events=dataset.events.joined(survivors))
