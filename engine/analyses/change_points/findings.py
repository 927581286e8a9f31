"""The changes in the engineer's words, by the rates that were observed."""

import numpy as np

from engine.analyses.change_points.fitting import MOST_AUTOMATIC, Changes
from engine.analyses.common import level
from engine.report import phrases
from engine.report.report import Evidence, Finding, Subject

_SAME_RATE = 0.2  # of the log ratio
_CLEARLY_BUNCHED = 1.5
_THIN_STAGE = 10  # failures


def change_findings(changes: Changes, verdict: list[Finding]) -> list[Finding]:
    """A `verdict` from the search of a dated log takes the place of the model's own."""
    stages, clock, p = changes.stages, changes.clock, changes.ps[0]
    evidence = Evidence.of(p)
    fit, rates, shown_p = stages.fit, changes.observed_rates(), phrases.p_value(p)
    if verdict:
        bends = phrases.listing(map(clock.when, fit.changes))
        text = f"The fitted stages bend at {bends}. They describe all failures together, and are no proof of a change."
        return [*verdict, *([Finding(text)] if bends else [])]
    if not len(fit.cuts):
        start = (
            "There is a weak hint of an abrupt change, but no more"
            if evidence is Evidence.WEAK
            else "There is no sign of an abrupt change"
        )
        return [Finding(f"{start} ({shown_p}). A gradual trend does not count as one.", evidence, p)]

    def sentence(index: int) -> str:
        when, ratio = clock.when(fit.changes[index]), rates[index + 1] / rates[index]
        if abs(np.log(ratio)) < _SAME_RATE:
            turn = "down" if fit.beta[index + 1] < fit.beta[index] else "up"
            return f"At {when} the curve turned {turn}wards, though failures came about as often after as before"
        if index == len(fit.cuts) - 1:
            return f"Failures have come {phrases.how_often(ratio)} since {when}"
        return f"From {when} to {clock.when(fit.changes[index + 1])}, failures came {phrases.how_often(ratio)}"

    # The clearest change leads: the one with the largest log ratio of rates for its standard error.
    clarity = abs(np.diff(np.log(rates))) / np.sqrt(1 / fit.counts[1:] + 1 / fit.counts[:-1])
    main = int(clarity.argmax())
    doubt = {Evidence.NONE: ", but that could be chance", Evidence.WEAK: ", but the evidence is weak"}.get(evidence, "")
    when, ratio, claim = fit.changes[main], rates[main + 1] / rates[main], sentence(main)
    bounds = stages.change_bounds(main) if stages.searched else None
    others = [Finding(f"{sentence(index)}.") for index in range(len(fit.cuts)) if index != main]
    if step := stages.step:
        bend = clock.when(when)
        others = [Finding(f"A plain step in the rate fits better than the power-law stages, which bend at {bend}.")]
        when, ratio, bounds = step.time, step.rates[1] / step.rates[0], step.bounds(stages.cutoff)
        claim = f"Failures have come {phrases.how_often(ratio)} since {clock.when(when)}"
    findings = [
        Finding(f"{claim}{doubt} ({shown_p}).", evidence, p, subject=Subject(since=when, rises=bool(ratio > 1)))
    ]
    if bounds:
        lower, upper = map(clock.when, bounds)
        findings.append(Finding(f"That change came between {lower} and {upper} ({level(stages.confidence)} bounds)."))
    return findings + others


def cautions(changes: Changes) -> list[str]:
    stages, counts, notes = changes.stages, changes.stages.fit.counts, []
    if not stages.searched:
        notes.append(
            "The p-value takes these times as known beforehand. If they were picked from the plot, it is too small."
        )
    if len(counts) > 1 and counts.min() < _THIN_STAGE:
        notes.append(
            f"Stage {counts.argmin() + 1} has only {phrases.counted(counts.min(), 'failure')}, so the bounds on "
            "its β and on the change beside it may be too narrow."
        )
    if changes.histories.systems > 1 and stages.bunching.factor > _CLEARLY_BUNCHED:
        notes.append(
            "Failures come in bunches. In a fleet that makes the first stage's β too low, and its bounds too narrow."
        )
    if len(changes.ps) == len(stages.fit.cuts) == MOST_AUTOMATIC:
        notes.append("The search stops at three changes, and there may be more. The rate may simply wander.")
    return notes
