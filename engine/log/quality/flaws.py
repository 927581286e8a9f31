"""What can be wrong with the logging, as data. Days count from 1970, and a span includes its last day."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from engine.arrays import Bools, Ints

Span = tuple[int, int]
ALL_FLAWS = "all"


class Kind(StrEnum):
    STRAY = "stray-dates"
    SLOW_START = "slow-start"
    LATE_ENTRY = "late-entry"
    GAP = "gap"
    DAYS_OFF = "days-off"
    BATCH = "batch"
    SERVICE = "service"
    RENAMED_MODE = "renamed-mode"
    RENAMED_ASSET = "renamed-asset"
    NEW_WORK_TYPE = "new-work-type"
    REPEATS = "repeats"


LABELS = {
    Kind.STRAY: "stray dates",
    Kind.SLOW_START: "a slow start",
    Kind.LATE_ENTRY: "late entries",
    Kind.GAP: "a gap in the log",
    Kind.DAYS_OFF: "days off",
    Kind.BATCH: "a batch on one day",
    Kind.SERVICE: "assets that were not in service throughout",
    Kind.RENAMED_MODE: "a renamed mode",
    Kind.RENAMED_ASSET: "a renamed asset",
    Kind.NEW_WORK_TYPE: "a new work type",
    Kind.REPEATS: "repeat orders",
}
UNCOVERED = (Kind.STRAY, Kind.SLOW_START, Kind.LATE_ENTRY, Kind.GAP)


@dataclass(frozen=True)
class Service:
    """The day of the first failure of an asset that came late, and of the last of one that left early."""

    asset: str
    first: int | None
    last: int | None


@dataclass(frozen=True)
class Flaw:
    kind: Kind
    title: str  # what was seen, as a sentence without its full stop
    treatment: str  # what it may be, and how it is allowed for
    advice: str
    spans: tuple[Span, ...] = ()  # the weightiest first
    names: tuple[str, ...] = ()  # of assets, modes or a work type; the old name before the new
    services: tuple[Service, ...] = ()
    weekdays: tuple[int, ...] = ()  # 0 is Monday

    @property
    def key(self) -> str:
        """Under which a project remembers that the user overruled it."""
        if self.kind in (Kind.RENAMED_MODE, Kind.RENAMED_ASSET, Kind.NEW_WORK_TYPE):
            return f"{self.kind}:{self.names[0]}"
        if self.kind in (Kind.STRAY, Kind.GAP, Kind.BATCH) and len(self.spans) == 1:
            return f"{self.kind}:{np.datetime64(self.spans[0][0], 'D')}"
        return self.kind.value

    def is_among(self, keys: tuple[str, ...]) -> bool:
        return not {ALL_FLAWS, self.kind.value, self.key}.isdisjoint(keys)


@dataclass(frozen=True)
class Coverage:
    """Found on the whole dataset, so that narrowing to one machine does not turn its quiet spells into gaps."""

    flaws: tuple[Flaw, ...] = ()
    overruled: tuple[Flaw, ...] = ()
    type_field: str = ""

    @property
    def doubts_starts(self) -> bool:
        """Whether an asset with no given start may have come later."""
        return all(flaw.kind is not Kind.SERVICE for flaw in self.overruled)

    def of(self, *kinds: Kind) -> list[Flaw]:
        return [flaw for flaw in self.flaws if flaw.kind in kinds]

    def spans(self, *kinds: Kind) -> list[Span]:
        return sorted(span for flaw in self.of(*kinds) for span in flaw.spans)

    def holds(self, days: Ints, *kinds: Kind) -> Bools:
        """Whether each day lies in a flaw of these kinds."""
        if not (spans := self.spans(*kinds)):
            return np.zeros(len(days), dtype=bool)
        first, last = np.array(spans).T
        index = np.searchsorted(first, days, side="right") - 1
        return (index >= 0) & (days <= np.maximum.accumulate(last)[index])

    def is_day_off(self, days: Ints) -> Bools:
        return np.isin(weekday(days), [day for flaw in self.of(Kind.DAYS_OFF) for day in flaw.weekdays])


def weekday(days: Ints) -> Ints:
    return (days + 3) % 7
