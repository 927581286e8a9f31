"""Turns free text and untidy codes into a few failure modes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine.arrays import Texts
from engine.modes.proposal import Examples, Proposal
from engine.modes.spelling import REMEMBERED_TEXTS, plain_text
from engine.text.names import distinct, fold, plain_letters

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
    override: bool = False  # rules and suggestions also replace a mode that the row already has
    confirmed: Examples = ()  # by text_key, the latest last
    proposal: Proposal | None = None

    @property
    def assigns(self) -> bool:
        """Whether any mode comes from a description."""
        return bool(self.keywords or self.confirmed or self.proposal)

    def renamed(self, modes: Texts) -> Texts:
        if not self.renames:
            return modes
        codes, spelled = distinct(modes)
        new_names = {fold(old): new for old, new in self.renames}
        return np.array([new_names.get(fold(mode), mode) for mode in spelled], dtype=object)[codes]

    def first_matches(self, texts: Iterable[str]) -> list[int]:
        """Per text: the index of the first keyword rule that matches it, or -1."""
        return list(map(_matcher(self.keywords), texts))

    def confirming(self, texts: Iterable[str], mode: str) -> ModeRules:
        keys = dict.fromkeys(map(text_key, texts), mode)
        return replace(self, confirmed=(*(pair for pair in self.confirmed if pair[0] not in keys), *keys.items()))

    def calling(self, old: str, new: str) -> ModeRules:
        """With another name for a mode that comes from descriptions. With no name, the mode is dropped."""

        def called(mode: str) -> str:
            return new if fold(mode) == fold(old) else mode

        def pairs(examples: Examples) -> Examples:
            return tuple((text, called(mode)) for text, mode in examples if called(mode))

        proposal = self.proposal and replace(
            self.proposal,
            modes=tuple(replace(own, name=called(own.name)) for own in self.proposal.modes if called(own.name)),
            examples=pairs(self.proposal.examples),
            background=pairs(self.proposal.background),
        )
        keywords = tuple(replace(rule, mode=called(rule.mode) or rule.mode) for rule in self.keywords)
        return replace(self, keywords=keywords, confirmed=pairs(self.confirmed), proposal=proposal)


def text_key(text: str) -> str:
    """Descriptions that differ only in case, accents and punctuation are one."""
    return plain_text(text) or text.strip()


@lru_cache(maxsize=2)
def _matcher(keywords: tuple[KeywordRule, ...]) -> Callable[[str], int]:
    patterns = [rule.pattern() for rule in keywords]

    @lru_cache(maxsize=REMEMBERED_TEXTS)
    def first(text: str) -> int:
        plain = plain_letters(text)
        return next((index for index, pattern in enumerate(patterns) if pattern.search(plain)), -1)

    return first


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
