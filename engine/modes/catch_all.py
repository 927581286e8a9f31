"""Recognises catch-all modes such as Other and Unknown, which say nothing about what went wrong.

Their words are in the section [catch_all] of resources/words.
"""

import re
from functools import lru_cache

import numpy as np

from engine.arrays import Bools
from engine.text.normalizing import MODE_NAME_STYLE, normalize_words
from engine.text.word_lists import section_matcher

_OPTIONAL_CODE = re.compile(r"(\w*\d\w* )?")  # a word with a digit in it, such as "99" or "z01"


def are_real_modes(modes: tuple[str, ...]) -> Bools:
    """Return for each mode whether it says what went wrong. A catch-all does not."""
    return np.array([not _is_catch_all(mode) for mode in modes])


@lru_cache(maxsize=65536)
def _is_catch_all(mode: str) -> bool:
    """Return whether a mode is a listed name, with at most a code before it and a noun after it: '99 Other faults'."""
    words = normalize_words(mode, MODE_NAME_STYLE)
    matches = section_matcher("catch_all", MODE_NAME_STYLE).find(words)
    if not matches:
        return False
    allowed_endings = {""} | {f" {match.entry.letters}" for match in matches if match.entry.key == "noun"}
    for name in (match for match in matches if match.entry.key == "name"):
        if _OPTIONAL_CODE.fullmatch(words[: name.start]) and words[name.end :] in allowed_endings:
            return True
    return False
