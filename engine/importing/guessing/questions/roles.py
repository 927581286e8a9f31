"""Asks which column fills a role, where the guess is unsafe and the answer would change the figures."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.importing.conversion.work_words import work_topic
from engine.importing.guessing.choices import best_choices
from engine.importing.guessing.guess import Guess
from engine.importing.guessing.headers import header_evidence, is_known_header
from engine.importing.guessing.roles import downtime_hours
from engine.importing.guessing.roles.asset_pairs import partner_of
from engine.importing.guessing.roles.downtimes import names_a_stop
from engine.importing.guessing.roles.failure_modes import may_hold_grades
from engine.importing.guessing.roles.relations import parts_of
from engine.importing.guessing.roles.work import is_code, topic_shares
from engine.importing.guessing.suitability import (
    LEAST_OTHER_WORK_SHARE,
    MACHINE_HEADER_POINTS,
    has_a_long_tail,
    looks_like_money,
    other_work_share,
)
from engine.importing.guessing.survey import MOST, Candidate, ColumnProfile, Headers
from engine.importing.header_rows import SHEET_NAME_HEADER
from engine.importing.mapping import Role
from engine.importing.reading import Answer, ImportQuestion, quote_headers


class QuestionLimits(NamedTuple):
    """The points that decide whether a role is asked about."""

    safe: float  # a choice with fewer is asked about
    margin: float  # so is a choice that a rival comes closer to than this
    worth_asking: float  # an unused column with this many is asked about


LIMITS = {
    Role.START: QuestionLimits(safe=3.0, margin=0.4, worth_asking=0.0),
    Role.TYPE: QuestionLimits(safe=3.6, margin=1.0, worth_asking=2.0),
    Role.ASSET: QuestionLimits(safe=3.3, margin=0.7, worth_asking=0.8),
    Role.DOWNTIME: QuestionLimits(safe=4.4, margin=0.8, worth_asking=2.0),
    Role.COST: QuestionLimits(safe=3.0, margin=0.7, worth_asking=1.4),
    Role.MODE: QuestionLimits(safe=3.2, margin=0.6, worth_asking=1.4),
}
_QUESTIONS = {
    Role.START: "Is {} when each failure happened?",
    Role.TYPE: "Does {} say which rows are breakdowns?",
    Role.ASSET: "Is {} the machine that failed?",
    Role.DOWNTIME: "Is {} how long the machine was down?",
    Role.COST: "Is {} what each failure cost?",
    Role.MODE: "Does {} say what went wrong?",
}
_READING_IF_EMPTY = {
    Role.TYPE: "Every row is counted as a breakdown.",
    Role.ASSET: "All failures are put on one machine.",
    Role.DOWNTIME: "No downtime is read.",
    Role.COST: "No cost is read.",
    Role.MODE: "No failure mode is read.",
}

_CANDIDATES_COMPARED = 10
_MOST_RIVALS = 3

# The points from which a rival is a real alternative:
_RIVAL_DATE_POINTS = 1
_RIVAL_ASSET_POINTS = 1.5
_RIVAL_MODE_POINTS = 3

# The points of a header for the asset:
_VAGUE_HEADER_POINTS = 1.5
_FAR_BETTER_HEADER = 1.2
_BETTER_HEADER = 0.2
_OVERRULED_MARGIN = 2.5  # a rival with a better header is asked about if it comes within these points

_MOST_COLUMNS_OF_A_STOP_LOG = 8  # a wider table is an export of work orders
_LEAST_NAMED_SHARE = 0.75  # of the failures name their asset; with fewer, a fuller column may be the better one

# Smaller differences between two columns are not worth a question.
_LEAST_MOVED_SHARE = 0.1  # of the failures fall on another day
_LEAST_CHANGE_OF_A_TOTAL = 0.02


def column_question(guess: Guess, role: Role) -> ImportQuestion | None:
    """Return the question about which column fills the role, or None if there is no reason to ask."""
    if role in guess.mapping.settled:
        return None
    chosen = _chosen_candidate(guess, role)
    if chosen is None:
        return _question_about_empty_role(guess, role)
    if not _is_blind_guess(guess, role, chosen) and not _is_unsafe(guess, role, chosen, _rivals(guess, role, chosen)):
        return None
    return choice_question(guess, role, _asking_about(role, guess.headers(role), chosen.objection))


def choice_question(guess: Guess, role: Role, text: str, flag: str = "") -> ImportQuestion:
    """Return a question that the role's choices answer. Its one answer confirms the reading that is in use."""
    as_read = Answer("Keep this reading", guess.mapping.with_settled(role))
    return ImportQuestion(role, text, flag or f"--column {role}=CAPTION", (as_read,), is_about_choices=True)


