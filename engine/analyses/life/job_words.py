"""Reads in the text of a preventive job what was done, and which words could name a part.

The words are in the section [jobs] of resources/words.
"""

import re
from collections.abc import Collection, Iterator
from enum import Enum
from functools import cache

from engine.modes.descriptions.spelling import normalize_description
from engine.text.matching import WordMatch
from engine.text.normalizing import DESCRIPTION_STYLE
from engine.text.word_lists import section_matcher, word_set


class JobAction(Enum):
    """What a job did to a part. Each value is the key of its word list."""

    OVERHAUL = "overhaul"
    REPLACEMENT = "change"
    UPKEEP = "upkeep"  # such as inspecting or greasing, which leaves the part as old as it was


_ACTION_OF_KEY = {action.value: action for action in JobAction}
_PLAN_NUMBER = re.compile(r"\b(pm\d+|\d+h?r?s?)\b")  # such as "PM2", "3" or "500hrs"


def find_job_action(text: str) -> JobAction | None:
    """Return the main action in a job's text, or None if it names none.

    The first overhaul or replacement comes before any upkeep. But 'Replace if worn' is only an inspection.
    """
    keys = [match.entry.key for match in _find_job_words(_normalize(text))]
    if "if_needed" in keys:
        return JobAction.UPKEEP
    actions = [_ACTION_OF_KEY[key] for key in keys if key in _ACTION_OF_KEY]
    for action in actions:
        if action is not JobAction.UPKEEP:
            return action
    return JobAction.UPKEEP if actions else None


def split_job_clauses(text: str) -> Iterator[tuple[JobAction | None, str]]:
    """Yield the action and the normalised words of each clause in a job's text.

    A clause without an action takes the one before it, so 'Replace belt and pulley' replaces both. Clauses before
    the first action take that one.
    """
    clauses = [clause for clause in _clause_separator().split(text) if clause.strip()] or [""]
    named_actions = [find_job_action(clause) for clause in clauses]
    action = next((named for named in named_actions if named is not None), None)
    for clause, named in zip(clauses, named_actions, strict=True):
        if named is not None:
            action = named
        yield action, _normalize(clause)


def possible_part_words(text: str) -> set[str]:
    """Return the words of a job's text that could name a part. 'Planned change' and 'PM 3' have none."""
    words = _without_listed(_normalize(text), _ACTION_OF_KEY)
    words = _without_listed(words, {"filler"})
    return set(_PLAN_NUMBER.sub("", words).split())


def _normalize(text: str) -> str:
    """Return the normalised text with its compounds split: 'Lagerwechsel' gives 'lager wechsel'."""
    return _action_in_compound().sub(r" \1", normalize_description(text))


def _find_job_words(words: str) -> list[WordMatch]:
    return section_matcher("jobs", DESCRIPTION_STYLE).find(words)


def _without_listed(words: str, keys: Collection[str]) -> str:
    """Return a normalised text without the entries of some lists.

    An entry that starts a word takes the whole word with it. One that may stand anywhere takes only its own letters.
    """
    kept = ""
    position = 0
    for start, end, entry in _find_job_words(words):
        if entry.key in keys and start >= position:
            kept += words[position:start]
            rest_of_word = words[end:].partition(" ")[0] if entry.starts_word else ""
            position = end + len(rest_of_word)
    return kept + words[position:]


@cache
def _clause_separator() -> re.Pattern[str]:
    """Return the pattern for the punctuation or conjunction between two clauses."""
    return re.compile(rf"[,;&+]|\. | (?:{_any_of('conjunctions')}) ", re.IGNORECASE)


@cache
def _action_in_compound() -> re.Pattern[str]:
    """Return the pattern for an action that is joined to a word of three or more letters."""
    return re.compile(f"(?<=[a-z]{{3}})({_any_of('compound_actions')})")


def _any_of(list_name: str) -> str:
    return "|".join(map(re.escape, sorted(word_set(list_name))))
