"""Is the plant as a whole getting better or worse?"""

from dataclasses import replace

import numpy as np

from engine.analyses.stories.changes import around, dated
from engine.analyses.stories.claims import Claim, Search, like_for_like, observed, still_holds
from engine.analyses.stories.panel import FEWEST_PERIODS, Panel
from engine.arrays import Floats, Ints
from engine.models.plant.trends import Season, find_season, movement
from engine.report.report import Evidence


def plant_change(panel: Panel) -> Claim | None:
    periods, counts, exposure, days = by_period(panel)
    if len(periods) < FEWEST_PERIODS or counts.sum() < 20:
        return None
    found = movement(counts, exposure, days, panel.lingering)
    claim = Claim(Search.WHOLE_PLANT, Search.WHOLE_PLANT.adjusted(found.p), found.rises)
    if claim.evidence is Evidence.NONE:
        return None
    if found.cut is not None:
        claim = dated(panel, claim, *around(panel, int(periods[found.cut])))
    else:
        # Whole years, where there are two, so that a season cancels out.
        length = 12 if panel.by_month and len(periods) >= 23 else len(periods) // 3
        edges = panel.edges[periods[-length]], panel.edges[periods[length - 1] + 1]
        claim = replace(claim, since=int(edges[0]), until=int(min(edges)))
    claim = like_for_like(panel, claim)
    assert claim.since is not None
    rates = observed(panel, claim.rows(panel), claim.fleet(panel), claim.since, claim.until)
    holds = claim.until is not None or still_holds(panel, claim)
    return claim if holds and rates.moved(claim.rises, 1.12) else None


def season_of(panel: Panel) -> Season | None:
    _, counts, exposure, days = by_period(panel)
    return find_season(counts, exposure, days) if panel.by_month and counts.sum() >= 40 else None


def by_period(panel: Panel) -> tuple[Ints, Floats, Floats, Floats]:
    """The periods that are full enough, with their tested failures, their exposure and their middle days."""
    counts, exposure = panel.by_period(panel.by_day(panel.weight)), panel.by_period(panel.exposure)
    periods = np.flatnonzero(panel.is_full & (exposure > 0.05 * exposure.mean()))
    middles = panel.by_period(panel.exposure * np.arange(panel.days))[periods] / exposure[periods]
    return periods, counts[periods], exposure[periods], panel.first_day + middles
