"""A few values of a column or a role, by which the user sees whether it is the right one."""

from datetime import datetime, time

from engine.importing.cells.typed import LocaleConventions, value_text
from engine.importing.cells.values import read_text
from engine.importing.guessing.guess import Guess
from engine.importing.guessing.roles.downtime_hours import stated_unit
from engine.importing.guessing.survey import MOST, Headers, Survey, without_nan
from engine.importing.mapping import Role
from engine.text import phrases

_MINUTES_PER_DAY = 24 * 60

# The examples beside each role have to fit on one line.
_EXAMPLES_SHOWN = 4
_MAX_EXAMPLE_LENGTH = 40  # characters
_MAX_COLUMNS_IN_AN_EXAMPLE = 3
_ROWS_SEARCHED_FOR_EXAMPLES = 400


def examples_by_role(guess: Guess) -> dict[Role, str]:
    """Return a few different values of each role, as one text. The work type's are from all rows."""
    examples: dict[Role, str] = {}
    for role, headers in guess.mapping.columns.items():
        if role in (Role.START, Role.END) and guess.is_dated_log:
            examples[role] = _first_different(_moments_as_read(guess, role))
        else:
            examples[role] = examples_of_columns(guess.survey if role == Role.TYPE else guess.failures, headers)
    if unit := unit_of_bare_downtime(guess):
        examples[Role.DOWNTIME] = f"In {unit}: {examples[Role.DOWNTIME]}"
    return examples


def examples_of_columns(survey: Survey, headers: Headers) -> str:
    """Return a few different values of these columns as they are written, as one text."""
    shown_headers = headers[:_MAX_COLUMNS_IN_AN_EXAMPLE]
    columns = [survey.sample.columns[header][:_ROWS_SEARCHED_FOR_EXAMPLES] for header in shown_headers]
    texts = []
    for row in zip(*columns, strict=True):
        cell_texts = [read_text(_rounded(cell)) for cell in row]
        texts.append(" ".join(text for text in cell_texts if text))
    return _first_different(texts)


def _first_different(texts: list[str]) -> str:
    different_texts = [text for text in dict.fromkeys(texts) if text][:_EXAMPLES_SHOWN]
    return ";  ".join(phrases.shortened(" ".join(text.split()), _MAX_EXAMPLE_LENGTH) for text in different_texts)


def _moments_as_read(guess: Guess, role: Role) -> list[str]:
    """Return the first starts or ends of the failures, to the minute. A swapped day and month would show here."""
    start = guess.headers(Role.START)
    moments = guess.failures.moments(start)
    if role == Role.END:
        moments = moments + guess.failures.elapsed_hours(start, guess.headers(Role.END)) / 24
    moments = without_nan(moments)[:_ROWS_SEARCHED_FOR_EXAMPLES]
    return [
        value_text(round(moment * _MINUTES_PER_DAY) / _MINUTES_PER_DAY, True, LocaleConventions()) for moment in moments
    ]


def unit_of_bare_downtime(guess: Guess) -> str:
    """Return the unit in which a dated log's downtime is read if its cells are bare numbers, and otherwise ""."""
    start = guess.headers(Role.START)
    downtime = guess.headers(Role.DOWNTIME)
    if not start or not downtime or Role.END not in guess.candidates:
        return ""
    ends = guess.candidates[Role.END]
    unit = guess.mapping.downtime_unit or stated_unit(guess.failures, downtime, start, ends, set()) or "hours"
    return unit if guess.failures[downtime[0]].kinds.numbers > MOST else ""


def _rounded(cell: object) -> object:
    """Return a number with two decimals, a date or a time without fractions of a second, and other cells unchanged."""
    if isinstance(cell, float):
        return round(cell, 2)
    return cell.replace(microsecond=0) if isinstance(cell, datetime | time) else cell
