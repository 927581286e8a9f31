"""Recognises two ages in one row, and decides what the first of them means.

The second is the age at failure or at the end. The first has one of three roles: LAST_GOOD opens the interval in
which the unit failed, SINCE is a late entry, and FITTED is a meter's reading when the unit was fitted.
"""

import numpy as np

from engine.importing.guessing.survey import Candidate, ColumnProfile, Survey
from engine.importing.life_tables.codes import INSPECTION_MEANINGS, are_codes, status_meaning
from engine.importing.life_tables.guessing.cells import (
    ColumnsByRole,
    Roles,
    asset_columns,
    column_with_role,
    first_with_term,
    has_any_role,
    has_blanks,
    has_term,
)
from engine.importing.life_tables.guessing.life_length import life_length_candidates
from engine.importing.mapping import SECOND_COUNT_ROLES, Role
from engine.text.normalizing import normalize_words
from engine.text.unifying import factorize_values

_CLEAR_AGE_POINTS = 4.5
_MIN_SHARE_IN_WINDOW = 0.9
_MIN_SHARE_IN_ORDER = 0.8  # the other rows may be errors, which the import will name
_R_INTERVAL_CODE = "3"


def age_pair_roles(survey: Survey, ages: list[ColumnProfile], roles: Roles) -> ColumnsByRole:
    """Return the roles of two ages that belong together, or {}. `ages` are the free columns that can be ages."""
    chosen_age = column_with_role(survey, roles, Role.AGE)
    first = first_with_term(ages, "last_good")
    first = first or first_with_term(ages, "lower", "fitted", without={"survived", "removed"})
    others = [column for column in ages if column is not first]
    second = chosen_age or first_with_term(others, "upper", "removed", without={"survived"})
    if second and not first:
        first = next((column for column in others if _is_same_header_without_2(column, second)), None)
    if not first or _starts_numbered_series(first, others):
        return {}

    unpaired = [column for column in others if column not in (first, second)]
    plain_age = next(iter(life_length_candidates(survey, unpaired, roles)), None)
    if not second:
        second = survey[plain_age.headers[0]] if plain_age else None
        if not second or not _pairs_with_plain_age(first, second, roles):
            return {}
    elif plain_age and not chosen_age and _is_window_around(survey, first, second, plain_age):
        return {}
    role = _role_of_first(survey, first, second, roles)
    return {role: first, Role.AGE: second} if role else {}


def shows_intervals(first: ColumnProfile, second: ColumnProfile, statuses: list[str]) -> bool:
    """Return whether two ages are surely an interval: by an open end, or by a status that says so."""
    if not INSPECTION_MEANINGS.isdisjoint(map(status_meaning, statuses)):
        return True
    if are_codes(statuses) and _R_INTERVAL_CODE in statuses:
        return True
    # Beside a status, a blank first age may also be a unit that was observed from new.
    return bool(np.isnan(second.numbers).any() or (np.isnan(first.numbers).any() and not statuses))


def _header_ends_with(column: ColumnProfile, digit: str) -> bool:
    return normalize_words(column.header).endswith(digit)


def _is_same_header_without_2(column: ColumnProfile, second: ColumnProfile) -> bool:
    """Return whether the two headers are a pair such as R's time and time2."""
    return _header_ends_with(second, "2") and normalize_words(column.header) == normalize_words(second.header).rstrip(
        " 2"
    )


def _starts_numbered_series(first: ColumnProfile, others: list[ColumnProfile]) -> bool:
    """Return whether the headers run like T1, T2, T3. Those are the successive failures of a machine."""
    return _header_ends_with(first, "1") and any(_header_ends_with(column, "3") for column in others)


def _pairs_with_plain_age(first: ColumnProfile, age: ColumnProfile, roles: Roles) -> bool:
    """Return whether a first age belongs with a column whose header names no end, such as Hours.

    A last inspection always does. Other ages need a sign of a life table. A whole life needs no reading at fitting.
    """
    if has_term(first, "last_good"):
        return True
    if has_term(first, "fitted"):
        return has_any_role(roles, Role.TYPE, *SECOND_COUNT_ROLES) and not has_term(age, "life")
    return has_any_role(roles, Role.TYPE)


