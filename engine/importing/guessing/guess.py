"""Fills the roles one after another, each with the best candidate that common sense allows.

The order matters. The date comes first and the work type next, because the later roles are judged on the failures only.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Bools
from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.work_types import classify_work_types
from engine.importing.guessing import repeats
from engine.importing.guessing.fields import fields_to_keep
from engine.importing.guessing.headers import HeaderMeaning, header_evidence
from engine.importing.guessing.roles import downtime_hours, properties, relations
from engine.importing.guessing.roles.asset_pairs import with_second_column
from engine.importing.guessing.roles.assets import asset_candidates
from engine.importing.guessing.roles.costs import cost_candidates
from engine.importing.guessing.roles.downtimes import downtime_candidates
from engine.importing.guessing.roles.end_dates import ORDER_STAYED_OPEN, end_candidates, is_open_time_of_orders
from engine.importing.guessing.roles.failure_modes import mode_candidates
from engine.importing.guessing.roles.labels import description_candidates, order_candidates
from engine.importing.guessing.roles.start_dates import ONLY_THE_MONTH, start_candidates, with_spare_date
from engine.importing.guessing.roles.work import cancelled_orders, type_candidates
from engine.importing.guessing.survey import Candidate, Headers, Survey
from engine.importing.life_tables.guessing import ages
from engine.importing.life_tables.guessing.layout import guess_lives_or_repairs, last_rows_cost_nothing
from engine.importing.life_tables.guessing.roles import guess_life_roles, with_life_settings, with_likelier_timing
from engine.importing.mapping import LIFE_ROLES, SECOND_COUNT_ROLES, Layout, Mapping, Merge, QuestionTopic, Role
from engine.text.unifying import factorize_values

# The points that a candidate needs to be taken. A log needs a date, so nearly any date will do.
LEAST_POINTS = {
    Role.START: -0.5,
    Role.TYPE: 2.9,
    Role.ASSET: 1.7,
    Role.DOWNTIME: 3.0,
    Role.END: 3.0,
    Role.COST: 2.4,
    Role.MODE: 2.4,
    Role.ORDER: 2.5,
}
_LEAST_POINTS_OF_OTHER_ROLES = 1.5
_LEAST_DOWNTIME_POINTS_BESIDE_AGES = 3.8  # there, a vague duration is likelier an age
_OBJECTION_MARGIN = 2  # a candidate with an objection gives way to one that comes within these points
_NAMED_END_POINTS = 4
_GAP_HEADER_POINTS = 2  # above this, a header says "time between failures"
_FAIR_AGE_POINTS = 2.5  # a weaker age gives way to times between failures
_ASSET_POINTS_IN_A_WIDE_TABLE = 1  # each row of such a table is one asset, so some column must name it
_FEWEST_FAILURES = 5  # with fewer, the later roles are judged on all rows
_IDLE_SHARE_OF_A_REGISTER = 0.3  # of the rows have no downtime


@dataclass(eq=False)
class Guess:
    """A mapping, with the evidence for it."""

    mapping: Mapping
    survey: Survey  # of all rows
    failures: Survey  # of the rows that the mapping counts as failures
    given: dict[Role, Headers]  # the roles that are not open to the guess
    candidates: dict[Role, list[Candidate]] = field(default_factory=dict)  # by role, best first

    def headers(self, role: Role) -> Headers:
        """Return the headers of the columns that fill the role."""
        return self.mapping.headers(role)

    def taken_headers(self, but: Role | None = None) -> set[str]:
        """Return the headers of the columns that fill any role but this one."""
        return {header for role, headers in self.mapping.columns.items() if role != but for header in headers}

    @property
    def is_dated_log(self) -> bool:
        """Return whether each row is an event with a date."""
        return bool(self.headers(Role.START)) and self.mapping.layout is Layout.EVENTS

    @property
    def has_open_roles(self) -> bool:
        """Return whether any role is left to guess. A saved mapping gives them all."""
        return len(self.given) < len(Role)

    def choose(self, role: Role, candidates: list[Candidate]) -> Headers:
        """Fill the role with the best candidate that has enough points, and return the role's headers.

        A candidate with an objection is passed over. Only the date and the asset fall back on one.
        """
        self.candidates[role] = candidates
        least_points = LEAST_POINTS.get(role, _LEAST_POINTS_OF_OTHER_ROLES)
        enough = [candidate for candidate in candidates if candidate.points >= least_points]
        for candidate in enough:
            if not candidate.objection and candidate.points > enough[0].points - _OBJECTION_MARGIN:
                return self.fill(role, candidate.headers)
        return self.fill(role, enough[0].headers if enough and role in (Role.START, Role.ASSET) else ())

    def fill(self, role: Role, headers: Headers) -> Headers:
        """Give the role these columns unless it is given already, and return the role's headers."""
        if role not in self.given:
            self.change(columns=_filled_roles(self.mapping.columns | {role: headers}))
        return self.headers(role)

    def change(self, **parts: object) -> None:
        """Replace parts of the mapping."""
        self.mapping = replace(self.mapping, **parts)  # type: ignore[arg-type]


