"""Cuts a description into words, and tells which words are one word spelled in two ways."""

import re
import unicodedata
from functools import lru_cache

from engine.text.names import plain_letters

REMEMBERED_TEXTS = 300_000
_LONGEST_TEXT = 400  # letters; the failure is named at the start of a long report
# Thai, Lao, Burmese, Khmer, Japanese and Chinese; and Korean, which glues nouns and endings together.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3041-\u30fa\u30fc\u3400-\u9fff\uac00-\ud7af"
_INDIC = "\u0900-\u0963\u0970-\u0dff"  # their vowel signs are no letters to Python
_INITIALS = r"(?<![\w/.])[a-z][/.][a-z](?!\w)"  # A/C and H.S are one word each
_WORD = re.compile(f"{_INITIALS}|[{_UNSPACED}]+|(?:[^\\W_{_UNSPACED}]|[{_INDIC}])+")
_ASCII_WORD = re.compile(f"{_INITIALS}|[a-z0-9]+")
_STARTS_UNSPACED = re.compile(f"[{_UNSPACED}]")
_CONTRACTION = re.compile("n['’`]t\\b")
_THAI_AM = ("\u0e4d\u0e32", "\u0e33")  # a letter that dropping the accents takes apart
_VOWELS, _SOUND_ALIKE = "aeiouy", ("ck", "csz", "bv", "iy")


def words_in(text: str) -> list[str]:
    """In lower case and without accents. A run of a script without spaces is one word."""
    return plain_text(text).split()


@lru_cache(maxsize=REMEMBERED_TEXTS)
def plain_text(text: str) -> str:
    plain = _CONTRACTION.sub("nt", plain_letters(text[:_LONGEST_TEXT]))
    if plain.isascii():
        return " ".join(_ASCII_WORD.findall(plain))
    return " ".join(_WORD.findall(unicodedata.normalize("NFC", plain).replace("ı", "i").replace(*_THAI_AM)))


def as_written(word: str, text: str) -> str:
    """One of the words of a text, with its accents."""
    return next((own for own in _WORD.findall(unicodedata.normalize("NFC", text)) if words_in(own) == [word]), word)


def is_unspaced(word: str) -> bool:
    return bool(_STARTS_UNSPACED.match(word))


def shortenings(word: str) -> set[str]:
    """The word, and the word less any one letter. A word and its misspelling always share one."""
    return {word, *(word[:place] + word[place + 1 :] for place in range(1, len(word)))}


def is_misspelling(word: str, right: str) -> bool:
    """Only the slips that seldom make another word: 'leaning' is not 'leaking', nor 'track' 'crack'."""
    short, long = sorted((word, right), key=len)
    if word == right or len(short) < 4 or len(long) - len(short) > 1 or word[0] != right[0]:
        return False
    place = next((index for index, letter in enumerate(short) if letter != long[index]), len(short))
    if len(short) < len(long):
        is_doubled, is_inner = long[place] == long[place - 1], place < len(short)
        return short[place:] == long[place + 1 :] and (is_doubled or (is_inner and len(long) >= 7))
    if short[place + 1 :] == long[place + 1 :]:
        alike = (*_SOUND_ALIKE, _VOWELS) if len(long) >= 9 else _SOUND_ALIKE if len(long) >= 6 else ()
        return place < len(short) - 1 and any(short[place] in own and long[place] in own for own in alike)
    is_swapped = short[place : place + 2] == long[place : place + 2][::-1]
    return is_swapped and short[place + 2 :] == long[place + 2 :] and (len(long) > 4 or place == 1)


def is_variant(word: str, term: str) -> bool:
    """Whether it is the same word in any language: with another ending, cut short, or misspelt."""
    if is_unspaced(term):
        return term in word
    if word[0] != term[0]:
        return False
    short, long = sorted((word, term), key=len)
    if long.startswith(short):
        return len(long) - len(short) <= min(len(short) - 2, 3) or (word == short and len(word) >= 5)
    stem = max(len(long) - 3, 5)
    return (len(short) >= stem and short[:stem] == long[:stem]) or is_misspelling(word, term)
