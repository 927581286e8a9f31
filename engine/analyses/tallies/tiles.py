"""The key numbers at the head of a dashboard."""

import numpy as np

from engine.analyses.tallies.course import Steps
from engine.analyses.tallies.ledger import Ledger, Sums
from engine.analyses.tallies.measures import DEFINITIONS, is_mostly_recorded, measures_of, per_failure, shown
from engine.analyses.tallies.recent import Recent, during
from engine.arrays import Floats
from engine.log.event_log import EventLog
from engine.log.periods import has_one_name
from engine.log.plan import Figure
from engine.log.scope import EVERYTHING, Scope
from engine.log.uptime import up_and_down_hours
from engine.models.life.kaplan_meier import kaplan_meier
from engine.report import phrases
from engine.report.leads import Lead, Listed
from engine.report.tile import Tile

_MOST_TILES, _MOST_STEPS = 5, 36
_BY_INTEREST = (Figure.FAILURES, Figure.DOWNTIME, Figure.COST, Figure.MTBF, Figure.AVAILABILITY, Figure.MTTR)
_LEVEL = 0.03
_MOVES = {1: "up from", -1: "down from", 0: "level with"}


def figure_label(log: EventLog, figure: Figure) -> str:
    return figure.label + " per asset" * (figure is Figure.MTBF and log.unit_count > 1)


def lead_of(log: EventLog, figure: Figure, period: Scope) -> Lead:
    if figure is not Figure.PLANNED:
        return period
    day = np.floor(log.events.date)
    inside = (day >= (-np.inf if period.start is None else period.start)) & (day <= (period.end or np.inf))
    return Listed(f"Planned work{during(period)}", log.events.record[inside & ~log.events.is_failure], period)


def dated_tiles(ledger: Ledger, wide: Ledger, recent: Recent, is_worse: bool = False) -> list[Tile]:
    """`is_worse` is a test's verdict on the whole, without which no move is called worse."""
    log, steps = ledger.log, Steps.of(ledger.log)
    now, before = ledger.of(recent.now), recent.before and wide.of(recent.before)
    course, tiles = ledger.between(steps.edges[-_MOST_STEPS - 1 :].astype(int)), []
    for figure in (own for own in (*_BY_INTEREST, Figure.PLANNED) if own in ledger.figures):
        if np.isnan(value := now.figure(figure)[0]):
            continue
        note, is_alarming = _plain_note(log, figure, now) or _basis(log, figure, recent.now), False
        if figure.adds_up and (short := shortfall(log, figure, recent.now)):
            note = short
        elif before and recent.before and (earlier := _earlier(log, figure, now, before, recent.before)):
            words, move = earlier
            is_alarming = is_worse and move == (-1 if figure.more_is_better else 1)
            note = f"{'worse:' if is_alarming else _MOVES[move]} {words}"
        tiles.append(
            Tile(
                figure_label(log, figure) + recent.when * (figure is Figure.FAILURES),
                shown(figure, value, log.clock.unit),
                note,
                DEFINITIONS[figure],
                lead_of(log, figure, recent.now),
                tuple(np.where(course.days >= 0.5 * course.days.max(), course.comparable(figure), np.nan).tolist()),
                is_alarming,
            )
        )
    return tiles[:_MOST_TILES]


def undated_tiles(log: EventLog) -> list[Tile]:
    """In a log of ages there is no calendar, and so no year before."""
    units, steps = phrases.counted(log.unit_count, "unit" if log.is_life_data else "asset"), Steps.of(log)

    def tile(figure: Figure, value: float, note: str = "", course: Floats | None = None) -> Tile:
        text, line = shown(figure, value, log.clock.unit), () if course is None else tuple(course.tolist())
        return Tile(figure_label(log, figure), text, note, DEFINITIONS[figure], EVERYTHING, line)

    tiles = []
    for measure in measures_of(log):
        values = per_failure(log, measure)
        note = f"{'among' if log.is_life_data else 'on'} {units}" if measure is Figure.FAILURES else ""
        tiles.append(
            tile(measure, float(np.nansum(values)), note or shortfall(log, measure, EVERYTHING), steps.totals(values))
        )
    if log.is_life_data:
        return [*tiles[:1], *_life_tiles(log), *tiles[1:]][:_MOST_TILES]
    exposure = log.histories().exposures.sum()
    if exposure > 0:
        tiles.append(tile(Figure.MTBF, exposure / log.failure_count, "over the whole log"))
    if is_mostly_recorded(log, Figure.DOWNTIME) and (hours := up_and_down_hours(log)) and sum(map(np.sum, hours)):
        tiles.append(tile(Figure.AVAILABILITY, hours[0].sum() / (hours[0] + hours[1]).sum()))
    oldest = log.clock.duration(log.windows.end.max())
    tiles.append(
        Tile("Observed up to", oldest, "the oldest asset" * (log.unit_count > 1), "The highest age in the log.")
    )
    return tiles[:_MOST_TILES]


