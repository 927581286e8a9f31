"""One thing that the summary has to say, with the rows that it is about."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from engine.log.scope import EVERYTHING, Scope
from engine.report.plots import Chart


class StoryKind(StrEnum):
    RISE = "rise"
    FALL = "fall"
    OUTLIER = "outlier"
    FACTOR = "factor"
    BOTTLENECK = "bottleneck"
    REPAIR_TIME = "repair-time"
    EARLY_FAILURES = "early-failures"
    REPAIR_EFFECT = "repair-effect"
    LOSS = "loss"
    SEASON = "season"
    REPEATS = "repeats"
    DATA = "data"
    ACTION = "action"

    @property
    def is_about_the_log(self) -> bool:
        return self in (StoryKind.DATA, StoryKind.REPEATS)

    @property
    def label(self) -> str:
        """Of a story that rests on no test."""
        return (
            "About this log" if self.is_about_the_log else "Where the loss is" if self == "loss" else self.capitalize()
        )


@dataclass(frozen=True)
class Story:
    """The three sums are over exactly the failures in its scope, which runs from `start` to `end`."""

    kind: StoryKind
    headline: str  # without a full stop
    detail: str
    next: str
    links: tuple[str, ...] = ()  # the analyses that hold its evidence, the closest first
    plot: Chart | None = None
    excess: float = 0.0  # in hours, money or failures; it only ranks
    flaw: str = ""  # the key by which the user can overrule it
    action: int | None = None  # its place among the actions of the project, if it is one
    scope: Scope = EVERYTHING
    start: date | float | None = None
    end: date | float | None = None
    failures: int = 0
    downtime_hours: float | None = None
    cost: float | None = None

    @property
    def assets(self) -> tuple[str, ...]:
        """None named means all."""
        return self.scope.assets or ()

    @property
    def modes(self) -> tuple[str, ...]:
        return self.scope.modes or ()

    @property
    def text(self) -> str:
        return f"{self.headline}. {self.detail}".rstrip()
