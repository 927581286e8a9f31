"""Works out the unit of a column of downtime, and whether its hours are possible."""

import numpy as np

from engine.arrays import Floats
from engine.importing.cells.downtime import time_unit_in_headers, unit_matching_elapsed
from engine.importing.cells.values import unit_named_in
from engine.importing.guessing.headers import header_evidence
from engine.importing.guessing.survey import MOST, Candidate, ColumnProfile, Headers, Survey, has_fractions
from engine.importing.mapping import Role
from engine.log.dataset import HOURS_PER_UNIT

EXCEEDS_CALENDAR = "it adds up to more than the calendar holds"

_ENDS_TRIED = 5
_MOST_UNIT_SPELLINGS = 10
_LONGEST_UNIT_NAME = 11  # letters
_FEWEST_STOPS = 10  # fewer say nothing about their unit or their total
_ASSETS_IF_UNNAMED = 10  # a log that names no asset may still cover several

_LEAST_TYPICAL_MINUTES = 10  # smaller typical numbers are hours
_ROUND_SHARE_OF_MINUTES = 0.6  # people round minutes to fives, but not hours
_MOST_OVERLAPS = 0.4  # the share of failures that may begin while their asset is still down


def total_of(survey: Survey, headers: Headers) -> Floats:
    """Return each row's sum over these columns. A blank counts as 0."""
    return np.nansum([survey[header].numbers for header in headers], axis=0)


def has_units_in_cells(column: ColumnProfile) -> bool:
    """Return whether most cells are written with their unit, as '2 h 15 min' and '2:15' are."""
    return column.kinds.quantities - column.kinds.numbers > MOST


def matching_end(survey: Survey, downtime: Headers, start: Headers, ends: list[Candidate]) -> Candidate | None:
    """Return the end for which the downtime equals the end minus the start, in any unit. Return None if none does."""
    numbers = total_of(survey, downtime)
    for end in ends[:_ENDS_TRIED]:
        if unit_matching_elapsed(numbers, survey.elapsed_hours(start, end.headers)):
            return end
    return None


def unit_column(survey: Survey, taken: set[str], downtime: Headers) -> Headers:
    """Return the column of time units that follows the downtime, or else one whose header says "unit"."""
    if not downtime or time_unit_in_headers(downtime):
        return ()
    headers = [column.header for column in survey.columns({*taken, *downtime}) if _holds_time_units(column)]
    following = [header for header in headers if survey.position[header] == survey.position[downtime[0]] + 1]
    named = [header for header in headers if header_evidence(Role.UNIT, header) > 0]
    return tuple([*following, *named][:1])


def stated_unit(survey: Survey, downtime: Headers, start: Headers, ends: list[Candidate], taken: set[str]) -> str:
    """Return the unit of the downtime as the file itself gives it, or "".

    The starts and ends are trusted most, then the cells, then a column of units or the header.
    """
    if end := matching_end(survey, downtime, start, ends):
        return unit_matching_elapsed(total_of(survey, downtime), survey.elapsed_hours(start, end.headers))
    if has_units_in_cells(survey[downtime[0]]):
        return "hours"  # the survey has converted them
    if units := unit_column(survey, taken, downtime):
        commonest_unit, _ = survey[units[0]].commonest[0]
        return unit_named_in(commonest_unit)
    return time_unit_in_headers(downtime)


def likely_unit(survey: Survey, downtime: Headers, start: Headers, asset: Headers) -> str:
    """Return the unit of bare numbers: hours, unless they are too round or too large for that. Then it is minutes."""
    numbers = total_of(survey, downtime)
    stops = numbers[numbers > 0]
    if len(stops) < _FEWEST_STOPS or not start or np.median(stops) < _LEAST_TYPICAL_MINUTES:
        return "hours"
    if np.mean(stops % 5 == 0) > _ROUND_SHARE_OF_MINUTES:
        return "minutes"
    down_half_the_time = exceeds_calendar(survey, 2 * numbers, start, asset)
    if down_half_the_time or _stops_overlap(survey, numbers, start, asset):
        return "minutes"
    return "hours"


def exceeds_calendar(survey: Survey, hours: Floats, start: Headers, asset: Headers) -> bool:
    """Return whether the hours add up to more than all assets have between the first date and the last."""
    days = survey.moments(start)
    if np.count_nonzero(hours > 0) < _FEWEST_STOPS or np.isnan(days).all():
        return False
    asset_count = survey.distinct_count(asset) if asset else _ASSETS_IF_UNNAMED
    total_hours = np.nansum(hours) * survey.row_count / len(hours)  # scaled up from the sample
    calendar_hours = 24 * (np.nanmax(days) - np.nanmin(days) + 1) * asset_count
    return bool(total_hours > calendar_hours)


def _holds_time_units(column: ColumnProfile) -> bool:
    if not column.is_label or len(column.values) > _MOST_UNIT_SPELLINGS:
        return False
    return all(len(value) <= _LONGEST_UNIT_NAME and unit_named_in(value) in HOURS_PER_UNIT for value in column.values)


def _stops_overlap(survey: Survey, hours: Floats, start: Headers, asset: Headers) -> bool:
    """Return whether assets would often fail again while they are still down."""
    if not asset:
        return False
    days = survey.moments(start)
    asset_codes = survey[asset[0]].codes
    order = np.lexsort((days, asset_codes))
    is_same_asset = np.diff(asset_codes[order]) == 0
    days_to_next = np.diff(days[order])
    if not has_fractions(days):
        days_to_next = days_to_next + 1  # without times of day, the gap may be up to a day longer
    overlaps = (24 * days_to_next < hours[order][:-1])[is_same_asset]
    return len(overlaps) >= _FEWEST_STOPS and bool(np.mean(overlaps) > _MOST_OVERLAPS)
