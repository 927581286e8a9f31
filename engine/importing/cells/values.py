"""Reads one cell as text, a number or a duration. A blank gives "" or NaN; anything else unreadable raises."""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from engine.log.dataset import HOURS_PER_UNIT
from engine.text.normalizing import normalize_words, plain_letters
from engine.text.word_lists import phrase_meanings, word_set

_EXCEL_ESCAPE = re.compile(r"_x00[01][0-9A-Fa-f]_|[\x00-\x1f\x7f]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\ud800-\udfff\ufffe\uffff]")
_GUARDED = re.compile(r'="(.*)"')
_CURRENCY = (
    r"(?:[A-Z]{0,2}[$€£¥₹₽₺₩]|USD|EUR|GBP|CHF|AUD|CAD|NZD|BRL|MXN|SEK|NOK|DKK|PLN|ZAR|INR|JPY|CNY|RUB|TRY|TL|IDR|KRW"
    r"|VND|FCFA|XOF|COP|CLP|PEN|ARS|đ|Rp\.?|kr\.?|zł|руб\.?|元|円|원)"
)
_MONEY = re.compile(rf"^([-+(]?)\s*{_CURRENCY}\s*|\s*{_CURRENCY}(?=\)?$)")
_GROUPING_SPACE = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"([-+]?)([\d.,]*\d[.,]?)([eE][-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([.,])\d{2,3})*([.,])\d{3}")
_EITHER_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CLOCK = re.compile(r"(?:(\d+) ?(?:d|days?),? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?(?:h|hrs?))?")
_ISO_DURATION = re.compile(r"P(?:(\d+)D)?T(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")  # as ods keeps long ones
_QUANTITY = re.compile(r"\s*(\d(?:[\d.,]| (?=\d{3}))*|[.,]\d+)\s*([^\W\d_]*)\.?[\s,]*")
_ABBREVIATION = re.compile(r"\b[^\W\d] ?[/.&] ?[^\W\d]\b")  # b/d is a breakdown, and not days
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_EXCEL_DAY_ZERO = datetime(1899, 12, 31)


class CellError(ValueError):
    """Says what is wrong with a cell, as a clause: "'abc' is not a number"."""


def quoted(cell: object) -> str:
    text = as_text(cell)
    return f"'{text}'" if len(text) <= 40 else f"'{text[:37]}...'"


def as_text(cell: object) -> str:
    """What the cell shows. An ID that Excel turned into 2700049244.0 is a whole number again."""
    if isinstance(cell, str):
        if not cell.isprintable() or "_x0" in cell:
            cell = _EXCEL_ESCAPE.sub(" ", _INVISIBLE.sub("", cell))
        text = " ".join(cell.split())
        return guarded[1] if text.startswith('="') and (guarded := _GUARDED.fullmatch(text)) else text
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    return str(cell)


def read_text(cell: object) -> str:
    text = as_text(cell)
    return "" if len(text) < 20 and (not text.strip("-–—#") or text.lower() in word_set("blanks")) else text


def read_number(cell: object, decimal_mark: str = ".") -> float:
    """`decimal_mark` decides only what could be read both ways, such as 1,234."""
    if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
        return float(cell)
    if not (text := read_text(cell)):
        return math.nan
    sign, digits, exponent = _number_parts(text) or ("", "", "")
    mark = _own_decimal_mark(digits) or decimal_mark
    whole, _, fraction = digits.partition(mark)
    if digits and (whole.isdigit() or not whole or _GROUPED.fullmatch(whole)) and (fraction.isdigit() or not fraction):
        value = float(f"{sign}{whole.replace(',', '').replace('.', '')}.{fraction}{exponent}")
        if math.isfinite(value):
            return value
    raise CellError(f"{quoted(cell)} is not a number")


def read_count(cell: object, decimal_mark: str = ".") -> float:
    """A blank counts as one."""
    count = read_number(cell, decimal_mark)
    if not math.isnan(count) and not (0 <= count <= 1e7 and count.is_integer()):
        raise CellError(f"the count {quoted(cell)} is not a whole number from 0 to 10 million")
    return 1.0 if math.isnan(count) else count


def decimal_mark_votes(cells: Iterable[object]) -> tuple[int, int, str]:
    """How many cells can only have a decimal point, how many only a comma, and one that could have either."""
    votes, doubtful = {".": 0, ",": 0}, ""
    for cell in cells:
        if isinstance(cell, str) and (parts := _number_parts(as_text(cell)) or _leading_number(cell)):
            if mark := _own_decimal_mark(parts[1]):
                votes[mark] += 1
            elif _EITHER_MARK.fullmatch(parts[1]):
                doubtful = parts[1]
    return votes["."], votes[","], doubtful


