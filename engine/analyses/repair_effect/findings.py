"""The findings of the repair effect analysis."""

from engine.analyses.repair_effect.fitting import REPAIRS, WORK_NAMES, RepairAnalysis, WorkEffect
from engine.analyses.shared.estimates import confidence_level_text
from engine.report.report import SIGNIFICANCE_LEVEL, Evidence, Finding
from engine.text import phrases


def repair_findings(repairs: RepairAnalysis) -> list[Finding]:
    """Return a finding for each kind of work. If the machines do not wear, the findings say that instead."""
    beta = repairs.fit.beta
    if repairs.p_ageing > SIGNIFICANCE_LEVEL:
        text = (
            f"The failure rate does not clearly depend on age (β = {phrases.number(beta)}), "
            "so there is no wear for a repair to undo, and q means nothing."
        )
        return [Finding(text, Evidence.NONE, repairs.p_ageing if beta > 1 else 1.0)]
    if beta < 1:
        return _falling_risk_findings(repairs)
    return [_effect_finding(repairs, work, effect) for work, effect in zip(WORK_NAMES, repairs.effects, strict=False)]


def _falling_risk_findings(repairs: RepairAnalysis) -> list[Finding]:
    """Return the findings for β < 1. The risk is then highest in new machines, or just after each repair."""
    text = (
        f"There is no wear for a repair to undo (β = {phrases.number(repairs.fit.beta)}). "
        "The risk of failure is highest"
    )
    if repairs.effects[REPAIRS].p_as_old > SIGNIFICANCE_LEVEL:
        return [Finding(f"{text} in new machines.")]
    asset_count = repairs.stretches.is_first.sum()
    if asset_count > 1:
        caveat = "Several orders for one fault, or assets with unlike rates, would look the same."
    else:
        caveat = "Several orders for one fault would look the same."
    return [Finding(f"{text} just after a repair: look at the quality of repairs and spares."), Finding(caveat)]


def _effect_finding(repairs: RepairAnalysis, work: str, effect: WorkEffect) -> Finding:
    """Return whether one kind of work helps. That needs both wear and q < 1, so the larger p-value counts."""
    p = max(effect.p_as_old, repairs.p_ageing)
    numbers = (
        f"q = {effect.q:.2f}, {confidence_level_text(repairs.confidence)} bounds "
        f"{effect.lower:.2f} to {effect.upper:.2f}; {phrases.p_value(p)}"
    )
    if p > SIGNIFICANCE_LEVEL:
        text = f"{work} do not clearly help: they may leave a machine as bad as old ({numbers})."
        return Finding(text, Evidence.from_p_value(p), p)
    wear = "the wear since the last job" if repairs.fit.kijima_type == 1 else "the wear"
    if effect.p_as_new > SIGNIFICANCE_LEVEL:
        extent = "and may leave a machine as good as new"
    else:
        extent = "but does not make a machine as good as new"
    text = f"{work} help: each undoes about {phrases.percent(1 - effect.q)} of {wear}, {extent} ({numbers})."
    return Finding(text, Evidence.from_p_value(p), p)
