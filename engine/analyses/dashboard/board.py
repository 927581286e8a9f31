"""The tiles and charts of the summary, and of the page of an asset or a mode."""

from dataclasses import replace
from functools import cached_property

from engine.analyses.dashboard.course import course_plots
from engine.analyses.dashboard.rankings import ranking
from engine.analyses.dashboard.tiles import dated_tiles, undated_tiles
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.scope import EVERYTHING
from engine.log.selecting import scope_name
from engine.metrics.periods import recent_period
from engine.metrics.splits import usual_splits
from engine.metrics.sums import main_measure, per_failure
from engine.metrics.totals import Metrics
from engine.report.plots import Chart, Ranking
from engine.report.story import Story
from engine.report.tile import Tile

_RANKING_TITLES = {
    Figure.FAILURES: "Where the failures were",
    Figure.DOWNTIME: "Where the hours went",
    Figure.COST: "Where the money went",
}


class Dashboard:
    """It keeps what it has worked out, since the summary shows it again as each search ends."""

    def __init__(self, log: EventLog) -> None:
        self.log = log
        self.recent = recent_period(log)
        self._metrics = Metrics(log)
        self._tiles: dict[bool, list[Tile]] = {}

    def tiles(self, is_worse: bool = False) -> list[Tile]:
        """Return the key numbers. `is_worse` is a test's verdict on the whole, without which no tile is red."""
        if is_worse not in self._tiles:
            metrics = self._metrics
            self._tiles[is_worse] = (
                dated_tiles(metrics, self.recent, is_worse) if self.log.dates else undated_tiles(metrics)
            )
        return self._tiles[is_worse]

    def charts(self, claim: Story | None = None) -> list[Chart]:
        """Return the measures over time and their rankings. The assets or modes of a claim are marked over time."""
        part = claim.scope.at_any_time if claim else EVERYTHING
        marked = None if part == EVERYTHING else (f"Risen: {scope_name(part, True, self.log.labels)}", part)
        return [*course_plots(self.log, self.recent.now, marked), *self._rankings]

    @cached_property
    def _rankings(self) -> list[Ranking]:
        log, period, measure = self.log, self.recent.now, main_measure(self.log)
        values = per_failure(log, measure) * log.failures_in(period)
        title = _RANKING_TITLES[measure] + self.recent.when
        rankings = []
        for split in usual_splits(log):
            chart = ranking(title, split, split.totals(values), measure, period)
            if chart.bars:
                rankings.append(replace(chart, slot="loss", choice=f"By {split.title}"))
        return rankings
