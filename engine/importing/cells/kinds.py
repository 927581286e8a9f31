"""What kind of cells a column has, judged from a sample."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import lru_cache

import numpy as np

from engine.arrays import Texts, spread_over
from engine.importing.cells.dates import read_date, read_time_of_day
from engine.importing.cells.values import CellError, read_number, read_quantity, read_text, unit_written_in

_SAMPLE = 120
_TIME_OF_DAY = re.compile(r"\d?\d[:h]\d\d|\d ?[ap]m", re.I)
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Kinds:
    """Shares of the cells that are filled."""

    numbers: float
    quantities: float  # numbers, also with a unit or as h:mm
    dates: float  # also numbers that could be dates
    clock_times: float  # of the cells that are not 0, which some systems write for no time

    @property
    def written_dates(self) -> bool:
        return self.dates > 0.5 and self.numbers < 0.9


def kinds_in(column: Texts) -> Kinds:
    cells = spread_over(column, 30 * _SAMPLE)
    cells = cells[cells != ""] if (cells != "").sum() >= 10 else column[column != ""]
    sample = [cell for cell in spread_over(cells, _SAMPLE) if read_text(cell)]
    numbers, quantities, dates, clock_times = np.sum([(0, 0, 0, 0), *map(_kinds_of, sample)], axis=0).tolist()
    count, zeros = max(len(sample), 1), sum(cell in (0, "0") for cell in sample)
    return Kinds(numbers / count, quantities / count, dates / count, clock_times / max(count - zeros, 1))


@lru_cache(maxsize=8192, typed=True)
def _kinds_of(cell: object) -> tuple[bool, bool, bool, bool]:
    if isinstance(cell, str) and (len(cell) > 60 or not _DIGIT.search(cell)):
        return False, False, False, False
    if _succeeds(read_number, cell):
        return True, True, _succeeds(read_date, cell), False
    is_day_one = isinstance(cell, date) and cell.year <= 1904
    like_a_time = isinstance(cell, time | timedelta) or is_day_one or bool(_TIME_OF_DAY.search(str(cell)))
    return (
        False,
        _succeeds(lambda own: read_quantity(own, unit_written_in(own) or "hours"), cell),
        not is_day_one and (_succeeds(read_date, cell) or _succeeds(lambda own: read_date(own, "mdy"), cell)),
        like_a_time and _succeeds(read_time_of_day, cell),
    )


def _succeeds(read: Callable[[object], float], cell: object) -> bool:
    try:
        return not np.isnan(read(cell))
    except CellError:
        return False
