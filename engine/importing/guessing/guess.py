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
from engine.importing.guessing.headers import header_evidence
from engine.importing.guessing.roles import downtime_hours, properties
from engine.importing.guessing.roles.asset_pairs import with_second_column
from engine.importing.guessing.roles.assets import asset_candidates
from engine.importing.guessing.roles.costs import cost_candidates
from engine.importing.guessing.roles.downtimes import downtime_candidates
from engine.importing.guessing.roles.end_dates import end_candidates
from engine.importing.guessing.roles.failure_modes import mode_candidates
from engine.importing.guessing.roles.labels import description_candidates, order_candidates
from engine.importing.guessing.roles.start_dates import start_candidates, with_spare_date
from engine.importing.guessing.roles.work import cancelled_orders, type_candidates
from engine.importing.guessing.survey import Candidate, Headers, Survey
from engine.importing.life_tables.guessing import ages
from engine.importing.life_tables.guessing.layout import guess_lives_or_repairs, last_rows_cost_nothing
from engine.importing.life_tables.guessing.roles import guess_life_roles, with_life_settings, with_likelier_timing
from engine.importing.mapping import COUNTS_BESIDE, LIFE_ROLES, ROLE_LABELS, Layout, Mapping, Merge
from engine.text.unifying import factorize_values

