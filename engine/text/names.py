"""Spellings that differ in case, spacing or accents are one name."""

import re
import unicodedata
from functools import lru_cache

import numpy as np

from engine.arrays import Ints, Texts

_MANY = 20_000
_SPACE_NOT_BETWEEN_DIGITS = re.compile(r"(?<!\d) | (?!\d)")
_DIGITS = re.compile(r"(\d{1,18})", re.ASCII)


def plain_letters(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not "\u0300" <= c <= "\u036f")


@lru_cache(maxsize=65536)
def fold(name: str) -> str:
    return _SPACE_NOT_BETWEEN_DIGITS.sub("", " ".join(plain_letters(name).split())).removesuffix(".")


@lru_cache(maxsize=65536)
def natural_order(name: str) -> tuple[str | int, ...]:
    """A sort key that puts P-2 before P-10."""
    return tuple(int(part) if index % 2 else part for index, part in enumerate(_DIGITS.split(fold(name))))


def distinct(values: np.ndarray) -> tuple[Ints, Texts]:
    """Each value's code, and the distinct values in order of appearance."""
    from pandas import factorize  # late: pandas is slow to load, and the window opens without it

    shared = None
    if values.dtype == object and len(values) > _MANY and repeats_its_objects(values):
        # Addresses are several times quicker to compare than texts.
        shared, addresses = factorize(np.frombuffer(values.tobytes(), np.intp))
        first = np.empty(len(addresses), dtype=np.int64)
        first[shared] = np.arange(len(values))
        values = values[first]
    codes, uniques = factorize(values, use_na_sentinel=False)
    return (codes if shared is None else codes[shared]).astype(np.int64, copy=False), np.asarray(uniques, dtype=object)


def repeats_its_objects(values: Texts) -> bool:
    """Whether equal cells are mostly one object, as the readers of files and the importer leave them."""
    return len(set(map(id, values[:_MANY]))) < 0.6 * min(len(values), _MANY)


def unify(spellings: Texts) -> tuple[Ints, tuple[str, ...]]:
    """Each spelling's index into the sorted names, or -1 for a blank. A name takes its commonest spelling."""
    codes, spelled = distinct(spellings)
    uses = np.bincount(codes, minlength=len(spelled)).tolist()
    keys = [fold(spelling) for spelling in spelled]
    best: dict[str, tuple[int, bool, str]] = {}
    for key, spelling, count in zip(keys, spelled, uses, strict=True):
        rank = (count, not (spelling.isupper() or spelling.islower()), spelling)
        if key and rank > best.get(key, (0, False, "")):
            best[key] = rank
    ordered = sorted(best, key=lambda key: (natural_order(key), key))
    index = {key: position for position, key in enumerate(ordered)}
    renumbered = np.array([index.get(key, -1) for key in keys], dtype=np.int64)
    return renumbered[codes], tuple(best[key][2] for key in ordered)


def are_among(spellings: Texts, names: tuple[str, ...]) -> np.ndarray:
    codes, spelled = distinct(spellings)
    wanted = {fold(name) for name in names}
    return np.array([fold(spelling) in wanted for spelling in spelled], dtype=bool)[codes]
