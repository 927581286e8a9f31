"""The two steps of guessing a life table, as guessing/filling/whole_table.py calls them.

First, decide whether the table is about lives at all, and give its columns their roles. Then, when the layout is
chosen, decide how its counts, ages and status codes are meant.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.importing.guessing.headers import header_evidence
from engine.importing.guessing.roles import start_dates
from engine.importing.guessing.survey import ColumnProfile, Headers, Survey
from engine.importing.life_tables.censoring_marks import read_ages
from engine.importing.life_tables.codes import are_codes, code_of, read_status_coding, status_meaning
from engine.importing.life_tables.guessing.cells import (
    Roles,
    asset_columns,
    column_with_role,
    has_any_role,
    has_censoring_marks,
    has_no_repeats,
    has_term,
    holds_dates,
)
from engine.importing.life_tables.guessing.columns import life_columns
from engine.importing.life_tables.guessing.dated import dated_life_roles
from engine.importing.life_tables.guessing.layout import trial_reader
from engine.importing.life_tables.guessing.returns import are_running_totals, returns_chart_roles
from engine.importing.life_tables.guessing.status import with_reasons_for_removal
from engine.importing.life_tables.inspections import (
    can_be_same_units,
    follows_same_units,
    rows_by_batch,
    second_count_role,
)
from engine.importing.life_tables.strays import stray_rows
from engine.importing.mapping import LIFE_ROLES, SECOND_COUNT_ROLES, Layout, Mapping, QuestionTopic, Role, Timing
from engine.text.normalizing import normalize_words
from engine.text.word_lists import word_set

_MAX_COLUMNS_WITH_DATES = 15
_DOWNTIME_HEADER_POINTS = 2.6
_MIN_SERIALS = 3  # two names may differ by chance
_MIN_UNITS_AT_END_OF_TEST = 3  # two failures may tie by chance


class InspectionEvidence(NamedTuple):
    """What the counts say about the units in a table with a row per inspection."""

    are_same_units: bool = False  # the counts suggest that each row inspects the same units again
    may_be_same_units: bool = True  # the counts do not rule that out


def guess_life_roles(
    survey: Survey, given: Roles, layout: Layout | None, min_date_points: float
) -> tuple[Roles, Layout | None]:
    """Return the roles of a life table's columns, and the layout. A dated log of repairs gets no roles.

    `given` and `layout` are the user's choices. The layout is returned as it came, unless the columns settle it.
    A column needs `min_date_points` to count as the date of a log.
    """
    survey = _without_stray_rows(survey)
    if layout in (None, Layout.RETURNS) and not given.get(Role.AGE):
        is_chosen = bool(layout or given.get(Role.RETURNS))
        roles = returns_chart_roles(survey, is_chosen=is_chosen)
        if roles or is_chosen:
            return roles, Layout.RETURNS
    if given.get(Role.START) or layout in (Layout.WIDE, Layout.GAPS):
        return {}, layout
    date = _rival_date(survey, given, layout, min_date_points)
    if date and (layout or _is_as_wide_as_work_orders(survey)):
        return {}, layout
    roles = life_columns(survey, given)
    if roles.get(Role.AGE) and (not date or _ages_outweigh_date(survey, roles, date)):
        return _roles_in_layout(roles, layout), layout
    if layout in (None, Layout.LIVES) and (roles := dated_life_roles(survey, is_chosen=bool(layout))):
        return roles, Layout.LIVES
    return {}, layout


def _without_stray_rows(survey: Survey) -> Survey:
    is_stray = stray_rows(survey.whole_table)
    return Survey(survey.whole_table, survey.progress, np.flatnonzero(~is_stray)) if is_stray.any() else survey


def _rival_date(survey: Survey, given: Roles, layout: Layout | None, min_points: float) -> Headers:
    """Return the columns that would date the rows if this were a dated log. () if the user has chosen ages."""
    if layout in (Layout.LIVES, Layout.STRETCHES) or given.get(Role.AGE):
        return ()
    taken = {header for headers in given.values() for header in headers}
    return next((date.headers for date in start_dates.start_candidates(survey, taken) if date.points >= min_points), ())


def _roles_in_layout(roles: Roles, layout: Layout | None) -> Roles:
    """Return the roles, adapted to a layout that the user has chosen."""
    if layout is Layout.EVENTS:
        return {role: headers for role, headers in roles.items() if role not in LIFE_ROLES}
    if layout is Layout.STRETCHES and Role.SINCE not in roles and Role.LAST_GOOD in roles:
        roles = dict(roles)
        roles[Role.SINCE] = roles.pop(Role.LAST_GOOD)
    return roles


def _is_as_wide_as_work_orders(survey: Survey) -> bool:
    """Return whether the table has many columns. With a date, it is then an export of work orders."""
    return len(survey.sample.headers) > _MAX_COLUMNS_WITH_DATES


def _ages_outweigh_date(survey: Survey, roles: Roles, date: Headers) -> bool:
    """Return whether the table is one of lives, although it seems to have a date.

    The date may be no date at all. Or a life table may also say when each unit was removed.
    """
    age = survey[roles[Role.AGE][0]]
    if _date_is_made_of_counts(roles, date):
        return True
    if _date_is_only_large_numbers(survey, date):
        return any(date == roles.get(role) for role in (Role.AGE, Role.LAST_GOOD, Role.SINCE, Role.RUNNING_AGE))
    if (age.header,) == date:
        return has_censoring_marks(age)
    status = column_with_role(survey, roles, Role.TYPE)
    if not status or _is_downtime(age):
        return False
    return _codes_speak_of_lives(survey, status) if are_codes(status.values) else _words_speak_of_lives(survey, status)


def _date_is_made_of_counts(roles: Roles, date: Headers) -> bool:
    """Return whether an age and two small counts were taken for a year, a month and a day."""
    return (
        has_any_role(roles, *SECOND_COUNT_ROLES)
        and len(date) > 1
        and not set(date).isdisjoint(roles.get(Role.COUNT, ()))
    )


def _date_is_only_large_numbers(survey: Survey, date: Headers) -> bool:
    """Return whether neither the cells nor the header show a date. Ages of 40,000 hours look like Excel's dates."""
    column = survey[date[0]]
    return len(date) == 1 and not holds_dates(column) and "date" not in column.terms


