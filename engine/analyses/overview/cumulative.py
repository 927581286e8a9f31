"""The mean cumulative function: in all, by group, and the difference of two groups."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.analyses.common import per_asset
from engine.arrays import Floats
from engine.errors import InputError, UnsuitableError
from engine.log.assets.unassigned import Unassigned, treating_unassigned
from engine.log.event_log import EventLog
from engine.models.recurrence.mean_cumulative import (
    MeanCumulative,
    choose_mcf_times,
    mcf_difference,
    mean_cumulative_function,
)
from engine.progress import Progress
from engine.text import phrases

_MOST_GROUPS = 8


@dataclass(frozen=True, eq=False)
class Curve:
    function: MeanCumulative
    bounds: tuple[Floats, Floats] | None  # they need more than one asset


@dataclass(frozen=True, eq=False)
class Difference:
    """The first group minus the second, over the time in which both were observed."""

    first: str
    second: str
    function: MeanCumulative

    @property
    def p(self) -> float:
        """At the end of that time."""
        gap, freedom = self.function, self.function.degrees_of_freedom[-1]
        return float(2 * special.stdtr(freedom, -abs(gap.mean[-1]) / (gap.se[-1] * np.sqrt(1 + 1 / freedom))))


@dataclass(frozen=True, eq=False)
class Cumulative:
    is_cost: bool
    label: str
    confidence: float
    overall: Curve
    by_group: dict[str, Curve | None]  # None for a group without failures
    difference: Difference | None


def accumulate(
    log: EventLog, progress: Progress, *, is_cost: bool, compared: tuple[str, ...], confidence: float
) -> Cumulative:
    pooled = treating_unassigned(log, Unassigned.POOLED)
    if is_cost and np.isnan(pooled.failures.cost).all():
        raise UnsuitableError("The log has no costs, so only failures can be accumulated.")

    def curve(own: EventLog) -> Curve:
        function = _function(own, is_cost, choose_mcf_times(own.histories()), progress)
        return Curve(function, function.confidence_interval(confidence) if own.weights.sum() > 1 else None)

    overall = curve(pooled)
    progress.update(0.5)
    groups = _groups(treating_unassigned(log, Unassigned.LEFT_OUT), compared)
    by_group = {name: curve(own) if own.failure_count else None for name, own in groups.items()}
    gap = (
        _difference({name: groups[name] for name in compared or list(groups)[:2]}, is_cost, progress)
        if groups
        else None
    )
    label = ("Cost" if is_cost else "Failures") + per_asset(pooled.histories())
    return Cumulative(is_cost, label, confidence, overall, by_group, gap)


def _groups(log: EventLog, compared: tuple[str, ...]) -> dict[str, EventLog]:
    """The largest first, and none unless there are two."""
    sizes, labels, failures = (
        Counter(log.groups),
        np.array(log.groups, dtype=object),
        log.histories().failures_per_system,
    )
    largest = [name for name, _ in sizes.most_common(50) if name]
    largest = sorted(largest, key=lambda name: (-sizes[name], -failures[labels == name].sum()))[:_MOST_GROUPS]
    if compared and (len(set(compared)) != 2 or not all(name in sizes for name in compared)):
        raise InputError(f"Choose two groups to compare. The log has {phrases.listing(largest) or 'no groups'}.")
    if len(largest) < 2 and not compared:
        return {}
    return {name: log.of_assets(labels == name) for name in (*largest, *compared)}


def _difference(pair: dict[str, EventLog], is_cost: bool, progress: Progress) -> Difference | None:
    (first, second), logs = pair, pair.values()
    start, end = max(own.windows.start.min() for own in logs), min(own.windows.end.max() for own in logs)
    if end <= start or min(own.weights.sum() for own in logs) <= 1:
        return None
    times = np.linspace(start, end, 101)[1:]
    gap = mcf_difference(*(_function(own, is_cost, times, progress, start) for own in logs))
    return Difference(first, second, gap) if gap.se[-1] else None


def _function(log: EventLog, is_cost: bool, times: Floats, progress: Progress, since: float = 0.0) -> MeanCumulative:
    failures = log.failures
    amounts = np.nan_to_num(failures.cost) if is_cost else failures.count
    return mean_cumulative_function(log.histories(), amounts * (failures.age >= since), times, progress)
