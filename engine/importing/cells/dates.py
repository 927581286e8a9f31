"""Reads one cell as a date, in days since 1970, or as a time of day, in a fraction of a day.

A blank cell gives NaN. Any other cell that cannot be read raises a CellError.
"""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from engine.errors import InputError
from engine.importing.cells.values import LAST_YEAR_OF_EXCEL_DURATIONS, CellError, quoted, read_text
from engine.log.clock import EPOCH
from engine.text.normalizing import plain_letters
from engine.text.word_lists import month_numbers, word_set

DATE_ORDERS = {"dmy": "Day first (31/12/2024)", "mdy": "Month first (12/31/2024)"}
SECONDS_PER_DAY = 86400
PLAUSIBLE_YEARS = range(1901, 2200)  # systems write 1900 and 9999 for "no date"
FIRST_SHORT_YEAR_OF_1900S = 69  # as in POSIX, the year 68 is 2068, and 69 is 1969

_EPOCH_ORDINAL = EPOCH.toordinal()
_HALF_A_SECOND = 500_000  # microseconds
_LATEST_HOUR_OF_A_SHIFT = 30  # transport and night shifts count on past midnight

# Numbers that stand for dates.
_EXCEL_SERIAL_OF_EPOCH = 25569  # Excel's number for 1 January 1970
_MIN_EXCEL_SERIAL = 18264  # 1950
_MAX_EXCEL_SERIAL = 73051  # 2100
_MIN_UNIX_SECONDS = 6e8  # 1989
_MAX_UNIX_SECONDS = 2e9  # 2033, which stops short of 2001010100 and its like
_COMPACT_DATE_LENGTHS = (8, 12, 14)  # digits of 20241231, then with hours and minutes, then with seconds
_COMPACT_TIME_LENGTHS = (3, 4, 5, 6)  # digits of 930, 0930, 93000 and 093000
_EXCEL_24_HOURS = (date(1900, 1, 1), date(1904, 1, 2))  # 24:00 arrives as the day after Excel's day zero

_DATES_PER_SLIP = 20  # up to one date in so many may have the other order: it is a row to mend

# With fewer dates than these, the pattern of a swap may be chance.
_MIN_REAL_DATES_OF_A_SWAP = 4
_MIN_TEXT_DATES_OF_A_SWAP = 2

# It has four groups: the hour, the minute, the second, and the a or p of am and pm.
_TIME = r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.? ?m))(?: ?([ap])\.? ?m\.?)?(?: ?(?:uhr|hrs?|h))?"
_ZONE = r"(?: ?(?:z|utc|gmt|[ecmp][sd]t|ces?t|bst)?(?:[-+]\d\d(?::?\d\d)?)?)"
_UTC_OFFSET_OF_ZONE = {
    "z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2,
    "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}  # fmt: skip
_ZONE_AFTER_TIME = re.compile(
    rf"\d:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)? ?(?P<name>{'|'.join(_UTC_OFFSET_OF_ZONE)})?"
    r"(?:(?P<sign>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?$"
)
_TIME_ALONE = re.compile(_TIME + _ZONE)
_DATE_THEN_TIME = re.compile(rf"(.*?\d)(?:t|,? (?:at |um |a |- )?){_TIME}{_ZONE}")
# Only after a whole date is 14.30 a time of day. Alone, it may be a number of hours.
_DATE_THEN_DOTTED_TIME = re.compile(r"(\d+[-/.]\d+[-/.]\d+),? (?:klo? |kl\. )?(\d\d?)\.(\d\d)(?:\.(\d\d))?()")
_EAST_ASIAN_DATE = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]")
_NUMERIC_DATE = re.compile(
    r"(?P<first>\d{1,4}) ?(?P<separator>[-/\\. ]) ?(?P<second>\d{1,2}) ?[-/\\. ] ?(?P<third>\d{1,4})\.?", re.ASCII
)
_MONTH_THEN_YEAR = re.compile(r"(?P<month>\d\d?(?=\D)|[^\W\d_]+)[-/\\. ]*(?:de )?(?P<year>(?:19|20)\d\d)")
_YEAR_THEN_MONTH = re.compile(r"(?P<year>(?:19|20)\d\d)[-/\\. ]+(?P<month>\d\d?|[^\W\d_]+)")
_BARE_NUMBER = re.compile(r"\d+(?:[.,]\d+)?", re.ASCII)
_NUMBER_OR_WORD = re.compile(r"([0-9]{1,4})(?:st|nd|rd|th|er)?|([^\W\d_]+)")
_FILLER_WORDS = ("de", "of", "del", "г")  # as in '3 de marzo de 2024'


