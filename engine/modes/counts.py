"""The live counts of the failure-mode editor."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from engine.arrays import Texts
from engine.log.dataset import Dataset
from engine.modes.labelling import label_rows
from engine.modes.rules import ModeRules, frequent_words
from engine.text.names import distinct, unify
from engine.text.words import word_set

_MOST_LISTED = 300


@dataclass(frozen=True)
class ModeCounts:
    """Numbers of failure rows."""

    failures: int
    as_logged: list[tuple[str, int]]
    resulting: list[tuple[str, int]]
    per_rule: list[int]
    unmatched: int
    words: list[tuple[str, int]]  # frequent among the unmatched
    texts: list[tuple[str, int]]  # the commonest unmatched


def count_modes(dataset: Dataset, rules: ModeRules) -> ModeCounts:
    events = dataset.events.take(dataset.usable & dataset.is_failure)
    modes, descriptions = events["mode"], events["description"]
    codes, texts = distinct(modes + " " + descriptions if rules.override else descriptions)
    is_open = rules.override | (modes == "")
    rule = np.where(is_open, np.array(rules.first_matches(texts), dtype=np.int64)[codes], -1)
    open_texts = (modes + " " + descriptions)[(rule < 0) & is_open]
    return ModeCounts(
        failures=len(events),
        as_logged=_commonest(modes),
        resulting=_commonest(label_rows(rules, modes, descriptions).modes),
        per_rule=np.bincount(rule + 1, minlength=len(rules.keywords) + 1)[1:].tolist(),
        unmatched=len(open_texts),
        words=frequent_words(open_texts, word_set("filler")),
        texts=Counter(text.strip() for text in open_texts if text.strip()).most_common(_MOST_LISTED),
    )


def _commonest(spellings: Texts) -> list[tuple[str, int]]:
    codes, names = unify(spellings)
    return Counter(dict(zip(names, np.bincount(codes[codes >= 0]).tolist(), strict=True))).most_common(_MOST_LISTED)
