"""Fills the roles of a table that counts ages, or that has each asset's failures across one row."""

from dataclasses import replace

from engine.importing.guessing.filling.common_roles import fill_common_roles
from engine.importing.guessing.guess import Guess
from engine.importing.guessing.headers import HeaderMeaning, header_evidence
from engine.importing.guessing.roles import properties
from engine.importing.guessing.roles.assets import asset_candidates
from engine.importing.guessing.roles.downtimes import downtime_candidates
from engine.importing.guessing.survey import Candidate, Headers
from engine.importing.life_tables.guessing import ages
from engine.importing.life_tables.guessing.layout import guess_lives_or_repairs, last_rows_cost_nothing
from engine.importing.mapping import LIFE_ROLES, Layout, QuestionTopic, Role

_LEAST_DOWNTIME_POINTS_BESIDE_AGES = 3.8  # there, a vague duration is likelier an age
_GAP_HEADER_POINTS = 2  # above this, a header says "time between failures"
_FAIR_AGE_POINTS = 2.5  # a weaker age gives way to times between failures
_ASSET_POINTS_IN_A_WIDE_TABLE = 1  # each row of such a table is one asset, so some column must name it


def fill_log_of_ages(guess: Guess, layout: Layout | None, across: Headers, preferred_layout: Layout | None) -> None:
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
    fill_common_roles(guess, ())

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
