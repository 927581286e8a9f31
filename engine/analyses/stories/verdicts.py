"""Leads a question's tab with what the search found, so that the tab and the summary rest on the same evidence."""

from dataclasses import replace

from engine.analyses.stories.telling import tell
from engine.detection.claims import Search
from engine.detection.panel import make_panel
from engine.detection.searching import is_searchable, search
from engine.detection.whole_plant import plant_change
from engine.log.event_log import EventLog
from engine.progress import Progress
from engine.report.report import Evidence, Finding

MOST_CLAIMS = 5
_SPELLS = "a plant's ordinary good and bad spells"
_TOO_SHORT = Finding(f"The log is too short to tell a lasting change from {_SPELLS}.", Evidence.NONE)
_DATED = (Search.MODES, Search.GROUPS, Search.ASSETS, Search.SURGES)


def trend_verdict(log: EventLog) -> list[Finding]:
    """Empty where the tab's own test gives the verdict, as in all of these."""
    if not is_searchable(log):
        return []
    if not (panel := make_panel(log)).is_long:
        return [_TOO_SHORT]
    text = (
        f"Taken together, the failures show no lasting rise or fall beyond {_SPELLS}. Single modes or assets still may."
    )
    return [_plain(tell(panel, claim)) if (claim := plant_change(panel)) else Finding(text, Evidence.NONE)]


def change_verdict(log: EventLog, progress: Progress) -> list[Finding]:
    if not is_searchable(log):
        return []
    if not (panel := make_panel(log)).is_long:
        return [_TOO_SHORT]
    claims = (own for own in search(panel, progress).claims if own.until is None)
    told = [tell(panel, own) for own in claims if own.search in (*_DATED, Search.WHOLE_PLANT)]
    return _ranked(told) or [Finding(f"No abrupt change stands out from {_SPELLS}.", Evidence.NONE)]


def lemon_verdict(log: EventLog, progress: Progress) -> list[Finding]:
    if not is_searchable(log):
        return []
    found = search(panel := make_panel(log), progress)
    if not found.kinds:
        text = "No three assets are known to be of one kind, so none is called a lemon. Give groups under Assets."
        return [Finding(text, Evidence.NONE)]
    told = [tell(panel, own) for own in found.claims if own.search is Search.PEERS or own.is_rise_on_one_asset]
    return _ranked(told) or [Finding("No asset stands apart from the others of its kind.", Evidence.NONE)]


def bottleneck_verdict(log: EventLog, progress: Progress) -> list[Finding]:
    if not is_searchable(log):
        return []
    found = search(panel := make_panel(log), progress)
    nothing = Finding("No one mode dominates the failures.", Evidence.NONE)
    moved = [tell(panel, own) for own in found.claims if own.mode is not None and own.search in _DATED]
    return [_plain(tell(panel, found.bottleneck)) if found.bottleneck else nothing, *_ranked(moved)]


def by_rank(finding: Finding) -> tuple[bool, float]:
    return not finding.evidence.significant, -finding.story.excess if finding.story else 0


def _ranked(findings: list[Finding]) -> list[Finding]:
    return list(map(_plain, sorted(findings, key=by_rank)[:MOST_CLAIMS]))


def _plain(finding: Finding) -> Finding:
    assert finding.story
    return replace(finding, story=None, link="", headline=f"{finding.story.headline}.", chart=finding.story.plot)
