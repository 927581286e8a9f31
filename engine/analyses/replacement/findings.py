"""The sentences of the replacement analysis."""

import numpy as np

from engine.analyses.life.age_format import with_interval
from engine.analyses.life.fitting.wear import FEWEST_FAILURES_TO_DENY_WEAR
from engine.analyses.life.page.weibull import not_weibull_findings
from engine.analyses.replacement.decision import ReplacementDecision
from engine.analyses.replacement.part import ReplacedPart
from engine.analyses.replacement.unnamed_part import IF_ONE_PART, unnamed_part_finding
from engine.log.scope import Scope
from engine.models.life.distributions import DistributionForm
from engine.report.drill_down import ListedRows
from engine.report.report import Evidence, Finding
from engine.text import phrases

# Shares of the cost.
_NEAR_BEST_MARGIN = 0.05
_LEAST_WORTHWHILE_SAVING = 0.03
_LEAST_STATED_SAVING = 0.005


def replacement_findings(decision: ReplacementDecision) -> list[Finding]:
    """Return the findings. The first is the verdict, or else says that the failures name no part."""
    part = decision.part
    if decision.change_pays:
        verdict = _interval_finding(decision)
        details = [_saving_finding(decision), *_due_findings(decision)]
    else:
        verdict = _unnamed_never_finding(part) if part.is_unnamed else _never_finding(decision)
        details = _not_paying_findings(decision)

    findings = [unnamed_part_finding(part), verdict] if part.is_unnamed else [verdict]
    is_clustered = part.renewals is not None and part.wear.fails_early  # which already explains a bad fit
    if part.fits_badly and not is_clustered:
        findings.append(
            Finding("One distribution fits these lives badly. Try the choices under Populations before you act.")
        )
    findings += details
    if others := part.other_wearing_modes:
        verb = "shows" if len(others) == 1 else "show"
        findings.append(
            Finding(f"{phrases.listing(others)} {verb} wear-out. Choose one under Part, with its own costs.")
        )
    if part.model and (decision.change_pays or (decision.cost_curve and not part.is_unnamed)):
        findings += not_weibull_findings(part.model, part.age_format, part.mode_mask, "Advanced > Distribution")
    return findings


def rounded_percent(share: float) -> str:
    """Return a share as a percentage. It is rounded first, so that a tiny share becomes 0%."""
    return phrases.percent(round(share, 4))


def interval_limits_text(decision: ReplacementDecision) -> str:
    """Return the confidence limits of the best interval, such as '420 to 610' or '420 to never', or ""."""
    age_format = decision.part.age_format
    _, lower, upper = decision.interval_with_limits
    if np.isinf(lower):
        return ""
    if upper > age_format.highest:
        return f"{age_format.text(lower, with_unit=False)} to never"
    return age_format.interval_text(decision.interval_with_limits)


def _interval_finding(decision: ReplacementDecision) -> Finding:
    """Return the verdict that gives the best interval, with the range of ages that cost nearly as little."""
    assert decision.cost_curve
    part = decision.part
    age_format = part.age_format
    if part.is_unnamed:
        opening = f"{IF_ONE_PART}, change it"
    elif part.name:
        opening = f"{part.name}: change the part"
    else:
        opening = "Change the part"
    age = with_interval(age_format.text(decision.interval), interval_limits_text(decision), decision.confidence)
    verdict = f"{opening} at an age of {age}."

    earliest, latest = decision.cost_curve.near_best_range(_NEAR_BEST_MARGIN)
    if latest > age_format.highest:
        ages = f"{age_format.text(earliest)} on"
    else:
        ages = age_format.interval_text(np.array([decision.interval, earliest, latest]))
    text = f"{verdict} Any age from {ages} costs within {phrases.percent(_NEAR_BEST_MARGIN)} of the best."
    if not part.is_wear_tested:
        return Finding(text, headline=verdict)
    return Finding(text, Evidence.from_p_value(part.wear.p), part.wear.p, headline=verdict)


def _saving_finding(decision: ReplacementDecision) -> Finding:
    saving = decision.saving_against(np.inf)[0]
    text = f"That saves {rounded_percent(saving)} against running to failure"
    if decision.present_interval:
        on_present = rounded_percent(decision.saving_against(decision.present_interval)[0])
        present = decision.part.age_format.text(decision.present_interval)
        text += f", and {on_present} against the present interval of {present}"
    if saving >= _LEAST_WORTHWHILE_SAVING:
        return Finding(f"{text}.")
    return Finding(f"{text}. So little is hardly worth the planning.")


def _due_findings(decision: ReplacementDecision) -> list[Finding]:
    """Return one finding about the parts that are due for a change, if any parts are in service."""
    part = decision.part
    running = part.in_service
    if not part.log or running is None or not len(running.ages):
        return []
    in_service = f"{phrases.counted(running.units.sum(), 'part')} in service"
    if part.log.clock.dated:
        in_service += f" on {part.log.clock.when(part.log.windows.end.max())}"
    due_rows = np.flatnonzero(running.ages >= decision.interval)
    if not len(due_rows):
        time_left = part.age_format.text(decision.interval - running.ages.max())
        return [Finding(f"Of the {in_service}, none is due. The first will be in {time_left}.")]
    text = f"Due now: {running.units_due(decision.interval):,.0f} of the {in_service}"
    if part.renewals:
        oldest_first = due_rows[np.argsort(-running.ages[due_rows], kind="stable")]
        text += f", on {phrases.listing([running.asset_names[row] for row in oldest_first], 5)}"
    return [Finding(f"{text}.")]


