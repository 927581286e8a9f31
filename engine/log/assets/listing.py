"""The Assets table shows every asset, but a dataset keeps rows only for those that something was said about."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.log.dataset import ASSET_SCHEMA, NO_ASSET, Dataset
from engine.log.records import Records
from engine.text.normalizing import fold_name


def listed_assets(dataset: Dataset, names: tuple[str, ...]) -> Records:
    """The dataset's rows in their own order, with an implied row for each other name in its sorted place."""
    return _listed(dataset.assets, names)


@lru_cache(maxsize=1)
def _listed(assets: Records, names: tuple[str, ...]) -> Records:
    stated = [fold_name(name) for name in assets["asset"]]
    known = set(stated)
    if len(names) == 1 and "" in known and len(known) == 1:
        return assets  # the one system has no name
    implied = [(place, name) for place, name in enumerate(names) if fold_name(name) not in known and name != NO_ASSET]
    if not implied:
        return assets
    place_of = {fold_name(name): place for place, name in enumerate(names)}
    places = np.maximum.accumulate([place_of.get(key, len(names) if key else -1) for key in stated] or [0])
    rows = assets.joined(Records.of(ASSET_SCHEMA, len(implied), asset=[name for _, name in implied], implied=1))
    return rows.take(np.argsort([*places[: len(stated)], *(place for place, _ in implied)], kind="stable"))


def without_implied_rows(dataset: Dataset, touched: Sequence[int]) -> Dataset:
    """Otherwise a mistyped name would live on as an asset that never fails."""
    assets = dataset.assets.changed(list(touched), implied=0)
    return replace(dataset, assets=assets.take(assets["implied"] == 0))


def grouped_by_prefix(dataset: Dataset, parts: int) -> Dataset:
    """'PLT1-PUMP-07' is in the group 'PLT1' by one part, and in 'PLT1-PUMP' by two."""
    assets = listed_assets(dataset, dataset.named_assets[2])
    prefix = re.compile(rf"[^\W_]+(?:[\W_]+[^\W_]+){{{parts - 1}}}(?=[\W_])|[^\W\d_]+(?=\d)")
    groups = [found[0] if (found := prefix.match(name)) else name for name in assets["asset"]]
    return replace(dataset, assets=assets.changed(slice(None), group=groups, implied=0))
