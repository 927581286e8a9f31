"""Recognises a life table that has two dates for each unit: when it was fitted, and when it was removed."""

from collections.abc import Callable

import numpy as np

from engine.importing.cells.kinds import cell_kind_shares
from engine.importing.guessing.headers import header_evidence
from engine.importing.guessing.survey import ColumnProfile, Survey
from engine.importing.life_tables.codes import life_terms, status_meaning
from engine.importing.life_tables.guessing.cells import Roles, asset_columns, has_no_repeats, has_term
from engine.importing.life_tables.guessing.status import life_status_candidates
from engine.importing.life_tables.removals import says_in_service
from engine.importing.mapping import Role

_SINCE_HINT_POINTS = 2
_CLEAR_UNTIL_POINTS = 4.8  # only the best-known headers; a plain End is the date of removal


def dated_life_roles(survey: Survey, *, is_chosen: bool = False) -> Roles:
    """Return the roles in a list of fittings and removals, or {} if the table is not one.

    The table needs survivors, unless the user has chosen this layout (`is_chosen`). If every unit has failed, the
    table is just as well a dated log of failures.
    """
    dates = list(filter(_is_named_date, survey.columns()))
    last_good = _pop_first(dates, lambda column: has_term(column, "last_good"))
    since = _pop_first(dates, lambda column: has_term(column, "entry"))
    fitted = _pop_first(dates, lambda column: has_term(column, "fitted"), _header_hints_at_service_start)
    until = _pop_first(dates, lambda column: has_term(column, "present"))
    if not until:
        until = next(filter(_header_names_observation_end, dates), None)  # it may yet turn out to be the removal
    ended = _pop_first(dates, lambda column: has_term(column, "removed", "failed"), _header_names_end)
    if not fitted or not ended:
        return {}
    status = _find_status(survey, fitted, ended)
    if not is_chosen and not (_has_row_per_unit(survey, ended) and _has_survivors(fitted, ended, status)):
        return {}
    columns = {Role.START: fitted, Role.END: ended, Role.TYPE: status, Role.SINCE: since, Role.LAST_GOOD: last_good}
    columns[Role.UNTIL] = None if until is ended else until
    return {role: (column.header,) if column else () for role, column in columns.items()}


def _pop_first(columns: list[ColumnProfile], *tests: Callable[[ColumnProfile], bool]) -> ColumnProfile | None:
    """Remove and return the first column that passes the first test. If none does, the next test is tried."""
    for test in tests:
        if column := next(filter(test, columns), None):
            columns.remove(column)
            return column
    return None


def _find_status(survey: Survey, fitted: ColumnProfile, ended: ColumnProfile) -> ColumnProfile | None:
    others = [column for column in survey.columns() if column not in (fitted, ended) and not column.kinds.written_dates]
    candidates = life_status_candidates(others)
    return survey[candidates[0].headers[0]] if candidates else None


def _is_named_date(column: ColumnProfile) -> bool:
    """Return whether a column holds dates, and its header speaks of some moment in a life."""
    is_named = bool(life_terms(column.header) or column.terms & {"installed", "end"})
    return is_named and (column.kinds.written_dates or _mixes_dates_with_survivors(column))


def _mixes_dates_with_survivors(column: ColumnProfile) -> bool:
    """Return whether a column of removal dates has words such as 'still fitted' for the units in service."""
    if not has_term(column, "removed"):
        return False
    is_in_service = np.array([*map(says_in_service, column.values), False])[column.codes]  # a blank has the code -1
    if is_in_service.all() or not is_in_service.any():
        return False
    return cell_kind_shares(column.cells[~is_in_service]).written_dates


def _header_hints_at_service_start(column: ColumnProfile) -> bool:
    """Return whether the header is one such as 'In service since'. It stands in for a date of fitting."""
    return header_evidence(Role.SINCE, column.header) > _SINCE_HINT_POINTS


def _header_names_observation_end(column: ColumnProfile) -> bool:
    """Return whether the header is one such as 'Observed until', which dates the survivors."""
    return header_evidence(Role.UNTIL, column.header) > _CLEAR_UNTIL_POINTS


def _header_names_end(column: ColumnProfile) -> bool:
    """Return whether the header names some end. It stands in for a date of removal."""
    return has_term(column, "upper") or "end" in column.terms


def _has_row_per_unit(survey: Survey, ended: ColumnProfile) -> bool:
    """Return whether each row is another unit. A machine may occur again if its parts are said to be removed."""
    names = [column for column in asset_columns(survey) if column.is_label]
    return not names or any(map(has_no_repeats, names)) or has_term(ended, "removed")


def _has_survivors(fitted: ColumnProfile, ended: ColumnProfile, status: ColumnProfile | None) -> bool:
    """Return whether some units are still running: by a missing date of removal, by words there, or by the status."""
    if ended.filled_share < fitted.filled_share or _mixes_dates_with_survivors(ended):
        return True
    return status is not None and (status.is_flag or "running" in map(status_meaning, status.values))
