"""Puts an asset's name beside its code, where a column holds one."""

import re

import numpy as np

from engine.arrays import Ints
from engine.log.dataset import Dataset, field_column
from engine.log.selecting import is_constant_per_asset
from engine.text.normalizing import fold_name
from engine.text.unifying import unify_spellings

# Four letters in a row, or two of a script beyond Latin, Greek and Cyrillic, such as Chinese.
_WORD = re.compile(r"[^\W\d_]{4}|[^\W\x00-\u052f]{2}")
_SAMPLED_ROWS = 20_000
_SAMPLED_TEXTS = 500
_MOST_CODES_IN_WORDS = 0.5  # if a larger share of the assets are in words, they need no name beside them
_LONGEST_NAME = 60  # letters; a longer text is a description

# What a column needs in order to hold names.
_LEAST_FILLED_SHARE = 0.3  # of the rows
_FEWEST_REPEATS = 10  # rows beyond one per asset; only those can show that a text stays with its asset
_LEAST_SHARE_IN_WORDS = 0.7  # of its different texts
_LEAST_CONSTANT_SHARE = 0.85  # of the rows, which must have their asset's commonest text
_LEAST_NAMES_PER_ASSET = 0.35  # a column with fewer different texts holds areas or types


def asset_labels(dataset: Dataset) -> dict[str, str]:
    """Return a label for each asset's code, such as '10004417 (Jaw crusher)', or nothing if no column holds names.

    A column holds names if its texts are words, stay with their assets, and tell many assets apart.
    """
    asset_of_row, _, codes = dataset.named_assets
    if dataset.lives or len(codes) < 2 or _share_in_words(codes) > _MOST_CODES_IN_WORDS:
        return {}
    rows = np.flatnonzero(dataset.has_named_asset)
    column = _column_of_names(dataset, rows)
    if column is None:
        return {}
    name_of_row, names = unify_spellings(dataset.events[column][rows])
    pair_of_row = asset_of_row[rows] * len(names) + name_of_row
    pairs, rows_per_pair = np.unique(pair_of_row[name_of_row >= 0], return_counts=True)
    commonest_last = pairs[np.argsort(rows_per_pair, kind="stable")].tolist()
    commonest_name = dict(divmod(pair, len(names)) for pair in commonest_last)
    return {codes[asset]: _make_label(codes[asset], names[name]) for asset, name in commonest_name.items()}


def _column_of_names(dataset: Dataset, rows: Ints) -> str | None:
    """Return the field or the description that tells most assets apart, or None if none tells enough."""
    sample = rows[:: len(rows) // _SAMPLED_ROWS + 1]
    columns = (*map(field_column, dataset.fields), "description")
    scores = {column: _names_per_asset(dataset, column, sample) for column in columns}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > _LEAST_NAMES_PER_ASSET else None


def _names_per_asset(dataset: Dataset, column: str, rows: Ints) -> float:
    """Return a column's different names divided by the number of assets, or 0 if its texts are not names."""
    name_of_row, names = unify_spellings(dataset.events[column][rows])
    is_filled = name_of_row >= 0
    asset = dataset.named_assets.of_events[rows][is_filled]
    name = name_of_row[is_filled]
    _, first_row_of_asset = np.unique(asset, return_index=True)
    asset_count = len(first_row_of_asset)
    if len(name) < _LEAST_FILLED_SHARE * len(rows) or len(name) < asset_count + _FEWEST_REPEATS:
        return 0.0
    if _share_in_words(names) < _LEAST_SHARE_IN_WORDS:
        return 0.0
    name_count = len(np.unique(name[first_row_of_asset]))
    if name_count > 1 and is_constant_per_asset(asset, name, _LEAST_CONSTANT_SHARE):
        return name_count / asset_count
    return 0.0


def _share_in_words(texts: tuple[str, ...]) -> float:
    """Return the share of the texts that hold a word, and so are more than a code."""
    sample = texts[:: len(texts) // _SAMPLED_TEXTS + 1]
    return float(np.mean([bool(_WORD.search(text)) for text in sample]))


def _make_label(code: str, name: str) -> str:
    if len(name) > _LONGEST_NAME or fold_name(name) == fold_name(code):
        return code
    return name if name.startswith(f"{code} ") else f"{code} ({name})"
