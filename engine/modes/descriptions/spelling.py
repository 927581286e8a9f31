"""Cuts a description into words, and tells whether two spellings are one word."""

import unicodedata
from functools import lru_cache

from engine.text.normalizing import DESCRIPTION_STYLE, is_unspaced, normalize_words

CACHED_TEXTS = 300_000  # the size of each cache that is looked up by description
_MAX_TEXT_LENGTH = 400  # characters; a long report names the failure at its start

# A slip in a short word often gives another real word. So each kind of slip needs a word of this many letters.
_MIN_LENGTH_FOR_ANY_SLIP = 4
_MIN_LENGTH_FOR_ANY_SWAP = 5  # a shorter word may swap only its second and third letters
_MIN_LENGTH_FOR_LIKE_SOUND = 6
_MIN_LENGTH_FOR_MISSING_LETTER = 7
_MIN_LENGTH_FOR_WRONG_VOWEL = 9
_LIKE_SOUNDS = ("ck", "csz", "bv", "iy")
_VOWELS = "aeiouy"

# Two forms of one word share a stem, and differ in a short ending.
_MAX_ENDING_LENGTH = 3
_MIN_STEM_LENGTH = 5


@lru_cache(maxsize=CACHED_TEXTS)
def normalize_description(text: str) -> str:
    """Return the first words of a description in plain letters, with one space between them."""
    return normalize_words(text[:_MAX_TEXT_LENGTH], DESCRIPTION_STYLE)


def split_description(text: str) -> list[str]:
    """Return the normalised words of a description. A run of a script without spaces is one word."""
    return normalize_description(text).split()


def original_spelling(word: str, text: str) -> str:
    """Return a normalised word as the text spells it, with its capitals and accents."""
    for spelling in DESCRIPTION_STYLE.split(unicodedata.normalize("NFC", text)):
        if split_description(spelling) == [word]:
            return spelling
    return word


def is_long_enough(word: str) -> bool:
    """Return whether a word is long enough to be evidence: three letters of ASCII, or two of another script."""
    return len(word) >= (3 if word.isascii() else 2)


def shortenings(word: str) -> set[str]:
    """Return the word itself, and the word without any one letter after the first.

    A word and its misspelling always share a shortening. So an index of shortenings finds misspellings quickly.
    """
    return {word, *(word[:position] + word[position + 1 :] for position in range(1, len(word)))}


def is_misspelling(word: str, correct: str) -> bool:
    """Return whether a word is the correct word with one slip: a letter missing, added, replaced or swapped.

    Only slips that seldom make another word count. So 'leaning' is not 'leaking', and 'track' is not 'crack'.
    """
    short, long = sorted((word, correct), key=len)
    if word == correct or len(short) < _MIN_LENGTH_FOR_ANY_SLIP or len(long) - len(short) > 1 or word[0] != correct[0]:
        return False
    slip = next((position for position, letter in enumerate(short) if letter != long[position]), len(short))
    if len(short) < len(long):
        return _lacks_one_letter(short, long, slip)
    if short[slip + 1 :] == long[slip + 1 :]:
        return _has_similar_letter(short, long, slip)
    return _has_swapped_letters(short, long, slip)


def is_variant(word: str, term: str) -> bool:
    """Return whether a word is a form of the term: with another ending, cut short, or misspelt.

    This uses no word list, so it works in any language.
    """
    if is_unspaced(term):
        return term in word
    if word[0] != term[0]:
        return False
    short, long = sorted((word, term), key=len)
    if long.startswith(short):
        longest_ending = min(len(short) - 2, _MAX_ENDING_LENGTH)  # a very short word takes only a very short ending
        is_abbreviation = word == short and len(word) >= _MIN_STEM_LENGTH
        return len(long) - len(short) <= longest_ending or is_abbreviation
    stem_length = max(len(long) - _MAX_ENDING_LENGTH, _MIN_STEM_LENGTH)
    shares_stem = len(short) >= stem_length and short[:stem_length] == long[:stem_length]
    return shares_stem or is_misspelling(word, term)


def _lacks_one_letter(short: str, long: str, slip: int) -> bool:
    """Return whether the short word lacks only a doubled letter, or an inner letter of a long word, at `slip`."""
    if short[slip:] != long[slip + 1 :]:
        return False
    is_doubled = long[slip] == long[slip - 1]
    is_inner = slip < len(short)
    return is_doubled or (is_inner and len(long) >= _MIN_LENGTH_FOR_MISSING_LETTER)


def _has_similar_letter(word: str, other: str, slip: int) -> bool:
    """Return whether the two letters at `slip` sound alike. Another last letter makes another word."""
    if len(word) < _MIN_LENGTH_FOR_LIKE_SOUND or slip == len(word) - 1:
        return False
    groups = (*_LIKE_SOUNDS, _VOWELS) if len(word) >= _MIN_LENGTH_FOR_WRONG_VOWEL else _LIKE_SOUNDS
    return any(word[slip] in group and other[slip] in group for group in groups)


def _has_swapped_letters(word: str, other: str, slip: int) -> bool:
    """Return whether the words differ only in the order of the letter at `slip` and the next one."""
    is_swapped = word[slip : slip + 2] == other[slip : slip + 2][::-1]
    is_rest_equal = word[slip + 2 :] == other[slip + 2 :]
    return is_swapped and is_rest_equal and (len(word) >= _MIN_LENGTH_FOR_ANY_SWAP or slip == 1)
