"""Says whether a column would make sense in a role, however few points it has. Only such columns are offered."""

import re

import numpy as np

from engine.importing.conversion.work_types import FAILURE_TOPICS
from engine.importing.guessing.cues import ColumnFacts
from engine.importing.guessing.fields import holds_units_of_measure
from engine.importing.guessing.headers import DATE_PARTS, header_evidence
from engine.importing.guessing.roles.assets import AssetFacts, repeats_only_within_a_day
from engine.importing.guessing.roles.clock_times import is_time_of_day
from engine.importing.guessing.roles.work import is_code, topic_shares
from engine.importing.guessing.survey import MOST, NEARLY_ALL, ColumnProfile, Headers, Survey
from engine.importing.mapping import Role
from engine.text.normalizing import normalize_words
from engine.text.word_lists import month_numbers, word_set

_KNOWN_HEADER_POINTS = 4
_FAIR_HEADER_POINTS = 3
MACHINE_HEADER_POINTS = 3.4  # a header with this many plainly names a machine
_PLACE_HEADER_POINTS = 0.8
_TYPE_HEADER_POINTS = 1
_LEAST_FILLED = 0.1  # an emptier column says nothing about most rows
_WORDS_IN_A_PHRASE = 2.5
_MOST_DISTINCT_SHARE = 0.75  # of the rows, for values that come again
_FEWEST_AMOUNTS = 5  # fewer different numbers are codes
_WIDEST_SERIES = 2  # the last number of a series of tickets is less than this many times the first
_LEAST_SKEW = 1.3  # the mean of durations is at least this many times their median, because a few stops are long
_LEAST_TYPICAL_COST = 20  # smaller numbers with two decimals are likelier hours
_CENT_TOLERANCE = 1e-3  # of a cent, for the rounding of floats
_SMALLEST_LONG_CODE = 1000  # shorter numbers are often all of one length by chance
_ROUND_NUMBER = 10  # prices are mostly multiples of this, and codes are not
_FEWEST_MODES = 3
_MOST_WORK_TYPES = 40
_FEWEST_ASSET_REPEATS = 20
_AGREEMENT_WITH_THE_ASSET = 0.97
LEAST_OTHER_WORK_SHARE = 0.05  # of the rows; fewer would hardly change the count

# What a header may speak of, and so rule its column out:
_ABOUT_THE_ORDER = ("person", "shift", "status", "priority", "cost", "price", "rate", "meter", "quantity", "key")
_ABOUT_THE_ASSET = ("machine", "vehicle", "serial", "model", "line", "place")
_ABOUT_NO_MONEY_SPENT = ("duration", "time", "stop", "wait", "meter", "quantity", "rate", "planned", "installed")

_INITIAL_AND_SURNAME = re.compile(r"(?:[^\W\d]\. ?){1,2}[^\W\d]{3,}|[^\W\d]{3,},? (?:[^\W\d]\. ?){1,2}")


def is_ticket_number(survey: Survey, column: ColumnProfile) -> bool:
    """Return whether the column numbers the rows or the orders."""
    if column.mean_words >= _WORDS_IN_A_PHRASE or (column.is_numeric and not column.holds_integers):
        return False
    if header_evidence(Role.ORDER, column.header) >= _FAIR_HEADER_POINTS and len(column.values) > _FEWEST_AMOUNTS:
        return not column.has_term("duration", "cost", "price", "total")
    if not column.is_unique or column.has_term("machine", "vehicle", "serial", "cost", "duration"):
        return False
    if column.holds_integers:
        is_one_series = np.nanmax(column.numbers) < _WIDEST_SERIES * np.nanmin(column.numbers)
        return bool(is_one_series) or survey.is_row_counter(column)
    return column.kinds.quantities <= MOST


def repeats(column: ColumnProfile) -> bool:
    """Return whether there are several values, and they come again."""
    return 1 < len(column.values) <= _MOST_DISTINCT_SHARE * column.filled_rows


