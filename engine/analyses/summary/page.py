"""Puts the summary's parts in the order in which they are read."""

from dataclasses import dataclass, field

from engine.analyses.dashboard.board import Dashboard
from engine.analyses.shared.cautions import FEW_FAILURES
from engine.analyses.stories.verdicts import MOST_CLAIMS, most_important_first
from engine.log.event_log import EventLog
from engine.log.quality.issues import ISSUE_LABELS, IssueKind
from engine.report.report import CellFormat, Evidence, Finding, Report, Table, TableColumn
from engine.report.story import Story, StoryKind
from engine.text import phrases

_MOST_HINTS = 2
_MOST_NOT_FOUND = 9  # enough to list every search


@dataclass
class SummaryPage:
    """The parts of the summary, which are filled in one after another.

    Of the tested findings, a claim is one with significant evidence, and a hint is one with weak evidence.
    """

    log: EventLog
    dashboard: Dashboard
    is_plant_worse: bool = False  # as a test has found
    tested: list[Finding] = field(default_factory=list)  # the claims and the hints
    facts: list[Finding] = field(default_factory=list)  # where the loss is, the season, and the data issues
    closing: list[Finding] = field(default_factory=list)  # the first findings of other questions, such as the forecast
    not_found: list[str] = field(default_factory=list)  # what was looked for in vain
    tables: list[Table] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)  # the questions that were not asked, each with the reason

    def charts_and_tiles(self) -> Report:
        """Return a report without findings, which can be shown before any test has run."""
        return Report((), plots=self.dashboard.charts(), tiles=self.dashboard.tiles())

    def report(self) -> Report:
        """Return the report of the parts that have been filled in so far."""
        ranked = most_important_first(self.tested)
        claims = [finding for finding in ranked if finding.evidence.is_significant][:MOST_CLAIMS]
        room_for_hints = min(_MOST_HINTS, MOST_CLAIMS - len(claims))
        hints = [finding for finding in ranked if not finding.evidence.is_significant][:room_for_hints]
        smaller_findings = [finding for finding in ranked if finding not in (*claims, *hints)]
        rises = _rises(claims)
        return Report(
            findings=self._findings(claims, hints),
            figures=self._figures(claims),
            plots=self.dashboard.charts(rises[0] if rises else None),
            tables=self._tables(smaller_findings),
            tiles=self.dashboard.tiles(self.is_plant_worse),
        )

    def _findings(self, claims: list[Finding], hints: list[Finding]) -> list[Finding]:
        """Return the findings in their order. Life data without a claim begins with what the other questions say."""
        findings = [*(claims or self._nothing_stands_out()), *hints, *self.facts]
        if self.not_found:
            not_found = phrases.listing(self.not_found, _MOST_NOT_FOUND, "or")
            findings.append(Finding(f"No clear sign of {not_found}.", Evidence.NONE))
        if self.log.is_life_data and not claims:
            return [*self.closing, *findings]
        return [*findings, *self.closing]

    def _nothing_stands_out(self) -> list[Finding]:
        """Return the finding that stands in place of the claims, unless nothing could be tested at all."""
        if self.tested:
            text = "Nothing is certain in this log, but the following is worth watching."
        elif self.not_found:
            text = "Nothing stands out from what chance gives."
        else:
            return []
        if issues := self.log.coverage.issues_of(IssueKind.SLOW_START, IssueKind.LATE_ENTRY):
            left_out = phrases.listing(ISSUE_LABELS[issue.kind] for issue in issues)
            text += f" That leaves out what looks like {left_out}, which may be a real change: see below."
        if self.log.failure_count < FEW_FAILURES:
            text += f" With only {phrases.counted(self.log.failure_count, 'failure')}, only a large effect would show."
        return [Finding(text, Evidence.NONE)]

    def _figures(self, claims: list[Finding]) -> dict[str, float | str]:
        worsening_assets: set[str] = set()
        for story in _rises([finding for finding in self.tested if finding.evidence.is_significant]):
            # A rise of a group does not make each member worse. The watch list, which has no link, tests each asset.
            if len(story.assets) == 1 or not story.links:
                worsening_assets.update(story.assets)
        figures: dict[str, float | str] = {
            "failures": self.log.failure_count,
            "assets": int(self.log.is_named.sum()),
            "significant": len(claims),
            "worsening_assets": len(worsening_assets),
        }
        for number, claim in enumerate(claims, 1):
            figures[f"finding_{number}.analysis"] = claim.link or "watch-list"
        return figures

    def _tables(self, smaller_findings: list[Finding]) -> list[Table]:
        tables = []
        if smaller_findings:
            columns = (TableColumn("Finding", CellFormat.TEXT), TableColumn("Evidence", CellFormat.TEXT))
            rows = [(finding.text, finding.evidence.value) for finding in smaller_findings]
            tables.append(Table("Smaller findings", columns, rows))
        tables += self.tables
        if self.skipped:
            columns = (TableColumn("Question", CellFormat.TEXT), TableColumn("Why not", CellFormat.TEXT))
            tables.append(Table("Not asked", columns, self.skipped.items()))
        return tables


def _rises(findings: list[Finding]) -> list[Story]:
    """Return those of the findings' stories that tell of a rise."""
    return [finding.story for finding in findings if finding.story and finding.story.kind is StoryKind.RISE]
