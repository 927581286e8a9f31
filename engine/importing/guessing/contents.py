"""What a column holds, judged from a sample of its cells."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import time

import numpy as np

from engine.arrays import Texts
from engine.importing.cells.dates import read_date, read_time_of_day
from engine.importing.cells.values import CellError, as_text, read_number, read_quantity, read_text, unit_written_in
from engine.log.mode_rules import is_free_text

_SAMPLE = 200
_TIME_OF_DAY = re.compile(r"\d?\d[:h]\d\d")


@dataclass(frozen=True)
class Contents:
    """Shares of the cells that are filled."""

    filled: float  # the share of all rows
    numbers: float
    quantities: float  # numbers, also with a unit or as h:mm
    dates: float  # also numbers that could be dates
    clock_times: float
    values: tuple[str, ...]
    is_free_text: bool

    @property
    def written_dates(self) -> bool:
        return self.dates > 0.5 and self.numbers < 0.9

    @property
    def has_times_of_day(self) -> bool:
        """More than one, since a date alone is often written with midnight."""
        return len({found[0] for value in self.values[:50] if (found := _TIME_OF_DAY.search(value))}) > 1

    @property
    def is_label(self) -> bool:
        return self.filled > 0 and not self.written_dates and self.clock_times < 0.5


def examine(column: Texts) -> Contents:
    # A stride that shares no factor with a repeating pattern of rows, so that it cannot lock onto one.
    spread = column if len(column) <= 10 * _SAMPLE else column[np.arange(10 * _SAMPLE) * 1_000_003 % len(column)]
    filled = [cell for cell in spread if read_text(cell)]
    sample = filled[:: max(len(filled) // _SAMPLE, 1)]
    values = tuple(dict.fromkeys(as_text(cell) for cell in filled))

    def share(*readers: Callable[[object], object]) -> float:
        return sum(any(_succeeds(read, cell) for read in readers) for cell in sample) / max(len(sample), 1)

    words = sum(value.count(" ") + 1 for value in values) / max(len(values), 1)
    wordy = len(filled) >= 10 and len(values) > 0.7 * len(filled) and words >= 3
    return Contents(
        filled=len(filled) / max(len(spread), 1),
        numbers=share(read_number),
        quantities=share(lambda cell: read_quantity(cell, unit_written_in(cell) or "hours")),
        dates=share(read_date, lambda cell: read_date(cell, "mdy")),
        clock_times=share(_read_written_time),
        values=values,
        is_free_text=wordy or (is_free_text(len(values), len(filled)) and words > 1.5),
    )


def _read_written_time(cell: object) -> float:
    if not isinstance(cell, time) and not _TIME_OF_DAY.search(as_text(cell)):
        raise CellError("not written as a time")
    return read_time_of_day(cell)


def _succeeds(read: Callable[[object], object], cell: object) -> bool:
    with suppress(CellError):
        value = read(cell)
        return value == value  # not NaN
    return False
