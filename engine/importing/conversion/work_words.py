"""What the words of one work type or reason are about."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from engine.importing.guessing.headers import terms_of
from engine.text.names import plain_letters
from engine.text.words import topics, word_set, words_of

_SITE_CODE = re.compile(r"[a-z]{0,4} ?\d{1,4}[a-z]?( \d+)*")


@dataclass(frozen=True)
class Verdict:
    meaning: str  # a key of WORK_TYPE_LABELS
    is_sure: bool = True  # the user said so, or the words are plain


def is_site_code(value: str) -> bool:
    return bool(_SITE_CODE.fullmatch(words_of(value)))


def is_cancelled(value: str) -> bool:
    padded = f" {words_of(value)} "
    return any(f" {word} " in padded for word in word_set("cancelled"))


@lru_cache(maxsize=32768)
def work_topic(value: str) -> str:
    """What a work type or a reason is about: a key of [work] in the word lists, "cancelled", or ""."""
    found = frozenset() if is_site_code(value) else topics("work", value)
    planned, broken = not found.isdisjoint({"preventive", "upkeep"}), not found.isdisjoint({"corrective", "fault"})
    if len(value) < 30 and not broken and is_cancelled(value):
        return "cancelled"
    if "negation" in found and value.count(" ") < 5 and "idle" not in found and (planned or "corrective" in found):
        return "" if planned and broken else "unplanned" if "preventive" in found else "" if planned else "idle"
    if "preventive" in found and broken and "unplanned" not in found:
        return ""  # a planned repair
    if "vague" in found and not (planned or "corrective" in found):
        return "vague"
    if found >= {"outside", "technical"} and not (planned or broken or "idle" in found or "machine" in terms_of(value)):
        return ""
    order = ("corrective", "fault", "idle", "unplanned", "preventive", "upkeep", "outside", "technical", "maintenance")
    return next((topic for topic in (*order, "other") if topic in found), "")


def is_yes_or_no(values: Iterable[str]) -> bool:
    given = {plain_letters(value) for value in values if value}
    return bool(given) and given <= word_set("yes") | word_set("no")