def read_quantity(cell: object, unit: str, decimal_mark: str = ".") -> float:
    """A duration or an age, in `unit`: 8.5, '8 hours', '41h45', '9:45', '1d 4h', '1200 km'."""
    if isinstance(cell, float):
        return read_number(cell)
    if (hours := clock_hours(cell)) is not None:
        return _converted(hours, "hours", unit, cell)
    try:
        return read_number(cell, decimal_mark)
    except CellError:
        text = plain_letters(as_text(cell))
    parts = _QUANTITY.findall(text)
    if not parts or _QUANTITY.sub("", text):
        raise CellError(f"{quoted(cell)} is not a number of {unit}")
    total, previous = 0.0, ""
    for digits, word in parts:
        own = _unit(word) if word else {"hours": "minutes", "days": "hours"}.get(previous, "")
        total += _converted(read_number(digits.rstrip(".,"), decimal_mark), own, unit, cell)
        previous = own
    return total


def read_downtime(cell: object, unit: str = "hours", decimal_mark: str = ".") -> float:
    """In hours. `unit` is that of a bare number."""
    hours = read_quantity(cell, unit, decimal_mark) * HOURS_PER_UNIT[unit]
    if hours < 0:
        raise CellError(f"the downtime {quoted(cell)} is negative")
    return hours


def unit_named_in(caption: str) -> str:
    """'Downtime (min)' gives 'minutes'; a caption without a unit gives ""."""
    caption = _ABBREVIATION.sub(" ", caption.replace("(s)", "") if len(caption.split()) == 1 else caption)
    words = normalize_words(caption).split()
    # A letter counts only at the end: the d of "Durée d'arrêt" is not days.
    named = [word for word in words[:-1] if len(word) > 1] + words[-1:]
    return next((phrase_meanings("units")[word] for word in reversed(named) if word in phrase_meanings("units")), "")


def unit_written_in(cell: object) -> str:
    if clock_hours(cell) is not None:
        return "hours"
    quantity = _QUANTITY.match(plain_letters(cell)) if isinstance(cell, str) else None
    return _unit(quantity[2]) if quantity else ""


def is_money(cell: object) -> bool:
    return isinstance(cell, str) and bool(_MONEY.search(cell.strip()))


def _unit(word: str) -> str:
    return phrase_meanings("units").get(word if word.isascii() else normalize_words(word), "")


def _converted(value: float, own: str, wanted: str, cell: object) -> float:
    if own == wanted:
        return value
    if own in HOURS_PER_UNIT and wanted in HOURS_PER_UNIT:
        return value * HOURS_PER_UNIT[own] / HOURS_PER_UNIT[wanted]
    raise CellError(f"{quoted(cell)} is not a number of {wanted}")


def clock_hours(cell: object) -> float | None:
    if isinstance(cell, time):
        return cell.hour + cell.minute / 60 + cell.second / 3600
    if isinstance(cell, date) and cell.year <= 1904:
        # Excel's h:mm beyond 24 hours arrives as a date in its first year: 1904, or 1900 with a 29 February.
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        leap_day = timedelta(days=moment >= datetime(1900, 3, 1))
        cell = moment - (datetime(1904, 1, 1) if moment.year == 1904 else _EXCEL_DAY_ZERO - leap_day)
    if isinstance(cell, timedelta):
        return cell / timedelta(hours=1)
    if isinstance(cell, str) and (clock := (_CLOCK if ":" in cell else _ISO_DURATION).fullmatch(cell.strip())):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in clock.groups())
        return 24 * days + hours + minutes / 60 + seconds / 3600
    return None


def _leading_number(cell: str) -> tuple[str, str, str] | None:
    quantity = _QUANTITY.fullmatch(cell)
    return ("", quantity[1], "") if quantity else None


def _number_parts(text: str) -> tuple[str, str, str] | None:
    match = _NUMBER.fullmatch(text)
    if not match:
        text = text.translate(_FULL_WIDTH)
        text = _GROUPING_SPACE.sub("", _MONEY.sub(r"\1", text.replace("−", "-").lstrip("'")))
        if text.endswith("-") and not text.endswith((",-", ".-")):
            text = f"-{text[:-1]}"  # SAP puts the sign last
        elif text.startswith("(") and text.endswith(")"):
            text = f"-{text[1:-1]}"
        match = _NUMBER.fullmatch(text.removesuffix("-"))
    return (match[1], match[2], match[3] or "") if match else None


def _own_decimal_mark(digits: str) -> str:
    """The mark that these digits settle by themselves, or ""."""
    marks = [character for character in digits if character in ".,"]
    if not marks or _EITHER_MARK.fullmatch(digits):
        return ""
    repeated = len(marks) > 1 and len(set(marks)) == 1
    return {".": ",", ",": "."}[marks[-1]] if repeated else marks[-1]
