"""Reads CSV and other text, in whatever encoding and with whatever separator it has."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from engine.errors import InputError
from engine.importing.files.grid import Grid, to_cells
from engine.progress import Progress

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_WESTERN_PAGES = ("cp1252", "cp850", "mac_roman")
_WESTERN_LETTERS = set("äöüßÄÖÜáéíóúñÁÉÍÓÚÑàâãçèêëîïôõùûÀÃÇÕåøæÅØÆ€£°ºªµ–’“”\xa0")
_SEPARATORS = "\t;|,"  # where two fit equally, the earlier wins
_SAMPLE_BYTES = 200_000
csv.field_size_limit(2**24)


def decode(name: str, content: bytes, encoding: str = "") -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding was a guess worth checking."""
    known = encoding or _marked_encoding(content)
    try:
        text, notes = content.decode(known or "utf-8"), []
    except LookupError:
        raise InputError(f"There is no encoding named '{encoding}'.") from None
    except UnicodeError:
        if known:
            raise InputError(f"{name} is damaged, or is not {known} text.") from None
        guess = _code_page(content)
        text = content.decode(guess, errors="replace")
        note = f"{name} does not state its encoding and was read as {guess}. If names look wrong, choose another."
        notes = [note] if guess != "cp1252" or "\ufffd" in text else []
    sample = text[:_SAMPLE_BYTES].rstrip("\x00\x1a")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", sample)) > 0.01 * len(sample):
        raise InputError(f"{name} is damaged, or is not a spreadsheet or a text file.")
    return text.lstrip("\ufeff").rstrip("\x00\x1a"), tuple(notes)


def read_delimited(file: str, name: str, text: str, progress: Progress, notes: tuple[str, ...] = ()) -> Grid:
    declared = re.match(r'"?sep=(.)"?\r?\n', text[:12])
    separator = declared[1] if declared else _separator(text[:_SAMPLE_BYTES])
    text = text[declared.end() :] if declared else text
    cells = to_cells(file, _rows(text, separator), progress, text.count("\n"))
    return Grid(file, name, cells, separator, notes=notes)


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    if separator == " ":
        wide_gaps = "  " in text[:_SAMPLE_BYTES].strip()
        yield from (re.split(r" {2,}" if wide_gaps else " ", line.strip()) for line in lines)
        return
    reader = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True)
    while True:
        position = lines.tell()
        try:
            yield next(reader)
        except StopIteration:
            return
        except csv.Error:
            # A stray quote must not swallow the rows after it, so this line is split by itself.
            lines.seek(position)
            line = lines.readline().rstrip("\r\n")
            balanced = line.count('"') % 2 == 0
            yield (
                next(csv.reader([line], delimiter=separator, skipinitialspace=True))
                if balanced
                else line.split(separator)
            )


def _separator(sample: str) -> str:
    def regularity(separator: str) -> float:
        rows = [row for row, _ in zip(_rows(sample, separator), range(300), strict=False) if any(row)]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return 0.0
        split = [row for row in rows if len(row) > 1]
        # One column with decimal commas also splits evenly, but its caption does not.
        if len(rows[0]) == 1 and not any(character.isalpha() for cell in split[0] for character in cell):
            return 0.0
        return (len(split) + widths.most_common(1)[0][1]) / (2 * len(rows))

    scores = {separator: regularity(separator) for separator in _SEPARATORS}
    if (best := max(scores.values())) > 0.3:
        return next(separator for separator, score in scores.items() if score >= 0.9 * best)
    return " " if regularity(" ") > 0.97 else "\t"


def _marked_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:4000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if sample[offset::2].count(0) > len(sample) / 4 and sample[1 - offset :: 2].count(0) < len(sample) / 40:
            return encoding
    return ""


def _code_page(content: bytes) -> str:
    start = found.start() if (found := re.search(rb"[\x80-\xff]", content)) else 0
    sample = content[max(start - 100, 0) :][:_SAMPLE_BYTES]
    as_utf8 = sample.decode(errors="replace")
    if sum(character > "\x7f" for character in as_utf8) > 3 * as_utf8.count("\ufffd"):
        return "utf-8"  # with a few damaged bytes
    high = bytes(byte for byte in sample if byte > 127)
    fits = {page: sum(c in _WESTERN_LETTERS for c in high.decode(page, errors="replace")) for page in _WESTERN_PAGES}
    best = max(fits, key=lambda page: fits[page])
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if fits[best] >= 0.8 * len(high) and in_runs < 0.3 * len(high):
        return best
    from charset_normalizer import from_bytes  # late: rarely needed

    match = from_bytes(sample).best()
    return match.encoding if match else best
