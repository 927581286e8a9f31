"""The findings and warnings of the burn-in analysis: whether there are weak parts, and what to do about them."""

import numpy as np

from engine.analyses.burn_in.fitting import EarlyLifeFit
from engine.analyses.burn_in.model import BurnInPlan
from engine.analyses.shared.cautions import warn_if_few
from engine.analyses.shared.estimates import confidence_level_text
from engine.models.burn_in.parts import PartMixture
from engine.report.report import Evidence, Finding
from engine.text import phrases

_FEW_EARLY_FAILURES = 30  # with fewer, the intervals are rough
_SMALLEST_PERCENTAGE = 0.01  # a smaller share reads better in parts per million


def fitted_findings(fit: EarlyLifeFit, plan: BurnInPlan | None) -> list[Finding]:
    """Return the findings on a log: the result of the test, and then the advice if there is a model."""
    findings = [_headline(fit)]
    if plan is None:
        return findings
    if plan.clock.dated:
        start = plan.clock.when(0)
        findings.append(Finding(f"That holds only if the assets were new on {start}. If not, the rate simply fell."))
    return findings + plan_findings(plan)


def plan_findings(plan: BurnInPlan) -> list[Finding]:
    """Return the advice: the screening time, the share of weak parts, and the time to reach the target rate."""
    time = _describe_time(plan, plan.screening_time)
    share = phrases.percent(plan.screened_share)
    texts = [f"Running each new system for {time} screens out {share} of the early failures."]
    if plan.model.knows_sockets:
        texts.append(_describe_weak_parts(plan.model.parts))
    if plan.target_time:
        texts.append(f"The rate falls to the target after {_describe_time(plan, plan.target_time)}.")
    elif plan.starts_on_target:
        texts.append("The target rate is met from the start.")
    elif plan.target_rate:
        floor = f"{phrases.number(plan.model.parts.floor.sum())} per {plan.clock.singular_unit}"
        texts.append(f"The target rate is unreachable: the rate never falls below {floor}.")
    return [Finding(text) for text in texts]


def burn_in_warnings(fit: EarlyLifeFit) -> list[str]:
    """Return the warnings about how far the result can be trusted."""
    warnings: list[str] = []
    if fit.model is None:
        warn_if_few(fit.histories.total_failures, warnings)
        return warnings
    early = fit.early_failures(fit.model)
    if early < _FEW_EARLY_FAILURES:
        warnings.append(f"Only about {phrases.counted(round(early), 'failure')} came early, so the bounds are rough.")
    if fit.power_law_fits_best:
        warnings.append("A power law fits better, so the improvement may have another cause than weak parts.")
    if not fit.model.knows_sockets:
        warnings.append("Give the number of sockets to learn the share of weak parts and their failure rates.")
    return warnings


def _headline(fit: EarlyLifeFit) -> Finding:
    evidence = Evidence.from_p_value(fit.p)
    p_text = phrases.p_value(fit.p)
    if fit.why_no_model:
        text = f"Failures lean towards early life ({p_text}), but a burn-in time is not determined. {fit.why_no_model}"
        return Finding(text, evidence, fit.p)
    if fit.model is None:
        text = f"There is no sign of weak parts: failures are no more frequent early in life than later ({p_text})."
        return Finding(text, evidence, fit.p)
    early = fit.early_failures(fit.model)
    amount = f"about {early:,.0f} of the {fit.histories.total_failures:,.0f} failures"
    if evidence.is_significant:
        text = f"Failures are more frequent early in life, as weak parts would make them: {amount} ({p_text})."
    else:
        text = f"Weak parts may be behind {amount}, but the evidence is weak ({p_text})."
    return Finding(text, evidence, fit.p, early)


def _describe_weak_parts(parts: PartMixture) -> str:
    weak_share = float(parts.weak_share @ parts.sockets / parts.sockets.sum())
    if weak_share < _SMALLEST_PERCENTAGE:
        amount = f"{phrases.number(1e6 * weak_share)} parts per million"
    else:
        amount = f"{phrases.percent(weak_share)} of the parts"
    return f"About {amount} are weak, and cause {phrases.number(parts.k_1.sum())} failures per system."


def _describe_time(plan: BurnInPlan, estimate: list[float]) -> str:
    """Return a time of the plan in words, with its confidence interval if it has one."""
    time, *limits = estimate
    text = plan.clock.duration(time)
    if limits:
        lower, upper = (phrases.number(limit) if limit < np.inf else "never" for limit in limits)
        text += f" ({confidence_level_text(plan.model.confidence)} bounds {lower} to {upper})"
    return text
