"""Asks how the downtime is meant: its unit, its end, and whether the asset really stood still."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.importing.conversion.work_words import is_no
from engine.importing.guessing.guess import LEAST_POINTS, Guess
from engine.importing.guessing.questions.roles import NO_COLUMN_LABELS, answers_that_use, worth_asking
from engine.importing.guessing.roles import downtime_hours
from engine.importing.guessing.roles.downtimes import names_a_stop
from engine.importing.guessing.survey import Candidate, ColumnProfile, Headers
from engine.importing.mapping import QuestionTopic, Role
from engine.importing.reading import Answer, ImportQuestion, quote_headers
from engine.text import phrases

_END_FLAG = "--column end=CAPTION, or --column downtime=CAPTION"
_OFFERED_END_POINTS = LEAST_POINTS[Role.END] - 1.2
_SAFE_END_POINTS = 4
_END_MARGIN = 0.5  # an end is asked about if a rival comes closer than this
_MOST_OFFERED = 2  # of the other ends, and of the columns of downtime

# Minutes are written as whole numbers, so fractions of a plausible size are hours.
_LEAST_FRACTION_SHARE = 0.2
_SHORTEST_TYPICAL_HOURS = 0.2
_LONGEST_TYPICAL_HOURS = 24

# Smaller shares of the downtime are not worth a question.
_LEAST_ADDED_SHARE = 0.25
_LEAST_RUNNING_SHARE = 0.2


def end_question(guess: Guess) -> ImportQuestion | None:
    """Return the question about downtime that is, or could be, the end minus the start. It has no column."""
    if Role.DOWNTIME in guess.mapping.settled:
        return None
    end = guess.headers(Role.END)
    durations = guess.candidates.get(Role.DOWNTIME, [])
    if not end and worth_asking(durations[:1], Role.DOWNTIME):
        return None  # that column is asked about instead
    ends = guess.candidates.get(Role.END, [])
    rivals = [rival for rival in ends if rival.headers != end and rival.points >= _OFFERED_END_POINTS][:_MOST_OFFERED]
    other_answers = [
        _answer_with_end(f"Until {quote_headers(rival.headers)}", guess, rival.headers) for rival in rivals
    ]
    other_answers += answers_that_use(guess, Role.DOWNTIME, worth_asking(durations[:_MOST_OFFERED], Role.DOWNTIME))
    if end:
        return _question_about_chosen_end(guess, rivals, other_answers)
    return _question_about_unused_end(guess, rivals[0], other_answers) if rivals else None


def _answer_with_end(label: str, guess: Guess, end: Headers) -> Answer:
    """Return the answer that gives the stops this end, or none, and so settles the downtime."""
    return Answer(label, guess.mapping.with_role(Role.END, end).with_settled(Role.DOWNTIME))


def _question_about_chosen_end(
    guess: Guess, rivals: list[Candidate], other_answers: list[Answer]
) -> ImportQuestion | None:
    start, end = map(guess.headers, (Role.START, Role.END))
    ends = guess.candidates[Role.END]
    chosen = next((candidate for candidate in ends if candidate.headers == end), Candidate(end, 0))
    is_safe = chosen.points >= _SAFE_END_POINTS and not chosen.objection and guess.failures.is_understood
    if is_safe and not any(rival.points > chosen.points - _END_MARGIN for rival in rivals):
        return None
    text = (
        f"Downtime is the time from {quote_headers(start[:1])} to {quote_headers(end[:1])}. "
        "Was the asset down all that time?"
    )
    yes = Answer("Yes", guess.mapping.with_settled(Role.DOWNTIME))
    no_downtime = _answer_with_end(NO_COLUMN_LABELS[Role.DOWNTIME], guess, end=())
    return ImportQuestion(Role.DOWNTIME, text, _END_FLAG, (yes, *other_answers, no_downtime), is_about_choices=True)


def _question_about_unused_end(guess: Guess, end: Candidate, other_answers: list[Answer]) -> ImportQuestion | None:
    start = guess.headers(Role.START)
    if end.objection and guess.failures.is_understood and not names_a_stop(guess.failures[start[0]]):
        return None
    text = (
        f"No downtime is read. Was the asset down from {quote_headers(start[:1])} to {quote_headers(end.headers[:1])}?"
    )
    if end.objection:
        text += f" That was passed over, since {end.objection}."
    no_downtime = Answer(NO_COLUMN_LABELS[Role.DOWNTIME], guess.mapping.with_settled(Role.DOWNTIME))
    return ImportQuestion(Role.DOWNTIME, text, _END_FLAG, (no_downtime, *other_answers), is_about_choices=True)


def unit_question(guess: Guess) -> ImportQuestion | None:
    """Return the question about the unit of a downtime for which the file gives none."""
    mapping = guess.mapping
    start, downtime = map(guess.headers, (Role.START, Role.DOWNTIME))
    numbers = downtime_hours.total_of(guess.failures, downtime)
    stops = numbers[numbers > 0]
    if Role.UNIT in mapping.settled or not len(stops):
        return None
    if downtime_hours.stated_unit(guess.failures, downtime, start, guess.candidates[Role.END], set()):
        return None
    unit = mapping.downtime_unit or "hours"
    may_name_an_unknown_unit = "(" in downtime[0]
    if unit == "hours" and _look_like_hours(stops) and not may_name_an_unknown_unit:
        return None
    typical = phrases.number(float(np.median(stops)))
    text = (
        f"{quote_headers(downtime)} is taken for the downtime, in {unit}. It names no unit, and {typical} is typical."
    )
    answers = tuple(
        Answer(choice.capitalize(), replace(mapping, downtime_unit=choice).with_settled(Role.UNIT))
        for choice in dict.fromkeys((unit, "hours", "minutes", "days", "seconds"))
    )
    return ImportQuestion(Role.DOWNTIME, f"{text} Is that right?", "--downtime-unit", answers)


def _look_like_hours(stops: Floats) -> bool:
    has_plausible_size = _SHORTEST_TYPICAL_HOURS <= np.median(stops) <= _LONGEST_TYPICAL_HOURS
    return bool(has_plausible_size and np.mean(stops % 1 > 0) > _LEAST_FRACTION_SHARE)


def filled_gaps_question(guess: Guess) -> ImportQuestion | None:
    """Return a question if the end minus the start fills the blanks of a downtime column, and that adds much."""
    start, end, downtime = map(guess.headers, (Role.START, Role.END, Role.DOWNTIME))
    if Role.DOWNTIME in guess.mapping.settled or not end or not downtime:
        return None
    is_recorded = downtime_hours.total_of(guess.failures, downtime) > 0
    elapsed = np.fmax(guess.failures.elapsed_hours(start, end), 0)
    recorded_hours = elapsed[is_recorded].sum()
    added_hours = elapsed[~is_recorded].sum()
    if not 0 < _LEAST_ADDED_SHARE * recorded_hours < added_hours:
        return None
    text = (
        f"Where {quote_headers(downtime)} is blank or 0, the time until {quote_headers(end[:1])} is counted "
        f"instead, which adds about {phrases.percent(added_hours / recorded_hours)}. Was the asset down then?"
    )
    yes = Answer("Yes", guess.mapping.with_settled(Role.DOWNTIME))
    only_recorded = _answer_with_end("No, only the recorded downtime", guess, end=())
    return ImportQuestion(Role.DOWNTIME, text, "--column end=", (yes, only_recorded))


def kept_running_question(guess: Guess) -> ImportQuestion | None:
    """Return a question if many hours are on rows that say that the asset did not stop. Those are no downtime."""
    survey = guess.failures
    downtime = guess.headers(Role.DOWNTIME)
    if QuestionTopic.RUNNING in guess.mapping.settled or not downtime:
        return None
    hours = np.nan_to_num(downtime_hours.total_of(survey, downtime))
    for header in survey.sample.headers:
        column = survey[header]
        if "stop" in column.terms and column.is_flag and header not in guess.mapping.excluded:
            codes_of_no = [code for code, value in enumerate(column.values) if is_no(value)]
            share = hours[np.isin(column.codes, codes_of_no)].sum() / max(hours.sum(), 1e-9)
            if _LEAST_RUNNING_SHARE <= share < 1:
                return _question_about_flag(guess, column, share)
    return None


def _question_about_flag(guess: Guess, flag: ColumnProfile, share: float) -> ImportQuestion:
    mapping = guess.mapping
    denials = tuple(filter(is_no, flag.values))
    text = (
        f"About {phrases.percent(share)} of the hours in {quote_headers(guess.headers(Role.DOWNTIME))} are on rows "
        f"in which '{flag.header}' is {denials[0]}, and they are counted as downtime. Should they be?"
    )
    only_stops = replace(mapping, excluded=mapping.excluded | {flag.header: denials})
    answers = (Answer("Yes", mapping.with_settled(QuestionTopic.RUNNING)), Answer("Leave those rows out", only_stops))
    return ImportQuestion(Role.DOWNTIME, text, f"--exclude {flag.header}={','.join(denials)}", answers)
