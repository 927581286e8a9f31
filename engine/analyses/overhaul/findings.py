"""What the overhaul analysis says, and its figures."""

import numpy as np

from engine.analyses.common import level
from engine.analyses.overhaul.fitting import Overhauls
from engine.report import phrases
from engine.report.report import Evidence, Finding

_ASK = "ask 'When should I change this part?'"


def overhaul_findings(plan: Overhauls) -> list[Finding]:
    if not plan.best:
        return [_never(plan), *_about_the_part(plan)]
    clock, evidence, rate = plan.clock, Evidence.of(plan.p), plan.rate(plan.best)
    upper = "never" if np.isnan(plan.upper) else phrases.number(plan.upper)
    span = f"{level(plan.trend.confidence)} bounds {phrases.number(plan.lower)} to {upper}"
    text = (
        f"Overhaul every {clock.duration(plan.best)} ({span}), "
        f"at a cost of {phrases.number(rate)} per asset per {clock.one_unit}."
    )
    if not evidence.significant:
        text += f" The evidence that the rate rises at all is weak ({phrases.p_value(plan.p)})."
    findings = [Finding(text, evidence, plan.p)]
    if plan.present:
        saving = phrases.percent(1 - rate / plan.rate(plan.present))
        findings.append(Finding(f"That saves {saving} against the present interval of {clock.duration(plan.present)}."))
    return findings + _about_the_part(plan)


def overhaul_figures(plan: Overhauls) -> dict[str, float | str]:
    if not plan.best:
        return {"interval": "never", "p": plan.p}
    figures: dict[str, float | str] = {
        "interval": plan.best,
        "interval.lower": plan.lower,
        "interval.upper": "never" if np.isnan(plan.upper) else plan.upper,
        "cost_rate": plan.rate(plan.best),
        "p": plan.p,
        "model": plan.trend.shown.value,
    }
    if plan.present:
        figures |= {"present_interval": plan.present, "saving": 1 - plan.rate(plan.best) / plan.rate(plan.present)}
    return figures


def _never(plan: Overhauls) -> Finding:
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


def _about_the_part(plan: Overhauls) -> list[Finding]:
    if plan.wear and plan.wear.is_clear():
        text = f"The risk grows with the time since the last repair, as when a part wears out. For that part, {_ASK}"
        return [Finding(text, link="replacement")]
    if plan.wear and plan.best:
        text = (
            "This holds only for an overhaul that makes the whole asset as it was when new. The lives between "
            "failures show no wear-out, so changing just the part that fails would not pay."
        )
        return [Finding(text, link="replacement")]
    return []