def _never_finding(decision: ReplacementDecision) -> Finding:
    """Return the verdict that no planned change pays, with the reason and what to do instead."""
    part = decision.part
    costs = decision.costs
    name = part.name or "this part"
    advice = "Run it to failure, or change it on its condition."
    link = ""
    if all(distribution.form is DistributionForm.LIMITED for distribution in part.system.distributions):
        reason = "the units that have lasted are the sound ones, and a new one may be weak"
    elif part.wear.shows_wear_out() and costs:
        if costs.failure > costs.planned:
            reason = f"{name} wears out too slowly for a planned change to pay at these costs"
        else:
            reason = "a failure costs no more than a planned change"
        advice += " Check that the cost of a failure holds the lost production."
    elif part.wear.fails_early and part.renewals:
        reason = f"the failures of {name} come in bunches, not with age, so a planned change would not prevent them"
        advice = "Look at why repairs do not last."
        link = "repair-effect"
    elif part.wear.fails_early:
        reason = f"{name} fails more often when new than when old, so a planned change would add failures"
        advice = "Look at the quality of the parts, and how they are fitted."
    elif _has_too_few_failures(part):
        reason = f"too few have failed to show that {name} wears out"
        advice = "Ask again after more failures, or enter a Weibull shape that is known from elsewhere."
    else:
        reason = f"{name} shows no clear wear-out, so a new one is as likely to fail as the old"
    if part.renewals and not part.wear.shows_wear_out():
        advice += " If an asset has many of these parts, one may still wear: log each position as an asset."
    verdict = f"Never: {reason}."
    if not part.is_wear_tested or part.wear.shows_wear_out():
        return Finding(f"{verdict} {advice}", headline=verdict, link=link)
    return Finding(f"{verdict} {advice}", Evidence.NONE, part.p_wear_out, headline=verdict, link=link)


def _unnamed_never_finding(part: ReplacedPart) -> Finding:
    """Return the finding that no planned change pays, for failures that may be of many different parts."""
    if part.wear.shows_wear_out():
        return Finding(f"{IF_ONE_PART}, it wears out, but a planned change does not pay at these costs.")
    link = ""
    if part.wear.fails_early:
        pattern = "come in bunches, not with age"
        link = "repair-effect"
    elif _has_too_few_failures(part):
        pattern = "are too few to show wear-out"
    else:
        pattern = "show no clear wear-out"
    text = f"Taken together, these failures {pattern}. That is usual for a mix of parts, even if some of them wear out."
    return Finding(f"{text} {IF_ONE_PART}, they give no reason for a planned change.", link=link)


def _has_too_few_failures(part: ReplacedPart) -> bool:
    """Return whether the test of wear-out had so few failures that it could easily have missed it."""
    if not part.model or not part.is_wear_tested:
        return False
    samples = part.model.lives.samples
    failures = sum(samples[mode].failure_count for mode in np.flatnonzero(part.mode_mask))
    return failures < FEWEST_FAILURES_TO_DENY_WEAR


def _not_paying_findings(decision: ReplacementDecision) -> list[Finding]:
    """Return one finding if the part is now changed as planned, although the advice is never to do so."""
    part = decision.part
    present_interval = decision.present_interval
    rows_link = None
    if part.renewals and len(part.renewals.changes):
        changes = part.renewals.changes
        total_cost = np.nansum(changes.cost)
        cost_clause = f", which cost {phrases.number(total_cost)}," if total_cost > 0 else ""
        verb = "is" if len(changes) == 1 else "are"
        claim = f"The {phrases.counted(len(changes), 'planned change')} in the log{cost_clause} {verb} not paying"
        rows_link = ListedRows("Planned changes", changes.record, Scope())
    elif present_interval:
        claim = f"Changing it at {part.age_format.text(present_interval)} is not paying"
    else:
        return []
    if part.is_unnamed:
        claim = f"In that case, {claim[0].lower()}{claim[1:]}"
    if _has_too_few_failures(part) and not part.wear.shows_wear_out():
        advice = "But few parts were left to grow old, so lengthen the interval in steps."
        return [Finding(f"{claim}, as far as the log shows. {advice}", drill_down=rows_link)]
    text = f"{claim}."
    if decision.cost_curve and present_interval:
        saving = decision.saving_against(present_interval)[0]
        if saving >= _LEAST_STATED_SAVING:
            present = part.age_format.text(present_interval)
            text += f" Running to failure would cost {rounded_percent(saving)} less than changing at {present}."
    return [Finding(f"{text} Keep the job if it is there for safety or by law.", drill_down=rows_link)]
