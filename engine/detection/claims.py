"""What a search has found, before it is put into words, and how the searches share the false alarms."""

from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from engine.arrays import Bools, Ints
from engine.detection.panel import Panel
from engine.metrics.daily import Rates
from engine.report.report import SIGNIFICANCE_LEVEL, Evidence


class Search(Enum):
    """The things that a dated log is searched for."""

    WHOLE_PLANT = auto()  # a slope or a step in all failures
    MODES = auto()  # a step in one mode
    SURGES = auto()  # a recent rise in an asset, a mode, or a mode on an asset
    PEERS = auto()  # assets that are worse than others of their kind
    ASSETS = auto()  # a step in one asset
    REPAIRS = auto()  # a step in the time to repair
    GROUPS = auto()  # a step in one group of assets
    BOTTLENECK = auto()  # one mode that leads all the others

    def adjusted(self, p: float) -> float:
        """Return a p-value of this search, scaled so that it is significant at the search's share of false alarms."""
        return min(p * SIGNIFICANCE_LEVEL / FALSE_ALARM_SHARES[self], 1.0)


# The alpha of each search: the probability that it makes a claim about a plant where there is nothing to find.
FALSE_ALARM_SHARES = {
    Search.WHOLE_PLANT: 0.013,
    Search.MODES: 0.012,
    Search.SURGES: 0.010,
    Search.PEERS: 0.014,
    Search.ASSETS: 0.003,
    Search.REPAIRS: 0.0025,
    Search.GROUPS: 0.0015,
    Search.BOTTLENECK: 0.004,
}


def no_assets() -> Ints:
    """Return an empty array of assets' numbers."""
    return np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Claim:
    """One thing that a search has found. Assets, modes and days are numbered as in the panel."""

    search: Search
    p: float  # adjusted for all the searches
    rises: bool = True
    assets: Ints = field(default_factory=no_assets)  # empty if it is about all assets
    mode: int | None = None  # None if it is about all modes
    since: int | None = None  # the first day of the new rate
    until: int | None = None  # for a gradual change: the day after the earlier stretch that it is compared with
    peers: Ints = field(default_factory=no_assets)  # the assets that an outlier is compared with
    label: str = ""  # of the group, or of the peers
    is_like_for_like: bool = False  # whether `assets` are just those that were there before and after

    @property
    def evidence(self) -> Evidence:
        """Return how strong the evidence is."""
        return Evidence.from_p_value(self.p)

    @property
    def is_rise_on_one_asset(self) -> bool:
        """Return whether it says that a single asset has become worse than it was."""
        return self.rises and len(self.assets) == 1 and self.search not in (Search.PEERS, Search.WHOLE_PLANT)

    def row_mask(self, panel: Panel) -> Bools:
        """Return by row whether it has the claim's assets and mode, whatever its date."""
        rows = self.asset_mask(panel)[panel.asset]
        return rows if self.mode is None else rows & (panel.mode == self.mode)

    def asset_mask(self, panel: Panel) -> Bools:
        """Return by asset whether the claim is about it."""
        if len(self.assets) == 0:
            return np.ones(len(panel.size), dtype=bool)
        return np.isin(np.arange(len(panel.size)), self.assets)

    def observed_rates(self, panel: Panel) -> Rates:
        """Return the rates of its rows before and after the change."""
        assert self.since is not None
        return panel.rates_around(self.row_mask(panel), self.asset_mask(panel), self.since, self.until)
