"""Finds the columns of a log that has ages in place of dates: its ages, its times between failures, and its types."""

import re
from itertools import groupby

from engine.importing.conversion.work_types import UNKNOWN, plain_meaning
from engine.importing.conversion.work_words import work_topic
from engine.importing.guessing.headers import caption_evidence, is_unnamed
from engine.importing.guessing.survey import Candidate, Captions, Column, Survey, ranking
from engine.importing.life_tables.guessing.cells import header_names_mode, holds_quantities
from engine.text.names import plain_letters

_NUMBERED_HEADER = re.compile(r"(\D*?)\s*\d+(?:st|nd|rd|th)?\s*(\D*)")
_NO_HEADER = ("",)  # the stem of a column without a header
_NEARLY_ALL = 0.8  # as a share of a column's cells
_DOWNTIME_HEADER_POINTS = 3.4  # above it, numbered columns are downtimes by cause
_MIN_SHARE_WITH_SECOND_FAILURE = 0.25

_NUMERIC_ROLES = ("gap", "age", "until", "since", "hours_per_week", "count", "downtime", "cost", "asset")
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


def failure_times_across(survey: Survey) -> Captions:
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
            return tuple(column.caption for column in series)
    return ()


def _header_stem(column: Column) -> tuple[str, ...] | None:
    """Return the words around the number in a header, or None if the column cannot be one of a series of failures."""
    if not _may_hold_times(column):
        return None
    if is_unnamed(column.caption):
        return _NO_HEADER
    match = _NUMBERED_HEADER.fullmatch(plain_letters(column.caption))
    return match.groups() if match and not _is_cost_or_downtime(column) else None


def _may_hold_times(column: Column) -> bool:
    """Return whether a column holds ages or dates. It may be empty, since no machine need have failed so often."""
    return not column.filled or max(column.kinds.quantities, column.kinds.dates) >= _NEARLY_ALL


def _is_cost_or_downtime(column: Column) -> bool:
    """Return whether the header names an amount. 'Cost 1' and 'Cost 2' are numbered, but they are no failures."""
    return "cost" in column.terms or caption_evidence("downtime", column.caption) > _DOWNTIME_HEADER_POINTS


def _follows_first_failure(columns: list[Column], position: int) -> bool:
    """Return whether the column before this position holds numbers. It must not be the first, which names the rows."""
    return position > 1 and columns[position - 1].kinds.numbers > _NEARLY_ALL


def _lists_successive_failures(series: list[Column]) -> bool:
    """Return whether the columns are all dates or all ages, and no more rows have a second failure than a first."""
    if len(series) == 1:
        return False
    are_alike = len({column.kinds.written_dates for column in series if column.filled}) == 1
    return are_alike and series[0].filled >= series[1].filled > _MIN_SHARE_WITH_SECOND_FAILURE


def _has_event_date_elsewhere(columns: list[Column], series: list[Column]) -> bool:
    """Return whether another column dates the rows. Each row is then an event, and not a machine."""
    others = [column for column in columns if column not in series]
    return any(column.kinds.written_dates and "installed" not in column.terms for column in others)


def age_candidates(survey: Survey, taken: set[str], role: str) -> list[Candidate]:
    """Return the candidates for the role "age", "gap", "since" or "until", best first.

    A column that is less than half filled loses up to 60% of its header's points.
    """
    columns = [column for column in survey.columns(taken) if holds_quantities(column)]
    candidates = []
    for column in columns:
        if _header_fits_role_best(column, role):
            weight = 0.4 + 0.6 * min(2 * column.filled, 1)
            candidates.append(Candidate((column.caption,), caption_evidence(role, column.caption) * weight))
    if role == "age" and not candidates and _is_narrow(survey):
        unexplained = list(filter(_is_unexplained_number, columns))
        if len(unexplained) == 1:
            candidates.append(Candidate((unexplained[0].caption,), ONLY_NUMBER_POINTS))
    return ranking(candidates)


def _header_fits_role_best(column: Column, role: str) -> bool:
    """Return whether the header speaks for this role, and more than for any other role that numbers can have."""
    if caption_evidence(role, column.caption) <= _MIN_HEADER_POINTS:
        return False
    return max(_NUMERIC_ROLES, key=lambda rival: caption_evidence(rival, column.caption)) == role


def _is_narrow(survey: Survey) -> bool:
    """Return whether the table has so few columns that its only unexplained numbers are probably the ages."""
    return len(survey.table.captions) <= _MAX_NARROW_TABLE_COLUMNS


def _is_unexplained_number(column: Column) -> bool:
    """Return whether a column holds plain numbers under a header that hints at no role."""
    has_hint = any(caption_evidence(role, column.caption) >= _WEAK_HINT_POINTS for role in _NUMERIC_ROLES)
    return not has_hint and column.kinds.numbers > _NEARLY_ALL


def status_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    """Return the columns that may say whether a row is a failure, preventive work or a survivor, best first."""
    labels = [column for column in survey.columns(taken) if column.is_label and len(column.values) <= _MAX_TYPE_VALUES]
    return ranking(Candidate((column.caption,), _points_as_type(column)) for column in labels)


def _points_as_type(column: Column) -> float:
    """Return the points of the strongest evidence that a column says what each row is."""
    header = column.caption
    points = [caption_evidence("type", header)]
    if column.is_flag:
        points.append(caption_evidence("censored", header) - _CENSORED_PENALTY)
    if column.is_flag or _values_name_events(column):
        points.append(caption_evidence("status", header) - _STATUS_PENALTY if _is_status_of_event(column) else 0)
    if _mixes_failures_with_other_work(column):
        points.append(_MIXED_WORK_POINTS)
    return max(points)


def _values_name_events(column: Column) -> bool:
    """Return whether there are few values, and at least half of them name a kind of event outright."""
    known = [value for value in column.values if plain_meaning(value) != UNKNOWN]
    return len(column.values) <= _MAX_EVENT_NAMES and len(known) >= len(column.values) / 2


def _is_status_of_event(column: Column) -> bool:
    """Return whether the header is a plain Status, or a value names a failure. Other things have a status too."""
    is_clear = caption_evidence("status", column.caption) > _CLEAR_STATUS_POINTS
    return is_clear or "failure" in map(plain_meaning, column.values)


def _mixes_failures_with_other_work(column: Column) -> bool:
    """Return whether the values name both failures and other events. That makes a type, under almost any header."""
    kinds = {*map(plain_meaning, column.values), *map(work_topic, column.values)}
    has_both = bool(kinds & {"failure", "corrective"}) and bool(kinds & {"preventive", "running"})
    return has_both and not column.is_flag and not header_names_mode(column)
