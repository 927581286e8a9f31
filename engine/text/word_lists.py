"""Loads the word lists in resources, and looks texts up in those of resources/words.

Each language has one TOML file. In resources/words, the lists of all languages are merged, and en.toml explains each
section.
"""

import tomllib
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from engine.text.matching import WordMatcher, parse_entry
from engine.text.normalizing import LABEL_STYLE, TextStyle, normalize_words, plain_letters
from resources import FOLDER

_MAX_TEXT_LENGTH = 200  # characters; a longer cell is a report, whose start says enough about its topic
_MIN_MONTH_LETTERS = 3


@cache
def load_language_files(folder: str) -> dict[str, dict[str, Any]]:
    """Return the contents of each TOML file in a folder of resources, by the file's name, such as 'en'."""
    paths = sorted((FOLDER / folder).glob("*.toml"))
    return {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths}


def split_list(word_list: str) -> list[str]:
    """Return the entries of a list, which has commas between them."""
    return [entry.strip() for entry in word_list.split(",") if entry.strip()]


@cache
def word_set(name: str) -> frozenset[str]:
    """Return the entries of a list that stands outside the sections, such as 'weekdays', in plain letters."""
    words = set[str]()
    for language in load_language_files("words").values():
        words.update(map(plain_letters, split_list(language.get(name, ""))))
    return frozenset(words)


@cache
def ranked_phrases(section: str) -> dict[str, dict[str, int]]:
    """Return for each key of a section its normalised phrases, each with its place in its language's list."""
    ranks_by_key: dict[str, dict[str, int]] = {}
    for key, phrases in _lists_in(section):
        for rank, phrase in enumerate(phrases):
            ranks_by_key.setdefault(key, {}).setdefault(normalize_words(phrase), rank)
    return ranks_by_key


@cache
def phrase_meanings(section: str) -> dict[str, str]:
    """Return each normalised phrase of a section with the key that it stands under, such as 'hrs': 'hours'."""
    return {phrase: key for key, phrases in ranked_phrases(section).items() for phrase in phrases}


@cache
def month_numbers() -> dict[str, int]:
    """Return the number from 1 to 12 for each name of a month, and for each abbreviation that fits only one month."""
    possible_numbers: dict[str, set[int]] = defaultdict(set)
    for abbreviation in sorted(word_set("march_abbreviations")):
        possible_numbers[abbreviation].add(3)
    for language in load_language_files("words").values():
        names = map(plain_letters, split_list(language.get("months", "")))
        for number, name in enumerate(names, start=1):
            for length in range(_MIN_MONTH_LETTERS, len(name) + 1):
                possible_numbers[name[:length]].add(number)
    return {name: min(numbers) for name, numbers in possible_numbers.items() if len(numbers) == 1}


@cache
def section_matcher(section: str, style: TextStyle = LABEL_STYLE) -> WordMatcher:
    """Return the matcher for all lists of a section. Give it texts that were normalised in the same style."""
    return WordMatcher(parse_entry(written, key, style) for key, entries in _lists_in(section) for written in entries)


@lru_cache(maxsize=32768)
def find_topics(section: str, text: str) -> frozenset[str]:
    """Return the keys of a section whose words occur in a header or a cell. A phrase hides the words within it."""
    words = normalize_words(text[:_MAX_TEXT_LENGTH])
    return section_matcher(section).find_keys(words, phrases_hide_words=True)


def _lists_in(section: str) -> Iterator[tuple[str, list[str]]]:
    """Yield each key of a section with its entries as they are written, one language after the other."""
    for language in load_language_files("words").values():
        for key, word_list in language.get(section, {}).items():
            yield key, split_list(word_list)