def guess_mapping(
    survey: Survey, told: Mapping | None = None, layout: Layout | None = None, preferred_layout: Layout | None = None
) -> Guess:
    """Return the likeliest way to read the table.

    `told` and `layout` are what the user has said. A role that `told` names with no headers stays empty.
    `preferred_layout` decides only where a table of ages without assets could be either lives or repairs.
    """
    told = told or Mapping()
    guess = _new_guess(survey, told, told.columns)
    _fill_roles(guess, layout, preferred_layout)
    guess.mapping = with_life_settings(survey, guess.mapping)
    if guess.is_dated_log:
        if guess.headers(Role.DOWNTIME):
            _guess_downtime_unit(guess)
            _leave_out_idle_rows(guess)
        if (
            told.merge is Merge.NONE
            and Role.ORDER not in told.settled
            and repeats.every_row_comes_twice(survey.whole_table)
        ):
            guess.change(merge=Merge.IDENTICAL)
    fields = tuple(dict.fromkeys((*fields_to_keep(survey, guess.mapping.columns), *told.fields)))
    if guess.mapping.layout is Layout.RETURNS:
        fields = (*guess.headers(Role.START), *fields)  # so that one lot can be compared with another
    guess.change(excluded=cancelled_orders(survey, guess.taken_headers()) | told.excluded, fields=fields)
    return guess


def evidence_for_mapping(survey: Survey, mapping: Mapping) -> Guess:
    """Return a mapping that is already complete, such as a saved one, with the evidence for each of its roles."""
    guess = _new_guess(survey, mapping, {role: mapping.headers(role) for role in Role})
    _fill_roles(guess, mapping.layout)
    return guess


def revised_guess(survey: Survey, before: Mapping, after: Mapping) -> Guess:
    """Return the guess after one change by the user. Only what depended on the old choice is guessed again."""
    new_roles = {role for role in Role if after.headers(role) and not before.headers(role)}
    if new_roles & {Role.START, Role.AGE}:
        return _guess_all_but_the_answers(survey, after)
    if Role.RETURNS in new_roles:
        after = replace(after, layout=Layout.RETURNS)
    elif new_roles.intersection(LIFE_ROLES):
        after = replace(after, layout=Layout.LIVES)
    if any(after.headers(role) != before.headers(role) for role in (Role.COUNT, *SECOND_COUNT_ROLES)):
        after = with_likelier_timing(survey, after)
    if after.headers(Role.DOWNTIME) not in ((), before.headers(Role.DOWNTIME)):
        after = _with_end_and_unit_guessed(survey, after)
    return evidence_for_mapping(survey, after)


def _guess_all_but_the_answers(survey: Survey, mapping: Mapping) -> Guess:
    answered_roles = [Role(topic) for topic in mapping.settled if topic in list(Role)]
    answered = {role: mapping.headers(role) for role in answered_roles}
    layout = mapping.layout if QuestionTopic.LAYOUT in mapping.settled else None
    return guess_mapping(survey, replace(mapping, columns=answered, fields=()), layout)


def _with_end_and_unit_guessed(survey: Survey, mapping: Mapping) -> Mapping:
    kept: dict[Role, Headers] = {role: mapping.headers(role) for role in Role if role not in (Role.END, Role.UNIT)}
    guessed = guess_mapping(survey, replace(mapping, columns=kept), mapping.layout).mapping
    return replace(guessed, fields=mapping.fields, excluded=mapping.excluded, merge=mapping.merge)


def _new_guess(survey: Survey, mapping: Mapping, roles: dict[Role, Headers]) -> Guess:
    """Return a guess in which these roles are given, with their headers spelled as in the table."""
    given = {role: tuple(map(survey.sample.require_header, headers)) for role, headers in roles.items()}
    return Guess(replace(mapping, columns=_filled_roles(given)), survey, survey, given)


def _filled_roles(roles: dict[Role, Headers]) -> dict[Role, Headers]:
    return {role: headers for role, headers in roles.items() if headers}


