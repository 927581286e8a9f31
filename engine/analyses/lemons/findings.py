"""The findings and warnings of the lemons analysis."""

from dataclasses import replace

import numpy as np

from engine.analyses.lemons.fitting import EVEN_ODDS, ErrorCosts, FleetVerdict, LemonFit
from engine.arrays import Ints
from engine.log.event_log import EventLog
from engine.report.report import SIGNIFICANCE_LEVEL, Evidence, Finding, FindingSubject
from engine.text import phrases

_MOST_WORST_MACHINES = 3  # that a headline names where there are no lemons
_FEW_LEMONS = 10  # with fewer, the intervals of the two groups are rough


def lemon_findings(
    fit: LemonFit, poisson_p: float, search_findings: list[Finding], costs: ErrorCosts | None
) -> list[Finding]:
    """Return the findings, with the headline first.

    `poisson_p` is that of the paper's bootstrap test. `search_findings` come from the search of a dated log. If there
    are any, they take the place of the headline.
    """
    cost_advice = [_cost_advice(fit, costs)] if costs else []
    if search_findings:
        return [*search_findings, _one_kind_note(fit), *cost_advice]
    # Costs decide which machines to act on. They are no evidence of which are lemons, so the headline ignores them.
    headline_fit = replace(fit, threshold=EVEN_ODDS) if costs else fit
    return [_headline(headline_fit, poisson_p), *cost_advice, *_explanation(fit, poisson_p)]


def lemon_warnings(fit: LemonFit, log: EventLog) -> list[str]:
    """Return the warnings about how far the result can be trusted."""
    warnings = []
    if fit.is_overdispersed:
        warnings.append(
            f"Failures come in bunches ({phrases.number(fit.overdispersion.factor, 2)} times the variance of random "
            "ones). The headline allows for that. The probabilities, the AIC and the Poisson tests overstate the "
            "differences, β comes out too low, and the bounds, though widened, may be too narrow."
        )
    if fit.verdict is FleetVerdict.ALIKE:
        return warnings
    if fit.mixture.omega * fit.histories.system_count < _FEW_LEMONS:
        warnings.append("The worse group has few machines, so the bounds on the two groups are rough.")
    if len(set(log.groups)) > 1:
        warnings.append("The assets fall into groups. If these are different kinds of machine, analyse one at a time.")
    return warnings


def _headline(fit: LemonFit, poisson_p: float) -> Finding:
    """Return the finding that states the verdict. It names the lemons, or else the worst machines."""
    p_text = phrases.p_value(fit.p)
    if fit.verdict is FleetVerdict.ALIKE:
        text = f"There is no clear sign of lemons, or that the machines differ ({p_text})."
        return Finding(text, Evidence.NONE, fit.p)
    if fit.verdict is FleetVerdict.WEAK:
        return _weak_headline(fit, poisson_p)

    if fit.supports_two_groups and len(fit.suspects) > 0:
        machines = fit.suspects
        text = f"{_lemon_claim(fit)}: {'it' if len(machines) == 1 else 'they'} {_how_often(fit, machines)} ({p_text})."
    else:
        machines = _worst_machines(fit)
        if fit.verdict is FleetVerdict.SPREAD:
            caveat = "as a spread of rates, not a few lemons"
        else:
            caveat = "none passes the lemon threshold"
        worst = phrases.assets(_names(fit, machines), "machine")
        text = f"The machines differ ({p_text}), but {caveat}. At the top, {worst} {_how_often(fit, machines)}."
    return Finding(text, Evidence.from_p_value(fit.p), fit.p, subject=FindingSubject(tuple(_names(fit, machines))))


def _weak_headline(fit: LemonFit, poisson_p: float) -> Finding:
    """Return the headline where there is only a hint. It gives both p-values, because they may disagree."""
    p_text = f"{phrases.p_value(poisson_p)} if failures come at random, {phrases.p_value(fit.p)} allowing for bunches"
    if fit.lemons_are_minority and len(fit.suspects) > 0:
        text = f"{_lemon_claim(fit)}, but the evidence for a separate group is weak ({p_text})."
        return Finding(text, Evidence.WEAK, fit.p, subject=FindingSubject(tuple(_names(fit, fit.suspects))))
    text = f"The machines may differ somewhat, with no lemons standing apart. The evidence is weak ({p_text})."
    return Finding(text, Evidence.WEAK, fit.p)


