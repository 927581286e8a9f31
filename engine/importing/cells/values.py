"""Reads one cell as text, a number or a duration.

A blank cell gives "" or NaN. Any other cell that cannot be read raises a CellError.
"""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from engine.log.dataset import HOURS_PER_UNIT
from engine.text.normalizing import normalize_words, plain_letters
from engine.text.word_lists import phrase_meanings, word_set

MAX_COUNT = 1e7  # a larger count is a mistake, such as a serial number

# Excel keeps a duration as a date that counts from its day zero. That is in 1899 or in 1904, by workbook.
LAST_YEAR_OF_EXCEL_DURATIONS = 1904
_EXCEL_DAY_ZERO = datetime(1899, 12, 31)
_EXCEL_1904_DAY_ZERO = datetime(1904, 1, 1)
_DAY_AFTER_FALSE_LEAP_DAY = datetime(1900, 3, 1)  # Excel counts a 29 February 1900, which never was

_MAX_QUOTED_LENGTH = 40  # characters of a cell that a message shows
_MAX_PLACEHOLDER_LENGTH = 19  # characters; a longer text is never a way of writing "nothing"

_CONTROL_CHARACTER = re.compile(r"_x00[01][0-9A-Fa-f]_|[\x00-\x1f\x7f]")  # Excel writes a line break as _x000D_
_INVISIBLE_CHARACTER = re.compile("[\ufeff\u200b\u200e\u200f\u2060\ud800-\udfff\ufffe\uffff]")
_TEXT_AS_FORMULA = re.compile(r'="(.*)"')  # exports write ="0042", so that Excel keeps the zeros
_FULL_WIDTH_TO_ASCII = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # １２ becomes 12

_CURRENCY = (
    r"(?:[A-Z]{0,2}[$€£¥₹₽₺₩]|USD|EUR|GBP|CHF|AUD|CAD|NZD|BRL|MXN|SEK|NOK|DKK|PLN|ZAR|INR|JPY|CNY|RUB|TRY|TL|IDR|KRW"
    r"|VND|FCFA|XOF|COP|CLP|PEN|ARS|đ|Rp\.?|kr\.?|zł|руб\.?|元|円|원)"
)
_CURRENCY_AT_EITHER_END = re.compile(rf"^([-+(]?)\s*{_CURRENCY}\s*|\s*{_CURRENCY}(?=\)?$)")
_SPACE_BETWEEN_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")  # 1 234 or 1'234
_NUMBER = re.compile(r"([-+]?)([\d.,]*\d[.,]?)([eE][-+]?\d{1,3})?", re.ASCII)  # sign, digits with marks, exponent
_GROUPED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:([.,])\d{2,3})*([.,])\d{3}")  # 1,234,567 or the Indian 12,34,567
_AMBIGUOUS_NUMBER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1,234 may be a fraction, or more than a thousand

# Both have four groups: days, hours, minutes and seconds.
_CLOCK_DURATION = re.compile(r"(?:(\d+) ?(?:d|days?),? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?(?:h|hrs?))?")
_ISO_DURATION = re.compile(r"P(?:(\d+)D)?T(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")  # P1DT4H, in ods files

_NUMBER_AND_UNIT = re.compile(r"\s*(\d(?:[\d.,]| (?=\d{3}))*|[.,]\d+)\s*([^\W\d_]*)\.?[\s,]*")
_NEXT_SMALLER_UNIT = {"hours": "minutes", "days": "hours"}  # the 45 of 41h45 is in minutes
_ABBREVIATION = re.compile(r"\b[^\W\d] ?[/.&] ?[^\W\d]\b")  # b/d is a breakdown, and not days


class CellError(ValueError):
    """A cell cannot be read. The message is a clause, such as "'abc' is not a number"."""


class DecimalMarkVotes(NamedTuple):
    """What some cells say about the decimal mark."""

    points: int  # cells that can only have a decimal point
    commas: int  # cells that can only have a decimal comma
    ambiguous_example: str  # a number that could have either, such as 1,234; "" if there is none


def quoted(cell: object) -> str:
    """Return the cell's text in quotes, for a message. A long text is cut short."""
    text = as_text(cell)
    if len(text) > _MAX_QUOTED_LENGTH:
        text = text[: _MAX_QUOTED_LENGTH - len("...")] + "..."
    return f"'{text}'"