def _life_tiles(log: EventLog) -> list[Tile]:
    running = np.bincount(log.failures.asset, minlength=len(log.assets)) == 0
    curve = kaplan_meier(log.failures.age, log.failures.count, log.windows.end[running], log.weights[running])
    tiles = []
    taken_out = np.zeros(len(running)) if log.taken_out is None or log.is_narrowed else log.taken_out
    if (running := running & (taken_out == 0)).any():
        label = "Other units" if log.is_narrowed else "Still running"
        count, oldest = log.weights[running].sum(), log.clock.duration(log.windows.end[running].max())
        tiles.append(
            Tile(label, f"{count:,.0f}", f"the oldest at {oldest}", "Units that had not failed when last seen.")
        )
    if taken_out.any():
        how = "Units that left service without having failed. Their ages count in every fit."
        tiles.append(Tile("Taken out unfailed", f"{taken_out.sum():,.0f}", "no longer in service", how))
    is_plain = np.isnan(log.failures.last_good).all() and not log.windows.start.any()
    if is_plain and len(reached := curve.ages[curve.survival <= 0.5 + 1e-12]) and log.failure_count >= 5:
        how = "The Kaplan-Meier estimate, which allows for the units that have not failed."
        tiles.append(
            Tile("Half fail by", log.clock.duration(reached[0]), "as observed", how, Scope(end=float(reached[0])))
        )
    return tiles


def _earlier(log: EventLog, figure: Figure, now: Sums, before: Sums, period: Scope) -> tuple[str, int] | None:
    """The earlier figure in words, and the move since: 1, -1 or 0."""
    new, old, words = now.figure(figure)[0], before.figure(figure)[0], ""
    if np.isnan(old) or not before.days[0] >= 0.2 * now.days[0] > 0:
        return None
    if abs(before.days[0] / now.days[0] - 1) > 0.11:
        old *= now.days[0] / before.days[0] if figure.adds_up else 1
        words = f" {'at the pace of' if figure.adds_up else 'in'} the {phrases.length_of_time(before.days[0])} before"
    words = words or (
        during(period) if has_one_name(period) else " the year before" if _is_a_year(period) else " before"
    )
    text, gap = shown(figure, old, log.clock.unit), 1 - old if figure is Figure.AVAILABILITY else old
    is_level = abs(new - old) < _LEVEL * gap or text == shown(figure, new, log.clock.unit)
    return text + words, 0 if is_level else 1 if new > old else -1


def _is_a_year(period: Scope) -> bool:
    return 330 <= (period.end or 0) - (period.start or 0) <= 366


def _plain_note(log: EventLog, figure: Figure, now: Sums) -> str:
    if not figure.adds_up or now.days[0] < 14:
        return ""
    word, days = ("month", 30.44) if now.days[0] >= 90 else ("week", 7.0)
    return f"about {shown(figure, float(f'{now.comparable(figure)[0] * days:.2g}'))} a {word}"


def _basis(log: EventLog, figure: Figure, period: Scope) -> str:
    """What a mean rests on, where one would not get it from the tiles beside it."""
    failures = log.failures.take(log.failures_in(period))
    timed, unnamed = (failures.count[own].sum() for own in (failures.downtime > 0, ~log.is_named[failures.asset]))
    if figure is Figure.MTTR and timed < 0.9 * failures.count.sum():
        return f"of the {timed:,.0f} with a downtime"
    return f"with {unnamed:,.0f} that name no asset" * bool(
        figure is Figure.MTBF and unnamed > 0.1 * failures.count.sum()
    )


def shortfall(log: EventLog, measure: Figure, period: Scope) -> str:
    """A total of a few of the rows must not be taken for that of all."""
    rows = log.failures_in(period)
    count, known = log.failures.count[rows], ~np.isnan(per_failure(log, measure)[rows])
    is_short = count[known].sum() < 0.5 * count.sum()
    return f"recorded for only {count[known].sum():,.0f} of {count.sum():,.0f} failures" if is_short else ""