def _lemon_claim(fit: LemonFit) -> str:
    """Return the start of a sentence that names the suspects, as firmly as the verdict allows."""
    names = _names(fit, fit.suspects)
    if fit.verdict is FleetVerdict.LEMONS:
        claim = "looks like a lemon" if len(names) == 1 else "look like lemons"
    else:
        claim = "is the likeliest lemon" if len(names) == 1 else "are the likeliest lemons"
    return f"{phrases.assets(names, 'Machine')} {claim}"


def _cost_advice(fit: LemonFit, costs: ErrorCosts) -> Finding:
    """Return the finding on which machines are worth acting on at the user's costs."""
    rule = f"At these costs, it pays to act on a lemon probability above {phrases.percent(costs.threshold)}"
    if not fit.has_two_groups:
        return Finding(f"{rule}, but no few machines form a worse group here.")
    if len(fit.suspects) == 0:
        return Finding(f"{rule}. No machine has one.")
    suspects = phrases.assets(_names(fit, fit.suspects), "machine")
    cost_of_acting = costs.expected_cost(fit.mixture.lemon_probability, fit.suspects)
    cost_of_not_acting = costs.expected_cost(fit.mixture.lemon_probability, np.array([], dtype=int))
    text = (
        f"{rule}: {suspects}. Wrong calls are then expected to cost {phrases.roughly(cost_of_acting)}, "
        f"against {phrases.roughly(cost_of_not_acting)} for acting on none."
    )
    if not fit.supports_two_groups:
        text += " That takes two groups for granted, which this log does not establish."
    return Finding(text)


def _one_kind_note(fit: LemonFit) -> Finding:
    """Return the note that the mixture takes all assets as one kind, unlike the search of a dated log."""
    result = "do not clearly differ" if fit.verdict in (FleetVerdict.ALIKE, FleetVerdict.WEAK) else "differ"
    return Finding(f"The other plots and the tables take all assets as one kind. Seen so, their rates {result}.")


def _explanation(fit: LemonFit, poisson_p: float) -> list[Finding]:
    """Return what the comparison of the models adds to the headline: one finding, or none."""
    match fit.verdict:
        case FleetVerdict.LEMONS:
            share = phrases.percent(fit.mixture.omega)
            text = f"A separate group, about {share} of the fleet, fits better than a smooth spread of rates."
        case FleetVerdict.LEMONS_OR_SPREAD:
            text = "The machines do differ. The log cannot tell a separate group from the top end of a spread of rates."
        case FleetVerdict.SPREAD if fit.gamma and fit.gamma.rate_cv > 0:
            text = (
                f"The machines' rates have a standard deviation of about {phrases.percent(fit.gamma.rate_cv)} of their "
                "mean. Look for causes that all share to some degree, such as duty, size or site."
            )
        case FleetVerdict.ALIKE | FleetVerdict.WEAK if poisson_p <= SIGNIFICANCE_LEVEL:
            text = (
                "The counts vary more than purely random failures would. Failures that come in bunches do that even "
                "where all machines are alike, and this log cannot rule that out."
            )
        case _:
            return []
    return [Finding(text)]


def _names(fit: LemonFit, machines: Ints) -> list[str]:
    return [fit.names[index] for index in machines]


def _worst_machines(fit: LemonFit) -> Ints:
    """Return the few machines with the highest rates: one at least, and otherwise at most a quarter of the fleet.

    The rates are shrunk towards the fleet's, so that a machine with one early failure does not lead.
    """
    score = fit.gamma.relative_rate if fit.gamma else fit.mixture.lemon_probability
    worst_first = fit.ranking[np.argsort(-np.round(score[fit.ranking], 9), kind="stable")]
    how_many = int(np.clip(len(worst_first) // 4, 1, _MOST_WORST_MACHINES))
    return worst_first[:how_many]


def _how_often(fit: LemonFit, machines: Ints) -> str:
    """Return words that compare these machines with the others, such as "fail 3 times as often as the rest"."""
    verb = "fails" if len(machines) == 1 else "fail"
    total = fit.histories.total_failures
    observed = fit.histories.failures_per_system[machines].sum()
    expected = fit.expected[machines].sum()
    expected_at_rate_of_rest = float(expected * (total - observed) / max(total - expected, 1e-12))
    if expected_at_rate_of_rest <= 0:
        return f"{verb} while the rest never do"
    comparison = phrases.how_often(observed / expected_at_rate_of_rest)
    conjunction = "as" if comparison.endswith("as often") else "than"
    return f"{verb} {comparison} {conjunction} the rest"
