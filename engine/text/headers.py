"""What the words of a column's header speak of, in any of the known languages."""

import re
from functools import lru_cache

from engine.text.word_lists import find_topics

_REPEAT_NUMBER = re.compile(r"(?: \(\d+\)|\.\d)$")  # 'Date (2)' or 'Date.1'
_NUMBER_SIGN = re.compile(r"№|#|\b[Nn]\.? ?[°º]")
_DIGITS_AFTER_LETTERS = re.compile(r"(?<=[^\W\d])\d+")
_UNNAMED = re.compile(r"(Column|Unnamed:|Spalte|Colonne|Columna|Coluna) ?([A-Z]{1,3}|\d+)")


@lru_cache(maxsize=4096)
def header_terms(header: str) -> frozenset[str]:
    """Return what the header's words speak of: 'REPAIR_DATE' gives repair and date."""
    if is_unnamed(header):
        return frozenset()
    header = _REPEAT_NUMBER.sub("", header).replace("%", " percent ")
    header = _NUMBER_SIGN.sub(" no ", header)
    return find_topics("terms", _DIGITS_AFTER_LETTERS.sub(" ", header))


def is_unnamed(header: str) -> bool:
    """Return whether the header is one that a program gives to a column without any, such as 'Column C'."""
    return bool(_UNNAMED.fullmatch(header))
