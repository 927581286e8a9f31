"""The normaliser. It removes differences in spelling that carry no meaning: case, accents and punctuation."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

# Thai, Lao, Burmese, Khmer, Japanese and Chinese have no spaces between words. Korean joins nouns and endings.
_UNSPACED_LETTERS = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3041-\u30fa\u30fc\u3400-\u9fff\uac00-\ud7af"
_INDIC_LETTERS = "\u0900-\u0963\u0970-\u0dff"  # Python does not count their vowel signs as letters
_INITIALS = r"(?<![\w/.])[a-z][/.][a-z](?!\w)"  # such as A/C and H.S
_THAI_AM = ("\u0e4d\u0e32", "\u0e33")  # removing the accents splits this letter in two

_UNSPACED_LETTER = re.compile(f"[{_UNSPACED_LETTERS}]")
_CAMEL_CASE_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_CONTRACTION = re.compile("n['’`]t\\b")
_SPACE_NOT_BETWEEN_DIGITS = re.compile(r"(?<!\d) | (?!\d)")
_NUMBER = re.compile(r"(\d{1,18})", re.ASCII)


@dataclass(frozen=True, eq=False, kw_only=True)
class TextStyle:
    """How one kind of text is cut into words. Every style ignores case and accents."""

    split: Callable[[str], list[str]]  # gives the words, and drops what stands between them
    split_ascii: Callable[[str], list[str]] | None = None  # does the same for ASCII letters, but faster
    splits_camel_case: bool = False  # "StartDate" is two words
    joins_contractions: bool = False  # "won't" is one word
    joins_syllables: bool = False  # puts together the Korean and Japanese syllables that plain_letters splits
    replacements: tuple[tuple[str, str], ...] = ()  # for letters outside ASCII: (old, new)


# A column's header or a short value, which often comes from a database: "BscStartDate", "start_date".
LABEL_STYLE = TextStyle(
    split=re.compile(r"[^\W_]+").findall,
    splits_camel_case=True,
    joins_syllables=True,
    replacements=(("ı", "i"), ("ł", "l"), ("ø", "o"), ("đ", "d")),
)
# What a person wrote about a failure or a job. Projects save descriptions in this form, so it must not change.
DESCRIPTION_STYLE = TextStyle(
    split=re.compile(f"{_INITIALS}|[{_UNSPACED_LETTERS}]+|(?:[^\\W_{_UNSPACED_LETTERS}]|[{_INDIC_LETTERS}])+").findall,
    split_ascii=re.compile(f"{_INITIALS}|[a-z0-9]+").findall,
    joins_contractions=True,
    joins_syllables=True,
    replacements=(("ı", "i"), _THAI_AM),
)
# The name of a failure mode. A code such as "F_99" stays one word.
MODE_NAME_STYLE = TextStyle(split=re.compile(r"\w+").findall)
# A keyword that the user typed, and the text in which it is looked for. Punctuation counts, as in "P-1".
KEYWORD_STYLE = TextStyle(split=str.split)


def plain_letters(text: str) -> str:
    """Return the text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text.casefold())  # each accent becomes a character after its letter
    return "".join(character for character in decomposed if not "\u0300" <= character <= "\u036f")


def normalize_words(text: str, style: TextStyle = LABEL_STYLE) -> str:
    """Return the words of a text in plain letters, with one space between them.

    In the default style, 'BscStartDate' and 'Bsc. start_date' both give 'bsc start date'.
    """
    if style.splits_camel_case:
        text = _CAMEL_CASE_JOINT.sub(" ", text)
    letters = plain_letters(text)
    if style.joins_contractions:
        letters = _CONTRACTION.sub("nt", letters)
    if letters.isascii():
        split = style.split_ascii or style.split
        return " ".join(split(letters))
    if style.joins_syllables:
        letters = unicodedata.normalize("NFC", letters)
    for old, new in style.replacements:
        letters = letters.replace(old, new)
    return " ".join(style.split(letters))


def is_unspaced(word: str) -> bool:
    """Return whether a word begins in a script that has no spaces between its words, such as Chinese."""
    return bool(_UNSPACED_LETTER.match(word))


@lru_cache(maxsize=65536)
def fold_name(name: str) -> str:
    """Return a key that is equal for all spellings of one name, such as 'Pump 1' and 'PUMP1.'.

    Case, accents, spaces and a final full stop are ignored. A space between digits stays, because 'P 1 2' is not
    'P 12'.
    """
    single_spaced = " ".join(plain_letters(name).split())
    return _SPACE_NOT_BETWEEN_DIGITS.sub("", single_spaced).removesuffix(".")


@lru_cache(maxsize=65536)
def natural_sort_key(name: str) -> tuple[str | int, ...]:
    """Return a sort key that puts P-2 before P-10."""
    parts = _NUMBER.split(fold_name(name))  # text, number, text, number, ...
    return tuple(int(part) if index % 2 else part for index, part in enumerate(parts))
