"""Recognises life tables that have failures and survivors side by side, in place of a status.

The two columns hold either ages, or numbers of units beside one column of ages.
"""

import numpy as np

from engine.importing.guessing.survey import ColumnProfile, Survey
from engine.importing.life_tables.guessing.cells import (
    ColumnsByRole,
    asset_columns,
    first_with_term,
    has_blanks,
    has_censoring_marks,
    has_term,
    holds_counts,
)
from engine.importing.mapping import Role
from engine.text.headers import is_unnamed

_HIGHEST_STATUS_CODE = 3


def side_by_side_roles(survey: Survey, columns: list[ColumnProfile]) -> ColumnsByRole:
    """Return the roles of the failures' and the survivors' columns, or {}. `columns` are the free ones with numbers."""
    if roles := _ages_and_counts_of_both(columns):
        return roles
    failure_age = first_with_term(columns, "failed", "life", without={"survived", "censor", "upper", "last_good"})
    failure_count = _find_failure_count(columns)
    survivors = first_with_term([column for column in columns if column is not failure_age], "survived", "censor")
    others = [column for column in columns if column not in (failure_count, survivors)]
    if failure_count and holds_counts(failure_count) and any(map(_may_be_age_of_row, others)):
        return _counts_beside_ages(columns, failure_count, survivors, others)
    if roles := _inspected_beside_findings(columns):
        return roles
    return _ages_of_both(survey, columns, failure_age, survivors) if failure_age else {}


def _ages_and_counts_of_both(columns: list[ColumnProfile]) -> ColumnsByRole:
    """Return the roles in a table with an age and a count for the failures, and another two for the survivors."""
    counts = [column for column in columns if has_term(column, "count")]
    ages = [column for column in columns if column not in counts]
    candidates = {
        Role.AGE: first_with_term(ages, "failed"),
        Role.RUNNING_AGE: first_with_term(ages, "survived"),
        Role.COUNT: first_with_term(counts, "failed"),
        Role.RUNNING_COUNT: first_with_term(counts, "survived"),
    }
    roles = {role: column for role, column in candidates.items() if column}
    return roles if len(set(roles.values())) == len(candidates) else {}


def _find_failure_count(columns: list[ColumnProfile]) -> ColumnProfile | None:
    """Return the column that may count the failures. 'Found cracked' is an age, unless other units are counted too."""
    terms_of_no_count = {"survived", "censor", "life", "age"}
    failure_count = first_with_term(columns, "failed", without=terms_of_no_count | {"upper"})
    if not failure_count and _counts_other_units(columns):
        return first_with_term(columns, "failed", without=terms_of_no_count)
    return failure_count


def _counts_other_units(columns: list[ColumnProfile]) -> bool:
    """Return whether a header names the units inspected, at risk or surviving."""
    return first_with_term(columns, "inspected", "at_risk", "survived", without={"age", "last_good"}) is not None


def _may_be_age_of_row(column: ColumnProfile) -> bool:
    """Return whether a column can give the age at which the units of each row were counted."""
    return has_censoring_marks(column) or has_term(column, "age", "life", "upper", "inspection")


def _counts_beside_ages(
    columns: list[ColumnProfile],
    failure_count: ColumnProfile,
    survivors: ColumnProfile | None,
    others: list[ColumnProfile],
) -> ColumnsByRole:
    """Return the roles of the count of failures, and of the second count from which the survivors follow."""
    at_risk = next((column for column in columns if _falls_by_failures(column, failure_count)), None)
    if at_risk and survivors in (None, at_risk):
        return {Role.COUNT: failure_count, Role.AT_RISK: at_risk}
    if survivors and holds_counts(survivors) and not _are_opposite_flags(failure_count, survivors):
        return {Role.COUNT: failure_count, Role.RUNNING_COUNT: survivors}
    if at_risk := first_with_term(others, "at_risk"):
        return {Role.COUNT: failure_count, Role.AT_RISK: at_risk}
    if survivors:
        return {}
    if inspected := _find_number_inspected(others):
        return {Role.COUNT: failure_count, Role.INSPECTED: inspected}
    return {Role.COUNT: failure_count} if _exceeds_status_codes(failure_count) else {}


