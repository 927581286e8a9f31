"""The word matcher. It finds the entries of a word list in a normalised text.

The word lists write their entries like this:

    leak        the whole word
    leak*       a word that starts so
    *cost       a word that ends so
    *time*      these letters anywhere
    =pm         the whole text
    break down  a phrase; it takes the same marks

An entry in a script without spaces, such as Chinese, is found anywhere.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from engine.text.normalizing import TextStyle, is_unspaced, normalize_words


class WordEntry(NamedTuple):
    """One thing to look for in a text."""

    letters: str  # normalised in the same style as the text
    key: str  # what the entry stands for, such as the name of its list
    starts_word: bool = True  # no letter or digit may come just before it
    ends_word: bool = True  # no letter or digit may come just after it
    is_whole_text: bool = False

    @property
    def is_phrase(self) -> bool:
        """Whether the entry may hold several words."""
        return " " in self.letters or is_unspaced(self.letters)


class WordMatch(NamedTuple):
    """An entry whose letters stand at `text[start:end]`."""

    start: int
    end: int
    entry: WordEntry


def parse_entry(written: str, key: str, style: TextStyle) -> WordEntry:
    """Return the entry that a word list writes as `written`, such as 'leak*'."""
    letters = normalize_words(written.strip("*="), style)
    if written.startswith("="):
        return WordEntry(letters, key, is_whole_text=True)
    if is_unspaced(letters):
        return WordEntry(letters, key, starts_word=False, ends_word=False)
    return WordEntry(letters, key, starts_word=not written.startswith("*"), ends_word=not written.endswith("*"))


class WordMatcher:
    """Finds entries in texts that were normalised in the same style as the entries."""

    def __init__(self, entries: Iterable[WordEntry]) -> None:
        entries = [entry for entry in entries if entry.letters]
        at_word_start = [entry for entry in entries if entry.starts_word]
        anywhere = [entry for entry in entries if not entry.starts_word]
        self._indexes: list[_EntryIndex] = []
        if at_word_start:
            self._indexes.append(_EntryIndex(at_word_start, starts_word=True))
        if anywhere:
            self._indexes.append(_EntryIndex(anywhere, starts_word=False))

    def find(self, words: str) -> list[WordMatch]:
        """Return all matches from left to right. They may overlap."""
        matches: list[WordMatch] = []
        for index in self._indexes:
            matches += index.find(words)
        matches.sort()
        return matches

    def find_keys(self, words: str, *, phrases_hide_words: bool = False) -> frozenset[str]:
        """Return the keys of the entries that match.

        With `phrases_hide_words`, a match inside a longer phrase does not count. So 'cost centre' is no 'cost'.
        """
        matches = self.find(words)
        if phrases_hide_words and len(matches) > 1:
            phrases = [match for match in matches if match.entry.is_phrase]
            matches = [match for match in matches if not any(_is_inside(match, phrase) for phrase in phrases)]
        return frozenset([match.entry.key for match in matches])


class _EntryIndex:
    """Entries by their first two letters. A section has 2,000 entries, too many to try at each place in a text."""

    def __init__(self, entries: list[WordEntry], *, starts_word: bool) -> None:
        by_beginning: dict[str, list[WordEntry]] = defaultdict(list)
        for entry in entries:
            by_beginning[entry.letters[:2]].append(entry)
        # For each beginning: the letters of the entries that may stand there, and those entries.
        self._candidates: dict[str, tuple[tuple[str, ...], list[WordEntry]]] = {}
        for beginning, candidates in by_beginning.items():
            if len(beginning) == 2:
                candidates += by_beginning.get(beginning[0], [])  # the entries of only one letter
            self._candidates[beginning] = (tuple(entry.letters for entry in candidates), candidates)

        first_letters = "".join(sorted({entry.letters[0] for entry in entries}))
        pattern = f"[{re.escape(first_letters)}]"
        if starts_word:
            pattern += r"(?<![^\W_].)"  # the character before that letter is no letter or digit
        self._possible_start = re.compile(pattern)

    def find(self, words: str) -> list[WordMatch]:
        """Return the matches of these entries."""
        matches = []
        for first_letter in self._possible_start.finditer(words):
            start = first_letter.start()
            candidates = self._candidates.get(words[start : start + 2]) or self._candidates.get(words[start])
            if not candidates:
                continue
            all_letters, entries = candidates
            if words.startswith(all_letters, start):  # one quick test, which most places fail
                for entry in entries:
                    if words.startswith(entry.letters, start) and _ends_rightly(entry, words, start):
                        matches.append(WordMatch(start, start + len(entry.letters), entry))
        return matches


def _ends_rightly(entry: WordEntry, words: str, start: int) -> bool:
    """Return whether an entry whose letters stand at `start` also ends where it has to."""
    if entry.is_whole_text:
        return words == entry.letters
    end = start + len(entry.letters)
    return not (entry.ends_word and words[end : end + 1].isalnum())


def _is_inside(match: WordMatch, phrase: WordMatch) -> bool:
    """Return whether a phrase covers all of a match, and more."""
    start, end = _span_with_spaces(match)
    phrase_start, phrase_end = _span_with_spaces(phrase)
    return phrase_start <= start and end <= phrase_end and phrase_end - phrase_start > end - start


def _span_with_spaces(match: WordMatch) -> tuple[int, int]:
    """Return the start and end of a match, with the spaces that its entry needs on either side."""
    start = match.start - 1 if match.entry.starts_word else match.start
    end = match.end + 1 if match.entry.ends_word else match.end
    return start, end
