"""A sheet as a plain grid of cells, and the limits on its size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from engine.arrays import Texts
from engine.errors import InputError
from engine.progress import Progress

MOST_BYTES = 200 * 2**20
MOST_UNPACKED_BYTES = 1536 * 2**20
MOST_ROWS = 1_000_000
ROWS_AROUND_THE_DATA = 100  # titles, captions and totals
MOST_CELLS = 30_000_000
_CHUNK = 2000


class Repeated(float):
    """A number in the lower rows of a merged cell. As a name it holds for each row; as an amount it counts once."""


@dataclass(frozen=True, eq=False)
class Grid:
    """cells[0] is row 1 of the sheet. An empty cell is ""."""

    file: str
    name: str
    cells: Texts
    separator: str = ""  # of a text file
    hidden: bool = False
    notes: tuple[str, ...] = ()


def check_size(name: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS + ROWS_AROUND_THE_DATA:
        raise InputError(f"{name} has more than {MOST_ROWS:,} rows, which is the limit. Export a shorter period.")
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{name} spans {rows:,} rows and {columns:,} columns, beyond the limit of {MOST_CELLS:,} cells. "
            "Delete the columns that are not needed, and any stray values far from the table."
        )


def to_cells(name: str, rows: Iterable[Sequence[object]], progress: Progress, expected_rows: int = 0) -> Texts:
    """Works in chunks, so that Cancel is prompt and the window gets its turn."""
    source, chunks, height, width = iter(rows), [], 0, 0
    while chunk := list(islice(source, _CHUNK)):
        height, own_width = height + len(chunk), max(map(len, chunk))
        width = max(width, own_width)
        check_size(name, height, width)
        block = np.empty((len(chunk), own_width), dtype=object)
        block[:] = [row if len(row) == own_width else [*row, *[""] * (own_width - len(row))] for row in chunk]
        chunks.append(block)
        progress.update(min(height / max(expected_rows, 1), 1), f"Reading {name}")
    cells = np.empty((height, width), dtype=object)
    for index, block in enumerate(chunks):
        rows_of_block = cells[index * _CHUNK : index * _CHUNK + len(block)]
        rows_of_block[:, : block.shape[1]] = block
        rows_of_block[:, block.shape[1] :] = ""
    return cells


def column_letters(index: int) -> str:
    """0 is A, 26 is AA."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