def _falls_by_failures(column: ColumnProfile, failure_count: ColumnProfile) -> bool:
    """Return whether each row has the units of the row before it, less that row's failures.

    Those are the units at risk, whatever the header says. Equal steps do not count, since ages have them too.
    """
    if column is failure_count or not column.holds_integers or has_term(column, "inspected"):
        return False
    order = np.lexsort((failure_count.numbers, -column.numbers))
    failed = np.nan_to_num(failure_count.numbers[order][:-1])
    has_unequal_steps = len(set(failed[failed > 0])) > 1
    return has_unequal_steps and bool((np.diff(column.numbers[order]) == -failed).all())


def _are_opposite_flags(failures: ColumnProfile, survivors: ColumnProfile) -> bool:
    """Return whether the two columns add up to 1 in every row. They are then one status, written twice."""
    return bool((failures.numbers + survivors.numbers == 1).all())


def _exceeds_status_codes(column: ColumnProfile) -> bool:
    """Return whether a number is too large for a status code, and so must be a count."""
    return bool(np.nanmax(column.numbers) > _HIGHEST_STATUS_CODE)


def _find_number_inspected(columns: list[ColumnProfile]) -> ColumnProfile | None:
    inspected = first_with_term(columns, "inspected", without={"age", "last_good", "inspection"})
    return inspected if inspected and inspected.holds_integers else None


def _inspected_beside_findings(columns: list[ColumnProfile]) -> ColumnsByRole:
    """Return the roles in a table of three columns: an age, a number inspected, and failures under any header."""
    inspected = _find_number_inspected(columns)
    age = first_with_term(columns, "age", "life", "inspection")
    others = [column for column in columns if column not in (inspected, age)]
    if inspected and age and len(others) == 1 and _counts_findings(others[0], inspected):
        return {Role.COUNT: others[0], Role.INSPECTED: inspected}
    return {}


def _counts_findings(column: ColumnProfile, inspected: ColumnProfile) -> bool:
    """Return whether a column counts some of the units inspected, and its header does not say that they are sound."""
    if not holds_counts(column) or has_term(column, "survived", "censor", "age", "lower", "last_good"):
        return False
    return bool(not (column.numbers > inspected.numbers).any() and np.nanmax(inspected.numbers) > 1)


def _ages_of_both(
    survey: Survey, columns: list[ColumnProfile], failure_age: ColumnProfile, survivors: ColumnProfile | None
) -> ColumnsByRole:
    """Return the roles of the ages at failure and of the survivors' ages."""
    if survivors and _are_two_columns_of_ages(failure_age, survivors):
        role = Role.UNTIL if _row_is_one_unit(survey, failure_age, survivors) else Role.RUNNING_AGE
        return {Role.AGE: failure_age, role: survivors}
    present_age = first_with_term(columns, "present")
    if present_age and _is_blank_for_survivors(failure_age):
        return {Role.AGE: failure_age, Role.UNTIL: present_age}
    return {}


def _are_two_columns_of_ages(failure_age: ColumnProfile, survivors: ColumnProfile) -> bool:
    """Return whether both columns can be ages. A column of 0 and 1 under Failed or Suspended is a status."""
    return not (survivors.is_flag or failure_age.is_flag or is_unnamed(survivors.header))


def _row_is_one_unit(survey: Survey, failure_age: ColumnProfile, survivors: ColumnProfile) -> bool:
    """Return whether the two ages of a row belong to one unit, and not to two separate lists.

    They do if the row names its unit, or if every row has a censoring time and only some have a failure.
    """
    is_censoring_time = has_term(survivors, "censor") and not has_blanks(survivors) and has_blanks(failure_age)
    return bool(asset_columns(survey)) or is_censoring_time


def _is_blank_for_survivors(failure_age: ColumnProfile) -> bool:
    """Return whether some units have no age at failure. Their present age then stands in for it."""
    return has_blanks(failure_age) and not failure_age.is_flag
