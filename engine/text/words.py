"""The word lists in resources/words, merged over all languages. en.toml explains their sections."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache
from typing import Any

from engine.text.names import plain_letters
from resources import FOLDER

_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_NOT_A_WORD = re.compile(r"[\W_]+")
_UNSPACED = re.compile("[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]")  # Japanese, Chinese and Korean
_LETTERS_WITHOUT_ACCENTS = str.maketrans("ıłøđ", "ilod")
_LONGEST_TEXT = 200


def words_of(text: str) -> str:
    """'BscStartDate' and 'Bsc. start_date' both give 'bsc start date'."""
    plain = plain_letters(_CAMEL_CASE.sub(" ", text))
    if not plain.isascii():
        plain = unicodedata.normalize("NFC", plain).translate(_LETTERS_WITHOUT_ACCENTS)
    return _NOT_A_WORD.sub(" ", plain).strip()


@cache
def _languages() -> list[dict[str, Any]]:
    return [tomllib.loads(path.read_text(encoding="utf-8")) for path in sorted((FOLDER / "words").glob("*.toml"))]


def _entries(listed: str) -> list[str]:
    return [entry.strip() for entry in listed.split(",") if entry.strip()]


@cache
def word_set(name: str) -> frozenset[str]:
    return frozenset(plain_letters(word) for language in _languages() for word in _entries(language.get(name, "")))


@cache
def ranked(section: str) -> dict[str, dict[str, int]]:
    """For each key of a section: its phrases, each with its place in its language's list."""
    merged: dict[str, dict[str, int]] = {}
    for language in _languages():
        for key, phrases in language.get(section, {}).items():
            for rank, phrase in enumerate(_entries(phrases)):
                merged.setdefault(key, {}).setdefault(words_of(phrase), rank)
    return merged


@cache
def meanings(section: str) -> dict[str, str]:
    """Each phrase of a section, with the key it stands under."""
    return {phrase: key for key, phrases in ranked(section).items() for phrase in phrases}


@cache
def month_numbers() -> dict[str, int]:
    """Names of months, and the abbreviations that fit only one."""
    numbers: dict[str, set[int]] = defaultdict(set, mrz={3}, mrt={3})
    for language in _languages():
        for number, name in enumerate(map(plain_letters, _entries(language.get("months", ""))), 1):
            for length in range(3, len(name) + 1):
                numbers[name[:length]].add(number)
    return {name: min(own) for name, own in numbers.items() if len(own) == 1}


@lru_cache(maxsize=32768)
def topics(section: str, text: str) -> frozenset[str]:
    """The keys of a section whose words occur in a text. A phrase hides the single words within it."""
    padded = f" {words_of(text[:_LONGEST_TEXT])} "
    index, found = _patterns(section), list[tuple[int, int, str, bool]]()
    for start in range(len(padded) - 1):
        for letters, rest, key, is_phrase in (*index.get(padded[start : start + 3], ()), *index.get(padded[start], ())):
            if padded.startswith(letters, start) and (not rest or re.match(rest, padded[start + len(letters) :])):
                if rest == "$" and start:
                    continue
                found.append((start, start + len(letters), key, is_phrase))
    phrases = [(start, end) for start, end, _, is_phrase in found if is_phrase]
    return frozenset(
        key
        for start, end, key, _ in found
        if not any(first <= start and end <= last and last - first > end - start for first, last in phrases)
    )


@cache
def _patterns(section: str) -> dict[str, list[tuple[str, str, str, bool]]]:
    """By their first letters: the letters to find, a pattern for what follows, the key, and whether it is a phrase."""
    index = defaultdict(list)
    for language in _languages():
        for key, listed in language.get(section, {}).items():
            for entry in _entries(listed):
                head, _, tail = entry.strip("*=").partition("* ")
                words, is_unspaced = words_of(head), bool(_UNSPACED.search(entry)) and entry[0] != "="
                before = "" if entry[0] == "*" or is_unspaced else " "
                after = "" if entry[-1] == "*" or tail or is_unspaced else " "
                rest = "$" if entry[0] == "=" else tail and rf"\w* {words_of(tail)}"
                letters = before + words + after
                index[letters[0] if is_unspaced else letters[:3]].append(
                    (letters, rest, key, " " in words or is_unspaced)
                )
    return dict(index)
