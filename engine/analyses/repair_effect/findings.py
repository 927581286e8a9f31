"""What the work does, in the engineer's words."""

from engine.analyses.common import level
from engine.analyses.repair_effect.fitting import WORK, Repairs
from engine.report import phrases
from engine.report.report import SIGNIFICANCE, Evidence, Finding


def repair_findings(repairs: Repairs) -> list[Finding]:
    fit, effects, p_ageing = repairs.fit, repairs.effects, repairs.p_ageing
    beta = f"β = {phrases.number(fit.beta)}"
    if p_ageing > SIGNIFICANCE:
        text = (
            f"The failure rate does not clearly depend on age ({beta}), so there is no wear for a repair to undo, "
            "and q means nothing."
        )
        return [Finding(text, Evidence.NONE, p_ageing if fit.beta > 1 else 1.0)]
    if fit.beta < 1:
        text = f"There is no wear for a repair to undo ({beta}). The risk of failure is highest"
        if effects[0].p_old > SIGNIFICANCE:
            return [Finding(f"{text} in new machines.")]
        unlike = ", or assets with unlike rates," * (int(repairs.stretches.opens.sum()) > 1)
        doubt = f"Several orders for one fault{unlike} would look the same."
        return [Finding(f"{text} just after a repair: look at the quality of repairs and spares."), Finding(doubt)]
    findings = []
    for work, effect in zip(WORK, effects, strict=False):
        p = max(effect.p_old, p_ageing)
        numbers = (
            f"q = {effect.q:.2f}, {level(repairs.confidence)} bounds {effect.lower:.2f} to {effect.upper:.2f}; "
            f"{phrases.p_value(p)}"
        )
        if p > SIGNIFICANCE:
            text = f"{work} do not clearly help: they may leave a machine as bad as old ({numbers})."
        else:
            limit = (
                "and may leave a machine as good as new"
                if effect.p_new > SIGNIFICANCE
                else "but does not make a machine as good as new"
            )
            text = (
                f"{work} help: each undoes about {phrases.percent(1 - effect.q)} of the "
                f"wear{' since the last job' * (fit.kind == 1)}, {limit} ({numbers})."
            )
        findings.append(Finding(text, Evidence.of(p), p))
    return findings
