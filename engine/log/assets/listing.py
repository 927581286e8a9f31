"""The table of assets, as it is read, shown and edited.

The window shows every asset, but a dataset keeps rows only for those that something was said about. The other rows
are implied: they are shown only because events name the asset.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.log.dataset import ASSET_SCHEMA, NO_ASSET, Dataset
from engine.log.records import Records
from engine.text.normalizing import fold_name


def value_per_asset(dataset: Dataset, column: str, default: float | str) -> np.ndarray:
    """Return each asset's value in a column of the table of assets, taken from any of its rows that has one."""
    _, asset_of_row, names = dataset.named_assets
    values = np.full(len(names), default, dtype=dataset.assets[column].dtype)
    is_given = ~dataset.assets.is_blank(column) & (asset_of_row >= 0)
    values[asset_of_row[is_given]] = dataset.assets[column][is_given]
    return values


def listed_assets(dataset: Dataset, names: tuple[str, ...]) -> Records:
    """Return the dataset's rows of assets in their order, with an implied row for each other name in its place."""
    return _with_implied_rows(dataset.assets, names)


@lru_cache(maxsize=1)  # most edits change neither the table of assets nor the names
def _with_implied_rows(assets: Records, names: tuple[str, ...]) -> Records:
    stated_keys = [fold_name(name) for name in assets["asset"]]
    known_keys = set(stated_keys)
    if len(names) == 1 and known_keys == {""}:
        return assets  # the one system has no name
    implied_places = [
        place for place, name in enumerate(names) if fold_name(name) not in known_keys and name != NO_ASSET
    ]
    if not implied_places:
        return assets
    implied_names = [names[place] for place in implied_places]
    implied_rows = Records.of(ASSET_SCHEMA, len(implied_names), asset=implied_names, implied=1)
    places = [*_places_of_stated_rows(stated_keys, names), *implied_places]
    return assets.joined(implied_rows).take(np.argsort(places, kind="stable"))


def _places_of_stated_rows(stated_keys: list[str], names: tuple[str, ...]) -> list[int]:
    """Return where each stated row belongs among the names. The places never fall, so the rows keep their order."""
    place_of_key = {fold_name(name): place for place, name in enumerate(names)}
    # A new name goes to the end, and a row without a name stays behind the row above it.
    places = [place_of_key.get(key, len(names) if key else -1) for key in stated_keys]
    return np.maximum.accumulate(places).tolist()


def without_implied_rows(dataset: Dataset, touched: Sequence[int]) -> Dataset:
    """Return the dataset without its implied rows, except those that an edit has touched.

    Otherwise a mistyped name would live on as an asset that never fails.
    """
    assets = dataset.assets.changed(list(touched), implied=0)
    return replace(dataset, assets=assets.take(assets["implied"] == 0))


def grouped_by_prefix(dataset: Dataset, parts: int) -> Dataset:
    """Return the dataset with each asset in the group that the first parts of its name give.

    'PLT1-PUMP-07' is in the group 'PLT1' by one part, and in 'PLT1-PUMP' by two. A name with too few parts gives the
    letters before its first digit, so 'K7' is in 'K'. Any other name is a group of its own.
    """
    first_parts = rf"[^\W_]+(?:[\W_]+[^\W_]+){{{parts - 1}}}(?=[\W_])"
    letters_before_digit = r"[^\W\d_]+(?=\d)"
    prefix = re.compile(f"{first_parts}|{letters_before_digit}")

    def group_of(name: str) -> str:
        match = prefix.match(name)
        return match[0] if match else name

    assets = listed_assets(dataset, dataset.named_assets.names)
    groups = [group_of(name) for name in assets["asset"]]
    return replace(dataset, assets=assets.changed(slice(None), group=groups, implied=0))
