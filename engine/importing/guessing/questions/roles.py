"""Asks which column fills a role, where the guess is unsafe and the answer would change the figures."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.importing.guessing.guess import Guess
from engine.importing.guessing.headers import header_evidence, is_known_header
from engine.importing.guessing.roles import downtime_hours
from engine.importing.guessing.roles.asset_pairs import partner_of
from engine.importing.guessing.roles.downtimes import names_a_stop
from engine.importing.guessing.roles.failure_modes import may_hold_grades
from engine.importing.guessing.survey import MOST, Candidate, ColumnProfile, Headers, Survey
from engine.importing.header_rows import SHEET_NAME_HEADER
from engine.importing.mapping import Role
from engine.importing.reading import Answer, ImportQuestion, quote_headers
from engine.text import phrases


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
    Role.MODE: QuestionLimits(safe=3.2, margin=0.4, worth_asking=1.4),
}
_QUESTION_IF_FILLED = {
    Role.START: "Each failure is dated by {}. Is that when it happened?",
    Role.TYPE: "{} decides which rows are failures. Is that right?",
    Role.ASSET: "{} is taken for the asset. Is that the machine that failed?",
    Role.DOWNTIME: "{} is taken for the downtime. Is that how long the asset was down?",
    Role.COST: "{} is taken for the cost. Is that what each failure cost?",
    Role.MODE: "{} is taken for the failure mode. Does it say what went wrong?",
}
_QUESTION_IF_EMPTY = {
    Role.TYPE: "Every row is counted as a failure. Does {} tell breakdowns from other work?",
    Role.ASSET: "All failures are put on one asset. Does {} name the machine?",
    Role.DOWNTIME: "No downtime is read. Is {} how long the asset was down?",
    Role.COST: "No cost is read. Is {} what each failure cost?",
    Role.MODE: "No failure mode is read. Does {} say what went wrong?",
}
NO_COLUMN_LABELS = {
    Role.TYPE: "Every row is a failure",
    Role.ASSET: "It is all one machine",
    Role.DOWNTIME: "No downtime",
    Role.COST: "No cost",
    Role.MODE: "No mode",
}

_CANDIDATES_COMPARED = 10
_MOST_RIVALS = 3

# The points from which a rival is a real alternative:
_RIVAL_DATE_POINTS = 1
_RIVAL_ASSET_POINTS = 1.5
_RIVAL_MODE_POINTS = 3

# The points of a header for the asset:
_VAGUE_HEADER_POINTS = 1.5
_MACHINE_HEADER_POINTS = 3.4
_FAR_BETTER_HEADER = 1.2
_BETTER_HEADER = 0.2
_OVERRULED_MARGIN = 2.5  # a rival with a better header is asked about if it comes within these points

_MOST_COLUMNS_OF_A_STOP_LOG = 8  # a wider table is an export of work orders
_FEW_VALUES = 5  # an amount has more different values

# Smaller differences between two columns are not worth a question.
_LEAST_MOVED_SHARE = 0.1  # of the failures fall on another day
_LEAST_CHANGE_OF_A_TOTAL = 0.02


def column_question(guess: Guess, role: Role) -> ImportQuestion | None:
    """Return the question about which column fills the role, or None if there is no reason to ask."""
    if role in guess.mapping.settled:
        return None
    survey = guess.survey if role in (Role.START, Role.TYPE) else guess.failures
    chosen = _chosen_candidate(guess, role)
    rivals = _rivals(guess, role, chosen)
    strong_rivals = worth_asking(rivals, role)
    if not survey.is_understood:
        rivals = strong_rivals or _anything_that_suits(guess, survey, role)
        should_ask = bool(rivals) or (chosen is not None and role != Role.START)
    else:
        should_ask = _is_unsafe(guess, role, chosen, rivals) if chosen else bool(strong_rivals)
        rivals = rivals[:1] + worth_asking(rivals[1:], role)
    if not should_ask:
        return None
    if chosen:
        return _question_about_choice(guess, survey, role, chosen, rivals)
    return _question_about_empty_role(guess, survey, role, rivals)


def answers_that_use(guess: Guess, role: Role, candidates: list[Candidate]) -> list[Answer]:
    """Return for each candidate the answer that gives it the role."""
    return [
        Answer(f"Use {quote_headers(candidate.headers)}", guess.mapping.with_role(role, candidate.headers))
        for candidate in candidates
    ]


def worth_asking(candidates: list[Candidate], role: Role) -> list[Candidate]:
    """Return the candidates that have enough points to be offered for the role."""
    return [candidate for candidate in candidates if candidate.points >= LIMITS[role].worth_asking]


def _question_about_choice(
    guess: Guess, survey: Survey, role: Role, chosen: Candidate, rivals: list[Candidate]
) -> ImportQuestion:
    text = _QUESTION_IF_FILLED[role].format(_with_examples(survey, guess.headers(role)))
    if chosen.objection:
        text += f" Yet {chosen.objection}."
    answers = [Answer("Yes", guess.mapping.with_settled(role)), *answers_that_use(guess, role, rivals[:_MOST_RIVALS])]
    if role in NO_COLUMN_LABELS:
        answers.append(Answer(NO_COLUMN_LABELS[role], guess.mapping.with_role(role, ())))
    return ImportQuestion(role, text, f"--column {role}=CAPTION", tuple(answers), is_about_choices=True)


def _question_about_empty_role(guess: Guess, survey: Survey, role: Role, rivals: list[Candidate]) -> ImportQuestion:
    text = _QUESTION_IF_EMPTY[role].format(_with_examples(survey, rivals[0].headers))
    if rivals[0].objection:
        text += f" It was passed over, since {rivals[0].objection}."
    leave_empty = Answer(NO_COLUMN_LABELS[role], guess.mapping.with_settled(role))
    answers = (leave_empty, *answers_that_use(guess, role, rivals[:_MOST_RIVALS]))
    return ImportQuestion(role, text, f"--column {role}=CAPTION", answers, is_about_choices=True)


def _with_examples(survey: Survey, headers: Headers) -> str:
    """Return a phrase that names the columns, with two of the first one's values where they help."""
    if headers == (SHEET_NAME_HEADER,):
        return "The name of each sheet"
    if len(headers) > 1 and header_evidence(Role.START, headers[0]) <= 0:
        return quote_headers(headers)
    examples = [phrases.shortened(value, 24) for value, _ in survey[headers[0]].commonest[:2]]
    if not examples:
        return quote_headers(headers)
    return f"{quote_headers(headers[:1])} (such as {phrases.listing(examples, joiner='or')})"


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


