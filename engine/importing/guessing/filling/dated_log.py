"""Fills the roles of a log with dates, and guesses how its downtime is meant.

The order matters. The date comes first and the work type next, because the later roles are judged on the failures only.
"""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools
from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.work_types import classify_work_types
from engine.importing.guessing import repeats
from engine.importing.guessing.filling.common_roles import fill_common_roles
from engine.importing.guessing.guess import LEAST_POINTS, Guess
from engine.importing.guessing.roles import downtime_hours, properties, relations
from engine.importing.guessing.roles.asset_pairs import with_second_column
from engine.importing.guessing.roles.assets import asset_candidates
from engine.importing.guessing.roles.downtimes import downtime_candidates
from engine.importing.guessing.roles.end_dates import ORDER_STAYED_OPEN, end_candidates, is_open_time_of_orders
from engine.importing.guessing.roles.start_dates import with_spare_date
from engine.importing.guessing.roles.work import type_candidates
from engine.importing.guessing.survey import Candidate, Headers, Survey
from engine.importing.life_tables.guessing import ages
from engine.importing.mapping import Layout, Mapping, QuestionTopic, Role
from engine.text.unifying import factorize_values

_NAMED_END_POINTS = 4
_FEWEST_FAILURES = 5  # with fewer, the later roles are judged on all rows
_IDLE_SHARE_OF_A_REGISTER = 0.3  # of the rows have no downtime


def fill_dated_log(guess: Guess) -> None:
    survey = guess.survey
    start = guess.fill(Role.START, with_spare_date(survey, guess.headers(Role.START), guess.candidates[Role.START]))
    # One column may be both the type and the mode.
    taken = guess.taken_headers(Role.TYPE) - set(guess.headers(Role.MODE))
    if guess.mapping.layout is Layout.LIVES:
        guess.choose(Role.TYPE, ages.event_type_candidates(survey, taken))
    else:
        guess.choose(Role.TYPE, type_candidates(survey, taken, start))
    guess.failures = _survey_of_failures(guess)

    ends = end_candidates(guess.failures, guess.taken_headers(Role.END), start)
    taken = guess.taken_headers(Role.ASSET)
    taken |= relations.durations_between(guess.failures, taken, start, ends) | relations.totals_and_parts(
        guess.failures
    )
    asset = guess.choose(Role.ASSET, asset_candidates(guess.failures, taken, start))
    if asset:
        asset = guess.fill(Role.ASSET, with_second_column(guess.failures, guess.taken_headers(), asset))
    for role in (Role.SINCE, Role.UNTIL):
        guess.choose(role, properties.service_date_candidates(survey, guess.taken_headers(role), role, start, asset))

    ends = [end for end in ends if guess.taken_headers(Role.END).isdisjoint(end.headers)]
    guess.choose(Role.COUNT, properties.count_candidates(survey, guess.taken_headers(Role.COUNT), start))
    taken = guess.taken_headers(Role.DOWNTIME) - {*guess.headers(Role.MODE), *guess.headers(Role.UNIT)}
    taken |= {end.headers[-1] for end in ends if end.points >= LEAST_POINTS[Role.END]}  # 10:30 is then no duration
    downtime = guess.choose(Role.DOWNTIME, downtime_candidates(guess.failures, taken, start, asset, ends))
    _choose_end(guess, [end for end in ends if set(end.headers).isdisjoint(downtime)])
    fill_common_roles(guess, guess.headers(Role.TYPE))


def guess_downtime_unit(guess: Guess) -> None:
    """Set the unit of the downtime, if neither the user nor the file gives it and it is not hours."""
    start, asset, downtime = map(guess.headers, (Role.START, Role.ASSET, Role.DOWNTIME))
    ends = guess.candidates[Role.END]
    if guess.mapping.downtime_unit or downtime_hours.stated_unit(guess.failures, downtime, start, ends, set()):
        return
    unit = downtime_hours.likely_unit(guess.failures, downtime, start, asset)
    if unit != "hours":
        guess.change(downtime_unit=unit)