def _is_blind_guess(guess: Guess, role: Role, chosen: Candidate) -> bool:
    """Return whether the values alone chose the column. The only date of a log is safe even so."""
    if guess.survey.is_understood or is_known_header(chosen.headers[0]):
        return False
    return role != Role.START or len(best_choices(guess, role)) > 1


def _asking_about(role: Role, headers: Headers, objection: str) -> str:
    """Return the sentence that asks whether these columns fill the role, followed by any objection."""
    name = "the name of each sheet" if headers == (SHEET_NAME_HEADER,) else quote_headers(headers)
    question = _QUESTIONS[role].format(name)
    return f"{question} {objection.capitalize()}." if objection else question


def _question_about_empty_role(guess: Guess, role: Role) -> ImportQuestion | None:
    """Return the question about the likeliest column that is on offer for a role that has none."""
    if role == Role.MODE and (guess.mapping.rules.proposal or guess.mapping.rules.keywords):
        return None  # the modes come from the descriptions
    if role == Role.MODE:
        has_any_text = guess.headers(Role.DESCRIPTION) or best_choices(guess, role)
        text = f"{_READING_IF_EMPTY[role]} Which column says what went wrong?"
        return choice_question(guess, role, text) if has_any_text else None
    for choice in best_choices(guess, role):
        if choice.role == role and _is_worth_asking(guess, role, choice.headers):
            text = _asking_about(role, choice.headers, choice.objection)
            return choice_question(guess, role, f"{_READING_IF_EMPTY[role]} {text}")
    return None


def _is_worth_asking(guess: Guess, role: Role, headers: Headers) -> bool:
    """Return whether an unused column is likely enough. Nearly every log names its assets, so any will do."""
    if role == Role.ASSET:
        return True
    candidates = guess.candidates.get(role, [])
    if any(other.headers == headers and other.points >= LIMITS[role].worth_asking for other in candidates):
        return True
    if role == Role.TYPE:
        may_need_the_site = not guess.survey.is_understood or _needs_the_site(guess.survey[headers[0]])
        return may_need_the_site and not _is_first_choice(guess, Role.ASSET, headers)
    column = guess.failures[headers[0]]
    if role == Role.COST:
        return looks_like_money(column) or (
            has_a_long_tail(column) and not _is_first_choice(guess, Role.DOWNTIME, headers)
        )
    return role == Role.DOWNTIME and has_a_long_tail(column)


def _is_first_choice(guess: Guess, role: Role, headers: Headers) -> bool:
    """Return whether the question about this role is already about these columns."""
    return any(choice.headers == headers for choice in best_choices(guess, role)[:1])


def _needs_the_site(column: ColumnProfile) -> bool:
    """Return whether only the site can say if some values are no breakdowns: they are codes, kinds, or other work."""
    if other_work_share(column) >= LEAST_OTHER_WORK_SHARE:
        return True
    lists_modes = is_known_header(column.header) and "failure" in column.terms
    if lists_modes or topic_shares(column)[""] <= MOST:
        return False
    return "kind" in column.terms or (not column.is_numeric and column.share_where(is_code) > MOST)


