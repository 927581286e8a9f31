"""What any part of a log can show at once, before a single test has run."""

from dataclasses import replace
from functools import cached_property

from engine.analyses.tallies.course import course_plots
from engine.analyses.tallies.ledger import Ledger
from engine.analyses.tallies.measures import main_measure, per_failure
from engine.analyses.tallies.recent import recent
from engine.analyses.tallies.splits import ranking, usual_splits
from engine.analyses.tallies.tiles import dated_tiles, undated_tiles
from engine.log.event_log import EventLog
from engine.log.plan import Figure
from engine.log.scope import EVERYTHING
from engine.log.selecting import scope_name
from engine.report.plots import Chart, Ranking
from engine.report.story import Story
from engine.report.tile import Tile

_WHERE = {Figure.DOWNTIME: "Where the hours went", Figure.COST: "Where the money went"}


class Dashboard:
    def __init__(self, log: EventLog) -> None:
        self.log, self.recent = log, recent(log)

    def tiles(self, is_worse: bool = False) -> list[Tile]:
        return dated_tiles(*self._ledgers, self.recent, is_worse) if self.log.dates else undated_tiles(self.log)

    def charts(self, claim: Story | None = None) -> list[Chart]:
        """The assets or modes of a claim are marked over time."""
        part = claim.scope.at_any_time if claim else EVERYTHING
        marked = (f"Risen: {scope_name(part, True, self.log.labels)}", part) if part != EVERYTHING else None
        return [*course_plots(self.log, self.recent.now, marked), *self._rankings]

    @cached_property
    def _ledgers(self) -> tuple[Ledger, Ledger]:
        """Of the log, and of the same at any time."""
        own, scope = Ledger(self.log), self.log.scope
        return own, Ledger(self.log.in_scope(scope.at_any_time)) if scope.has_period else own

    @cached_property
    def _rankings(self) -> list[Ranking]:
        log, period, measure = self.log, self.recent.now, main_measure(self.log)
        values = per_failure(log, measure) * log.failures_in(period)
        title = _WHERE.get(measure, "Where the failures were") + self.recent.when
        rankings = (
            replace(ranking(title, own, own.totals(values), measure, period), slot="loss", choice=f"By {own.title}")
            for own in usual_splits(log)
        )
        return [own for own in rankings if own.bars]
