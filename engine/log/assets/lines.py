"""Which production line each row belongs to. Any stop halts its whole line."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.dataset import Dataset, field_column
from engine.text.unifying import unify_spellings

ONLY_LINE = "The line"


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines of a log. An asset name can occur in several lines, as 'Oven' does in a bakery."""

    names: tuple[str, ...]
    of_record: Ints  # the line of each row of the dataset; -1 if it has none
    member_line: Ints  # with `member_asset`: each pair of a line and an asset in it
    member_asset: Ints  # index into EventLog.assets


def line_numbers(dataset: Dataset) -> tuple[Ints, tuple[str, ...]]:
    """Return each row's line number (-1 if it has none) and the lines' names, which are empty if lines are unknown.

    A row whose line is blank takes the line that its asset has most often.
    """
    if dataset.one_line:
        return np.zeros(len(dataset.events), dtype=np.int64), (ONLY_LINE,)
    columns = [dataset.events[field_column(name)] for name in dataset.line_fields if name in dataset.fields]
    if not columns:
        return np.full(len(dataset.events), -1), ()
    cells = columns[0]
    for column in columns[1:]:
        cells = np.where((cells != "") & (column != ""), cells + " / " + column, cells + column)
    line, names = unify_spellings(cells)
    asset, _, asset_names = dataset.named_assets
    is_known = (line >= 0) & (asset >= 0) & dataset.has_named_asset
    pairs, rows_per_pair = np.unique(asset[is_known] * len(names) + line[is_known], return_counts=True)
    pair_asset, pair_line = np.divmod(pairs[np.argsort(rows_per_pair, kind="stable")], max(len(names), 1))
    usual_line = np.full(len(asset_names) + 1, -1)  # the last entry serves the rows that name no asset
    usual_line[pair_asset] = pair_line  # the commonest is written last
    return np.where(line >= 0, line, usual_line[asset]), names


def lines_of(dataset: Dataset, rows: Bools, is_kept_asset: Bools) -> Lines | None:
    """Return the lines that these rows of the kept assets belong to, or None if the dataset names no lines."""
    line, names = line_numbers(dataset)
    if not names or not dataset.dated:
        return None
    asset = dataset.named_assets.of_events
    rows = rows & (line >= 0) & (asset >= 0) & is_kept_asset[asset]
    member_asset, member_line = np.divmod(np.unique(asset[rows] * len(names) + line[rows]), len(names))
    new_number = np.cumsum(is_kept_asset) - 1
    return Lines(names, line, member_line, new_number[member_asset])
