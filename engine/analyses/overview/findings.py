"""The totals, their leaders and the difference of two groups, in the engineer's words."""

from engine.analyses.common import outsized_amounts, per_asset
from engine.analyses.overview.cumulative import Cumulative, Difference
from engine.analyses.overview.fitting import Breakdown, Overview
from engine.log.clock import Clock
from engine.log.figure import Figure
from engine.metrics.wording import missing_values, shown
from engine.report.report import Evidence, Finding
from engine.text import phrases

_MOSTLY_COVERED = 0.95  # of the failures


def overview_findings(overview: Overview, cumulative: Cumulative) -> list[Finding]:
    """Return the totals, the leading mode and asset, and the difference of two groups."""
    findings = [_headline(overview)]
    findings += [_leaders(overview, part) for part in overview.breakdowns if part.leaders(Figure.FAILURES)[1]]
    if cumulative.difference:
        findings.append(_difference(cumulative.difference, cumulative.is_cost, overview.log.clock))
    return findings


def cautions(overview: Overview) -> list[str]:
    """Return the warnings about amounts that are outsized or missing, and about rates that cannot be given."""
    log = overview.log
    has_availability = Figure.AVAILABILITY in overview.values
    effect = "so the total is too low and the availability too high" if has_availability else "so the total is too low"
    warnings = outsized_amounts(log.failures)
    warnings += missing_values(log, Figure.DOWNTIME, effect)
    warnings += missing_values(log, Figure.COST, "so the total is too low")
    if log.dates and Figure.MTBF not in overview.values:
        warnings.append("These failures lie in a time in which the log is in doubt, so no MTBF is given.")
    return warnings


def _headline(overview: Overview) -> Finding:
    log, values = overview.log, overview.values
    text = f"{log.extent()}."
    if Figure.MTBF in values:
        mtbf = log.clock.duration(values[Figure.MTBF])
        rate = f"an MTBF of {mtbf}{per_asset(log.histories())}"
        text = f"{log.extent()}: {f'one failure per {mtbf} of running' if log.is_life_data else rate}."
        if overview.covered_failures < _MOSTLY_COVERED * log.failure_count:
            text += f" That rests on the {overview.covered_failures:,.0f} failures in the time that the log covers."
    amounts = {Figure.DOWNTIME: "hours of downtime", Figure.COST: "in cost"}
    if caused := [
        f"{phrases.number(values[measure])} {words}" for measure, words in amounts.items() if values.get(measure)
    ]:
        text += f" They caused {phrases.listing(caused)}."
    if Figure.LINE_AVAILABILITY in values:
        text += f" Line availability was {shown(Figure.LINE_AVAILABILITY, values[Figure.LINE_AVAILABILITY])}."
    if Figure.AVAILABILITY in values:
        basis = " on average per machine" if log.unit_count > 1 else ""
        text += f" Availability was {shown(Figure.AVAILABILITY, values[Figure.AVAILABILITY])}{basis}."
    return Finding(text)


def _leaders(overview: Overview, breakdown: Breakdown) -> Finding:
    clauses = []
    for measure in overview.measures:
        names, share = breakdown.leaders(measure)
        if share:
            leaders = phrases.listing(map(overview.log.label, names), 3)
            shares = f"{phrases.percent(share)} each" if len(names) > 1 else phrases.percent(share)
            clauses.append(f"{leaders} for {measure.label.lower()} ({shares})")
    return Finding(f"The leading {breakdown.split.title} is {phrases.listing(clauses)}.")


def _difference(gap: Difference, is_cost: bool, clock: Clock) -> Finding:
    end, mean, evidence = gap.function.times[-1], gap.function.mean[-1], Evidence.of(gap.p)
    worse, better = (gap.first, gap.second) if mean > 0 else (gap.second, gap.first)
    size = f"{phrases.number(abs(mean))} more {'in cost' if is_cost else 'failures'} per asset"
    doubt = {Evidence.NONE: ", which could be chance", Evidence.WEAK: "; the evidence is weak"}.get(evidence, "")
    text = f"By {clock.when(end)}, group {worse} had {size} than group {better}{doubt} ({phrases.p_value(gap.p)})."
    return Finding(text, evidence, gap.p)
