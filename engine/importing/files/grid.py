"""A sheet as a plain grid of cells, and the limits on its size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from string import ascii_uppercase

import numpy as np

from engine.arrays import Texts
from engine.errors import InputError
from engine.progress import Progress

MAX_FILE_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 1536 * 2**20
MAX_DATA_ROWS = 1_000_000
MAX_SHEET_ROWS = MAX_DATA_ROWS + 100  # with room for titles, headers and totals
MAX_CELLS = 30_000_000
_ROWS_PER_CHUNK = 2000


class MergedNumber(float):
    """A number in the lower rows of a merged cell. As a name it holds for each row, but as an amount it counts once."""


@dataclass(frozen=True, eq=False)
class Grid:
    """One sheet of a workbook, or one text file, with its cells as they were read."""

    file: str  # its name, without the folder
    name: str  # of the sheet
    cells: Texts  # two-dimensional; cells[0] is row 1 of the sheet, and an empty cell is ""
    separator: str = ""  # of a text file
    hidden: bool = False
    notes: tuple[str, ...] = ()  # for the user


def check_size(name: str, rows: int, columns: int) -> None:
    """Raise an InputError if a sheet of this size is beyond the limits. The message calls it `name`."""
    if rows > MAX_SHEET_ROWS:
        raise InputError(f"{name} has more than {MAX_DATA_ROWS:,} rows, which is the limit. Export a shorter period.")
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{name} spans {rows:,} rows and {columns:,} columns, beyond the limit of {MAX_CELLS:,} cells. "
            "Delete the columns that are not needed, and any stray values far from the table."
        )


def to_cells(name: str, rows: Iterable[Sequence[object]], progress: Progress, expected_rows: int = 0) -> Texts:
    """Return the rows as a two-dimensional array. Short rows are filled up with "".

    It works in chunks, so that Cancel is prompt and the window gets its turn.
    """
    remaining_rows = iter(rows)
    blocks = []
    height = width = 0
    while chunk := list(islice(remaining_rows, _ROWS_PER_CHUNK)):
        chunk_width = max(map(len, chunk))
        height += len(chunk)
        width = max(width, chunk_width)
        check_size(name, height, width)
        block = np.empty((len(chunk), chunk_width), dtype=object)
        block[:] = [row if len(row) == chunk_width else [*row, *[""] * (chunk_width - len(row))] for row in chunk]
        blocks.append(block)
        progress.update(min(height / max(expected_rows, 1), 1), f"Reading {name}")
    cells = np.empty((height, width), dtype=object)
    for index, block in enumerate(blocks):
        top = index * _ROWS_PER_CHUNK
        block_height, block_width = block.shape
        cells[top : top + block_height, :block_width] = block
        cells[top : top + block_height, block_width:] = ""
    return cells


def column_letters(index: int) -> str:
    """Return a spreadsheet's name for a column: 0 is A, and 26 is AA."""
    rounds, letter = divmod(index, len(ascii_uppercase))
    prefix = column_letters(rounds - 1) if rounds else ""
    return prefix + ascii_uppercase[letter]
