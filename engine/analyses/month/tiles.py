"""The period's figures, each beside the one before, a year before and its target."""

from dataclasses import replace

from engine.analyses.dashboard.tiles import can_compare, figure_tile, period_value, shown_figures
from engine.analyses.month.fitting import Review
from engine.analyses.month.targets import TargetResult, of_the_whole
from engine.log.figure import Figure
from engine.log.periods import is_month_quarter_or_year, period_name
from engine.metrics.periods import are_comparable, during, period_edges
from engine.metrics.wording import OPERATING_MTBF, shown
from engine.report.tile import Tile
from engine.text import phrases


def month_tiles(review: Review, results: list[TargetResult]) -> list[Tile]:
    """Return a tile for each figure that is known for the reviewed period."""
    metrics, unit = review.metrics, review.log.clock.unit
    aims, values = of_the_whole(review, results), metrics.values(review.totals)
    earlier = _earlier_values(review)
    tiles = []
    for figure in values:
        if figure not in shown_figures(metrics, values) and figure not in aims:
            continue
        aim, lines, before = aims.get(figure), [], None
        if aim:
            lines.append(f"target {shown(figure, aim.aim, unit)} {'missed' if aim.is_missed else 'met'}")
        if aim and aim.aim != aim.target.value:
            lines.append(f"from {shown(figure, aim.target.value, unit)} a month")
        if figure is Figure.FAILURES and review.is_part:
            lines.append(f"{review.totals.logged_days[-1]:,.0f} of {review.days:,} days are logged")
        for key, known in earlier.items():
            period = review.compared[key]
            if figure in known and can_compare(metrics, figure, review.period, period):
                lines.append(f"{_short_name(review, key)}: {shown(figure, known[figure], unit)}")
                before = before or period_value(review.log, known[figure], period)
            elif figure is Figure.FAILURES and not review.is_part:
                has_log = metrics.in_period(period).logged_days[0] > 0
                lines.append(f"{_short_name(review, key)}: {'only partly logged' if has_log else 'no log'}")
        tile = figure_tile(metrics, figure, review.period, review.totals, lines)
        if figure is Figure.FAILURES:
            tile = replace(tile, label=tile.label + during(review.period))
        if figure is Figure.MTBF and Figure.AVAILABILITY in values:
            hours = phrases.number(review.totals.operating_mtbf[-1])
            tile = replace(tile, definition=f"{tile.definition}\nOn operating time: {hours} h. {OPERATING_MTBF}")
        tiles.append(replace(tile, is_alarming=bool(aim and aim.is_missed), before=before))
    return tiles


def _earlier_values(review: Review) -> dict[str, dict[Figure, float]]:
    """Return the figures of each earlier period within the log. One that is not logged alike has none."""
    metrics, earlier = review.metrics, dict[str, dict[Figure, float]]()
    previous_start = period_edges(review.compared["previous"])[0]
    for key, period in review.compared.items():
        first, after = period_edges(period)
        is_further_back = key == "previous" or first < previous_start
        if after > review.log.span[0] and is_further_back:
            is_comparable = are_comparable(metrics, review.period, period)
            earlier[key] = metrics.values(metrics.in_period(period)) if is_comparable else {}
    return earlier


def _short_name(review: Review, key: str) -> str:
    if is_month_quarter_or_year(period := review.compared[key]):
        return period_name(period, short=True)
    return f"{review.noun} before" if key == "previous" else "year before"
