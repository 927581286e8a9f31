"""Doubts about which rows count: unfamiliar work types, planned work, idle rows and repeats."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import spread_over
from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.work_types import classify
from engine.importing.guessing import repeats
from engine.importing.guessing.guess import Guess
from engine.importing.guessing.roles import amounts, work
from engine.importing.life_tables.strays import stray_rows, type_values
from engine.importing.mapping import Layout, Mapping, Merge
from engine.importing.reading import Answer, Doubt, named
from engine.log.dataset import Dataset
from engine.log.quality import stoppages
from engine.report import phrases
from engine.text.names import distinct, plain_letters, unify
from engine.text.words import word_set

_MATTERS = 0.05  # the share of the failures that an answer has to move
_MOST_TYPES = 200


@dataclass(frozen=True)
class WorkType:
    value: str
    rows: int
    meaning: str  # a key of WORK_TYPE_LABELS
    is_sure: bool
    descriptions: tuple[str, ...]  # the commonest
    planned_sign: str = ""


def work_types(guess: Guess) -> list[WorkType]:
    """The commonest first."""
    survey, mapping = guess.survey, guess.mapping
    if not mapping.captions("type"):
        return []
    reader = ColumnReader(survey.whole, mapping, survey.progress)
    codes, names = unify(type_values(reader))
    values, verdicts = ("", *names), classify(("", *names) if (codes < 0).any() else names, mapping)
    # The empty rest of a form has no work type, and is no work.
    is_dated = np.logical_or.reduce(
        [survey.whole.columns[own] != "" for own in mapping.captions("start")] or [codes >= -1]
    )
    counts_as_row = ((codes >= 0) | is_dated) & (reader.dated | ~stray_rows(survey.whole))
    counts = np.bincount(codes[counts_as_row] + 1, minlength=len(values))
    sampled, found = spread_over(codes, len(survey.table)) + 1, list[WorkType]()
    text = mapping.captions("description")[:1]
    texts = survey.whole.columns[text[0]] if text and text != mapping.captions("type") else None
    for code in np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), _MOST_TYPES)].tolist():
        verdict, sign, commonest = verdicts[values[code]], "", ()
        if len(found) < 60 and texts is not None:
            own, spelled = distinct(spread_over(texts[codes + 1 == code], 2000))
            ordered = (
                " ".join(str(spelled[index]).split()) for index in np.argsort(-np.bincount(own), kind="stable")[:4]
            )
            commonest = tuple(phrases.shortened(each, 40) for each in ordered if each)[:3]  # type: ignore[assignment]
        if not verdict.is_sure and len(found) < 20 and mapping.captions("start") and mapping.layout is Layout.EVENTS:
            sign = work.planned_sign(
                survey, sampled == code, mapping.captions("start"), mapping.captions("asset"), text
            )
        found.append(WorkType(values[code], int(counts[code]), verdict.meaning, verdict.is_sure, commonest, sign))
    return found


def row_doubts(guess: Guess, dataset: Dataset) -> Iterator[Doubt]:
    mapping = guess.mapping
    if mapping.layout is not Layout.LIVES and (doubt := _unfamiliar_types(guess)):
        yield doubt
    if not mapping.captions("start") or mapping.layout is not Layout.EVENTS:
        return
    for topic, find in (
        ("idle", _idle_rows),
        ("type", _planned_work),
        ("order", _repeats),
        ("downtime", _stand_ins),
        ("running", _while_running),
        ("count", _counts),
    ):
        if topic not in mapping.settled and (doubt := find(guess, dataset)):
            yield doubt
    if "start" not in mapping.settled and dataset.unreadable.sum() > 0.3 * (
        dataset.usable.sum() + dataset.unreadable.sum()
    ):
        rows = phrases.counted(dataset.unreadable.sum(), "row")
        text = f"{rows} cannot be read. Is {named(mapping.captions('start'))} the date of each failure?"
        yield Doubt("start", text, "--column start=CAPTION", (Answer("Yes", mapping.settling("start")),))


def _unfamiliar_types(guess: Guess) -> Doubt | None:
    types, mapping = work_types(guess), guess.mapping
    unsure = [each for each in types if not each.is_sure]
    failures = sum(each.rows for each in types if each.meaning == "failure")
    if len(types) < 2 or not unsure or sum(each.rows for each in unsure) < _MATTERS * failures:
        return None
    counted, passed = ([each for each in unsure if (each.meaning == "failure") == side] for side in (True, False))

    def saying(**chosen: list[WorkType]) -> Mapping:
        meanings = {each.value: each.meaning for each in unsure}
        meanings |= {each.value: meaning for meaning, own in chosen.items() for each in own}
        return replace(mapping, work_types=mapping.work_types | meanings)

    clauses = [f"{listed_types(counted)} {_is(counted)} taken for breakdowns"] if counted else []
    clauses += (
        [f"{listed_types(passed)} {_is(passed)} not{'' if counted else ' taken for breakdowns'}"] if passed else []
    )
    text = f"In {named(mapping.captions('type'))}, {', and '.join(clauses)}. Is that right?"
    answers = [Answer("Yes", saying())]
    if planned := [each for each in counted if each.planned_sign]:
        text += f" {_name(planned[0])} may be planned work: {planned[0].planned_sign}."
    if planned and sum(each.rows for each in planned) < failures:
        answers.append(Answer(f"{_briefly(planned)}: planned work", saying(preventive=planned)))
    if counted and sum(each.rows for each in counted) < failures:
        answers.append(Answer(f"Leave out {_briefly(counted)}", saying(ignore=counted)))
    elif len(counted) > 1:
        for each in counted[:3]:
            answers.append(Answer(f"Only {_name(each)}", saying(ignore=[own for own in counted if own is not each])))
    if passed:
        answers.append(Answer(f"Count {_briefly(passed)} too", saying(failure=passed)))
    return Doubt("type", text, "--failure-types A,B", tuple(answers))


def _name(work_type: WorkType) -> str:
    return phrases.shortened(work_type.value, 30) or "(blank)"


def _briefly(types: list[WorkType]) -> str:
    return phrases.listing([phrases.shortened(_name(each), 16) for each in types], 2)


def _is(types: list[WorkType]) -> str:
    return "is" if len(types) == 1 else "are"


def listed_types(types: list[WorkType]) -> str:
    def described(each: WorkType) -> str:
        example = f", such as '{each.descriptions[0]}'" if each.descriptions and each is types[0] else ""
        return f"{_name(each)} ({phrases.counted(each.rows, 'row')}{example})"

    return phrases.listing(map(described, types), 4)


def _idle_rows(guess: Guess, dataset: Dataset) -> Doubt | None:
    """Hours in a column per cause leave no doubt that a row without any is no failure."""
    mapping, survey = guess.mapping, guess.failures
    start, asset, downtime = map(mapping.captions, ("start", "asset", "downtime"))
    counting, skipping = (replace(mapping, needs_downtime=own).settling("idle") for own in (False, True))
    if mapping.needs_downtime:
        text = "Rows with no downtime are left out, as shifts in which nothing failed. Is that right?"
        answers = (Answer("Yes", skipping), Answer("They are failures too", counting))
        return Doubt("type", text, "--no-needs-downtime", answers) if len(downtime) == 1 else None
    is_register = not mapping.captions("type") and not mapping.captions("order") and not mapping.captions("count")
    has_gaps = downtime and 0.1 < repeats.share_without(survey, downtime) < 1
    if is_register and has_gaps and repeats.has_a_row_whatever_happened(survey, start, asset):
        text = "There is a row for nearly every machine and day, and each is counted as a failure. Is it one?"
        return Doubt(
            "type", text, "--needs-downtime", (Answer("Yes", counting), Answer("Only those with downtime", skipping))
        )
    return None


def _planned_work(guess: Guess, dataset: Dataset) -> Doubt | None:
    """Where nothing tells the kinds of work apart."""
    mapping, survey = guess.mapping, guess.failures
    start, asset, text = map(mapping.captions, ("start", "asset", "description"))
    if mapping.captions("type") or mapping.needs_downtime:
        return None
    every_row, yes = np.ones(len(survey.table), dtype=bool), Answer("They are all failures", mapping.settling("type"))
    if text and survey.size >= 10 and (share := work.planned_share(survey[text[0]], every_row)) >= 0.1:
        question = (
            f"Every row is counted as a failure, but about {phrases.percent(share)} of those in {named(text)} speak of "
            "inspections or other planned work. Are they failures?"
        )
        by_text = Answer("Go by the descriptions", mapping.with_role("type", text))
        return Doubt("type", question, f"--column type={text[0]}", (yes, by_text))
    if survey.size >= 30 and "regular" in (sign := work.planned_sign(survey, every_row, start, asset)):
        return Doubt(
            "type",
            f"Every row is counted as a failure, but {sign}, as planned work does. Is it?",
            "--column type=CAPTION",
            (yes,),
        )
    return None


def _repeats(guess: Guess, dataset: Dataset) -> Doubt | None:
    mapping = guess.mapping
    keep, identical, by_order = (replace(mapping, merge=own).settling("order") for own in Merge)
    if mapping.merge is Merge.IDENTICAL:
        text = "Every row comes twice, so the repeats are left out. Is that right?"
        return Doubt("order", text, "--merge none", (Answer("Yes", identical), Answer("Count them all", keep)))
    failures = np.count_nonzero(dataset.usable & dataset.is_failure)
    if mapping.merge is Merge.NONE and mapping.captions("order"):
        repeated = stoppages.followers(stoppages.same_order(dataset))
        if len(repeated) >= max(0.05 * failures, 2):
            text = (
                f"{phrases.counted(len(repeated), 'row')} of {failures:,} repeat a number in "
                f"{named(mapping.captions('order'))}, and each is counted as a failure. Is an order one failure?"
            )
            answers = (Answer("Each row is a failure", keep), Answer("Each order is one failure", by_order))
            return Doubt("order", text, "--merge order", answers)
    elif mapping.merge is Merge.NONE and len(guess.survey.table.captions) > 3 and failures <= 200_000:
        repeated = stoppages.followers(stoppages.duplicates(dataset))
        if len(repeated) >= max(0.2 * failures, 5):
            text = (
                f"{len(repeated):,} rows are the same as an earlier one, and each is counted. Are they separate events?"
            )
            return Doubt(
                "order", text, "--merge identical", (Answer("Yes", keep), Answer("Leave the repeats out", identical))
            )
    return None


def _stand_ins(guess: Guess, dataset: Dataset) -> Doubt | None:
    """Where end minus start fills the gaps of a downtime column, and that adds much."""
    survey, mapping = guess.failures, guess.mapping
    start, end, downtime = map(mapping.captions, ("start", "end", "downtime"))
    if not end or not downtime:
        return None
    recorded, elapsed = amounts.total_of(survey, downtime) > 0, np.fmax(survey.elapsed_hours(start, end), 0)
    if not 0 < 0.25 * elapsed[recorded].sum() < elapsed[~recorded].sum():
        return None
    text = (
        f"Where {named(downtime)} is blank or 0, the time until {named(end[:1])} is counted instead, which adds about "
        f"{phrases.percent(elapsed[~recorded].sum() / elapsed[recorded].sum())}. Was the asset down then?"
    )
    only_recorded = Answer("No, only the recorded downtime", mapping.with_role("end", ()).settling("downtime"))
    return Doubt("downtime", text, "--column end=", (Answer("Yes", mapping.settling("downtime")), only_recorded))


def _while_running(guess: Guess, dataset: Dataset) -> Doubt | None:
    """Hours of work on a machine that did not stop are no downtime."""
    survey, mapping = guess.failures, guess.mapping
    if not (downtime := mapping.captions("downtime")):
        return None
    hours = np.nan_to_num(amounts.total_of(survey, downtime))
    for column in (survey[caption] for caption in survey.table.captions):
        if "stop" not in column.terms or not column.is_flag or column.caption in mapping.excluded:
            continue
        says_no = [plain_letters(value) in word_set("no") for value in column.values]
        share = hours[np.array([*says_no, False])[column.codes]].sum() / max(hours.sum(), 1e-9)
        if 0.2 <= share < 1:
            denials = tuple(value for value, own in zip(column.values, says_no, strict=True) if own)
            text = (
                f"About {phrases.percent(share)} of the hours in {named(downtime)} are on rows in which "
                f"'{column.caption}' is {denials[0]}, and they are counted as downtime. Should they be?"
            )
            only_stops = replace(mapping, excluded=mapping.excluded | {column.caption: denials})
            answers = Answer("Yes", mapping.settling("running")), Answer("Leave those rows out", only_stops)
            return Doubt("downtime", text, f"--exclude {column.caption}={','.join(denials)}", answers)
    return None


def _counts(guess: Guess, dataset: Dataset) -> Doubt | None:
    count = guess.captions("count")
    if not count or "failure" in guess.survey[count[0]].terms or not (dataset.events["count"] > 1).any():
        return None
    answers = (
        Answer("Yes", guess.mapping.settling("count")),
        Answer("Each row is one", guess.mapping.with_role("count", ())),
    )
    return Doubt(
        "count", f"{named(count)} is taken for the number of failures in each row. Is it?", "--column count=", answers
    )
