"""Reads the plainly written cells of a whole column at once, which is much quicker than one by one.

A cell's shape is its text with each digit replaced by 0, such as 00/00/0000 00:00. Cells of one shape have their
parts in the same places, so NumPy can read them together. Any other cell gives NaN, and is left to be read by itself.
"""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from engine.arrays import Bools, Floats, Ints, Texts
from engine.importing.cells.dates import FIRST_SHORT_YEAR_OF_1900S, PLAUSIBLE_YEARS, SECONDS_PER_DAY

_Characters = NDArray[np.uint8]  # a row for each cell, and a byte for each of its characters
_ShapeReader = Callable[[_Characters, str], Floats | float]  # takes cells of one shape, and that shape

_MIN_CELLS = 50  # fewer are quicker to read one by one
_MAX_SHAPES_PER_LENGTH = 24  # each costs a pass over the cells, and free text has endless shapes
_NUMBER_LENGTHS = range(1, 24)  # characters
_DATE_LENGTHS = range(6, 40)  # characters, from 1/1/24 to a date with a time and a zone
_MAX_EXACT_DIGITS = 15  # a float holds so many exactly, and one division then rounds as float() does

# PLAUSIBLE_YEARS, in days since 1970.
_FIRST_PLAUSIBLE_DAY = -25202
_END_OF_PLAUSIBLE_DAYS = 84006

_DIGITS_TO_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_DATE_SHAPE = re.compile(
    r"(?P<first>0{4}|00?)(?P<separator>[-/.])(?P<middle>00?)(?P=separator)(?P<last>0{4}|00?)"
    r"(?:[ T](?P<hour>00?):(?P<minute>00)(?::(?P<second>00)(?:\.(?P<tenths>0)0*)?)?"
    r"(?: (?P<am_or_pm>[AP])M)?(?:Z|[-+]00:00)?)?"
)


def plain_numbers(column: Texts, decimal_mark: str) -> Floats:
    """Return the number of each cell that is a float, or text with only digits, a minus and this decimal mark."""
    numbers = np.full(len(column), np.nan)
    if len(column) < _MIN_CELLS:
        return numbers
    is_text, is_float = _texts_and_others(column, (float,))
    numbers[is_float] = column[is_float]
    if is_text.any():
        texts = column if is_text.all() else column[is_text]
        numbers[is_text] = _read_by_shape(texts, _NUMBER_LENGTHS, partial(_numbers_of_shape, decimal_mark))
    return np.where(np.isfinite(numbers), numbers, np.nan)


