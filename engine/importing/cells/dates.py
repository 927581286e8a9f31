"""Reads dates and times of day, as days since 1970."""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from engine.errors import InputError
from engine.importing.cells.values import CellError, quoted, read_text
from engine.log.clock import EPOCH
from engine.text.normalizing import plain_letters
from engine.text.word_lists import month_numbers, word_set

DATE_ORDERS = {"dmy": "Day first (31/12/2024)", "mdy": "Month first (12/31/2024)"}
_EPOCH_ORDINAL = EPOCH.toordinal()
_EPOCH_SERIAL = 25569  # Excel's number for 1 January 1970
_SERIALS = (18264, 73051)  # 1950 to 2100
_UNIX_SECONDS = (6e8, 2e9)  # 1989 to 2033, which stops short of 2001010100 and its like
_YEARS = range(1901, 2200)
_HOURS_IN_A_SERVICE_DAY = 30  # transport and night shifts count on past midnight
_UNSPACED_DATE = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]")
_TIME = r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.? ?m))(?: ?([ap])\.? ?m\.?)?(?: ?(?:uhr|hrs?|h))?"
_ZONE = r"(?: ?(?:z|utc|gmt|[ecmp][sd]t|ces?t|bst)?(?:[-+]\d\d(?::?\d\d)?)?)"
_ZONE_HOURS = {
    "z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2,
    "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}  # fmt: skip
_WRITTEN_ZONE = re.compile(
    rf"\d:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)? ?(?P<name>{'|'.join(_ZONE_HOURS)})?"
    r"(?:(?P<sign>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?$"
)
_TIME_ALONE = re.compile(_TIME + _ZONE)
_DATE_THEN_TIME = re.compile(rf"(.*?\d)(?:t|,? (?:at |um |a |- )?){_TIME}{_ZONE}")
_NUMERIC_DATE = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d{1,2}) ?[-/. ] ?(\d{1,4})\.?", re.ASCII)
_DIGITS = re.compile(r"\d+(?:[.,]\d+)?", re.ASCII)
_TOKEN = re.compile(r"([0-9]{1,4})(?:st|nd|rd|th|er)?|([^\W\d_]+)")


class DateOrderError(InputError):
    """The user has to say whether the day or the month comes first."""


