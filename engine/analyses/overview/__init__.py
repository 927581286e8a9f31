"""What fails, how often, at what cost? Pareto, MTBF, MTTR, availability, mean cumulative function, trend tests."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.common import per_asset, require_failures
from engine.analyses.overview.cumulative import Cumulative
from engine.analyses.overview.totals import (
    Totals,
    by_name,
    rankings,
    totals_by,
    totals_table,
)
from engine.analyses.tallies.ledger import ratio
from engine.analyses.tallies.splits import by_asset, by_mode
from engine.log.clock import from_days
from engine.log.event_log import EventLog
from engine.log.unassigned import Unassigned, treating_unassigned
from engine.log.uptime import up_and_down_hours
from engine.models.recurrence import trend_tests
from engine.options import Kind, confidence_option, option
from engine.progress import Progress
from engine.report import phrases
from engine.report.report import Column, Finding, Format, Report, Table

_TESTS = {
    "laplace": ("Laplace", trend_tests.laplace),
    "mil_hdbk_189": ("MIL-HDBK-189", trend_tests.mil_hdbk_189),
    "lewis_robinson": ("Lewis-Robinson", trend_tests.lewis_robinson),
}
Figures = dict[str, float | str]


@dataclass(frozen=True)
class Options:
    measure: str = option(
        "count", "Accumulate", Kind.CHOICE, "What the mean cumulative function adds up.",
        choices={"count": "Failures", "cost": "Cost"},
    )  # fmt: skip
    groups: tuple[str, ...] = option(
        (), "Groups to compare", Kind.GROUPS, "Two groups of assets.", blank="the two largest"
    )
    confidence: float = confidence_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    require_failures(log.failure_count, 1, "An overview")
    progress.update(0, "Counting")
    seen, log = log, log.every_row
    failures, histories = log.failures, seen.histories()
    exposure = histories.exposures[seen.is_named].sum()
    pooled = treating_unassigned(seen, Unassigned.POOLED)
    modes, assets = (
        totals_by(log, "Mode", log.modes, failures.mode),
        totals_by(log, "Asset", log.assets, failures.asset),
    )
    hours = up_and_down_hours(seen)
    figures = _counted_figures(log, modes, exposure / seen.failure_count)
    mtbf = Column(f"MTBF ({log.clock.unit})")
    of_assets = {
        mtbf: by_name(
            log.assets, seen.assets, np.where(seen.is_named, ratio(histories.exposures, histories.counts), np.nan)
        )
    }
    if hours and (hours[0] + hours[1]).sum() > 0:
        observed = (hours[0] + hours[1]) * seen.is_named
        figures["availability"] = max(1 - hours[1].sum() / observed.sum(), 0)
        of_assets[Column("Availability", Format.PERCENT)] = by_name(log.assets, seen.assets, ratio(hours[0], observed))
    cumulative = Cumulative(pooled, options.measure, options.confidence)
    cumulative.add_overall(progress.part(0.1, 0.5))
    cumulative.add_groups(treating_unassigned(seen, Unassigned.LEFT_OUT), options.groups, progress.part(0.5, 0.8))

    ranked = [
        totals for totals in (modes, assets) if len(totals.names) > 1 and not (totals is assets and log.is_life_data)
    ]
    tables = [_in_all(figures, log)]
    if modes in ranked:
        counts = by_name(log.modes, seen.modes, np.bincount(seen.failures.mode, seen.failures.count, len(seen.modes)))
        tables.append(totals_table(modes, {mtbf: ratio(np.full(len(counts), exposure), counts)}))
    if assets in ranked:
        tables.append(totals_table(assets, of_assets))
    if not log.is_life_data:
        tables += _trend_tests(pooled, figures, progress)
    pareto = [own for totals in ranked for own in rankings(log, by_mode(log) if totals is modes else by_asset(log))]
    return Report(
        findings=[
            _headline(figures, log),
            *(_leaders(totals, log) for totals in ranked if totals.leader()[1]),
            *cumulative.findings,
        ],
        warnings=_missing_values(log),
        figures=figures | cumulative.figures,
        plots=[*pareto, *cumulative.plots],
        tables=[*tables, *cumulative.tables],
    )


def _counted_figures(log: EventLog, modes: Totals, mtbf: float) -> Figures:
    failures = log.failures
    figures: Figures = {
        "assets": log.unit_count,
        "failures": log.failure_count,
        "modes": len(log.modes),
        "mtbf": mtbf,
    }
    for key, pick in (("first_failure", np.min), ("last_failure", np.max)):
        dated = not np.isnan(failures.date).any()
        figures[key] = from_days(pick(failures.date)).date().isoformat() if dated else pick(failures.age)
    if "Downtime (h)" in modes.measures:
        downtime = modes.measures["Downtime (h)"].sum()
        figures |= {"downtime_hours": downtime, "mttr_hours": downtime / modes.timed.sum()}
    if "Cost" in modes.measures:
        figures["cost"] = modes.measures["Cost"].sum()
    return figures


def _headline(figures: Figures, log: EventLog) -> Finding:
    def value(key: str) -> str:
        return phrases.number(float(figures[key]))

    mtbf = log.clock.duration(float(figures["mtbf"]))
    rate = (
        f"one failure per {mtbf} of running" if log.is_life_data else f"an MTBF of {mtbf}{per_asset(log.histories())}"
    )
    text = f"{log.extent()}: {rate}."
    totals = [f"{value('downtime_hours')} hours of downtime"] if "downtime_hours" in figures else []
    if totals := totals + ([f"{value('cost')} in cost"] if "cost" in figures else []):
        text += f" They caused {phrases.listing(totals)}."
    if "availability" in figures:
        text += f" Availability was {min(100 * float(figures['availability']), 99.99):.4g}%."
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


def _in_all(figures: Figures, log: EventLog) -> Table:
    columns = {
        "failures": Column("Failures", Format.COUNT),
        "assets": Column("Units" if log.is_life_data else "Assets", Format.COUNT),
        "mtbf": Column(f"MTBF ({log.clock.unit})"),
        "downtime_hours": Column("Downtime (h)"),
        "mttr_hours": Column("MTTR (h)"),
        "availability": Column("Availability", Format.PERCENT),
        "cost": Column("Cost", Format.MONEY),
    }
    known = [key for key in columns if key in figures]
    note = "MTBF is the time under observation, divided by the number of failures in that time."
    return Table("In all", [columns[key] for key in known], [[figures[key] for key in known]], note)


def _trend_tests(log: EventLog, figures: Figures, progress: Progress) -> list[Table]:
    rows = []
    for key, (name, run_test) in _TESTS.items():
        progress.check()
        if log.failure_count >= 3 and (test := run_test(log.histories())):
            figures |= {f"{key}.statistic": test.statistic, f"{key}.p": test.p}
            rows.append((name, test.statistic, test.p, "worse" if test.worsening else "better"))
    columns = (
        Column("Test", Format.TEXT),
        Column("Statistic"),
        Column("p", Format.P_VALUE),
        Column("Leans to", Format.TEXT),
    )
    note = "The first two assume Poisson failures, and see false trends in bunched ones."
    note += " For a verdict, ask 'Is it getting better or worse?'."
    return [Table("Classic trend tests", columns, rows, note)] if rows else []


def _missing_values(log: EventLog) -> list[str]:
    warnings = []
    for name, values, effect in (
        ("Downtime", log.failures.downtime, "so the total is too low and the availability too high"),
        ("Cost", log.failures.cost, "so the total is too low"),
    ):
        if 0 < (missing := log.failures.count[np.isnan(values)].sum()) < log.failure_count:
            warnings.append(f"{name} is missing or 0 for {missing:,.0f} of {log.failure_count:,} failures, {effect}.")
    return warnings
