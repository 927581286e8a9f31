"""Whether there are weak parts, and what to do about them, in the engineer's words."""

import numpy as np

from engine.analyses.burn_in.fitting import EarlyLife
from engine.analyses.burn_in.model import Decisions
from engine.analyses.common import level, warn_if_few
from engine.report import phrases
from engine.report.report import Evidence, Finding

_FEW_EARLY_FAILURES = 30


def burn_in_findings(life: EarlyLife | None, decisions: Decisions | None) -> list[Finding]:
    findings = [*([_verdict(life)] if life else []), *(_advice(decisions) if decisions else [])]
    if life and decisions and decisions.clock.dated:
        start = decisions.clock.when(0)
        findings.insert(1, Finding(f"That holds only if the assets were new on {start}. If not, the rate simply fell."))
    return findings


def cautions(life: EarlyLife) -> list[str]:
    notes: list[str] = []
    if life.model is None:
        warn_if_few(life.histories.total, notes)
        return notes
    if (early := life.early_failures(life.model)) < _FEW_EARLY_FAILURES:
        notes.append(f"Only about {phrases.counted(round(early), 'failure')} came early, so the bounds are rough.")
    if life.power_law_fits_best:
        notes.append("A power law fits better, so the improvement may have another cause than weak parts.")
    if not life.model.knows_sockets:
        notes.append("Give the number of sockets to learn the share of weak parts and their failure rates.")
    return notes


def _verdict(life: EarlyLife) -> Finding:
    evidence, p = Evidence.of(life.p), phrases.p_value(life.p)
    if life.model is None:
        text = f"There is no sign of weak parts: failures are no more frequent early in life than later ({p})."
        if life.why_no_model:
            text = f"Failures lean towards early life ({p}), but a burn-in time is not determined. {life.why_no_model}"
        return Finding(text, evidence, life.p)
    early = life.early_failures(life.model)
    amount = f"about {early:,.0f} of the {life.histories.total:,.0f} failures"
    text = f"Failures are more frequent early in life, as weak parts would make them: {amount} ({p})."
    if not evidence.significant:
        text = f"Weak parts may be behind {amount}, but the evidence is weak ({p})."
    return Finding(text, evidence, life.p, early)


def _advice(decisions: Decisions) -> list[Finding]:
    model, parts, share = decisions.model, decisions.model.parts, phrases.percent(decisions.screen)
    time = _spoken(decisions, *decisions.screening_time)
    texts = [f"Running each new system for {time} screens out {share} of the early failures."]
    if model.knows_sockets:
        weak = float(parts.weak @ parts.sockets / parts.sockets.sum())
        per_million = f"{phrases.number(1e6 * weak)} parts per million"
        amount = per_million if weak < 0.01 else f"{phrases.percent(weak)} of the parts"
        texts.append(f"About {amount} are weak, and cause {phrases.number(parts.k_1.sum())} failures per system.")
    if decisions.target_time:
        texts.append(f"The rate falls to the target after {_spoken(decisions, *decisions.target_time)}.")
    elif decisions.starts_on_target:
        texts.append("The target rate is met from the start.")
    elif decisions.target_rate:
        floor = f"{phrases.number(parts.floor.sum())} per {decisions.clock.one_unit}"
        texts.append(f"The target rate is unreachable: the rate never falls below {floor}.")
    return [Finding(text) for text in texts]


def _spoken(decisions: Decisions, time: float, *bounds: float) -> str:
    span = " to ".join(phrases.number(own) if own < np.inf else "never" for own in bounds)
    return decisions.clock.duration(time) + (f" ({level(decisions.model.confidence)} bounds {span})" if bounds else "")
