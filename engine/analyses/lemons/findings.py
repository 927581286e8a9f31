"""The verdict in the engineer's words."""

from dataclasses import replace

import numpy as np

from engine.analyses.lemons.fitting import ErrorCosts, Lemons, Verdict
from engine.arrays import Ints
from engine.log.event_log import EventLog
from engine.report import phrases
from engine.report.report import SIGNIFICANCE, Evidence, Finding, Subject

_WORST_NAMED = 3
_FEW_LEMONS = 10


def lemon_findings(lemons: Lemons, poisson_p: float, verdict: list[Finding], costs: ErrorCosts | None) -> list[Finding]:
    """`poisson_p` is that of the paper's bootstrap test. A `verdict` from the search of a dated log leads."""
    advice = [_by_costs(lemons, costs)] if costs else []
    if verdict:
        return [*verdict, _spread_note(lemons), *advice]
    # Costs decide whom to act on. They are no evidence of who is a lemon.
    judged = replace(lemons, threshold=0.5) if costs else lemons
    return [_headline(judged, poisson_p), *advice, *_explanation(lemons, poisson_p)]


def cautions(lemons: Lemons, log: EventLog) -> list[str]:
    notes = []
    if lemons.bunched:
        notes.append(
            f"Failures come in bunches ({phrases.number(lemons.bunching.factor, 2)} times the variance of random "
            "ones). The headline allows for that. The probabilities, the AIC and the Poisson tests overstate the "
            "differences, β comes out too low, and the bounds, though widened, may be too narrow."
        )
    in_group = lemons.mixture.omega * lemons.histories.systems
    if lemons.verdict is not Verdict.ALIKE and in_group < _FEW_LEMONS:
        notes.append("The worse group has few machines, so the bounds on the two groups are rough.")
    if len(set(log.groups)) > 1 and lemons.verdict is not Verdict.ALIKE:
        notes.append("The assets fall into groups. If these are different kinds of machine, analyse one at a time.")
    return notes


def _headline(lemons: Lemons, poisson_p: float) -> Finding:
    verdict, p = lemons.verdict, phrases.p_value(lemons.p)
    if verdict is Verdict.ALIKE:
        return Finding(f"There is no clear sign of lemons, or that the machines differ ({p}).", Evidence.NONE, lemons.p)
    as_lemons = lemons.is_minority and verdict is not Verdict.SPREAD and len(lemons.suspects) > 0
    named = lemons.suspects if as_lemons else _worst(lemons)
    names, one = [lemons.names[index] for index in named], len(named) == 1
    subject, who = phrases.assets(names, "Machine"), phrases.assets(names, "machine")
    likeliest = "is the likeliest lemon" if one else "are the likeliest lemons"
    how_often = f"{'fails' if one else 'fail'} {_against_the_rest(lemons, named)}"
    if verdict is Verdict.WEAK:
        p = f"{phrases.p_value(poisson_p)} if failures come at random, {p} allowing for bunches"
        text = (
            f"{subject} {likeliest}, but the evidence for a separate group is weak ({p})."
            if as_lemons
            else f"The machines may differ somewhat, with no lemons standing apart. The evidence is weak ({p})."
        )
    elif verdict is Verdict.SPREAD:
        text = f"The machines differ ({p}), but as a spread of rates, not a few lemons. At the top, {who} {how_often}."
    elif not as_lemons:
        text = f"The machines differ ({p}), but none passes the lemon threshold. At the top, {who} {how_often}."
    else:
        claim = likeliest if verdict is Verdict.EITHER else "looks like a lemon" if one else "look like lemons"
        text = f"{subject} {claim}: {'it' if one else 'they'} {how_often} ({p})."
    evidence = Evidence.WEAK if verdict is Verdict.WEAK else Evidence.of(lemons.p)
    return Finding(
        text, evidence, lemons.p, subject=Subject(tuple(names)) if as_lemons or evidence.significant else None
    )


def _by_costs(lemons: Lemons, costs: ErrorCosts) -> Finding:
    rule = f"At these costs, it pays to act on a lemon probability above {phrases.percent(costs.threshold)}"
    if not lemons.has_groups:
        return Finding(f"{rule}, but no few machines form a worse group here.")
    if not len(suspects := lemons.suspects):
        return Finding(f"{rule}. No machine has one.")
    probability, who = (
        lemons.mixture.probability,
        phrases.assets([lemons.names[index] for index in suspects], "machine"),
    )
    acting, idle = (phrases.roughly(costs.expected(probability, own)) for own in (suspects, suspects[:0]))
    doubt = " That takes two groups for granted, which this log does not establish."
    return Finding(
        f"{rule}: {who}. Wrong calls are then expected to cost {acting}, against {idle} for acting on none."
        + doubt * (lemons.verdict not in (Verdict.LEMONS, Verdict.EITHER))
    )


def _spread_note(lemons: Lemons) -> Finding:
    """Under a verdict that compares each asset with its own kind."""
    seen = "do not clearly differ" if lemons.verdict in (Verdict.ALIKE, Verdict.WEAK) else "differ"
    return Finding(f"The other plots and the tables take all assets as one kind. Seen so, their rates {seen}.")


def _explanation(lemons: Lemons, poisson_p: float) -> list[Finding]:
    """What the rival models add to the headline."""
    mixture, gamma = lemons.mixture, lemons.gamma
    match lemons.verdict:
        case Verdict.LEMONS:
            share = phrases.percent(mixture.omega)
            text = f"A separate group, about {share} of the fleet, fits better than a smooth spread of rates."
        case Verdict.EITHER:
            text = "The machines do differ. The log cannot tell a separate group from the top end of a spread of rates."
        case Verdict.SPREAD if gamma and gamma.variation > 0:
            text = (
                f"The machines' rates have a standard deviation of about {phrases.percent(gamma.variation)} of their "
                "mean. Look for causes that all share to some degree, such as duty, size or site."
            )
        case Verdict.ALIKE | Verdict.WEAK if poisson_p <= SIGNIFICANCE:
            text = (
                "The counts vary more than purely random failures would. Failures that come in bunches do that even "
                "where all machines are alike, and this log cannot rule that out."
            )
        case _:
            return []
    return [Finding(text)]


def _worst(lemons: Lemons) -> Ints:
    """By rates shrunk towards the fleet's, so that one early failure does not lead."""
    rate = lemons.gamma.relative_rate if lemons.gamma else lemons.mixture.probability
    order = lemons.ranking[np.argsort(-np.round(rate[lemons.ranking], 9), kind="stable")]
    return order[: int(np.clip(len(order) // 4, 1, _WORST_NAMED))]


def _expected_at_the_rate_of_the_rest(lemons: Lemons, machines: Ints) -> float:
    total, own = lemons.histories.total, lemons.expected[machines].sum()
    return float(own * (total - lemons.histories.counts[machines].sum()) / max(total - own, 1e-12))


def _against_the_rest(lemons: Lemons, machines: Ints) -> str:
    expected = _expected_at_the_rate_of_the_rest(lemons, machines)
    if expected <= 0:
        return "while the rest never do"
    often = phrases.how_often(lemons.histories.counts[machines].sum() / expected)
    return f"{often} {'as' if often.endswith('as often') else 'than'} the rest"