# The points that a candidate needs to be taken. A log needs a date, so nearly any date will do.
LEAST_POINTS = {
    "start": -0.5,
    "type": 2.9,
    "asset": 1.7,
    "downtime": 3.0,
    "end": 3.0,
    "cost": 2.4,
    "mode": 2.4,
    "order": 2.5,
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
    given: dict[str, Headers]  # the roles that are not open to the guess
    candidates: dict[str, list[Candidate]] = field(default_factory=dict)  # by role, best first

    def headers(self, role: str) -> Headers:
        """Return the headers of the columns that fill the role."""
        return self.mapping.captions(role)

    def taken_headers(self, but: str = "") -> set[str]:
        """Return the headers of the columns that fill any role but this one."""
        return {header for role, headers in self.mapping.columns.items() if role != but for header in headers}

    @property
    def is_dated_log(self) -> bool:
        """Return whether each row is an event with a date."""
        return bool(self.headers("start")) and self.mapping.layout is Layout.EVENTS

    @property
    def has_open_roles(self) -> bool:
        """Return whether any role is left to guess. A saved mapping gives them all."""
        return len(self.given) < len(ROLE_LABELS)

    def choose(self, role: str, candidates: list[Candidate]) -> Headers:
        """Fill the role with the best candidate that has enough points, and return the role's headers.

        A candidate with an objection is passed over. Only the date and the asset fall back on one.
        """
        self.candidates[role] = candidates
        least_points = LEAST_POINTS.get(role, _LEAST_POINTS_OF_OTHER_ROLES)
        enough = [candidate for candidate in candidates if candidate.points >= least_points]
        for candidate in enough:
            if not candidate.objection and candidate.points > enough[0].points - _OBJECTION_MARGIN:
                return self.fill(role, candidate.headers)
        return self.fill(role, enough[0].headers if enough and role in ("start", "asset") else ())

    def fill(self, role: str, headers: Headers) -> Headers:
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
        if guess.headers("downtime"):
            _guess_downtime_unit(guess)
            _leave_out_idle_rows(guess)
        if (
            told.merge is Merge.NONE
            and "order" not in told.settled
            and repeats.every_row_comes_twice(survey.whole_table)
        ):
            guess.change(merge=Merge.IDENTICAL)
    fields = tuple(dict.fromkeys((*fields_to_keep(survey, guess.mapping.columns), *told.fields)))
    if guess.mapping.layout is Layout.RETURNS:
        fields = (*guess.headers("start"), *fields)  # so that one lot can be compared with another
    guess.change(excluded=cancelled_orders(survey, guess.taken_headers()) | told.excluded, fields=fields)
    return guess


def evidence_for_mapping(survey: Survey, mapping: Mapping) -> Guess:
    """Return a mapping that is already complete, such as a saved one, with the evidence for each of its roles."""
    guess = _new_guess(survey, mapping, {role: mapping.captions(role) for role in ROLE_LABELS})
    _fill_roles(guess, mapping.layout)
    return guess


def revised_guess(survey: Survey, before: Mapping, after: Mapping) -> Guess:
    """Return the guess after one change by the user. Only what depended on the old choice is guessed again."""
    new_roles = {role for role in ROLE_LABELS if after.captions(role) and not before.captions(role)}
    if new_roles & {"start", "age"}:
        return _guess_all_but_the_answers(survey, after)
    if "returns" in new_roles:
        after = replace(after, layout=Layout.RETURNS)
    elif new_roles.intersection(LIFE_ROLES):
        after = replace(after, layout=Layout.LIVES)
    if any(after.captions(role) != before.captions(role) for role in ("count", *COUNTS_BESIDE)):
        after = with_likelier_timing(survey, after)
    if after.captions("downtime") not in ((), before.captions("downtime")):
        after = _with_end_and_unit_guessed(survey, after)
    return evidence_for_mapping(survey, after)


def _guess_all_but_the_answers(survey: Survey, mapping: Mapping) -> Guess:
    answered = {role: mapping.captions(role) for role in mapping.settled if role in ROLE_LABELS}
    layout = mapping.layout if "layout" in mapping.settled else None
    return guess_mapping(survey, replace(mapping, columns=answered, fields=()), layout)


def _with_end_and_unit_guessed(survey: Survey, mapping: Mapping) -> Mapping:
    kept = {role: mapping.captions(role) for role in ROLE_LABELS if role not in ("end", "unit")}
    guessed = guess_mapping(survey, replace(mapping, columns=kept), mapping.layout).mapping
    return replace(guessed, fields=mapping.fields, excluded=mapping.excluded, merge=mapping.merge)


def _new_guess(survey: Survey, mapping: Mapping, roles: dict[str, Headers]) -> Guess:
    """Return a guess in which these roles are given, with their headers spelled as in the table."""
    given = {role: tuple(map(survey.sample.require_header, headers)) for role, headers in roles.items()}
    return Guess(replace(mapping, columns=_filled_roles(given)), survey, survey, given)


def _filled_roles(roles: dict[str, Headers]) -> dict[str, Headers]:
    return {role: headers for role, headers in roles.items() if headers}


def _fill_roles(guess: Guess, layout: Layout | None, preferred_layout: Layout | None = None) -> None:
    """Decide what kind of table it is, and fill its open roles."""
    layout, across = _fill_life_or_wide_roles(guess, layout)
    if layout is Layout.RETURNS:
        guess.change(layout=layout)
        return
    if across:
        guess.fill("start" if guess.survey[across[0]].kinds.written_dates else "age", across)
    elif _may_be_dated(guess, layout):
        guess.choose("start", start_candidates(guess.survey, guess.taken_headers("start")))
    if guess.headers("start") and not across and layout is not Layout.WIDE:
        guess.change(layout=layout or Layout.EVENTS)
        _fill_dated_log(guess)
    else:
        _fill_log_of_ages(guess, layout, across, preferred_layout)


def _fill_life_or_wide_roles(guess: Guess, layout: Layout | None) -> tuple[Layout | None, Headers]:
    """Return the layout if it is known, and the columns of a table that has each asset's failures across one row.

    If there are no such columns, fill the roles that were found for a life table.
    """
    lives: dict[str, Headers] = {}
    if guess.has_open_roles:
        lives, layout = guess_life_roles(guess.survey, guess.given, layout, LEAST_POINTS["start"])
    has_a_time = not guess.given.keys().isdisjoint({"start", "age"})
    is_life_table = not lives.keys().isdisjoint((*LIFE_ROLES, "start")) or (lives.get("since") and lives.get("type"))
    may_be_wide = layout in (None, Layout.WIDE, Layout.GAPS) and not has_a_time and not is_life_table
    if may_be_wide and (across := ages.failure_times_across(guess.survey)):
        return layout, across
    for role, headers in lives.items():
        guess.given[role] = guess.fill(role, headers)
    return layout, ()


def _may_be_dated(guess: Guess, layout: Layout | None) -> bool:
    """Return whether to look for a date. In a table of lives or gaps, an age goes before a date."""
    if guess.headers("age"):
        return False
    if guess.headers("start") or layout not in (Layout.LIVES, Layout.GAPS):
        return True
    return not any(ages.age_candidates(guess.survey, guess.taken_headers(), role) for role in ("age", "gap"))


def _fill_dated_log(guess: Guess) -> None:
    survey = guess.survey
    start = guess.fill("start", with_spare_date(survey, guess.headers("start"), guess.candidates["start"]))
    taken = guess.taken_headers("type") - set(guess.headers("mode"))  # one column may be both the type and the mode
    if guess.mapping.layout is Layout.LIVES:
        guess.choose("type", ages.event_type_candidates(survey, taken))
    else:
        guess.choose("type", type_candidates(survey, taken, start))
    guess.failures = _survey_of_failures(guess)

    asset = guess.choose("asset", asset_candidates(guess.failures, guess.taken_headers("asset"), start))
    if asset:
        asset = guess.fill("asset", with_second_column(guess.failures, guess.taken_headers(), asset))
    for role in ("since", "until"):
        guess.choose(role, properties.service_date_candidates(survey, guess.taken_headers(role), role, start, asset))

    ends = end_candidates(guess.failures, guess.taken_headers("end"), start)
    guess.choose("count", properties.count_candidates(survey, guess.taken_headers("count"), start))
    taken = guess.taken_headers("downtime") - {*guess.headers("mode"), *guess.headers("unit")}
    taken |= {end.headers[-1] for end in ends if end.points >= LEAST_POINTS["end"]}  # 10:30 is then no duration
    downtime = guess.choose("downtime", downtime_candidates(guess.failures, taken, start, asset, ends))
    _choose_end(guess, [end for end in ends if set(end.headers).isdisjoint(downtime)])
    _fill_the_rest(guess, guess.headers("type"))


def _survey_of_failures(guess: Guess) -> Survey:
    """Return a survey of the dated rows that count as failures."""
    survey = guess.survey
    is_failure = _failure_rows(survey, guess.mapping)
    date_header = guess.headers("start")[0]
    if survey[date_header].filled_share < 1:
        is_failure &= survey.whole_table.columns[date_header] != ""
    if is_failure.all() or is_failure.sum() < _FEWEST_FAILURES:
        return survey
    return Survey(survey.whole_table, survey.progress, np.flatnonzero(is_failure))


def _failure_rows(survey: Survey, mapping: Mapping) -> Bools:
    """Return for each row of the whole table whether its work type is a failure."""
    if not mapping.captions("type"):
        return np.ones(len(survey.whole_table), dtype=bool)
    codes, values = factorize_values(ColumnReader(survey.whole_table, mapping, survey.progress).names("type"))
    meanings = classify_work_types(values, mapping)
    return np.array([meanings[value].meaning == "failure" for value in values])[codes]


def _choose_end(guess: Guess, ends: list[Candidate]) -> None:
    """Fill the role of the end. What makes a good end depends on whether there is a column of downtime."""
    downtime = guess.headers("downtime")
    if guess.mapping.layout is Layout.LIVES:
        guess.choose("end", [replace(end, objection="") for end in ends])  # a life may well last for years
    elif downtime and (downtime_hours.total_of(guess.failures, downtime) > 0).any():
        guess.candidates["end"] = ends
        guess.fill("end", _end_beside_downtime(guess, ends))
    else:
        guess.choose("end", [_checked_against_calendar(guess, end) for end in ends])


def _end_beside_downtime(guess: Guess, ends: list[Candidate]) -> Headers:
    """Return an end that measures the same thing as the downtime. It is only used where the downtime is blank."""
    if end := downtime_hours.matching_end(guess.failures, guess.headers("downtime"), guess.headers("start"), ends):
        return end.headers
    for end in ends:
        if end.points >= _NAMED_END_POINTS and guess.failures[end.headers[0]].has_term("failure", "stop"):
            return end.headers
    return ()


def _checked_against_calendar(guess: Guess, end: Candidate) -> Candidate:
    """Return the end, with an objection if the hours until it are more than the calendar holds."""
    start = guess.headers("start")
    hours = guess.failures.elapsed_hours(start, end.headers)
    if downtime_hours.exceeds_calendar(guess.failures, hours, start, guess.headers("asset")):
        return replace(end, objection=downtime_hours.EXCEEDS_CALENDAR)
    return end


def _fill_log_of_ages(guess: Guess, layout: Layout | None, across: Headers, preferred_layout: Layout | None) -> None:
    """Fill the roles of a table that counts ages, or that has each asset's failures `across` one row."""
    survey = guess.survey
    holds_gaps = False
    if across:
        holds_gaps = header_evidence("gap", across[0]) > _GAP_HEADER_POINTS
    elif not guess.headers("start"):
        holds_gaps = _choose_age(guess, layout)
    for role in ("until", "since"):
        guess.choose(role, _observation_candidates(guess, role))
    guess.choose("type", ages.event_type_candidates(survey, guess.taken_headers("type")))
    if not across:
        guess.choose("count", properties.count_candidates(survey, guess.taken_headers("count"), ()))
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
    plain_ages = ages.age_candidates(guess.survey, guess.taken_headers("age"), "age")
    gaps = ages.age_candidates(guess.survey, guess.taken_headers("age"), "gap")
    has_fair_age = bool(plain_ages) and plain_ages[0].points >= _FAIR_AGE_POINTS
    prefers_gaps = layout is Layout.GAPS or not has_fair_age
    age = guess.choose("age", gaps if gaps and prefers_gaps else plain_ages)
    return any(age == gap.headers for gap in gaps) and not any(map(guess.headers, LIFE_ROLES))


def _observation_candidates(guess: Guess, role: str) -> list[Candidate]:
    """Return the candidates for "since" or "until": dates if the failures are dated, and otherwise ages."""
    if not guess.headers("start"):
        return ages.age_candidates(guess.survey, guess.taken_headers(role), role)
    headers = [
        column.header for column in guess.survey.columns(guess.taken_headers(role)) if column.kinds.written_dates
    ]
    return [Candidate((header,), header_evidence(role, header)) for header in headers]


def _choose_asset_and_downtime_beside_ages(guess: Guess, is_wide: bool) -> None:
    names = asset_candidates(guess.survey, guess.taken_headers("asset"), ())
    if is_wide:
        names = [replace(name, points=name.points + _ASSET_POINTS_IN_A_WIDE_TABLE) for name in names]
    asset = guess.choose("asset", names)
    durations = downtime_candidates(guess.survey, guess.taken_headers("downtime"), (), asset, [])
    guess.choose("downtime", [column for column in durations if column.points >= _LEAST_DOWNTIME_POINTS_BESIDE_AGES])


def _layout_of_single_ages(guess: Guess, layout: Layout | None, preferred_layout: Layout | None) -> Layout:
    """Return whether rows with one age each are lives or repairs. Note also if each asset's last row is no failure."""
    if len(guess.headers("age")) != 1:
        return Layout.EVENTS
    is_open = guess.has_open_roles and "last_row" not in guess.mapping.settled
    if is_open and layout in (None, Layout.EVENTS) and last_rows_cost_nothing(guess.survey, guess.mapping):
        guess.change(last_row_ends=True)
    if layout:
        return layout
    likelier_layout, could_be_either = guess_lives_or_repairs(guess.survey, guess.mapping)
    if preferred_layout and could_be_either and not guess.headers("asset"):
        return preferred_layout
    return likelier_layout


def _fill_the_rest(guess: Guess, work_type: Headers) -> None:
    """Fill the roles that every kind of log may have. `work_type` is a column that may be the failure mode too."""
    survey = guess.survey
    failures = guess.failures
    asset = guess.headers("asset")
    downtime = guess.headers("downtime")
    guess.fill("unit", downtime_hours.unit_column(failures, guess.taken_headers("unit"), downtime))
    guess.choose("cost", cost_candidates(failures, guess.taken_headers("cost")))
    guess.choose("order", order_candidates(failures, guess.taken_headers("order")))
    guess.choose("mode", mode_candidates(failures, survey, guess.taken_headers("mode"), asset, work_type, downtime))
    guess.choose("description", description_candidates(survey, guess.taken_headers("description")))
    guess.choose("hours_per_week", properties.hours_per_week_candidates(survey, guess.taken_headers("hours_per_week")))
    guess.choose("socket", properties.socket_candidates(survey, guess.taken_headers("socket")))
    guess.choose("group", properties.group_candidates(survey, guess.taken_headers("group"), asset))


def _guess_downtime_unit(guess: Guess) -> None:
    """Set the unit of the downtime, if neither the user nor the file gives it and it is not hours."""
    start, asset, downtime = map(guess.headers, ("start", "asset", "downtime"))
    ends = guess.candidates["end"]
    if guess.mapping.downtime_unit or downtime_hours.stated_unit(guess.failures, downtime, start, ends, set()):
        return
    unit = downtime_hours.likely_unit(guess.failures, downtime, start, asset)
    if unit != "hours":
        guess.change(downtime_unit=unit)


def _leave_out_idle_rows(guess: Guess) -> None:
    """Count only the rows with downtime, if the table has a row for every shift whether anything failed or not."""
    start, asset, downtime = map(guess.headers, ("start", "asset", "downtime"))
    idle_share = repeats.share_without_downtime(guess.failures, downtime)
    if "idle" in guess.mapping.settled or not idle_share:
        return
    has_hours_per_cause = len(downtime) > 1 and guess.headers("mode") == downtime
    lists_jobs = guess.headers("type") or guess.headers("order")
    may_be_a_register = not lists_jobs and idle_share > _IDLE_SHARE_OF_A_REGISTER
    if has_hours_per_cause or (may_be_a_register and repeats.is_daily_register(guess.failures, start, asset)):
        guess.change(needs_downtime=True)