def _is_downtime(age: ColumnProfile) -> bool:
    """Return whether the supposed age has the header of a downtime. Beside a date, that is what it is."""
    return header_evidence(Role.DOWNTIME, age.header) > _DOWNTIME_HEADER_POINTS and not has_term(age, "life")


def _has_serial_numbers(survey: Survey) -> bool:
    """Return whether a column names each row's unit, and no unit twice. In a log, machines come again."""
    return any(has_no_repeats(column) and column.filled_rows >= _MIN_SERIALS for column in asset_columns(survey))


def _codes_speak_of_lives(survey: Survey, status: ColumnProfile) -> bool:
    """Return whether the header names censoring. Work orders have a flag Failed too, so that needs serial numbers."""
    return has_term(status, "survived", "censor") or (has_term(status, "failed") and _has_serial_numbers(survey))


def _words_speak_of_lives(survey: Survey, status: ColumnProfile) -> bool:
    """Return whether the values name failures and survivors, in the words of life data or beside serial numbers.

    One such word is not enough. A work order may be suspended too, and a machine may be running.
    """
    if not {"failure", "running"} <= set(map(status_meaning, status.values)):
        return False
    return any(map(_is_status_of_life_data, status.values)) or _has_serial_numbers(survey)


def _is_status_of_life_data(value: str) -> bool:
    """Return whether a status says suspended or censored, in full or as S or C."""
    words = normalize_words(value)
    return words in word_set("censoring_letters") or words.startswith(tuple(word_set("censoring_stems")))


def with_life_settings(survey: Survey, mapping: Mapping) -> Mapping:
    """Return the mapping with the settings of a life table guessed. What the user has answered stays.

    The mapping's columns and layout are already chosen.
    """
    survey = _without_stray_rows(survey)
    months = mapping.headers(Role.RETURNS)
    if mapping.layout is Layout.RETURNS and months and QuestionTopic.RUNNING_TOTALS not in mapping.settled:
        return replace(mapping, running_totals=are_running_totals(survey, months))
    if mapping.layout is not Layout.LIVES:
        return mapping
    mapping = with_reasons_for_removal(survey, mapping)
    mapping = with_likelier_timing(survey, mapping)
    return _with_likelier_codes(survey, mapping)


def with_likelier_timing(survey: Survey, mapping: Mapping) -> Mapping:
    """Return the mapping with two settings guessed: whether counts are totals to date, and when the units failed."""
    if not _is_life_table_of_ages(mapping):
        return mapping
    survey = _without_stray_rows(survey)
    count = column_with_role(survey, mapping.columns, Role.COUNT)
    if count and has_term(count, "cumulative") and QuestionTopic.RUNNING_TOTALS not in mapping.settled:
        mapping = replace(mapping, running_totals=_never_falls(count))
    if QuestionTopic.TIMING not in mapping.settled and not mapping.headers(Role.LAST_GOOD):
        mapping = replace(mapping, timing=_likelier_timing(survey, mapping))
    return mapping


