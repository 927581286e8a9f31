"""Asks the user what a table of ages cannot settle: lives or repairs, which code is a failure, and the like.

Each function named `_ask_...` returns one question, or None. Its first answer is the reading that is in use.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from engine.importing.conversion.work_types import has_life_codes
from engine.importing.guessing.guess import Guess
from engine.importing.guessing.headers import is_understood
from engine.importing.guessing.questions.unsure_types import WorkType, describe_work_types, list_work_types
from engine.importing.guessing.survey import ColumnProfile, Headers
from engine.importing.life_tables.codes import FAILED_MEANINGS, are_codes, life_terms, read_status_coding
from engine.importing.life_tables.guessing.age_pairs import shows_intervals
from engine.importing.life_tables.guessing.cells import (
    MAJORITY,
    column_with_role,
    has_any_role,
    has_blanks,
    has_censoring_marks,
    has_term,
    holds_ages,
    is_row_numbering,
)
from engine.importing.life_tables.guessing.layout import LayoutGuess, guess_lives_or_repairs
from engine.importing.life_tables.guessing.life_length import FOLLOW_UP_POINTS, life_length_candidates
from engine.importing.life_tables.guessing.roles import inspection_evidence, status_at_end_of_test
from engine.importing.life_tables.removals import are_removal_reasons
from engine.importing.mapping import SECOND_COUNT_ROLES, TIMING_LABELS, Layout, Mapping, QuestionTopic, Role, Timing
from engine.importing.reading import Answer, ImportQuestion, quote_headers
from engine.text import phrases
from engine.text.normalizing import normalize_words
from engine.text.word_lists import word_set

_LAYOUT_ANSWERS = {Layout.LIVES: "Each row is a life of its own", Layout.EVENTS: "They are repairs, at running totals"}
_REMOVAL_LABELS = {"failure": "failed", "preventive": "taken out unfailed"}
_FIRST_AGE_LABELS = {
    Role.SINCE: "the age at which observation began",
    Role.LAST_GOOD: "the age at which it was last seen working",
    Role.FITTED: "the meter's reading when it was fitted",
}
_MAX_ALTERNATIVES = 3  # answers beside the first
_MAX_REASONS_OFFERED = 4

_STATUS_VALUE_COUNTS = (2, 3)  # a blank counts as a value
_MAX_CATEGORIES = 3  # a column with so few values is no age; a table with so few rows shows no pattern
_MIN_SHARE_OF_AGE = 0.3  # numbers that are all far below the age measure something else
_MIN_SHARE_OF_GROUPED_ROWS = 0.3
_CLOSE_RIVAL_POINTS = 0.6
_MAX_NARROW_TABLE_COLUMNS = 4
_HIGHEST_CATEGORY_NUMBER = 4  # whole numbers up to it are more likely a group or a grade than a count


def life_table_questions(guess: Guess) -> Iterator[ImportQuestion]:
    """Yield the questions about a table of ages or lives that the user has not answered yet."""
    if guess.mapping.as_version_1:
        return
    for topic, ask in _possible_questions(guess.mapping).items():
        if topic not in guess.mapping.settled and (question := ask(guess)):
            yield question


def _possible_questions(mapping: Mapping) -> dict[Role | QuestionTopic, Callable[[Guess], ImportQuestion | None]]:
    """Return the questions that fit the layout, in order. Each is listed under its topic in `mapping.settled`."""
    has_one_age = len(mapping.headers(Role.AGE)) == 1
    questions: dict[Role | QuestionTopic, Callable[[Guess], ImportQuestion | None]] = {}
    if mapping.layout is Layout.LIVES and has_one_age:
        questions = {
            QuestionTopic.LAYOUT: _ask_lives_or_repairs,
            QuestionTopic.CODING: _ask_which_code_failed,
            Role.TYPE: _ask_about_unused_status,
            QuestionTopic.FIRST_AGE: _ask_about_first_age,
            QuestionTopic.TIMING: _ask_when_units_failed,
            Role.AGE: _ask_which_age,
            Role.COUNT: _ask_about_unused_count,
            QuestionTopic.REASONS: _ask_about_unfamiliar_reasons,
        }
    elif mapping.layout is Layout.LIVES:
        questions = {
            QuestionTopic.LAYOUT: _ask_about_dated_lives,
            QuestionTopic.CODING: _ask_which_code_failed,
            QuestionTopic.REASONS: _ask_about_unfamiliar_reasons,
        }
    elif mapping.layout in (Layout.EVENTS, Layout.STRETCHES) and has_one_age:
        questions = {QuestionTopic.LAYOUT: _ask_lives_or_repairs, QuestionTopic.CODING: _ask_which_code_failed}
    return questions | {QuestionTopic.RUNNING_TOTALS: _ask_about_running_totals}


def _ask_lives_or_repairs(guess: Guess) -> ImportQuestion | None:
    mapping = guess.mapping
    if mapping.layout is Layout.STRETCHES:
        return None
    if guess_lives_or_repairs(guess.survey, mapping) == LayoutGuess(mapping.layout, is_uncertain=False):
        return None
    age = quote_headers(mapping.headers(Role.AGE))
    if mapping.layout is Layout.LIVES:
        text = f"Each row is taken for a unit of its own, which lived for {age}. Or is this a log of repairs?"
    else:
        machine = "its machine" if mapping.headers(Role.ASSET) else "one machine"
        text = f"Each row is taken for a repair of {machine}, at the running total in {age}. Or is it a unit's life?"
    labels = {mapping.layout: _LAYOUT_ANSWERS[mapping.layout]} | _LAYOUT_ANSWERS
    if not mapping.headers(Role.TYPE):
        labels[Layout.GAPS] = "They are times between repairs"
    answers = [
        Answer(label, replace(mapping, layout=layout).with_settled(QuestionTopic.LAYOUT))
        for layout, label in labels.items()
    ]
    return ImportQuestion(QuestionTopic.LAYOUT, text, f"--layout {' or '.join(labels)}", tuple(answers))


def _ask_about_dated_lives(guess: Guess) -> ImportQuestion | None:
    mapping = guess.mapping
    start = mapping.headers(Role.START)
    end = mapping.headers(Role.END)
    if not end:
        return None
    span = f"from {quote_headers(start)} to {quote_headers(end)}"
    text = f"Each row is taken for the life of one unit, {span}. Is that right?"
    columns: dict[Role, Headers] = {
        role: headers for role, headers in mapping.columns.items() if role not in (Role.END, Role.LAST_GOOD)
    }
    as_log = replace(mapping, layout=Layout.EVENTS, columns=columns | {Role.START: end, Role.SINCE: start})
    answers = (
        Answer("Yes", mapping.with_settled(QuestionTopic.LAYOUT)),
        Answer("It is a log of repairs", as_log.with_settled(QuestionTopic.LAYOUT)),
    )
    return ImportQuestion(QuestionTopic.LAYOUT, text, "--layout lives or events", answers)


def _ask_which_code_failed(guess: Guess) -> ImportQuestion | None:
    mapping = guess.mapping
    statuses = sorted(list_work_types(guess), key=lambda status: status.value)
    values = [status.value for status in statuses]
    if not statuses or mapping.failure_types or not has_life_codes(values, mapping):
        return None
    if (mapping.layout is Layout.LIVES and are_removal_reasons(values, mapping)) or _coding_is_certain(guess, statuses):
        return None
    failed = [status for status in statuses if status.meaning in FAILED_MEANINGS]
    running = [status for status in statuses if status.meaning == "running"]
    sides = {"failed": failed, "still running": running}
    clauses = [f"{describe_work_types(side)} is taken for {label}" for label, side in sides.items() if side]
    text = f"In {quote_headers(mapping.headers(Role.TYPE))}, {' and '.join(clauses)}. Is that the right way round?"
    alternatives = _other_codings(mapping, statuses, failed, running)[:_MAX_ALTERNATIVES]
    yes = Answer("Yes", mapping.with_settled(QuestionTopic.CODING))
    return ImportQuestion(Role.TYPE, text, "--failure-types A,B", (yes, *alternatives))


def _coding_is_certain(guess: Guess, statuses: list[WorkType]) -> bool:
    """Return whether the codes have their usual meaning, and the header or the end of a test confirms it."""
    mapping = guess.mapping
    values = [status.value for status in statuses]
    usual = read_status_coding(values, mapping)
    for status in statuses:
        is_decided_by_date = not status.value and mapping.headers(Role.END)
        usual_meaning = usual.meaning_of.get(status.value, status.meaning)
        if status.meaning not in (usual_meaning, "preventive") and not is_decided_by_date:
            return False
    survivors = status_at_end_of_test(guess.survey, mapping) if are_codes(values) else None
    if survivors is None:
        return usual.is_certain
    ages_agree = any(status.value == survivors and status.meaning == "running" for status in statuses)
    return ages_agree and (usual.is_certain or "status" in life_terms(mapping.headers(Role.TYPE)[0]))


def _other_codings(
    mapping: Mapping, statuses: list[WorkType], failed: list[WorkType], running: list[WorkType]
) -> list[Answer]:
    """Return the answers that read the codes another way. Two codes are swapped; of more, one marks the survivors."""

    def answer(label: str, meaning_of: dict[str, str]) -> Answer:
        recoded = replace(mapping, work_types=mapping.work_types | meaning_of)
        return Answer(label, recoded.with_settled(QuestionTopic.CODING))

    answers = []
    if running and len(statuses) <= 2:
        for chosen in running:
            swapped = {status.value: "failure" if status is chosen else "running" for status in statuses}
            answers.append(answer(f"No, {chosen.value or 'blank'} is failed", swapped))
    else:
        for chosen in failed:
            swapped = {status.value: "failure" for status in running} | {chosen.value: "running"}
            answers.append(answer(f"No, {chosen.value or 'blank'} is still running", swapped))
    return answers


def _ask_about_unfamiliar_reasons(guess: Guess) -> ImportQuestion | None:
    """Return a question whose other answers each settle one reason. It then comes again for the rest."""
    mapping = guess.mapping
    reasons = list_work_types(guess)
    unsure = [reason for reason in reasons if not reason.is_sure]
    if len(reasons) <= 1 or not unsure:
        return None
    clauses = []
    for meaning, label in _REMOVAL_LABELS.items():
        if side := [reason for reason in unsure if reason.meaning == meaning]:
            clauses.append(f"{describe_work_types(side)} as {label}")
    column = quote_headers(mapping.headers(Role.TYPE))
    text = f"From {column}, units are counted so: {', and '.join(clauses)}. Is that right?"
    choices = {"Yes": {reason.value: reason.meaning for reason in unsure}}
    for reason in unsure[:_MAX_REASONS_OFFERED]:
        opposite = "preventive" if reason.meaning == "failure" else "failure"
        label = f"{phrases.shortened(reason.value, 25) or 'Blank'}: {_REMOVAL_LABELS[opposite]}"
        choices[label] = {reason.value: opposite}
    answers = [
        Answer(label, replace(mapping, work_types=mapping.work_types | meaning_of))
        for label, meaning_of in choices.items()
    ]
    return ImportQuestion(Role.TYPE, text, "--failure-types A,B", tuple(answers))


def _ask_about_unused_status(guess: Guess) -> ImportQuestion | None:
    """Return a question about any column that could be a status. Survivors counted as failures spoil every figure."""
    mapping = guess.mapping
    if _shows_survivors(guess):
        return None
    unused = guess.survey.columns(guess.taken_headers() - set(mapping.headers(Role.DESCRIPTION)))
    columns = list(filter(_may_be_status, unused))[:_MAX_ALTERNATIVES]
    if not columns:
        return None
    values = phrases.listing([phrases.shortened(value, 20) for value in columns[0].values], joiner="or")
    text = f"Every unit is counted as failed. Does '{columns[0].header}' ({values}) say which are still running?"
    answers = [Answer("All have failed", mapping.with_settled(Role.TYPE))]
    answers += [Answer(f"Use '{column.header}'", mapping.with_role(Role.TYPE, (column.header,))) for column in columns]
    return ImportQuestion(Role.TYPE, text, "--column type=CAPTION", tuple(answers))


def _shows_survivors(guess: Guess) -> bool:
    """Return whether the table already tells survivors from failures: by a role, by marks, or by blank modes."""
    roles = guess.mapping.columns
    if has_any_role(roles, Role.TYPE, Role.LAST_GOOD, Role.RUNNING_AGE, Role.UNTIL, *SECOND_COUNT_ROLES):
        return True
    modes = column_with_role(guess.survey, roles, Role.MODE)
    return has_censoring_marks(guess.survey[roles[Role.AGE][0]]) or (modes is not None and has_blanks(modes))


def _may_be_status(column: ColumnProfile) -> bool:
    """Return whether a column has two or three codes or words, and its header does not say that they are a group."""
    value_count = len(column.values) + 1 if has_blanks(column) else len(column.values)
    if value_count not in _STATUS_VALUE_COUNTS or len(column.cells) <= _MAX_CATEGORIES:
        return False
    is_measurement = not are_codes(column.values) and column.kinds.numbers >= MAJORITY
    return not is_measurement and column.terms.isdisjoint({"model", "place", "line", "shift", "person"})


def _ask_about_first_age(guess: Guess) -> ImportQuestion | None:
    """Return a question about an earlier age. It may open an interval, be a late entry, or be a meter's reading."""
    mapping = guess.mapping
    roles = [role for role in _FIRST_AGE_LABELS if mapping.headers(role)]
    if len(roles) > 1 or any(role in mapping.settled for role in _FIRST_AGE_LABELS):
        return None
    age = guess.survey[mapping.headers(Role.AGE)[0]]
    if roles:
        first = guess.survey[mapping.headers(roles[0])[0]]
        if _first_age_is_clear(guess, first, age):
            return None
        text = f"'{first.header}' is taken for {_FIRST_AGE_LABELS[roles[0]]}. Is that right?"
    else:
        unused = [column for column in guess.survey.columns(guess.taken_headers()) if _may_be_earlier_age(column, age)]
        if not unused:
            return None
        first = unused[0]
        text = (
            f"'{first.header}' is not used, though it never exceeds '{age.header}'. Is it an earlier age of the unit?"
        )
    answers = [Answer("Yes" if roles else "No", mapping.with_settled(QuestionTopic.FIRST_AGE))]
    for role, label in _FIRST_AGE_LABELS.items():
        if role not in roles:
            answers.append(Answer(f"It is {label}", mapping.with_role(role, (first.header,))))
    flag = "--column since=CAPTION, last_good=CAPTION or fitted=CAPTION"
    return ImportQuestion(roles[0] if roles else Role.SINCE, text, flag, tuple(answers))


