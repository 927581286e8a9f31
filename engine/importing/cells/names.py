"""Recognises two ways in which people write the names of assets and failure modes: placeholders, and tick columns."""

import re

import numpy as np

from engine.arrays import Texts
from engine.text.unifying import factorize_values

# A log has a tick column for each mode if there are this many, and nearly no row fills two.
_MIN_TICK_COLUMNS = 3
_MIN_SHARE_WITH_ONE_TICK = 0.95

_PUNCTUATION = re.compile(r"[\W_]+")
_ZERO = re.compile(r"0+")
_ONE = re.compile(r"0*1")


def without_placeholders(names: Texts) -> Texts:
    """Return the names of assets, with a blank for each 0 and for punctuation alone. People type those for "none".

    Where there is an asset 1 as well, the assets are numbered from 0, and 0 stays.
    """
    codes, distinct_names = factorize_values(names)
    is_numbered_from_zero = any(map(_ONE.fullmatch, distinct_names))
    is_placeholder = [
        bool(_PUNCTUATION.fullmatch(name) or (_ZERO.fullmatch(name) and not is_numbered_from_zero))
        for name in distinct_names
    ]
    return np.where(np.array(is_placeholder)[codes], "", names) if any(is_placeholder) else names


def are_tick_columns(columns: list[Texts]) -> bool:
    """Return whether there are several columns, and nearly every row fills at most one of them."""
    if len(columns) < _MIN_TICK_COLUMNS:
        return False
    ticks_per_row = np.sum([column != "" for column in columns], axis=0)
    return bool(np.mean(ticks_per_row <= 1) > _MIN_SHARE_WITH_ONE_TICK)
