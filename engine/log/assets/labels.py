"""Puts an asset's name beside its code, where a column holds one."""

import re

import numpy as np

from engine.arrays import Ints
from engine.log.dataset import NO_ASSET, Dataset, field_column
from engine.log.selecting import is_property
from engine.text.normalizing import fold_name
from engine.text.unifying import unify_spellings

_WORD = re.compile(r"[^\W\d_]{4}|[^\W\x00-\u052f]{2}")
_SAMPLE, _LONGEST_NAME, _FEWEST_REPEATS = 20_000, 60, 10


def asset_labels(dataset: Dataset) -> dict[str, str]:
    """'10004417' gives '10004417 (Jaw crusher)'. A name is in words, stays with its asset, and tells many apart."""
    of_events, _, assets = dataset.named_assets
    rows = np.flatnonzero((of_events >= 0) & (of_events != (*assets, NO_ASSET).index(NO_ASSET)))
    if dataset.lives or len(assets) < 2 or _share_in_words(assets) > 0.5:
        return {}
    sample = rows[:: len(rows) // _SAMPLE + 1]
    scores = {own: _variety(dataset, own, sample) for own in (*map(field_column, dataset.fields), "description")}
    if scores[best := max(scores, key=scores.__getitem__)] <= 0.35:
        return {}
    codes, names = unify_spellings(dataset.events[best][rows])
    pairs, counts = np.unique((of_events[rows] * len(names) + codes)[codes >= 0], return_counts=True)
    usual = dict(divmod(pair, len(names)) for pair in pairs[np.argsort(counts, kind="stable")].tolist())
    return {assets[asset]: _label(assets[asset], names[name]) for asset, name in usual.items()}


def _variety(dataset: Dataset, column: str, rows: Ints) -> float:
    """Its values for each asset, or 0 if it is no name."""
    asset, (codes, names) = dataset.named_assets[0][rows], unify_spellings(dataset.events[column][rows])
    asset, codes = asset[codes >= 0], codes[codes >= 0]
    if (
        len(codes) < 0.3 * len(rows)
        or len(codes) < len(np.unique(asset)) + _FEWEST_REPEATS
        or _share_in_words(names) < 0.7
    ):
        return 0.0
    one_each = codes[np.unique(asset, return_index=True)[1]]
    kinds = len(np.unique(one_each))
    return kinds / len(one_each) if kinds > 1 and is_property(asset, codes, 0.85) else 0.0


def _share_in_words(names: tuple[str, ...]) -> float:
    return float(np.mean([bool(_WORD.search(name)) for name in names[:: len(names) // 500 + 1]]))


def _label(code: str, name: str) -> str:
    if len(name) > _LONGEST_NAME or fold_name(name) == fold_name(code):
        return code
    return name if name.startswith(f"{code} ") else f"{code} ({name})"
