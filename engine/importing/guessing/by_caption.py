"""Gives each column the role that its caption names, if its contents suit that role."""

from collections.abc import Callable

from engine.importing.cells.values import unit_named_in
from engine.importing.guessing.captions import WEAK, caption_scores
from engine.importing.guessing.contents import Contents, examine
from engine.importing.table import SHEET_NAME, SourceTable
from engine.importing.work_types import UNKNOWN, is_yes_or_no, plain_meaning
from engine.progress import Progress

DECOY = 10.0


def names_events(contents: Contents) -> bool:
    known = sum(plain_meaning(value) != UNKNOWN for value in contents.values[:50])
    return is_yes_or_no(contents.values) or (len(contents.values) <= 12 and known >= len(contents.values) / 2 > 0)


def _names_failures(contents: Contents) -> bool:
    return any(plain_meaning(value) in ("failure", "preventive") for value in contents.values[:50])


def _names_both_kinds_of_work(contents: Contents) -> bool:
    return names_events(contents) and {"failure", "preventive"} <= set(map(plain_meaning, contents.values))


# What a column must hold to take a role. Where scores tie, the earlier role has first pick.
_SUITS: dict[str, Callable[[Contents], bool]] = {
    "start": lambda c: c.dates > 0.5,
    "gap": lambda c: c.quantities > 0.5,
    "downtime": lambda c: c.quantities > 0.5,
    "age": lambda c: c.quantities > 0.5 and not c.written_dates,
    "end": lambda c: c.dates > 0.5 or c.clock_times > 0.5,
    "since": lambda c: c.dates > 0.8 or c.numbers > 0.8,
    "until": lambda c: c.dates > 0.8 or c.numbers > 0.8,
    "hours_per_week": lambda c: c.numbers > 0.8,
    "asset": lambda c: c.is_label and c.filled > 0.02,
    "type": lambda c: c.is_label and len(c.values) <= 40,
    "status": names_events,
    "censored": lambda c: is_yes_or_no(c.values),
    "mode": lambda c: c.is_label and not c.is_free_text,
    "description": lambda c: c.is_label and c.numbers < 0.5,
    "cost": lambda c: c.numbers > 0.5,
    "count": lambda c: c.numbers > 0.9,
    "order": lambda c: c.is_label and c.filled > 0.5,
    "socket": lambda c: c.is_label,
    "group": lambda c: c.is_label and len(c.values) <= 50,
    "unit": lambda c: c.is_label and all(unit_named_in(value) for value in c.values[:10]),
}


class CaptionGuess:
    def __init__(self, table: SourceTable, progress: Progress) -> None:
        self.table = table
        self.captions = [caption for caption in table.columns if caption != SHEET_NAME]
        self.contents = {}
        for done, caption in enumerate(self.captions):
            progress.update(done / len(self.captions), "Looking at the columns")
            self.contents[caption] = examine(table.columns[caption])
        self.roles: dict[str, tuple[str, ...]] = {}

    def free(self) -> list[str]:
        taken = {caption for captions in self.roles.values() for caption in captions}
        return [caption for caption in self.captions if caption not in taken]

    def score(self, role: str, caption: str) -> float:
        contents = self.contents[caption]
        score = caption_scores(caption).get(role, 0.0)
        if role == "description" and score:
            score += 20 * contents.is_free_text + min(len(contents.values), 10)
        if role in ("start", "end") and score <= WEAK and not contents.written_dates and not contents.clock_times:
            return 0.0  # numbers are serial dates only under a caption that says so
        if role in ("status", "censored") and (self.has_dates() or score < 80) and not _names_failures(contents):
            return 0.0  # "Status: OK" and "Same event: No" say nothing of failures
        if role == "until" and contents.written_dates and caption_scores(caption).get("end", 0) > WEAK:
            return 0.0  # beside a date, "End" is the end of the repair
        if role == "asset" and len(contents.values) == 1:
            score /= 2  # a column that tells machines apart is the likelier
        if role == "mode" and score < 80 and _names_both_kinds_of_work(contents):
            return 0.0  # "Repair reason: breakdown or PM" is the work type
        if role == "count" and score < 80:
            return score if score <= WEAK and not self.has_dates() else 0.0  # "Quantity" is parts, in a work order
        return score * (0.4 + 0.6 * min(2 * contents.filled, 1)) if score and _SUITS[role](contents) else 0.0

    def has_dates(self) -> bool:
        return any(contents.written_dates for contents in self.contents.values())

    def assign_by_captions(self, reserved: tuple[str, ...]) -> None:
        pairs = [(role, caption) for role in _SUITS for caption in self.captions if caption not in reserved]
        scored = [(self.score(role, caption), role, caption) for role, caption in pairs]
        for score, role, caption in sorted(scored, key=lambda item: -item[0]):
            if (
                score > DECOY
                and role not in self.roles
                and caption in self.free()
                and _SUITS[role](self.contents[caption])
            ):
                self.roles[role] = (caption,)
        for other in ("censored", "status"):
            if captions := self.roles.pop(other, ()):
                self.roles.setdefault("type", captions)
