"""One thing that the summary has to say, with the rows that it is about."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from engine.report.plots import Plot


class StoryKind(StrEnum):
    RISE = "rise"
    FALL = "fall"
    OUTLIER = "outlier"
    BOTTLENECK = "bottleneck"
    REPAIR_TIME = "repair-time"
    EARLY_FAILURES = "early-failures"
    REPAIR_EFFECT = "repair-effect"
    LOSS = "loss"
    SEASON = "season"
    REPEATS = "repeats"
    DATA = "data"

    @property
    def is_about_the_log(self) -> bool:
        return self in (StoryKind.DATA, StoryKind.REPEATS)

    @property
    def label(self) -> str:
        """Of a story that rests on no test."""
        return "About this log" if self.is_about_the_log else "Season" if self == "season" else "Where the loss is"


@dataclass(frozen=True)
class Story:
    """No assets or no modes means all. The three sums are over exactly those rows, from `start` to `end`."""

    kind: StoryKind
    headline: str  # without a full stop
    detail: str
    next: str
    links: tuple[str, ...] = ()  # the analyses that hold its evidence, the closest first
    plot: Plot | None = None
    excess: float = 0.0  # in hours, money or failures; it only ranks
    flaw: str = ""  # the key by which the user can overrule it
    assets: tuple[str, ...] = ()
    modes: tuple[str, ...] = ()
    start: date | float | None = None
    end: date | float | None = None
    failures: int = 0
    downtime_hours: float | None = None
    cost: float | None = None

    @property
    def text(self) -> str:
        return f"{self.headline}. {self.detail}".rstrip()
