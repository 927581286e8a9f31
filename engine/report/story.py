"""One thing that the summary has to say, with the rows that it is about."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from engine.log.scope import EVERYTHING, Scope
from engine.report.plots import Chart


class StoryKind(StrEnum):
    """What a story is about. The values appear in the JSON output."""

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
        """Return whether the story is about the way the log was kept, and not about the plant."""
        return self in (StoryKind.DATA, StoryKind.REPEATS)

    @property
    def label(self) -> str:
        """Return what a story that rests on no test shows in place of the strength of its evidence."""
        if self.is_about_the_log:
            return "About this log"
        if self is StoryKind.LOSS:
            return "Where the loss is"
        return self.capitalize()


@dataclass(frozen=True)
class Story:
    """What happened, what to do next, and which rows show it.

    `failures`, `downtime_hours` and `cost` add up exactly the failures in `scope`, which runs from `start` to `end`.
    """

    kind: StoryKind
    headline: str  # without a full stop
    detail: str
    next_step: str  # what the engineer should do about it
    links: tuple[str, ...] = ()  # the names of the analyses that hold its evidence, the closest first
    plot: Chart | None = None
    excess: float = 0.0  # its size in hours, money or failures; used only to rank the stories
    issue_key: str = ""  # the key of the data issue that it tells of, by which the user can overrule it
    action: int | None = None  # the index of the project's action that it tells of
    scope: Scope = EVERYTHING
    start: date | float | None = None  # a date or an age
    end: date | float | None = None
    failures: int = 0
    downtime_hours: float | None = None
    cost: float | None = None

    @property
    def assets(self) -> tuple[str, ...]:
        """Return the assets that it is about. An empty tuple means all of them."""
        return self.scope.assets or ()

    @property
    def modes(self) -> tuple[str, ...]:
        """Return the modes that it is about. An empty tuple means all of them."""
        return self.scope.modes or ()

    @property
    def text(self) -> str:
        """Return the headline and the detail as one text."""
        return f"{self.headline}. {self.detail}".rstrip()
