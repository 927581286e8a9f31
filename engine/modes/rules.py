"""The rules that turn free text and untidy codes into a few failure modes.

The field names of `ModeRules` and `KeywordRule` are keys in saved files.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine.arrays import Texts
from engine.modes.descriptions.spelling import CACHED_TEXTS, normalize_description
from engine.modes.proposal import Examples, Proposal
from engine.text.matching import WordEntry, WordMatcher
from engine.text.normalizing import KEYWORD_STYLE, fold_name, normalize_words
from engine.text.unifying import factorize_values

NO_RULE = -1  # in the place of a rule's index

# A list of codes is short, or else its codes repeat often. A column that exceeds both limits is free text.
_MAX_CODES = 60
_MAX_CODES_PER_ROW = 0.3


@dataclass(frozen=True)
class KeywordRule:
    """Gives a mode to each description with one of the keywords.

    A keyword matches the start of a word, so 'leak' finds 'Leaking'.
    """

    keywords: tuple[str, ...]
    mode: str


@dataclass(frozen=True)
class ModeRules:
    """All that decides the mode of a row, apart from the log itself."""

    renames: tuple[tuple[str, str], ...] = ()  # (old, new) for the log's modes; modes with one new name are merged
    keywords: tuple[KeywordRule, ...] = ()  # the first rule that matches wins
    override: bool = False  # rules and suggestions also replace a mode that the row already has
    confirmed: Examples = ()  # the user's corrections by description_key, the latest last
    proposal: Proposal | None = None

    @property
    def assigns_modes(self) -> bool:
        """Whether any mode comes from a description."""
        return bool(self.keywords or self.confirmed or self.proposal)

    def apply_renames(self, modes: Texts) -> Texts:
        """Return a column of the log's modes under their new names."""
        if not self.renames:
            return modes
        codes, unique_modes = factorize_values(modes)
        new_names = {fold_name(old): new for old, new in self.renames}
        return np.array([new_names.get(fold_name(mode), mode) for mode in unique_modes], dtype=object)[codes]

    def first_matching_rules(self, texts: Iterable[str]) -> list[int]:
        """Return for each text the index of the first keyword rule that matches it, or NO_RULE."""
        return list(map(_rule_finder(self.keywords), texts))

    def with_confirmed(self, texts: Iterable[str], mode: str) -> ModeRules:
        """Return the rules with this mode confirmed for these descriptions."""
        corrections = dict.fromkeys(map(description_key, texts), mode)
        earlier = [(key, earlier_mode) for key, earlier_mode in self.confirmed if key not in corrections]
        return replace(self, confirmed=(*earlier, *corrections.items()))

    def with_mode_renamed(self, old: str, new: str) -> ModeRules:
        """Return the rules with another name for a mode that comes from descriptions.

        An empty name drops the mode from the proposal and the corrections. Its keyword rules stay.
        """

        def new_name(mode: str) -> str:
            return new if fold_name(mode) == fold_name(old) else mode

        def renamed_examples(examples: Examples) -> Examples:
            return tuple((text, new_name(mode)) for text, mode in examples if new_name(mode))

        proposal = self.proposal
        if proposal:
            proposal = replace(
                proposal,
                modes=tuple(replace(mode, name=new_name(mode.name)) for mode in proposal.modes if new_name(mode.name)),
                examples=renamed_examples(proposal.examples),
                background=renamed_examples(proposal.background),
            )
        keywords = tuple(replace(rule, mode=new_name(rule.mode) or rule.mode) for rule in self.keywords)
        return replace(self, keywords=keywords, confirmed=renamed_examples(self.confirmed), proposal=proposal)


def description_key(text: str) -> str:
    """Return a key that is equal for descriptions that differ only in case, accents and punctuation."""
    return normalize_description(text) or text.strip()


def is_free_text(distinct_values: int, rows: int) -> bool:
    """Return whether a column with so many distinct values in so many rows is typed freely, and is no list of codes."""
    return distinct_values > _MAX_CODES and distinct_values > _MAX_CODES_PER_ROW * rows


@lru_cache(maxsize=2)
def _rule_finder(rules: tuple[KeywordRule, ...]) -> Callable[[str], int]:
    """Return a function that gives the index of the first rule that matches a text. It remembers its answers."""
    rule_of_keyword: dict[str, int] = {}
    for index, rule in enumerate(rules):
        if rule.mode:
            for keyword in rule.keywords:
                rule_of_keyword.setdefault(normalize_words(keyword, KEYWORD_STYLE), index)
    matcher = WordMatcher(WordEntry(keyword, key=keyword, ends_word=False) for keyword in rule_of_keyword)

    @lru_cache(maxsize=CACHED_TEXTS)
    def first_rule(text: str) -> int:
        matches = matcher.find(normalize_words(text, KEYWORD_STYLE))
        return min([rule_of_keyword[match.entry.key] for match in matches]) if matches else NO_RULE

    return first_rule
