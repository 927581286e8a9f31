"""Runs the searches from the narrow to the wide. What one has explained is hidden from those that follow."""

from dataclasses import dataclass, replace

import numpy as np

from engine.detection.bottleneck import leading_mode
from engine.detection.changes import asset_step, group_step, mode_step
from engine.detection.claims import Claim, Search
from engine.detection.panel import FEWEST_PERIODS, Panel
from engine.detection.peers import comparable_kinds, worse_than_peers
from engine.detection.repairs import repair_change
from engine.detection.surges import surge
from engine.detection.whole_plant import plant_change
from engine.log.event_log import EventLog
from engine.metrics.peers import Kind
from engine.progress import SILENT, Progress

_FEWEST_FAILURES = 40
_MOST_OF_A_SEARCH = 5


@dataclass(frozen=True, eq=False)
class Found:
    claims: tuple[Claim, ...]  # each cause once
    plant: Claim | None  # the whole plant's change, even where narrower claims explain it
    bottleneck: Claim | None  # likewise
    kinds: tuple[Kind, ...]


def is_searchable(log: EventLog) -> bool:
    """A sparse log, or one in ages, is left to the tests of the models."""
    log = log.every_row
    if not log.dates or log.failure_count < _FEWEST_FAILURES or len(log.failures) < FEWEST_PERIODS:
        return False
    return bool(log.failure_count >= np.ptp(np.quantile(log.failures.date, [0.05, 0.95])) / 30)


def search(panel: Panel, progress: Progress = SILENT) -> Found:
    """It draws no random numbers, so the tabs and the summary cannot disagree."""
    claims: list[Claim] = []
    rest = panel
    searches = (mode_step, group_step, asset_step, surge) if panel.is_long else ()
    for done, look in enumerate(searches):
        for _ in range(_MOST_OF_A_SEARCH):
            progress.update(done / 6, "Looking for changes")
            if not (claim := look(rest)):
                break
            claims.append(claim)
            if not claim.evidence.significant:
                break
            rest = rest.without(claim.rows(panel))
    claims = _one_for_each_cause(panel, claims)
    progress.update(4 / 6)
    if plant := plant_change(panel) if panel.is_long else None:
        explained = [own for own in claims if own.rises == plant.rises and own.evidence.significant]
        beyond = plant_change(rest, tell_visible=False) if explained else plant
        claims += [plant] if beyond and beyond.rises == plant.rises else []
    claims += filter(None, [repair_change(panel)])
    progress.update(5 / 6, "Comparing assets")
    kinds, risen = comparable_kinds(panel), [own for own in claims if own.rises and own.search is not Search.REPAIRS]
    rising = [own.assets[0] for own in risen if own.is_rise_on_one_asset and own.evidence.significant]
    for claim in worse_than_peers(panel, kinds):
        if len(others := claim.assets[~np.isin(claim.assets, rising)]):
            claims.append(replace(claim, assets=others))
    leader = leading_mode(panel)
    if leader and not any(
        own.mode == leader.mode and not len(own.assets) and own.evidence.significant for own in risen
    ):
        claims.append(leader)
    return Found(tuple(claims), plant, leader, tuple(kinds))


def _one_for_each_cause(panel: Panel, claims: list[Claim]) -> list[Claim]:
    """One whose rows lie mostly within a better supported one is not told again."""
    kept: list[Claim] = []
    for claim in sorted(claims, key=lambda own: own.p):
        rows = claim.rows(panel)
        others = [own.rows(panel) for own in kept if own.rises == claim.rises]
        if all((rows & own).sum() <= 0.5 * rows.sum() for own in others):
            kept.append(claim)
    return kept
