"""The totals, their leaders and the difference of two groups, in the engineer's words."""

from engine.analyses.overview.cumulative import GroupDifference, McfResults
from engine.analyses.overview.fitting import Breakdown, Overview
from engine.analyses.shared.cautions import outsized_amount_warnings
from engine.analyses.shared.observed import per_asset_suffix
from engine.log.clock import Clock
from engine.log.figure import Figure
from engine.metrics.wording import missing_values, shown
from engine.report.report import Evidence, Finding
from engine.text import phrases

_MOSTLY_COVERED = 0.95  # of the failures; with fewer, the MTBF does not seem to fit their number
_MOST_LEADERS = 3
_WORDS_AFTER_AMOUNT = {Figure.DOWNTIME: "hours of downtime", Figure.COST: "in cost"}
_CAVEATS = {Evidence.NONE: ", which could be chance", Evidence.WEAK: "; the evidence is weak"}


def overview_findings(overview: Overview, mcfs: McfResults) -> list[Finding]:
    """Return the totals, the leading mode and asset, and the difference of two groups."""
    findings = [_totals_finding(overview)]
    for breakdown in overview.breakdowns:
        _, leader_share = breakdown.leaders(Figure.FAILURES)
        if leader_share:
            findings.append(_leaders_finding(overview, breakdown))
    if mcfs.difference:
        findings.append(_difference_finding(mcfs.difference, mcfs.is_cost, overview.log.clock))
    return findings


def overview_warnings(overview: Overview) -> list[str]:
    """Return the warnings about amounts that are outsized or missing, and about rates that cannot be given."""
    log = overview.log
    has_availability = Figure.AVAILABILITY in overview.values
    effect = "so the total is too low and the availability too high" if has_availability else "so the total is too low"
    warnings = outsized_amount_warnings(log.failures)
    warnings += missing_values(log, Figure.DOWNTIME, effect)
    warnings += missing_values(log, Figure.COST, "so the total is too low")
    if log.dates and Figure.MTBF not in overview.values:
        warnings.append("These failures lie in a time in which the log is in doubt, so no MTBF is given.")
    return warnings


def _totals_finding(overview: Overview) -> Finding:
    """Return the failures and their MTBF, what they caused, and the availability, as far as the log gives these."""
    log, values = overview.log, overview.values
    text = _failures_text(overview)
    amounts = [
        f"{phrases.number(values[measure])} {words}"
        for measure, words in _WORDS_AFTER_AMOUNT.items()
        if values.get(measure)
    ]
    if amounts:
        text += f" They caused {phrases.listing(amounts)}."
    if Figure.LINE_AVAILABILITY in values:
        text += f" Line availability was {shown(Figure.LINE_AVAILABILITY, values[Figure.LINE_AVAILABILITY])}."
    if Figure.AVAILABILITY in values:
        basis = " on average per machine" if log.unit_count > 1 else ""
        text += f" Availability was {shown(Figure.AVAILABILITY, values[Figure.AVAILABILITY])}{basis}."
    return Finding(text)


def _failures_text(overview: Overview) -> str:
    """Return such as '120 failures on 5 assets, May 2021 to June 2023: an MTBF of 32 days per asset.'"""
    log = overview.log
    if Figure.MTBF not in overview.values:
        return f"{log.extent()}."
    mtbf = log.clock.duration(overview.values[Figure.MTBF])
    if log.is_life_data:
        text = f"{log.extent()}: one failure per {mtbf} of running."
    else:
        text = f"{log.extent()}: an MTBF of {mtbf}{per_asset_suffix(log.histories())}."
    if overview.covered_failures < _MOSTLY_COVERED * log.failure_count:
        text += f" That rests on the {overview.covered_failures:,.0f} failures in the time that the log covers."
    return text


def _leaders_finding(overview: Overview, breakdown: Breakdown) -> Finding:
    """Return which mode, or which asset, leads in each measure."""
    clauses = []
    for measure in overview.measures:
        names, share = breakdown.leaders(measure)
        if share:
            leaders = phrases.listing(map(overview.log.label, names), _MOST_LEADERS)
            shares = f"{phrases.percent(share)} each" if len(names) > 1 else phrases.percent(share)
            clauses.append(f"{leaders} for {measure.label.lower()} ({shares})")
    return Finding(f"The leading {breakdown.split.title} is {phrases.listing(clauses)}.")


def _difference_finding(difference: GroupDifference, is_cost: bool, clock: Clock) -> Finding:
    """Return how far the two groups are apart at the last age at which both were observed."""
    when = clock.when(difference.mcf.times[-1])
    final_difference = difference.mcf.mean[-1]
    if final_difference > 0:
        worse, better = difference.first, difference.second
    else:
        worse, better = difference.second, difference.first
    size = f"{phrases.number(abs(final_difference))} more {'in cost' if is_cost else 'failures'} per asset"
    evidence = Evidence.from_p_value(difference.p)
    caveat = _CAVEATS.get(evidence, "")
    text = f"By {when}, group {worse} had {size} than group {better}{caveat} ({phrases.p_value(difference.p)})."
    return Finding(text, evidence, difference.p)