def as_text(cell: object) -> str:
    """Return the text that the cell shows, without invisible characters and extra spaces.

    An ID that Excel turned into 2700049244.0 is a whole number again.
    """
    if isinstance(cell, str):
        if not cell.isprintable() or "_x0" in cell:
            cell = _CONTROL_CHARACTER.sub(" ", _INVISIBLE_CHARACTER.sub("", cell))
        text = " ".join(cell.split())
        if text.startswith('="') and (formula := _TEXT_AS_FORMULA.fullmatch(text)):
            return formula[1]
        return text
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    return str(cell)


def read_text(cell: object) -> str:
    """Return the cell's text, or "" if it only stands for nothing, as "-" and "n/a" do."""
    text = as_text(cell)
    if len(text) <= _MAX_PLACEHOLDER_LENGTH and (not text.strip("-–—#") or text.lower() in word_set("blanks")):
        return ""
    return text


def read_number(cell: object, decimal_mark: str = ".") -> float:
    """Return the cell's number. It may have a currency, and marks between its thousands.

    `decimal_mark` decides only what could be read both ways, such as 1,234.
    """
    if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
        return float(cell)
    text = read_text(cell)
    if not text:
        return math.nan
    if parts := _split_number(text):
        sign, digits, exponent = parts
        whole, _, fraction = digits.partition(_evident_decimal_mark(digits) or decimal_mark)
        is_whole_valid = whole.isdigit() or not whole or _GROUPED_THOUSANDS.fullmatch(whole)
        is_fraction_valid = fraction.isdigit() or not fraction
        if is_whole_valid and is_fraction_valid:
            whole = whole.replace(",", "").replace(".", "")
            number = float(f"{sign}{whole}.{fraction}{exponent}")
            if math.isfinite(number):
                return number
    raise CellError(f"{quoted(cell)} is not a number")


def read_count(cell: object, decimal_mark: str = ".") -> float:
    """Return the cell's count, which must be a whole number. A blank counts as one."""
    count = read_number(cell, decimal_mark)
    if math.isnan(count):
        return 1.0
    if not (0 <= count <= MAX_COUNT and count.is_integer()):
        raise CellError(f"the count {quoted(cell)} is not a whole number from 0 to 10 million")
    return count


def decimal_mark_votes(cells: Iterable[object]) -> DecimalMarkVotes:
    """Return how many of the cells show each decimal mark. Only numbers that are written as text can show one."""
    votes = {".": 0, ",": 0}
    ambiguous_example = ""
    for cell in cells:
        if isinstance(cell, str) and (digits := _written_digits(cell)):
            if mark := _evident_decimal_mark(digits):
                votes[mark] += 1
            elif _AMBIGUOUS_NUMBER.fullmatch(digits):
                ambiguous_example = digits
    return DecimalMarkVotes(votes["."], votes[","], ambiguous_example)


def read_quantity(cell: object, unit: str, decimal_mark: str = ".") -> float:
    """Return a duration or an age, in `unit`. A bare number is taken to be in that unit already.

    Examples of cells are 8.5, '8 hours', '41h45', '9:45', '1d 4h' and '1200 km'.
    """
    if isinstance(cell, float):
        return read_number(cell)
    hours = _clock_hours(cell)
    if hours is not None:
        return _convert_unit(hours, "hours", unit, cell)
    try:
        return read_number(cell, decimal_mark)
    except CellError:
        text = plain_letters(as_text(cell))

    numbers_and_units = _NUMBER_AND_UNIT.findall(text)
    if not numbers_and_units or _NUMBER_AND_UNIT.sub("", text):  # nothing else may be left over
        raise CellError(f"{quoted(cell)} is not a number of {unit}")
    total = 0.0
    previous_unit = ""
    for digits, word in numbers_and_units:
        written_unit = _unit_of_word(word) if word else _NEXT_SMALLER_UNIT.get(previous_unit, "")
        total += _convert_unit(read_number(digits.rstrip(".,"), decimal_mark), written_unit, unit, cell)
        previous_unit = written_unit
    return total


def read_downtime(cell: object, unit: str = "hours", decimal_mark: str = ".") -> float:
    """Return the cell's downtime in hours. `unit` is the unit of a bare number."""
    hours = read_quantity(cell, unit, decimal_mark) * HOURS_PER_UNIT[unit]
    if hours < 0:
        raise CellError(f"the downtime {quoted(cell)} is negative")
    return hours


def unit_named_in(header: str) -> str:
    """Return the last unit that a header names, or "" if it names none. 'Downtime (min)' gives 'minutes'."""
    if len(header.split()) == 1:
        header = header.replace("(s)", "")  # 'Hour(s)' is a plural, while 'Duration (s)' is in seconds
    words = normalize_words(_ABBREVIATION.sub(" ", header)).split()
    # A single letter counts only at the end: the d of "Durée d'arrêt" is not days.
    candidates = [word for word in words[:-1] if len(word) > 1] + words[-1:]
    unit_of_word = phrase_meanings("units")
    for word in reversed(candidates):
        if word in unit_of_word:
            return unit_of_word[word]
    return ""


