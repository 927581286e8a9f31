"""What the user adds to a log from month to month: the plant's name, targets and actions."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from typing import Any

from engine.log.clock import to_days
from engine.log.dataset import Dataset
from engine.log.figure import Figure
from engine.log.periods import as_date
from engine.log.scope import Scope


@dataclass(frozen=True)
class Target:
    figure: Figure
    value: float  # for a month, if the figure adds up
    group: str = ""  # of assets; empty for the plant


@dataclass(frozen=True)
class Action:
    title: str
    day: date
    scope: Scope  # what it should help; it has no period
    owner: str = ""
    cost: float | None = None
    note: str = ""


@dataclass(frozen=True)
class Plan:
    plant: str = ""
    targets: tuple[Target, ...] = ()
    actions: tuple[Action, ...] = ()
    before_update: date | None = None  # the day that the log had reached before it was last extended

    def updated(self, old: Dataset, new: Dataset) -> Plan:
        """An update that only corrects rows leaves the mark where it is."""
        reached, now = (_last_day(own) for own in (old, new))
        return replace(self, before_update=reached) if reached and now and now > reached else self

    def to_json(self) -> dict[str, Any]:
        actions = [asdict(own) | {"day": own.day.isoformat()} for own in self.actions]
        return asdict(self) | {
            "actions": actions,
            "before_update": self.before_update and self.before_update.isoformat(),
        }

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Plan:
        targets = (Target(Figure(own["figure"]), float(own["value"]), str(own["group"])) for own in saved["targets"])
        actions = (
            Action(**own | {"day": date.fromisoformat(own["day"]), "scope": Scope.from_json(own["scope"])})
            for own in saved["actions"]
        )
        return cls(
            str(saved["plant"]),
            tuple(targets),
            tuple(actions),
            saved["before_update"] and date.fromisoformat(saved["before_update"]),
        )


NO_PLAN = Plan()


def _last_day(dataset: Dataset) -> date | None:
    times = dataset.events["time"][dataset.usable & dataset.dated]
    times = times[times <= to_days(datetime.now())]
    return as_date(times.max()) if len(times) else None
