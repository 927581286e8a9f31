"""Tests what one column of a life table holds, by its cells or by its header. The other modules build on these."""

from collections.abc import Set

import numpy as np

from engine.importing.guessing.headers import header_evidence
from engine.importing.guessing.survey import ColumnProfile, Headers, Survey
from engine.importing.life_tables.censoring_marks import is_open_end, marked_bounds
from engine.importing.life_tables.codes import life_terms
from engine.importing.mapping import Role

Roles = dict[Role, Headers]  # a role -> the headers of its columns
ColumnsByRole = dict[Role, ColumnProfile]

MAJORITY = 0.5  # as a share of the cells or rows
_MIN_SHARE_OF_AGES = 0.7  # of a column's values; the rest may be remarks or typing errors
_MAX_SEARCHED_VALUES = 500
_MAX_BAD_COUNTS = 1  # the import names a bad cell, which is better than passing over its column
_MAX_CHANCE_RUN = 3  # so few consecutive numbers may be real ages or counts
_ASSET_HINT_POINTS = 2
_MODE_HINT_POINTS = 2
_CLEAR_MODE_POINTS = 4


def has_term(column: ColumnProfile, *terms: str) -> bool:
    """Return whether the column's header has any of these life terms."""
    return not life_terms(column.header).isdisjoint(terms)


def first_with_term(columns: list[ColumnProfile], *terms: str, without: Set[str] = frozenset()) -> ColumnProfile | None:
    """Return the first column whose header has one of the life terms, and none of those in `without`."""
    return next((column for column in columns if has_term(column, *terms) and not has_term(column, *without)), None)


def column_with_role(survey: Survey, roles: Roles, role: Role) -> ColumnProfile | None:
    """Return the first column of a role, or None if the role is not filled."""
    return survey[roles[role][0]] if roles.get(role) else None


def has_any_role(roles: Roles, *wanted: Role) -> bool:
    """Return whether any of the wanted roles has a column."""
    return any(roles.get(role) for role in wanted)


def asset_columns(survey: Survey) -> list[ColumnProfile]:
    """Return the columns whose header hints at a machine or a unit."""
    return list(filter(header_hints_at_asset, survey.columns()))


def header_hints_at_asset(column: ColumnProfile) -> bool:
    """Return whether the header may name a machine or a unit, as Pump, Serial and Unit do."""
    return header_evidence(Role.ASSET, column.header) >= _ASSET_HINT_POINTS


def header_hints_at_mode(column: ColumnProfile) -> bool:
    """Return whether the header may name a failure mode, a cause or a part."""
    return header_evidence(Role.MODE, column.header) > _MODE_HINT_POINTS


def header_names_mode(column: ColumnProfile) -> bool:
    """Return whether the header clearly names a failure mode."""
    return header_evidence(Role.MODE, column.header) >= _CLEAR_MODE_POINTS


def has_blanks(column: ColumnProfile) -> bool:
    """Return whether any cell of the column is blank."""
    return column.filled_share < 1


def has_no_repeats(column: ColumnProfile) -> bool:
    """Return whether each value occurs once, as serial numbers do in a life table."""
    return len(column.values) == column.filled_rows


def holds_quantities(column: ColumnProfile) -> bool:
    """Return whether most cells are numbers, with or without a unit, and not dates."""
    return column.kinds.quantities > MAJORITY and not column.kinds.written_dates


def holds_ages(column: ColumnProfile) -> bool:
    """Return whether the cells can be ages. They may have censoring marks and open ends."""
    if holds_quantities(column):
        return True
    if column.kinds.months > MAJORITY:
        return False  # 2024-03 only looks like a range
    values = [value for value, _ in column.commonest if not is_open_end(value)]
    ages = [value for value in values if marked_bounds(value) or _is_number(value)]
    return len(ages) > _MIN_SHARE_OF_AGES * len(values) and (has_censoring_marks(column) or not holds_dates(column))


def holds_dates(column: ColumnProfile) -> bool:
    """Return whether the cells are dates. Large numbers with a few stars among them only look like Excel's dates."""
    return column.kinds.written_dates and not all(_is_number_or_open(value) for value, _ in column.commonest)


def holds_counts(column: ColumnProfile) -> bool:
    """Return whether the cells are whole numbers or blank. One bad cell is allowed."""
    if column.holds_integers:
        return True
    bad_values = [value for value in column.values if not _is_number_or_open(value)]
    return len(bad_values) <= _MAX_BAD_COUNTS and not (column.numbers % 1 > 0).any()


def is_row_numbering(column: ColumnProfile) -> bool:
    """Return whether the cells are consecutive numbers, each once. They then number the rows."""
    if not has_no_repeats(column) or column.filled_rows <= _MAX_CHANCE_RUN:
        return False
    return bool((np.diff(np.sort(column.numbers)) == 1).all())


def has_censoring_marks(column: ColumnProfile) -> bool:
    """Return whether some cells are ages with a mark, such as 500+, <100 or 100-200."""
    marked = [bounds for value in column.values[:_MAX_SEARCHED_VALUES] if (bounds := marked_bounds(value))]
    if any(not lower or not upper for lower, upper in marked):
        return True
    return bool(marked) and _ranges_are_ages(column, marked)


def _ranges_are_ages(column: ColumnProfile, ranges: list[tuple[str, str]]) -> bool:
    """Return whether ranges are ages. 100-200 may also be a part number, and 2024-03 is a month."""
    has_leading_zero = any(len(upper) > 1 and upper[0] == "0" and upper.isdigit() for _, upper in ranges)
    return has_term(column, "age", "life", "bound") and not has_leading_zero


def _is_number_or_open(text: str) -> bool:
    return is_open_end(text) or _is_number(text)


def _is_number(text: str) -> bool:
    """Return whether a text is digits with separators. With two points it is a date, such as 1.2.2024."""
    return text.count(".") <= 1 and text.replace(".", "").replace(",", "").replace(" ", "").isdigit()