def _first_age_is_clear(guess: Guess, first: ColumnProfile, age: ColumnProfile) -> bool:
    """Return whether the header names the first age's role, or the cells show intervals. A plain Start does neither."""
    if has_term(first, "entry", "last_good", "bound", "fitted"):
        return True
    status = column_with_role(guess.survey, guess.mapping.columns, Role.TYPE)
    return shows_intervals(first, age, status.values if status else [])


def _may_be_earlier_age(column: ColumnProfile, age: ColumnProfile) -> bool:
    """Return whether a column has varied numbers that come near the age but never exceed it, and no other meaning."""
    if not holds_ages(column) or len(column.values) <= _MAX_CATEGORIES or is_row_numbering(column):
        return False
    if (column.numbers > age.numbers).any() or not (column.numbers > _MIN_SHARE_OF_AGE * age.numbers).any():
        return False
    return not is_understood(column.header) or has_term(column, "age", "lower")


def _ask_when_units_failed(guess: Guess) -> ImportQuestion | None:
    mapping = guess.mapping
    if _ages_have_bounds(guess) or (mapping.timing is Timing.EXACT and not _failures_come_in_groups(guess)):
        return None
    when = TIMING_LABELS[mapping.timing].lower()
    age = quote_headers(mapping.headers(Role.AGE))
    text = f"The failures beside each age in {age} are taken to have happened {when}. Did they?"
    evidence = inspection_evidence(guess.survey, mapping)
    if evidence.are_same_units and mapping.timing is Timing.BETWEEN:
        text = f"The same units are taken to be inspected again in each row. {text}"
    elif mapping.headers(Role.INSPECTED) and mapping.timing is Timing.BEFORE:
        text = f"Each row is taken for other units, inspected only once. {text}"
    timings = [mapping.timing, *(timing for timing in Timing if timing is not mapping.timing)]
    if not evidence.may_be_same_units:
        timings.remove(Timing.BETWEEN)
    answers = [
        Answer(TIMING_LABELS[timing], replace(mapping, timing=timing).with_settled(QuestionTopic.TIMING))
        for timing in timings
    ]
    return ImportQuestion(Role.LAST_GOOD, text, "--failed-when exact, between or before", tuple(answers))


