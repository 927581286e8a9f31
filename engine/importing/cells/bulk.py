"""Reads the plainly written cells of a whole column at once. The others come back NaN, to be read one by one."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Bools, Floats, Ints, Texts

Reader = Callable[[np.ndarray, str], Floats | float]  # takes cells as rows of bytes, and their shape
_FEWEST = 50  # cells, below which it is quicker one by one
_MOST_SHAPES = 24
_LONGEST_NUMBER = 24
_EXACT_DIGITS = 15  # a float holds so many exactly, and one division then rounds as float() does
_DIGITS_TO_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_DATE_SHAPE = re.compile(
    r"(0{4}|00?)([-/.])(00?)\2(0{4}|00?)(?:[ T](00?):(00)(?::(00)(?:\.(0)0*)?)?(?: ([AP])M)?(?:Z|[-+]00:00)?)?"
)
_DAYS = (-25202, 84006)  # 1901 to 2199


def plain_numbers(column: Texts, decimal_mark: str) -> Floats:
    """Real numbers, and text that has only digits, a minus and this decimal mark."""
    result = np.full(len(column), np.nan)
    if len(column) < _FEWEST:
        return result
    is_text, is_number = _of_types(column, (str,), (float,))
    result[is_number] = column[is_number]
    if is_text.any() and (joined := _joined(column if is_text.all() else column[is_text])):
        result[is_text] = _by_shape(*joined, range(1, _LONGEST_NUMBER), partial(_numbers_of_shape, decimal_mark))
    return np.where(np.isfinite(result), result, np.nan)


def plain_dates(column: Texts, order: str) -> Floats:
    """Real dates and numeric text, as days since 1970. With no `order`, only text that begins with the year."""
    result = np.full(len(column), np.nan)
    if len(column) < _FEWEST:
        return result
    is_text, is_date = _of_types(column, (str,), (date, datetime))
    if is_date.any():
        from pandas import to_datetime  # late: the window opens without it

        moments = to_datetime(column[is_date], errors="coerce").to_numpy("datetime64[ms]")
        result[is_date] = _as_days((moments.astype(np.int64) + 500) // 1000)
    if is_text.any() and (joined := _joined(column if is_text.all() else column[is_text])):
        result[is_text] = _by_shape(*joined, range(6, 40), partial(_dates_of_shape, order))
    return np.where((result >= _DAYS[0]) & (result < _DAYS[1]), result, np.nan)


def _of_types(column: Texts, *groups: tuple[type, ...]) -> list[Bools]:
    from pandas.api.types import infer_dtype

    if infer_dtype(column, skipna=False) == "string":
        return [np.full(len(column), str in group) for group in groups]
    numbers = {kind: number for number, group in enumerate(groups, 1) for kind in group}
    found = np.array([numbers.get(type(cell), 0) for cell in column.tolist()])
    return [found == number for number in range(1, len(groups) + 1)]


def _joined(texts: Texts) -> tuple[np.ndarray, Ints, Ints] | None:
    """A byte per character, and each cell's start and length in them."""
    characters = np.frombuffer(("\0".join(texts.tolist()) + "\0").encode("ascii", "replace"), np.uint8)
    ends = np.flatnonzero(characters == 0)
    starts = np.append(0, ends[:-1] + 1)
    return (characters, starts, ends - starts) if len(ends) == len(texts) else None


def _by_shape(characters: np.ndarray, starts: Ints, lengths: Ints, wanted: range, read: Reader) -> Floats:
    """Cells of one shape, such as 00/00/0000 00:00, have each of their parts in the same place."""
    result = np.full(len(starts), np.nan)
    for length in set(np.flatnonzero(np.bincount(np.minimum(lengths, wanted.stop))).tolist()).intersection(wanted):
        rows = np.flatnonzero(lengths == length)
        cells = sliding_window_view(characters, length)[starts[rows]]
        shapes = np.frombuffer(cells.tobytes().translate(_DIGITS_TO_ZEROS), f"S{length}")
        for _ in range(_MOST_SHAPES):
            alike = shapes == shapes[0]
            result[rows[alike]] = read(cells if alike.all() else cells[alike], shapes[0].decode())
            if alike.all():
                break
            rows, cells, shapes = rows[~alike], cells[~alike], shapes[~alike]
    return result


def _digits(cells: np.ndarray, positions: Iterable[int], dtype: type) -> np.ndarray:
    value: np.ndarray = np.zeros(len(cells), dtype=dtype)
    for position in positions:
        value *= 10
        value += cells[:, position] - ord("0")
    return value


def _numbers_of_shape(decimal_mark: str, cells: np.ndarray, text: str) -> Floats | float:
    if not (shape := re.fullmatch(rf"(-?)(0+)(?:[{decimal_mark}](0+))?", text)):
        return np.nan
    if text.count("0") > _EXACT_DIGITS:
        return np.frombuffer(cells.tobytes().replace(b",", b"."), f"S{len(text)}").astype(float)
    digits = _digits(cells, (*range(*shape.span(2)), *range(*shape.span(3))), np.int64)
    return digits / 10.0 ** len(shape[3] or "") * (-1 if shape[1] else 1)


def _dates_of_shape(order: str, cells: np.ndarray, text: str) -> Floats | float:
    if not (shape := _DATE_SHAPE.fullmatch(text)) or not (order or len(shape[1]) == 4):
        return np.nan

    def part(group: int) -> np.ndarray:
        return _digits(cells, range(*shape.span(group)), np.int32)

    groups = (1, 3, 4) if len(shape[1]) == 4 else (4, 3, 1) if order == "dmy" else (4, 1, 3)
    if len(shape[groups[0]]) == 1 or len(shape[groups[2]]) == 4:
        return np.nan
    year, month, day = map(part, groups)
    if len(shape[groups[0]]) == 2:
        year = year + np.where(year < 69, 2000, 1900)
    hour, minute, second = part(5), part(6), part(7)
    if shape[9]:
        hour = np.where(hour <= 12, hour % 12 + 12 * (shape[9] == "P"), 24)
    firsts = np.arange("1900-01", "2200-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)
    months = np.clip(12 * (year - 1900) + month - 1, 0, len(firsts) - 2)
    days = firsts[months] + day - 1
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (days < firsts[months + 1]) & (year < 2200)
    valid &= (hour < 24) & (minute < 60) & (second < 60)
    return np.where(valid, _as_days(86400 * days + 3600 * hour + 60 * minute + second + (part(8) >= 5)), np.nan)


def _as_days(seconds: Ints) -> Floats:
    return seconds // 86400 + seconds % 86400 / 86400
