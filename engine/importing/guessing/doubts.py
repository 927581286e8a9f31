"""The questions that a file cannot settle, and whose answers change the figures."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.importing.captions import caption_evidence, is_known
from engine.importing.guessing import amounts, assets
from engine.importing.guessing.guess import LEAST, Guess
from engine.importing.guessing.row_doubts import row_doubts
from engine.importing.guessing.survey import Candidate, Captions, Survey
from engine.importing.header import SHEET_NAME
from engine.importing.mapping import Layout
from engine.importing.reading import Answer, Doubt, named
from engine.log.dataset import Dataset
from engine.report import phrases

# Per role: the points from which a choice is safe, how close a rival may come, and from what an unused one is raised.
_LIMITS = {
    "start": (3.4, 0.5, 0.0),
    "type": (4.0, 1.0, 2.0),
    "asset": (3.3, 0.7, 0.8),
    "downtime": (4.4, 0.8, 2.0),
    "cost": (3.0, 0.7, 1.4),
    "mode": (3.4, 0.7, 1.5),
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


def find_doubts(guess: Guess, dataset: Dataset) -> list[Doubt]:
    """The weightiest first. A log of ages has too few columns to mistake, and gets only the doubts about its rows."""
    is_dated_log = bool(guess.captions("start")) and guess.mapping.layout is Layout.EVENTS
    found = [*_column_doubts(guess)] if is_dated_log else []
    found += row_doubts(guess, dataset)
    order = ("start", "type", "count", "asset", "order", "downtime", "cost", "mode")
    first_of_each = {doubt.role: doubt for doubt in reversed(found)}
    return sorted(first_of_each.values(), key=lambda doubt: order.index(doubt.role))


def _column_doubts(guess: Guess) -> Iterator[Doubt]:
    of_unit = guess.captions("downtime") and "unit" not in guess.mapping.settled and _unit_doubt(guess)
    for role in _LIMITS:
        if role not in guess.mapping.settled:
            by_end = role == "downtime" and _end_doubt(guess)
            if doubt := by_end or _role_doubt(guess, role):
                unit = f" Its numbers are read as {guess.mapping.downtime_unit or 'hours'}."
                yield replace(doubt, text=doubt.text + unit) if role == "downtime" and of_unit else doubt
    if of_unit:
        yield of_unit


def _role_doubt(guess: Guess, role: str) -> Doubt | None:
    survey, captions = guess.survey if role in ("start", "type") else guess.failures, guess.captions(role)
    safe, margin, worth_raising = _LIMITS[role]
    candidates = guess.candidates.get(role, [])
    own = [each for each in candidates if set(each.captions) <= set(captions)]
    chosen = next((each for each in own if each.captions[0] == captions[0] or role == "asset"), Candidate(captions, 0))
    rivals = [each for each in candidates if each not in own and (not captions or _differs(guess, role, each.captions))]
    if role == "asset" and captions and (partner := assets.partner_of(survey, captions, guess.taken())):
        rivals.insert(0, Candidate((partner, *captions), chosen.points))
    elif role == "asset" and len(captions) > 1 and assets.partner_of(survey, chosen.captions, set()):
        rivals.insert(0, chosen)
    if not survey.is_understood:
        rivals = rivals or _anything_that_suits(guess, survey, role)
        is_open = bool(rivals) or (bool(captions) and role != "start")
    elif captions:
        is_close = bool(rivals) and rivals[0].points > chosen.points - margin
        is_close |= role == "asset" and any(_says_more(each, chosen) for each in rivals)
        is_close |= role == "mode" and bool(rivals) and rivals[0].points >= safe and not is_known(captions[0])
        changes_nothing = role == "start" or (role == "asset" and len(survey[captions[0]].values) == 1)
        is_weak = chosen.points < safe and ((bool(rivals) and rivals[0].points > 1) or not changes_nothing)
        is_open = is_close or is_weak or bool(chosen.flaw)
    else:
        is_open = bool(rivals) and rivals[0].points >= worth_raising
    if not is_open:
        return None
    rivals = [each for each in rivals if each is rivals[0] or each.points >= worth_raising or not survey.is_understood][
        :_MOST_RIVALS
    ]
    answers = [Answer(f"Use {named(each.captions)}", guess.mapping.with_role(role, each.captions)) for each in rivals]
    if captions:
        text = _USED[role].format(_with_examples(survey, captions))
        text += f" Yet {chosen.flaw}." if chosen.flaw else ""
        answers.insert(0, Answer("Yes", guess.mapping.settling(role)))
        answers += [Answer(_NONE[role], guess.mapping.with_role(role, ()))] if role in _NONE else []
    else:
        text = _UNUSED[role].format(_with_examples(survey, rivals[0].captions))
        text += f" It was passed over, since {rivals[0].flaw}." if rivals[0].flaw else ""
        answers.insert(0, Answer(_NONE[role], guess.mapping.settling(role)))
    return Doubt(role, text, f"--column {role}=CAPTION", tuple(answers))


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
    else:
        suited = [c for c in columns if c.is_label] if role != "start" else []
    return [Candidate((column.caption,), 0) for column in suited]


def _end_doubt(guess: Guess) -> Doubt | None:
    """About downtime that is, or could be, end minus start."""
    mapping, start, end = guess.mapping, guess.captions("start"), guess.captions("end")
    rivals = guess.candidates.get("downtime", [])
    if guess.captions("downtime") or (not end and rivals and rivals[0].points >= _LIMITS["downtime"][2]):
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
        if each.points >= _LIMITS["downtime"][2]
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
    if not others:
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
    text = f"{named(downtime)} names no unit, so a typical {typical} is read as {typical} {unit}. Is that right?"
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
