"""What the replacement analysis says, with its figures and key numbers."""

import numpy as np

from engine.analyses.common import level
from engine.analyses.life.figures import Figures, with_sides
from engine.analyses.life.wear import FEWEST_TO_DENY_WEAR
from engine.analyses.life.weibull import other_distribution
from engine.analyses.replacement.fitting import Decision
from engine.analyses.replacement.pool import IF_ONE_PART, pooling
from engine.arrays import Floats
from engine.log.scope import Scope
from engine.models.life.laws import Form
from engine.report import phrases
from engine.report.leads import Listed
from engine.report.report import Evidence, Finding
from engine.report.tile import Tile

NEVER = "never"
_NEARLY_BEST = 0.05
_SLIGHT_SAVING = 0.03


def replacement_findings(decision: Decision) -> list[Finding]:
    part, pool = decision.part, pooling(decision.part)
    if decision.pays:
        findings = [_interval(decision), *_savings(decision), *_due(decision)]
    else:
        findings = [_pool_does_not_pay(decision) if pool else _never(decision), *_not_paying(decision)]
    if part.fits_badly and not (part.renewals and part.wear.fails_early):
        findings.insert(
            1, Finding("One distribution fits these lives badly. Try the choices under Populations before you act.")
        )
    if others := part.others_wearing:
        verb = "shows" if len(others) == 1 else "show"
        findings.append(
            Finding(f"{phrases.listing(others)} {verb} wear-out. Choose one under Part, with its own costs.")
        )
    if part.model and (decision.pays or (decision.curve and not pool)):
        findings += other_distribution(part.model, part.reach, part.kept, "Advanced > Distribution")
    return [pool, *findings] if pool else findings


def replacement_figures(decision: Decision) -> Figures:
    part = decision.part
    figures: Figures = {"interval": NEVER, **({"mode": part.name} if part.name else {})}
    if _is_tested(decision):
        figures["p"] = part.wear.p if part.wear.shape > 1 else 1.0
    if len(part.system.laws) == 1:
        figures["distribution"] = part.system.laws[0].family.value
        if part.system.is_plain:
            figures |= with_sides("eta", np.exp(np.minimum(part.system.parameters[:1], 700)))
            figures["beta"] = np.exp(-part.system.parameters[1])
    if decision.pays:
        sides = zip(("", ".lower", ".upper"), decision.bounded_interval, strict=True)
        figures |= {f"interval{side}": NEVER if np.isinf(own) else own for side, own in sides if not np.isnan(own)}
        figures["failed_before_change"] = decision.failed_by(decision.interval)
        if (running := part.in_service) is not None:
            figures["due"] = running.units[running.age >= decision.interval].sum()
    if decision.present:
        figures["present_interval"] = decision.present
    if decision.curve:
        figures["cost_rate"] = decision.rate(decision.interval)
        for key, other in (("run_to_failure", np.inf), *([("present", decision.present)] if decision.present else [])):
            figures[f"{key}.cost_rate"] = decision.rate(other)
            figures |= with_sides(f"{key}.saving", decision.saving(other))
    return figures


def replacement_tiles(decision: Decision) -> list[Tile]:
    pool = pooling(decision.part)
    if not decision.pays:
        return [Tile("Change at", *(("no advice", "choose a part first") if pool else (NEVER, "run it to failure")))]
    span, running = _span(decision), decision.part.in_service
    change = "If all one part, change at" if pool else "Change at"
    tiles = [Tile(change, decision.part.reach.say(decision.interval), span and f"bounds: {span}")]
    for label, other in (
        ("Saving on running to failure", np.inf),
        ("Saving on the present interval", decision.present),
    ):
        if other:
            saving = decision.saving(other)
            tiles.append(Tile(label, _percent(saving[0]), (span := _share_span(saving)) and f"bounds: {span}"))
    failed = _percent(decision.failed_by(decision.interval))
    tiles.append(Tile("Fail before their change", failed, "of the parts, even on this plan"))
    if running is not None and len(running.age):
        due = running.units[running.age >= decision.interval].sum()
        tiles.append(Tile("Due now", f"{due:,.0f}", f"of {running.units.sum():,.0f} in service"))
    return tiles


def _is_tested(decision: Decision) -> bool:
    return bool(decision.part.model and not decision.part.model.wanted.shape)


def _percent(share: float) -> str:
    return phrases.percent(round(share, 4))


def _share_span(share: Floats) -> str:
    if np.isnan(share).any():
        return ""
    return f"{'a loss' if share[1] < -1 else _percent(share[1])} to {_percent(share[2])}"


def _span(decision: Decision) -> str:
    reach, (_, lower, upper) = decision.part.reach, decision.bounded_interval
    if np.isinf(lower):
        return ""
    return (
        f"{reach.say(lower, with_unit=False)} to never" if upper > reach.most else reach.span(decision.bounded_interval)
    )


def _interval(decision: Decision) -> Finding:
    assert decision.curve
    part, span = decision.part, _span(decision)
    change = f"{part.name}: change the part" if part.name else "Change the part"
    change = f"{IF_ONE_PART}, change it" if pooling(part) else change
    verdict = f"{change} at an age of {part.reach.say(decision.interval)}"
    verdict += f" ({level(decision.confidence)} bounds {span})." if span else "."
    low, high = decision.curve.near_best(_NEARLY_BEST)
    ages = (
        f"{part.reach.say(low)} on"
        if high > part.reach.most
        else part.reach.span(np.array([decision.interval, low, high]))
    )
    text = f"{verdict} Any age from {ages} costs within {phrases.percent(_NEARLY_BEST)} of the best."
    if not _is_tested(decision):
        return Finding(text, headline=verdict)
    return Finding(text, Evidence.of(part.wear.p), part.wear.p, headline=verdict)


