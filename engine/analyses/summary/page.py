"""Puts the summary's parts in the order in which they are read."""

from dataclasses import dataclass, field

from engine.analyses.common import FEW_FAILURES
from engine.analyses.dashboard.board import Dashboard
from engine.analyses.stories.verdicts import MOST_CLAIMS, by_rank
from engine.log.event_log import EventLog
from engine.log.quality.flaws import LABELS, Kind
from engine.report.report import Column, Evidence, Finding, Format, Report, Table
from engine.report.story import StoryKind
from engine.text import phrases

_MOST_HINTS = 2


@dataclass
class Page:
    log: EventLog
    board: Dashboard
    is_worse: bool = False  # the whole plant, by a test
    tested: list[Finding] = field(default_factory=list)
    facts: list[Finding] = field(default_factory=list)
    closing: list[Finding] = field(default_factory=list)
    looked_at: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)  # question -> reason

    def at_first_sight(self) -> Report:
        return Report((), plots=self.board.charts(), tiles=self.board.tiles())

    def report(self) -> Report:
        ranked = sorted(self.tested, key=by_rank)
        claims = [finding for finding in ranked if finding.evidence.significant][:MOST_CLAIMS]
        hints = [own for own in ranked if not own.evidence.significant][: min(_MOST_HINTS, MOST_CLAIMS - len(claims))]
        findings = [*(claims or self._nothing_stands_out()), *hints, *self.facts]
        if self.looked_at:
            findings.append(Finding(f"No clear sign of {phrases.listing(self.looked_at, 9, 'or')}.", Evidence.NONE))
        risen = (own.story for own in claims if own.story and own.story.kind is StoryKind.RISE)
        others = [own for own in ranked if own not in (*claims, *hints)]
        return Report(
            [*self.closing, *findings] if self.log.is_life_data and not claims else [*findings, *self.closing],
            (),
            self._figures(claims),
            self.board.charts(next(risen, None)),
            self._tables(others),
            self.board.tiles(self.is_worse),
        )

    def _nothing_stands_out(self) -> list[Finding]:
        if not self.looked_at and not self.tested:
            return []
        text = "Nothing stands out from what chance gives."
        if self.tested:
            text = "Nothing is certain in this log, but the following is worth watching."
        if ends := self.log.coverage.of(Kind.SLOW_START, Kind.LATE_ENTRY):
            doubted = phrases.listing(LABELS[flaw.kind] for flaw in ends)
            text += f" That leaves out what looks like {doubted}, which may be a real change: see below."
        if self.log.failure_count < FEW_FAILURES:
            text += f" With only {phrases.counted(self.log.failure_count, 'failure')}, only a large effect would show."
        return [Finding(text, Evidence.NONE)]

    def _figures(self, claims: list[Finding]) -> dict[str, float | str]:
        stories = [own.story for own in self.tested if own.story and own.evidence.significant]
        risen = (own for own in stories if own.kind is StoryKind.RISE and (len(own.assets) == 1 or not own.links))
        return {
            "failures": self.log.failure_count,
            "assets": int(self.log.is_named.sum()),
            "significant": len(claims),
            "worsening_assets": len({name for story in risen for name in story.assets}),
            **{f"finding_{n}.analysis": finding.link or "watch-list" for n, finding in enumerate(claims, 1)},
        }

    def _tables(self, others: list[Finding]) -> list[Table]:
        tables, text = list(self.tables), Format.TEXT
        if others:
            rows = ((finding.text, finding.evidence.value) for finding in others)
            tables.insert(0, Table("Smaller findings", (Column("Finding", text), Column("Evidence", text)), rows))
        if self.skipped:
            tables.append(Table("Not asked", (Column("Question", text), Column("Why not", text)), self.skipped.items()))
        return tables
