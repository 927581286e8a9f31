"""The findings with which a question's tab begins. They come from the summary's search, so the two always agree.

Each verdict is an empty list for a log that cannot be searched. The tab's own test then gives the verdict.
"""

from dataclasses import replace

from engine.analyses.stories.telling import finding_of_claim
from engine.detection.claims import Claim, Search
from engine.detection.panel import Panel, make_panel
from engine.detection.searching import is_searchable, run_searches
from engine.detection.whole_plant import find_plant_change
from engine.log.event_log import EventLog
from engine.progress import Progress
from engine.report.report import Evidence, Finding

MOST_CLAIMS = 5  # on one page
_ORDINARY_VARIATION = "a plant's ordinary good and bad spells"
_TOO_SHORT = Finding(f"The log is too short to tell a lasting change from {_ORDINARY_VARIATION}.", Evidence.NONE)
_SEARCHES_OF_PARTS = (Search.MODES, Search.GROUPS, Search.ASSETS, Search.SURGES)  # for a change in a part of the plant


def trend_verdict(log: EventLog) -> list[Finding]:
    """Return whether the failures of the whole plant have risen or fallen."""
    if not is_searchable(log):
        return []
    panel = make_panel(log)
    if not panel.is_long:
        return [_TOO_SHORT]
    if claim := find_plant_change(panel):
        return _tab_findings(panel, [claim])
    text = (
        f"Taken together, the failures show no lasting rise or fall beyond {_ORDINARY_VARIATION}. "
        "Single modes or assets still may."
    )
    return [Finding(text, Evidence.NONE)]


def change_verdict(log: EventLog, progress: Progress) -> list[Finding]:
    """Return the abrupt changes in the plant or in any part of it, or that there are none."""
    if not is_searchable(log):
        return []
    panel = make_panel(log)
    if not panel.is_long:
        return [_TOO_SHORT]
    steps = [
        claim
        for claim in run_searches(panel, progress).claims
        if claim.until is None and claim.search in (*_SEARCHES_OF_PARTS, Search.WHOLE_PLANT)
    ]
    if not steps:
        return [Finding(f"No abrupt change stands out from {_ORDINARY_VARIATION}.", Evidence.NONE)]
    return _tab_findings(panel, steps)


def lemon_verdict(log: EventLog, progress: Progress) -> list[Finding]:
    """Return the assets that are worse than their peers or have got worse, or that there are none."""
    if not is_searchable(log):
        return []
    panel = make_panel(log)
    result = run_searches(panel, progress)
    if not result.kinds:
        text = "No three assets are known to be of one kind, so none is called a lemon. Give groups under Assets."
        return [Finding(text, Evidence.NONE)]
    lemons = [claim for claim in result.claims if claim.search is Search.PEERS or claim.is_rise_on_one_asset]
    if not lemons:
        return [Finding("No asset stands apart from the others of its kind.", Evidence.NONE)]
    return _tab_findings(panel, lemons)


def bottleneck_verdict(log: EventLog, progress: Progress) -> list[Finding]:
    """Return whether one mode leads the others, and then the modes that have risen or fallen."""
    if not is_searchable(log):
        return []
    panel = make_panel(log)
    result = run_searches(panel, progress)
    if result.bottleneck:
        leader = _tab_findings(panel, [result.bottleneck])
    else:
        leader = [Finding("No one mode dominates the failures.", Evidence.NONE)]
    mode_changes = [claim for claim in result.claims if claim.mode is not None and claim.search in _SEARCHES_OF_PARTS]
    return [*leader, *_tab_findings(panel, mode_changes)]


def most_important_first(findings: list[Finding]) -> list[Finding]:
    """Return the significant findings before the others, and within both the largest excess loss first."""

    def rank(finding: Finding) -> tuple[bool, float]:
        excess = finding.story.excess if finding.story else 0
        return not finding.evidence.is_significant, -excess

    return sorted(findings, key=rank)


def _tab_findings(panel: Panel, claims: list[Claim]) -> list[Finding]:
    """Return the most important of the claims as a tab shows them."""
    findings = most_important_first([finding_of_claim(panel, claim) for claim in claims])
    return [_without_story(finding) for finding in findings[:MOST_CLAIMS]]


def _without_story(finding: Finding) -> Finding:
    """Return the finding as plain text with a headline and a chart. It needs no link, since this is its tab."""
    assert finding.story
    return replace(finding, story=None, link="", headline=f"{finding.story.headline}.", chart=finding.story.plot)
