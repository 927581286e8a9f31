"""Asks which rows are failures: idle shifts, planned work, repeats, and rows that count several failures."""

from dataclasses import replace

import numpy as np

from engine.importing.guessing import repeats
from engine.importing.guessing.guess import Guess
from engine.importing.guessing.questions.downtime import filled_gaps_question, kept_running_question
from engine.importing.guessing.questions.roles import choice_question
from engine.importing.guessing.questions.unsure_types import unfamiliar_types_question
from engine.importing.guessing.roles.planned_work import AT_REGULAR_INTERVALS, planned_share, planned_sign
from engine.importing.mapping import Layout, Mapping, Merge, QuestionTopic, Role
from engine.importing.reading import Answer, ImportQuestion, quote_headers
from engine.log.dataset import Dataset
from engine.log.quality import stoppages
from engine.text import phrases

# Smaller shares or numbers of rows are not worth a question.
_LEAST_IDLE_SHARE = 0.1
_LEAST_PLANNED_SHARE = 0.1
_LEAST_UNREADABLE_SHARE = 0.3
_LEAST_SHARE_OF_REPEATED_ORDERS = 0.05
_FEWEST_REPEATED_ORDERS = 2
_LEAST_SHARE_OF_DUPLICATES = 0.2
_FEWEST_DUPLICATES = 5

_TOPICS_OF_OTHER_WORK = ("preventive", "upkeep", "maintenance")
_WORDS_IN_A_NAME = 2  # a failure mode with more is a note, in which 'Service' is work and no cause

_FEWEST_DESCRIPTIONS = 10
_FEWEST_ROWS_FOR_INTERVALS = 30
_FEWEST_COLUMNS_FOR_DUPLICATES = 4  # with fewer, two failures may well have equal rows
_MOST_FAILURES_FOR_DUPLICATES = 200_000  # the search would delay the import of a larger log


def row_questions(guess: Guess, dataset: Dataset) -> list[ImportQuestion]:
    """Return the questions about which rows count."""
    questions = []
    if guess.mapping.layout is not Layout.LIVES:
        questions.append(unfamiliar_types_question(guess))
    if guess.is_dated_log:
        questions += [
            _idle_rows_question(guess),
            _planned_work_question(guess),
            _repeats_question(guess, dataset),
            filled_gaps_question(guess),
            kept_running_question(guess),
            _count_question(guess, dataset),
            _unreadable_rows_question(guess, dataset),
        ]
    return [question for question in questions if question]


def _idle_rows_question(guess: Guess) -> ImportQuestion | None:
    """Return the question whether rows without downtime are failures, in a log with a row for every shift."""
    mapping = guess.mapping
    if QuestionTopic.IDLE in mapping.settled:
        return None
    count_all = replace(mapping, needs_downtime=False).with_settled(QuestionTopic.IDLE)
    skip_idle = replace(mapping, needs_downtime=True).with_settled(QuestionTopic.IDLE)
    if mapping.needs_downtime:
        if len(mapping.headers(Role.DOWNTIME)) != 1:
            return None  # with a column of hours per cause, a row without any is surely no failure
        text = "Rows with no downtime are left out. Did nothing fail in them?"
        answers = (Answer("Yes", skip_idle), Answer("They are failures too", count_all))
        return ImportQuestion(Role.TYPE, text, "--no-needs-downtime", answers)
    if not _may_have_idle_rows(guess):
        return None
    text = "Nearly every machine has a row for every day. Is each row a failure?"
    answers = (Answer("Yes", count_all), Answer("Only those with downtime", skip_idle))
    return ImportQuestion(Role.TYPE, text, "--needs-downtime", answers)


def _may_have_idle_rows(guess: Guess) -> bool:
    start, asset, downtime = map(guess.headers, (Role.START, Role.ASSET, Role.DOWNTIME))
    if not downtime or any(map(guess.headers, (Role.TYPE, Role.ORDER, Role.COUNT))):
        return False
    has_gaps = _LEAST_IDLE_SHARE < repeats.share_without_downtime(guess.failures, downtime) < 1
    return has_gaps and repeats.is_daily_register(guess.failures, start, asset)


