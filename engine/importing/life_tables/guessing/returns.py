"""Recognises a Nevada chart: the number shipped in each lot, and then its returns under consecutive months."""

import numpy as np

from engine.arrays import Floats
from engine.importing.guessing.headers import header_evidence
from engine.importing.guessing.survey import ColumnProfile, Headers, Survey
from engine.importing.life_tables.guessing.cells import Roles, has_term, header_hints_at_asset, holds_counts
from engine.importing.life_tables.periods import ChartPeriods, are_evenly_spaced, read_periods
from engine.importing.mapping import Role

_MAX_MONTH_NAME_LENGTH = len("September")
_MAX_HEADERS_BEFORE_MONTHS = 2  # short ones such as Shipped, which look like months at first
_SAMPLED_LOTS = 300
_MIN_SHARE_OF_PLAUSIBLE_LOTS = 0.7  # the rest may be typing errors, which the import will name
_MIN_SHARE_OF_PERIODS = 0.6
_CLEAR_ASSET_POINTS = 3
_MIN_RISES_OF_TOTALS = 8  # fewer rises without a fall can happen by chance


def returns_chart_roles(survey: Survey, *, is_chosen: bool = False) -> Roles:
    """Return the roles of a Nevada chart's columns, or {} if the table is not one.

    `is_chosen` says that the user has chosen this layout, so no further evidence is needed.
    """
    months = return_month_headers(survey)
    if not months:
        return {}
    returned = _counts_under(survey, months)
    leading = [column for column in survey.columns() if survey.position[column.header] < survey.position[months[0]]]
    lot_sizes = [column for column in leading if _may_be_lot_size(column, returned)]
    if not lot_sizes:
        return {}
    shipped = max(lot_sizes, key=lambda column: (has_term(column, "shipped"), survey.position[column.header]))
    labels = [column for column in leading if column is not shipped]
    shipped_in = next(filter(_names_shipment_periods, labels), None)
    is_chart = (
        is_chosen
        or _is_dated_triangle(months, returned, shipped, shipped_in)
        or _is_named_as_shipments(shipped, shipped_in, labels)
    )
    if not is_chart:
        return {}
    roles: Roles = {Role.COUNT: (shipped.header,), Role.RETURNS: months}
    if shipped_in:
        roles[Role.START] = (shipped_in.header,)
    return roles


def return_month_headers(survey: Survey) -> Headers:
    """Return the last headers of the table, if they name consecutive periods and have counts under them."""
    headers = list(filter(_may_name_period, survey.sample.headers[1:]))
    for skipped in range(_MAX_HEADERS_BEFORE_MONTHS + 1):
        last_headers = headers[skipped:]
        if len(last_headers) <= 1:
            break
        times = read_periods(last_headers).times
        if are_evenly_spaced(times[~np.isnan(times)]):
            months = tuple(header for header, time in zip(last_headers, times, strict=True) if not np.isnan(time))
            return months if all(holds_counts(survey[month]) for month in months) else ()
    return ()


def are_running_totals(survey: Survey, months: Headers) -> bool:
    """Return whether the returns only grow along the rows. Totals to date do that, and monthly counts seldom would."""
    steps = np.diff(_counts_under(survey, months), axis=1)
    return bool(not (steps < 0).any() and (steps > 0).sum() >= _MIN_RISES_OF_TOTALS)


def _counts_under(survey: Survey, months: Headers) -> Floats:
    return np.column_stack([survey[month].numbers for month in months])


def _periods_in(column: ColumnProfile) -> ChartPeriods:
    return read_periods(column.cells[:_SAMPLED_LOTS].tolist())


def _may_name_period(header: str) -> bool:
    """Return whether a header has a digit, or is short enough to be the name of a month."""
    return any(map(str.isdigit, header)) or len(header) <= _MAX_MONTH_NAME_LENGTH


def _may_be_lot_size(column: ColumnProfile, returned: Floats) -> bool:
    """Return whether a column holds whole numbers no smaller than the row's returns, and is not just their total."""
    if not column.holds_integers or ("total" in column.terms and not has_term(column, "shipped")):
        return False
    most_returned = np.nanmax(np.nan_to_num(returned), axis=1)
    return bool(np.mean(column.numbers >= most_returned) > _MIN_SHARE_OF_PLAUSIBLE_LOTS)


def _names_shipment_periods(column: ColumnProfile) -> bool:
    """Return whether most cells name a period. The numbers of machines look like numbered periods, but are not."""
    share_of_periods = np.mean(~np.isnan(_periods_in(column).times))
    return bool(share_of_periods > _MIN_SHARE_OF_PERIODS) and not header_hints_at_asset(column)


def _is_dated_triangle(
    months: Headers, returned: Floats, shipped: ColumnProfile, shipped_in: ColumnProfile | None
) -> bool:
    """Return whether rows and columns are both dated, with blank cells and survivors. That shape needs no header."""
    if not shipped_in or not np.isnan(returned).any():
        return False
    has_survivors = bool((shipped.numbers > np.nansum(returned, axis=1)).any())
    return has_survivors and read_periods(months).is_calendar and _periods_in(shipped_in).is_calendar


def _is_named_as_shipments(
    shipped: ColumnProfile, shipped_in: ColumnProfile | None, labels: list[ColumnProfile]
) -> bool:
    """Return whether the header names a number shipped, and the rows are lots. Rows of machines are no lots."""
    has_assets = any(header_evidence(Role.ASSET, column.header) >= _CLEAR_ASSET_POINTS for column in labels)
    return has_term(shipped, "shipped") and (shipped_in is not None or not has_assets)
