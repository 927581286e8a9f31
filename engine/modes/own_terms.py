"""Finds the frequent terms of a log that the vocabulary lacks, in any language."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cache

from engine.modes.languages import ORDINARY, STEM, finder, language, language_codes
from engine.modes.spelling import as_written, is_unspaced, is_variant

_MOST_TERMS = 60
FEWEST_ROWS = 3
_LONGEST_PIECE = 8
_BOILERPLATE = 0.6  # a word in more of the texts than this tells none of them apart
_KATAKANA_OR_NOT = re.compile("[\u30a1-\u30fc]+|[^\u30a1-\u30fc]+")
_HIRAGANA = re.compile("[\u3041-\u309f]")
_THAI_SIGN = re.compile("[\u0e30-\u0e3a\u0e47-\u0e4e]")


def frequent_terms(texts: Sequence[Sequence[str]], names: Collection[str]) -> list[str]:
    """From the unlisted words of each text, the commonest first. `names` are words for assets and places."""
    runs = Counter(word for words in texts for word in set(words))
    counts = Counter({word: count for word, count in runs.items() if _is_spaced_word(word)})
    counts.update(_words_within({run: count for run, count in runs.items() if is_unspaced(run)}))
    terms = Counter[str]()
    for word, count in sorted(counts.items(), key=lambda item: (-item[1], item[0]))[: 8 * _MOST_TERMS]:
        if word not in names and not _is_ordinary(word):
            terms[next((term for term in terms if not is_unspaced(term) and is_variant(word, term)), word)] += count
    most = _BOILERPLATE * len(texts)
    return [term for term, count in terms.most_common(_MOST_TERMS) if FEWEST_ROWS <= count <= most]


def term_name(term: str, texts: Iterable[str]) -> str:
    """As some texts that have it spell it, in small letters if any does."""
    written = min((as_written(term, text) for text in texts), key=str.isupper, default=term)
    return written[0].upper() + written[1:]


def _is_spaced_word(word: str) -> bool:
    return len(word) >= 3 and not is_unspaced(word) and not any(map(str.isdigit, word))


def _words_within(runs: dict[str, int]) -> dict[str, int]:
    """A word is a frequent piece that is not nearly always part of one longer piece."""
    stretches = Counter[str]()
    for run, count in runs.items():
        for between in _unspaced_ordinary().split(run)[::2]:
            stretches.update(dict.fromkeys(_KATAKANA_OR_NOT.findall(between), count))
    counts, inside = Counter[str](), Counter[str]()
    starts = {stretch: list(range(len(stretch))) for stretch in stretches}
    for length in range(2, _LONGEST_PIECE + 2):
        pieces = Counter[str]()
        for stretch, places in starts.items():
            for place in places:
                if place + length <= len(stretch):
                    pieces[stretch[place : place + length]] += stretches[stretch]
        frequent = {piece: count for piece, count in pieces.items() if count >= FEWEST_ROWS}
        # Only a frequent piece can begin a longer one that is.
        starts = {own: kept for own, places in starts.items() if (kept := _beginning(own, places, length, frequent))}
        for piece, count in frequent.items():
            for shorter in (piece[1:], piece[:-1]):
                inside[shorter] = max(inside[shorter], count)
        counts.update(frequent if length <= _LONGEST_PIECE else {})
    return {
        piece: count
        for piece, count in counts.items()
        if inside[piece] < 0.75 * count and not _HIRAGANA.match(piece) and not _THAI_SIGN.match(piece)
    }


def _beginning(stretch: str, places: list[int], length: int, pieces: Collection[str]) -> list[int]:
    return [place for place in places if stretch[place : place + length] in pieces]


@cache
def _ordinary() -> tuple[frozenset[str], tuple[str, ...]]:
    """The words and the stems, of every language: a log may have a few rows in any."""
    languages = [language(code) for code in language_codes()]
    keys = {
        own.words[0] for each in languages for own in each.entries if (own.concept, len(own.words)) == (ORDINARY, 1)
    }
    words = frozenset(keys).union(*(own.links for own in languages))
    return words, tuple(key[:-1] for key in keys if key.endswith(STEM))


def _is_ordinary(word: str) -> bool:
    words, stems = _ordinary()
    return word in words or word.startswith(stems)


@cache
def _unspaced_ordinary() -> re.Pattern[str]:
    return finder(_ordinary()[0])
