"""Finds the frequent words of a log that the vocabulary lacks. These terms can be modes in any language."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cache

from engine.modes.descriptions.languages import (
    ORDINARY,
    STEM_MARK,
    language_codes,
    load_language,
    unspaced_word_pattern,
)
from engine.modes.descriptions.spelling import is_variant, original_spelling
from engine.text.normalizing import is_unspaced

MIN_TERM_ROWS = 3  # a rarer word is not frequent, even in a small log
_MAX_TERMS = 60
_MAX_WORDS_TRIED = 8 * _MAX_TERMS  # many of the commonest words are ordinary, or are forms of one term
_MAX_TERM_SHARE = 0.6  # of the texts; a commoner word tells none of them apart
_MIN_WORD_LENGTH = 3  # letters

# For scripts without spaces.
_MAX_PIECE_LENGTH = 8  # characters
_FRAGMENT_SHARE = 0.75  # a piece that stands inside one longer piece this often is only a fragment of it
_KATAKANA_OR_OTHER = re.compile("[\u30a1-\u30fc]+|[^\u30a1-\u30fc]+")  # a change of script ends a Japanese word
_NO_START_OF_TERM = re.compile("[\u3041-\u309f\u0e30-\u0e3a\u0e47-\u0e4e]")  # hiragana, and Thai vowel and tone signs


def find_frequent_terms(texts: Sequence[Sequence[str]], name_words: Collection[str]) -> list[str]:
    """Return the frequent terms, the commonest first. The forms of one word count as one term.

    Each text is given as its unlisted words. `name_words` name assets, places or people, and are never terms.
    """
    text_counts = Counter(word for words in texts for word in set(words))
    word_counts = Counter({word: count for word, count in text_counts.items() if _is_spaced_word(word)})
    word_counts.update(_words_within_runs({run: count for run, count in text_counts.items() if is_unspaced(run)}))
    commonest_first = sorted(word_counts, key=lambda word: (-word_counts[word], word))

    term_counts = Counter[str]()
    for word in commonest_first[:_MAX_WORDS_TRIED]:
        if word in name_words or _is_ordinary(word):
            continue
        same_terms = (term for term in term_counts if not is_unspaced(term) and is_variant(word, term))
        term_counts[next(same_terms, word)] += word_counts[word]
    max_count = _MAX_TERM_SHARE * len(texts)
    return [term for term, count in term_counts.most_common(_MAX_TERMS) if MIN_TERM_ROWS <= count <= max_count]


def term_name(term: str, texts: Iterable[str]) -> str:
    """Return a term as some texts spell it, with a capital first letter. A spelling in all capitals is avoided."""
    spelling = min((original_spelling(term, text) for text in texts), key=str.isupper, default=term)
    return spelling[0].upper() + spelling[1:]


def _is_spaced_word(word: str) -> bool:
    """Return whether a word could be a term as it stands. A code with digits could not."""
    return len(word) >= _MIN_WORD_LENGTH and not is_unspaced(word) and not any(map(str.isdigit, word))


def _words_within_runs(run_counts: dict[str, int]) -> dict[str, int]:
    """Return the likely words in runs of a script without spaces, each with its count.

    A word is a frequent piece of text that is not nearly always part of one longer piece.
    """
    piece_counts = _frequent_pieces(_split_runs(run_counts))
    count_inside_longer = Counter[str]()
    for piece, count in piece_counts.items():
        for shorter in (piece[1:], piece[:-1]):
            count_inside_longer[shorter] = max(count_inside_longer[shorter], count)

    word_counts = {}
    for piece, count in piece_counts.items():
        is_fragment = count_inside_longer[piece] >= _FRAGMENT_SHARE * count
        if len(piece) <= _MAX_PIECE_LENGTH and not is_fragment and not _NO_START_OF_TERM.match(piece):
            word_counts[piece] = count
    return word_counts


def _split_runs(run_counts: dict[str, int]) -> Counter[str]:
    """Return the stretches of the runs between ordinary words and changes of script, each with its count."""
    stretch_counts = Counter[str]()
    for run, count in run_counts.items():
        for between_words in _ordinary_unspaced_word().split(run)[::2]:  # every second item is an ordinary word
            stretch_counts.update(dict.fromkeys(_KATAKANA_OR_OTHER.findall(between_words), count))
    return stretch_counts


def _frequent_pieces(stretch_counts: Counter[str]) -> dict[str, int]:
    """Return the frequent pieces of the stretches with their counts, from two characters up.

    The longest have one character more than a word may have. They show whether a piece is only a fragment.
    """
    frequent: dict[str, int] = {}
    starts_by_stretch = {stretch: list(range(len(stretch))) for stretch in stretch_counts}
    for length in range(2, _MAX_PIECE_LENGTH + 2):
        piece_counts = Counter[str]()
        for stretch, starts in starts_by_stretch.items():
            for start in starts:
                if start + length <= len(stretch):
                    piece_counts[stretch[start : start + length]] += stretch_counts[stretch]
        new_pieces = {piece: count for piece, count in piece_counts.items() if count >= MIN_TERM_ROWS}
        frequent |= new_pieces

        # Only a frequent piece can begin a longer piece that is frequent.
        remaining = {}
        for stretch, starts in starts_by_stretch.items():
            if kept_starts := [start for start in starts if stretch[start : start + length] in new_pieces]:
                remaining[stretch] = kept_starts
        starts_by_stretch = remaining
    return frequent


@cache
def _ordinary_words_and_stems() -> tuple[frozenset[str], tuple[str, ...]]:
    """Return the words and stems that name no mode. They are of all languages, as a log may have a few rows in any."""
    words = set[str]()
    for language in map(load_language, language_codes()):
        words |= language.linking_words
        words |= {entry.words[0] for entry in language.entries if entry.concept == ORDINARY and len(entry.words) == 1}
    return frozenset(words), tuple(word[:-1] for word in words if word.endswith(STEM_MARK))


def _is_ordinary(word: str) -> bool:
    words, stems = _ordinary_words_and_stems()
    return word in words or word.startswith(stems)


@cache
def _ordinary_unspaced_word() -> re.Pattern[str]:
    words, _ = _ordinary_words_and_stems()
    return unspaced_word_pattern(words)