def _chosen_candidate(guess: Guess, role: Role) -> Candidate | None:
    """Return the candidate that fills the role, or None if it is empty. The role may have further columns."""
    headers = guess.headers(role)
    if not headers:
        return None
    for candidate in guess.candidates.get(role, []):
        if set(candidate.headers) <= set(headers) and (candidate.headers[0] == headers[0] or role == Role.ASSET):
            # Dates that cannot be read have a separate question.
            return replace(candidate, objection="") if role == Role.START else candidate
    return Candidate(headers, 0)


def _rivals(guess: Guess, role: Role, chosen: Candidate) -> list[Candidate]:
    """Return the other candidates that would change the figures, best first."""
    candidates = guess.candidates.get(role, [])[:_CANDIDATES_COMPARED]
    others = [candidate for candidate in candidates if not set(candidate.headers) <= set(guess.headers(role))]
    rivals = [other for other in others if _changes_the_figures(guess, role, other.headers)]
    return [*_other_asset_pairings(guess, chosen), *rivals] if role == Role.ASSET else rivals


def _other_asset_pairings(guess: Guess, chosen: Candidate) -> list[Candidate]:
    """Return the asset together with its line if it stands alone, or each of its columns if it has been paired."""
    asset = guess.headers(Role.ASSET)
    if len(asset) == 1:
        pairs = [choice.headers for choice in best_choices(guess, Role.ASSET) if len(choice.headers) > 1]
        partner = partner_of(guess.failures, guess.taken_headers(), asset)
        # A machine may be listed under several places by mistake, but hardly under several lines.
        lines = [pair for pair in pairs if pair[0] == partner or "place" not in guess.failures[pair[0]].terms]
        return [Candidate(pair, chosen.points) for pair in lines]
    return [Candidate((header,), chosen.points) for header in asset]


def _changes_the_figures(guess: Guess, role: Role, rival: Headers) -> bool:
    """Return whether reading the rival instead would give other dates, other totals or other groups."""
    survey = guess.survey if role == Role.TYPE else guess.failures
    headers = guess.headers(role)
    if role == Role.START:
        days_apart = np.abs(np.floor(survey.moments(headers)) - np.floor(survey.moments(rival)))
        return bool(np.mean(days_apart >= 1) > _LEAST_MOVED_SHARE)
    if role in (Role.DOWNTIME, Role.COST):
        total = downtime_hours.total_of(survey, headers).sum()
        rival_total = downtime_hours.total_of(survey, rival).sum()
        return rival_total > 0 and abs(total - rival_total) > _LEAST_CHANGE_OF_A_TOTAL * total
    return not any(survey[rival[0]].is_like(survey[header]) for header in headers)


def _is_unsafe(guess: Guess, role: Role, chosen: Candidate, rivals: list[Candidate]) -> bool:
    """Return whether the choice has an objection, too few points, or a rival that is too close."""
    return bool(chosen.objection) or _is_weak(guess, role, chosen, rivals) or _is_close(guess, role, chosen, rivals)


def _is_weak(guess: Guess, role: Role, chosen: Candidate, rivals: list[Candidate]) -> bool:
    """Return whether the choice has too few points. For some roles, that matters only if there is an alternative."""
    header = chosen.headers[0]
    if chosen.points >= LIMITS[role].safe:
        if role == Role.MODE:
            return _may_name_the_missing_asset(guess, chosen)
        doubts = (_may_be_labour, _includes_other_stops, _ends_before_the_stop_does)
        return role == Role.DOWNTIME and any(doubt(guess, chosen) for doubt in doubts)
    if role == Role.START:
        return _best_points(rivals) > _RIVAL_DATE_POINTS
    if role == Role.ASSET:
        return _best_points(rivals) > _RIVAL_ASSET_POINTS or header_evidence(Role.ASSET, header) < _VAGUE_HEADER_POINTS
    if role == Role.MODE:
        return header not in guess.headers(Role.TYPE)
    return True


def _may_name_the_missing_asset(guess: Guess, mode: Candidate) -> bool:
    """Return whether no asset was found, and the mode sorts the rows as the likeliest one does."""
    if guess.headers(Role.ASSET):
        return False
    column = guess.failures[mode.headers[0]]
    return any(column.is_like(guess.failures[asset.headers[0]]) for asset in best_choices(guess, Role.ASSET)[:1])


