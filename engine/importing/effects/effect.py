"""What an open question does to the totals, as the source keeps it and the results state it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from engine.importing.mapping import QuestionTopic, Role
from engine.text import phrases

_LARGE_SHARE = 0.1  # of a total; a choice that moves less seldom changes a decision

_SUBJECTS: dict[Role | QuestionTopic, str] = {
    QuestionTopic.SHEET: "which sheets hold the log",
    QuestionTopic.LAYOUT: "what one row stands for",
    Role.START: "which column dates the failures",
    Role.AGE: "which column holds the ages",
    Role.TYPE: "which rows are failures",
    Role.ASSET: "which column names the machine",
    Role.DOWNTIME: "how the downtime is read",
    Role.COST: "which column holds the cost",
    Role.MODE: "which column says what went wrong",
    Role.ORDER: "whether several rows are one failure",
    Role.COUNT: "how many failures each row stands for",
}


class Total(StrEnum):
    """A total that a choice can move. The values are saved in projects."""

    FAILURES = "failures"
    MACHINES = "machines"
    DOWNTIME = "downtime"
    COST = "cost"


@dataclass(frozen=True)
class Effect:
    """How far another answer to an open question would move one total. The field names are saved in projects."""

    topic: Role | QuestionTopic  # the choice that the other answer changes
    text: str  # says the reading in use, and the size of the effect
    total: Total | None = None  # None if the size is not known
    now: float = 0.0
    otherwise: float = 0.0

    @property
    def matters(self) -> bool:
        """Return whether the results must speak of it. They must if it is large, or if its size is not known."""
        return self.total is None or is_large_move(self.now, self.otherwise)


def is_large_move(now: float, otherwise: float) -> bool:
    """Return whether a total would move by more than a tenth."""
    return abs(otherwise - now) > _LARGE_SHARE * now


def effect_of_unknown_size(topic: Role | QuestionTopic) -> Effect:
    """Return the effect of a question that no total can measure, or that was saved without its size."""
    subject = _SUBJECTS.get(topic, "what the table's ages mean")
    return Effect(topic, f"It is not confirmed {subject}, and the results depend on it.")


def weightiest(effects: Sequence[Effect]) -> Effect | None:
    """Return the effect that the results state, or None. It is the first that matters, as the questions are ordered."""
    return next((effect for effect in effects if effect.matters), None)


def caution_line(effects: Sequence[Effect]) -> str:
    """Return the one line that stands above the results, or "" if no open question matters."""
    first = weightiest(effects)
    if not first:
        return ""
    others = sum(effect.matters for effect in effects) - 1
    if not others:
        return first.text
    return f"{first.text} {phrases.counted(others, 'more choice is', 'more choices are')} not confirmed."
