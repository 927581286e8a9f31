"""Finds the distinct values of a column, and the spellings among them that are one name."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Ints, Texts
from engine.text.normalizing import fold_name, natural_sort_key

_LONG_COLUMN = 20_000  # cells; in a shorter column, comparing addresses saves too little time
_MAX_OBJECTS_PER_CELL = 0.6  # with more distinct objects than this, most texts must still be compared


class _SpellingRank(NamedTuple):
    """Of two spellings of one name, the one with the greater rank is shown."""

    cells: int
    has_mixed_case: bool
    spelling: str


def factorize_values(values: np.ndarray) -> tuple[Ints, Texts]:
    """Return a code for each value, and the distinct values in order of appearance.

    A code is an index into the distinct values: ['b', 'a', 'b'] gives [0, 1, 0] and ['b', 'a'].
    """
    from pandas import factorize  # late: pandas is slow to load, and the window opens without it

    if values.dtype == object and len(values) > _LONG_COLUMN and shares_equal_objects(values):
        # Addresses are several times quicker to compare than texts, so only one cell per object is read.
        object_codes, addresses = factorize(np.frombuffer(values.tobytes(), np.intp))
        cell_of_object = np.empty(len(addresses), dtype=np.int64)
        cell_of_object[object_codes] = np.arange(len(values))
        code_of_object, uniques = factorize(values[cell_of_object], use_na_sentinel=False)
        codes = code_of_object[object_codes]
    else:
        codes, uniques = factorize(values, use_na_sentinel=False)
    return codes.astype(np.int64, copy=False), np.asarray(uniques, dtype=object)


def shares_equal_objects(values: Texts) -> bool:
    """Return whether equal cells are mostly one Python object, as the file readers and the importer leave them."""
    sample = values[:_LONG_COLUMN]
    return len(set(map(id, sample))) < _MAX_OBJECTS_PER_CELL * len(sample)


def unify_spellings(spellings: Texts) -> tuple[Ints, tuple[str, ...]]:
    """Return each cell's index into the sorted names (-1 for a blank cell), and the names.

    Spellings that differ only in case, spaces or accents are one name. The name takes its commonest spelling.
    """
    codes, unique_spellings = factorize_values(spellings)
    cell_counts = np.bincount(codes, minlength=len(unique_spellings)).tolist()
    keys = [fold_name(spelling) for spelling in unique_spellings]

    best: dict[str, _SpellingRank] = {}
    for key, spelling, cells in zip(keys, unique_spellings, cell_counts, strict=True):
        rank = _SpellingRank(cells, not (spelling.isupper() or spelling.islower()), spelling)
        if key and (key not in best or rank > best[key]):
            best[key] = rank

    sorted_keys = sorted(best, key=lambda key: (natural_sort_key(key), key))
    index_of_key = {key: index for index, key in enumerate(sorted_keys)}
    index_of_spelling = np.array([index_of_key.get(key, -1) for key in keys], dtype=np.int64)
    return index_of_spelling[codes], tuple(best[key].spelling for key in sorted_keys)


def are_among(spellings: Texts, names: tuple[str, ...]) -> Bools:
    """Return for each cell whether it is one of the names, in any spelling."""
    codes, unique_spellings = factorize_values(spellings)
    wanted_keys = {fold_name(name) for name in names}
    return np.array([fold_name(spelling) in wanted_keys for spelling in unique_spellings], dtype=bool)[codes]
