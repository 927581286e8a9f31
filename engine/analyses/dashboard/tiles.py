"""The key numbers at the head of a page. A tile compares two periods of equal length, or nothing."""

from dataclasses import replace

import numpy as np

from engine.analyses.dashboard.course import TimeBins
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.periods import is_month_quarter_or_year, period_name, to_date_or_age
from engine.log.scope import EVERYTHING, Scope
from engine.metrics.periods import RecentPeriod, are_comparable, during, period_edges
from engine.metrics.sums import add_up, add_up_failures, is_enough, per_failure
from engine.metrics.totals import Metrics, Totals
from engine.metrics.wording import DEFINITIONS, shown
from engine.models.life.kaplan_meier import kaplan_meier
from engine.report.drill_down import DrillDown, ListedRows
from engine.report.tile import PeriodValue, Tile
from engine.text import phrases

_MOST_TILES = 5
_BY_INTEREST = (
    Figure.FAILURES,
    Figure.DOWNTIME,
    Figure.COST,
    Figure.MTBF,
    Figure.LINE_AVAILABILITY,
    Figure.AVAILABILITY,
    Figure.MTTR,
    Figure.PLANNED,
)
_MOST_POINTS = 36  # of a tile's small line
_LEAST_LOGGED = 0.8  # the share of a period's days that the log must cover for a point on that line
_LEVEL = 0.03  # a smaller change is called level
_WORTH_A_NOTE = 0.1  # the share by which a figure's basis differs from what the tiles beside it suggest
_FEWEST_FOR_A_MEDIAN = 5


def shown_figures(metrics: Metrics, values: dict[Figure, float]) -> dict[Figure, float]:
    """Return the values with only one availability: that of the lines, unless the page is about a single asset."""
    is_one_asset = metrics.log.scope.assets is not None and metrics.log.unit_count == 1
    shows_lines = Figure.LINE_AVAILABILITY in values and not is_one_asset
    hidden = Figure.AVAILABILITY if shows_lines else Figure.LINE_AVAILABILITY
    return {figure: value for figure, value in values.items() if figure is not hidden}


def figure_tile(metrics: Metrics, figure: Figure, period: Scope, totals: Totals, comparisons: list[str]) -> Tile:
    """Return the tile of a figure, whose value is the last entry of `totals`. Its note ends with what it rests on."""
    log, value = metrics.log, float(totals.figure(figure)[-1])
    is_per_asset = figure is Figure.MTBF and log.unit_count > 1
    return Tile(
        f"{figure.label} per asset" if is_per_asset else figure.label,
        shown(figure, value, log.clock.unit),
        "\n".join([*comparisons, *_basis(log, figure, period, totals)]),
        DEFINITIONS[figure],
        _lead(metrics, figure, period),
        figure=figure.value,
        now=period_value(log, value, period),
    )


def period_value(log: EventLog, value: float, period: Scope) -> PeriodValue:
    """Return the value with its period's edges as dates or ages."""
    is_dated = bool(log.dates)
    return PeriodValue(value, to_date_or_age(period.start, is_dated), to_date_or_age(period.end, is_dated))


def dated_tiles(metrics: Metrics, recent: RecentPeriod, is_worse: bool = False) -> list[Tile]:
    """Return the tiles of a dated log. `is_worse` is a test's verdict on the whole, without which no tile is red."""
    log, totals = metrics.log, metrics.in_period(recent.now)
    values, earlier = shown_figures(metrics, metrics.values(totals)), {}
    if recent.before and are_comparable(metrics, recent.now, recent.before):
        earlier = metrics.values(metrics.in_period(recent.before))
    edges = TimeBins.of(log).edges[-_MOST_POINTS - 1 :]
    course = metrics.by_period(edges)
    is_logged = course.logged_days >= _LEAST_LOGGED * np.diff(edges)

    tiles = []
    for figure in [figure for figure in _BY_INTEREST if figure in values][:_MOST_TILES]:
        comparisons, before, is_alarming = [], None, False
        if recent.before and figure in earlier and can_compare(metrics, figure, recent.now, recent.before):
            direction = _direction(figure, values[figure], earlier[figure], log.clock.unit)
            is_alarming = is_worse and direction == (-1 if figure.more_is_better else 1)
            words = {1: "up from", -1: "down from", 0: "level with"}[direction]
            comparison = f"{words} {shown(figure, earlier[figure], log.clock.unit)}{_when_before(recent)}"
            comparisons = [f"worse: {comparison}" if is_alarming else comparison]
            before = period_value(log, earlier[figure], recent.before)
        tile = figure_tile(metrics, figure, recent.now, totals, comparisons)
        line = tuple(np.where(is_logged, course.figure(figure), np.nan).tolist())
        if figure is Figure.FAILURES:
            tile = replace(tile, label=tile.label + recent.when, note=tile.note or _extent(log, recent))
        tiles.append(replace(tile, sparkline=line, is_alarming=is_alarming, before=before))
    return tiles