def _ages_have_bounds(guess: Guess) -> bool:
    """Return whether a second age or a mark already says between which ages each unit failed."""
    return bool(guess.headers(Role.LAST_GOOD)) or has_censoring_marks(guess.survey[guess.headers(Role.AGE)[0]])


def _failures_come_in_groups(guess: Guess) -> bool:
    """Return whether many rows count several failures. Failures at one age were probably found at an inspection."""
    roles = guess.mapping.columns
    count = column_with_role(guess.survey, roles, Role.COUNT)
    if not count or not has_term(count, "failed") or has_any_role(roles, Role.TYPE, Role.RUNNING_AGE):
        return False
    return bool(np.mean(count.numbers > 1) > _MIN_SHARE_OF_GROUPED_ROWS)


def _ask_which_age(guess: Guess) -> ImportQuestion | None:
    mapping = guess.mapping
    if has_any_role(mapping.columns, Role.LAST_GOOD, Role.RUNNING_AGE):
        return None
    age = mapping.headers(Role.AGE)
    rivals = _rival_ages(guess)[:_MAX_ALTERNATIVES]
    if not rivals:
        return None
    text = f"{quote_headers(age)} is taken for the length of each life. Or is it {quote_headers(rivals[0])}?"
    answers = [Answer(quote_headers(headers), mapping.with_role(Role.AGE, headers)) for headers in (age, *rivals)]
    return ImportQuestion(Role.AGE, text, "--column age=CAPTION", tuple(answers))


