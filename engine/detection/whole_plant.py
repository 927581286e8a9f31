"""Is the plant as a whole getting better or worse?"""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.detection.changes import around, dated
from engine.detection.claims import Claim, Search, like_for_like, still_holds
from engine.detection.panel import FEWEST_PERIODS, Panel
from engine.log.quality.flaws import Kind
from engine.models.plant.trends import Season, find_season, movement
from engine.report.report import Evidence

_HINT = 0.1  # the p of weak evidence
_BEYOND_A_SEASON = 2.0


def plant_change(panel: Panel, *, tell_visible: bool = True) -> Claim | None:
    periods, counts, exposure, days = by_period(panel)
    if len(periods) < FEWEST_PERIODS or counts.sum() < 20:
        return None
    found = movement(counts, exposure, days, panel.lingering)
    claim = Claim(Search.WHOLE_PLANT, Search.WHOLE_PLANT.adjusted(found.p), found.rises)
    if not (is_tested := claim.evidence is not Evidence.NONE) and not tell_visible:
        return None
    if found.cut is not None and is_tested:
        claim = dated(panel, claim, *around(panel, int(periods[found.cut])))
    else:
        # Whole years, where there are two, so that a season cancels out.
        length = 12 if panel.by_month and len(periods) >= 23 else len(periods) // 3
        edges = panel.edges[periods[-length]], panel.edges[periods[length - 1] + 1]
        claim = replace(claim, since=int(edges[0]), until=int(min(edges) if len(periods) <= 48 else edges[0]))
    claim = like_for_like(panel, claim)
    assert claim.since is not None
    rates = panel.rates_around(claim.rows(panel), claim.fleet(panel), claim.since, claim.until)
    if not is_tested:
        # Anyone can see so large a move in the counts, so it is told even where the swings could explain it.
        is_visible = abs(rates.excess) > 3.5 * np.sqrt(2 * rates.later - rates.excess)
        return replace(claim, p=_HINT) if is_visible and rates.moved(claim.rises) else None
    if not rates.moved(claim.rises, 1.12) or (claim.until is None and not still_holds(panel, claim)):
        return None
    if panel.spans_seasons:
        return claim
    # In a short log a season can pass for a trend, and so can a system that is still coming into use.
    is_early = claim.until is not None or claim.since < panel.days / 2
    may_be_new = claim.rises and is_early and (not panel.by_month or bool(panel.log.coverage.of(Kind.SLOW_START)))
    return claim if rates.moved(claim.rises, _BEYOND_A_SEASON) and not may_be_new else replace(claim, p=_HINT)


def season_of(panel: Panel) -> Season | None:
    _, counts, exposure, days = by_period(panel)
    return find_season(counts, exposure, days) if panel.by_month and counts.sum() >= 40 else None


def by_period(panel: Panel) -> tuple[Ints, Floats, Floats, Floats]:
    """The periods that are full enough, with their tested failures, their exposure and their middle days."""
    counts, exposure = panel.by_period(panel.by_day(panel.weight)), panel.by_period(panel.exposure)
    periods = np.flatnonzero(panel.is_full & (exposure > 0.05 * exposure.mean()))
    middles = panel.by_period(panel.exposure * np.arange(panel.days))[periods] / exposure[periods]
    return periods, counts[periods], exposure[periods], panel.first_day + middles
