"""Numbers, dates and lists as they stand in a sentence."""

import math
from collections.abc import Iterable, Sequence
from datetime import date

MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip


def number(value: float, digits: int = 3) -> str:
    """Rounded to significant digits, but never within the whole part: 0.0312, 45.7, 12,345."""
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def roughly(value: float) -> str:
    """Two significant digits: 13,000."""
    return number(float(f"{value:.2g}") if abs(value) >= 10 else round(value, 1))


def percent(share: float) -> str:
    """Whole per cent, with more digits where rounding would claim 0% or 100%."""
    if 0 < abs(share) < 0.095:
        return f"{number(100 * share, 2)}%"
    if 0.995 <= share < 1:
        return f"{min(100 * share, 99.9):.1f}%"
    return f"{100 * share:z,.0f}%"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {number(p, 2 if p >= 0.01 else 1)}"


def counted(count: float, singular: str, plural: str = "") -> str:
    """'1 failure', '5,485 failures'."""
    return f"{number(count)} {singular if count == 1 else plural or singular + 's'}"


def listing(items: Iterable[object], most: int = 6, joiner: str = "and") -> str:
    """'A, B and C', or 'A, B and 12 more'."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return "".join(words) if len(words) < 2 else f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def assets(names: Sequence[str], noun: str = "Asset") -> str:
    """Bare numbers would read as amounts, so they follow the noun: 'Assets 4 and 7'."""
    if not names[0].isdigit():
        return listing(names)
    return f"{noun if len(names) == 1 else noun + 's'} {listing(names)}"


def how_often(ratio: float) -> str:
    """A ratio of two rates: 'about 3.1 times as often', 'about 40% less often'."""
    if ratio >= 2:
        return f"about {number(ratio, 2)} times as often"
    if abs(ratio - 1) < 0.02:
        return "about as often"
    return f"about {percent(abs(ratio - 1))} {'more' if ratio > 1 else 'less'} often"


def hours(value: float) -> str:
    return counted(float(f"{value:.2g}"), "hour") if value >= 1 else counted(float(f"{60 * value:.2g}"), "minute")


def length_of_time(days: float) -> str:
    """'20 days', '5 months', '2.5 years'."""
    if days < 75:
        return counted(round(days), "day")
    return counted(round(days / 30.44), "month") if days < 715 else counted(round(days / 365.25, 1), "year")


def month(moment: date) -> str:
    return f"{MONTHS[moment.month - 1]} {moment.year}"


def day(moment: date) -> str:
    return f"{moment.day} {month(moment)}"


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"


def shortened_within(text: str, most: int) -> str:
    """Names that begin alike differ at their ends."""
    return text if len(text) <= most else shortened(text, most // 2) + text[-(most - most // 2) :]


def ordinal(place: int) -> str:
    return f"{place:,}" + ("th" if 11 <= place % 100 <= 13 else {1: "st", 2: "nd", 3: "rd"}.get(place % 10, "th"))
