"""The stories of a dated log, what else was looked at, and the assets that have moved of late."""

from dataclasses import replace

import numpy as np

from engine.analyses.profile import LEADING_MODE, has_plain_leader
from engine.analyses.stories.telling import tell
from engine.detection.claims import Claim, Search
from engine.detection.panel import Panel
from engine.detection.repairs import has_repair_times
from engine.detection.searching import Found
from engine.log.clock import span_name
from engine.log.quality.flaws import Kind
from engine.log.scope import Scope
from engine.modes.catch_all import are_real_modes
from engine.report.report import ASSET, Column, Finding, Format, Table

_MOST_MOVERS = 15


def searched_stories(panel: Panel, found: Found) -> list[Finding]:
    findings = []
    for claim in found.claims:
        finding = tell(panel, claim)
        assert finding.story
        links = dict.fromkeys((*finding.story.links, *_also_explained(claim, found)))
        findings.append(replace(finding, story=replace(finding.story, links=tuple(links))))
    return findings


def looked_at(panel: Panel, found: Found, has_season: bool) -> list[str]:
    """The searches that could run and found nothing."""
    log, hit = panel.log, {claim.search for claim in found.claims}
    has_modes, has_assets = are_real_modes(log.modes).sum() > 1, log.is_named.sum() > 1
    searches = {
        "an overall rise or fall": panel.is_long and not found.plant,
        "a change in one mode": panel.is_long
        and has_modes
        and not any(own.mode is not None and own.search is not Search.BOTTLENECK for own in found.claims),
        "a change in one asset": panel.is_long
        and has_assets
        and not any(len(own.assets) and own.search is not Search.PEERS for own in found.claims),
        "an asset worse than its kind": bool(found.kinds) and Search.PEERS not in hit,
        LEADING_MODE: has_modes and not found.bottleneck and not has_plain_leader(log),
        "longer repairs": has_repair_times(panel) and Search.REPAIRS not in hit,
        "a season": panel.by_month and panel.is_full.sum() >= 21 and not has_season,
        "repeat failures": panel.is_long
        and not any(own.kind is Kind.REPEATS for own in (*log.coverage.flaws, *log.coverage.overruled)),
    }
    return [name for name, is_clear in searches.items() if is_clear]


def not_searched(panel: Panel, found: Found) -> dict[str, str]:
    reasons = {}
    if not panel.is_long:
        reasons["What has changed?"] = "That takes a log of eight weeks or more."
    if not found.kinds and panel.log.is_named.sum() > 2:
        reasons["Is an asset worse than its kind?"] = "No three assets are known to be alike. Give groups under Assets."
    if np.isnan(panel.log.failures.downtime).all():
        reasons["Do repairs take longer?"] = "The log has no downtime."
    return reasons


def recent_movers(panel: Panel) -> list[Table]:
    """Plain counts, for moves too small for any test to find."""
    log, covered = panel.log, np.flatnonzero(panel.is_covered)
    length = 91 if len(covered) >= 182 else 28
    if len(covered) < 2 * length or log.is_named.sum() < 2:
        return []
    first, middle, last = covered[[-2 * length, -length, -1]]
    before, after = (
        np.bincount(
            panel.asset,
            panel.valid_failures * (panel.day >= low) * (panel.day < high),
            len(log.assets),
        )
        for low, high in ((first, middle), (middle, last + 1))
    )
    rise = (after - before) * log.is_named
    order = np.argsort(-rise, kind="stable")[: min(np.count_nonzero(rise > 1), _MOST_MOVERS)]
    columns = [
        ASSET,
        *(Column(own, Format.COUNT) for own in (f"Last {length} days", f"The {length} before", "Rise")),
    ]
    note = (
        f"Failures {span_name(panel.first_day + middle, panel.first_day + last)}. These are counts, and may be chance."
    )
    leads = [Scope((log.assets[i],), None, int(panel.first_day + middle), int(panel.first_day + last)) for i in order]
    rows = ((log.assets[i], after[i], before[i], rise[i]) for i in order)
    return [Table("Recent movers", columns, rows, note, leads=leads)] if len(order) else []


def _also_explained(claim: Claim, found: Found) -> list[str]:
    is_change = claim.search not in (Search.PEERS, Search.REPAIRS, Search.BOTTLENECK)
    explains_trend = (
        is_change
        and found.plant
        and found.plant.rises == claim.rises
        and (claim is found.plant or found.plant not in found.claims)
    )
    return ["trend"] * bool(explains_trend) + ["profile"] * (is_change and claim.mode is not None)