def _planned_work_question(guess: Guess) -> ImportQuestion | None:
    """Return a question if no column gives the work type, and the descriptions or the dates look like planned work."""
    mapping = guess.mapping
    survey = guess.failures
    if Role.TYPE in mapping.settled or mapping.headers(Role.TYPE) or mapping.needs_downtime:
        return None
    start, asset, description = map(mapping.headers, (Role.START, Role.ASSET, Role.DESCRIPTION))
    every_row = np.ones(len(survey.sample), dtype=bool)
    texts = (*description[:1], *mapping.headers(Role.MODE)[:1]) if survey.row_count >= _FEWEST_DESCRIPTIONS else ()
    for header in texts:
        share = planned_share(survey[header], every_row, _TOPICS_OF_OTHER_WORK)
        if share >= _LEAST_PLANNED_SHARE and (header in description or survey[header].mean_words > _WORDS_IN_A_NAME):
            text = (
                f"In {quote_headers((header,))}, {phrases.percent(share)} of the rows speak of services or checks. "
                "Are they breakdowns?"
            )
            return choice_question(guess, Role.TYPE, text, f"--column type={header}")
    is_long_enough = survey.row_count >= _FEWEST_ROWS_FOR_INTERVALS
    if is_long_enough and planned_sign(survey, every_row, start, asset) == AT_REGULAR_INTERVALS:
        text = "The rows come at regular intervals, as planned work does. Are they breakdowns?"
        all_failures = Answer("They are all breakdowns", mapping.with_settled(Role.TYPE))
        return ImportQuestion(Role.TYPE, text, "--column type=CAPTION", (all_failures,))
    return None


def _repeats_question(guess: Guess, dataset: Dataset) -> ImportQuestion | None:
    """Return the question whether several rows are one failure."""
    mapping = guess.mapping
    if Role.ORDER in mapping.settled or mapping.merge is Merge.ORDER:
        return None
    if mapping.merge is Merge.IDENTICAL:
        text = "Every row comes twice, so the repeats are left out. Is that right?"
        answers = (_merging("Yes", mapping, Merge.IDENTICAL), _merging("Count them all", mapping, Merge.NONE))
        return ImportQuestion(Role.ORDER, text, "--merge none", answers)
    failure_count = int(np.count_nonzero(dataset.usable & dataset.is_failure))
    if mapping.headers(Role.ORDER):
        return _repeated_orders_question(mapping, dataset, failure_count)
    has_enough_columns = len(guess.survey.sample.headers) >= _FEWEST_COLUMNS_FOR_DUPLICATES
    if has_enough_columns and failure_count <= _MOST_FAILURES_FOR_DUPLICATES:
        return _duplicates_question(mapping, dataset, failure_count)
    return None


def _repeated_orders_question(mapping: Mapping, dataset: Dataset, failure_count: int) -> ImportQuestion | None:
    repeat_count = len(stoppages.followers(stoppages.leaders_by_order(dataset)))
    if repeat_count < max(_LEAST_SHARE_OF_REPEATED_ORDERS * failure_count, _FEWEST_REPEATED_ORDERS):
        return None
    text = (
        f"{phrases.counted(repeat_count, 'row')} of {failure_count:,} repeat a number in "
        f"{quote_headers(mapping.headers(Role.ORDER))}. Is each row a separate failure?"
    )
    answers = (
        _merging("Each row is a failure", mapping, Merge.NONE),
        _merging("Each order is one failure", mapping, Merge.ORDER),
    )
    return ImportQuestion(Role.ORDER, text, "--merge order", answers)


def _duplicates_question(mapping: Mapping, dataset: Dataset, failure_count: int) -> ImportQuestion | None:
    repeat_count = len(stoppages.followers(stoppages.leaders_of_duplicates(dataset)))
    if repeat_count < max(_LEAST_SHARE_OF_DUPLICATES * failure_count, _FEWEST_DUPLICATES):
        return None
    text = f"{repeat_count:,} rows are the same as an earlier one. Are they separate events?"
    answers = (_merging("Yes", mapping, Merge.NONE), _merging("Leave the repeats out", mapping, Merge.IDENTICAL))
    return ImportQuestion(Role.ORDER, text, "--merge identical", answers)


def _merging(label: str, mapping: Mapping, merge: Merge) -> Answer:
    return Answer(label, replace(mapping, merge=merge).with_settled(Role.ORDER))


def _count_question(guess: Guess, dataset: Dataset) -> ImportQuestion | None:
    """Return a question if a column multiplies the failures, and its header does not say that it counts failures."""
    count = guess.headers(Role.COUNT)
    if Role.COUNT in guess.mapping.settled or not count:
        return None
    if "failure" in guess.survey[count[0]].terms or not (dataset.events["count"] > 1).any():
        return None
    text = f"{quote_headers(count)} is taken for the number of failures in each row. Is it?"
    yes = Answer("Yes", guess.mapping.with_settled(Role.COUNT))
    return ImportQuestion(
        Role.COUNT, text, "--column count=", (yes, Answer("Each row is one", guess.mapping.with_role(Role.COUNT, ())))
    )


def _unreadable_rows_question(guess: Guess, dataset: Dataset) -> ImportQuestion | None:
    """Return a question about the date if many rows cannot be read. The wrong column is the usual reason."""
    if Role.START in guess.mapping.settled:
        return None
    unreadable = dataset.unreadable.sum()
    if unreadable <= _LEAST_UNREADABLE_SHARE * (dataset.usable.sum() + unreadable):
        return None
    rows = phrases.counted(unreadable, "row")
    text = f"{rows} cannot be read. Is {quote_headers(guess.headers(Role.START))} the date of each failure?"
    return choice_question(guess, Role.START, text)
