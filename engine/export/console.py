"""Keeps reports readable on consoles that lack Greek letters and mathematical signs, as cp1252 does."""

import codecs
import io
import unicodedata
from typing import TextIO

ERROR_HANDLER = "repairscope-spell-out"
_SYMBOLS = "αβγδηθλμπρστφχωΛΣ"  # those of the formulas; a Greek name has others too
_SIGNS = {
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
    """A file or a pipe gets UTF-8 where its usual encoding would lose the letters of a name."""
    if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
        lacking = (own for own in set(text) if not own.encode(stream.encoding, "ignore"))
        if any(own.isalpha() and own not in _SYMBOLS for own in lacking):
            stream.reconfigure(encoding="utf-8", errors=ERROR_HANDLER)
    print(text, file=stream, flush=True)


def _spelled(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        letter = name.split()[-1].replace("LAMDA", "LAMBDA")
        return letter.capitalize() if "CAPITAL" in name else letter.lower()
    return _SIGNS.get(character) or unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


codecs.register_error(ERROR_HANDLER, _spell_out)
