"""The findings and warnings of the warranty rule."""

from dataclasses import replace

from engine.analyses.lemons.fitting import FleetVerdict, LemonFit
from engine.analyses.warranty.fitting import WarrantyDecision
from engine.log.clock import NO_UNIT
from engine.log.event_log import EventLog
from engine.models.decisions.warranty import WarrantyPolicy, WarrantyRules
from engine.report.report import Evidence, Finding
from engine.text import phrases

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
# These come before the headline, where the log does not establish that there are lemons.
_CAVEATS = {
    FleetVerdict.ALIKE: "The log shows no clear sign of lemons, so treat what follows as a what-if. ",
    FleetVerdict.WEAK: "The evidence that this fleet has lemons is weak, so treat what follows as a what-if. ",
    FleetVerdict.SPREAD: "This fleet has a spread of rates, not a few lemons, so what follows is only a rough guide. ",
}
_CLEARLY_CHEAPER = 0.995  # of the best rule's cost; a smaller gain is not worth a second rule
_FAR_BEYOND_THE_LOG = 1.5  # times the oldest age observed


def ordinal_word(k: int) -> str:
    """Return "first" to "tenth" as words, and larger ordinals in digits."""
    return _ORDINALS[k - 1] if k <= len(_ORDINALS) else phrases.ordinal(k)


def warranty_findings(decision: WarrantyDecision, lemon_fit: LemonFit | None) -> list[Finding]:
    """Return the findings. With a fit of the log, the headline carries the evidence that there are lemons at all."""
    if decision.rules:
        headline, *details = _rule_findings(decision, decision.rules)
    else:
        headline = _never_replace(decision.policy)
        details = []
    if lemon_fit:
        evidence = Evidence.WEAK if lemon_fit.verdict is FleetVerdict.WEAK else Evidence.from_p_value(lemon_fit.p)
        text = _CAVEATS.get(lemon_fit.verdict, "") + headline.text
        headline = replace(headline, text=text, evidence=evidence, p=lemon_fit.p)
    return [headline, *details]


def warranty_warnings(decision: WarrantyDecision, lemon_fit: LemonFit | None, log: EventLog | None) -> list[str]:
    """Return a warning for each assumption of the rule that does not hold."""
    policy = decision.policy
    rules = decision.rules
    warnings = []
    if not policy.sound_machines_are_worth_keeping:
        warnings.append(
            f"Even a sound machine's repairs ({phrases.number(policy.repair_cost * policy.sound_failures)}) cost as "
            "much as a replacement, so replacing any machine looks like a gain and the saving is overstated. The "
            "replacement cost should include the new machine's own repairs."
        )
    if rules and rules.critical_age[rules.best_index] >= policy.length:
        warnings.append(
            "The critical age lies beyond the warranty. Applied within it, the rule replaces fewer machines of both "
            "kinds than the error rates say, and the costs are only a guide."
        )
    if lemon_fit and lemon_fit.is_overdispersed:
        warnings.append(
            "Failures in this log come in bunches, so the rule will flag more sound machines than α allows."
        )
    if lemon_fit and policy.length > _FAR_BEYOND_THE_LOG * lemon_fit.pooled.scale:
        warnings.append("The warranty runs well beyond the ages in the log, so the costs are an extrapolation.")
    if log and rules and log.clock.dated:
        warnings.append(f"Ages count from {log.clock.when(0)}. The rule is meant for machines that were new then.")
    if log and rules and (log.windows.start > 0).any():
        warnings.append("Some machines were not observed throughout from age 0, so the rule may miss them.")
    return warnings


def _never_replace(policy: WarrantyPolicy) -> Finding:
    return Finding(
        "Repair, and never replace. Even a lemon's repairs under warranty come to only "
        f"{phrases.number(policy.repair_cost * policy.lemon_failures)}, against "
        f"{phrases.number(policy.replacement_cost + policy.repair_cost)} for replacing it at its first failure."
    )


def _rule_findings(decision: WarrantyDecision, rules: WarrantyRules) -> list[Finding]:
    """Return the findings on the best rule, on a cheaper rule if there is one, and on the flagged machines."""
    findings = _best_rule_findings(decision, rules)
    lowest_cost = rules.total_cost[rules.cheapest_index]
    best_rule_cost = rules.total_cost[rules.best_index]
    if lowest_cost < min(decision.policy.cost_of_never_replacing, _CLEARLY_CHEAPER * best_rule_cost):
        text = (
            "Deciding sooner misses more lemons but saves repairs. The lowest total cost, "
            f"{phrases.number(lowest_cost, 4)} per machine, comes from replacing "
            f"{_describe_rule(decision, rules, rules.cheapest_index)}."
        )
        findings.append(Finding(text))
    if decision.flagged is not None:
        names = [machine.name for machine in decision.flagged]
        flagged = f"{phrases.counted(len(names), 'machine')}: {phrases.listing(names)}" if names else "no machine"
        findings.append(Finding(f"In this log the rule for k = {rules.best_k:,} flags {flagged}."))
    return findings


def _best_rule_findings(decision: WarrantyDecision, rules: WarrantyRules) -> list[Finding]:
    """Return two findings: the best rule with its error rates, and its cost beside never replacing."""
    rule = _describe_rule(decision, rules, rules.best_index)
    errors = _describe_errors(decision.policy, rules)
    cost = rules.total_cost[rules.best_index]
    never_cost = decision.policy.cost_of_never_replacing
    costs = f"{phrases.number(cost, 4)} per machine, against {phrases.number(never_cost, 4)} for never replacing"
    if cost < never_cost:
        failures_at_stake = sum(machine.failures for machine in decision.flagged) if decision.flagged else None
        return [
            Finding(f"Replace {rule}. This {errors}.", failures=failures_at_stake),
            Finding(f"The expected warranty cost is {costs}: a saving of {phrases.percent(1 - cost / never_cost)}."),
        ]
    no_rule_pays = rules.total_cost[rules.cheapest_index] >= never_cost
    verdict = "Never replacing is cheapest" if no_rule_pays else "Only an early decision pays"
    return [
        Finding(f"{verdict}. The rule whose errors cost least, to replace {rule}, costs {costs}."),
        Finding(f"That rule {errors}. A smaller α replaces fewer sound machines, and may pay."),
    ]


def _describe_rule(decision: WarrantyDecision, rules: WarrantyRules, index: int) -> str:
    """Return the words for what one rule replaces, such as "a machine whose third failure comes before 410 hours"."""
    age = rules.critical_age[index]
    if age >= decision.policy.length:
        when = "within the warranty"
    elif decision.clock.unit == NO_UNIT:
        when = f"before age {phrases.number(age)}"
    else:
        when = f"before {decision.clock.duration(age)}"
    return f"a machine whose {ordinal_word(int(rules.k[index]))} failure comes {when}"


def _describe_errors(policy: WarrantyPolicy, rules: WarrantyRules) -> str:
    """Return the words for the best rule's error rates. If the warranty ends first, they are only upper limits."""
    best = rules.best_index
    at_most = "" if rules.critical_age[best] < policy.length else "at most "
    return (
        f"catches {at_most}{phrases.percent(1 - rules.missed_share[best])} of lemons, "
        f"and wrongly replaces {at_most}{phrases.percent(policy.alpha)} of sound machines"
    )