def _is_life_table_of_ages(mapping: Mapping) -> bool:
    return mapping.layout is Layout.LIVES and len(mapping.headers(Role.AGE)) == 1


def _never_falls(count: ColumnProfile) -> bool:
    """Return whether a count never falls. 'Total failed' may also be the total of a row, and not the total to date."""
    return not (np.diff(count.numbers) < 0).any()


def _likelier_timing(survey: Survey, mapping: Mapping) -> Timing:
    if inspection_evidence(survey, mapping).are_same_units:
        return Timing.BETWEEN
    is_age_of_inspection = has_term(survey[mapping.headers(Role.AGE)[0]], "inspection")
    if _each_unit_is_inspected_once(mapping, is_age_of_inspection):
        return Timing.BEFORE
    return Timing.BETWEEN if is_age_of_inspection else Timing.EXACT


def _each_unit_is_inspected_once(mapping: Mapping, is_age_of_inspection: bool) -> bool:
    """Return whether each row has its own number inspected, or is a single unit at its inspection."""
    return bool(mapping.headers(Role.INSPECTED)) or (is_age_of_inspection and not mapping.headers(Role.COUNT))


def inspection_evidence(survey: Survey, mapping: Mapping) -> InspectionEvidence:
    """Return whether the counts suggest, and whether they allow, that the rows follow the same units."""
    reader = trial_reader(survey, mapping)
    role = second_count_role(reader)
    if not role or not mapping.headers(Role.COUNT):
        return InspectionEvidence()
    ages = read_ages(reader, Role.AGE)
    failed = np.nan_to_num(read_ages(reader, Role.COUNT))
    second_count = np.nan_to_num(read_ages(reader, role))
    batches = rows_by_batch(reader, ages)
    if mapping.running_totals:
        for batch in batches:
            failed[batch] = np.diff(failed[batch], prepend=0)
    if role == Role.INSPECTED:
        if not all(can_be_same_units(failed[batch], second_count[batch]) for batch in batches):
            return InspectionEvidence(are_same_units=False, may_be_same_units=False)
        if mapping.running_totals:  # a total to date only makes sense for the same units
            return InspectionEvidence(are_same_units=True)
    return InspectionEvidence(are_same_units=follows_same_units(role, ages, failed, second_count, batches))


def _with_likelier_codes(survey: Survey, mapping: Mapping) -> Mapping:
    """Return the mapping with two status codes swapped, if the header leaves them open and the ages speak for it."""
    status = column_with_role(survey, mapping.columns, Role.TYPE)
    if not status or not _are_two_codes(status.values) or mapping.work_types or mapping.failure_types:
        return mapping
    survivors = status_at_end_of_test(survey, mapping)
    usual = read_status_coding(status.values, mapping)
    if survivors is None or usual.is_certain or usual.meaning_of[survivors] == "running":
        return mapping
    work_types = {value: "running" if value == survivors else "failure" for value in status.values}
    return replace(mapping, work_types=work_types)


def _are_two_codes(values: list[str]) -> bool:
    """Return whether the values are 0 and 1, or 1 and 2. Only those are used both ways round."""
    return are_codes(values) and sorted(code_of(value) or 0 for value in values) in ([0, 1], [1, 2])


def status_at_end_of_test(survey: Survey, mapping: Mapping) -> str | None:
    """Return the status that several units share at the greatest age, or None. It is that of the survivors.

    A test that is stopped leaves its survivors at the same, greatest age. Failures seldom tie there.
    """
    if not _is_life_table_of_ages(mapping) or mapping.headers(Role.LAST_GOOD):
        return None
    ages = survey[mapping.headers(Role.AGE)[0]].numbers
    status = survey[mapping.headers(Role.TYPE)[0]]
    count = column_with_role(survey, mapping.columns, Role.COUNT)
    is_oldest = ages == np.fmax.reduce(ages)
    oldest_units = np.nansum(count.numbers[is_oldest]) if count else is_oldest.sum()
    oldest_codes = np.unique(status.codes[is_oldest])
    share_one_status = len(oldest_codes) == 1 and oldest_codes[0] >= 0
    if oldest_units >= _MIN_UNITS_AT_END_OF_TEST and share_one_status and len(status.values) > 1:
        return status.values[oldest_codes[0]]
    return None