def undated_tiles(metrics: Metrics) -> list[Tile]:
    """Return the tiles of a log of ages, which has no calendar and so no period before."""
    log, totals = metrics.log, metrics.in_period()
    values, bins = metrics.values(totals), TimeBins.of(log)
    wanted = _BY_INTEREST[:3] if log.is_life_data else (*_BY_INTEREST[:4], Figure.AVAILABILITY)
    tiles = []
    for figure in filter(values.__contains__, wanted):
        tile = figure_tile(metrics, figure, EVERYTHING, totals, [])
        if figure.adds_up:
            tile = replace(tile, sparkline=tuple(bins.totals(per_failure(log, figure)).tolist()))
        if figure is Figure.FAILURES:
            tile = replace(tile, note=log.describe_fleet())
        tiles.append(tile)
    if log.is_life_data:
        return [*tiles[:1], *_life_tiles(log), *tiles[1:]][:_MOST_TILES]
    oldest, note = log.clock.duration(log.windows.end.max()), "the oldest asset" if log.unit_count > 1 else ""
    return [*tiles, Tile("Observed up to", oldest, note, "The highest age in the log.")][:_MOST_TILES]


def _extent(log: EventLog, recent: RecentPeriod) -> str:
    """Return the note of the first tile where it compares nothing."""
    if recent.before:
        return "the time before is not logged alike"
    days = np.floor(log.failures.date)
    return period_name(Scope(start=days.min(), end=days.max()))


def can_compare(metrics: Metrics, figure: Figure, *periods: Scope) -> bool:
    """Return whether a sum of hours or cost tells the whole story of each period, so that they can be compared."""
    if figure is Figure.DOWNTIME and any(metrics.in_period(period).carried_over[0] for period in periods):
        return False
    sums = (add_up(metrics.all_time, period) for period in periods)
    return not figure.adds_up or all(part.is_mostly_recorded(figure) or not part.failures for part in sums)


def _direction(figure: Figure, now: float, before: float, unit: str) -> int:
    """Return 1 for a rise, -1 for a fall, and 0 for a change that is too small to mention."""
    scale = 1 - before if figure.is_availability else before
    if abs(now - before) < _LEVEL * abs(scale) or shown(figure, now, unit) == shown(figure, before, unit):
        return 0
    return 1 if now > before else -1


def _when_before(recent: RecentPeriod) -> str:
    assert recent.before
    if is_month_quarter_or_year(recent.before):
        return during(recent.before)
    first, after = period_edges(recent.before)
    length = "year" if after - first in (365, 366) else phrases.length_of_time(after - first)
    return f" in the {length} before"