def may_name_assets(survey: Survey, column: ColumnProfile) -> bool:
    """Return whether the column could name a machine, or the line or place that it stands in."""
    if not _is_a_list(survey, column) or column.is_flag or _names_people(survey, column):
        return False
    header_points = header_evidence(Role.ASSET, column.header)
    if header_points >= _PLACE_HEADER_POINTS or column.terms in ({"place", "part"}, {"line", "part"}):  # 'Sub area'
        return True
    if column.is_free_text or not repeats(column):
        return False
    return column.terms <= {"number", "name", "system"} and not (
        column.is_numeric and not column.terms and survey.is_understood
    )


def may_number_a_fleet(survey: Survey, column: ColumnProfile, start: Headers) -> bool:
    """Return whether the column has tags or long codes, some of which come again on another day.

    In a large fleet most assets fail only once, so few of its codes repeat.
    """
    if not _is_a_list(survey, column) or column.is_unique or column.kinds.written_dates:
        return False
    facts = AssetFacts(column, survey, start)
    holds_codes = holds_long_codes(column) if column.is_numeric else facts.is_tagged
    return holds_codes and not repeats_only_within_a_day(facts)


def are_nested(column: ColumnProfile, other: ColumnProfile) -> bool:
    """Return whether one column splits the values of the other, as stations do lines."""
    return max(column.determines(other), other.determines(column)) > NEARLY_ALL


def may_name_modes(survey: Survey, column: ColumnProfile, asset: ColumnProfile | None) -> bool:
    """Return whether the column could say what went wrong. 'Responsible' does, if its values are trades."""
    if not _is_a_list(survey, column) or column.is_flag or not repeats(column):
        return False
    if header_evidence(Role.MODE, column.header) >= _FAIR_HEADER_POINTS:
        return True
    if describes(asset, column):
        return False
    if fault_share(column) > MOST:
        return True
    if len(column.values) < _FEWEST_MODES or (column.is_numeric and not column.holds_integers):
        return False
    return not column.has_term(*_ABOUT_THE_ORDER, *_ABOUT_THE_ASSET, "action", "total") and not _names_people(
        survey, column
    )


def fault_share(column: ColumnProfile) -> float:
    """Return the share of rows that name a fault, a part or a trade."""
    return _share_of(column, "technical", "fault")


def may_tell_work_types(survey: Survey, column: ColumnProfile, asset: ColumnProfile | None) -> bool:
    """Return whether some of the column's values could mark breakdowns, and others not."""
    if not _is_a_list(survey, column) or column.is_flag or not repeats(column) or describes(asset, column):
        return False
    is_short = len(column.values) <= _MOST_WORK_TYPES
    if column.is_free_text and not is_short:
        return False
    other_work = other_work_share(column)
    if column.has_term(*_ABOUT_THE_ORDER, *_ABOUT_THE_ASSET):
        names_trades = "person" in column.terms and _share_of(column, "technical", "maintenance") > 0
        return names_trades and other_work >= LEAST_OTHER_WORK_SHARE
    if other_work >= LEAST_OTHER_WORK_SHARE:
        return True
    if not is_short or column.has_term("part", "action") or _share_of(column, *FAILURE_TOPICS) >= NEARLY_ALL:
        return False
    if header_evidence(Role.TYPE, column.header) >= _TYPE_HEADER_POINTS:
        return True
    if column.is_numeric or _names_people(survey, column):
        return False
    holds_codes = column.terms <= {"number"} and column.share_where(is_code) > MOST
    return holds_codes or bool(column.terms & {"failure", "stop", "work"}) or not survey.is_understood


def other_work_share(column: ColumnProfile) -> float:
    """Return the share of rows whose words speak of planned work, or of a stop without a failure."""
    return _share_of(column, "preventive", "upkeep", "idle", "maintenance")


def may_hold_amounts(survey: Survey, column: ColumnProfile) -> bool:
    """Return whether numbers under a header that says nothing could be hours or money."""
    if column.terms - {"total", "time"} or len(column.values) <= _FEWEST_AMOUNTS or _is_calendar(column):
        return False
    if is_time_of_day(column) or is_ticket_number(survey, column) or holds_long_codes(column):
        return False
    return bool((column.numbers > 0).any())


