"""Reads in a description what went wrong and which part it was."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from engine.modes.languages import (
    DENIAL,
    ENGLISH,
    ORDINARY,
    PART_SECTIONS,
    PROBLEM_SECTIONS,
    Entry,
    families,
    language,
    sections,
)
from engine.modes.lexicon import Lexicon, Word
from engine.modes.spelling import REMEMBERED_TEXTS, words_in

_RANKS = {section: rank for own in (PROBLEM_SECTIONS, PART_SECTIONS) for rank, section in enumerate(own)}
_HINT = 10  # added to the rank, so that a hint follows everything that is named outright
_WHOLES = _RANKS["assemblies"]


class Mention(NamedTuple):
    rank: int
    place: int  # breaks ties
    concept: str
    written: str
    is_certain: bool  # named outright, and spelled as listed


class Reading(NamedTuple):
    """Each best first. Later parts are those that the first belongs to: a pump, for 'pump seal'."""

    problems: tuple[Mention, ...]
    parts: tuple[Mention, ...]
    unlisted: tuple[str, ...]  # the words that no list has


class Vocabulary:
    def __init__(self, codes: tuple[str, ...]) -> None:
        self._lexicon = Lexicon(codes)
        leading = language(codes[0] if language(codes[0]).names else ENGLISH)
        self.names = language(ENGLISH).names | leading.names
        self._head_is_last = leading.head_is_last
        self._kinds = {key: (own in PROBLEM_SECTIONS, _RANKS[own]) for key, own in sections().items()}
        self.read = lru_cache(REMEMBERED_TEXTS)(self._read)

    def name(self, concepts: tuple[str, ...]) -> str:
        return ": ".join(self.names[concept] for concept in concepts)

    def _read(self, text: str) -> Reading:
        words = [word for written in words_in(text) for word in self._lexicon.look_up(written)]
        problems, parts = [], []
        # A phrase hides what is within it, except that a problem such as "blown fuse" still names its part.
        problems_from = parts_from = 0
        denied = -1
        for start, end, entry in _matches(words):
            if entry.concept == DENIAL:
                denied = end
            elif entry.concept == ORDINARY:
                problems_from, parts_from = max(problems_from, end), max(parts_from, end)
            elif not self._kinds[entry.concept][0]:
                if end > parts_from:
                    parts.append(self._mention(entry, words[start:end], -start if self._head_is_last else start))
                    parts_from, problems_from = end, max(problems_from, end if end - start > 1 else 0)
            elif end > problems_from:
                if start != denied or end - start > 1:
                    problems.append(self._mention(entry, words[start:end], start))
                problems_from = end
        unlisted = tuple([word.written for word in words if not word.keys])
        return Reading(tuple(sorted(problems)), _head_and_wholes(sorted(parts)), unlisted)

    def _mention(self, entry: Entry, words: list[Word], place: int) -> Mention:
        written, is_guessed = words[0].written, words[0].is_guessed
        if len(words) > 1:
            written = " ".join(dict.fromkeys(word.written for word in words))
            is_guessed = any(word.is_guessed for word in words)
        rank = self._kinds[entry.concept][1] + _HINT * entry.is_hint
        return Mention(rank, place, entry.concept, written, not (entry.is_hint or is_guessed))


@lru_cache(maxsize=2)
def vocabulary_of(codes: tuple[str, ...]) -> Vocabulary:
    return Vocabulary(codes)


def _matches(words: list[Word]) -> Iterator[tuple[int, int, Entry]]:
    """Where each entry starts and ends, the longest first."""
    for start, word in enumerate(words):
        if (
            word.followers
            and start + 1 < len(words)
            and not word.followers.isdisjoint(following := words[start + 1].keys)
        ):
            for entry in word.phrases:
                end = start + len(entry.words)
                if entry.words[1] in following and _fit(entry.words[2:], words[start + 2 : end]):
                    yield start, end, entry
        for entry in word.singles:
            yield start, start + 1, entry


def _fit(keys: tuple[str, ...], words: list[Word]) -> bool:
    return len(keys) == len(words) and all(key in word.keys for key, word in zip(keys, words, strict=True))


def _head_and_wholes(parts: list[Mention]) -> tuple[Mention, ...]:
    """A second part of the same size is left out, because the 'bearing' of 'bearing seal' did not fail."""
    if not parts:
        return ()
    head = parts[0]
    wholes = [part for part in parts[1:] if part.rank > head.rank and part.rank % _HINT >= _WHOLES]
    family = families().get(head.concept)
    return (head, *wholes, Mention(head.rank, head.place, family, head.written, False)) if family else (head, *wholes)