def _basis(log: EventLog, figure: Figure, period: Scope, totals: Totals) -> list[str]:
    """Return what a figure rests on, where one would not guess that from the tiles beside it."""
    failures = log.failures.take(log.failures_in(period))
    sums = add_up_failures(failures)
    if figure.adds_up and sums.failures and not is_enough(sums.recorded(figure), sums.failures):
        return [f"recorded for only {sums.recorded(figure):,.0f} of {sums.failures:,.0f} failures"]
    if figure is Figure.DOWNTIME and totals.carried_over[-1]:
        return [f"plus {shown(figure, totals.carried_over[-1])} from earlier stops"]
    if figure is Figure.MTTR and sums.with_downtime < (1 - _WORTH_A_NOTE) * sums.failures:
        return [f"of the {sums.with_downtime:,.0f} with a downtime"]
    if figure is Figure.MTBF:
        if abs(totals.covered_failures[-1] - sums.failures) > _WORTH_A_NOTE * sums.failures:
            return [f"from the {totals.covered_failures[-1]:,.0f} failures in covered time"]
        if log.dates and len(failures) and totals.logged_days[-1] < (1 - _WORTH_A_NOTE) * np.ptp(failures.date):
            return [f"over the {totals.logged_days[-1]:,.0f} days that the log covers"]
        unnamed = add_up_failures(failures.take(~log.is_named[failures.asset])).failures
        return [f"with {unnamed:,.0f} that name no asset"] if unnamed > _WORTH_A_NOTE * sums.failures else []
    return _availability_basis(log, figure, totals) if figure.is_availability else []


def _availability_basis(log: EventLog, figure: Figure, totals: Totals) -> list[str]:
    notes, lost = [], totals.lost_hours[-1]
    if figure is Figure.LINE_AVAILABILITY:
        assert log.lines
        count, lost = len(np.unique(log.lines.member_line)), totals.line_lost_hours[-1]
        notes.append(f"average of {count:,} lines" if count > 1 else "any stop halts the line")
    elif log.unit_count > 1:
        notes.append("average per machine")
    # Stops that overlap, or that cross an edge of the period, make the hours lost differ from the downtime tile.
    if abs(lost - totals.downtime[-1] - totals.carried_over[-1]) > _WORTH_A_NOTE * totals.downtime[-1]:
        notes.append(f"{shown(Figure.DOWNTIME, lost)} lost in this period")
    return notes


def _lead(metrics: Metrics, figure: Figure, period: Scope) -> DrillDown:
    """Return the rows behind a figure: the period's failures, but for planned work and for stops that began earlier."""
    log = metrics.all_time
    start = -np.inf if period.start is None else period.start
    after = np.inf if period.end is None else period.end + 1
    if figure is Figure.PLANNED:
        is_planned = ~log.events.is_failure & (log.events.date >= start) & (log.events.date < after)
        return ListedRows(f"Planned work{during(period)}", log.events.record[is_planned], period)
    failures = log.failures
    reaches_in = (failures.date < start) & (failures.date + failures.downtime / 24 > start)
    if figure.is_availability and reaches_in.any():
        return ListedRows(f"Stops{during(period)}", failures.record[reaches_in | log.failures_in(period)], period)
    return period


def _life_tiles(log: EventLog) -> list[Tile]:
    """Return the tiles of a life table: the units that have not failed, and the median life."""
    is_unfailed = np.bincount(log.failures.asset, minlength=len(log.assets)) == 0
    taken_out = np.zeros(len(is_unfailed)) if log.taken_out is None or log.is_narrowed else log.taken_out
    tiles = []
    if (is_running := is_unfailed & (taken_out == 0)).any():
        label = "Other units" if log.is_narrowed else "Still running"
        count, oldest = log.weights[is_running].sum(), log.clock.duration(log.windows.end[is_running].max())
        tiles.append(
            Tile(label, f"{count:,.0f}", f"the oldest at {oldest}", "Units that had not failed when last seen.")
        )
    if taken_out.any():
        definition = "Units that left service without having failed. Their ages count in every fit."
        tiles.append(Tile("Taken out unfailed", f"{taken_out.sum():,.0f}", "no longer in service", definition))

    has_exact_ages = np.isnan(log.failures.last_good).all() and not log.windows.start.any()
    curve = kaplan_meier(log.failures.age, log.failures.count, log.windows.end[is_unfailed], log.weights[is_unfailed])
    ages_past_half = curve.ages[curve.survival <= 0.5 + 1e-12]
    if has_exact_ages and len(ages_past_half) and log.failure_count >= _FEWEST_FOR_A_MEDIAN:
        median = float(ages_past_half[0])
        definition = "The Kaplan-Meier estimate, which allows for the units that have not failed."
        tiles.append(Tile("Half fail by", log.clock.duration(median), "as observed", definition, Scope(end=median)))
    return tiles