def _is_window_around(survey: Survey, first: ColumnProfile, second: ColumnProfile, plain_age: Candidate) -> bool:
    """Return whether a third column is clearly the age, and lies between the two or is their difference.

    The two are then a window of observation, and not the bounds of a failure.
    """
    if plain_age.points <= _CLEAR_AGE_POINTS:
        return False
    ages = survey[plain_age.headers[0]].numbers
    is_inside = ~((ages < first.numbers) | (ages > second.numbers))
    return bool(np.mean(is_inside) > _MIN_SHARE_IN_WINDOW or np.allclose(ages, second.numbers - first.numbers))


def _role_of_first(survey: Survey, first: ColumnProfile, second: ColumnProfile, roles: Roles) -> Role | None:
    """Return the role of the first age, or None if the two are no pair after all."""
    status = column_with_role(survey, roles, Role.TYPE)
    statuses = status.values if status else []
    if _are_readings_at_fitting_and_removal(first, second):
        return Role.FITTED
    if has_term(first, "last_good") or shows_intervals(first, second, statuses):
        return None if _are_first_and_second_failure(first, second, statuses) else Role.LAST_GOOD
    if not _is_mostly_earlier(first, second):
        return None
    if has_term(first, "fitted"):
        return Role.FITTED if _says_how_lives_end(second, statuses, roles) else None
    if _must_be_lower_bound(first, roles) or _are_grouped_intervals(statuses, roles):
        return Role.LAST_GOOD
    if statuses:
        return Role.SINCE
    return None if _may_be_repairs(survey, first) else Role.LAST_GOOD


def _are_readings_at_fitting_and_removal(first: ColumnProfile, second: ColumnProfile) -> bool:
    """Return whether the headers name fitting and removal. A blank is then a unit still fitted, not an open end."""
    return has_term(first, "fitted") and has_term(second, "removed") and not (first.numbers > second.numbers).any()


def _are_first_and_second_failure(first: ColumnProfile, second: ColumnProfile, statuses: list[str]) -> bool:
    """Return whether T1 and T2 are two failures. Bounds would have a blank T1, or an exact failure with T1 = T2."""
    if not _header_ends_with(first, "1") or statuses or has_blanks(first):
        return False
    return not (first.numbers == second.numbers).any()


def _is_mostly_earlier(first: ColumnProfile, second: ColumnProfile) -> bool:
    """Return whether the first age seldom exceeds the second. Otherwise it is no earlier age of the same unit."""
    return bool(np.mean(first.numbers <= second.numbers) >= _MIN_SHARE_IN_ORDER)


def _says_how_lives_end(second: ColumnProfile, statuses: list[str], roles: Roles) -> bool:
    """Return whether the table has removals, a status or survivors. A log of repairs may name an installation too."""
    return has_term(second, "removed") or bool(statuses) or has_any_role(roles, *SECOND_COUNT_ROLES)


def _must_be_lower_bound(first: ColumnProfile, roles: Roles) -> bool:
    """Return whether the header names a bound, or another column is already the entry."""
    return has_term(first, "bound") or has_any_role(roles, Role.SINCE)


def _are_grouped_intervals(statuses: list[str], roles: Roles) -> bool:
    """Return whether the rows have counts, as readout data does. With a status in codes they are R's late entries."""
    return has_any_role(roles, Role.COUNT) and not are_codes(statuses)


def _may_be_repairs(survey: Survey, first: ColumnProfile) -> bool:
    """Return whether an asset occurs again, or the first header is numbered. A log of repairs has such ages too."""
    has_repeats = any(len(factorize_values(column.codes)[1]) < len(column.codes) for column in asset_columns(survey))
    return has_repeats or _header_ends_with(first, "1")
