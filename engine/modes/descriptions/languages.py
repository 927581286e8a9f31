"""The word lists in resources/modes, and which of their languages a log is written in.

A concept is a problem or a part, such as "leak" or "pump". It has the same key in every language.
resources/modes/en.toml explains how the lists are written.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from engine.modes.descriptions.spelling import is_long_enough, split_description
from engine.text.normalizing import is_unspaced
from engine.text.word_lists import load_language_files, split_list

ENGLISH = "en"
# A concept gives way to one of an earlier section.
PROBLEM_SECTIONS = ("problems", "general_problems")
PART_SECTIONS = ("units", "components", "assemblies", "systems")
# These two stand in the place of a concept.
ORDINARY = ""  # a word that names no mode
DENIAL = "denial"  # says that the problem after it was not found, as in "no leak"
STEM_MARK = "*"

_MIN_LENGTH_FOR_PLURAL = 3  # letters; a shorter word with a plural ending is often another word
_MIN_LANGUAGE_WEIGHT = 0.015  # as a share of the leading language's; less comes from a few borrowed words


@dataclass(frozen=True)
class VocabularyEntry:
    """A word or phrase of a word list, and the concept that it names."""

    words: tuple[str, ...]  # normalised; a stem ends in STEM_MARK
    concept: str  # or ORDINARY, or DENIAL
    is_hint: bool = False  # it counts only where nothing else is named


@dataclass(frozen=True, eq=False)
class Language:
    """The word lists of one language, and the little grammar that is needed to use them."""

    entries: tuple[VocabularyEntry, ...]
    mode_names: dict[str, str]  # by concept; empty if the language lists only ordinary words
    linking_words: frozenset[str]  # such as "the" and "is", which are passed over
    plural_endings: tuple[str, ...]
    stem_endings: tuple[str, ...]
    head_is_last: bool  # in "pump motor", the part that is meant comes last
    has_compounds: bool  # it joins words, as in "Wasserpumpe"

    def word_forms(self, word: str) -> list[str]:
        """Return a listed word with its plurals, or a listed stem with its usual endings."""
        if word.endswith(STEM_MARK):
            return [word[:-1] + ending for ending in ("", *self.stem_endings)]
        if len(word) < _MIN_LENGTH_FOR_PLURAL:
            return [word]
        forms = [word + ending for ending in ("", *self.plural_endings)]
        if word.endswith(("s", "x", "sh", "ch")):
            forms.append(word + "es")
        return forms


def language_codes() -> tuple[str, ...]:
    """Return the codes of the languages that have word lists, such as 'en'."""
    return tuple(_language_files())


@cache
def concept_sections() -> dict[str, str]:
    """Return the section of each concept, such as 'leak': 'problems'."""
    english = _language_files()[ENGLISH]
    return {concept: section for section in (*PROBLEM_SECTIONS, *PART_SECTIONS) for concept in english[section]}


@cache
def part_families() -> dict[str, str]:
    """Return the family of each part that has one. A fuse, for example, belongs to the electrics."""
    families = _language_files()[ENGLISH]["families"]
    return {part: family for family, parts in families.items() for part in split_list(parts)}


@cache
def load_language(code: str) -> Language:
    """Return the word lists of the language with this code."""
    file = _language_files()[code]
    linking_words = frozenset(split_description(file.get("links", "")))
    negations = split_list(file.get("negations", "not"))

    mode_names: dict[str, str] = {}
    word_lists: dict[str, str] = {}
    for section in (*PROBLEM_SECTIONS, *PART_SECTIONS, "terms"):
        for concept, line in file.get(section, {}).items():
            mode_names[concept], word_lists[concept] = line.split(":")
    word_lists[ORDINARY] = file["ordinary"]
    word_lists[DENIAL] = file.get("denials", "")

    entries = []
    for concept, word_list in word_lists.items():
        for phrase in _phrases_in(word_list, negations):
            words = [word for word in split_description(phrase) if word not in linking_words]
            if not words:
                continue
            if phrase.endswith(STEM_MARK):
                words[-1] += STEM_MARK
            entries.append(VocabularyEntry(tuple(words), concept, is_hint=phrase.startswith("?")))

    return Language(
        entries=tuple(entries),
        mode_names=mode_names,
        linking_words=linking_words,
        plural_endings=tuple(split_list(file.get("plurals", ""))),
        stem_endings=tuple(split_list(file.get("endings", ""))),
        head_is_last=file.get("head") != "first",
        has_compounds=file.get("compounds", False),
    )


def detect_languages(texts: Iterable[Sequence[str]]) -> tuple[str, ...]:
    """Return the codes of the languages in some texts, the leading one first. Each text is given as its words.

    Only a word that no other language has is evidence. Without any evidence, the language is English.
    """
    language_of_word = _distinctive_words()
    unspaced_word = unspaced_word_pattern(language_of_word)
    text_counts = Counter[str]()
    seen_words = set[str]()
    for words in texts:
        text_words = set[str]()
        for word in words:
            text_words.update(unspaced_word.findall(word) if is_unspaced(word) else [word])
        evidence = text_words & language_of_word.keys()
        text_counts.update({language_of_word[word] for word in evidence})
        seen_words |= evidence
    if not seen_words:
        return (ENGLISH,)

    # A borrowed word may be frequent, but a language brings many different words.
    word_counts = Counter(language_of_word[word] for word in seen_words)
    weights = {code: text_counts[code] * word_counts[code] for code in text_counts}
    codes = sorted(weights, key=lambda code: (-weights[code], code != ENGLISH, code))
    return tuple(code for code in codes if weights[code] >= _MIN_LANGUAGE_WEIGHT * weights[codes[0]])


def unspaced_word_pattern(words: Iterable[str]) -> re.Pattern[str]:
    """Return a pattern that cuts a run of a script without spaces at these words, the longest word first.

    The pattern has one group, so the result of its `split` includes the words.
    """
    unspaced_words = sorted(filter(is_unspaced, words), key=lambda word: (-len(word), word))
    if not unspaced_words:
        return re.compile("((?!))")  # never matches
    return re.compile(f"({'|'.join(unspaced_words)})")


def _language_files() -> dict[str, dict[str, Any]]:
    return load_language_files("modes")


def _phrases_in(word_list: str, negations: list[str]) -> Iterator[str]:
    """Yield the phrases of a list. 'not start' is repeated with each negation: 'wont start', 'failed to start'."""
    for phrase in split_list(word_list):
        if phrase.startswith("not "):
            for negation in negations:
                yield negation + phrase.removeprefix("not")
        else:
            yield phrase


@cache
def _distinctive_words() -> dict[str, str]:
    """Return the words that only one language has, each with the code of that language."""
    codes_of_word = defaultdict(set)
    for code in language_codes():
        language = load_language(code)
        listed_words = {word for entry in language.entries for word in entry.words}
        for word in language.linking_words.union(*map(language.word_forms, listed_words)):
            codes_of_word[word].add(code)
    return {word: min(codes) for word, codes in codes_of_word.items() if len(codes) == 1 and is_long_enough(word)}