def plain_dates(column: Texts, order: str) -> Floats:
    """Return the days since 1970 of each cell that is a real date, or a date in digits.

    `order` is "dmy" or "mdy". If it is "", text is read only where it begins with the year.
    """
    days = np.full(len(column), np.nan)
    if len(column) < _MIN_CELLS:
        return days
    is_text, is_date = _texts_and_others(column, (date, datetime))
    if is_date.any():
        from pandas import to_datetime  # late: the window opens without it

        milliseconds = to_datetime(column[is_date], errors="coerce").to_numpy("datetime64[ms]").astype(np.int64)
        days[is_date] = _seconds_to_days((milliseconds + 500) // 1000)
    if is_text.any():
        texts = column if is_text.all() else column[is_text]
        days[is_text] = _read_by_shape(texts, _DATE_LENGTHS, partial(_dates_of_shape, order))
    return np.where((days >= _FIRST_PLAUSIBLE_DAY) & (days < _END_OF_PLAUSIBLE_DAYS), days, np.nan)


def _texts_and_others(column: Texts, other_types: tuple[type, ...]) -> tuple[Bools, Bools]:
    """Return for each cell whether it is text, and whether it has exactly one of the other types."""
    from pandas.api.types import infer_dtype  # late: the window opens without it

    if infer_dtype(column, skipna=False) == "string":
        return np.full(len(column), True), np.full(len(column), False)
    code_of_type = {str: 1, **dict.fromkeys(other_types, 2)}
    codes = np.array([code_of_type.get(type(cell), 0) for cell in column.tolist()])
    return codes == 1, codes == 2


def _read_by_shape(texts: Texts, wanted_lengths: range, read: _ShapeReader) -> Floats:
    """Return what `read` gives for the texts of each shape. A text whose length is not wanted gives NaN."""
    values = np.full(len(texts), np.nan)
    characters = np.frombuffer(("\0".join(texts.tolist()) + "\0").encode("ascii", "replace"), np.uint8)
    ends = np.flatnonzero(characters == 0)
    if len(ends) != len(texts):  # a text holds the separator itself
        return values
    starts = np.append(0, ends[:-1] + 1)
    lengths = ends - starts
    cells_per_length = np.bincount(np.minimum(lengths, wanted_lengths.stop))

    for length in np.flatnonzero(cells_per_length).tolist():
        if length not in wanted_lengths:
            continue
        rows = np.flatnonzero(lengths == length)
        cells = sliding_window_view(characters, length)[starts[rows]]
        shapes = np.frombuffer(cells.tobytes().translate(_DIGITS_TO_ZEROS), f"S{length}")
        for _ in range(_MAX_SHAPES_PER_LENGTH):
            shape = shapes[0].decode()
            has_shape = shapes == shapes[0]
            if has_shape.all():
                values[rows] = read(cells, shape)
                break
            values[rows[has_shape]] = read(cells[has_shape], shape)
            rows = rows[~has_shape]
            cells = cells[~has_shape]
            shapes = shapes[~has_shape]
    return values


def _integers_at(cells: _Characters, positions: Iterable[int], dtype: type) -> np.ndarray:
    """Return for each cell the integer that its digits at these positions make. No positions give 0."""
    integers: np.ndarray = np.zeros(len(cells), dtype=dtype)
    for position in positions:
        integers *= 10
        integers += cells[:, position] - ord("0")
    return integers


def _numbers_of_shape(decimal_mark: str, cells: _Characters, shape: str) -> Floats | float:
    """Return the numbers of cells that have one shape, or NaN if it is not the shape of a plain number."""
    match = re.fullmatch(rf"(?P<minus>-?)(?P<whole>0+)(?:[{decimal_mark}](?P<fraction>0+))?", shape)
    if not match:
        return np.nan
    if shape.count("0") > _MAX_EXACT_DIGITS:
        return np.frombuffer(cells.tobytes().replace(b",", b"."), f"S{len(shape)}").astype(float)
    digit_positions = [*range(*match.span("whole")), *range(*match.span("fraction"))]
    decimals = len(match["fraction"] or "")
    numbers = _integers_at(cells, digit_positions, np.int64) / 10.0**decimals
    return -numbers if match["minus"] else numbers


def _dates_of_shape(order: str, cells: _Characters, shape: str) -> Floats | float:
    """Return the days since 1970 of cells that have one shape, or NaN if it is not the shape of a plain date."""
    match = _DATE_SHAPE.fullmatch(shape)
    if not match:
        return np.nan
    if len(match["first"]) == 4:
        year_group, month_group, day_group = "first", "middle", "last"
    elif order == "dmy":
        day_group, month_group, year_group = "first", "middle", "last"
    elif order:
        month_group, day_group, year_group = "first", "middle", "last"
    else:
        return np.nan
    if len(match[year_group]) == 1 or len(match[day_group]) == 4:
        return np.nan

    year = _date_part(cells, match, year_group)
    if len(match[year_group]) == 2:
        year = year + np.where(year < FIRST_SHORT_YEAR_OF_1900S, 2000, 1900)
    days, is_valid_day = _calendar_days(
        year, _date_part(cells, match, month_group), _date_part(cells, match, day_group)
    )
    seconds, is_valid_time = _seconds_since_midnight(cells, match)
    return np.where(is_valid_day & is_valid_time, _seconds_to_days(SECONDS_PER_DAY * days + seconds), np.nan)


def _date_part(cells: _Characters, match: re.Match[str], group: str) -> np.ndarray:
    """Return each cell's number in one group of _DATE_SHAPE, or 0 if the shape lacks that group."""
    return _integers_at(cells, range(*match.span(group)), np.int32)


def _calendar_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> tuple[Ints, Bools]:
    """Return the days since 1970 of each date, and whether the calendar has such a date."""
    month_starts = np.arange("1900-01", "2200-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)
    month_index = np.clip(12 * (year - 1900) + month - 1, 0, len(month_starts) - 2)
    days = month_starts[month_index] + day - 1
    is_in_month = (day >= 1) & (days < month_starts[month_index + 1])
    return days, is_in_month & (month >= 1) & (month <= 12) & (year < PLAUSIBLE_YEARS.stop)


def _seconds_since_midnight(cells: _Characters, match: re.Match[str]) -> tuple[np.ndarray, Bools]:
    """Return each cell's time of day to the nearest second, and whether a clock has such a time."""
    hour = _date_part(cells, match, "hour")
    minute = _date_part(cells, match, "minute")
    second = _date_part(cells, match, "second")
    is_valid = (hour < 24) & (minute < 60) & (second < 60)
    if match["am_or_pm"]:
        is_valid &= hour <= 12
        hour %= 12
        if match["am_or_pm"] == "P":
            hour += 12
    seconds = 3600 * hour + 60 * minute + second
    if match["tenths"]:
        seconds = np.where(_date_part(cells, match, "tenths") >= 5, seconds + 1, seconds)
    return seconds, is_valid


def _seconds_to_days(seconds: Ints) -> Floats:
    """Return the seconds as whole days plus a fraction. That rounds exactly as reading one cell does."""
    return seconds // SECONDS_PER_DAY + seconds % SECONDS_PER_DAY / SECONDS_PER_DAY
