"""Which rows and assets of a dataset lie in a scope, and how to name the scope."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.dataset import Dataset, field_column
from engine.log.periods import period_name
from engine.log.scope import BLANK, Scope
from engine.text import phrases
from engine.text.unifying import are_among, unify_spellings

_LEAST_CONSTANT_SHARE = 0.95  # of the rows; a few slips do not stop a field from belonging to the asset
_MOST_NAMES_IN_RECORD = 20
# What fits in a title or on a button.
_MOST_NAMES_IN_TITLE = 3
_MOST_LETTERS_IN_TITLE = 60


def has_chosen_fields(dataset: Dataset, scope: Scope) -> Bools:
    """Return for each event whether all its fields have values that the scope keeps."""
    is_chosen = np.ones(len(dataset.events), dtype=bool)
    for name, values in scope.fields:
        is_chosen &= are_among(dataset.events[field_column(name)], values)
    return is_chosen


def are_assets_in_scope(dataset: Dataset, scope: Scope) -> Bools:
    """Return for each asset of the dataset whether it lies in the scope.

    A field such as the line belongs to the asset, so a limit on it narrows the fleet. A field such as the shift belongs
    to the event, so all assets stay at risk.
    """
    asset_of_row, _, names = dataset.named_assets
    is_chosen = are_names_chosen(names, scope.assets)
    rows = dataset.usable & (asset_of_row >= 0)
    asset = asset_of_row[rows]
    for name, values in scope.fields:
        cells = dataset.events[field_column(name)][rows]
        value_numbers, _ = unify_spellings(cells)
        if is_constant_per_asset(asset, value_numbers):
            is_chosen &= np.bincount(asset[are_among(cells, values)], minlength=len(names)) > 0
    return is_chosen


def are_names_chosen(names: tuple[str, ...], wanted: tuple[str, ...] | None) -> Bools:
    """Return for each name whether it is among the wanted ones, in any spelling. None wants all."""
    if wanted is None:
        return np.ones(len(names), dtype=bool)
    return are_among(np.array(names, dtype=object), wanted)


def is_constant_per_asset(asset: Ints, value: Ints, least_share: float = _LEAST_CONSTANT_SHARE) -> bool:
    """Return whether at least this share of the rows have their asset's commonest value.

    `asset` and `value` are numbers, one per row. Blank values (-1) are not counted. Nor is one row of each asset,
    because a single row always agrees with itself.
    """
    asset = asset[value >= 0]
    value = value[value >= 0]
    value_count = value.max(initial=0) + 1
    pairs, rows_per_pair = np.unique(asset * value_count + value, return_counts=True)
    rows_with_commonest = np.zeros(asset.max(initial=0) + 1, dtype=np.int64)
    np.maximum.at(rows_with_commonest, pairs // value_count, rows_per_pair)
    asset_count = np.count_nonzero(rows_with_commonest)
    return bool(rows_with_commonest.sum() - asset_count >= least_share * (len(asset) - asset_count))


def describe_scope(scope: Scope, dataset: Dataset) -> list[tuple[str, str]]:
    """Return each part of a scope as a label and a text, for the record of how a result was made."""

    def listed(names: tuple[str, ...] | None) -> str:
        return "all" if names is None else phrases.listing(names, _MOST_NAMES_IN_RECORD)

    edges = []
    if scope.start is not None:
        edges.append(f"from {dataset.show_time(scope.start)}")
    if scope.end is not None:
        edges.append(f"to {dataset.show_time(scope.end)}")
    return [
        ("Assets", listed(scope.assets)),
        ("Modes", listed(scope.modes)),
        *((name, listed(tuple(value or BLANK for value in values))) for name, values in scope.fields),
        ("Period", " ".join(edges) or "all"),
    ]


def scope_name(scope: Scope, dated: bool, labels: Mapping[str, str]) -> str:
    """Return a short name such as 'P-203 · Seal leak · Shift: Night · 2024'. It is empty for the whole log."""
    parts = []
    if scope.assets is not None:
        parts.append(list_or_count([labels.get(asset, asset) for asset in scope.assets], "assets"))
    if scope.modes is not None:
        parts.append(list_or_count(list(scope.modes), "modes"))
    for name, values in scope.fields:
        parts.append(f"{name}: {list_or_count([value or BLANK for value in values], 'values')}")
    period = period_name(scope, dated)
    if not any(parts):
        return period[:1].upper() + period[1:]
    return " · ".join(part for part in (*parts, period) if part)


def list_or_count(names: list[str], plural: str) -> str:
    """Return the names as a list in words if that is short, or else their number, such as '12 assets'."""
    is_short = 0 < len(names) <= _MOST_NAMES_IN_TITLE and sum(map(len, names)) <= _MOST_LETTERS_IN_TITLE
    if is_short or len(names) == 1:
        return phrases.listing(names)
    return f"{len(names):,} {plural}"
