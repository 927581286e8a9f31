"""Collects the questions about a guess: at most one for each role, with the weightiest first."""

from dataclasses import replace

from engine.importing.guessing.guess import Guess
from engine.importing.guessing.questions import downtime
from engine.importing.guessing.questions.events import row_questions
from engine.importing.guessing.questions.roles import LIMITS, column_question
from engine.importing.life_tables.guessing.questions import life_table_questions
from engine.importing.mapping import QuestionTopic, Role
from engine.importing.reading import Answer, ImportQuestion
from engine.log.dataset import Dataset

_ORDER_OF_QUESTIONS = (
    QuestionTopic.LAYOUT,
    Role.START,
    Role.AGE,
    Role.TYPE,
    Role.SINCE,
    Role.LAST_GOOD,
    Role.FITTED,
    Role.COUNT,
    Role.ASSET,
    Role.ORDER,
    Role.DOWNTIME,
    Role.COST,
    Role.MODE,
)
_UNITS_IN_A_JOINT_QUESTION = 3  # to leave room for the other columns


def find_questions(guess: Guess, dataset: Dataset) -> list[ImportQuestion]:
    """Return the questions that the file cannot settle, and whose answers change the figures.

    A log of ages has few columns to mistake, so it is not asked about its columns.
    """
    by_role = _column_questions(guess) if guess.is_dated_log else {}
    for question in life_table_questions(guess):
        by_role.setdefault(question.role, question)
    has_work_types = guess.is_dated_log and bool(guess.headers(Role.TYPE))
    for question in row_questions(guess, dataset):
        if question.role not in by_role:
            by_role[question.role] = question
        elif question.role == Role.TYPE and has_work_types:
            by_role[Role.TYPE] = _joined(question, by_role[Role.TYPE])
    return sorted(by_role.values(), key=lambda question: _ORDER_OF_QUESTIONS.index(question.role))


def _column_questions(guess: Guess) -> dict[Role | QuestionTopic, ImportQuestion]:
    """Return by role the questions about which column fills it."""
    questions: dict[Role | QuestionTopic, ImportQuestion] = {}
    for role in LIMITS:
        question = _downtime_question(guess) if role == Role.DOWNTIME else column_question(guess, role)
        if question:
            questions[role] = question
    return questions


def _downtime_question(guess: Guess) -> ImportQuestion | None:
    """Return the question about the downtime's column, its unit, or the end from which it is worked out."""
    if not guess.headers(Role.DOWNTIME):
        about_end = downtime.end_question(guess)
        return about_end if about_end or guess.headers(Role.END) else column_question(guess, Role.DOWNTIME)
    about_column = column_question(guess, Role.DOWNTIME)
    about_unit = downtime.unit_question(guess)
    if about_unit and about_column:
        return _joined(replace(about_unit, answers=about_unit.answers[:_UNITS_IN_A_JOINT_QUESTION]), about_column)
    return about_column or about_unit


def _joined(about_values: ImportQuestion, about_column: ImportQuestion) -> ImportQuestion:
    """Return one question for both. An answer about the values also confirms the column, so that needs no "Yes"."""
    confirming = [_confirming(answer, about_column.role) for answer in about_values.answers]
    return replace(about_values, answers=(*confirming, *about_column.answers[1:]))


def _confirming(answer: Answer, topic: Role | QuestionTopic) -> Answer:
    return replace(answer, mapping=answer.mapping.with_settled(topic)) if answer.mapping else answer
