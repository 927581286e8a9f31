"""The period's figures, each beside the one before, a year before and its target."""

import numpy as np

from engine.analyses.month.fitting import Review
from engine.analyses.month.targets import Result, of_the_whole
from engine.analyses.tallies.measures import DEFINITIONS, shown
from engine.analyses.tallies.recent import during
from engine.analyses.tallies.tiles import figure_label, lead_of, shortfall
from engine.log.periods import Length, period_name
from engine.log.plan import Figure
from engine.report import phrases
from engine.report.tile import Tile

OPERATING_MTBF = "Scheduled hours less downtime, divided by the failures, as SMRP defines it."


def month_tiles(review: Review, results: list[Result]) -> list[Tile]:
    log, tiles = review.log, list[Tile]()
    aims = of_the_whole(review, results)
    for figure in review.ledger.figures:
        if np.isnan(value := review.beside.figure(figure)[0]):
            continue
        lines = [_beside(review, figure, index, back) for index, back in ((1, 1), (2, review.length.in_a_year))]
        if figure.adds_up and (short := shortfall(log, figure, review.period())):
            lines = [short]
        elif figure.adds_up and review.is_part:
            days = phrases.counted(review.sums.days[-1], "day")
            lines.insert(0, f"{_per_day(figure, review.beside.comparable(figure)[0])} in {days}")
        if aim := aims.get(figure):
            lines.insert(0, f"target {shown(figure, aim.aim, log.clock.unit)} {'missed' if aim.is_missed else 'met'}")
        definition = DEFINITIONS[figure]
        if figure is Figure.MTBF and Figure.AVAILABILITY in review.ledger.figures:
            definition += f"\nOn operating time: {phrases.number(review.beside.operating_mtbf[0])} h. {OPERATING_MTBF}"
        tiles.append(
            Tile(
                figure_label(log, figure) + during(review.period()) * (not tiles),
                shown(figure, value, log.clock.unit),
                "\n".join(filter(None, lines)),
                definition,
                lead_of(log, figure, review.period()),
                is_alarming=bool(aim and aim.is_missed),
            )
        )
    return tiles


def _beside(review: Review, figure: Figure, index: int, back: int) -> str:
    """A part of a period is compared per day, and a missing one is never 0."""
    sums, period = review.beside, review.period(back)
    if review.length is Length.WEEK:
        name = "week before" if back == 1 else "year before"
    else:
        name = period_name(period, short=True)
    if (period.end or 0) < review.ledger.first:
        return ""
    if not sums.days[index]:
        return f"{name}: no log"
    if np.isnan(value := sums.figure(figure)[index]):
        return f"{name}: {'not recorded' if sums.failures[index] else 'no failures'}"
    is_part = review.is_part or sums.days[index] <= (period.end or 0) - (period.start or 0)
    if figure.adds_up and is_part:
        own = "" if review.is_part else f" (now {phrases.number(sums.comparable(figure)[0], 2)})"
        return f"{name}: {_per_day(figure, sums.comparable(figure)[index])}{own}"
    return f"{name}: {shown(figure, value, review.log.clock.unit)}"


def _per_day(figure: Figure, value: float) -> str:
    return f"{shown(figure, value)} a day"