def _rivals(guess: Guess, role: Role, chosen: Candidate | None) -> list[Candidate]:
    """Return the other candidates that would change the figures, best first."""
    candidates = guess.candidates.get(role, [])[:_CANDIDATES_COMPARED]
    if chosen is None:
        return candidates
    others = [candidate for candidate in candidates if not set(candidate.headers) <= set(guess.headers(role))]
    rivals = [other for other in others if _changes_the_figures(guess, role, other.headers)]
    return [*_other_asset_pairings(guess, chosen), *rivals] if role == Role.ASSET else rivals


def _other_asset_pairings(guess: Guess, chosen: Candidate) -> list[Candidate]:
    """Return the asset together with its line if it stands alone, or each of its columns if it has been paired."""
    asset = guess.headers(Role.ASSET)
    if partner := partner_of(guess.failures, guess.taken_headers(), asset):
        return [Candidate((partner, *asset), chosen.points)]
    if len(asset) > 1 and partner_of(guess.failures, set(), chosen.headers):
        return [Candidate((header,), chosen.points) for header in asset]
    return []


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
        return role == Role.DOWNTIME and _may_be_labour(guess, chosen)
    if role == Role.START:
        return _best_points(rivals) > _RIVAL_DATE_POINTS
    if role == Role.ASSET:
        return _best_points(rivals) > _RIVAL_ASSET_POINTS or header_evidence(Role.ASSET, header) < _VAGUE_HEADER_POINTS
    if role == Role.MODE:
        return header not in guess.headers(Role.TYPE)
    return True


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
        return _has_close_asset(chosen, rivals)
    if role == Role.MODE:
        # Of two fair modes, either will do. But a few values that name no fault may be mere grades.
        column = guess.failures[chosen.headers[0]]
        return (
            _best_points(rivals) >= _RIVAL_MODE_POINTS
            and may_hold_grades(column)
            and not is_known_header(column.header)
        )
    return _best_points(rivals) > chosen.points - LIMITS[role].margin


def _has_close_asset(chosen: Candidate, rivals: list[Candidate]) -> bool:
    """Return whether a rival is nearly as good, or has a better header that only the values have overruled."""
    header_points = _asset_header_points(chosen)
    for rival in rivals:
        has_better_header = _asset_header_points(rival) > header_points + _BETTER_HEADER
        if has_better_header and rival.points > chosen.points - _OVERRULED_MARGIN:
            return True
    best_rival_header = max(map(_asset_header_points, rivals[:_MOST_RIVALS]), default=-np.inf)
    if header_points >= _MACHINE_HEADER_POINTS and best_rival_header < header_points - _FAR_BETTER_HEADER:
        return _best_points(rivals) >= chosen.points
    return _best_points(rivals) > chosen.points - LIMITS[Role.ASSET].margin


def _asset_header_points(candidate: Candidate) -> float:
    return header_evidence(Role.ASSET, candidate.headers[0])


def _best_points(rivals: list[Candidate]) -> float:
    return rivals[0].points if rivals else -np.inf


def _anything_that_suits(guess: Guess, survey: Survey, role: Role) -> list[Candidate]:
    """Return every free column of the right kind, likeliest first. It is for tables whose headers say nothing."""
    if role == Role.START:
        return []
    columns = [column for column in survey.columns(guess.taken_headers()) if len(column.values) > 1]
    is_amount = role in (Role.DOWNTIME, Role.COST)
    suited = _sorted_amounts(survey, columns, role) if is_amount else _sorted_labels(columns, role)
    return [Candidate((column.header,), 0) for column in suited]


def _sorted_amounts(survey: Survey, columns: list[ColumnProfile], role: Role) -> list[ColumnProfile]:
    """Return the columns of amounts: the largest first for a cost, and the smallest first for a downtime."""

    def rank(column: ColumnProfile) -> float:
        if len(column.values) <= _FEW_VALUES:
            return np.inf
        largest = np.nanmax(column.numbers)
        return -largest if role == Role.COST else largest

    quantities = [column for column in columns if column.kinds.quantities > MOST and not survey.is_row_counter(column)]
    return sorted(quantities, key=rank)


def _sorted_labels(columns: list[ColumnProfile], role: Role) -> list[ColumnProfile]:
    """Return the columns of labels, with numbers and free text last. Only a work type has few values."""

    def rank(column: ColumnProfile) -> tuple[bool, bool, int]:
        value_count = len(column.values)
        return column.is_numeric, column.is_free_text, value_count if role == Role.TYPE else -value_count

    return sorted((column for column in columns if column.is_label), key=rank)
