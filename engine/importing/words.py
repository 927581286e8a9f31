"""The word lists in resources/words, merged over all languages."""

import re
import tomllib
from functools import cache
from typing import Any

from engine.log.names import plain_letters
from resources import FOLDER

_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_NOT_A_WORD = re.compile(r"[\W_]+")


def words_of(text: str) -> str:
    """'BscStartDate' and 'Bsc. start_date' both give 'bsc start date'."""
    return _NOT_A_WORD.sub(" ", plain_letters(_CAMEL_CASE.sub(" ", text))).strip()


@cache
def _languages() -> list[dict[str, Any]]:
    return [tomllib.loads(path.read_text(encoding="utf-8")) for path in sorted((FOLDER / "words").glob("*.toml"))]


@cache
def word_set(name: str) -> frozenset[str]:
    return frozenset(plain_letters(word) for language in _languages() for word in language.get(name, ()))


@cache
def ranked(section: str) -> dict[str, dict[str, int]]:
    """For each key of a section: its phrases, each with its place in its language's list."""
    merged: dict[str, dict[str, int]] = {}
    for language in _languages():
        for key, phrases in language.get(section, {}).items():
            for rank, phrase in enumerate(phrases):
                merged.setdefault(key, {}).setdefault(words_of(phrase), rank)
    return merged


@cache
def meanings(section: str) -> dict[str, str]:
    """Each phrase of a section, with the key it stands under."""
    return {phrase: key for key, phrases in ranked(section).items() for phrase in phrases}


@cache
def month_numbers() -> dict[str, int]:
    """Names of months and their abbreviations."""
    numbers = {"mrz": 3}
    for language in _languages():
        for number, name in enumerate(map(plain_letters, language["months"]), 1):
            numbers |= {name[:length]: number for length in range(3, len(name) + 1)}
    del numbers["jui"]  # French June or July
    return numbers