def _savings(decision: Decision) -> list[Finding]:
    reach, saving = decision.part.reach, decision.saving(np.inf)
    text = f"That saves {_percent(saving[0])} against running to failure"
    if decision.present:
        text += f", and {_percent(decision.saving(decision.present)[0])} against the present interval of "
        text += reach.say(decision.present)
    text += "." if saving[0] >= _SLIGHT_SAVING else ". So little is hardly worth the planning."
    return [Finding(text)]


def _due(decision: Decision) -> list[Finding]:
    part, running = decision.part, decision.part.in_service
    if not part.log or running is None or not len(running.age):
        return []
    due, total = np.flatnonzero(running.age >= decision.interval), phrases.counted(running.units.sum(), "part")
    when = f" on {part.log.clock.when(part.log.windows.end.max())}" if part.log.clock.dated else ""
    if not len(due):
        left = part.reach.say(decision.interval - running.age.max())
        return [Finding(f"Of the {total} in service{when}, none is due. The first will be in {left}.")]
    text = f"Due now: {running.units[due].sum():,.0f} of the {total} in service{when}"
    names = [running.names[row] for row in due[np.argsort(-running.age[due], kind="stable")]]
    return [Finding(f"{text}, on {phrases.listing(names, 5)}." if part.renewals else f"{text}.")]


def _never(decision: Decision) -> Finding:
    part, costs = decision.part, decision.costs
    what, link, step = part.name or "this part", "", "Run it to failure, or change it on its condition."
    if all(law.form is Form.LIMITED for law in part.system.laws):
        reason = "the units that have lasted are the sound ones, and a new one may be weak"
    elif part.wear.is_clear() and costs:
        reason = "a failure costs no more than a planned change"
        if costs.failure > costs.planned:
            reason = f"{what} wears out too slowly for a planned change to pay at these costs"
        step += " Check that the cost of a failure holds the lost production."
    elif part.wear.fails_early and part.renewals:
        reason = f"the failures of {what} come in bunches, not with age, so a planned change would not prevent them"
        step, link = "Look at why repairs do not last.", "repair-effect"
    elif part.wear.fails_early:
        reason = f"{what} fails more often when new than when old, so a planned change would add failures"
        step = "Look at the quality of the parts, and how they are fitted."
    elif _lacks_evidence(decision):
        reason = f"too few have failed to show that {what} wears out"
        step = "Ask again after more failures, or enter a Weibull shape that is known from elsewhere."
    else:
        reason = f"{what} shows no clear wear-out, so a new one is as likely to fail as the old"
    if part.renewals and not part.wear.is_clear():
        step += " If an asset has many of these parts, one may still wear: log each position as an asset."
    verdict = f"Never: {reason}."
    if not _is_tested(decision) or part.wear.is_clear():
        return Finding(f"{verdict} {step}", headline=verdict, link=link)
    return Finding(
        f"{verdict} {step}", Evidence.NONE, part.wear.p if part.wear.shape > 1 else 1.0, headline=verdict, link=link
    )


def _pool_does_not_pay(decision: Decision) -> Finding:
    wear, link = decision.part.wear, ""
    if wear.is_clear():
        return Finding(f"{IF_ONE_PART}, it wears out, but a planned change does not pay at these costs.")
    seen = "are too few to show wear-out" if _lacks_evidence(decision) else "show no clear wear-out"
    if wear.fails_early:
        seen, link = "come in bunches, not with age", "repair-effect"
    text = f"Taken together, these failures {seen}. That is usual for a mix of parts, even if some of them wear out."
    return Finding(f"{text} {IF_ONE_PART}, they give no reason for a planned change.", link=link)


def _lacks_evidence(decision: Decision) -> bool:
    model = decision.part.model
    if not model or not _is_tested(decision):
        return False
    return (
        sum(own.failures for own, kept in zip(model.lives.samples, decision.part.kept, strict=True) if kept)
        < FEWEST_TO_DENY_WEAR
    )


def _not_paying(decision: Decision) -> list[Finding]:
    part, lead = decision.part, None
    if part.renewals and len(changes := part.renewals.changes):
        cost = f", which cost {phrases.number(total)}," if (total := np.nansum(changes.cost)) > 0 else ""
        verb = "is" if len(changes) == 1 else "are"
        what = f"The {phrases.counted(len(changes), 'planned change')} in the log{cost} {verb}"
        lead = Listed("Planned changes", changes.record, Scope())
    elif decision.present:
        what = f"Changing it at {part.reach.say(decision.present)} is"
    else:
        return []
    if pooling(part):
        what = f"In that case, {what[0].lower()}{what[1:]}"
    if _lacks_evidence(decision) and not part.wear.is_clear():
        step = "But few parts were left to grow old, so lengthen the interval in steps."
        return [Finding(f"{what} not paying, as far as the log shows. {step}", lead=lead)]
    text = f"{what} not paying."
    if decision.curve and decision.present and (saving := decision.saving(decision.present)[0]) >= 0.005:
        present = part.reach.say(decision.present)
        text += f" Running to failure would cost {_percent(saving)} less than changing at {present}."
    return [Finding(text + " Keep the job if it is there for safety or by law.", lead=lead)]