def _ends_before_the_stop_does(guess: Guess, downtime: Candidate) -> bool:
    """Return whether a duration that is not called a stop runs to one time, while a likelier end comes later.

    The time until the technician arrives is an end minus a start too.
    """
    survey, start = guess.failures, guess.headers(Role.START)
    ends = [end for end in guess.candidates[Role.END] if not end.objection]
    matched = downtime_hours.matching_end(survey, downtime.headers, start, ends)
    if not matched or names_a_stop(survey[downtime.headers[0]]):
        return False
    hours, likeliest_hours = (np.nansum(survey.elapsed_hours(start, end.headers)) for end in (matched, ends[0]))
    return bool(likeliest_hours > (1 + _LEAST_CHANGE_OF_A_TOTAL) * hours)


def _includes_other_stops(guess: Guess, downtime: Candidate) -> bool:
    """Return whether the downtime is a total, one of whose parts is time for changeovers or planned work."""
    parts = parts_of(guess.failures, guess.failures[downtime.headers[0]])
    return any(work_topic(part.header) in ("idle", "upkeep", "preventive") for part in parts)


def _may_be_labour(guess: Guess, downtime: Candidate) -> bool:
    """Return whether a wide table has a duration that is not called a stop, and is not its end minus its start."""
    if names_a_stop(guess.failures[downtime.headers[0]]):
        return False
    if len(guess.survey.sample.headers) <= _MOST_COLUMNS_OF_A_STOP_LOG:
        return False
    return not downtime_hours.matching_end(
        guess.failures, downtime.headers, guess.headers(Role.START), guess.candidates[Role.END]
    )


def _is_close(guess: Guess, role: Role, chosen: Candidate, rivals: list[Candidate]) -> bool:
    """Return whether a rival is nearly as good as the choice."""
    if role == Role.ASSET:
        return _has_close_asset(chosen, rivals) or _leaves_many_unnamed(guess, rivals)
    if role == Role.MODE:
        # A few values that name no fault may be mere grades.
        column = guess.failures[chosen.headers[0]]
        if (
            _best_points(rivals) >= _RIVAL_MODE_POINTS
            and may_hold_grades(column)
            and not is_known_header(column.header)
        ):
            return True
    return _best_points(rivals) > chosen.points - LIMITS[role].margin


def _leaves_many_unnamed(guess: Guess, rivals: list[Candidate]) -> bool:
    """Return whether many failures name no asset, while a fair rival names one for them."""
    if max(guess.failures[header].filled_share for header in guess.headers(Role.ASSET)) >= _LEAST_NAMED_SHARE:
        return False
    fair = [guess.failures[rival.headers[0]] for rival in rivals if rival.points > _RIVAL_ASSET_POINTS]
    return any(column.filled_share >= _LEAST_NAMED_SHARE for column in fair)


def _has_close_asset(chosen: Candidate, rivals: list[Candidate]) -> bool:
    """Return whether a rival is nearly as good, or has a better header that only the values have overruled."""
    header_points = _asset_header_points(chosen)
    for rival in rivals:
        has_better_header = _asset_header_points(rival) > header_points + _BETTER_HEADER
        if has_better_header and rival.points > chosen.points - _OVERRULED_MARGIN:
            return True
    best_rival_header = max(map(_asset_header_points, rivals[:_MOST_RIVALS]), default=-np.inf)
    if header_points >= MACHINE_HEADER_POINTS and best_rival_header < header_points - _FAR_BETTER_HEADER:
        return _best_points(rivals) >= chosen.points
    return _best_points(rivals) > chosen.points - LIMITS[Role.ASSET].margin


def _asset_header_points(candidate: Candidate) -> float:
    return header_evidence(Role.ASSET, candidate.headers[0])


def _best_points(rivals: list[Candidate]) -> float:
    return rivals[0].points if rivals else -np.inf
