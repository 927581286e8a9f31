"""Keeps reports readable on consoles that lack Greek letters and mathematical signs, as cp1252 does."""

import codecs
import io
import unicodedata
from typing import TextIO

ERROR_HANDLER = "repairscope-spell-out"  # as a stream's `errors`, this writes β as 'beta' and ≤ as '<='
_FORMULA_LETTERS = "αβγδηθλμπρστφχωΛΣ"  # a name in Greek has other letters too
_ASCII_SIGNS = {
    "−": "-",
    "–": "-",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "→": "->",
    "√": "sqrt",
    "∞": "infinity",
    "×": "x",
    "—": "-",
}


def write_line(stream: TextIO, text: str) -> None:
    """Print a line. A file or a pipe switches to UTF-8 if its usual encoding would lose the letters of a name."""
    if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
        letters = {character for character in set(text) if character.isalpha() and character not in _FORMULA_LETTERS}
        if any(not letter.encode(stream.encoding, "ignore") for letter in letters):
            stream.reconfigure(encoding="utf-8", errors=ERROR_HANDLER)
    print(text, file=stream, flush=True)


def _as_ascii(character: str) -> str:
    """Return a Greek letter's name, a sign's ASCII form or a letter without its accent. Anything else becomes '?'."""
    unicode_name = unicodedata.name(character, "")
    if unicode_name.startswith("GREEK"):
        letter = unicode_name.split()[-1].replace("LAMDA", "LAMBDA")
        return letter.capitalize() if "CAPITAL" in unicode_name else letter.lower()
    if character in _ASCII_SIGNS:
        return _ASCII_SIGNS[character]
    without_accents = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return without_accents or "?"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Return the replacement for the characters that could not be encoded, and the position at which to go on."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_as_ascii, error.object[error.start : error.end])), error.end


codecs.register_error(ERROR_HANDLER, _spell_out)
