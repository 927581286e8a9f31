"""Writes numbers, dates and lists as they stand in a sentence."""

import math
from collections.abc import Iterable, Sequence
from datetime import date

MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip

# Outside this range a number has too many digits to read, so it gets an exponent.
_SMALLEST_PLAIN_NUMBER = 1e-4
_LARGEST_PLAIN_NUMBER = 1e12
_SMALL_SHARE = 0.095  # less would round to a per cent of one digit, which is too coarse
_ALMOST_ALL = 0.995  # this much would round to 100%
_SMALLEST_SHOWN_P = 0.001
_SMALLEST_P_WITH_TWO_DIGITS = 0.01
_SAME_RATE_TOLERANCE = 0.02  # rates that differ by less are called equal
_DAYS_PER_MONTH = 30.44
_DAYS_PER_YEAR = 365.25
_SHOWN_IN_MONTHS_FROM_DAYS = 75  # about two and a half months
_SHOWN_IN_YEARS_FROM_DAYS = 715  # more would round to 24 months


def number(value: float, digits: int = 3) -> str:
    """Return the value to `digits` significant digits, but with its whole part in full: 0.0312, 45.7, 12,345."""
    if value == 0:
        return "0"
    if not _SMALLEST_PLAIN_NUMBER <= abs(value) < _LARGEST_PLAIN_NUMBER:
        return f"{value:.{digits}g}"
    magnitude = math.floor(math.log10(abs(value)))
    decimals = max(digits - 1 - magnitude, 0)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def roughly(value: float) -> str:
    """Return the value to two significant digits, and with at most one decimal: 13,000 or 0.4."""
    return number(_round_to_two_digits(value) if abs(value) >= 10 else round(value, 1))


def percent(share: float) -> str:
    """Return a fraction as whole per cent. Near 0% and 100% it gets more digits, so that it claims neither."""
    if 0 < abs(share) < _SMALL_SHARE:
        return f"{number(100 * share, 2)}%"
    if _ALMOST_ALL <= share < 1:
        return f"{min(100 * share, 99.9):.1f}%"
    return f"{100 * share:z,.0f}%"


def p_value(p: float) -> str:
    """Return such as 'p = 0.032', 'p = 0.004' or 'p < 0.001'."""
    if p < _SMALLEST_SHOWN_P:
        return f"p < {_SMALLEST_SHOWN_P}"
    digits = 2 if p >= _SMALLEST_P_WITH_TWO_DIGITS else 1
    return f"p = {number(p, digits)}"


def counted(count: float, singular: str, plural: str = "") -> str:
    """Return such as '1 failure' or '5,485 failures'. By default the plural adds an s."""
    plural = plural or f"{singular}s"
    return f"{number(count)} {singular if count == 1 else plural}"


def listing(items: Iterable[object], most: int = 6, joiner: str = "and") -> str:
    """Return such as 'A, B and C'. More than `most` items are cut short, as in 'A, B and 12 more'."""
    words = [str(item) for item in items]
    if len(words) > most:
        named = words[: most - 1]
        words = [*named, f"{len(words) - most + 1:,} more"]
    if not words:
        return ""
    if len(words) == 1:
        return words[0]
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def assets(names: Sequence[str], noun: str = "Asset") -> str:
    """Return a list of assets' names. Bare numbers would read as amounts, so they follow the noun: 'Assets 4 and 7'."""
    if not names[0].isdigit():
        return listing(names)
    return f"{noun if len(names) == 1 else noun + 's'} {listing(names)}"


def how_often(ratio: float) -> str:
    """Return a ratio of two rates in words, such as 'about 3.1 times as often' or 'about 40% less often'."""
    if ratio >= 2:
        return f"about {number(ratio, 2)} times as often"
    if abs(ratio - 1) < _SAME_RATE_TOLERANCE:
        return "about as often"
    return f"about {percent(abs(ratio - 1))} {'more' if ratio > 1 else 'less'} often"


def hours(value: float) -> str:
    """Return a number of hours to two significant digits, such as '3.5 hours'. Less than an hour is in minutes."""
    if value >= 1:
        return counted(_round_to_two_digits(value), "hour")
    return counted(_round_to_two_digits(60 * value), "minute")


def length_of_time(days: float) -> str:
    """Return a number of days in the unit that suits it: '20 days', '5 months' or '2.5 years'."""
    if days < _SHOWN_IN_MONTHS_FROM_DAYS:
        return counted(round(days), "day")
    if days < _SHOWN_IN_YEARS_FROM_DAYS:
        return counted(round(days / _DAYS_PER_MONTH), "month")
    return counted(round(days / _DAYS_PER_YEAR, 1), "year")


def month(moment: date) -> str:
    """Return such as 'March 2024', in English whatever the computer's language is."""
    return f"{MONTHS[moment.month - 1]} {moment.year}"


def day(moment: date) -> str:
    """Return such as '5 March 2024'."""
    return f"{moment.day} {month(moment)}"


def shortened(text: str, most: int) -> str:
    """Return the text in at most `most` characters. Dots stand for the end that was cut off."""
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"


def shortened_in_middle(text: str, most: int) -> str:
    """Return the text in at most `most` characters, cut in the middle. Names that begin alike differ at their ends."""
    if len(text) <= most:
        return text
    start_length = most // 2
    end_length = most - start_length
    return shortened(text, start_length) + text[-end_length:]


def ordinal(place: int) -> str:
    """Return such as '1st', '12th' or '23rd'."""
    if place % 100 in (11, 12, 13):
        return f"{place:,}th"
    ending = {1: "st", 2: "nd", 3: "rd"}.get(place % 10, "th")
    return f"{place:,}{ending}"


def _round_to_two_digits(value: float) -> float:
    return float(f"{value:.2g}")
