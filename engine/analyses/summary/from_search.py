"""What the summary takes from the search of a dated log: its claims, the season, and what it did not find."""

from dataclasses import replace

import numpy as np

from engine.analyses.profile import LEADING_MODE, has_plain_leader
from engine.analyses.stories.plots import PLAIN_COLOUR, failures_by_period
from engine.analyses.stories.rows import with_rows
from engine.analyses.stories.telling import finding_of_claim
from engine.arrays import Ints
from engine.detection.claims import Claim, Search
from engine.detection.panel import DAYS_PER_MONTH, Panel
from engine.detection.repairs import has_repair_times
from engine.detection.searching import SearchResult
from engine.detection.whole_plant import season_of
from engine.log.clock import months_of, span_name
from engine.log.quality.issues import IssueKind
from engine.log.scope import EVERYTHING, Scope
from engine.metrics.peers import FEWEST_OF_A_KIND
from engine.metrics.sums import add_up_by
from engine.modes.catch_all import are_real_modes
from engine.report.report import ASSET_COLUMN, CellFormat, Finding, Table, TableColumn
from engine.report.story import Story, StoryKind
from engine.text import phrases

_SEASON_ALPHA = 0.01
_VISIBLE_SEASON = 1.2  # the observed rate in the peak months, over that in the rest of the year
_FEWEST_MONTHS_FOR_A_SEASON = 21  # most months have to be seen twice
# The recent movers compare two quarters, or in a shorter log two times four weeks.
_QUARTER_DAYS = 91
_FOUR_WEEKS_DAYS = 28
_MOST_MOVERS = 15


def claim_findings(panel: Panel, result: SearchResult) -> list[Finding]:
    """Return a finding for each claim of the search, with a link to every tab that holds evidence for it."""
    findings = []
    for claim in result.claims:
        finding = finding_of_claim(panel, claim)
        assert finding.story
        links = tuple(dict.fromkeys((*finding.story.links, *_further_links(claim, result))))
        findings.append(replace(finding, story=replace(finding.story, links=links)))
    return findings


def season_findings(panel: Panel) -> list[Finding]:
    """Return the three months in which failures peak, if a test finds a season and the observed rates show it."""
    season = season_of(panel)
    if not season or season.p > _SEASON_ALPHA:
        return []
    month_of_day = months_of(panel.first_day + np.arange(panel.days)) % 12  # 0 is January
    failures = add_up_by(month_of_day, panel.by_day(panel.valid_failures), 12)
    covered_days = add_up_by(month_of_day, panel.is_covered.astype(float), 12)

    def failures_in(months: Ints, days: float = 1.0) -> float:
        """Return the failures that so many days of these months have on average."""
        return days * failures[months].sum() / max(covered_days[months].sum(), 1)

    runs_of_three_months = [np.arange(first, first + 3) % 12 for first in range(12)]
    peak = max(runs_of_three_months, key=failures_in)
    peak_rate = failures_in(peak, DAYS_PER_MONTH)
    other_rate = failures_in(np.setdiff1d(np.arange(12), peak), DAYS_PER_MONTH)
    if peak_rate < _VISIBLE_SEASON * other_rate:
        return []
    story = Story(
        kind=StoryKind.SEASON,
        headline=f"Failures peak from {phrases.MONTHS[peak[0]]} to {phrases.MONTHS[peak[-1]]}",
        detail=(
            f"About {phrases.roughly(peak_rate)} a month then, "
            f"against {phrases.roughly(other_rate)} in the rest of the year."
        ),
        next_step="Plan upkeep and spares ahead of those months.",
        links=("forecast",),
        plot=failures_by_period(panel, "Failures", EVERYTHING, None, PLAIN_COLOUR),
    )
    return [Finding.from_story(with_rows(story, panel.log, EVERYTHING))]


