"""Reads in a description what went wrong and which part it was."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from engine.modes.descriptions.languages import (
    DENIAL,
    ENGLISH,
    ORDINARY,
    PART_SECTIONS,
    PROBLEM_SECTIONS,
    VocabularyEntry,
    concept_sections,
    load_language,
    part_families,
)
from engine.modes.descriptions.lexicon import Lexicon, LookedUpWord
from engine.modes.descriptions.spelling import CACHED_TEXTS, split_description

# The rank of a concept is the place of its section. The lowest rank is the best.
_SECTION_RANKS = {
    section: rank for sections in (PROBLEM_SECTIONS, PART_SECTIONS) for rank, section in enumerate(sections)
}
_HINT_PENALTY = 10  # added to the rank, so that a hint follows everything that is named outright
_ASSEMBLY_RANK = _SECTION_RANKS["assemblies"]  # from this rank on, a part can hold other parts


class Mention(NamedTuple):
    """A problem or a part that a description names. Sorting puts the best mention first."""

    rank: int
    position: int  # in the text; negative where a later mention is the better one
    concept: str
    written: str  # the words that name it
    is_certain: bool  # it is no hint, and is spelled as listed


class DescriptionContent(NamedTuple):
    """What the vocabulary reads in one description."""

    problems: tuple[Mention, ...]  # the best first
    parts: tuple[Mention, ...]  # the failed part, and then what it belongs to: for "pump seal", seal and pump
    unlisted_words: tuple[str, ...]


class Vocabulary:
    """Reads descriptions in some languages. The leading language comes first in `codes`, and names the modes.

    `read(text)` returns the content of a description, and remembers it.
    """

    def __init__(self, codes: tuple[str, ...]) -> None:
        self._lexicon = Lexicon(codes)
        english = load_language(ENGLISH)
        leading = load_language(codes[0])
        if not leading.mode_names:
            leading = english
        self.mode_names = english.mode_names | leading.mode_names  # by concept
        self._head_is_last = leading.head_is_last
        self._parts = {concept for concept, section in concept_sections().items() if section in PART_SECTIONS}
        self._ranks = {concept: _SECTION_RANKS[section] for concept, section in concept_sections().items()}
        self.read = lru_cache(CACHED_TEXTS)(self._read)

    def mode_name(self, concepts: tuple[str, ...]) -> str:
        """Return the name of the mode for one or two concepts, such as 'Bearing: Noise'."""
        return ": ".join(self.mode_names[concept] for concept in concepts)

    def _read(self, text: str) -> DescriptionContent:
        """Return the problems and parts that a description names.

        A phrase hides the words within it. But a problem such as "blown fuse" still names its part.
        """
        words = [word for written in split_description(text) for word in self._lexicon.look_up(written)]
        problems: list[Mention] = []
        parts: list[Mention] = []
        problems_hidden_until = 0
        parts_hidden_until = 0
        denied_position = -1
        for start, end, entry in _find_entries(words):
            is_phrase = end - start > 1
            if entry.concept == DENIAL:
                denied_position = end
            elif entry.concept == ORDINARY:
                problems_hidden_until = max(problems_hidden_until, end)
                parts_hidden_until = max(parts_hidden_until, end)
            elif entry.concept in self._parts:
                if end > parts_hidden_until:
                    parts.append(self._mention(entry, words[start:end], -start if self._head_is_last else start))
                    parts_hidden_until = end
                    if is_phrase:
                        problems_hidden_until = max(problems_hidden_until, end)
            elif end > problems_hidden_until:
                if is_phrase or start != denied_position:
                    problems.append(self._mention(entry, words[start:end], start))
                problems_hidden_until = end
        unlisted_words = tuple([word.written for word in words if not word.listed_as])
        return DescriptionContent(tuple(sorted(problems)), _failed_part_and_assemblies(sorted(parts)), unlisted_words)

    def _mention(self, entry: VocabularyEntry, words: list[LookedUpWord], position: int) -> Mention:
        """Return the mention of an entry that was found as these words."""
        if len(words) == 1:
            written = words[0].written
            is_corrected = words[0].is_corrected
        else:
            written = " ".join(dict.fromkeys(word.written for word in words))  # pieces of a compound repeat it
            is_corrected = any(word.is_corrected for word in words)
        rank = self._ranks[entry.concept]
        if entry.is_hint:
            rank += _HINT_PENALTY
        return Mention(rank, position, entry.concept, written, not (entry.is_hint or is_corrected))


@lru_cache(maxsize=2)
def vocabulary_of(codes: tuple[str, ...]) -> Vocabulary:
    """Return the shared vocabulary for these languages, which remembers the descriptions that it has read."""
    return Vocabulary(codes)


def _find_entries(words: list[LookedUpWord]) -> Iterator[tuple[int, int, VocabularyEntry]]:
    """Yield the start, the end and the entry of each match. At each word, the longest match comes first."""
    for start, word in enumerate(words):
        if word.next_words and start + 1 < len(words):
            next_word = words[start + 1].listed_as
            if not word.next_words.isdisjoint(next_word):  # saves trying each phrase
                for phrase in word.phrase_entries:
                    end = start + len(phrase.words)
                    if phrase.words[1] in next_word and _are_listed_as(words[start + 2 : end], phrase.words[2:]):
                        yield start, end, phrase
        for entry in word.single_entries:
            yield start, start + 1, entry


def _are_listed_as(words: list[LookedUpWord], listed_words: tuple[str, ...]) -> bool:
    if len(words) != len(listed_words):
        return False
    return all(listed in word.listed_as for word, listed in zip(words, listed_words, strict=True))


def _failed_part_and_assemblies(parts: list[Mention]) -> tuple[Mention, ...]:
    """Return the best of the sorted parts, the assemblies that are named with it, and its family.

    A second part of the same size is left out, because the 'bearing' of 'bearing seal' did not fail.
    """
    if not parts:
        return ()
    failed = parts[0]
    assemblies = [part for part in parts[1:] if part.rank > failed.rank and part.rank % _HINT_PENALTY >= _ASSEMBLY_RANK]
    family = part_families().get(failed.concept)
    if not family:
        return failed, *assemblies
    return failed, *assemblies, Mention(failed.rank, failed.position, family, failed.written, is_certain=False)