def _fill_roles(guess: Guess, layout: Layout | None, preferred_layout: Layout | None = None) -> None:
    """Decide what kind of table it is, and fill its open roles."""
    layout, across = _fill_life_or_wide_roles(guess, layout)
    if layout is Layout.RETURNS:
        guess.change(layout=layout)
        return
    if across:
        guess.fill(Role.START if guess.survey[across[0]].kinds.written_dates else Role.AGE, across)
    elif _may_be_dated(guess, layout):
        guess.choose(Role.START, _date_candidates(guess.survey, guess.taken_headers(Role.START)))
    if guess.headers(Role.START) and not across and layout is not Layout.WIDE:
        guess.change(layout=layout or Layout.EVENTS)
        _fill_dated_log(guess)
    else:
        _fill_log_of_ages(guess, layout, across, preferred_layout)


def _fill_life_or_wide_roles(guess: Guess, layout: Layout | None) -> tuple[Layout | None, Headers]:
    """Return the layout if it is known, and the columns of a table that has each asset's failures across one row.

    If there are no such columns, fill the roles that were found for a life table.
    """
    lives: dict[Role, Headers] = {}
    if guess.has_open_roles:
        lives, layout = guess_life_roles(guess.survey, guess.given, layout, LEAST_POINTS[Role.START])
    has_a_time = not guess.given.keys().isdisjoint({Role.START, Role.AGE})
    has_entry_and_status = lives.get(Role.SINCE) and lives.get(Role.TYPE)
    is_life_table = not lives.keys().isdisjoint((*LIFE_ROLES, Role.START)) or has_entry_and_status
    may_be_wide = layout in (None, Layout.WIDE, Layout.GAPS) and not has_a_time and not is_life_table
    if may_be_wide and (across := ages.failure_times_across(guess.survey)):
        return layout, across
    for role, headers in lives.items():
        guess.given[role] = guess.fill(role, headers)
    return layout, ()


def _may_be_dated(guess: Guess, layout: Layout | None) -> bool:
    """Return whether to look for a date. In a table of lives or gaps, an age goes before a date."""
    if guess.headers(Role.AGE):
        return False
    if guess.headers(Role.START) or layout not in (Layout.LIVES, Layout.GAPS):
        return True
    taken = guess.taken_headers()
    plain_ages = ages.age_candidates(guess.survey, taken, Role.AGE)
    return not plain_ages and not ages.age_candidates(guess.survey, taken, HeaderMeaning.GAP)


def _date_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    """Return the candidates for the start. There are none if a table with ages gives only months, which say less."""
    starts = start_candidates(survey, taken)
    has_only_months = bool(starts) and starts[0].objection == ONLY_THE_MONTH
    if has_only_months and ages.age_candidates(survey, {*taken, *starts[0].headers}, Role.AGE):
        return []
    return relations.with_points_for_spans(survey, taken, starts)


def _fill_dated_log(guess: Guess) -> None:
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
    _fill_the_rest(guess, guess.headers(Role.TYPE))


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


def _fill_log_of_ages(guess: Guess, layout: Layout | None, across: Headers, preferred_layout: Layout | None) -> None:
    """Fill the roles of a table that counts ages, or that has each asset's failures `across` one row."""
    survey = guess.survey
    holds_gaps = False
    if across:
        holds_gaps = header_evidence(HeaderMeaning.GAP, across[0]) > _GAP_HEADER_POINTS
    elif not guess.headers(Role.START):
        holds_gaps = _choose_age(guess, layout)
    for role in (Role.UNTIL, Role.SINCE):
        guess.choose(role, _observation_candidates(guess, role))
    guess.choose(Role.TYPE, ages.event_type_candidates(survey, guess.taken_headers(Role.TYPE)))
    if not across:
        guess.choose(Role.COUNT, properties.count_candidates(survey, guess.taken_headers(Role.COUNT), ()))
    _choose_asset_and_downtime_beside_ages(guess, is_wide=bool(across))
    _fill_the_rest(guess, ())

    if holds_gaps:
        guessed_layout = Layout.GAPS
    elif across:
        guessed_layout = Layout.WIDE
    else:
        guessed_layout = _layout_of_single_ages(guess, layout, preferred_layout)
    guess.change(layout=layout or guessed_layout)


