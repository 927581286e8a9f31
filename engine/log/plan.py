"""What the user adds to a log from month to month: the plant's name, targets and actions.

The names of the attributes of all three classes are saved in projects.
"""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from typing import Any

from engine.log.clock import to_days
from engine.log.dataset import Dataset
from engine.log.figure import Figure
from engine.log.periods import day_to_date
from engine.log.scope import Scope


@dataclass(frozen=True)
class Target:
    """The value that a figure should reach, or stay under."""

    figure: Figure
    value: float  # for a month, if the figure adds up
    group: str = ""  # of assets; empty for the plant


@dataclass(frozen=True)
class Action:
    """Something that was done on a day to reduce failures."""

    title: str
    day: date
    scope: Scope  # what it should help; it has no period
    owner: str = ""  # who is responsible
    cost: float | None = None
    note: str = ""


@dataclass(frozen=True)
class Plan:
    """The plant's name, with its targets and actions."""

    plant: str = ""
    targets: tuple[Target, ...] = ()
    actions: tuple[Action, ...] = ()
    before_update: date | None = None  # the day that the log had reached before it was last extended

    def updated(self, old: Dataset, new: Dataset) -> Plan:
        """Return the plan after an update of the log. An update that adds no later day leaves `before_update` alone."""
        old_last_day = _last_day(old)
        new_last_day = _last_day(new)
        if old_last_day and new_last_day and new_last_day > old_last_day:
            return replace(self, before_update=old_last_day)
        return self

    def to_json(self) -> dict[str, Any]:
        """Return the plan as it is saved, with its days as ISO dates."""
        return asdict(self) | {
            "actions": [asdict(action) | {"day": action.day.isoformat()} for action in self.actions],
            "before_update": self.before_update.isoformat() if self.before_update else None,
        }

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Plan:
        """Return the plan that to_json saved."""
        return cls(
            plant=str(saved["plant"]),
            targets=tuple(map(_read_target, saved["targets"])),
            actions=tuple(map(_read_action, saved["actions"])),
            before_update=date.fromisoformat(saved["before_update"]) if saved["before_update"] else None,
        )


NO_PLAN = Plan()


def _read_target(saved: dict[str, Any]) -> Target:
    return Target(Figure(saved["figure"]), float(saved["value"]), str(saved["group"]))


def _read_action(saved: dict[str, Any]) -> Action:
    converted: dict[str, Any] = {"day": date.fromisoformat(saved["day"]), "scope": Scope.from_json(saved["scope"])}
    return Action(**(saved | converted))


def _last_day(dataset: Dataset) -> date | None:
    """Return the day of the last usable row that does not lie in the future, or None if there is none."""
    if not dataset.dated:
        return None
    times = dataset.events["time"][dataset.usable]
    times = times[times <= to_days(datetime.now())]
    return day_to_date(times.max()) if len(times) else None
