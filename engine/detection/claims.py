"""What a test has found, before it is put into words, and how the chance of a false alarm is shared out."""

from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from engine.arrays import Bools, Ints
from engine.detection.panel import Panel
from engine.report.report import SIGNIFICANCE, Evidence

NONE = np.empty(0, dtype=np.int64)
_STEADY_FLEET = 0.15


class Search(Enum):
    """Each with its own chance of a false alarm."""

    WHOLE_PLANT = 0.013
    MODES = 0.012
    SURGES = 0.010
    PEERS = 0.014
    ASSETS = 0.003
    REPAIRS = 0.0025
    GROUPS = 0.0015
    BOTTLENECK = 0.004

    def adjusted(self, p: float) -> float:
        return min(p * SIGNIFICANCE / self.value, 1.0)


@dataclass(frozen=True, eq=False)
class Claim:
    search: Search
    p: float  # allowing for all the searches
    rises: bool = True
    assets: Ints = field(default_factory=NONE.copy)  # none means all
    mode: int | None = None
    since: int | None = None  # a day of the panel
    until: int | None = None  # the day after the earlier stretch that a gradual change is compared with
    peers: Ints = field(default_factory=NONE.copy)
    label: str = ""  # of the group, or of the peers
    is_like_for_like: bool = False

    @property
    def evidence(self) -> Evidence:
        return Evidence.of(self.p)

    @property
    def is_rise_on_one_asset(self) -> bool:
        return self.rises and len(self.assets) == 1 and self.search not in (Search.PEERS, Search.WHOLE_PLANT)

    def rows(self, panel: Panel) -> Bools:
        """Of its assets and mode, at any time."""
        rows = self.fleet(panel)[panel.asset]
        return rows if self.mode is None else rows & (panel.mode == self.mode)

    def fleet(self, panel: Panel) -> Bools:
        return np.isin(np.arange(len(panel.size)), self.assets) | (len(self.assets) == 0)


def still_holds(panel: Panel, claim: Claim) -> bool:
    """Whether the last part of the time since a step is not clearly back at the old rate."""
    assert claim.since is not None
    rows, assets = claim.rows(panel), claim.fleet(panel)
    whole, later = (
        panel.rates_around(rows, assets, claim.since),
        claim.since + np.flatnonzero(panel.is_covered[claim.since :]),
    )
    if len(later) < 12:
        return True
    last = panel.rates_around(rows, assets, int(later[-max(len(later) // 3, min(len(later) // 2, 90))]))
    old, new = whole.before * last.later_days, whole.after * last.later_days
    is_back = (last.later - old) / (new - old or 1) < 0.35
    return not (is_back and abs(last.later - new) > 1.5 * np.sqrt(max(new, old)))


def like_for_like(panel: Panel, claim: Claim) -> Claim:
    """Where the fleet has changed, only the assets that were there before and after are compared."""
    assert claim.since is not None
    days, rates = np.arange(panel.days), panel.rates * claim.fleet(panel)
    sides = (days < (claim.until or claim.since)) & panel.is_covered, (days >= claim.since) & panel.is_covered
    before, after = (panel.by_asset(side / max(side.sum(), 1), panel.in_service) for side in sides)
    growth = abs(np.log((rates @ after + 1e-9) / (rates @ before + 1e-9)))
    is_replaced = rates @ np.minimum(before, after) < 0.5 * (rates @ after)
    if len(claim.assets) == 1 or (growth <= _STEADY_FLEET and not is_replaced):
        return claim
    presence = np.minimum(before, after) * (rates > 0) * panel.log.is_named
    return replace(claim, assets=np.flatnonzero(presence >= min(0.6, presence.max())), is_like_for_like=True)


def is_still_there(panel: Panel, claim: Claim) -> bool:
    """Of assets that have left service, or all but stopped, no change is worth telling."""
    assert claim.since is not None
    fleet = claim.fleet(panel)
    present = panel.fleet(fleet.astype(float), panel.in_service)[panel.is_covered]
    has_stopped = (
        claim.mode is None
        and len(claim.assets) > 0
        and panel.rates_around(claim.rows(panel), fleet, claim.since).ratio < 0.08
    )
    return bool(present[-1] > 0) and not has_stopped