def leave_out_idle_rows(guess: Guess) -> None:
    """Count only the rows with downtime, if the table has a row for every shift whether anything failed or not."""
    start, asset, downtime = map(guess.headers, (Role.START, Role.ASSET, Role.DOWNTIME))
    idle_share = repeats.share_without_downtime(guess.failures, downtime)
    if QuestionTopic.IDLE in guess.mapping.settled or not idle_share:
        return
    has_hours_per_cause = len(downtime) > 1 and guess.headers(Role.MODE) == downtime
    lists_jobs = guess.headers(Role.TYPE) or guess.headers(Role.ORDER)
    may_be_a_register = not lists_jobs and idle_share > _IDLE_SHARE_OF_A_REGISTER
    if has_hours_per_cause or (may_be_a_register and repeats.is_daily_register(guess.failures, start, asset)):
        guess.change(needs_downtime=True)


def _survey_of_failures(guess: Guess) -> Survey:
    """Return a survey of the dated rows that count as failures."""
    survey = guess.survey
    is_failure = _failure_rows(survey, guess.mapping)
    date_header = guess.headers(Role.START)[0]
    if survey[date_header].filled_share < 1:
        is_failure &= survey.whole_table.columns[date_header] != ""
    if is_failure.all() or is_failure.sum() < _FEWEST_FAILURES:
        return survey
    return Survey(survey.whole_table, survey.progress, np.flatnonzero(is_failure))


def _failure_rows(survey: Survey, mapping: Mapping) -> Bools:
    """Return for each row of the whole table whether its work type is a failure."""
    if not mapping.headers(Role.TYPE):
        return np.ones(len(survey.whole_table), dtype=bool)
    codes, values = factorize_values(ColumnReader(survey.whole_table, mapping, survey.progress).joined_text(Role.TYPE))
    meanings = classify_work_types(values, mapping)
    return np.array([meanings[value].meaning == "failure" for value in values])[codes]


def _choose_end(guess: Guess, ends: list[Candidate]) -> None:
    """Fill the role of the end. What makes a good end depends on whether there is a column of downtime."""
    downtime = guess.headers(Role.DOWNTIME)
    if guess.mapping.layout is Layout.LIVES:
        guess.choose(Role.END, [replace(end, objection="") for end in ends])  # a life may well last for years
    elif downtime and (downtime_hours.total_of(guess.failures, downtime) > 0).any():
        guess.candidates[Role.END] = [_with_objection(guess, end) for end in ends]
        guess.fill(Role.END, _end_beside_downtime(guess, ends))
    else:
        guess.choose(Role.END, [_with_objection(guess, end) for end in ends])


def _end_beside_downtime(guess: Guess, ends: list[Candidate]) -> Headers:
    """Return an end that measures the same thing as the downtime. It is only used where the downtime is blank."""
    start, downtime = map(guess.headers, (Role.START, Role.DOWNTIME))
    if end := downtime_hours.matching_end(guess.failures, downtime, start, ends):
        return end.headers
    for end in ends:
        if end.points >= _NAMED_END_POINTS and guess.failures[end.headers[0]].has_term("failure", "stop"):
            return end.headers
    return ()


def _with_objection(guess: Guess, end: Candidate) -> Candidate:
    """Return the end, with an objection if it only closes an order, or gives more hours than the calendar holds."""
    start = guess.headers(Role.START)
    if is_open_time_of_orders(guess.failures, start, end.headers):
        return replace(end, objection=ORDER_STAYED_OPEN)
    hours = guess.failures.elapsed_hours(start, end.headers)
    if downtime_hours.exceeds_calendar(guess.failures, hours, start, guess.headers(Role.ASSET)):
        return replace(end, objection=downtime_hours.EXCEEDS_CALENDAR)
    return end
