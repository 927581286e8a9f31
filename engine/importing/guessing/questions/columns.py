"""The questions that a file cannot settle, and whose answers change the figures."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.importing.guessing.guess import LEAST, Guess
from engine.importing.guessing.headers import caption_evidence, is_known
from engine.importing.guessing.questions.rows import row_doubts
from engine.importing.guessing.roles import amounts, assets
from engine.importing.guessing.roles.work import topic_shares
from engine.importing.guessing.survey import Candidate, Captions, Survey
from engine.importing.header_rows import SHEET_NAME
from engine.importing.life_tables.guessing.questions import life_doubts
from engine.importing.mapping import Layout
from engine.importing.reading import Answer, Doubt, named
from engine.log.dataset import Dataset
from engine.report import phrases


class _Limits(NamedTuple):
    safe: float  # the points from which a choice needs no question
    margin: float  # how close a rival may come
    worth_raising: float  # the points from which an unused column is asked about


_LIMITS = {
    "start": _Limits(3.0, 0.4, 0.0),
    "type": _Limits(3.6, 1.0, 2.0),
    "asset": _Limits(3.3, 0.7, 0.8),
    "downtime": _Limits(4.4, 0.8, 2.0),
    "cost": _Limits(3.0, 0.7, 1.4),
    "mode": _Limits(3.2, 0.4, 1.4),
}
_USED = {
    "start": "Each failure is dated by {}. Is that when it happened?",
    "type": "{} decides which rows are failures. Is that right?",
    "asset": "{} is taken for the asset. Is that the machine that failed?",
    "downtime": "{} is taken for the downtime. Is that how long the asset was down?",
    "cost": "{} is taken for the cost. Is that what each failure cost?",
    "mode": "{} is taken for the failure mode. Does it say what went wrong?",
}
_UNUSED = {
    "type": "Every row is counted as a failure. Does {} tell breakdowns from other work?",
    "asset": "All failures are put on one asset. Does {} name the machine?",
    "downtime": "No downtime is read. Is {} how long the asset was down?",
    "cost": "No cost is read. Is {} what each failure cost?",
    "mode": "No failure mode is read. Does {} say what went wrong?",
}
_NONE = {
    "type": "Every row is a failure",
    "asset": "It is all one machine",
    "downtime": "No downtime",
    "cost": "No cost",
    "mode": "No mode",
}
_MOST_RIVALS = 3
_ORDER = (
    "layout", "start", "age", "type", "since", "last_good", "fitted", "count", "asset", "order", "downtime", "cost",
    "mode",
)  # fmt: skip


def find_doubts(guess: Guess, dataset: Dataset) -> list[Doubt]:
    """The weightiest first. A log of ages has few columns to mistake, and questions of its own."""
    is_dated_log = bool(guess.captions("start")) and guess.mapping.layout is Layout.EVENTS
    by_role = {doubt.role: doubt for doubt in _column_doubts(guess)} if is_dated_log else {}
    for doubt in life_doubts(guess):
        by_role.setdefault(doubt.role, doubt)
    for doubt in row_doubts(guess, dataset):
        if doubt.role == "type" and is_dated_log and guess.captions("type") and (of_column := by_role.get("type")):
            # One question settles both which column it is and what its values mean.
            own = (replace(each, mapping=each.mapping and each.mapping.settling("type")) for each in doubt.answers)
            by_role["type"] = replace(doubt, answers=(*own, *of_column.answers[1:]))
        by_role.setdefault(doubt.role, doubt)
    return sorted(by_role.values(), key=lambda doubt: _ORDER.index(doubt.role))


def _column_doubts(guess: Guess) -> Iterator[Doubt]:
    for role in _LIMITS:
        is_open = role not in guess.mapping.settled
        if doubt := _downtime_doubt(guess, is_open) if role == "downtime" else is_open and _role_doubt(guess, role):
            yield doubt


def _downtime_doubt(guess: Guess, is_open: bool) -> Doubt | None:
    if not guess.captions("downtime"):
        by_end = _end_doubt(guess) if is_open else None
        return by_end or (_role_doubt(guess, "downtime") if is_open and not guess.captions("end") else None)
    of_column = _role_doubt(guess, "downtime") if is_open else None
    of_unit = None if "unit" in guess.mapping.settled else _unit_doubt(guess)
    if of_unit and of_column:
        own = (
            replace(each, mapping=each.mapping and each.mapping.settling("downtime")) for each in of_unit.answers[:3]
        )
        return replace(of_unit, answers=(*own, *of_column.answers[1:]))
    return of_column or of_unit


def _role_doubt(guess: Guess, role: str) -> Doubt | None:
    survey, captions = guess.survey if role in ("start", "type") else guess.failures, guess.captions(role)
    chosen, rivals = _chosen_and_rivals(guess, survey, role)
    worth_raising = _LIMITS[role].worth_raising
    if not survey.is_understood:
        rivals = [each for each in rivals if each.points >= worth_raising] or _anything_that_suits(guess, survey, role)
        is_open = bool(rivals) or (bool(captions) and role != "start")
    else:
        is_open = (
            _is_unsafe(guess, role, chosen, rivals) if captions else any(r.points >= worth_raising for r in rivals)
        )
        rivals = rivals[:1] + [each for each in rivals[1:] if each.points >= worth_raising]
    if not is_open:
        return None
    mapping = guess.mapping
    answers = [
        Answer(f"Use {named(own.captions)}", mapping.with_role(role, own.captions)) for own in rivals[:_MOST_RIVALS]
    ]
    if captions:
        text = _USED[role].format(_with_examples(survey, captions)) + (f" Yet {chosen.flaw}." if chosen.flaw else "")
        answers.insert(0, Answer("Yes", mapping.settling(role)))
        answers += [Answer(_NONE[role], mapping.with_role(role, ()))] if role in _NONE else []
    else:
        text = _UNUSED[role].format(_with_examples(survey, rivals[0].captions))
        text += f" It was passed over, since {rivals[0].flaw}." if rivals[0].flaw else ""
        answers.insert(0, Answer(_NONE[role], mapping.settling(role)))
    return Doubt(role, text, f"--column {role}=CAPTION", tuple(answers))


def _chosen_and_rivals(guess: Guess, survey: Survey, role: str) -> tuple[Candidate, list[Candidate]]:
    """Only rivals that would change the figures."""
    captions, candidates = guess.captions(role), guess.candidates.get(role, [])
    own = [each for each in candidates if set(each.captions) <= set(captions)]
    chosen = next((each for each in own if each.captions[0] == captions[0] or role == "asset"), Candidate(captions, 0))
    rivals = [
        each for each in candidates[:10] if each not in own and (not captions or _differs(guess, role, each.captions))
    ]
    if role == "asset" and captions and (partner := assets.partner_of(survey, captions, guess.taken())):
        rivals.insert(0, Candidate((partner, *captions), chosen.points))
    elif role == "asset" and len(captions) > 1 and assets.partner_of(survey, chosen.captions, set()):
        rivals[:0] = [Candidate((caption,), chosen.points) for caption in captions]
    return replace(chosen, flaw="") if role == "start" else chosen, rivals


def _is_unsafe(guess: Guess, role: str, chosen: Candidate, rivals: list[Candidate]) -> bool:
    limits, column = _LIMITS[role], guess.failures[chosen.captions[0]]
    best = rivals[0].points if rivals else -np.inf
    is_weak, is_close = chosen.points < limits.safe, best > chosen.points - limits.margin
    match role:
        case "start":
            is_weak = is_weak and best > 1
        case "asset":
            caption = caption_evidence("asset", column.caption)
            is_weak = is_weak and (best > 1.5 or caption < 1.5)
            is_outranked = caption >= 3.4 and all(
                caption_evidence("asset", r.captions[0]) < caption - 1.2 for r in rivals[:3]
            )
            is_close = (is_close and (not is_outranked or best >= chosen.points)) or any(
                _says_more(r, chosen) for r in rivals
            )
        case "downtime" if not amounts.says_stop(column) and len(guess.survey.table.captions) > 8:
            # Among many columns, a duration that is not called a stop is as often labour.
            is_weak |= not amounts.matching_end(
                guess.failures, chosen.captions, guess.captions("start"), guess.candidates["end"]
            )
        case "mode":
            # Of two fair modes either will do. A few values that name no fault may be mere grades.
            may_be_grades = len(column.values) <= 5 and topic_shares(column)["technical"] < 0.5
            is_close = best >= 3 and may_be_grades and not is_known(column.caption)
            is_weak = is_weak and column.caption not in guess.captions("type")
    return is_weak or is_close or bool(chosen.flaw)


def _says_more(rival: Candidate, chosen: Candidate) -> bool:
    """Whether the contents have overruled a better caption."""
    own, other = (caption_evidence("asset", each.captions[0]) for each in (chosen, rival))
    return other > own + 0.2 and rival.points > chosen.points - 2.5


def _differs(guess: Guess, role: str, rival: Captions) -> bool:
    """Whether reading the rival instead would change the figures."""
    survey, own = guess.survey if role == "type" else guess.failures, guess.captions(role)
    if role == "start":
        return bool(np.mean(np.abs(np.floor(survey.moments(own)) - np.floor(survey.moments(rival))) >= 1) > 0.1)
    if role in ("downtime", "cost"):
        totals = amounts.total_of(survey, own).sum(), amounts.total_of(survey, rival).sum()
        return totals[1] > 0 and abs(totals[0] - totals[1]) > 0.02 * totals[0]
    return not any(survey[rival[0]].is_like(survey[caption]) for caption in own)


def _anything_that_suits(guess: Guess, survey: Survey, role: str) -> list[Candidate]:
    """Where the captions say nothing, any column of the right kind may be the one."""
    columns = [column for column in survey.columns(guess.taken()) if column.rows and len(column.values) > 1]
    if role in ("downtime", "cost"):
        suited = [c for c in columns if c.kinds.quantities > 0.5 and not survey.counts_rows(c)]
        suited.sort(key=lambda c: np.nanmax(c.numbers) * (-1 if role == "cost" else 1) if len(c.values) > 5 else np.inf)
    else:
        suited = [column for column in columns if column.is_label and role != "start"]
        suited.sort(
            key=lambda c: (c.kinds.numbers > 0.9, c.is_free_text, len(c.values) * (1 if role == "type" else -1))
        )
    return [Candidate((column.caption,), 0) for column in suited]


def _end_doubt(guess: Guess) -> Doubt | None:
    """About downtime that is, or could be, end minus start."""
    mapping, start, end = guess.mapping, guess.captions("start"), guess.captions("end")
    rivals = guess.candidates.get("downtime", [])
    if guess.captions("downtime") or (not end and rivals and rivals[0].points >= _LIMITS["downtime"].worth_raising):
        return None
    ends = guess.candidates.get("end", [])
    others = [each for each in ends if each.captions != end and each.points >= LEAST["end"] - 1.2][:2]
    answers = [
        Answer(f"Until {named(each.captions)}", mapping.with_role("end", each.captions).settling("downtime"))
        for each in others
    ]
    answers += [
        Answer(f"Use {named(each.captions)}", mapping.with_role("downtime", each.captions))
        for each in rivals[:2]
        if each.points >= _LIMITS["downtime"].worth_raising
    ]
    flag = "--column end=CAPTION, or --column downtime=CAPTION"
    if end:
        own = next((each for each in ends if each.captions == end), Candidate(end, 0))
        is_plain = own.points >= 4 and not own.flaw and guess.failures.is_understood
        if is_plain and not any(each.points > own.points - 0.5 for each in others):
            return None
        text = f"Downtime is the time from {named(start[:1])} to {named(end[:1])}. Was the asset down all that time?"
        nothing = Answer(_NONE["downtime"], mapping.with_role("end", ()).settling("downtime"))
        return Doubt("downtime", text, flag, (Answer("Yes", mapping.settling("downtime")), *answers, nothing))
    if not others or (
        others[0].flaw and guess.failures.is_understood and not amounts.says_stop(guess.failures[start[0]])
    ):
        return None
    text = f"No downtime is read. Was the asset down from {named(start[:1])} to {named(others[0].captions[:1])}?"
    text += f" That was passed over, since {others[0].flaw}." if others[0].flaw else ""
    return Doubt("downtime", text, flag, (Answer(_NONE["downtime"], mapping.settling("downtime")), *answers))


def _unit_doubt(guess: Guess) -> Doubt | None:
    survey, downtime, mapping = guess.failures, guess.captions("downtime"), guess.mapping
    numbers = amounts.total_of(survey, downtime)
    if not (numbers > 0).any() or amounts.stated_unit(
        survey, downtime, guess.captions("start"), guess.candidates["end"], set()
    ):
        return None
    unit, given = mapping.downtime_unit or "hours", numbers[numbers > 0]
    # Minutes are written whole, so fractions of a plausible size are hours.
    if unit == "hours" and np.mean(given % 1 > 0) > 0.2 and 0.2 <= np.median(given) <= 24 and "(" not in downtime[0]:
        return None
    typical = phrases.number(float(np.median(given)))
    text = f"{named(downtime)} is taken for the downtime, in {unit}. It names no unit, and {typical} is typical."
    text += " Is that right?"
    units = dict.fromkeys((unit, "hours", "minutes", "days", "seconds"))
    answers = (Answer(own.capitalize(), replace(mapping, downtime_unit=own).settling("unit")) for own in units)
    return Doubt("downtime", text, "--downtime-unit", tuple(answers))


def _with_examples(survey: Survey, captions: Captions) -> str:
    if captions == (SHEET_NAME,):
        return "The name of each sheet"
    if len(captions) > 1 and caption_evidence("start", captions[0]) <= 0:
        return named(captions)
    examples = [phrases.shortened(value, 24) for value, _ in survey[captions[0]].commonest[:2]]
    return f"{named(captions[:1])} (such as {phrases.listing(examples, joiner='or')})" if examples else named(captions)
