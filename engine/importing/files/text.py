"""Splits CSV and other delimited text into cells, and works out its separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np

from engine.arrays import Texts
from engine.importing.files.clipboard import pasted_rows
from engine.importing.files.encodings import SAMPLE_BYTES
from engine.importing.files.grid import Grid, check_size, to_cells
from engine.progress import Progress

_SEPARATORS = "\t;|,"  # where two fit about equally, the earlier wins
_SAMPLED_ROWS = 300
_MIN_REGULARITY = 0.3  # titles and remarks may make up much of a short file
_MIN_REGULARITY_OF_SPACES = 0.97  # any sentence has spaces, so they must split nearly every row alike
_MIN_SHARE_OF_BEST = 0.9
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\r?\n')  # Excel's way to state the separator
_LETTER_OR_DATE = re.compile(r"[^\W\d_]|\d[-/]\d")
_CELLS_PER_BLOCK = 150_000
_MAX_WIDTH_RATIO = 2  # one line with many separators would widen every row
csv.field_size_limit(2**24)


def read_delimited(file_name: str, sheet_name: str, text: str, progress: Progress, notes: tuple[str, ...] = ()) -> Grid:
    """Return the cells of a delimited text."""
    if declaration := _SEPARATOR_LINE.match(text):
        separator = declaration[1]
        text = text[declaration.end() :]
    else:
        separator = _guess_separator(text[:SAMPLE_BYTES])
    cells = _split_with_pandas(file_name, text, separator, progress) if len(text) > SAMPLE_BYTES else None
    if cells is None:
        cells = to_cells(file_name, _split_rows(text, separator), progress, text.count("\n"))
    return Grid(file_name, sheet_name, cells, separator, notes=notes)


def read_clipboard(text: str, progress: Progress) -> Grid:
    """Return the cells of a pasted text. It is usually copied from a spreadsheet, but it may be CSV."""
    if _is_pasted_csv(text):
        return read_delimited("Clipboard", "Clipboard", text, progress)
    return Grid("Clipboard", "Clipboard", to_cells("Clipboard", pasted_rows(text), progress, text.count("\n")), "\t")


def _is_pasted_csv(text: str) -> bool:
    """Return whether a pasted text is CSV.

    A spreadsheet copies with tabs, and copies a single column with no separator. Such a column may have decimal
    commas, so commas separate cells only if the first line has words or dates.
    """
    if "\t" in text:
        return False
    separator = _guess_separator(text[:SAMPLE_BYTES])
    if separator != ",":
        return separator not in ("\t", " ")
    first_row = next((row for row in _split_rows(text, separator) if any(row)), [])
    return len(first_row) > 1 and bool(_LETTER_OR_DATE.search("".join(first_row)))


def _split_with_pandas(file_name: str, text: str, separator: str, progress: Progress) -> Texts | None:
    """Return the cells, or None unless each line is one row. Pandas is several times faster than the csv module.

    A quote that spans lines may be a stray one, which only _split_rows can handle.
    """
    import pandas as pd  # late: the window opens without it

    if separator == " " or not separator.isascii() or "\0" in text:
        return None
    content = text.encode(errors="replace")
    characters = np.frombuffer(content, np.uint8)
    line_ends = np.append(np.flatnonzero(characters[:-1] == ord("\n")), len(content))
    separators_before_end = np.searchsorted(np.flatnonzero(characters == ord(separator)), line_ends)
    line_widths = np.diff(separators_before_end, prepend=0) + 1
    height = len(line_ends)
    width = int(line_widths.max())
    if width > _MAX_WIDTH_RATIO * np.median(line_widths):
        return None
    check_size(file_name, height, 1 if '"' in text else width)  # separators within quotes overstate the width
    lines_per_block = max(_CELLS_PER_BLOCK // width, 1)
    block_edges = [0, *(line_ends[lines_per_block - 1 : -1 : lines_per_block] + 1).tolist(), len(content)]

    def read_columns(start: int, end: int) -> Texts:
        return pd.read_csv(
            io.BytesIO(content[start:end]), sep=separator, header=None, names=range(width), dtype=object,
            na_filter=False, skip_blank_lines=False, skipinitialspace=True, low_memory=False,
        ).to_numpy().T  # fmt: skip

    blocks = []
    rows_read = 0
    pool = ThreadPoolExecutor(2)  # one splits a block while the other makes its texts
    try:
        for block in pool.map(read_columns, block_edges[:-1], block_edges[1:]):
            blocks.append(block)
            rows_read += block.shape[1]
            check_size(file_name, rows_read, int(np.median(line_widths[:100])))
            progress.update(min(rows_read / height, 1), f"Reading {file_name}")
    except ValueError:
        return None
    finally:
        pool.shutdown(cancel_futures=True)
    return np.concatenate(blocks, axis=1).T if rows_read == height else None


def _split_rows(text: str, separator: str) -> Iterator[list[str]]:
    """Yield the cells of each row."""
    lines = io.StringIO(text, newline="")
    if separator == " ":
        has_wide_gaps = "  " in text[:SAMPLE_BYTES].strip()
        yield from (re.split(r" {2,}" if has_wide_gaps else " ", line.strip()) for line in lines)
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
            yield _split_bad_line(lines.readline().rstrip("\r\n"), separator)


def _split_bad_line(line: str, separator: str) -> list[str]:
    has_paired_quotes = line.count('"') % 2 == 0
    if has_paired_quotes:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def _guess_separator(sample: str) -> str:
    """Return the separator that splits the rows most regularly. For a single column, it is a tab."""
    regularities = {separator: _regularity(sample, separator) for separator in _SEPARATORS}
    best = max(regularities.values())
    if best > _MIN_REGULARITY:
        return next(separator for separator in _SEPARATORS if regularities[separator] >= _MIN_SHARE_OF_BEST * best)
    return " " if _regularity(sample, " ") > _MIN_REGULARITY_OF_SPACES else "\t"


def _regularity(sample: str, separator: str) -> float:
    """Return the mean of two shares of the rows: those that the separator splits, and those of the commonest width."""
    rows = [row for row in islice(_split_rows(sample, separator), _SAMPLED_ROWS) if any(row)]
    split_rows = [row for row in rows if len(row) > 1]
    if not split_rows:
        return 0.0
    # One column with decimal commas also splits evenly, but its header does not.
    if len(rows[0]) == 1 and not any(character.isalpha() for cell in split_rows[0] for character in cell):
        return 0.0
    rows_of_commonest_width = max(Counter(map(len, split_rows)).values())
    return (len(split_rows) + rows_of_commonest_width) / (2 * len(rows))
