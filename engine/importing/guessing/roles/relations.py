"""Finds sums that tie columns together: a duration that is an end minus a start, and parts that make a total.

Such a relation holds in any language, so it outweighs the headers.
"""

from dataclasses import replace

import numpy as np

from engine.importing.guessing.roles.downtime_hours import matching_end
from engine.importing.guessing.roles.end_dates import end_candidates
from engine.importing.guessing.survey import MOST, NEARLY_ALL, Candidate, ColumnProfile, Headers, Survey, best_first

_SPAN_POINTS = 2.0  # enough for 'Start' to beat 'Date', but not for 'Repair started' to beat 'Failure date'
_STARTS_TRIED = 3
_FEWEST_VALUES = 5  # with fewer different values, a relation may hold by chance
_MOST_PARTS = 12
_SUM_TOLERANCE = 0.01  # for rounding


def amounts(survey: Survey, taken: set[str]) -> list[ColumnProfile]:
    """Return the free columns of numbers or durations."""
    columns = survey.columns(taken)
    return [column for column in columns if column.kinds.quantities > MOST and not column.kinds.written_dates]


def durations_between(survey: Survey, taken: set[str], start: Headers, ends: list[Candidate]) -> set[str]:
    """Return the headers of the free columns that equal one of the ends minus the start, in any unit."""
    if not ends:
        return set()
    varied = [column.header for column in amounts(survey, taken) if len(column.values) >= _FEWEST_VALUES]
    return {header for header in varied if matching_end(survey, (header,), start, ends)}


def with_points_for_spans(survey: Survey, taken: set[str], starts: list[Candidate]) -> list[Candidate]:
    """Return the candidates for the start, with more points for each that an end and a duration agree with."""
    close = [start for start in starts[:_STARTS_TRIED] if start.points > starts[0].points - _SPAN_POINTS]
    if len(close) <= 1:
        return starts

    def begins_a_span(start: Candidate) -> bool:
        used = {*taken, *start.headers}
        ends = [end for end in end_candidates(survey, used, start.headers) if not end.objection]
        return bool(durations_between(survey, used, start.headers, ends))

    return best_first(
        replace(start, points=start.points + _SPAN_POINTS) if start in close and begins_a_span(start) else start
        for start in starts
    )


def rises_with_the_dates(survey: Survey, column: ColumnProfile, start: Headers) -> bool:
    """Return whether each later row has a higher whole number. Those number tickets or invoices, and not assets."""
    if not start or not column.holds_integers or not column.is_unique or len(column.values) < _FEWEST_VALUES:
        return False
    in_order_of_time = column.numbers[np.argsort(survey.moments(start), kind="stable")]
    return bool(np.mean(np.diff(in_order_of_time) > 0) > NEARLY_ALL)


def parts_of(survey: Survey, total: ColumnProfile) -> list[ColumnProfile]:
    """Return the columns just after or just before this one that add up to it, or [] if none do."""
    if np.count_nonzero(total.numbers > 0) < _FEWEST_VALUES:
        return []
    columns = list(survey.columns())
    if total not in columns:
        return []
    place = columns.index(total)
    after, before = columns[place + 1 :], columns[:place][::-1]
    return _first_that_add_up(after, total) or _first_that_add_up(before, total)


def totals_and_parts(survey: Survey) -> set[str]:
    """Return the headers of all totals and their parts. They hold amounts, however few their values, and no names."""
    headers: set[str] = set()
    for total in amounts(survey, set()):
        if parts := parts_of(survey, total):
            headers.update(column.header for column in (total, *parts))
    return headers


def _first_that_add_up(neighbours: list[ColumnProfile], total: ColumnProfile) -> list[ColumnProfile]:
    """Return the first two or more of the neighbours whose sum is the total in nearly every row that has one."""
    has_total = total.numbers > 0
    rest = total.numbers[has_total]
    tolerance = _SUM_TOLERANCE * rest
    parts = []
    for column in neighbours[:_MOST_PARTS]:
        if column.filled_rows and column.kinds.quantities <= MOST:
            break
        if (column.numbers > 0).any():
            parts.append(column)
            rest = rest - np.nan_to_num(column.numbers[has_total])
            if len(parts) > 1 and np.mean(np.abs(rest) <= tolerance) > NEARLY_ALL:
                return parts
    return []
