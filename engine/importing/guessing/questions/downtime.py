"""Asks how the downtime is meant: its unit, its end, and whether the asset really stood still."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.importing.conversion.work_words import is_no
from engine.importing.guessing.choices import offered_ends
from engine.importing.guessing.guess import Guess
from engine.importing.guessing.questions.roles import choice_question
from engine.importing.guessing.roles import downtime_hours
from engine.importing.guessing.survey import Candidate, ColumnProfile
from engine.importing.mapping import QuestionTopic, Role
from engine.importing.reading import Answer, ImportQuestion, quote_headers
from engine.text import phrases

_END_FLAG = "--column end=CAPTION, or --column downtime=CAPTION"
_SAFE_END_POINTS = 4
_END_MARGIN = 0.5  # an end is asked about if a rival comes closer than this

# Minutes are written as whole numbers, so fractions of a plausible size are hours.
_LEAST_FRACTION_SHARE = 0.2
_SHORTEST_TYPICAL_HOURS = 0.2
_LONGEST_TYPICAL_HOURS = 24

# Smaller shares of the downtime are not worth a question.
_LEAST_ADDED_SHARE = 0.25
_LEAST_RUNNING_SHARE = 0.2


def end_question(guess: Guess) -> ImportQuestion | None:
    """Return the question about a downtime that is the end minus the start, unless that is safe."""
    if Role.DOWNTIME in guess.mapping.settled:
        return None
    start, end = map(guess.headers, (Role.START, Role.END))
    ends = offered_ends(guess)
    chosen = next((candidate for candidate in ends if candidate.headers == end), Candidate(end, 0))
    is_safe = chosen.points >= _SAFE_END_POINTS and not chosen.objection and guess.failures.is_understood
    if is_safe and not any(rival is not chosen and rival.points > chosen.points - _END_MARGIN for rival in ends):
        return None
    text = f"Downtime runs from {quote_headers(start[:1])} to {quote_headers(end[:1])}. Was the machine down that long?"
    return choice_question(guess, Role.DOWNTIME, text, _END_FLAG)


def unused_end_question(guess: Guess) -> ImportQuestion | None:
    """Return the question about an end that is not read. Only the site knows if the stop lasted until then."""
    ends = offered_ends(guess)
    if Role.DOWNTIME in guess.mapping.settled or not ends:
        return None
    text = f"No downtime is read. Was the machine down until {quote_headers(ends[0].headers[:1])}?"
    if ends[0].objection:
        text += f" {ends[0].objection.capitalize()}."
    return choice_question(guess, Role.DOWNTIME, text, _END_FLAG)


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
    text = f"{quote_headers(downtime)} names no unit, and {typical} is typical. Is it in {unit}?"
    answers = tuple(
        Answer(choice.capitalize(), replace(mapping, downtime_unit=choice).with_settled(Role.UNIT))
        for choice in dict.fromkeys((unit, "hours", "minutes", "days", "seconds"))
    )
    return ImportQuestion(Role.DOWNTIME, text, "--downtime-unit", answers)


def _look_like_hours(stops: Floats) -> bool:
    has_plausible_size = _SHORTEST_TYPICAL_HOURS <= np.median(stops) <= _LONGEST_TYPICAL_HOURS
    return bool(has_plausible_size and np.mean(stops % 1 > 0) > _LEAST_FRACTION_SHARE)


def filled_gaps_question(guess: Guess) -> ImportQuestion | None:
    """Return a question if the end minus the start fills the blanks of a downtime column, and that adds much."""
    start, end, downtime = map(guess.headers, (Role.START, Role.END, Role.DOWNTIME))
    if not {Role.DOWNTIME, Role.END}.isdisjoint(guess.mapping.settled) or not end or not downtime:
        return None
    is_recorded = downtime_hours.total_of(guess.failures, downtime) > 0
    elapsed = np.fmax(guess.failures.elapsed_hours(start, end), 0)
    recorded_hours = elapsed[is_recorded].sum()
    added_hours = elapsed[~is_recorded].sum()
    if not 0 < _LEAST_ADDED_SHARE * recorded_hours < added_hours:
        return None
    text = (
        f"Where {quote_headers(downtime)} is blank or 0, the time until {quote_headers(end[:1])} is counted. "
        f"That adds {phrases.percent(added_hours / recorded_hours)}. Was the machine down then?"
    )
    yes = Answer("Yes", guess.mapping.with_settled(Role.END))
    only_recorded = Answer("No, only the recorded downtime", guess.mapping.with_role(Role.END, ()))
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
    text = f"'{flag.header}' is {denials[0]} for {phrases.percent(share)} of the hours. Are those hours downtime?"
    only_stops = replace(mapping, excluded=mapping.excluded | {flag.header: denials})
    answers = (Answer("Yes", mapping.with_settled(QuestionTopic.RUNNING)), Answer("Leave those rows out", only_stops))
    return ImportQuestion(Role.DOWNTIME, text, f"--exclude {flag.header}={','.join(denials)}", answers)