def _choose_age(guess: Guess, layout: Layout | None) -> bool:
    """Fill the role of the age, and return whether its column holds the times between failures."""
    plain_ages = ages.age_candidates(guess.survey, guess.taken_headers(Role.AGE), Role.AGE)
    gaps = ages.age_candidates(guess.survey, guess.taken_headers(Role.AGE), HeaderMeaning.GAP)
    has_fair_age = bool(plain_ages) and plain_ages[0].points >= _FAIR_AGE_POINTS
    prefers_gaps = layout is Layout.GAPS or not has_fair_age
    age = guess.choose(Role.AGE, gaps if gaps and prefers_gaps else plain_ages)
    return any(age == gap.headers for gap in gaps) and not any(map(guess.headers, LIFE_ROLES))


def _observation_candidates(guess: Guess, role: Role) -> list[Candidate]:
    """Return the candidates for SINCE or UNTIL: dates if the failures are dated, and otherwise ages."""
    if not guess.headers(Role.START):
        return ages.age_candidates(guess.survey, guess.taken_headers(role), role)
    headers = [
        column.header for column in guess.survey.columns(guess.taken_headers(role)) if column.kinds.written_dates
    ]
    return [Candidate((header,), header_evidence(role, header)) for header in headers]


def _choose_asset_and_downtime_beside_ages(guess: Guess, is_wide: bool) -> None:
    names = asset_candidates(guess.survey, guess.taken_headers(Role.ASSET), ())
    if is_wide:
        names = [replace(name, points=name.points + _ASSET_POINTS_IN_A_WIDE_TABLE) for name in names]
    asset = guess.choose(Role.ASSET, names)
    durations = downtime_candidates(guess.survey, guess.taken_headers(Role.DOWNTIME), (), asset, [])
    guess.choose(Role.DOWNTIME, [column for column in durations if column.points >= _LEAST_DOWNTIME_POINTS_BESIDE_AGES])


def _layout_of_single_ages(guess: Guess, layout: Layout | None, preferred_layout: Layout | None) -> Layout:
    """Return whether rows with one age each are lives or repairs. Note also if each asset's last row is no failure."""
    if len(guess.headers(Role.AGE)) != 1:
        return Layout.EVENTS
    is_open = guess.has_open_roles and QuestionTopic.LAST_ROW not in guess.mapping.settled
    if is_open and layout in (None, Layout.EVENTS) and last_rows_cost_nothing(guess.survey, guess.mapping):
        guess.change(last_row_ends=True)
    if layout:
        return layout
    likelier_layout, could_be_either = guess_lives_or_repairs(guess.survey, guess.mapping)
    if preferred_layout and could_be_either and not guess.headers(Role.ASSET):
        return preferred_layout
    return likelier_layout


def _fill_the_rest(guess: Guess, work_type: Headers) -> None:
    """Fill the roles that every kind of log may have. `work_type` is a column that may be the failure mode too."""
    survey = guess.survey
    failures = guess.failures
    asset = guess.headers(Role.ASSET)
    downtime = guess.headers(Role.DOWNTIME)
    guess.fill(Role.UNIT, downtime_hours.unit_column(failures, guess.taken_headers(Role.UNIT), downtime))
    guess.choose(Role.COST, cost_candidates(failures, guess.taken_headers(Role.COST)))
    guess.choose(Role.ORDER, order_candidates(failures, guess.taken_headers(Role.ORDER)))
    taken = guess.taken_headers(Role.MODE) | relations.totals_and_parts(failures)
    modes = mode_candidates(failures, survey, taken, asset, work_type, downtime)
    guess.choose(Role.MODE, modes)
    guess.choose(Role.DESCRIPTION, description_candidates(survey, guess.taken_headers(Role.DESCRIPTION)))
    weekly_hours = properties.hours_per_week_candidates(survey, guess.taken_headers(Role.HOURS_PER_WEEK))
    guess.choose(Role.HOURS_PER_WEEK, weekly_hours)
    guess.choose(Role.SOCKET, properties.socket_candidates(survey, guess.taken_headers(Role.SOCKET)))
    guess.choose(Role.GROUP, properties.group_candidates(survey, guess.taken_headers(Role.GROUP), asset))


def _guess_downtime_unit(guess: Guess) -> None:
    """Set the unit of the downtime, if neither the user nor the file gives it and it is not hours."""
    start, asset, downtime = map(guess.headers, (Role.START, Role.ASSET, Role.DOWNTIME))
    ends = guess.candidates[Role.END]
    if guess.mapping.downtime_unit or downtime_hours.stated_unit(guess.failures, downtime, start, ends, set()):
        return
    unit = downtime_hours.likely_unit(guess.failures, downtime, start, asset)
    if unit != "hours":
        guess.change(downtime_unit=unit)


def _leave_out_idle_rows(guess: Guess) -> None:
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
