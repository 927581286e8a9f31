"""Finds for each open question the answers that a user might give instead, and what they do to the totals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.downtime import unit_in_use
from engine.importing.conversion.described_work import without_described_work
from engine.importing.effects import sentences
from engine.importing.effects.effect import Effect, Total, effect_of_unknown_size, is_large_move, weightiest
from engine.importing.effects.other_totals import OtherTotals, Totals
from engine.importing.files.grid import Grid
from engine.importing.guessing.choices import best_choices
from engine.importing.guessing.filling.whole_table import revised_guess
from engine.importing.guessing.guess import Guess
from engine.importing.guessing.questions.unsure_types import WorkType, list_work_types
from engine.importing.guessing.survey import Headers
from engine.importing.mapping import Layout, Mapping, QuestionTopic, Role
from engine.importing.reading import ImportQuestion
from engine.log.dataset import Dataset

_ROLES_THAT_MOVE_NO_TOTAL = (Role.START, Role.MODE)
_ROLES_OF_AMOUNTS = (Role.DOWNTIME, Role.END, Role.COST)
_SIZED_ROLES = (Role.TYPE, Role.ASSET, Role.DOWNTIME, Role.COST, Role.ORDER, Role.COUNT)

# A candidate's points say whether anybody would choose it. About 3 is a fair guess, and 5 a safe one.
_LEAST_POINTS_OF_A_RIVAL = 2.6
_MOST_POINTS_BEHIND = 1.5  # the column in use
_LEAST_POINTS_OF_A_REAL_AMOUNT = 4.0  # with fewer, the log may well have no downtime or cost at all


def size_questions(
    questions: Sequence[ImportQuestion], guess: Guess, dataset: Dataset, sheets: Sequence[Grid]
) -> tuple[Effect, ...]:
    """Return an effect for each question that has a likely other answer, in their order. `sheets` are those read.

    It is that of the likeliest answer that moves a total by more than a tenth, or else that of the likeliest answer.
    """
    totals = OtherTotals(guess.survey.whole_table, guess.mapping, dataset, guess.survey.progress)
    effects = []
    for question in questions:
        tried = []
        for effect in _effects_of(question, guess, totals, sheets):
            tried.append(effect)
            if effect.matters:
                break
        if tried:
            effects.append(weightiest(tried) or tried[0])
    return tuple(effects)


def _effects_of(
    question: ImportQuestion, guess: Guess, totals: OtherTotals, sheets: Sequence[Grid]
) -> Iterator[Effect]:
    """Yield the effect of each likely other answer, with the likeliest first."""
    role = question.role
    if role in _ROLES_THAT_MOVE_NO_TOTAL:
        return
    if role == QuestionTopic.SHEET:
        for answer in question.answers[1:]:
            if answer.sheets:
                yield _effect_of_sheets(sheets, answer.sheets, totals.now[Total.FAILURES])
        return
    has_no_other_answer = not question.is_about_choices and len(question.answers) <= 1
    if guess.mapping.layout is not Layout.EVENTS or role not in _SIZED_ROLES or has_no_other_answer:
        yield effect_of_unknown_size(role)
        return
    if role == Role.TYPE:
        yield from _effects_of_unsure_types(guess, totals)
    if question.is_about_choices:
        others = _other_columns(guess, Role(role))
    else:
        others = (answer.mapping for answer in question.answers[1:] if answer.mapping)
    for other in others:
        try:
            yield _effect_of_mapping(role, guess.mapping, other, totals)
        except InputError:
            continue  # the table cannot be read in that way


def _effect_of_sheets(sheets: Sequence[Grid], others: Sequence[Grid], failures: float) -> Effect:
    """Return the effect of reading other sheets. They are not converted, so their rows stand for their failures."""
    rows = sum(len(grid.cells) for grid in sheets)
    other_rows = sum(len(grid.cells) for grid in others)
    text = sentences.about_sheets(sheets, others)
    if set(sheets).isdisjoint(others) and not is_large_move(rows, other_rows):
        return Effect(QuestionTopic.SHEET, text)  # as many rows, but other ones
    return Effect(QuestionTopic.SHEET, text, Total.FAILURES, failures, failures * other_rows / rows)


def _effects_of_unsure_types(guess: Guess, totals: OtherTotals) -> Iterator[Effect]:
    """Yield the effect of not counting the unsure types that are counted, and then that of counting the others."""
    mapping = guess.mapping
    unsure = [work_type for work_type in list_work_types(guess) if not work_type.is_sure]
    counted = [work_type for work_type in unsure if work_type.meaning == "failure"]
    not_counted = [work_type for work_type in unsure if work_type.meaning != "failure"]
    for types, other_meaning in ((counted, "ignore"), (not_counted, "failure")):
        if types:
            other_totals = totals.under(_with_meaning(mapping, types, other_meaning))
            total = _moved_total(totals.now, other_totals)
            now, otherwise = totals.now[total], other_totals[total]
            text = sentences.about_work_types(types, total, now, otherwise)
            yield Effect(QuestionTopic.CODING, text, total, now, otherwise)


def _with_meaning(mapping: Mapping, types: list[WorkType], meaning: str) -> Mapping:
    return replace(mapping, work_types=mapping.work_types | {work_type.value: meaning for work_type in types})


def _effect_of_mapping(role: Role | QuestionTopic, mapping: Mapping, other: Mapping, totals: OtherTotals) -> Effect:
    if role == Role.ASSET:
        total = Total.MACHINES
        now: float = totals.machines(mapping.headers(Role.ASSET))
        otherwise: float = totals.machines(other.headers(Role.ASSET))
    else:
        other_totals = totals.under(other)
        total = _moved_total(totals.now, other_totals)
        now, otherwise = totals.now[total], other_totals[total]
    text = sentences.about_mapping(mapping, other, total, now, otherwise)
    return Effect(_changed_topic(role, mapping, other), text, total, now, otherwise)


def _changed_topic(role: Role | QuestionTopic, mapping: Mapping, other: Mapping) -> Role | QuestionTopic:
    """Return what another answer changes. A question about a role may be about a setting that goes with its column."""
    if other.headers(Role.DOWNTIME) != mapping.headers(Role.DOWNTIME):
        return role
    if other.downtime_unit != mapping.downtime_unit:
        return Role.UNIT
    if other.needs_downtime != mapping.needs_downtime:
        return QuestionTopic.IDLE
    return Role.END if other.headers(Role.END) != mapping.headers(Role.END) else role


def _moved_total(now: Totals, otherwise: Totals) -> Total:
    """Return the first total that moves by more than a tenth, or else the one that moves by the largest share."""
    large = [total for total in now if is_large_move(now[total], otherwise[total])]
    return large[0] if large else max(now, key=lambda total: abs(otherwise[total] - now[total]) / (now[total] or 1))


def _other_columns(guess: Guess, role: Role) -> Iterator[Mapping]:
    """Yield the mappings in which the role has other columns that a user might choose, or none."""
    mapping = guess.mapping
    if role in mapping.settled:
        return
    role_in_use = Role.END if role == Role.DOWNTIME and not guess.headers(role) else role
    in_use = guess.headers(role_in_use)
    points_in_use = _points(guess, role_in_use, in_use)
    least_points = max(_LEAST_POINTS_OF_A_RIVAL, points_in_use - _MOST_POINTS_BEHIND)
    amounts = {header for amount in _ROLES_OF_AMOUNTS for header in guess.headers(amount)}
    for choice in best_choices(guess, role):
        is_likely = not choice.objection and _points(guess, choice.role, choice.headers) >= least_points
        is_free = role == Role.DOWNTIME or amounts.isdisjoint(choice.headers)
        if is_likely and choice.headers != in_use and is_free:
            other = choice.applied_to(mapping)
            # Another column of downtime has a unit of its own.
            yield revised_guess(guess.survey, mapping, other).mapping if choice.role == Role.DOWNTIME else other
    if in_use and _may_be_no_such_amount(guess, role_in_use, points_in_use):
        yield mapping.with_role(role_in_use, ())
    if role == Role.TYPE and not in_use and guess.is_dated_log and guess.headers(Role.DESCRIPTION):
        yield without_described_work(mapping)


def _may_be_no_such_amount(guess: Guess, role: Role, points: float) -> bool:
    """Return whether the columns in use may measure something else, so that the log has no downtime or no cost.

    Hours may be those of labour, or those for which an order stayed open. Minutes and seconds are those of stops.
    """
    if role not in _ROLES_OF_AMOUNTS or points >= _LEAST_POINTS_OF_A_REAL_AMOUNT:
        return False
    if role != Role.DOWNTIME:
        return True
    reader = ColumnReader(guess.failures.sample, guess.mapping, guess.survey.progress)
    return unit_in_use(reader) not in ("minutes", "seconds")


def _points(guess: Guess, role: Role, headers: Headers) -> float:
    """Return the points of the best candidate among these columns, or 0. One with an objection has none."""
    candidates = [candidate for candidate in guess.candidates.get(role, []) if not candidate.objection]
    return max((candidate.points for candidate in candidates if set(candidate.headers) <= set(headers)), default=0.0)
