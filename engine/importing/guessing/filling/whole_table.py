"""Decides what kind of table it is, and guesses its mapping: afresh, for a saved one, or after a change."""

from dataclasses import replace

from engine.importing.guessing import repeats
from engine.importing.guessing.fields import fields_to_keep
from engine.importing.guessing.filling.dated_log import fill_dated_log, guess_downtime_unit, leave_out_idle_rows
from engine.importing.guessing.filling.log_of_ages import fill_log_of_ages
from engine.importing.guessing.guess import LEAST_POINTS, Guess, new_guess
from engine.importing.guessing.headers import HeaderMeaning
from engine.importing.guessing.roles import relations
from engine.importing.guessing.roles.start_dates import ONLY_THE_MONTH, start_candidates
from engine.importing.guessing.roles.work import cancelled_orders
from engine.importing.guessing.survey import Candidate, Headers, Survey
from engine.importing.life_tables.guessing import ages
from engine.importing.life_tables.guessing.roles import guess_life_roles, with_life_settings, with_likelier_timing
from engine.importing.mapping import LIFE_ROLES, SECOND_COUNT_ROLES, Layout, Mapping, Merge, QuestionTopic, Role


def guess_mapping(
    survey: Survey, told: Mapping | None = None, layout: Layout | None = None, preferred_layout: Layout | None = None
) -> Guess:
    """Return the likeliest way to read the table.

    `told` and `layout` are what the user has said. A role that `told` names with no headers stays empty.
    `preferred_layout` decides only where a table of ages without assets could be either lives or repairs.
    """
    told = told or Mapping()
    guess = new_guess(survey, told, told.columns)
    _fill_roles(guess, layout, preferred_layout)
    guess.mapping = with_life_settings(survey, guess.mapping)
    if guess.is_dated_log:
        if guess.headers(Role.DOWNTIME):
            guess_downtime_unit(guess)
            leave_out_idle_rows(guess)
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
    guess = new_guess(survey, mapping, {role: mapping.headers(role) for role in Role})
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
        fill_dated_log(guess)
    else:
        fill_log_of_ages(guess, layout, across, preferred_layout)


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
