"""Collects the questions about a guess: the weightiest first."""

from engine.importing.guessing.guess import Guess
from engine.importing.guessing.questions import downtime
from engine.importing.guessing.questions.events import row_questions
from engine.importing.guessing.questions.roles import LIMITS, column_question
from engine.importing.life_tables.guessing.questions import life_table_questions
from engine.importing.mapping import QuestionTopic, Role
from engine.importing.reading import ImportQuestion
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


def find_questions(guess: Guess, dataset: Dataset) -> list[ImportQuestion]:
    """Return the questions that the file cannot settle, and whose answers change the figures.

    A role has at most one question about its choices. A log of ages has few columns to mistake, so it is not asked
    about its columns.
    """
    questions = list(life_table_questions(guess))
    about_life_table = {question.role for question in questions}
    about_choices: dict[Role | QuestionTopic, ImportQuestion] = {}
    for question in (*row_questions(guess, dataset), *_column_questions(guess)):
        if not question.is_about_choices:
            questions.append(question)
        elif question.role not in about_life_table:
            about_choices.setdefault(question.role, question)
    return sorted((*about_choices.values(), *questions), key=lambda question: _ORDER_OF_QUESTIONS.index(question.role))


def _column_questions(guess: Guess) -> list[ImportQuestion]:
    """Return the questions about which column fills each role, and about the unit of the downtime."""
    if not guess.is_dated_log:
        return []
    questions = [column_question(guess, role) for role in LIMITS if role != Role.DOWNTIME]
    if guess.headers(Role.DOWNTIME):
        questions += [column_question(guess, Role.DOWNTIME), downtime.unit_question(guess)]
    elif guess.headers(Role.END):
        questions.append(downtime.end_question(guess))
    else:
        questions.append(column_question(guess, Role.DOWNTIME) or downtime.unused_end_question(guess))
    return [question for question in questions if question]
