"""Decides which work types are failures, which are preventive, and which are not known."""

from collections.abc import Iterable

from engine.importing.guessing.captions import caption_scores
from engine.importing.mapping import Layout, Mapping
from engine.importing.words import meanings, word_set, words_of
from engine.log.names import fold, plain_letters

UNKNOWN = "unknown"
_NEGATIONS = {"no", "non", "not", "nicht", "nao", "un"}


def plain_meaning(value: str) -> str:
    """What the words say: 'Corrective maintenance' is a failure. A site's code, such as PM01, is UNKNOWN."""
    words = words_of(value)
    known = meanings("work_types")
    if words in known:
        return known[words]
    found = {known[word] for word in words.split() if len(word) > 3 and word in known} & {"failure", "preventive"}
    return found.pop() if len(found) == 1 and _NEGATIONS.isdisjoint(words.split()) else UNKNOWN


def is_yes_or_no(values: Iterable[str]) -> bool:
    given = {plain_letters(value) for value in values if value}
    return bool(given) and given <= word_set("yes") | word_set("no")


def classify(values: Iterable[str], mapping: Mapping) -> dict[str, str]:
    """Each value's key of WORK_TYPE_LABELS, or UNKNOWN."""
    values = list(values)
    chosen = {fold(value): meaning for value, meaning in mapping.work_types.items()}
    chosen |= {fold(value): "failure" for value in mapping.failure_types}
    is_flag = is_yes_or_no(values)
    yes_means_running = any("censored" in caption_scores(caption) for caption in mapping.captions("type"))

    def meaning(value: str) -> str:
        if fold(value) in chosen:
            return chosen[fold(value)]
        plain = plain_meaning(value)
        if is_flag:
            plain = "running" if (plain_letters(value) in word_set("yes")) == yes_means_running else "failure"
            if plain == "running" and mapping.layout is Layout.EVENTS and mapping.captions("start"):
                plain = "ignore"  # an order that was no breakdown
        if mapping.failure_types and plain in ("failure", UNKNOWN):
            return "running" if mapping.layout is Layout.LIVES else "ignore"
        return plain

    return {value: meaning(value) for value in values}


def means_still_running(mode: str) -> bool:
    """In life data, the mode column also marks the survivors. A single letter such as S is a mode."""
    return not mode or (len(mode) > 1 and plain_meaning(mode) == "running")
