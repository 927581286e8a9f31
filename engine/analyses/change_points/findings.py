"""The findings and warnings of the change-point analysis. They quote the observed rates, not the fitted ones."""

import numpy as np

from engine.analyses.change_points.fitting import MOST_AUTOMATIC_CHANGES, ChangeAnalysis
from engine.analyses.shared.estimates import confidence_level_text
from engine.arrays import Floats
from engine.report.report import Evidence, Finding, FindingSubject
from engine.text import phrases

_SAME_RATE_LOG_RATIO = 0.2  # rates within about 20% of each other are called the same
_CLEAR_OVERDISPERSION = 1.5  # above this factor, a fleet's first β is noticeably too low
_FEWEST_FOR_SOUND_INTERVALS = 10  # failures in a stage
_RESERVATIONS = {Evidence.NONE: ", but that could be chance", Evidence.WEAK: ", but the evidence is weak"}


def change_findings(analysis: ChangeAnalysis, search_findings: list[Finding]) -> list[Finding]:
    """Return the findings. Those from the search of a dated log, if there are any, replace the model's test."""
    fit = analysis.stages.fit
    if not len(fit.points):
        return search_findings or [_no_change_finding(analysis.p_values[0])]
    if not search_findings:
        return _findings_of_changes(analysis)
    bends = phrases.listing(map(analysis.clock.when, fit.change_ages))
    text = f"The fitted stages bend at {bends}. They describe all failures together, and are no proof of a change."
    return [*search_findings, Finding(text)]


def _no_change_finding(p: float) -> Finding:
    evidence = Evidence.from_p_value(p)
    if evidence is Evidence.WEAK:
        claim = "There is a weak hint of an abrupt change, but no more"
    else:
        claim = "There is no sign of an abrupt change"
    return Finding(f"{claim} ({phrases.p_value(p)}). A gradual trend does not count as one.", evidence, p)


def _findings_of_changes(analysis: ChangeAnalysis) -> list[Finding]:
    """Return the main change, its confidence interval, and then the other changes.

    The main change is a plain step if that fits better, and otherwise the clearest of the change points.
    """
    stages = analysis.stages
    clock = analysis.clock
    change_ages = stages.fit.change_ages
    rates = analysis.observed_rates()
    clearest = _clearest_change(rates, stages.fit.stage_counts)

    interval: tuple[float, float] | None
    if stages.step:
        age = stages.step.time
        rate_ratio = stages.step.rate_ratio
        claim = f"Failures have come {phrases.how_often(rate_ratio)} since {clock.when(age)}"
        interval = stages.step.time_interval(stages.loglik_cutoff)
        bend = clock.when(change_ages[clearest])
        remarks = [f"A plain step in the rate fits better than the power-law stages, which bend at {bend}."]
    else:
        age = change_ages[clearest]
        rate_ratio = rates[clearest + 1] / rates[clearest]
        claim = _describe_change(analysis, rates, clearest)
        interval = stages.change_interval(clearest) if stages.searched else None
        others = [index for index in range(len(change_ages)) if index != clearest]
        remarks = [f"{_describe_change(analysis, rates, index)}." for index in others]

    p = analysis.p_values[0]
    evidence = Evidence.from_p_value(p)
    text = f"{claim}{_RESERVATIONS.get(evidence, '')} ({phrases.p_value(p)})."
    findings = [Finding(text, evidence, p, subject=FindingSubject(since=age, rises=bool(rate_ratio > 1)))]
    if interval:
        lower, upper = map(clock.when, interval)
        findings.append(
            Finding(
                f"That change came between {lower} and {upper} ({confidence_level_text(stages.confidence)} bounds)."
            )
        )
    return findings + [Finding(remark) for remark in remarks]


def _clearest_change(rates: Floats, stage_counts: Floats) -> int:
    """Return the index of the change whose log ratio of rates is largest, measured in its standard errors."""
    errors = np.sqrt(1 / stage_counts[1:] + 1 / stage_counts[:-1])
    return int((abs(np.diff(np.log(rates))) / errors).argmax())


def _describe_change(analysis: ChangeAnalysis, rates: Floats, index: int) -> str:
    """Return a sentence, without its full stop, that compares the stages on both sides of one change."""
    fit = analysis.stages.fit
    when = analysis.clock.when(fit.change_ages[index])
    rate_ratio = rates[index + 1] / rates[index]
    if abs(np.log(rate_ratio)) < _SAME_RATE_LOG_RATIO:
        direction = "downwards" if fit.beta[index + 1] < fit.beta[index] else "upwards"
        return f"At {when} the curve turned {direction}, though failures came about as often after as before"
    if index == len(fit.points) - 1:
        return f"Failures have come {phrases.how_often(rate_ratio)} since {when}"
    until = analysis.clock.when(fit.change_ages[index + 1])
    return f"From {when} to {until}, failures came {phrases.how_often(rate_ratio)}"


def change_warnings(analysis: ChangeAnalysis) -> list[str]:
    """Return warnings about where the p-value, the intervals or the number of changes may mislead."""
    stages = analysis.stages
    counts = stages.fit.stage_counts
    warnings = []
    if not stages.searched:
        warnings.append(
            "The p-value takes these times as known beforehand. If they were picked from the plot, it is too small."
        )
    if len(counts) > 1 and counts.min() < _FEWEST_FOR_SOUND_INTERVALS:
        warnings.append(
            f"Stage {counts.argmin() + 1} has only {phrases.counted(counts.min(), 'failure')}, so the bounds on "
            "its β and on the change beside it may be too narrow."
        )
    if analysis.histories.system_count > 1 and stages.overdispersion.factor > _CLEAR_OVERDISPERSION:
        warnings.append(
            "Failures come in bunches. In a fleet that makes the first stage's β too low, and its bounds too narrow."
        )
    # Only the automatic search makes a test for each change.
    if len(analysis.p_values) == len(stages.fit.points) == MOST_AUTOMATIC_CHANGES:
        warnings.append("The search stops at three changes, and there may be more. The rate may simply wander.")
    return warnings
