"""Turns free text and untidy codes into a few failure modes."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from engine.arrays import Ints, Texts
from engine.log.names import distinct, fold, plain_letters

UNMATCHED = "Other"
_WORD = re.compile(r"[^\W\d_]{3,}")


@dataclass(frozen=True)
class KeywordRule:
    """A keyword matches the start of a word: 'leak' finds 'Leaking'."""

    keywords: tuple[str, ...]
    mode: str

    def pattern(self) -> re.Pattern[str]:
        words = [r"\s+".join(map(re.escape, plain_letters(word).split())) for word in self.keywords if word.strip()]
        return re.compile(rf"(?<![^\W_])(?:{'|'.join(words)})" if words and self.mode else r"(?!)")


@dataclass(frozen=True)
class ModeRules:
    renames: tuple[tuple[str, str], ...] = ()  # two modes with one new name are merged
    keywords: tuple[KeywordRule, ...] = ()  # the first that matches wins
    override: bool = False  # keyword rules also replace a mode that the row already has

    def apply(self, modes: Texts, descriptions: Texts) -> Texts:
        result = modes
        if self.renames:
            codes, spelled = distinct(modes)
            new_names = {fold(old): new for old, new in self.renames}
            result = np.array([new_names.get(fold(mode), mode) for mode in spelled], dtype=object)[codes]
        if not self.keywords:
            return result
        rule = self.matches(modes, descriptions)
        assigned = np.array([*(each.mode for each in self.keywords), UNMATCHED], dtype=object)[rule]
        return np.where((rule >= 0) | (result == ""), assigned, result)

    def matches(self, modes: Texts, descriptions: Texts) -> Ints:
        """Per row: the index of the keyword rule that assigns its mode, or -1."""
        codes, texts = distinct(modes + " " + descriptions if self.override else descriptions)
        patterns = [rule.pattern() for rule in self.keywords]
        first = [
            next((index for index, pattern in enumerate(patterns) if pattern.search(text)), -1)
            for text in map(plain_letters, texts)
        ]
        rule = np.array(first, dtype=np.int64)[codes]
        return rule if self.override else np.where(modes == "", rule, -1)


def frequent_words(texts: Texts, filler: Collection[str], most: int = 80) -> list[tuple[str, int]]:
    """The words that the most rows contain."""
    codes, spelled = distinct(texts)
    rows: Counter[str] = Counter()
    for text, uses in zip(spelled, np.bincount(codes).tolist(), strict=True):
        for word in dict.fromkeys(_WORD.findall(plain_letters(text))):
            if word not in filler:
                rows[word] += uses
    return rows.most_common(most)


def is_free_text(distinct_values: int, rows: int) -> bool:
    return distinct_values > 60 and distinct_values > 0.3 * rows
