"""Runs all the searches, and keeps one claim for each cause."""

from dataclasses import dataclass, replace

import numpy as np

from engine.detection.bottleneck import find_leading_mode
from engine.detection.changes import find_asset_step, find_group_step, find_mode_step
from engine.detection.claims import Claim
from engine.detection.panel import FEWEST_PERIODS, Panel
from engine.detection.peers import comparable_kinds, find_worse_than_peers
from engine.detection.repairs import find_repair_time_change
from engine.detection.surges import find_surge
from engine.detection.whole_plant import find_plant_change
from engine.log.event_log import EventLog
from engine.metrics.peers import AssetKind
from engine.progress import SILENT, Progress

_FEWEST_FAILURES = 40
_MOST_DAYS_PER_FAILURE = 30  # a sparser log has too many empty months
_MOST_CLAIMS_PER_SEARCH = 5
_MOST_OVERLAP = 0.5  # of a claim's rows; with more inside a stronger claim, both have one cause

_SEARCHES_OF_PARTS = (find_mode_step, find_group_step, find_asset_step, find_surge)
_STAGES = len(_SEARCHES_OF_PARTS) + 2  # for the progress: those, the whole plant, and the comparison of assets


@dataclass(frozen=True, eq=False)
class SearchResult:
    """Everything that the searches found in one log."""

    claims: tuple[Claim, ...]  # one for each cause
    plant: Claim | None  # the whole plant's change, even if narrower claims explain it
    bottleneck: Claim | None  # the leading mode, even if its rise is a claim already
    kinds: tuple[AssetKind, ...]  # within which assets were compared


def is_searchable(log: EventLog) -> bool:
    """Return whether the log has dates and enough failures to count by period. Others are left to the models' tests."""
    log = log.every_row
    if not log.dates or log.failure_count < _FEWEST_FAILURES or len(log.failures) < FEWEST_PERIODS:
        return False
    # The quantiles leave out stray dates.
    days = np.ptp(np.quantile(log.failures.date, [0.05, 0.95]))
    return bool(log.failure_count >= days / _MOST_DAYS_PER_FAILURE)


def run_searches(panel: Panel, progress: Progress = SILENT) -> SearchResult:
    """Return what all the searches find. They draw no random numbers, so the tabs and the summary always agree."""
    claims, unexplained = _changes_in_parts(panel, progress) if panel.is_long else ([], panel)

    progress.update((_STAGES - 2) / _STAGES)
    plant = find_plant_change(panel) if panel.is_long else None
    if plant and not _is_plant_change_explained(plant, claims, unexplained):
        claims.append(plant)
    rises = [claim for claim in claims if claim.rises and claim.evidence.is_significant]
    if repair_time := find_repair_time_change(panel):
        claims.append(repair_time)

    # An asset or a mode whose rise is a claim already is not told again for being the worst.
    progress.update((_STAGES - 1) / _STAGES, "Comparing assets")
    kinds = comparable_kinds(panel)
    risen_assets = [claim.assets[0] for claim in rises if claim.is_rise_on_one_asset]
    for outliers in find_worse_than_peers(panel, kinds):
        untold_assets = outliers.assets[~np.isin(outliers.assets, risen_assets)]
        if len(untold_assets):
            claims.append(replace(outliers, assets=untold_assets))
    risen_modes = [claim.mode for claim in rises if not len(claim.assets)]
    bottleneck = find_leading_mode(panel)
    if bottleneck and bottleneck.mode not in risen_modes:
        claims.append(bottleneck)
    return SearchResult(tuple(claims), plant, bottleneck, tuple(kinds))


def _changes_in_parts(panel: Panel, progress: Progress) -> tuple[list[Claim], Panel]:
    """Return the changes in single modes, groups and assets, and the panel without the rows that they explain.

    The rows of a significant claim are hidden from the searches that follow, and the same search is run again.
    """
    claims = []
    unexplained = panel
    for stage, find_change in enumerate(_SEARCHES_OF_PARTS):
        for _ in range(_MOST_CLAIMS_PER_SEARCH):
            progress.update(stage / _STAGES, "Looking for changes")
            claim = find_change(unexplained)
            if not claim:
                break
            claims.append(claim)
            if not claim.evidence.is_significant:
                break
            unexplained = unexplained.without(claim.row_mask(panel))
    return _one_for_each_cause(panel, claims), unexplained


def _one_for_each_cause(panel: Panel, claims: list[Claim]) -> list[Claim]:
    """Return the claims, strongest first, without any whose rows lie mostly in a stronger one of the same direction."""
    kept: list[Claim] = []
    for claim in sorted(claims, key=lambda claim: claim.p):
        rows = claim.row_mask(panel)
        overlaps = [(rows & stronger.row_mask(panel)).sum() for stronger in kept if stronger.rises == claim.rises]
        if max(overlaps, default=0) <= _MOST_OVERLAP * rows.sum():
            kept.append(claim)
    return kept


def _is_plant_change_explained(plant: Claim, claims: list[Claim], unexplained: Panel) -> bool:
    """Return whether narrower claims have the plant's direction, and the plant does not move that way without them."""
    if not any(claim.rises == plant.rises and claim.evidence.is_significant for claim in claims):
        return False
    remaining_change = find_plant_change(unexplained, hint_if_obvious=False)
    return remaining_change is None or remaining_change.rises != plant.rises