def looks_like_money(column: ColumnProfile) -> bool:
    """Return whether there are sums with cents, a few of them large, and the header names no other measure."""
    if not column.is_numeric or column.holds_integers or column.has_term(*_ABOUT_NO_MONEY_SPENT):
        return False
    sums = column.numbers[column.numbers > 0]
    if not len(sums) or np.median(sums) < _LEAST_TYPICAL_COST:
        return False
    is_whole_cents = np.abs(100 * sums - np.round(100 * sums)) < _CENT_TOLERANCE
    return bool(np.mean(is_whole_cents) > NEARLY_ALL) and has_a_long_tail(column)


def holds_long_codes(column: ColumnProfile) -> bool:
    """Return whether long whole numbers of one length come again, as inventory numbers do. Amounts vary in length."""
    if not column.holds_integers or column.is_unique:
        return False
    numbers = column.numbers[column.numbers > 0]
    if not len(numbers) or numbers.min() < _SMALLEST_LONG_CODE or np.mean(numbers % _ROUND_NUMBER == 0) > MOST:
        return False
    return len(f"{numbers.min():.0f}") == len(f"{numbers.max():.0f}")


def holds_names_of_people(column: ColumnProfile) -> bool:
    """Return whether most values look like 'J. Novak' or 'Novak J.'."""
    return column.share_where(lambda value: bool(_INITIAL_AND_SURNAME.fullmatch(value))) > MOST


def has_a_long_tail(column: ColumnProfile) -> bool:
    """Return whether most numbers are small and a few are large, as with stops and costs, but not with positions."""
    numbers = column.numbers[column.numbers > 0]
    return len(column.values) > _FEWEST_AMOUNTS and bool(np.mean(numbers) > _LEAST_SKEW * np.median(numbers))


def _is_a_list(survey: Survey, column: ColumnProfile) -> bool:
    """Return whether the column holds names or codes of any kind, apart from ticket numbers and parts of dates."""
    if not column.is_label or column.filled_share < _LEAST_FILLED or _is_calendar(column):
        return False
    if holds_units_of_measure(ColumnFacts(column, survey)):
        return False
    is_amount = column.kinds.quantities > MOST and column.has_term("duration", "time", "stop", "total", "rate")
    return not is_amount and not is_ticket_number(survey, column)


def _is_calendar(column: ColumnProfile) -> bool:
    """Return whether the column gives the year, the month, the week or the day."""
    if column.kinds.months > MOST or column.terms in ({"date"}, {"shift"}):
        return True
    least_points = 0 if column.is_numeric else _KNOWN_HEADER_POINTS  # 'Month number', but not 'Fault of the day'
    if any(header_evidence(part, column.header) > least_points for part in DATE_PARTS):
        return True
    return column.share_where(_names_a_month_or_weekday) > NEARLY_ALL


def _names_a_month_or_weekday(value: str) -> bool:
    words = [word for word in normalize_words(value).split() if not word.isdigit()]
    return len(words) == 1 and (words[0] in month_numbers() or words[0] in word_set("weekdays"))


def _names_people(survey: Survey, column: ColumnProfile) -> bool:
    """Return whether the header names people, or says nothing and stands over a code for such a column."""
    if column.terms:
        return "person" in column.terms
    people = [other for other in survey.columns() if "person" in other.terms and repeats(other)]
    return any(map(column.is_like, people))


def describes(asset: ColumnProfile | None, column: ColumnProfile) -> bool:
    """Return whether each asset always has the same value in the column."""
    if asset is None or asset.filled_rows - len(asset.values) < _FEWEST_ASSET_REPEATS:
        return asset is column
    return asset.determines(column) > _AGREEMENT_WITH_THE_ASSET


def _share_of(column: ColumnProfile, *topics: str) -> float:
    shares = topic_shares(column)
    return sum(shares[topic] for topic in topics)
