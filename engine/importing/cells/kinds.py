"""Judges from a sample what a column holds: numbers, quantities, dates or times of day."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Texts, sample_evenly
from engine.importing.cells.dates import read_date, read_month, read_time_of_day
from engine.importing.cells.values import (
    LAST_YEAR_OF_EXCEL_DURATIONS,
    CellError,
    read_number,
    read_quantity,
    read_text,
    unit_written_in,
)

MAJORITY = 0.5  # the share of the cells above which a column is of their kind
_NEARLY_ALL = 0.9

_SAMPLED_CELLS = 120
_SEARCHED_CELLS = 30 * _SAMPLED_CELLS  # the sample is taken from the filled ones among so many
_MIN_FILLED_CELLS = 10  # if the search finds fewer, the whole column is searched
_MAX_VALUE_LENGTH = 60  # characters; a longer cell is a remark

_TIME_OF_DAY = re.compile(r"\d?\d[:h]\d\d|\d ?[ap]m", re.I)
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class CellKindShares:
    """The share of a column's filled cells that can be read as each kind of value. A cell may be of several kinds."""

    numbers: float
    quantities: float  # numbers, also with a unit or as h:mm
    dates: float  # also numbers that could be dates
    plain_dates: float  # dates that are no numbers
    months: float  # a month and a year, with no day
    clock_times: float  # of the cells that are not 0, which some systems write for no time

    @property
    def written_dates(self) -> bool:
        """Return whether most cells are dates, and not just numbers that could be dates.

        Any five digits could be Excel's number for a day. So the cells that are no numbers decide: beside '39003 saw',
        44791 is a tag.
        """
        others_are_dates = self.plain_dates > MAJORITY * (1 - self.numbers)
        return self.dates > MAJORITY and self.numbers < _NEARLY_ALL and others_are_dates


class _CellKinds(NamedTuple):
    """The kinds of value as which one cell can be read."""

    is_number: bool = False
    is_quantity: bool = False
    is_date: bool = False
    is_month: bool = False
    is_clock_time: bool = False


def cell_kind_shares(column: Texts) -> CellKindShares:
    """Return the share of each kind of value in a sample of the column's filled cells."""
    sample = _sample_of_filled(column)
    cell_kinds = [_kinds_of_cell(cell) for cell in sample]
    cell_count = max(len(sample), 1)
    zero_count = sum(cell in (0, "0") for cell in sample)
    return CellKindShares(
        numbers=sum(kinds.is_number for kinds in cell_kinds) / cell_count,
        quantities=sum(kinds.is_quantity for kinds in cell_kinds) / cell_count,
        dates=sum(kinds.is_date for kinds in cell_kinds) / cell_count,
        plain_dates=sum(kinds.is_date and not kinds.is_number for kinds in cell_kinds) / cell_count,
        months=sum(kinds.is_month for kinds in cell_kinds) / cell_count,
        clock_times=sum(kinds.is_clock_time for kinds in cell_kinds) / max(cell_count - zero_count, 1),
    )


def _sample_of_filled(column: Texts) -> list[object]:
    """Return some cells that are not blank, from all over the column."""
    searched = sample_evenly(column, _SEARCHED_CELLS)
    filled_cells = searched[searched != ""]
    if len(filled_cells) < _MIN_FILLED_CELLS:
        filled_cells = column[column != ""]
    return [cell for cell in sample_evenly(filled_cells, _SAMPLED_CELLS) if read_text(cell)]


@lru_cache(maxsize=8192, typed=True)
def _kinds_of_cell(cell: object) -> _CellKinds:
    if isinstance(cell, str) and (len(cell) > _MAX_VALUE_LENGTH or not _DIGIT.search(cell)):
        return _CellKinds()
    if _can_read(read_number, cell):
        return _CellKinds(is_number=True, is_quantity=True, is_date=_can_read(read_date, cell))
    is_excel_duration = isinstance(cell, date) and cell.year <= LAST_YEAR_OF_EXCEL_DURATIONS
    looks_like_time = isinstance(cell, time | timedelta) or is_excel_duration or bool(_TIME_OF_DAY.search(str(cell)))
    return _CellKinds(
        is_quantity=_can_read(read_quantity, cell, unit_written_in(cell) or "hours"),
        is_date=not is_excel_duration and (_can_read(read_date, cell, "dmy") or _can_read(read_date, cell, "mdy")),
        is_month=_can_read(read_month, cell),
        is_clock_time=looks_like_time and _can_read(read_time_of_day, cell),
    )


def _can_read(read: Callable[..., float], cell: object, *arguments: str) -> bool:
    """Return whether `read` gets a value from the cell. Any further arguments are passed on to it."""
    try:
        return not np.isnan(read(cell, *arguments))
    except CellError:
        return False
