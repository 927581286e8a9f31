"""What the words of one work type or reason are about. The words are under [work] in resources/words."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from engine.text.headers import header_terms
from engine.text.normalizing import normalize_words, plain_letters
from engine.text.word_lists import find_topics, word_set

_SITE_CODE = re.compile(r"[a-z]{0,4} ?\d{1,4}[a-z]?( \d+)*")

# In a longer text, "cancelled" or "not" may be about something other than the job.
_LONGEST_CANCELLATION = 29  # characters
_LONGEST_SHORT_CODE = 3  # letters; such a code may be a common word too
_MOST_WORDS_IN_A_NEGATION = 5

_PLANNED_TOPICS = frozenset({"preventive", "upkeep"})
_BROKEN_TOPICS = frozenset({"corrective", "fault"})

# A value that speaks of several topics has the first of these.
_TOPICS_BY_PRIORITY = (
    "corrective",  # Breakdown, Repair
    "fault",  # Leak, Jam
    "idle",  # Changeover, No material
    "unplanned",
    "preventive",  # Planned, Monthly
    "upkeep",  # Cleaning, Inspection
    "outside",  # Operator, Quality
    "technical",  # Bearing, Electrical
    "maintenance",
    "other",
)


@dataclass(frozen=True)
class WorkTypeMeaning:
    """What one work type means, and whether that is sure."""

    meaning: str  # a key of WORK_TYPE_LABELS
    is_sure: bool = True  # the user said so, or the words are plain


def is_site_code(value: str) -> bool:
    """Return whether the value is a code such as PM01, whose meaning only the site knows."""
    return bool(_SITE_CODE.fullmatch(normalize_words(value)))


def is_cancelled(value: str) -> bool:
    """Return whether the value has a word such as "cancelled" or "rejected".

    A short code must be the whole value. CAN is a cancelled order, but 'Can conveyor' is a machine.
    """
    words = normalize_words(value)
    return any(
        word == words if word.isascii() and len(word) <= _LONGEST_SHORT_CODE else f" {word} " in f" {words} "
        for word in word_set("cancelled")
    )


def is_yes(value: str) -> bool:
    """Return whether the value says yes in any language. So do 1 and X."""
    return plain_letters(value) in word_set("yes")


def is_no(value: str) -> bool:
    """Return whether the value says no in any language. So does 0."""
    return plain_letters(value) in word_set("no")


def is_yes_or_no(values: Iterable[str]) -> bool:
    """Return whether some values are not blank, and each of those says yes or no."""
    answers = [value for value in values if value]
    return bool(answers) and all(is_yes(answer) or is_no(answer) for answer in answers)


@lru_cache(maxsize=32768)
def work_topic(value: str) -> str:
    """Return what a work type or a reason is about: a key of [work] in the word lists, or "cancelled".

    Return "" if its words are unfamiliar, or contradict one another.
    """
    spoken_of = frozenset() if is_site_code(value) else find_topics("work", value)
    if len(value) <= _LONGEST_CANCELLATION and not spoken_of & _BROKEN_TOPICS and is_cancelled(value):
        return "cancelled"
    names_a_kind_of_work = bool(spoken_of & {*_PLANNED_TOPICS, "corrective"})
    if names_a_kind_of_work and _is_negated(value, spoken_of):
        return _opposite_topic(spoken_of)
    if "vague" in spoken_of and not names_a_kind_of_work:
        return "vague"
    if _is_ambiguous(value, spoken_of):
        return ""
    return _first_by_priority(spoken_of)


def _is_negated(value: str, spoken_of: frozenset[str]) -> bool:
    """Return whether a short value has a "not". Phrases like 'No material' are a topic as they stand."""
    is_short = value.count(" ") + 1 <= _MOST_WORDS_IN_A_NEGATION
    return "negation" in spoken_of and is_short and "idle" not in spoken_of


def _opposite_topic(spoken_of: frozenset[str]) -> str:
    """Return the topic of a negated kind of work: 'Not planned' is unplanned, and 'No breakdown' is idle."""
    if not spoken_of & _PLANNED_TOPICS:
        return "idle"
    if "preventive" in spoken_of and not spoken_of & _BROKEN_TOPICS:
        return "unplanned"
    return ""


def _is_ambiguous(value: str, spoken_of: frozenset[str]) -> bool:
    """Return whether the words point both ways, as in 'Planned repair' or 'Safety valve'."""
    if spoken_of & _BROKEN_TOPICS:
        return "preventive" in spoken_of and "unplanned" not in spoken_of
    if spoken_of & {*_PLANNED_TOPICS, "idle"}:
        return False
    return spoken_of >= {"outside", "technical"} and "machine" not in header_terms(value)


def _first_by_priority(spoken_of: frozenset[str]) -> str:
    return next((topic for topic in _TOPICS_BY_PRIORITY if topic in spoken_of), "")
