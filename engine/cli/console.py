"""Prints a command's result or its error, also on a console that lacks Greek letters and signs, as cp1252 does."""

import codecs
import errno
import io
import os
import sys
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from typing import TextIO

from engine.errors import OUT_OF_MEMORY, InputError

_EXIT_UNUSABLE_INPUT = 2
_CLOSED_PIPE_ERRORS = (errno.EPIPE, errno.EINVAL)  # Windows reports a closed pipe as EINVAL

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


def print_outcome(command: Callable[[], str]) -> int:
    """Return the exit status after running a command and printing its text, or the reason why it gave none."""
    try:
        text = command()
    except InputError as error:
        message = f"{str(error).removesuffix('.')} ({error.flag})." if error.flag else str(error)
        _write_line(sys.stderr, f"Error: {message}")
        return _EXIT_UNUSABLE_INPUT
    except MemoryError:
        _write_line(sys.stderr, f"Error: {OUT_OF_MEMORY}")
        return _EXIT_UNUSABLE_INPUT
    try:
        _write_line(sys.stdout, text)
    except OSError as error:
        reader_stopped_early = error.errno in _CLOSED_PIPE_ERRORS  # as `head` does, which is no fault
        if not reader_stopped_early:
            _write_line(sys.stderr, f"Error: The output could not be written: {error.strerror}.")
        _discard_further_output()
        return 0 if reader_stopped_early else _EXIT_UNUSABLE_INPUT
    return 0


def _discard_further_output() -> None:
    """Send the standard output nowhere. Otherwise Python would fail again when it flushes the stream at exit."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _write_line(stream: TextIO, text: str) -> None:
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
