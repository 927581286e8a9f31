"""Finds the columns of a log that has ages in place of dates: its ages, its times between failures, and its types."""

import re
from itertools import groupby

from engine.importing.conversion.work_types import UNKNOWN, plain_meaning
from engine.importing.conversion.work_words import work_topic
from engine.importing.guessing.headers import HeaderMeaning, header_evidence
from engine.importing.guessing.survey import Candidate, ColumnProfile, Headers, Survey, best_first
from engine.importing.life_tables.guessing.cells import header_names_mode, holds_quantities
from engine.importing.mapping import Role
from engine.text.headers import is_unnamed
from engine.text.normalizing import plain_letters

_NUMBERED_HEADER = re.compile(r"(\D*?)\s*\d+(?:st|nd|rd|th)?\s*(\D*)")
_NO_HEADER = ("",)  # the stem of a column without a header
_NEARLY_ALL = 0.8  # as a share of a column's cells
_DOWNTIME_HEADER_POINTS = 3.4  # above it, numbered columns are downtimes by cause
_MIN_SHARE_WITH_SECOND_FAILURE = 0.25

_NUMERIC_ROLES: tuple[Role | HeaderMeaning, ...] = (
    HeaderMeaning.GAP,
    Role.AGE,
    Role.UNTIL,
    Role.SINCE,
    Role.HOURS_PER_WEEK,
    Role.COUNT,
    Role.DOWNTIME,
    Role.COST,
    Role.ASSET,
)
_MIN_HEADER_POINTS = 2
_WEAK_HINT_POINTS = 1.5  # below it, a header says nothing for a role
_MAX_NARROW_TABLE_COLUMNS = 4
ONLY_NUMBER_POINTS = 2.1  # just enough for a column to be taken as the age

_MAX_TYPE_VALUES = 40
_MAX_EVENT_NAMES = 12
_CLEAR_STATUS_POINTS = 4
_MIXED_WORK_POINTS = 3.0
# With equal evidence, a header of a work type ranks first, then one such as Censored, and then one such as Status.
_CENSORED_PENALTY = 0.1
_STATUS_PENALTY = 0.2


def failure_times_across(survey: Survey) -> Headers:
    """Return the headers of neighbouring columns that list each machine's failures, or ().

    They are numbered, such as 'Failure 1' and 'Failure 2'. Or only the first of them has a header.
    """
    columns = list(survey.columns())
    for stem, neighbours in groupby(columns, _header_stem):
        series = list(neighbours)
        if stem == _NO_HEADER:
            position = columns.index(series[0])
            if not _follows_first_failure(columns, position):
                continue
            series.insert(0, columns[position - 1])
        if stem and _lists_successive_failures(series) and not _has_event_date_elsewhere(columns, series):
            return tuple(column.header for column in series)
    return ()


def _header_stem(column: ColumnProfile) -> tuple[str, ...] | None:
    """Return the words around the number in a header, or None if the column cannot be one of a series of failures."""
    if not _may_hold_times(column):
        return None
    if is_unnamed(column.header):
        return _NO_HEADER
    match = _NUMBERED_HEADER.fullmatch(plain_letters(column.header))
    return match.groups() if match and not _is_cost_or_downtime(column) else None


def _may_hold_times(column: ColumnProfile) -> bool:
    """Return whether a column holds ages or dates. It may be empty, since no machine need have failed so often."""
    return not column.filled_share or max(column.kinds.quantities, column.kinds.dates) >= _NEARLY_ALL


def _is_cost_or_downtime(column: ColumnProfile) -> bool:
    """Return whether the header names an amount. 'Cost 1' and 'Cost 2' are numbered, but they are no failures."""
    return "cost" in column.terms or header_evidence(Role.DOWNTIME, column.header) > _DOWNTIME_HEADER_POINTS


def _follows_first_failure(columns: list[ColumnProfile], position: int) -> bool:
    """Return whether the column before this position holds numbers. It must not be the first, which names the rows."""
    return position > 1 and columns[position - 1].kinds.numbers > _NEARLY_ALL


def _lists_successive_failures(series: list[ColumnProfile]) -> bool:
    """Return whether the columns are all dates or all ages, and no more rows have a second failure than a first."""
    if len(series) == 1:
        return False
    are_alike = len({column.kinds.written_dates for column in series if column.filled_share}) == 1
    return are_alike and series[0].filled_share >= series[1].filled_share > _MIN_SHARE_WITH_SECOND_FAILURE


