"""The rule in the engineer's words, and what to be wary of."""

from dataclasses import replace

from engine.analyses.lemons.fitting import Lemons, Verdict
from engine.analyses.warranty.fitting import Decision
from engine.log.clock import NO_UNIT
from engine.log.event_log import EventLog
from engine.models.decisions.warranty import Rules
from engine.report import phrases
from engine.report.report import Evidence, Finding

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_DOUBTS = {
    Verdict.ALIKE: "The log shows no clear sign of lemons, so treat what follows as a what-if. ",
    Verdict.WEAK: "The evidence that this fleet has lemons is weak, so treat what follows as a what-if. ",
    Verdict.SPREAD: "This fleet has a spread of rates, not a few lemons, so what follows is only a rough guide. ",
}


def ordinal(k: int) -> str:
    return _ORDINALS[k - 1] if k <= len(_ORDINALS) else phrases.ordinal(k)


def warranty_findings(decision: Decision, lemons: Lemons | None) -> list[Finding]:
    findings = _for_rule(decision, decision.rules) if decision.rules else [_never(decision)]
    if lemons:
        evidence = Evidence.WEAK if lemons.verdict is Verdict.WEAK else Evidence.of(lemons.p)
        text = _DOUBTS.get(lemons.verdict, "") + findings[0].text
        findings[0] = replace(findings[0], text=text, evidence=evidence, p=lemons.p)
    return findings


def _never(decision: Decision) -> Finding:
    policy = decision.policy
    return Finding(
        f"Repair, and never replace. Even a lemon's repairs under warranty come to only "
        f"{phrases.number(policy.repair_cost * policy.lemon_failures)}, against "
        f"{phrases.number(policy.replacement_cost + policy.repair_cost)} for replacing it at its first failure."
    )


def _whom_to_replace(decision: Decision, rules: Rules, index: int) -> str:
    age, clock = rules.critical_age[index], decision.clock
    before = f"age {phrases.number(age)}" if clock.unit == NO_UNIT else clock.duration(age)
    when = f"before {before}" if age < decision.policy.length else "within the warranty"
    return f"a machine whose {ordinal(int(rules.k[index]))} failure comes {when}"


def _for_rule(decision: Decision, rules: Rules) -> list[Finding]:
    policy, best = decision.policy, rules.best
    rule, lowest = _whom_to_replace(decision, rules, best), rules.cost[rules.cheapest]
    cost, never = rules.cost[best], policy.cost_of_never_replacing
    costs = f"{phrases.number(cost, 4)} per machine, against {phrases.number(never, 4)} for never replacing"
    up_to = "" if rules.critical_age[best] < policy.length else "at most "
    errors = (
        f"catches {up_to}{phrases.percent(1 - rules.missed[best])} of lemons, and wrongly replaces {up_to}"
        f"{phrases.percent(policy.alpha)} of sound machines"
    )
    if cost < never:
        at_stake = sum(machine.failures for machine in decision.flagged) if decision.flagged else None
        findings = [
            Finding(f"Replace {rule}. This {errors}.", failures=at_stake),
            Finding(f"The expected warranty cost is {costs}: a saving of {phrases.percent(1 - cost / never)}."),
        ]
    else:
        verdict = "Never replacing is cheapest" if lowest >= never else "Only an early decision pays"
        findings = [
            Finding(f"{verdict}. The rule whose errors cost least, to replace {rule}, costs {costs}."),
            Finding(f"That rule {errors}. A smaller α replaces fewer sound machines, and may pay."),
        ]
    if lowest < min(never, 0.995 * cost):
        findings.append(
            Finding(
                f"Deciding sooner misses more lemons but saves repairs. The lowest total cost, "
                f"{phrases.number(lowest, 4)} per machine, comes from replacing "
                f"{_whom_to_replace(decision, rules, rules.cheapest)}."
            )
        )
    if decision.flagged is not None:
        names = [machine.name for machine in decision.flagged]
        flagged = f"{phrases.counted(len(names), 'machine')}: {phrases.listing(names)}" if names else "no machine"
        findings.append(Finding(f"In this log the rule for k = {rules.k[best]:,.0f} flags {flagged}."))
    return findings


def cautions(decision: Decision, lemons: Lemons | None, log: EventLog | None) -> list[str]:
    policy, rules, notes = decision.policy, decision.rules, []
    if not policy.sound_worth_keeping:
        notes.append(
            f"Even a sound machine's repairs ({phrases.number(policy.repair_cost * policy.sound_failures)}) cost as "
            "much as a replacement, so replacing any machine looks like a gain and the saving is overstated. The "
            "replacement cost should include the new machine's own repairs."
        )
    if rules and rules.critical_age[rules.best] >= policy.length:
        notes.append(
            "The critical age lies beyond the warranty. Applied within it, the rule replaces fewer machines of both "
            "kinds than the error rates say, and the costs are only a guide."
        )
    if lemons and lemons.bunched:
        notes.append("Failures in this log come in bunches, so the rule will flag more sound machines than α allows.")
    if lemons and policy.length > 1.5 * lemons.pooled.scale:
        notes.append("The warranty runs well beyond the ages in the log, so the costs are an extrapolation.")
    if log and rules and log.clock.dated:
        notes.append(f"Ages count from {log.clock.when(0)}. The rule is meant for machines that were new then.")
    if log and rules and (log.windows.start > 0).any():
        notes.append("Some machines were not observed throughout from age 0, so the rule may miss them.")
    return notes
