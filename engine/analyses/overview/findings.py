"""The totals, their leaders and the difference of two groups, in the engineer's words."""

import numpy as np

from engine.analyses.common import outsized_amounts, per_asset
from engine.analyses.overview.cumulative import Cumulative, Difference
from engine.analyses.overview.fitting import Overview, Totals
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.report import phrases
from engine.report.report import Evidence, Finding


def overview_findings(overview: Overview, cumulative: Cumulative) -> list[Finding]:
    log, gap = overview.log, cumulative.difference
    leaders = [_leaders(totals, log) for totals in overview.ranked if totals.leader()[1]]
    return [_headline(overview), *leaders, *([_difference(gap, cumulative.is_cost, log.clock)] if gap else [])]


def cautions(log: EventLog) -> list[str]:
    warnings = outsized_amounts(log.failures)
    for name, values, effect in (
        ("Downtime", log.failures.downtime, "so the total is too low and the availability too high"),
        ("Cost", log.failures.cost, "so the total is too low"),
    ):
        if 0 < (missing := log.failures.count[np.isnan(values)].sum()) < log.failure_count:
            warnings.append(f"{name} is missing or 0 for {missing:,.0f} of {log.failure_count:,} failures, {effect}.")
    return warnings


def _headline(overview: Overview) -> Finding:
    log = overview.log
    mtbf = log.clock.duration(overview.mtbf)
    rate = (
        f"one failure per {mtbf} of running" if log.is_life_data else f"an MTBF of {mtbf}{per_asset(log.histories())}"
    )
    text = f"{log.extent()}: {rate}."
    sums = (overview.total("Downtime (h)"), "hours of downtime"), (overview.total("Cost"), "in cost")
    if caused := [f"{phrases.number(total)} {words}" for total, words in sums if total]:
        text += f" They caused {phrases.listing(caused)}."
    if overview.availability is not None:
        text += f" Availability was {min(100 * overview.availability, 99.99):.4g}%."
    return Finding(text)


def _leaders(totals: Totals, log: EventLog) -> Finding:
    clauses = []
    for measure in totals.measures:
        names, share = totals.leader(measure)
        if not share:
            continue
        each = " each" if len(names) > 1 else ""
        leaders = phrases.listing(map(log.label, names), 3)
        clauses.append(f"{leaders} for {measure.removesuffix(' (h)').lower()} ({phrases.percent(share)}{each})")
    return Finding(f"The leading {totals.kind.lower()} is {phrases.listing(clauses)}.")


def _difference(gap: Difference, is_cost: bool, clock: Clock) -> Finding:
    end, mean, evidence = gap.function.times[-1], gap.function.mean[-1], Evidence.of(gap.p)
    worse, better = (gap.first, gap.second) if mean > 0 else (gap.second, gap.first)
    size = f"{phrases.number(abs(mean))} more {'in cost' if is_cost else 'failures'} per asset"
    doubt = {Evidence.NONE: ", which could be chance", Evidence.WEAK: "; the evidence is weak"}.get(evidence, "")
    text = f"By {clock.when(end)}, group {worse} had {size} than group {better}{doubt} ({phrases.p_value(gap.p)})."
    return Finding(text, evidence, gap.p)
