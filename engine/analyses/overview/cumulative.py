"""The mean cumulative function (MCF): of the whole fleet, of each group, and the difference of two groups.

The MCF is the failures, or the cost, that an asset has had on average by each age. Its formula is in
engine/models/recurrence/mean_cumulative.py.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.analyses.shared.observed import per_asset_suffix
from engine.arrays import Floats
from engine.errors import InputError, UnsuitableError
from engine.log.assets.unassigned import UnassignedTreatment, treat_unassigned
from engine.log.event_log import EventLog
from engine.metrics.splits import split_by_asset
from engine.models.recurrence.mean_cumulative import (
    MeanCumulative,
    choose_mcf_times,
    mcf_difference,
    mean_cumulative_function,
)
from engine.progress import Progress
from engine.text import phrases

_MOST_GROUPS = 8  # more curves cannot be told apart in one plot
_MOST_CANDIDATE_GROUPS = 50  # whose failures are counted, since each count is a pass over all assets
_DIFFERENCE_TIMES = 100  # at which two groups are compared


@dataclass(frozen=True, eq=False)
class McfCurve:
    """An MCF with its pointwise confidence interval."""

    mcf: MeanCumulative
    interval: tuple[Floats, Floats] | None  # the lower and the upper limits; None for a single asset


@dataclass(frozen=True, eq=False)
class GroupDifference:
    """The MCF of the first group minus that of the second, over the ages at which both were observed."""

    first: str
    second: str
    mcf: MeanCumulative

    @property
    def p(self) -> float:
        """Return the two-sided p-value of the difference d at the last of those ages.

        t = |d| / (se·√(1 + 1/ν)) follows Student's t with ν degrees of freedom, as in the confidence interval.
        """
        degrees_of_freedom = self.mcf.degrees_of_freedom[-1]
        t = abs(self.mcf.mean[-1]) / (self.mcf.se[-1] * np.sqrt(1 + 1 / degrees_of_freedom))
        return float(2 * special.stdtr(degrees_of_freedom, -t))


@dataclass(frozen=True, eq=False)
class McfResults:
    """All the MCFs that the overview shows."""

    is_cost: bool  # otherwise they count failures
    label: str  # of their axis
    confidence: float
    overall: McfCurve
    by_group: dict[str, McfCurve | None]  # None for a group without failures
    difference: GroupDifference | None


def estimate_mcfs(
    log: EventLog, progress: Progress, *, is_cost: bool, compared_groups: tuple[str, ...], confidence: float
) -> McfResults:
    """Return the MCFs of a log. If no groups to compare are named, the two largest are compared.

    Failures that name no asset count in the overall MCF, but in that of no group.
    """
    pooled_log = treat_unassigned(log, UnassignedTreatment.POOLED)
    if is_cost and np.isnan(pooled_log.failures.cost).all():
        raise UnsuitableError("The log has no costs, so only failures can be accumulated.")

    def curve_of(part: EventLog) -> McfCurve:
        mcf = _mcf(part, is_cost, choose_mcf_times(part.histories()), progress)
        return McfCurve(mcf, mcf.confidence_interval(confidence) if part.weights.sum() > 1 else None)

    overall = curve_of(pooled_log)
    progress.update(0.5)
    group_logs = _group_logs(treat_unassigned(log, UnassignedTreatment.LEFT_OUT), compared_groups)
    by_group = {name: curve_of(part) if part.failure_count else None for name, part in group_logs.items()}
    difference = None
    if group_logs:
        first, second = dict.fromkeys(compared_groups) or list(group_logs)[:2]
        difference = _difference(group_logs, first, second, is_cost, progress)
    label = ("Cost" if is_cost else "Failures") + per_asset_suffix(pooled_log.histories())
    return McfResults(is_cost, label, confidence, overall, by_group, difference)


def _group_logs(log: EventLog, compared_groups: tuple[str, ...]) -> dict[str, EventLog]:
    """Return the logs of the largest groups and of the compared ones, or none unless there are two.

    The group with the most assets comes first. Groups of equal size go by their failures.
    """
    sizes = Counter(log.groups)
    group_of_asset = np.array(log.groups, dtype=object)
    failures = split_by_asset(log).totals(log.failures.count)
    candidates = [name for name, _ in sizes.most_common(_MOST_CANDIDATE_GROUPS) if name]
    candidates.sort(key=lambda name: (-sizes[name], -failures[group_of_asset == name].sum()))
    largest = candidates[:_MOST_GROUPS]
    if compared_groups:
        if len(set(compared_groups)) != 2 or not all(name in sizes for name in compared_groups):
            raise InputError(f"Choose two groups to compare. The log has {phrases.listing(largest) or 'no groups'}.")
    elif len(largest) < 2:
        return {}
    return {name: log.of_assets(group_of_asset == name) for name in (*largest, *compared_groups)}


def _difference(
    group_logs: dict[str, EventLog], first: str, second: str, is_cost: bool, progress: Progress
) -> GroupDifference | None:
    """Return the difference of two groups, or None if they share no ages or the difference has no standard error."""
    first_log, second_log = group_logs[first], group_logs[second]
    start = max(first_log.windows.start.min(), second_log.windows.start.min())
    end = min(first_log.windows.end.max(), second_log.windows.end.max())
    if end <= start or min(first_log.weights.sum(), second_log.weights.sum()) <= 1:
        return None
    times = np.linspace(start, end, _DIFFERENCE_TIMES + 1)[1:]
    difference = mcf_difference(
        _mcf(first_log, is_cost, times, progress, since=start), _mcf(second_log, is_cost, times, progress, since=start)
    )
    return GroupDifference(first, second, difference) if difference.se[-1] else None


def _mcf(log: EventLog, is_cost: bool, times: Floats, progress: Progress, since: float = 0.0) -> MeanCumulative:
    """Return the MCF at these ages, of the failures from the age `since` on."""
    failures = log.failures
    amounts = np.nan_to_num(failures.cost) if is_cost else failures.count
    return mean_cumulative_function(log.histories(), amounts * (failures.age >= since), times, progress)