def read_date(cell: object, order: str = "dmy") -> float:
    """Return the days since 1970 in local time, as written. utc_offset gives what a duration has to allow for."""
    if isinstance(cell, date):
        return _days(cell, cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return _from_number(cell, cell)
    if isinstance(cell, str) and len(cell) >= 10 and cell[4] == cell[7] == "-":
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            pass
        else:
            return _days(moment, cell)
    text = plain_letters(_UNSPACED_DATE.sub(r"\1-\2-\3 ", read_text(cell))).lstrip("'").replace("  ", " ").strip()
    if not text.strip("0./-: "):
        return math.nan  # SAP writes 00.00.0000 for no date
    if _DIGITS.fullmatch(text):
        return _from_number(float(text.replace(",", ".")), cell)
    day_text, time_of_day = text, 0.0
    if timed := _DATE_THEN_TIME.fullmatch(text):
        day_text, time_of_day = timed[1], _fraction(timed.groups()[1:], cell)
    try:
        day = date(*_year_month_day(day_text, order))
    except ValueError:
        raise CellError(f"{quoted(cell)} is not a date") from None
    return _days(day, cell) + time_of_day


def utc_offset(cell: object) -> float:
    """Return the hours by which the cell's time is ahead of UTC, or NaN if it does not say."""
    match = _WRITTEN_ZONE.search(cell.strip().lower()) if isinstance(cell, str) else None
    if not match or not (match["name"] or match["sign"]):
        return math.nan
    hours = int(match["hours"] or 0) + int(match["minutes"] or 0) / 60
    return _ZONE_HOURS.get(match["name"], 0) + (-hours if match["sign"] == "-" else hours)


def read_time_of_day(cell: object) -> float:
    """As a fraction of a day; 24:00 is 1, and 24:27 is early on the next day."""
    if isinstance(cell, time) or (isinstance(cell, datetime) and cell.year <= 1904):
        return (3600 * cell.hour + 60 * cell.minute + cell.second) / 86400
    if cell in (date(1900, 1, 1), date(1904, 1, 2)):
        return 1.0
    if isinstance(cell, timedelta):
        cell = cell / timedelta(days=1)
    if isinstance(cell, float) and 0 <= cell <= 1:
        return cell
    if (text := plain_letters(read_text(cell))) in ("", "0"):
        return math.nan
    if text.isdigit() and len(text) in (3, 4, 5, 6):
        digits = text.zfill(len(text) + len(text) % 2)
        text = ":".join(digits[start : start + 2] for start in range(0, len(digits), 2))
    if match := _TIME_ALONE.fullmatch(text):
        return _fraction(match.groups(), cell, _HOURS_IN_A_SERVICE_DAY)
    raise CellError(f"{quoted(cell)} is not a time of day")


def date_from_parts(year: object, month: object, day: object) -> float:
    parts = [read_text(part) for part in (year, month, day)]
    if not any(parts):
        return math.nan
    try:
        number = month_numbers().get(plain_letters(parts[1]).rstrip(".")) or int(parts[1])
        return _days(date(_full_year(parts[0]), number, int(parts[2])), "-".join(parts))
    except (ValueError, OverflowError):
        raise CellError(f"{quoted('-'.join(parts))} is not a date") from None


def settle_date_order(cells: Iterable[object]) -> str:
    """From all the date cells of a log. Raises where no value settles it and it matters."""
    votes: dict[str, list[str]] = {"dmy": [], "mdy": []}
    doubtful, dotted = "", True
    for cell in cells:
        match = _NUMERIC_DATE.search(cell) if isinstance(cell, str) and cell[4:5] + cell[7:8] != "--" else None
        if not match or len(match[1]) > 2 or len(match[4]) not in (2, 4):
            continue
        first, second = int(match[1]), int(match[3])
        if 12 < first <= 31 and second <= 12:
            votes["dmy"].append(match[0])
        elif 12 < second <= 31 and first <= 12:
            votes["mdy"].append(match[0])
        elif first != second and 0 < first <= 12 and 0 < second <= 12:
            doubtful, dotted = match[0], dotted and match[2] == "."
    rarer, commoner = sorted(votes, key=lambda order: (len(votes[order]), order == "dmy"))
    # One slip among many is a row to mend, not a second convention.
    if len(votes[rarer]) * 20 > len(votes[commoner]):
        raise DateOrderError(
            f"Some dates have the day first ({votes['dmy'][0]}) and some the month first ({votes['mdy'][0]}). "
            "Choose the date order; dates that do not fit it are then listed.",
            flag="--date-order dmy or mdy",
        )
    if doubtful and not votes[commoner] and not dotted:
        raise DateOrderError(
            f"Day and month cannot be told apart in dates such as {doubtful}. Choose the date order.",
            flag="--date-order dmy or mdy",
        )
    return commoner


def looks_swapped_by_excel(cells: Iterable[object]) -> bool:
    """Excel in the wrong locale turns days up to 12 into months, and leaves the other dates as text."""
    real = text = 0
    for cell in cells:
        if isinstance(cell, date):
            real += 1
            if cell.day > 12:
                return False
        elif isinstance(cell, str) and (match := _NUMERIC_DATE.match(cell)) and len(match[1]) <= 2:
            text += 1
            if max(int(match[1]), int(match[3])) <= 12:
                return False
    return real >= 4 and text >= 2


def _days(moment: date, cell: object) -> float:
    if moment.year not in _YEARS:
        raise CellError(f"{quoted(cell)} is not a plausible date")
    days = float(moment.toordinal() - _EPOCH_ORDINAL)
    if isinstance(moment, datetime):
        return days + (3600 * moment.hour + 60 * moment.minute + moment.second + (moment.microsecond >= 5e5)) / 86400
    return days


def _from_number(number: float, cell: object) -> float:
    if number == 0:
        return math.nan
    if _SERIALS[0] <= number < _SERIALS[1]:
        return math.floor(number) - _EPOCH_SERIAL + round(number % 1 * 86400) / 86400
    if _UNIX_SECONDS[0] <= number < _UNIX_SECONDS[1]:
        return round(number) / 86400
    digits = f"{number:.0f}"
    if len(digits) in (8, 12, 14):
        try:
            return _days(datetime.fromisoformat(f"{digits[:8]}T{digits[8:] or '00'}"), cell)
        except ValueError:
            pass
    raise CellError(f"{quoted(cell)} is not a date")


def _fraction(parts: tuple[str | None, ...], cell: object, latest_hour: int = 24) -> float:
    hour, minute, second = (float((part or "0").replace(",", ".")) for part in parts[:3])
    if parts[3] and hour <= 12:
        hour = hour % 12 + 12 * (parts[3] == "p")
    seconds = 3600 * hour + 60 * minute + round(second)
    if minute > 59 or second > 60 or seconds > 3600 * latest_hour:
        raise CellError(f"{quoted(cell)} has an impossible time of day")
    return seconds / 86400


def _full_year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 69 else 1900)


def _year_month_day(text: str, order: str) -> tuple[int, int, int]:
    tokens = [(digits, word) for digits, word in _TOKEN.findall(text) if word not in ("de", "of", "del", "г")]
    if len(tokens) == 4 and any(name.startswith(tokens[0][1] or "?") for name in word_set("weekdays")):
        tokens = tokens[1:]
    numbers = [digits for digits, _ in tokens if digits]
    months = [month_numbers().get(word, 0) for _, word in tokens if word]
    if len(numbers) == 3 and not months and _NUMERIC_DATE.search(text):
        if len(numbers[0]) == 4:
            return int(numbers[0]), int(numbers[1]), int(numbers[2])
        day, month = numbers[:2] if order == "dmy" else numbers[1::-1]
        return _full_year(numbers[2]), int(month), int(day)
    if len(numbers) == 2 and len(months) == 1:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return _full_year(year), months[0], int(day)
    raise ValueError(text)
