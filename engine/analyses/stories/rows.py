"""A story's rows, and their sums. What a story says it covers is exactly what is added up."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from engine.arrays import Bools, Floats
from engine.log.clock import from_days
from engine.log.event_log import EventLog
from engine.report import phrases
from engine.report.story import Story

_MANY_MISSING = 0.15


@dataclass(frozen=True)
class Selection:
    """Empty means all. `start` and `end` are days since 1970, both included, or ages."""

    assets: tuple[str, ...] = ()
    modes: tuple[str, ...] = ()
    start: float | None = None
    end: float | None = None

    def rows(self, log: EventLog) -> Bools:
        failures = log.failures
        rows = np.ones(len(failures), dtype=bool)
        for codes, names, wanted in ((failures.asset, log.assets, self.assets), (failures.mode, log.modes, self.modes)):
            if chosen := set(wanted):
                rows &= np.array([name in chosen for name in names])[codes]
        time = np.floor(failures.date) if has_dates(log) else failures.age
        return (
            rows
            & (time >= (-np.inf if self.start is None else self.start))
            & (time <= (np.inf if self.end is None else self.end))
        )


def has_dates(log: EventLog) -> bool:
    return not np.isnan(log.failures.date[:1]).any()


def with_rows(story: Story, log: EventLog, selection: Selection) -> Story:
    failures = log.failures.take(selection.rows(log))

    def moment(time: float | None) -> date | float | None:
        return None if time is None else from_days(float(time)).date() if has_dates(log) else float(time)

    def total(values: Floats) -> float | None:
        return None if np.isnan(values).all() else float(np.nansum(values))

    return replace(
        story,
        assets=selection.assets,
        modes=selection.modes,
        start=moment(selection.start),
        end=moment(selection.end),
        failures=round(float(failures.count.sum())),
        downtime_hours=total(failures.downtime),
        cost=total(failures.cost),
    )


def sums_text(log: EventLog, selection: Selection) -> str:
    """'100 failures, 606 hours of downtime and 88,829  in cost.' With what is missing from them."""
    failures = log.failures.take(selection.rows(log))
    count = failures.count.sum()
    sums, missing = [phrases.counted(count, "failure")], []
    for name, words, values in (
        ("downtime", "hours of downtime", failures.downtime),
        ("cost", "in cost", failures.cost),
    ):
        if known := failures.count[~np.isnan(values)].sum():
            sums.append(f"{phrases.number(float(np.nansum(values)))} {words}")
            if known < (1 - _MANY_MISSING) * count:
                missing.append(f"{name} for only {known:,.0f}")
    note = f" The log gives {' and '.join(missing)} of them." if missing else ""
    return f"{phrases.listing(sums)}.{note}"


def measure_of(log: EventLog) -> tuple[str, Floats]:
    """By failure: downtime or else cost, where most failures have it, or else the count."""
    failures = log.failures
    for name, values in (("downtime", failures.downtime), ("cost", failures.cost)):
        if np.mean(~np.isnan(values)) >= 0.5 and np.nansum(values) > 0:
            return name, values
    return "failures", failures.count


def weighed(log: EventLog, selection: Selection, failures: float) -> float:
    """So many of these failures, in hours or money. It only ranks the stories, and is never shown."""
    values, rows = measure_of(log)[1], selection.rows(log)
    known = rows & ~np.isnan(values) if (rows & ~np.isnan(values)).any() else ~np.isnan(values)
    return float(failures * values[known].sum() / log.failures.count[known].sum())
