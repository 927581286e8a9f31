"""Weighs the findings of several analyses against each other, and against chance."""

from dataclasses import replace

import numpy as np

from engine.log.event_log import EventLog
from engine.models.inference.multiple_tests import holm
from engine.report import phrases
from engine.report.report import Evidence, Finding

# The chance that a log in which nothing is going on gets any finding called significant.
_FALSE_ALARM_CHANCE = 0.05
# A wrong window of observation fakes the findings of these.
_NEED_TRUE_WINDOWS = ("trend", "change-points", "lemons", "burn-in", "repair-effect")
_BY_CHANCE = " Among the {} tests of this summary, that could be chance."
_BY_WINDOWS = " This may only reflect when assets entered or left service."


def weighed(findings: list[Finding], log: EventLog) -> list[Finding]:
    """The findings that rest on a test. One stays significant only if it survives the others and the data's doubts."""
    tested = [finding for finding in findings if finding.p is not None]
    result = []
    for finding, adjusted in zip(tested, holm(np.array([finding.p for finding in tested], dtype=float)), strict=True):
        caveat = ""
        if finding.evidence.significant and log.doubtful_assets and finding.link in _NEED_TRUE_WINDOWS:
            caveat = _BY_WINDOWS
        elif finding.evidence.significant and adjusted > _FALSE_ALARM_CHANCE:
            caveat = _BY_CHANCE.format(len(tested))
        result.append(replace(finding, text=finding.text + caveat, evidence=Evidence.WEAK) if caveat else finding)
    return sorted(result, key=_rank)


def at_stake(finding: Finding, log: EventLog) -> tuple[float | None, float | None]:
    """Downtime and cost, at the log's average per failure."""

    def scaled(values: np.ndarray) -> float | None:
        known = ~np.isnan(values)
        if not finding.failures or not known.any():
            return None
        return float(finding.failures * values[known].sum() / log.failures.count[known].sum())

    return scaled(log.failures.downtime), scaled(log.failures.cost)


def with_size(finding: Finding, log: EventLog) -> Finding:
    if not finding.failures or finding.failures < 1 or finding.evidence is Evidence.NONE:
        return finding
    downtime, cost = at_stake(finding, log)
    sizes = [phrases.counted(round(finding.failures), "failure")]
    if downtime:
        sizes.append(f"{phrases.roughly(downtime)} hours of downtime")
    if cost:
        sizes.append(f"{phrases.roughly(cost)} in cost")
    return replace(finding, text=f"{finding.text} At stake: about {phrases.listing(sizes)}.")


def _rank(finding: Finding) -> tuple[int, float, float]:
    """Significant before weak before nothing; then the larger first."""
    tier = 0 if finding.evidence.significant else 1 if finding.evidence is Evidence.WEAK else 2
    return tier, -round(finding.failures or 0, 6) if tier < 2 else 0, finding.p or 0
