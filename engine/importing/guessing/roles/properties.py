"""Ranks the columns for the lesser roles: a count, a socket, and an asset's group, hours and dates of service.

Values alone cannot show these roles. So the header gives all the points, and the values only have to suit.
"""

from collections.abc import Callable

import numpy as np

from engine.importing.guessing.headers import KNOWN_HEADER_POINTS, header_evidence
from engine.importing.guessing.survey import (
    NEARLY_ALL,
    Candidate,
    ColumnProfile,
    Headers,
    Survey,
    best_first,
    without_nan,
)
from engine.importing.mapping import Role
from engine.text.word_lists import word_set

# The points of a header:
_QUANTITY_POINTS = 1.5  # it only says "quantity"; no header with fewer points is looked at
_HINT_POINTS = 2  # above this, it contains a known header
_KNOWN_POINTS = 4  # above this, it is a known header
_CERTAIN_POINTS = KNOWN_HEADER_POINTS - 0.1  # it is one of the first in its word list

_MOST_GROUPS = 50
_NUMERIC_SHARE_OF_HOURS = 0.8
_END_MARGIN = 0.5  # a header that comes this close as the end of a repair is not the end of service
_MOST_SLIPS = 0.3  # the share of failures that may lie outside the service, under a certain header


def count_candidates(survey: Survey, taken: set[str], start: Headers) -> list[Candidate]:
    """Return the candidates for the number of failures or units in a row, best first."""

    def suits(column: ColumnProfile, points: float) -> bool:
        if not column.is_numeric:
            return False
        if start:  # in a work order, 'Quantity' counts parts and 'Frequency' is an interval
            names_an_interval = any(word in column.header.casefold() for word in word_set("interval_words"))
            return points > _KNOWN_POINTS and not names_an_interval
        return points > _KNOWN_POINTS or points == _QUANTITY_POINTS

    return _ranked_by_header(survey, taken, Role.COUNT, suits)


def hours_per_week_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    """Return the candidates for an asset's operating hours per week, best first."""

    def suits(column: ColumnProfile, points: float) -> bool:
        return column.kinds.numbers > _NUMERIC_SHARE_OF_HOURS

    return _ranked_by_header(survey, taken, Role.HOURS_PER_WEEK, suits)


def socket_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    """Return the candidates for the position in which a part was fitted, best first."""

    def suits(column: ColumnProfile, points: float) -> bool:
        return column.is_label and points > _HINT_POINTS

    return _ranked_by_header(survey, taken, Role.SOCKET, suits)


def group_candidates(survey: Survey, taken: set[str], asset: Headers) -> list[Candidate]:
    """Return the candidates for the group that an asset belongs to, best first."""

    def suits(column: ColumnProfile, points: float) -> bool:
        is_short_list = column.is_label and len(column.values) <= _MOST_GROUPS
        return is_short_list and points > _HINT_POINTS and _keeps_one_value_per_asset(survey, column, asset)

    return _ranked_by_header(survey, taken, Role.GROUP, suits)


def service_date_candidates(
    survey: Survey, taken: set[str], role: Role, start: Headers, asset: Headers
) -> list[Candidate]:
    """Return the candidates for the day on which an asset's service began (Role.SINCE) or ended (Role.UNTIL)."""

    def suits(column: ColumnProfile, points: float) -> bool:
        if not column.kinds.written_dates or points <= _HINT_POINTS:
            return False
        if role == Role.UNTIL and header_evidence(Role.END, column.header) >= points - _END_MARGIN:
            return False
        # A few slips are for the user to mend, but only under a header that leaves no doubt.
        allowed_slips = _MOST_SLIPS if points >= _CERTAIN_POINTS else 0
        slips = _share_outside_service(survey, column, role, start)
        return slips <= allowed_slips and _keeps_one_value_per_asset(survey, column, asset)

    return _ranked_by_header(survey, taken, role, suits)


def _ranked_by_header(
    survey: Survey, taken: set[str], role: Role, suits: Callable[[ColumnProfile, float], bool]
) -> list[Candidate]:
    """Return the columns whose header speaks for the role and whose values suit it, best first."""
    candidates = []
    for column in survey.columns(taken):
        points = header_evidence(role, column.header)
        if points >= _QUANTITY_POINTS and suits(column, points):
            candidates.append(Candidate((column.header,), points))
    return best_first(candidates)


def _keeps_one_value_per_asset(survey: Survey, column: ColumnProfile, asset: Headers) -> bool:
    return not asset or survey[asset[-1]].determines(column) > NEARLY_ALL


def _share_outside_service(survey: Survey, column: ColumnProfile, role: Role, start: Headers) -> float:
    """Return the share of failures that would lie before the start of service, or after its end."""
    days_after_failure = without_nan(survey.moments((column.header,)) - np.floor(survey.moments(start)))
    if not len(days_after_failure):
        return 0.0
    return float(np.mean(days_after_failure >= 1 if role == Role.SINCE else days_after_failure < 0))