def _rival_ages(guess: Guess) -> list[Headers]:
    """Return the columns that have nearly as many points as the chosen age. A plain 'time' has no rivals."""
    age = guess.headers(Role.AGE)
    columns = list(filter(holds_ages, guess.survey.columns(guess.taken_headers(Role.AGE))))
    candidates = life_length_candidates(guess.survey, columns, guess.mapping.columns)
    points_of = {candidate.headers: candidate.points for candidate in candidates}
    chosen_points = points_of.pop(age, np.inf)
    if chosen_points == FOLLOW_UP_POINTS:
        return []
    if _may_be_covariate(age[0]):
        for column in columns:
            if (column.header,) != age and has_term(column, "age"):
                points_of[column.header,] = chosen_points
    return [headers for headers, points in points_of.items() if points > chosen_points - _CLOSE_RIVAL_POINTS]


def _may_be_covariate(age_header: str) -> bool:
    """Return whether the header is a bare Age. That may be a patient's, or a machine's when the part was fitted."""
    return normalize_words(age_header) in word_set("vague_age_headers")


def _ask_about_unused_count(guess: Guess) -> ImportQuestion | None:
    mapping = guess.mapping
    if has_any_role(mapping.columns, Role.COUNT, Role.ASSET):
        return None
    unused = [column for column in guess.survey.columns(guess.taken_headers()) if _may_be_count(guess, column)]
    if not unused:
        return None
    header = unused[0].header
    text = f"Each row is counted as one unit. Is '{header}' the number of units that it stands for?"
    answers = (Answer("No", mapping.with_settled(Role.COUNT)), Answer("Yes", mapping.with_role(Role.COUNT, (header,))))
    return ImportQuestion(Role.COUNT, text, "--column count=CAPTION", answers)


def _may_be_count(guess: Guess, column: ColumnProfile) -> bool:
    """Return whether whole numbers have the header of a count, or run from 1 upwards in a narrow table."""
    if not column.holds_integers or is_row_numbering(column):
        return False
    if has_term(column, "count"):
        return True
    if is_understood(column.header) or len(guess.survey.sample.headers) > _MAX_NARROW_TABLE_COLUMNS:
        return False
    return bool(np.nanmin(column.numbers) == 1 and np.nanmax(column.numbers) > _HIGHEST_CATEGORY_NUMBER)


def _ask_about_running_totals(guess: Guess) -> ImportQuestion | None:
    mapping = guess.mapping
    if not mapping.running_totals:
        return None
    text = "The numbers of failures only ever grow, so they are taken for totals to date. Are they?"
    settled = mapping.with_settled(QuestionTopic.RUNNING_TOTALS)
    answers = (Answer("Yes", settled), Answer("No, each is its own period's", replace(settled, running_totals=False)))
    return ImportQuestion(Role.COUNT, text, "--no-running-totals", answers)