def searched_in_vain(panel: Panel, result: SearchResult, *, has_season: bool) -> list[str]:
    """Return what was looked for and not found, in words that follow 'No clear sign of'.

    A search that could not run on this log is not listed.
    """
    log, claims = panel.log, result.claims
    has_modes = are_real_modes(log.modes).sum() > 1
    has_assets = log.is_named.sum() > 1
    could_show_season = panel.by_month and panel.is_full.sum() >= _FEWEST_MONTHS_FOR_A_SEASON
    searches_with_claims = {claim.search for claim in claims}
    has_mode_changed = any(claim.mode is not None and claim.search is not Search.BOTTLENECK for claim in claims)
    has_asset_changed = any(len(claim.assets) and claim.search is not Search.PEERS for claim in claims)
    has_repeats = any(issue.kind is IssueKind.REPEATS for issue in (*log.coverage.issues, *log.coverage.overruled))
    was_in_vain = {
        "an overall rise or fall": panel.is_long and not result.plant,
        "a change in one mode": panel.is_long and has_modes and not has_mode_changed,
        "a change in one asset": panel.is_long and has_assets and not has_asset_changed,
        "an asset worse than its kind": bool(result.kinds) and Search.PEERS not in searches_with_claims,
        LEADING_MODE: has_modes and not result.bottleneck and not has_plain_leader(log),
        "longer repairs": has_repair_times(panel) and Search.REPAIRS not in searches_with_claims,
        "a season": could_show_season and not has_season,
        "repeat failures": panel.is_long and not has_repeats,
    }
    return [name for name, is_listed in was_in_vain.items() if is_listed]


def skipped_searches(panel: Panel, result: SearchResult) -> dict[str, str]:
    """Return the questions that the search could not look into, each with the reason."""
    reasons = {}
    if not panel.is_long:
        reasons["What has changed?"] = "That takes a log of eight weeks or more."
    if not result.kinds and panel.log.is_named.sum() >= FEWEST_OF_A_KIND:
        reasons["Is an asset worse than its kind?"] = "No three assets are known to be alike. Give groups under Assets."
    if np.isnan(panel.log.failures.downtime).all():
        reasons["Do repairs take longer?"] = "The log has no downtime."
    return reasons


def recent_mover_tables(panel: Panel) -> list[Table]:
    """Return the table of the assets whose failures have lately risen by more than one, if there are any.

    These are plain counts, for moves too small for any test to find.
    """
    log = panel.log
    covered_days = np.flatnonzero(panel.is_covered)
    length = _QUARTER_DAYS if len(covered_days) >= 2 * _QUARTER_DAYS else _FOUR_WEEKS_DAYS
    if len(covered_days) < 2 * length or log.is_named.sum() < 2:
        return []
    earlier_start, later_start, last_day = covered_days[[-2 * length, -length, -1]]
    is_earlier = (panel.day >= earlier_start) & (panel.day < later_start)
    is_later = (panel.day >= later_start) & (panel.day <= last_day)
    before = panel.of_assets(panel.valid_failures * is_earlier)
    after = panel.of_assets(panel.valid_failures * is_later)
    rise = (after - before) * log.is_named
    movers = np.argsort(-rise, kind="stable")[: min(np.count_nonzero(rise > 1), _MOST_MOVERS)]
    if not len(movers):
        return []

    headers = (f"Last {length} days", f"The {length} before", "Rise")
    columns = [ASSET_COLUMN, *(TableColumn(header, CellFormat.COUNT) for header in headers)]
    rows = [(log.assets[asset], after[asset], before[asset], rise[asset]) for asset in movers]
    start, end = int(panel.first_day + later_start), int(panel.first_day + last_day)
    note = f"Failures {span_name(start, end)}. These are counts, and may be chance."
    leads = [Scope(assets=(log.assets[asset],), start=start, end=end) for asset in movers]
    return [Table("Recent movers", columns, rows, note, drill_downs=leads)]


def _further_links(claim: Claim, result: SearchResult) -> list[str]:
    """Return the other tabs whose verdict a change explains: the trend of the plant, or the shares of the modes."""
    if claim.search in (Search.PEERS, Search.REPAIRS, Search.BOTTLENECK):
        return []
    links = []
    plant = result.plant
    # The plant's change is not among the claims if narrower claims explain it.
    if plant and plant.rises == claim.rises and (claim is plant or plant not in result.claims):
        links.append("trend")
    if claim.mode is not None:
        links.append("profile")
    return links