class DateOrderError(InputError):
    """The user has to say whether the day or the month comes first."""


def read_date(cell: object, order: str = "dmy") -> float:
    """Return the days since 1970 in local time, as written. `order` is a key of DATE_ORDERS.

    A time zone is passed over. utc_offset gives what a duration has to allow for.
    """
    if isinstance(cell, date):
        return _days_since_epoch(cell, cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return _date_from_number(cell, cell)
    if isinstance(cell, str) and _may_be_iso(cell):
        try:
            moment = datetime.fromisoformat(cell)  # the commonest form, and the quickest to read
        except ValueError:
            pass
        else:
            return _days_since_epoch(moment, cell)
    return _date_from_text(cell, order)


def read_month(cell: object) -> float:
    """Return the days since 1970 of the first day of a month that is written like 'Mar-2024', 03/2024 or 2024-03."""
    text = plain_letters(read_text(cell))
    if not text:
        return math.nan
    if match := _MONTH_THEN_YEAR.fullmatch(text) or _YEAR_THEN_MONTH.fullmatch(text):
        return date_from_parts(match["year"], match["month"])
    raise CellError(f"{quoted(cell)} is not a month and a year")


def utc_offset(cell: object) -> float:
    """Return the hours by which the cell's time is ahead of UTC, or NaN if it does not say."""
    match = _ZONE_AFTER_TIME.search(cell.strip().lower()) if isinstance(cell, str) else None
    if not match or not (match["name"] or match["sign"]):
        return math.nan
    hours = int(match["hours"] or 0) + int(match["minutes"] or 0) / 60
    if match["sign"] == "-":
        hours = -hours
    return _UTC_OFFSET_OF_ZONE.get(match["name"], 0) + hours


def read_time_of_day(cell: object) -> float:
    """Return the time as a fraction of a day. 24:00 is 1, and 24:27 is early on the next day."""
    if isinstance(cell, time) or (isinstance(cell, datetime) and cell.year <= LAST_YEAR_OF_EXCEL_DURATIONS):
        return (3600 * cell.hour + 60 * cell.minute + cell.second) / SECONDS_PER_DAY
    if cell in _EXCEL_24_HOURS:
        return 1.0
    if isinstance(cell, timedelta):
        cell = cell / timedelta(days=1)
    if isinstance(cell, float) and 0 <= cell <= 1:
        return cell
    text = plain_letters(read_text(cell))
    if text in ("", "0"):
        return math.nan
    if text.isdigit() and len(text) in _COMPACT_TIME_LENGTHS:
        text = _with_colons(text)
    if match := _TIME_ALONE.fullmatch(text):
        return _fraction_of_day(match.groups(), cell, _LATEST_HOUR_OF_A_SHIFT)
    raise CellError(f"{quoted(cell)} is not a time of day")


def date_from_parts(year: object, month: object, day: object = None) -> float:
    """Return the days since 1970 of a date that is in three cells, or of the first day of a month that is in two.

    The month may be a name.
    """
    texts = [read_text(part) for part in (year, month, day) if part is not None]
    if not any(texts):
        return math.nan
    written = "-".join(texts)
    year_text, month_text, day_text = (*texts, "1")[:3]
    try:
        month_number = month_numbers().get(plain_letters(month_text).rstrip(".")) or int(month_text)
        return _days_since_epoch(date(_full_year(year_text), month_number, int(day_text)), written)
    except (ValueError, OverflowError):
        raise CellError(f"{quoted(written)} is not a date") from None


def settle_date_order(cells: Iterable[object]) -> str:
    """Return "dmy" or "mdy", as the date cells of a log show. A number above 12 can only be the day.

    Raise a DateOrderError if the cells disagree, or if none shows the order and it matters. Dates with dots, such as
    03.04.2024, are taken to have the day first.
    """
    day_first: list[str] = []
    month_first: list[str] = []
    ambiguous: list[re.Match[str]] = []
    for match in filter(None, map(_date_with_year_last, cells)):
        first, second = int(match["first"]), int(match["second"])
        if 12 < first <= 31 and second <= 12:
            day_first.append(match[0])
        elif 12 < second <= 31 and first <= 12:
            month_first.append(match[0])
        elif first != second and 0 < first <= 12 and 0 < second <= 12:
            ambiguous.append(match)

    minority, majority = sorted((len(day_first), len(month_first)))
    if minority * _DATES_PER_SLIP > majority:
        raise DateOrderError(
            f"Some dates have the day first ({day_first[0]}) and some the month first ({month_first[0]}). "
            "Choose the date order; dates that do not fit it are then listed.",
            flag="--date-order dmy or mdy",
        )
    if majority == 0 and any(match["separator"] != "." for match in ambiguous):
        raise DateOrderError(
            f"Day and month cannot be told apart in dates such as {ambiguous[-1][0]}. Choose the date order.",
            flag="--date-order dmy or mdy",
        )
    return "dmy" if len(day_first) >= len(month_first) else "mdy"


def looks_swapped_by_excel(cells: Iterable[object]) -> bool:
    """Return whether Excel may have swapped day and month when it opened the file.

    Excel in the wrong locale takes each day up to 12 for a month, and makes a real date. It leaves the others as text.
    """
    real_dates = 0
    text_dates = 0
    for cell in cells:
        if isinstance(cell, date):
            real_dates += 1
            if cell.day > 12:
                return False
        elif isinstance(cell, str) and (match := _NUMERIC_DATE.match(cell)) and len(match["first"]) <= 2:
            text_dates += 1
            if max(int(match["first"]), int(match["second"])) <= 12:
                return False
    return real_dates >= _MIN_REAL_DATES_OF_A_SWAP and text_dates >= _MIN_TEXT_DATES_OF_A_SWAP


def _may_be_iso(text: str) -> bool:
    """Return whether the text begins like 2024-12-31, without a time like 14.30. Python would read that as 14:00."""
    return len(text) >= len("2024-12-31") and text[4] == text[7] == "-" and text[13:14] != "."


def _date_with_year_last(cell: object) -> re.Match[str] | None:
    """Return the match of a date such as 03/04/2024 or 3.4.24, or None if the cell has none."""
    if not isinstance(cell, str) or cell[4:5] == cell[7:8] == "-":  # 2024-04-03 has the year first
        return None
    match = _NUMERIC_DATE.search(cell)
    if match and len(match["first"]) <= 2 and len(match["third"]) in (2, 4):
        return match
    return None


def _days_since_epoch(moment: date, cell: object) -> float:
    """Return the days since 1970, to the nearest second. `cell` is for the message."""
    if moment.year not in PLAUSIBLE_YEARS:
        raise CellError(f"{quoted(cell)} is not a plausible date")
    days = float(moment.toordinal() - _EPOCH_ORDINAL)
    if not isinstance(moment, datetime):
        return days
    seconds = 3600 * moment.hour + 60 * moment.minute + moment.second
    if moment.microsecond >= _HALF_A_SECOND:
        seconds += 1
    return days + seconds / SECONDS_PER_DAY


def _date_from_number(number: float, cell: object) -> float:
    """Return the days since 1970 of an Excel serial number, of Unix seconds, or of digits such as 20241231."""
    if number == 0:
        return math.nan
    if _MIN_EXCEL_SERIAL <= number < _MAX_EXCEL_SERIAL:
        seconds = round(number % 1 * SECONDS_PER_DAY)
        return math.floor(number) - _EXCEL_SERIAL_OF_EPOCH + seconds / SECONDS_PER_DAY
    if _MIN_UNIX_SECONDS <= number < _MAX_UNIX_SECONDS:
        return round(number) / SECONDS_PER_DAY
    digits = f"{number:.0f}"
    if len(digits) in _COMPACT_DATE_LENGTHS:
        day_digits = digits[:8]
        time_digits = digits[8:] or "00"
        try:
            return _days_since_epoch(datetime.fromisoformat(f"{day_digits}T{time_digits}"), cell)
        except ValueError:
            pass
    raise CellError(f"{quoted(cell)} is not a date")


def _date_from_text(cell: object, order: str) -> float:
    """Return the days since 1970 of a date in digits or in words. A time of day may follow it."""
    text = _EAST_ASIAN_DATE.sub(r"\1-\2-\3 ", read_text(cell))
    text = plain_letters(text).lstrip("'").replace("  ", " ").strip()
    if not text.strip("0./-: "):
        return math.nan  # SAP writes 00.00.0000 for no date
    if _BARE_NUMBER.fullmatch(text):
        return _date_from_number(float(text.replace(",", ".")), cell)
    time_of_day = 0.0
    if match := _DATE_THEN_TIME.fullmatch(text) or _DATE_THEN_DOTTED_TIME.fullmatch(text):
        text = match[1]
        time_of_day = _fraction_of_day(match.groups()[1:], cell)
    try:
        day = date(*_year_month_day(text, order))
    except ValueError:
        raise CellError(f"{quoted(cell)} is not a date") from None
    return _days_since_epoch(day, cell) + time_of_day


def _with_colons(digits: str) -> str:
    """Return a time such as 930 or 093000 as 09:30 or 09:30:00."""
    if len(digits) % 2 == 1:
        digits = "0" + digits
    return ":".join(digits[start : start + 2] for start in range(0, len(digits), 2))


def _fraction_of_day(time_groups: tuple[str | None, ...], cell: object, latest_hour: int = 24) -> float:
    """Return the fraction of a day that the four groups of _TIME give. `cell` is for the message."""
    hour, minute, second = (float((group or "0").replace(",", ".")) for group in time_groups[:3])
    am_or_pm = time_groups[3]
    if am_or_pm and hour <= 12:
        hour %= 12
        if am_or_pm == "p":
            hour += 12
    seconds = 3600 * hour + 60 * minute + round(second)
    if minute > 59 or second > 60 or seconds > 3600 * latest_hour:
        raise CellError(f"{quoted(cell)} has an impossible time of day")
    return seconds / SECONDS_PER_DAY


def _full_year(digits: str) -> int:
    """Return the year that two or four digits stand for. Raise a ValueError for any other text."""
    if len(digits) == 4:
        return int(digits)
    if len(digits) != 2:
        raise ValueError(digits)
    year = int(digits)
    return 2000 + year if year < FIRST_SHORT_YEAR_OF_1900S else 1900 + year


def _year_month_day(text: str, order: str) -> tuple[int, int, int]:
    """Return the parts of a date that has three numbers, or two and a month's name. Raise a ValueError otherwise."""
    tokens = [(digits, word) for digits, word in _NUMBER_OR_WORD.findall(text) if word not in _FILLER_WORDS]
    if len(tokens) == 4 and _is_weekday(tokens[0][1]):
        tokens = tokens[1:]
    numbers = [digits for digits, _ in tokens if digits]
    months = [month_numbers().get(word, 0) for _, word in tokens if word]

    if len(numbers) == 3 and not months and _NUMERIC_DATE.search(text):
        if len(numbers[0]) == 4:
            year, month, day = numbers
        elif order == "dmy":
            day, month, year = numbers
        else:
            month, day, year = numbers
        return _full_year(year), int(month), int(day)
    if len(numbers) == 2 and len(months) == 1:
        if len(numbers[0]) == 4:
            year, day = numbers
        else:
            day, year = numbers
        return _full_year(year), months[0], int(day)
    raise ValueError(text)


def _is_weekday(word: str) -> bool:
    """Return whether the word is the name of a weekday, or the beginning of one."""
    return word != "" and any(name.startswith(word) for name in word_set("weekdays"))
