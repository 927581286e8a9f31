"""When do I overhaul? The interval with the least cost per unit of time."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.common import all_events_in_service, bound_columns, level, warn_if_few
from engine.analyses.trend.fitting import MODEL_NAMES, Trend, fit_trend
from engine.errors import UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.decisions.overhauling import cost_rate, log_best_interval
from engine.models.recurrence.histories import Windows
from engine.models.recurrence.poisson import Form
from engine.options import DEFAULT_SEED, TIME_UNIT, Kind, confidence_option, option
from engine.progress import Progress
from engine.report import phrases
from engine.report.plots import Axis, Band, Layer, Marker, Plot, Series
from engine.report.report import Column, Evidence, Finding, Format, Report, Table

_MODELS = {"best": "Best supported", **{form.value: MODEL_NAMES[form] for form in (Form.POWER_LAW, Form.LOG_LINEAR)}}


@dataclass(frozen=True)
class Options:
    repair_cost: float | None = option(
        None, "Cost of a repair", Kind.NUMBER, "With the lost production.", above=0, blank="from the log"
    )
    overhaul_cost: float | None = option(
        None, "Cost of an overhaul", Kind.NUMBER, "With the lost production.", above=0, blank="needed"
    )
    present_interval: float | None = option(
        None, "Present interval", Kind.NUMBER, "To work out the saving.", unit=TIME_UNIT, above=0, blank="from the log"
    )
    model: str = option(
        "best", "Model", Kind.CHOICE, "How the failure rate rises with age.", choices=_MODELS, advanced=True
    )
    renewing: bool = option(
        True,
        "Preventive work is an overhaul",
        Kind.FLAG,
        "Age then starts again at each preventive job in the log.",
        advanced=True,
    )
    confidence: float = confidence_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    warnings: list[str] = []
    repair, overhaul, present = _repair_cost(log, options, warnings), options.overhaul_cost, options.present_interval
    if not repair or not overhaul:
        raise UnsuitableError(
            "Enter the cost of a repair and the cost of an overhaul (--repair-cost, --overhaul-cost)."
        )
    if options.renewing and not log.events.is_failure.all():
        log, usual = _by_cycle(log)
        present = present or usual
        warnings.append(
            "Each preventive job in the log is taken to be an overhaul that makes the asset as good as new."
        )
    elif log.dates:
        _require_known_ages(log)
    trend = fit_trend(
        log, warnings, progress, model=options.model, counts="auto", confidence=options.confidence, seed=DEFAULT_SEED
    )
    warn_if_few(trend.histories.total, warnings)
    fit, clock = trend.fits[trend.shown], log.clock
    p = trend.test.p if trend.test and trend.test.worsening else 1.0
    evidence = Evidence.of(p)
    if not fit.rises or (options.model == "best" and not evidence.significant):
        reason = f"is not clearly rising with age ({phrases.p_value(p)})" if p < 1 else "does not rise with age"
        finding = Finding(
            f"Never: the failure rate {reason}, so an overhaul would cost money and prevent nothing.", Evidence.NONE, p
        )
        return Report(
            [finding],
            warnings,
            {"interval": "never", "p": p},
            [_cost_plot(trend, repair, overhaul, trend.end, [], clock)],
        )

    best, lower, upper = map(
        float,
        trend.positive_bounds(
            trend.shown, lambda own: log_best_interval(own, overhaul / repair) if own.rises else 700.0
        ),
    )
    if not (bounded := bool(trend.bounds(trend.shown, lambda own: own.slope)[1] > (trend.shown is Form.POWER_LAW))):
        upper = np.nan
    rate = float(cost_rate(fit, best, repair, overhaul))
    figures: dict[str, float | str] = {
        "interval": best,
        "interval.lower": lower,
        "interval.upper": upper if bounded else "never",
    }
    figures |= {"cost_rate": rate, "p": p, "model": trend.shown.value}
    span = (
        f"{level(options.confidence)} bounds {phrases.number(lower)} to {phrases.number(upper) if bounded else 'never'}"
    )
    doubt = "" if evidence.significant else f" The evidence that the rate rises at all is weak ({phrases.p_value(p)})."
    text = (
        f"Overhaul every {clock.duration(best)} ({span}), "
        f"at a cost of {phrases.number(rate)} per asset per {clock.one_unit}.{doubt}"
    )
    findings, markers = [Finding(text, evidence, p)], [Marker("Best", best)]
    rows = [("Best", best, lower, upper, fit.cumulative(best).item(), rate)]
    if present:
        now = float(cost_rate(fit, present, repair, overhaul))
        figures["present_interval"], figures["saving"] = present, 1 - rate / now
        findings.append(
            Finding(
                f"That saves {phrases.percent(1 - rate / now)} against the present interval of "
                f"{clock.duration(present)}."
            )
        )
        rows.append(("Present", present, np.nan, np.nan, fit.cumulative(present).item(), now))
        markers.append(Marker("Present", present))
    if best > trend.end:
        warnings.append(
            f"The best interval lies beyond the oldest age observed ({clock.duration(trend.end)}), "
            "so it rests on extrapolation."
        )
    columns = (Column("Interval", Format.TEXT), Column(f"Length ({clock.unit})"), *bound_columns(options.confidence))
    table = Table(
        "Intervals", (*columns, Column("Failures between overhauls"), Column(f"Cost per {clock.one_unit}")), rows
    )
    return Report(findings, warnings, figures, [_cost_plot(trend, repair, overhaul, best, markers, clock)], [table])


def _require_known_ages(log: EventLog) -> None:
    """Days since the log began are no ages: a fleet that grows would seem to wear out."""
    dates = log.every_row.dates
    assert dates
    first = np.diff(log.every_row.windows.system, prepend=-1) > 0
    if not dates.start_is_given[first].all() or (log.clock.dated and np.ptp(dates.start[first]) > 0):
        raise UnsuitableError(
            "An overhaul interval needs each asset's age since it was new or last overhauled, and this log has only "
            "dates. Give those dates as the starts under Assets and count age from them, or log the overhauls as "
            "preventive work."
        )


def _repair_cost(log: EventLog, options: Options, warnings: list[str]) -> float | None:
    known = ~np.isnan(log.failures.cost)
    if options.repair_cost or not log.failures.cost[known].sum() > 0:
        return options.repair_cost
    average = float(log.failures.cost[known].sum() / log.failures.count[known].sum())
    warnings.append(
        f"A repair is taken to cost the log's average of {phrases.number(average)}, "
        "which may leave out lost production."
    )
    return average


def _by_cycle(log: EventLog) -> tuple[EventLog, float | None]:
    """Each stretch between preventive jobs becomes an asset of its own. Also gives the median finished stretch."""
    timed, events = all_events_in_service(log), log.events
    order = np.lexsort((~events.is_failure, timed.time, timed.system))
    events, renews = events.take(order), ~events.is_failure[order]
    cycle = events.asset + np.cumsum(renews) - renews
    owner = np.sort(np.append(np.arange(timed.systems), events.asset[renews]))
    start, end = np.zeros(len(owner)), timed.ends[owner]
    start[cycle[renews] + 1] = end[cycle[renews]] = timed.time[renews]
    finished = (end - start)[cycle[renews]]
    cycles = replace(
        log,
        events=replace(events, asset=cycle, age=timed.time - start[cycle]).take(~renews),
        windows=Windows(np.arange(len(owner)), np.zeros(len(owner)), end - start),
        assets=tuple(log.assets[index] for index in owner),
        groups=("",) * len(owner),
        weights=log.weights[owner],
        clock=Clock(log.clock.unit),
        dates=None,
    )
    if log.dates:
        # Before an asset's first preventive job, its age is known only if its start was given.
        is_given = np.bincount(log.windows.system, log.dates.start_is_given) > 0
        cycles = cycles.of_assets((np.diff(owner, prepend=-1) == 0) | is_given[owner])
    return cycles, float(np.median(finished)) or None


def _cost_plot(
    trend: Trend, repair: float, overhaul: float, middle: float, markers: list[Marker], clock: Clock
) -> Plot:
    positions = [middle, *(marker.position for marker in markers)]
    intervals = np.linspace(min(0.25 * middle, 0.9 * min(positions)), max(2.5 * middle, 1.1 * max(positions)), 150)
    rate, lower, upper = trend.positive_bounds(
        trend.shown, lambda fit: np.log(cost_rate(fit, intervals, repair, overhaul))
    )
    layers: tuple[Layer, ...] = (
        Series("Cost", intervals, rate),
        Band(f"{level(trend.confidence)} bounds", intervals, lower, upper),
        *markers,
    )
    note = (
        "Where the curve is flat, the exact interval matters little."
        if markers
        else "The cost keeps falling as overhauls get rarer."
    )
    return Plot(
        "Cost against the interval",
        Axis(f"Interval ({clock.unit})"),
        Axis(f"Cost per asset per {clock.one_unit}"),
        layers,
        note,
    )
