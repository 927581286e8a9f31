"""The findings of the overhaul analysis."""

import numpy as np

from engine.analyses.overhaul.fitting import OverhaulPlan
from engine.analyses.shared.estimates import confidence_level_text
from engine.report.report import Evidence, Finding
from engine.text import phrases


def overhaul_findings(plan: OverhaulPlan) -> list[Finding]:
    """Return the findings: the best interval or "never", the saving, and whether to change the part instead."""
    if not plan.best_interval:
        return [_never_headline(plan), *_part_findings(plan)]
    findings = [_interval_headline(plan, plan.best_interval)]
    if plan.present_interval:
        saving = phrases.percent(plan.saving(plan.best_interval, against=plan.present_interval))
        present = plan.clock.duration(plan.present_interval)
        findings.append(Finding(f"That saves {saving} against the present interval of {present}."))
    return findings + _part_findings(plan)


def _interval_headline(plan: OverhaulPlan, interval: float) -> Finding:
    upper = "never" if np.isnan(plan.upper) else phrases.number(plan.upper)
    limits = f"{confidence_level_text(plan.trend.confidence)} bounds {phrases.number(plan.lower)} to {upper}"
    text = (
        f"Overhaul every {plan.clock.duration(interval)} ({limits}), "
        f"at a cost of {phrases.number(plan.cost_rate_at(interval))} per asset per {plan.clock.singular_unit}."
    )
    evidence = Evidence.from_p_value(plan.p)
    if not evidence.is_significant:
        text += f" The evidence that the rate rises at all is weak ({phrases.p_value(plan.p)})."
    return Finding(text, evidence, plan.p)


def _never_headline(plan: OverhaulPlan) -> Finding:
    """Return the reason not to overhaul: the rate does not rise, or the selected part is not the cause of its rise."""
    if plan.rises_clearly:
        verdict = (
            f"Never, for {plan.part} alone: the part shows no wear-out, so renewing it on a schedule prevents nothing."
        )
        text = (
            f"{verdict} Its failures have grown more frequent all the same, so something else has changed or aged: "
            "ask 'When did it change?' If an overhaul would undo that, choose a Model to get its interval."
        )
        return Finding(text, Evidence.NONE, headline=verdict, link="change-points")
    reason = f"is not clearly rising with age ({phrases.p_value(plan.p)})" if plan.p < 1 else "does not rise with age"
    text = f"Never: the failure rate {reason}, so an overhaul would cost money and prevent nothing."
    return Finding(text, Evidence.NONE, plan.p)


def _part_findings(plan: OverhaulPlan) -> list[Finding]:
    """Return what the lives between failures say about changing only the part: one finding, or none."""
    if plan.wear and plan.wear.shows_wear_out():
        text = (
            "The risk grows with the time since the last repair, as when a part wears out. "
            "For that part, ask 'When should I change this part?'"
        )
        return [Finding(text, link="replacement")]
    if plan.wear and plan.best_interval:
        text = (
            "This holds only for an overhaul that makes the whole asset as it was when new. The lives between "
            "failures show no wear-out, so changing just the part that fails would not pay."
        )
        return [Finding(text, link="replacement")]
    return []
