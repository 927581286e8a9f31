"""Splits CSV and other text into cells, with whatever separator it has."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from engine.arrays import Texts
from engine.importing.files.clipboard import pasted_rows
from engine.importing.files.encodings import SAMPLE_BYTES
from engine.importing.files.grid import Grid, check_size, to_cells
from engine.progress import Progress

_SEPARATORS = "\t;|,"  # where two fit equally, the earlier wins
_CELLS_AT_ONCE = 150_000
csv.field_size_limit(2**24)


def read_delimited(file: str, name: str, text: str, progress: Progress, notes: tuple[str, ...] = ()) -> Grid:
    declared = re.match(r'"?sep=(.)"?\r?\n', text[:12])
    separator = declared[1] if declared else _separator(text[:SAMPLE_BYTES])
    text = text[declared.end() :] if declared else text
    cells = _line_per_row(file, text, separator, progress) if len(text) > SAMPLE_BYTES else None
    if cells is None:
        cells = to_cells(file, _rows(text, separator), progress, text.count("\n"))
    return Grid(file, name, cells, separator, notes=notes)


def read_clipboard(text: str, progress: Progress) -> Grid:
    """A spreadsheet copies with tabs, and one column with none. Only a line with words or dates can be CSV."""
    separator = "\t" if "\t" in text else _separator(text[:SAMPLE_BYTES])
    first = next((row for row in _rows(text, separator) if any(row)), [])
    is_one_column = separator == "," and (len(first) < 2 or not re.search(r"[^\W\d_]|\d[-/]\d", "".join(first)))
    if separator not in "\t " and not is_one_column:
        return read_delimited("Clipboard", "Clipboard", text, progress)
    return Grid("Clipboard", "Clipboard", to_cells("Clipboard", pasted_rows(text), progress, text.count("\n")), "\t")


def _line_per_row(file: str, text: str, separator: str, progress: Progress) -> Texts | None:
    """By pandas, which is several times faster. None where a quote spans lines, since it may be a stray one."""
    import pandas as pd  # late: the window opens without it

    if separator == " " or not separator.isascii() or "\0" in text:
        return None
    content = text.encode(errors="replace")
    characters = np.frombuffer(content, np.uint8)
    ends = np.append(np.flatnonzero(characters[:-1] == ord("\n")), len(content))
    widths = np.diff(np.searchsorted(np.flatnonzero(characters == ord(separator)), ends), prepend=0) + 1
    height, width = len(ends), int(widths.max())
    if width > 2 * np.median(widths):
        return None
    check_size(file, height, 1 if '"' in text else width)
    step = max(_CELLS_AT_ONCE // width, 1)
    edges = [0, *(ends[step - 1 : -1 : step] + 1).tolist(), len(content)]

    def parse(start: int, end: int) -> Texts:
        return pd.read_csv(
            io.BytesIO(content[start:end]), sep=separator, header=None, names=range(width), dtype=object,
            na_filter=False, skip_blank_lines=False, skipinitialspace=True, low_memory=False,
        ).to_numpy().T  # fmt: skip

    blocks, done = [], 0
    pool = ThreadPoolExecutor(2)  # one splits a block while the other makes its texts
    try:
        for block in pool.map(parse, edges[:-1], edges[1:]):
            blocks.append(block)
            done += block.shape[1]
            check_size(file, done, int(np.median(widths[:100])))
            progress.update(min(done / height, 1), f"Reading {file}")
    except ValueError:
        return None
    finally:
        pool.shutdown(cancel_futures=True)
    return np.concatenate(blocks, axis=1).T if done == height else None


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    if separator == " ":
        wide_gaps = "  " in text[:SAMPLE_BYTES].strip()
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
