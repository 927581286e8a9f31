"""The questions about a table of ages: lives or repairs, which code is a failure, and what a second age means."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.importing.conversion.work_types import has_life_codes
from engine.importing.guessing.guess import Guess
from engine.importing.guessing.headers import is_understood
from engine.importing.guessing.questions.rows import listed_types, work_types
from engine.importing.guessing.survey import Column
from engine.importing.life_tables.codes import are_codes, life_terms, read_codes
from engine.importing.life_tables.guessing.cells import has_marks, holds_ages, is_numbering
from engine.importing.life_tables.guessing.columns import FOLLOW_UP, life_age_candidates, shows_intervals
from engine.importing.life_tables.guessing.layout import code_of_survivors, inspections, lives_or_repairs
from engine.importing.life_tables.removals import are_reasons
from engine.importing.mapping import COUNTS_BESIDE, TIMING_LABELS, Layout, Mapping, Timing
from engine.importing.reading import Answer, Doubt, named
from engine.report import phrases
from engine.text.words import words_of

_AS_A_LAYOUT = {Layout.LIVES: "Each row is a life of its own", Layout.EVENTS: "They are repairs, at running totals"}
_FIRST_AGE = {
    "since": "the age at which observation began",
    "last_good": "the age at which it was last seen working",
    "fitted": "the meter's reading when it was fitted",
}


def life_doubts(guess: Guess) -> Iterator[Doubt]:
    mapping = guess.mapping
    is_of_ages = len(mapping.captions("age")) == 1 and mapping.layout in (Layout.EVENTS, Layout.LIVES, Layout.STRETCHES)
    finders = [("layout", _layout), ("coding", _coding)] if is_of_ages else []
    if mapping.layout is Layout.LIVES and is_of_ages:
        finders += [("type", _unused_status), ("first_age", _first_age), ("timing", _timing), ("age", _age)]
        finders += [("count", _unused_count)]
    elif mapping.layout is Layout.LIVES:
        finders += [("layout", _dated_lives), ("coding", _coding)]
    if mapping.layout is Layout.LIVES:
        finders += [("reasons", _unfamiliar_reasons)]
    for topic, find in [*finders, ("running_totals", _running_totals)]:
        if topic not in mapping.settled and not mapping.as_version_1 and (doubt := find(guess)):
            yield doubt


def _layout(guess: Guess) -> Doubt | None:
    mapping, age = guess.mapping, named(guess.captions("age"))
    if mapping.layout is Layout.STRETCHES or lives_or_repairs(guess.survey, mapping) == (mapping.layout, False):
        return None
    if mapping.layout is Layout.LIVES:
        text = f"Each row is taken for a unit of its own, which lived for {age}. Or is this a log of repairs?"
    else:
        machine = "its machine" if mapping.captions("asset") else "one machine"
        text = f"Each row is taken for a repair of {machine}, at the running total in {age}. Or is it a unit's life?"
    labels = {mapping.layout: _AS_A_LAYOUT[mapping.layout]} | _AS_A_LAYOUT
    labels |= {} if mapping.captions("type") else {Layout.GAPS: "They are times between repairs"}
    answers = tuple(Answer(label, replace(mapping, layout=own).settling("layout")) for own, label in labels.items())
    return Doubt("layout", text, f"--layout {' or '.join(labels)}", answers)


def _dated_lives(guess: Guess) -> Doubt | None:
    mapping, start, end = guess.mapping, guess.captions("start"), guess.captions("end")
    if not end:
        return None
    text = f"Each row is taken for the life of one unit, from {named(start)} to {named(end)}. Is that right?"
    columns = {role: own for role, own in mapping.columns.items() if role not in ("end", "last_good")}
    log = replace(mapping, layout=Layout.EVENTS, columns=columns | {"start": end, "since": start})
    answers = (Answer("Yes", mapping.settling("layout")), Answer("It is a log of repairs", log.settling("layout")))
    return Doubt("layout", text, "--layout lives or events", answers)


def _coding(guess: Guess) -> Doubt | None:
    mapping, types = guess.mapping, sorted(work_types(guess), key=lambda each: each.value)
    values = [each.value for each in types]
    if not types or mapping.failure_types or not has_life_codes(values, mapping):
        return None
    survivors = code_of_survivors(guess.survey, mapping) if are_codes(values) else None
    agrees = survivors is None or any(each.value == survivors and each.meaning == "running" for each in types)
    usual, is_plain = read_codes(values, mapping)
    if mapping.layout is Layout.LIVES and are_reasons(values, mapping):
        return None
    is_as_usual = all(
        each.meaning in (usual.get(each.value, each.meaning), "preventive")
        for each in types
        if each.value or not mapping.captions("end")
    )
    says_status = "status" in life_terms(mapping.captions("type")[0]) and survivors is not None
    if agrees and is_as_usual and (is_plain or says_status):
        return None
    failed = [each for each in types if each.meaning in ("failure", "before", "between")]
    running = [each for each in types if each.meaning == "running"]
    sides = ((failed, "failed"), (running, "still running"))
    clauses = [f"{listed_types(side)} is taken for {meaning}" for side, meaning in sides if side]
    text = f"In {named(mapping.captions('type'))}, {' and '.join(clauses)}. Is that the right way round?"
    answers = [Answer("Yes", mapping.settling("coding"))]
    for chosen in running if len(types) <= 2 else ():
        swapped = {each.value: "failure" if each is chosen else "running" for each in types}
        answers.append(Answer(f"No, {chosen.value or 'blank'} is failed", _coded(mapping, swapped)))
    for chosen in failed if len(types) > 2 or not running else ():
        swapped = {each.value: "failure" for each in running} | {chosen.value: "running"}
        answers.append(Answer(f"No, {chosen.value or 'blank'} is still running", _coded(mapping, swapped)))
    return Doubt("type", text, "--failure-types A,B", tuple(answers[:4]))


def _unfamiliar_reasons(guess: Guess) -> Doubt | None:
    """Each answer but the first settles one value, and the question comes again for the rest."""
    mapping, types = guess.mapping, work_types(guess)
    if len(types) < 2 or not (unsure := [each for each in types if not each.is_sure]):
        return None
    said = {"failure": "failed", "preventive": "taken out unfailed"}
    sides = {text: [each for each in unsure if each.meaning == own] for own, text in said.items()}
    clauses = [f"{listed_types(side)} as {text}" for text, side in sides.items() if side]
    text = f"From {named(mapping.captions('type'))}, units are counted so: {', and '.join(clauses)}. Is that right?"
    choices = {"Yes": {each.value: each.meaning for each in unsure}}
    for each in unsure[:4]:
        other = "preventive" if each.meaning == "failure" else "failure"
        choices[f"{phrases.shortened(each.value, 25) or 'Blank'}: {said[other]}"] = {each.value: other}
    answers = (Answer(label, replace(mapping, work_types=mapping.work_types | own)) for label, own in choices.items())
    return Doubt("type", text, "--failure-types A,B", tuple(answers))


def _coded(mapping: Mapping, meanings: dict[str, str]) -> Mapping:
    return replace(mapping, work_types=mapping.work_types | meanings).settling("coding")


def _unused_status(guess: Guess) -> Doubt | None:
    """Survivors that are counted as failures spoil every figure, so any column of two values is worth a question."""
    mapping, survey = guess.mapping, guess.survey
    if any(map(mapping.captions, ("type", "last_good", "running_age", "until", *COUNTS_BESIDE))):
        return None
    modes = survey[mapping.captions("mode")[0]] if mapping.captions("mode") else None
    if has_marks(survey[mapping.captions("age")[0]]) or (modes and modes.filled < 1):
        return None
    spare = [
        column
        for column in survey.columns(guess.taken() - {*mapping.captions("description")})
        if 2 <= len(column.values) + (column.filled < 1) <= 3 < len(column.cells)
        and (are_codes(column.values) or column.kinds.numbers < 0.5)
        and column.terms.isdisjoint({"model", "place", "line", "shift", "person"})
    ]
    if not spare:
        return None
    values = phrases.listing([phrases.shortened(value, 20) for value in spare[0].values], joiner="or")
    text = f"Every unit is counted as failed. Does '{spare[0].caption}' ({values}) say which are still running?"
    answers = [Answer(f"Use '{own.caption}'", mapping.with_role("type", (own.caption,))) for own in spare[:3]]
    return Doubt("type", text, "--column type=CAPTION", (Answer("All have failed", mapping.settling("type")), *answers))


def _first_age(guess: Guess) -> Doubt | None:
    """A start and an end may be an interval, a late entry or two readings of a meter."""
    mapping, survey = guess.mapping, guess.survey
    age, roles = survey[guess.captions("age")[0]], [role for role in _FIRST_AGE if mapping.captions(role)]
    if len(roles) > 1 or not set(_FIRST_AGE).isdisjoint(mapping.settled):
        return None
    if roles:
        first, status = survey[mapping.captions(roles[0])[0]], guess.captions("type")
        is_plain = bool(life_terms(first.caption) & {"entry", "last_good", "bound", "fitted"})
        if is_plain or shows_intervals(first, age, survey[status[0]].values if status else []):
            return None
        text = f"'{first.caption}' is taken for {_FIRST_AGE[roles[0]]}. Is that right?"
    else:
        spare = [
            c for c in survey.columns(guess.taken()) if holds_ages(c) and len(c.values) > 3 and not is_numbering(c)
        ]
        spare = [c for c in spare if not (c.numbers > age.numbers).any() and (c.numbers > 0.3 * age.numbers).any()]
        if not (
            spare := [c for c in spare if not is_understood(c.caption) or life_terms(c.caption) & {"age", "lower"}]
        ):
            return None
        first = spare[0]
        text = (
            f"'{first.caption}' is not used, though it never exceeds '{age.caption}'. Is it an earlier age of the unit?"
        )
    answers = [
        Answer(f"It is {_FIRST_AGE[role]}", mapping.with_role(role, (first.caption,)))
        for role in _FIRST_AGE
        if role not in roles
    ]
    flag = "--column since=CAPTION, last_good=CAPTION or fitted=CAPTION"
    as_it_is = Answer("Yes" if roles else "No", mapping.settling("first_age"))
    return Doubt(roles[0] if roles else "since", text, flag, (as_it_is, *answers))


def _timing(guess: Guess) -> Doubt | None:
    mapping, count = guess.mapping, guess.captions("count")
    is_tally = (
        bool(count) and "failed" in life_terms(count[0]) and bool(np.mean(guess.survey[count[0]].numbers > 1) > 0.3)
    )
    is_tally = is_tally and not mapping.captions("type") and not mapping.captions("running_age")
    is_bounded = mapping.captions("last_good") or has_marks(guess.survey[guess.captions("age")[0]])
    if is_bounded or not (is_tally or mapping.timing is not Timing.EXACT):
        return None
    said = TIMING_LABELS[mapping.timing].lower()
    text = (
        f"The failures beside each age in {named(guess.captions('age'))} are taken to have happened {said}. Did they?"
    )
    counts = inspections(guess.survey, mapping)
    if counts.are_of_the_same_units and mapping.timing is Timing.BETWEEN:
        text = f"The same units are taken to be inspected again in each row. {text}"
    elif mapping.captions("inspected") and mapping.timing is Timing.BEFORE:
        text = f"Each row is taken for other units, inspected only once. {text}"
    answers = (
        Answer(TIMING_LABELS[own], replace(mapping, timing=own).settling("timing"))
        for own in dict.fromkeys((mapping.timing, *Timing))
        if counts.may_be_so or own is not Timing.BETWEEN
    )
    return Doubt("last_good", text, "--failed-when exact, between or before", tuple(answers))


def _age(guess: Guess) -> Doubt | None:
    mapping, survey, age = guess.mapping, guess.survey, guess.captions("age")
    columns = [c for c in survey.columns(guess.taken("age")) if holds_ages(c)]
    points = {each.captions: each.points for each in life_age_candidates(survey, columns, mapping.columns)}
    own = points.pop(age, np.inf)
    if words_of(age[0]) == "age":  # which may be a patient's, or a machine's when the part was fitted
        points |= {(c.caption,): own for c in columns if (c.caption,) != age and "age" in life_terms(c.caption)}
    rivals = [captions for captions, other in points.items() if other > own - 0.6 and own != FOLLOW_UP]
    if not rivals or mapping.captions("last_good") or mapping.captions("running_age"):
        return None
    text = f"{named(age)} is taken for the length of each life. Or is it {named(rivals[0])}?"
    answers = (Answer(named(each), mapping.with_role("age", each)) for each in (age, *rivals[:3]))
    return Doubt("age", text, "--column age=CAPTION", tuple(answers))


def _unused_count(guess: Guess) -> Doubt | None:
    def may_count(column: Column) -> bool:
        is_unknown = not is_understood(column.caption) and len(guess.survey.table.captions) <= 4
        looks_so = bool(np.nanmin(column.numbers) == 1 and np.nanmax(column.numbers) > 4)
        return "count" in life_terms(column.caption) or (is_unknown and looks_so)

    mapping = guess.mapping
    spare = [c for c in guess.survey.columns(guess.taken()) if c.is_whole and not is_numbering(c) and may_count(c)]
    if mapping.captions("count") or mapping.captions("asset") or not spare:
        return None
    text = f"Each row is counted as one unit. Is '{spare[0].caption}' the number of units that it stands for?"
    answers = (Answer("No", mapping.settling("count")), Answer("Yes", mapping.with_role("count", (spare[0].caption,))))
    return Doubt("count", text, "--column count=CAPTION", answers)


def _running_totals(guess: Guess) -> Doubt | None:
    if not (mapping := guess.mapping).running_totals:
        return None
    text = "The numbers of failures only ever grow, so they are taken for totals to date. Are they?"
    answers = (
        Answer(label, replace(mapping, running_totals=own).settling("running_totals"))
        for label, own in (("Yes", True), ("No, each is its own period's", False))
    )
    return Doubt("count", text, "--no-running-totals", tuple(answers))