def _has_event_date_elsewhere(columns: list[ColumnProfile], series: list[ColumnProfile]) -> bool:
    """Return whether another column dates the rows. Each row is then an event, and not a machine."""
    others = [column for column in columns if column not in series]
    return any(column.kinds.written_dates and "installed" not in column.terms for column in others)


def age_candidates(survey: Survey, taken: set[str], role: Role | HeaderMeaning) -> list[Candidate]:
    """Return the candidates for AGE, GAP, SINCE or UNTIL, best first.

    A column that is less than half filled loses up to 60% of its header's points.
    """
    columns = [column for column in survey.columns(taken) if holds_quantities(column)]
    candidates = []
    for column in columns:
        if _header_fits_role_best(column, role):
            weight = 0.4 + 0.6 * min(2 * column.filled_share, 1)
            candidates.append(Candidate((column.header,), header_evidence(role, column.header) * weight))
    if role == Role.AGE and not candidates and _is_narrow(survey):
        unexplained = list(filter(_is_unexplained_number, columns))
        if len(unexplained) == 1:
            candidates.append(Candidate((unexplained[0].header,), ONLY_NUMBER_POINTS))
    return best_first(candidates)


def _header_fits_role_best(column: ColumnProfile, role: Role | HeaderMeaning) -> bool:
    """Return whether the header speaks for this role, and more than for any other role that numbers can have."""
    if header_evidence(role, column.header) <= _MIN_HEADER_POINTS:
        return False
    return max(_NUMERIC_ROLES, key=lambda rival: header_evidence(rival, column.header)) == role


def _is_narrow(survey: Survey) -> bool:
    """Return whether the table has so few columns that its only unexplained numbers are probably the ages."""
    return len(survey.sample.headers) <= _MAX_NARROW_TABLE_COLUMNS


def _is_unexplained_number(column: ColumnProfile) -> bool:
    """Return whether a column holds plain numbers under a header that hints at no role."""
    has_hint = any(header_evidence(role, column.header) >= _WEAK_HINT_POINTS for role in _NUMERIC_ROLES)
    return not has_hint and column.kinds.numbers > _NEARLY_ALL


def event_type_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    """Return the columns that may say whether a row is a failure, preventive work or a survivor, best first."""
    labels = [column for column in survey.columns(taken) if column.is_label and len(column.values) <= _MAX_TYPE_VALUES]
    return best_first(Candidate((column.header,), _points_as_type(column)) for column in labels)


def _points_as_type(column: ColumnProfile) -> float:
    """Return the points of the strongest evidence that a column says what each row is."""
    header = column.header
    points = [header_evidence(Role.TYPE, header)]
    if column.is_flag:
        points.append(header_evidence(HeaderMeaning.CENSORED, header) - _CENSORED_PENALTY)
    if column.is_flag or _values_name_events(column):
        status_points = header_evidence(HeaderMeaning.STATUS, header) - _STATUS_PENALTY
        points.append(status_points if _is_status_of_event(column) else 0)
    if _mixes_failures_with_other_work(column):
        points.append(_MIXED_WORK_POINTS)
    return max(points)


def _values_name_events(column: ColumnProfile) -> bool:
    """Return whether there are few values, and at least half of them name a kind of event outright."""
    known = [value for value in column.values if plain_meaning(value) != UNKNOWN]
    return len(column.values) <= _MAX_EVENT_NAMES and len(known) >= len(column.values) / 2


def _is_status_of_event(column: ColumnProfile) -> bool:
    """Return whether the header is a plain Status, or a value names a failure. Other things have a status too."""
    is_clear = header_evidence(HeaderMeaning.STATUS, column.header) > _CLEAR_STATUS_POINTS
    return is_clear or "failure" in map(plain_meaning, column.values)


def _mixes_failures_with_other_work(column: ColumnProfile) -> bool:
    """Return whether the values name both failures and other events. That makes a type, under almost any header."""
    kinds = {*map(plain_meaning, column.values), *map(work_topic, column.values)}
    has_both = bool(kinds & {"failure", "corrective"}) and bool(kinds & {"preventive", "running"})
    return has_both and not column.is_flag and not header_names_mode(column)
