"""Lists the work types of a table, and asks about those whose meaning is not sure."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Ints, Texts, sample_evenly
from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.work_types import classify_work_types
from engine.importing.guessing.guess import Guess
from engine.importing.guessing.roles.planned_work import planned_sign
from engine.importing.life_tables.strays import stray_rows, type_values
from engine.importing.mapping import Role
from engine.importing.reading import Answer, ImportQuestion, quote_headers
from engine.text import phrases
from engine.text.unifying import factorize_values, unify_spellings

_LEAST_UNSURE_SHARE = 0.05  # of the failures; an answer that moves fewer is not worth a question

# The rarer a type is, the less is worked out about it.
MOST_TYPES_LISTED = 200
_TYPES_WITH_DESCRIPTIONS = 60
_TYPES_CHECKED_FOR_PLANNING = 20

_DESCRIPTIONS_SAMPLED = 2000
_DESCRIPTIONS_SHOWN = 3
_TYPES_NAMED = 3  # in a question


@dataclass(frozen=True)
class WorkType:
    """One value of the column of work types, as the import dialog shows it."""

    value: str
    rows: int
    meaning: str  # a key of WORK_TYPE_LABELS
    is_sure: bool
    descriptions: tuple[str, ...]  # the commonest
    planned_sign: str = ""  # why its rows look like planned work, as a clause


def list_work_types(guess: Guess) -> list[WorkType]:
    """Return the work types of the table, with the commonest first."""
    survey = guess.survey
    if not guess.headers(Role.TYPE):
        return []
    reader = ColumnReader(survey.whole_table, guess.mapping, survey.progress)
    name_codes, names = unify_spellings(type_values(reader))
    values = ("", *names)
    codes = name_codes + 1  # per row, an index into `values`
    meanings = classify_work_types(values if (codes == 0).any() else names, guess.mapping)
    counts = np.bincount(codes[_rows_of_work(guess, reader, codes)], minlength=len(values))
    commonest_codes = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), MOST_TYPES_LISTED)].tolist()

    sampled_codes = sample_evenly(codes, len(survey.sample))
    start, asset, description = map(guess.headers, (Role.START, Role.ASSET, Role.DESCRIPTION))
    has_descriptions = description[:1] not in ((), guess.headers(Role.TYPE))
    types = []
    for rank, code in enumerate(commonest_codes):
        meaning = meanings[values[code]]
        descriptions: tuple[str, ...] = ()
        if has_descriptions and rank < _TYPES_WITH_DESCRIPTIONS:
            descriptions = _commonest_texts(survey.whole_table.columns[description[0]][codes == code])
        sign = ""
        if guess.is_dated_log and not meaning.is_sure and rank < _TYPES_CHECKED_FOR_PLANNING:
            sign = planned_sign(survey, sampled_codes == code, start, asset, description)
        types.append(WorkType(values[code], int(counts[code]), meaning.meaning, meaning.is_sure, descriptions, sign))
    return types


def _rows_of_work(guess: Guess, reader: ColumnReader, codes: Ints) -> Bools:
    """Return which rows count. The empty rest of a form has no type and no date, and a note under a table is none."""
    table = guess.survey.whole_table
    is_work = reader.dated | ~stray_rows(table)
    if start := guess.headers(Role.START):
        has_date = np.logical_or.reduce([table.columns[header] != "" for header in start])
        is_work &= (codes > 0) | has_date
    return is_work


def _commonest_texts(cells: Texts) -> tuple[str, ...]:
    codes, spellings = factorize_values(sample_evenly(cells, _DESCRIPTIONS_SAMPLED))
    commonest_codes = np.argsort(-np.bincount(codes), kind="stable")[: _DESCRIPTIONS_SHOWN + 1]  # one may be blank
    texts = [" ".join(str(spellings[code]).split()) for code in commonest_codes]
    return tuple(phrases.shortened(text, 40) for text in texts if text)[:_DESCRIPTIONS_SHOWN]


def describe_work_types(types: list[WorkType]) -> str:
    """Return a phrase that lists the types with their numbers of rows. The first has a description as an example."""

    def described(work_type: WorkType) -> str:
        details = phrases.counted(work_type.rows, "row")
        if work_type is types[0] and work_type.descriptions:
            details += f", such as '{work_type.descriptions[0]}'"
        return f"{_name(work_type)} ({details})"

    return phrases.listing(map(described, types), 4)


def unfamiliar_types_question(guess: Guess) -> ImportQuestion | None:
    """Return the question about the work types whose meaning is not sure, if they have enough rows to matter."""
    types = list_work_types(guess)
    unsure = [work_type for work_type in types if not work_type.is_sure]
    failure_rows = _rows_of(_failures_among(types))
    if len(types) <= 1 or not unsure or _rows_of(unsure) < _LEAST_UNSURE_SHARE * failure_rows:
        return None
    as_guessed = guess.mapping.work_types | {work_type.value: work_type.meaning for work_type in unsure}
    confirmed = replace(guess.mapping, work_types=as_guessed).with_settled(Role.TYPE)
    text = _unfamiliar_types_text(guess, unsure)
    return ImportQuestion(Role.TYPE, text, "--failure-types A,B", (Answer("Yes", confirmed),), is_about_choices=True)


def _unfamiliar_types_text(guess: Guess, unsure: list[WorkType]) -> str:
    """Return a question that names the unsure types that are counted, or else those that are not."""
    counted = _failures_among(unsure)
    named = counted or unsure
    names = phrases.listing((f"{_name(kind)} ({phrases.counted(kind.rows, 'row')})" for kind in named), _TYPES_NAMED)
    verb = "is" if len(named) == 1 else "are"
    reading = "counted now" if counted else "not counted now"
    text = f"Which values of {quote_headers(guess.headers(Role.TYPE))} are breakdowns? {names} {verb} {reading}."
    if planned := _looking_planned(counted):
        text += f" {_name(planned[0])} may be planned: {planned[0].planned_sign}."
    return text


def _failures_among(types: list[WorkType]) -> list[WorkType]:
    return [work_type for work_type in types if work_type.meaning == "failure"]


def _looking_planned(types: list[WorkType]) -> list[WorkType]:
    return [work_type for work_type in types if work_type.planned_sign]


def _rows_of(types: list[WorkType]) -> int:
    return sum(work_type.rows for work_type in types)


def _name(work_type: WorkType) -> str:
    return phrases.shortened(work_type.value, 30) or "(blank)"
