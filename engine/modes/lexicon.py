"""Looks up a word in the lists of some languages: as it stands, by its stem, as a misspelling or as a compound."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from engine.modes.languages import DENIAL, STEM, Entry, finder, language
from engine.modes.spelling import is_misspelling, is_unspaced, shortenings

_REMEMBERED_WORDS = 200_000
_LONGEST_WORD = 40


class Word(NamedTuple):
    written: str
    keys: tuple[str, ...] = ()  # the listed words and stems that it stands for, the closest first
    singles: tuple[Entry, ...] = ()  # what it means by itself
    phrases: tuple[Entry, ...] = ()  # those that begin with it, the longest first
    followers: frozenset[str] = frozenset()  # their second words
    is_guessed: bool = False  # taken for a misspelling


class Lexicon:
    def __init__(self, codes: tuple[str, ...]) -> None:
        languages = [language(code) for code in codes]
        self._links = frozenset[str]().union(*(own.links for own in languages))
        self._has_compounds = any(own.has_compounds for own in languages)
        self._others: dict[str, list[Entry]] = defaultdict(list)  # phrases and denials
        self._singles: dict[str, list[Entry]] = {}
        self._keys: dict[str, list[str]] = defaultdict(list)
        self._stems: set[str] = set()
        self._near: dict[str, list[str]] = defaultdict(list)
        for own in languages:
            singles: dict[str, list[Entry]] = defaultdict(list)
            for entry in own.entries:
                is_single = len(entry.words) == 1 and entry.concept != DENIAL
                (singles if is_single else self._others)[entry.words[0]].append(entry)
            self._singles = singles | self._singles  # where two languages share a word, the leading one has it
            outright = {word for entry in own.entries if not entry.is_hint for word in entry.words}
            for key in sorted({word for entry in own.entries for word in entry.words}):
                self._add(key, own.spellings(key), may_be_misspelt=key in outright and len(key) > 3)
        self._within_runs = finder(self._keys)
        self.look_up = lru_cache(_REMEMBERED_WORDS)(self._look_up)

    def _add(self, key: str, spellings: list[str], *, may_be_misspelt: bool) -> None:
        if key.endswith(STEM):
            self._stems.add(key[:-1])
        for spelled in spellings:
            if not key.endswith(STEM):
                self._keys[spelled].insert(0 if spelled == key else len(self._keys[spelled]), key)
            for short in shortenings(spelled) if may_be_misspelt else ():
                self._near[short].append(spelled)

    def _look_up(self, written: str) -> tuple[Word, ...]:
        """Nothing for a linking word, and several for a compound or a run without spaces."""
        if written in self._links:
            return ()
        if written.isdigit():
            return (Word(written),)
        if is_unspaced(written):
            return tuple(self._word(piece, piece) for piece in self._within_runs.split(written) if piece)
        if self._keys_of(written) or len(written) > _LONGEST_WORD or not written.isalpha():
            return (self._word(written, written),)
        near = {right for short in shortenings(written) for right in self._near.get(short, ())}
        if rights := sorted(right for right in near if is_misspelling(written, right)):
            return (self._word(written, rights[0], is_guessed=True),)
        return tuple(self._word(written, part) for part in self._parts(written))

    def _keys_of(self, word: str) -> list[str]:
        stems = (word[:length] for length in range(min(len(word), _LONGEST_WORD), 2, -1))
        return [*self._keys.get(word, ()), *(stem + STEM for stem in stems if stem in self._stems)]

    def _parts(self, word: str) -> tuple[str, ...]:
        """'oilleak' is two known words. In German the first may be any, or have a letter that joins them."""
        for cut in range(2 if self._has_compounds else 3, len(word) - 2):
            first, last = word[:cut], word[cut:]
            if not self._keys_of(last):
                continue
            if first in self._keys and (self._has_compounds or len(last) > 3):
                return first, last
            if self._has_compounds and len(last) >= 5 and cut > 2:
                return *self._parts(first), last
        return (word,)

    def _word(self, written: str, spelled: str, *, is_guessed: bool = False) -> Word:
        if not (keys := self._keys_of(spelled)):
            return Word(written)
        entries = [entry for key in dict.fromkeys(keys) for entry in self._others.get(key, ())]
        phrases = sorted((entry for entry in entries if len(entry.words) > 1), key=lambda own: -len(own.words))
        singles = next((self._singles[key] for key in keys if key in self._singles), [])
        singles = [*singles, *(entry for entry in entries if len(entry.words) == 1)]
        followers = frozenset(entry.words[1] for entry in phrases)
        return Word(written, tuple(keys), tuple(singles), tuple(phrases), followers, is_guessed)
