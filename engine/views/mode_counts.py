"""The counts that the editor of failure modes shows while the user writes rules."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from engine.arrays import Texts
from engine.log.dataset import Dataset
from engine.modes.labelling import label_rows
from engine.modes.rules import NO_RULE, ModeRules
from engine.text.normalizing import plain_letters
from engine.text.unifying import factorize_values, unify_spellings
from engine.text.word_lists import word_set

_MAX_LISTED = 300  # modes or texts
_MAX_LISTED_WORDS = 80
_POSSIBLE_KEYWORD = re.compile(r"[^\W\d_]{3,}")  # three or more letters


@dataclass(frozen=True)
class ModeCounts:
    """Numbers of failure rows. Each list of pairs holds names with their rows, the commonest first."""

    failures: int
    logged_modes: list[tuple[str, int]]
    resulting_modes: list[tuple[str, int]]  # after the rules
    rows_per_rule: list[int]  # in the order of the keyword rules
    unmatched_rows: int  # they need a mode, and no keyword rule matches them
    unmatched_words: list[tuple[str, int]]
    unmatched_texts: list[tuple[str, int]]


def count_modes(dataset: Dataset, rules: ModeRules) -> ModeCounts:
    """Return what the rules would do to the failures of a dataset."""
    failures = dataset.events.take(dataset.usable & dataset.is_failure)
    modes = failures["mode"]
    descriptions = failures["description"]
    full_texts = modes + " " + descriptions

    text_of_row, texts = factorize_values(full_texts if rules.override else descriptions)
    rule_of_text = np.array(rules.first_matching_rules(texts), dtype=np.int64)
    needs_mode = rules.override | (modes == "")
    rule_of_row = np.where(needs_mode, rule_of_text[text_of_row], NO_RULE)
    is_matched = rule_of_row != NO_RULE
    unmatched = full_texts[needs_mode & ~is_matched]
    return ModeCounts(
        failures=len(failures),
        logged_modes=_commonest_modes(modes),
        resulting_modes=_commonest_modes(label_rows(rules, modes, descriptions).modes),
        rows_per_rule=np.bincount(rule_of_row[is_matched], minlength=len(rules.keywords)).tolist(),
        unmatched_rows=len(unmatched),
        unmatched_words=_commonest_words(unmatched),
        unmatched_texts=Counter(text.strip() for text in unmatched if text.strip()).most_common(_MAX_LISTED),
    )


def _commonest_modes(modes: Texts) -> list[tuple[str, int]]:
    mode_of_row, names = unify_spellings(modes)
    row_counts = np.bincount(mode_of_row[mode_of_row >= 0]).tolist()
    return Counter(dict(zip(names, row_counts, strict=True))).most_common(_MAX_LISTED)


def _commonest_words(texts: Texts) -> list[tuple[str, int]]:
    """Return the possible keywords that the most rows contain, each with its number of rows."""
    filler = word_set("filler")
    text_of_row, unique_texts = factorize_values(texts)
    rows_of_word = Counter[str]()
    for text, rows in zip(unique_texts, np.bincount(text_of_row).tolist(), strict=True):
        for word in dict.fromkeys(_POSSIBLE_KEYWORD.findall(plain_letters(text))):
            if word not in filler:
                rows_of_word[word] += rows
    return rows_of_word.most_common(_MAX_LISTED_WORDS)
