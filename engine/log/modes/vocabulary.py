"""Reads in a description what went wrong and which part it was."""

from functools import lru_cache
from typing import NamedTuple

from engine.log.modes.languages import (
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
from engine.log.modes.lexicon import Lexicon, Word
from engine.log.modes.spelling import words_in

_REMEMBERED_TEXTS = 300_000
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
        self._names = language(ENGLISH).names | leading.names
        self._head_is_last = leading.head_is_last
        self._kinds = {key: (own in PROBLEM_SECTIONS, _RANKS[own]) for key, own in sections().items()}
        self.read = lru_cache(_REMEMBERED_TEXTS)(self._read)

    def name(self, concepts: tuple[str, ...]) -> str:
        return ": ".join(self._names[concept] for concept in concepts)

    def _read(self, text: str) -> Reading:
        words = [word for written in words_in(text) for word in self._lexicon.look_up(written)]
        problems, parts = list[Mention](), list[Mention]()
        # A phrase hides what is within it, except that a problem such as "blown fuse" still names its part.
        problems_from = parts_from = 0
        denied = -1
        for start, word in enumerate(words):
            longest = 0
            for entry in word.entries:
                end = start + len(entry.words)
                if end - start > 1 and not _continues(entry, words[start + 1 : end]):
                    continue
                if entry.concept == DENIAL:
                    denied = end
                    continue
                if end < longest:
                    continue
                longest = end
                if entry.concept == ORDINARY:
                    problems_from, parts_from = max(problems_from, end), max(parts_from, end)
                    continue
                is_problem, rank = self._kinds[entry.concept]
                if end <= (problems_from if is_problem else parts_from):
                    continue
                own = words[start:end]
                mention = Mention(
                    rank + _HINT * entry.is_hint,
                    -start if self._head_is_last and not is_problem else start,
                    entry.concept,
                    " ".join(dict.fromkeys(each.written for each in own)),
                    not (entry.is_hint or any(each.is_guessed for each in own)),
                )
                if not is_problem:
                    parts.append(mention)
                    parts_from = end
                elif start != denied or end - start > 1:
                    problems.append(mention)
                if is_problem or end - start > 1:
                    problems_from = max(problems_from, end)
        unlisted = tuple(word.written for word in words if not word.keys)
        return Reading(tuple(sorted(problems)), _head_and_wholes(sorted(parts)), unlisted)


@lru_cache(maxsize=2)
def vocabulary_of(codes: tuple[str, ...]) -> Vocabulary:
    return Vocabulary(codes)


def _continues(entry: Entry, following: list[Word]) -> bool:
    if len(following) < len(entry.words) - 1 or entry.words[1] not in following[0].keys:
        return False
    return all(key in word.keys for key, word in zip(entry.words[2:], following[1:], strict=True))


def _head_and_wholes(parts: list[Mention]) -> tuple[Mention, ...]:
    """A second part of the same size is left out, because the 'bearing' of 'bearing seal' did not fail."""
    if not parts:
        return ()
    head = parts[0]
    wholes = [part for part in parts[1:] if part.rank > head.rank and part.rank % _HINT >= _WHOLES]
    kin = [part._replace(concept=family) for part in (head, *wholes) if (family := families().get(part.concept))]
    return head, *wholes, *kin[:1]