def unit_written_in(cell: object) -> str:
    """Return the first unit that is written in a cell, or "" if it has none. A clock's 9:45 is in hours."""
    if _clock_hours(cell) is not None:
        return "hours"
    if isinstance(cell, str) and (quantity := _NUMBER_AND_UNIT.match(plain_letters(cell))):
        return _unit_of_word(quantity[2])
    return ""


def is_money(cell: object) -> bool:
    """Return whether the cell begins or ends with a currency."""
    return isinstance(cell, str) and bool(_CURRENCY_AT_EITHER_END.search(cell.strip()))


def _unit_of_word(word: str) -> str:
    """Return the unit that a word such as 'std' stands for, or "" if it is none."""
    return phrase_meanings("units").get(word if word.isascii() else normalize_words(word), "")


def _convert_unit(number: float, from_unit: str, to_unit: str, cell: object) -> float:
    """Return the number in another unit. Only units of time can be converted. `cell` is for the message."""
    if from_unit == to_unit:
        return number
    if from_unit in HOURS_PER_UNIT and to_unit in HOURS_PER_UNIT:
        return number * HOURS_PER_UNIT[from_unit] / HOURS_PER_UNIT[to_unit]
    raise CellError(f"{quoted(cell)} is not a number of {to_unit}")


def _clock_hours(cell: object) -> float | None:
    """Return the hours of a duration that is written as on a clock, such as 9:45. Return None for other cells."""
    if isinstance(cell, time):
        return cell.hour + cell.minute / 60 + cell.second / 3600
    if isinstance(cell, date) and cell.year <= LAST_YEAR_OF_EXCEL_DURATIONS:
        cell = _excel_duration(cell)
    if isinstance(cell, timedelta):
        return cell / timedelta(hours=1)
    if isinstance(cell, str):
        pattern = _CLOCK_DURATION if ":" in cell else _ISO_DURATION
        if match := pattern.fullmatch(cell.strip()):
            days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups())
            return 24 * days + hours + minutes / 60 + seconds / 3600
    return None


def _excel_duration(cell: date) -> timedelta:
    """Return the duration that a very early date stands for. Excel's h:mm beyond 24 hours arrives as such a date."""
    moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    if moment.year == _EXCEL_1904_DAY_ZERO.year:
        return moment - _EXCEL_1904_DAY_ZERO
    duration = moment - _EXCEL_DAY_ZERO
    if moment >= _DAY_AFTER_FALSE_LEAP_DAY:
        duration += timedelta(days=1)
    return duration


def _written_digits(cell: str) -> str:
    """Return the digits and marks of a number, which may have a unit. Return "" if the cell is no such number."""
    if parts := _split_number(as_text(cell)):
        _, digits, _ = parts
        return digits
    quantity = _NUMBER_AND_UNIT.fullmatch(cell)
    return quantity[1] if quantity else ""


def _split_number(text: str) -> tuple[str, str, str] | None:
    """Return a number's sign, its digits with their marks, and its exponent. Return None if the text is no number."""
    match = _NUMBER.fullmatch(text) or _NUMBER.fullmatch(_without_number_formatting(text))
    if not match:
        return None
    return match[1], match[2], match[3] or ""


def _without_number_formatting(text: str) -> str:
    """Return a number's text without its currency and its spaces, and with any minus sign at the front."""
    text = text.translate(_FULL_WIDTH_TO_ASCII).replace("−", "-").lstrip("'")
    text = _CURRENCY_AT_EITHER_END.sub(r"\1", text)
    text = _SPACE_BETWEEN_THOUSANDS.sub("", text)
    if text.endswith("-") and not text.endswith((",-", ".-")):
        text = f"-{text[:-1]}"  # SAP puts the sign last
    elif text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"  # accountants put a negative number in brackets
    return text.removesuffix("-")  # 120,- is a price with no cents


def _evident_decimal_mark(digits: str) -> str:
    """Return the decimal mark that a number shows by itself, or "" if it shows none."""
    marks = [character for character in digits if character in ".,"]
    if not marks or _AMBIGUOUS_NUMBER.fullmatch(digits):
        return ""
    if len(marks) > 1 and len(set(marks)) == 1:  # a repeated mark separates thousands
        return "," if marks[0] == "." else "."
    return marks[-1]
